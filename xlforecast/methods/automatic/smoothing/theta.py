"""The Theta method: simple smoothing with a drift, on the seasonally adjusted series (Hyndman and Billah's form).

The standard method's drift is half the slope of the least-squares line. The optimized one fits that share.

Sources: Assimakopoulos and Nikolopoulos (2000), The theta model, International Journal of Forecasting 16; Hyndman
and Billah (2003), Unmasking the Theta method, in the same journal, 19.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic.smoothing.kernel import (
    LONGEST,
    Grid,
    Smoothed,
    error_from_first_states,
    filtered,
    smooth,
)
from xlforecast.methods.automatic.smoothing.seasons import Adjustment
from xlforecast.methods.automatic.task import Fitted, Scale, as_task, constant_forecast, within_the_data
from xlforecast.methods.automatic.uncertainty import likeliest, probabilities, season_error, squared_error
from xlforecast.methods.checks import Floats, check_choice, is_constant
from xlforecast.methods.forecast import with_limits
from xlforecast.methods.seasonal import fit_line

Variant = Literal["standard", "optimized"]
# The values of the smoothing constant alpha that are tried.
_GRID = Grid.of(np.linspace(0.01, 1, 100), [(0, 0)])


@within_the_data
def theta(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: Variant | None = None
) -> Fitted:
    """Forecast by the Theta method: simple exponential smoothing with a drift.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: The number of seasons in a cycle, or 1 for none. By default, it is detected.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.
        model: "standard", whose drift is half the slope of the trend, or "optimized", which fits that share. By
            default, the second is used if it is clearly better.

    Returns:
        A `Fitted`, whose `forecast` has `mean`, `lower` and `upper`, and whose `model` names what was used.

    Example:
        >>> line = [10 + 2 * t for t in range(24)]
        >>> theta(line, 2, period=1, model="standard").forecast.mean.round().tolist()
        [57.0, 58.0]
    """
    series, horizon, period = as_task(values, horizon, period, level, minimum=4)
    check_choice(model or "standard", "model", get_args(Variant))
    if is_constant(series):
        return constant_forecast(series, horizon, level)
    season = Adjustment.of(series, period, horizon)
    adjusted = season.remove(series)[-LONGEST:]
    scale = Scale.of(adjusted)
    y = scale.to(adjusted)
    count, slope, plain = len(y), fit_line(y)[1], smooth(_GRID, y)
    # What a unit drift takes off each error, once the initial level has taken what it can.
    ramp, responses = filtered(_GRID, np.arange(count, dtype=float))
    ramp = ramp - responses[1] * (np.sum(ramp * responses[1], axis=1) / np.sum(responses[1] ** 2, axis=1))[:, None]

    def fit(shares: Floats, point: int | None = None) -> tuple[float, int, float]:
        sse = np.sum((plain.errors - (shares * slope)[:, None] * ramp) ** 2, axis=1) + 1e-20
        point = int(sse.argmin()) if point is None else point
        return float(sse[point]), point, float(shares[point])

    standard = fit(np.full(len(ramp), 0.5), int(plain.penalised_sse.argmin()))
    optimized = fit(np.clip(np.sum(plain.errors * ramp, axis=1) / (np.sum(ramp**2, axis=1) * (slope or 1)), 0, 1))
    if model is None:
        model = "optimized" if count * np.log(standard[0] / optimized[0]) > 2 * np.log(count) else "standard"
    _sse, point, share = optimized if model == "optimized" else standard
    alpha = _GRID.alpha[point]
    mean = plain.level[point] + share * slope * ((1 - alpha) * ramp[point, -1] + np.arange(1, horizon + 1))
    std_error = np.zeros(horizon) if level is None else scale.unit * np.sqrt(_squared_error(mean, plain, ramp, period))
    forecast = with_limits(season.restore(scale.back(mean)), season.spread(std_error), level, _freedom(count, period))
    fitted = season.restore_past(adjusted - scale.unit * (plain.errors[point] - share * slope * ramp[point]))
    parameters = {"alpha": float(alpha), "drift": float(share * slope * scale.unit)}
    name = f"{model} Theta, alpha {alpha:.2f}, drift {share:.2f} of the slope"
    return Fitted(forecast, name, period, fitted, parameters, left_out=len(series) - len(y))


def _freedom(count: int, period: int) -> int:
    return max(2, count - period - 1)


def _squared_error(forecast: Floats, plain: Smoothed, ramp: Floats, period: int) -> Floats:
    """Return the forecast's mean squared error, under simple smoothing with an uncertain alpha and drift."""
    count, horizon = ramp.shape[1], len(forecast)
    information = np.sum(ramp**2, axis=1, keepdims=True)
    drift = np.sum(plain.errors * ramp, axis=1, keepdims=True) / information
    sse = np.sum((plain.errors - drift * ramp) ** 2, axis=1, keepdims=True) + 1e-20
    deviance = (count - 2) * np.log(sse[:, 0]) + plain.log_volume + np.log(information[:, 0])

    likely = likeliest(deviance, horizon)
    alpha = _GRID.alpha[likely, None]
    drifts_ahead = (1 - alpha) * ramp[likely, -1:] + np.arange(1, horizon + 1)
    paths = plain.level[likely, None] + drift[likely] * drifts_ahead
    noise = 1 + alpha**2 * np.arange(horizon)
    estimates = error_from_first_states(_GRID, likely, count, horizon) + drifts_ahead**2 / information[likely]
    variances = sse[likely] / _freedom(count, period) * (noise + estimates + season_error(period, count))
    return squared_error(forecast, probabilities(deviance[likely]), paths, variances)
