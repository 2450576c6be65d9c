"""Exponential smoothing in state space form (ETS), chosen by AICc.

Written here because statsmodels' takes seconds per model. Parameters are searched on a grid; the initial level and
slope come from least squares, and the initial season from a decomposition of the early cycles. The forecast is the
best model's. Its limits cover the other parameters and models too, each by its probability, and the initial states.

A model is named by its error, trend and season: N is none, A additive, Ad damped and M multiplicative. Alpha, beta
and gamma smooth the level, the slope and the season, and phi damps the slope.

Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd edition, on exponential smoothing.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.smoothing.kernel import LONGEST, Grid, error_from_first_states, smooth
from xlforecast.methods.automatic.smoothing.seasons import RECENT, carry_over, recent, seasonal_pass, seasonal_pattern
from xlforecast.methods.automatic.task import Fitted, Scale, as_task, constant_forecast, within_the_data
from xlforecast.methods.automatic.uncertainty import likeliest, probabilities, season_error, squared_error
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.forecast import with_limits

# The values of beta that are tried, as shares of alpha.
_SHARES = (0, 0.03, 0.08, 0.2, 0.4, 0.7, 1)
# The values of alpha that are tried in a model with a trend.
_ALPHAS = np.concatenate([[0.001, 0.02], np.linspace(0.05, 1, 20)])
# The parameters that are tried for each kind of trend. Each pair is beta / alpha and phi.
_GRIDS = {
    "N": Grid.of(np.linspace(0.001, 1, 200), [(0, 0)]),
    "A": Grid.of(_ALPHAS, [(share, 1) for share in _SHARES]),
    "Ad": Grid.of(_ALPHAS, [(share, phi) for share in _SHARES for phi in (0.8, 0.86, 0.92, 0.95, 0.98)]),
}
# The values of gamma that are tried, as shares of 1 - alpha.
_GAMMAS = np.array([0, 0.05, 0.15, 0.3, 0.6])
# The shortlist has this many of the grid's best points, and about as many again spread evenly over its ranking.
_SHORTLIST = 60


@dataclass(frozen=True)
class _Candidate:
    """One fitted ETS model.

    `mean` is the forecast with the best parameters. `expected` and `variance` are the mean and the variance of the
    future, averaged over all the likely parameters.
    """

    criterion: float
    name: str
    mean: Floats
    expected: Floats
    variance: Floats
    freedom: int
    fitted: Floats
    parameters: dict[str, float]


def _letters(model: str | None) -> tuple[list[str], ...]:
    """Return the kinds of error, trend and season that a model's name allows. Z, or no name, allows every kind."""
    typed = re.sub(r"^ETS|[\s(),]", "", (model or "ZZZ").upper()).translate(str.maketrans("АМ", "AM"))
    if not (found := re.fullmatch(r"([AMZ])(AD|[NAZ])([NAMZ])", typed)):
        raise Refusal(
            _(
                'model: "{model}" is not an ETS model. Give error, trend and season, such as ANN, AAdN or MAM.',
                model=model,
            )
        )
    every = (["A", "M"], list(_GRIDS), ["N", "A", "M"])
    return tuple(
        options if letter == "Z" else [letter.capitalize()]
        for letter, options in zip(found.groups(), every, strict=True)
    )


@within_the_data
def ets(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Fitted:
    """Forecast by exponential smoothing in state space form.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: The number of seasons in a cycle, or 1 for none. By default, it is detected.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.
        model: The error, trend and season, such as "AAdN". Z leaves one to be chosen, and by default all are.

    Returns:
        A `Fitted`, whose `forecast` has `mean`, `lower` and `upper`, and whose `model` names what was used.

    Example:
        >>> line = [10 + 2 * t for t in range(24)]
        >>> ets(line, 2, period=1, model="AAN").forecast.mean.round().tolist()
        [58.0, 60.0]
    """
    series, horizon, period = as_task(values, horizon, period, level, minimum=4)
    errors, trends, seasons = _letters(model)
    if series.min() <= 0:
        errors, seasons = ([letter for letter in letters if letter != "M"] for letters in (errors, seasons))
        if not errors or not seasons:
            raise Refusal(_("model: a multiplicative part needs values above zero. Use A in its place."))
    if period == 1 and not (seasons := [letter for letter in seasons if letter == "N"]):
        raise Refusal(
            _("model: a season needs a period above 1 and two full cycles. Give the period, or end the model with N.")
        )
    if is_constant(series):
        return constant_forecast(series, horizon, level)
    y = recent(series, period, LONGEST)
    with np.errstate(all="ignore"):
        candidates = [
            found for season in seasons for trend in trends for found in _fit(y, horizon, period, errors, trend, season)
        ]
    if not candidates:
        raise Refusal(_("model: it cannot be fitted to these values. Add data, or use a simpler model."))
    best = min(candidates, key=lambda candidate: candidate.criterion)
    criteria, paths, variances = (
        np.array([getattr(one, part) for one in candidates]) for part in ("criterion", "expected", "variance")
    )
    std_error = np.sqrt(squared_error(best.mean, probabilities(criteria), paths, variances))
    forecast = with_limits(best.mean, std_error, level, best.freedom)
    # The criterion lacks the likelihood's constants, which no choice depends on.
    aicc = best.criterion + len(y) * (1 + np.log(2 * np.pi / len(y)))
    return Fitted(forecast, best.name, period, best.fitted, best.parameters, float(aicc), left_out=len(series) - len(y))


def _fit(y: Floats, horizon: int, period: int, errors: list[str], trend: str, season: str) -> list[_Candidate]:
    """Fit one trend and season, and return the best candidate for each kind of error.

    The kind of error changes the likelihood but not the recursions, so one pass over the data serves both kinds.
    """
    count, ratios, period = len(y), season == "M", 1 if season == "N" else period
    size = {"N": 2, "A": 4, "Ad": 5}[trend] + (period if period > 1 else 0)
    if count <= size:
        return []
    pattern = seasonal_pattern(y, period, ratios, 1 / RECENT**0.5)
    adjusted = y / np.resize(pattern, count) if ratios else y - np.resize(pattern, count)
    scale = Scale.of(adjusted)
    start = smooth(_GRIDS[trend], scale.to(adjusted)[:LONGEST])
    gammas = _GAMMAS if period > 1 else _GAMMAS[:1]
    ranked = np.argsort(start.penalised_sse, kind="stable")
    stride = max(1, len(ranked) // _SHORTLIST)
    shortlist = np.union1d(ranked[:_SHORTLIST], ranked[::stride])
    point = np.tile(shortlist, len(gammas))
    grid = _GRIDS[trend][point]
    gamma = np.repeat(gammas, len(shortlist)) * (1 - grid.alpha)
    run = seasonal_pass(
        y, grid, gamma, scale.back(start.first_level[point]), scale.unit * start.first_slope[point], pattern, ratios
    )

    stands_for = np.where(np.isin(point, ranked[:_SHORTLIST]), 1, stride)

    def future(chosen: np.ndarray, error: str) -> tuple[Floats, Floats]:
        """Return the forecasts at the chosen points, and their variances as multiples of the one-step variance."""
        line = run.level[chosen, None] + run.slope[chosen, None] * grid[chosen].reach(horizon)
        ahead = run.seasons[chosen][:, np.arange(horizon) % period]
        paths, ratio = (line * ahead, ahead) if ratios else (line + ahead, np.ones_like(ahead))
        # Each step's error is carried into later steps; to first order, through the season's ratio if there is one.
        shocks = ((paths if error == "M" else scale.unit) / ratio) ** 2
        noise = _running_products(shocks, carry_over(grid[chosen], gamma[chosen], period, horizon) ** 2)
        states = error_from_first_states(_GRIDS[trend], point[chosen], min(count, LONGEST), horizon)
        return paths, (noise + shocks * (states + season_error(period, count))) * ratio**2

    found = []
    for error in errors:
        sizes = run.predictions if error == "M" else np.full((len(point), 1), scale.unit)
        sse = np.sum(((y - run.predictions) / sizes) ** 2, axis=1) + 1e-24
        deviance = count * (np.log(sse) + 2 * np.log(sizes).mean(axis=1))
        if not np.isfinite(deviance).any():
            continue
        best = np.nanargmin(deviance, keepdims=True)
        # The best fit favours states that never move. With the initial states integrated out, it does not.
        restricted = deviance * (count - 1 - (trend != "N")) / count + start.log_volume[point] - 2 * np.log(stands_for)
        likely = likeliest(restricted, horizon)
        weights, (paths, growth) = probabilities(restricted[likely]), future(likely, error)
        expected = weights[weights > 0] @ paths[weights > 0]
        variance = squared_error(expected, weights, paths, sse[likely, None] / (count - size) * growth)
        criterion = float(deviance[best][0] + 2 * (size + 1) * count / max(count - size - 2, 0.1))
        name, mean = f"ETS({error},{trend},{season})", future(best, error)[0][0]
        constants = grid.point(best[0]) | {"gamma": float(gamma[best[0]])}
        in_model = {"alpha": True, "beta": trend != "N", "phi": trend == "Ad", "gamma": period > 1}
        parameters = {symbol: value for symbol, value in constants.items() if in_model[symbol]}
        fitted = run.predictions[best[0]].copy()
        found.append(_Candidate(criterion, name, mean, expected, variance, count - size, fitted, parameters))
    return found


def _running_products(first: Floats, second: Floats) -> Floats:
    """Convolve each row of `first` with the same row of `second`, and keep as many terms as a row has."""
    length = first.shape[1]
    return np.abs(np.fft.irfft(np.fft.rfft(first, 2 * length) * np.fft.rfft(second, 2 * length))[:, :length])
