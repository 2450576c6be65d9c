"""The members of the smoothers' blend: Theta, coarse Theta, a damped trend and Holt-Winters.

Each is run on a grid of parameters, and its forecasts are averaged by the parameters' posterior probability. Alpha,
beta and gamma smooth the level, the slope and the season, and phi damps the slope, as in `kernel`. The series is y, and
z is the same on a standard scale.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from xlforecast.methods.automatic.smoothing.kernel import LONGEST, Grid, growth_ahead, kept_if_short, smooth
from xlforecast.methods.automatic.smoothing.seasons import RECENT, carry_over, seasonal_pass, seasonal_pattern
from xlforecast.methods.automatic.task import Scale
from xlforecast.methods.checks import Floats

# The values of alpha that are tried. In the grids below, a share is beta / alpha.
_ALPHAS = np.array([0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
_LEVELS = Grid.of(_ALPHAS, [(0, 0)])
_TRENDS = Grid.of(
    np.append(_ALPHAS, [1.1, 1.2]),
    [(share, phi) for share in (0, 0.05, 0.15, 0.4) for phi in (0.8, 0.9, 0.95, 0.98, 1)],
)
_SEASONAL = Grid.of(
    np.array([0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1]), [(share, phi) for share in (0, 0.1) for phi in (0.9, 0.98)]
)
# The values of gamma that are tried, as shares of 1 - alpha.
_GAMMAS = np.array([0.05, 0.15, 0.3, 0.5])
# These three arrays pair every point of the seasonal grid with every gamma.
_SEASONAL_POINT = np.tile(np.arange(len(_SEASONAL.alpha)), len(_GAMMAS))
_WITH_GAMMA = _SEASONAL[_SEASONAL_POINT]
_GAMMA = np.repeat(_GAMMAS, len(_SEASONAL.alpha)) * np.maximum(1 - _WITH_GAMMA.alpha, 0.2)
# A priori the initial slope is about half as large as a one-step error.
_SLOPE_PRECISION = 4.0
# A forecast is averaged over at most this many points of a grid.
_LIKELIEST = 160


@dataclass(frozen=True)
class Prediction:
    """One method's forecast and its standard error.

    `fitted` holds one-step predictions of the latest values, made with the likeliest `parameters`.
    """

    mean: Floats
    std_error: Floats
    fitted: Floats = field(default_factory=lambda: np.empty(0))
    parameters: dict[str, float] = field(default_factory=dict)


def _posterior(sse: Floats, log_volume: Floats, count: int) -> tuple[np.ndarray, Floats]:
    """Return the indices of a grid's likeliest points, and their posterior probabilities."""
    deviance = (count - 1) * np.log(sse + 1e-20) + log_volume
    likeliest = deviance.argsort(kind="stable")[:_LIKELIEST]
    weights = np.exp((deviance[likeliest[0]] - deviance[likeliest]) / 2)
    return likeliest, weights / weights.sum()


def _mixed(weights: Floats, paths: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the standard deviation of a weighted mixture of forecasts."""
    mean = weights @ paths
    return mean, np.sqrt(weights @ (variances + (paths - mean) ** 2))


def theta(y: Floats, horizon: int) -> Prediction:
    """Forecast by simple smoothing plus half the slope of the least-squares line.

    The standard error is left at zero, since the blend takes it from the other members.
    """
    start, slope, alpha, errors = _level_and_drift(y, share=0.5)
    lag = (1 - (1 - alpha) ** np.arange(len(y))) / alpha
    return Prediction(start + slope * np.arange(horizon), np.zeros(horizon), y + slope * lag - errors, {"alpha": alpha})


def _level_and_drift(y: Floats, share: float) -> tuple[float, float, float, Floats]:
    """Fit simple smoothing with a drift, which is `share` times the slope of the least-squares line.

    Return the next value's forecast, the drift, the likeliest alpha, and the one-step errors with that alpha.
    """
    scale = Scale.of(y)
    z, t = scale.to(y), np.arange(len(y)) - (len(y) - 1) / 2
    fit, slope = smooth(_LEVELS, z), float(share * (t @ z) / (t @ t))
    chosen, weights = _posterior(fit.penalised_sse, fit.log_volume, len(y))
    alpha = _LEVELS.alpha[chosen]
    start = weights @ (fit.level[chosen] + slope * (1 - (1 - alpha) ** len(y)) / alpha)
    return float(scale.back(start)), scale.unit * slope, alpha[0], scale.unit * fit.errors[chosen[0]]


def coarse_theta_path(y: Floats, horizon: int, span: int) -> Floats:
    """Forecast by Theta with the whole slope, fitted to means of `span` values.

    Averaging shows a level that the noise of single values hides.
    """
    if span < 2 or len(y) < 3 * span:
        span = 1
    means = y[len(y) % span :].reshape(-1, span).sum(axis=1) / span
    start, slope, _alpha, _errors = _level_and_drift(means, share=1)
    return start + slope * (np.arange(horizon) - (span - 1) / 2) / span


def damped_trend(y: Floats, horizon: int) -> Prediction:
    scale = Scale.of(y)
    fit = smooth(_TRENDS, scale.to(y), _SLOPE_PRECISION)
    chosen, weights = _posterior(fit.penalised_sse, fit.log_volume, len(y))
    reach, growth = (part[chosen] for part in growth_ahead(horizon, _TRENDS))
    growth += fit.slope_variance[chosen, None] * reach**2
    paths = fit.level[chosen, None] + fit.slope[chosen, None] * reach
    mean, std_error = _mixed(weights, paths, fit.penalised_sse[chosen, None] / (len(y) - 1) * growth)
    fitted = y - scale.unit * fit.errors[chosen[0]]
    return Prediction(scale.back(mean), std_error * scale.unit, fitted, _TRENDS.point(chosen[0]))


def holt_winters(y: Floats, horizon: int, period: int) -> Prediction:
    """Forecast by Holt-Winters, with a damped trend and an additive season."""
    if period == 1 or len(y) < 2 * period + 2:
        laid = np.resize(seasonal_pattern(y, period, False), len(y) + horizon)
        trend = damped_trend((y - laid[: len(y)])[-LONGEST:], horizon)
        return replace(trend, mean=trend.mean + laid[len(y) :], fitted=trend.fitted + laid[: len(y)][-LONGEST:])
    pattern = seasonal_pattern(y, period, False, 1 / RECENT)
    adjusted = y - np.resize(pattern, len(y))
    scale = Scale.of(adjusted)
    start = smooth(_SEASONAL, scale.to(adjusted)[:LONGEST], _SLOPE_PRECISION)
    z, point, grid, gamma = scale.to(y), _SEASONAL_POINT, _WITH_GAMMA, _GAMMA
    run = seasonal_pass(z, grid, gamma, start.first_level[point], start.first_slope[point], pattern / scale.unit)
    errors = z - run.predictions
    sse = np.einsum("gt,gt->g", errors, errors) + _SLOPE_PRECISION * start.first_slope[point] ** 2
    chosen, weights = _posterior(sse, start.log_volume[point], len(y))
    reach, growth = (part[chosen] for part in _seasonal_growth(horizon, period))
    paths = (
        run.level[chosen, None] + run.slope[chosen, None] * reach + run.seasons[chosen][:, np.arange(horizon) % period]
    )
    # The initial season was fitted to these values: it took some of their freedom, and has an error of its own.
    growth += period / len(y)
    mean, std_error = _mixed(weights, paths, sse[chosen, None] / (len(y) - period) * growth)
    parameters = grid.point(chosen[0]) | {"gamma": gamma[chosen[0]]}
    return Prediction(scale.back(mean), std_error * scale.unit, scale.back(run.predictions[chosen[0]]), parameters)


@kept_if_short
def _seasonal_growth(horizon: int, period: int) -> tuple[Floats, Floats]:
    """Return what `growth_ahead` does, for the grid of Holt-Winters."""
    return _WITH_GAMMA.reach(horizon), np.cumsum(carry_over(_WITH_GAMMA, _GAMMA, period, horizon) ** 2, axis=1)
