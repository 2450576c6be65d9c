"""The Theta method: simple smoothing with a drift, on the seasonally adjusted series (Hyndman and Billah's form)."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic.kernel import LONGEST, Grid, filtered, smooth
from xlforecast.methods.automatic.seasons import Adjustment
from xlforecast.methods.automatic.task import Fitted, Scale, as_task, constant_forecast
from xlforecast.methods.checks import Floats, check_choice, is_constant
from xlforecast.methods.forecast import with_limits
from xlforecast.methods.seasonal import fit_line

Variant = Literal["standard", "optimized"]
_GRID = Grid.of(np.linspace(0.01, 1, 100), [(0, 0)])


def theta(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: Variant | None = None
) -> Fitted:
    """The drift is half the line's slope, or a fitted share of it if the optimized model is clearly better."""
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
    sse, point, share = optimized if model == "optimized" else standard
    alpha = _GRID.alpha[point]
    mean = plain.level[point] + share * slope * ((1 - alpha) * ramp[point, -1] + np.arange(1, horizon + 1))
    std_error = np.sqrt(sse / (count - 2) * (1 + alpha**2 * np.arange(horizon))) * scale.unit
    forecast = with_limits(season.restore(scale.back(mean)), season.spread(std_error), level, count - 2)
    return Fitted(forecast, f"{model} Theta, alpha {alpha:.2f}, drift {share:.2f} of the slope", period)
