"""The automatic forecast: the plain mean of four methods, with limits checked against the series' own past."""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic import members
from xlforecast.methods.automatic.kernel import LONGEST
from xlforecast.methods.automatic.seasons import Adjustment, recent
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.forecast import Forecast, t_quantile
from xlforecast.methods.season_length import log_p_of_season

MODEL = "mean of Theta, coarse Theta, damped trend and Holt-Winters"
_DAILY_PERIODS = (24, 48, 96)
# Logs suit a series that varies in proportion, not one that comes near zero now and then.
_WIDEST_JUMP = 50.0
# The nominal limits count as this many of the series' own backtests.
_TRUST_IN_MODEL, _BACKTESTS, _NARROWEST = 2, 2, 0.9


def auto_forecast(values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None) -> Fitted:
    series, horizon, period = as_task(values, horizon, period, level)
    if is_constant(series):
        return constant_forecast(series, horizon, level)
    if period in _DAILY_PERIODS and len(series) >= 21 * period and _has_weekly_cycle(series, period):
        period *= 7
    series = recent(series, period, LONGEST)
    mean, spread, log_spread = _combined(series, horizon, period)
    floor = 0.0 if series.min() >= 0 else -np.inf
    if level is None:
        return Fitted(Forecast(np.maximum(mean, floor)), MODEL, period)
    multiple = t_quantile(level, max(2, len(series) - period - 1)) * _widening(series, horizon, period)
    lower, upper = mean - multiple * spread, mean + multiple * spread
    if log_spread is not None:
        ratio = np.exp(np.minimum(multiple * log_spread, np.log(_WIDEST_JUMP)))
        lower, upper = (np.maximum(lower, 0) + mean / ratio) / 2, (upper + mean * ratio) / 2
    return Fitted(Forecast(*np.maximum([mean, lower, upper], floor)), MODEL, period)


def _has_weekly_cycle(series: Floats, day: int) -> bool:
    days = series[len(series) % day :].reshape(-1, day).mean(axis=1)[-365:]
    return log_p_of_season(days, 7) < np.log(0.01)


def _combined(y: Floats, horizon: int, period: int) -> tuple[Floats, Floats, Floats | None]:
    """The mean, its standard error, and that of its logarithm if logs were used."""
    in_logs = bool(y.min() > 0 and np.abs(np.log(y[period:] / y[:-period])).max() < np.log(_WIDEST_JUMP))
    season = Adjustment.of(y, period, horizon, in_logs)
    adjusted = season.remove(y)[-LONGEST:]
    trend = members.damped_trend(adjusted, horizon)
    moving = members.holt_winters(np.log(y) if in_logs else y, horizon, period)
    coarse = members.coarse_theta_path(adjusted, horizon, period // 2)
    if in_logs:
        logs = np.log(adjusted)
        # Growth in logs compounds: it may not carry on for ever.
        ceiling = np.log(y.max()) + max(np.log(10), np.ptp(np.log(y)))
        paths = [
            np.exp(np.minimum(members.theta_path(logs, horizon), ceiling)),
            _above_zero(trend.mean, adjusted),
            _above_zero(coarse, adjusted),
        ]
        last = np.exp(np.clip(moving.mean, -700, ceiling))
    else:
        paths, last = [members.theta_path(adjusted, horizon), trend.mean, coarse], moving.mean
    together = np.array([*map(season.restore, paths), last])
    mean, disagreement = together.mean(axis=0), together.std(axis=0)
    if not in_logs:
        return mean, np.hypot((trend.std_error + moving.std_error) / 2, disagreement), None
    return (
        mean,
        np.hypot(season.spread(trend.std_error), disagreement),
        np.hypot(moving.std_error, disagreement / (mean + 1e-300)),
    )


def _above_zero(path: Floats, adjusted: Floats) -> Floats:
    """A straight fall becomes an exponential one, which a positive series can follow."""
    start = max(path[0], adjusted[-3:].min() / 2)
    return np.where(path < start, start * np.exp(np.minimum(path - start, 0) / start), path)


def _widening(y: Floats, horizon: int, period: int) -> float:
    """How much larger the errors of forecasts made earlier in this series were than their limits said."""
    ahead, squares = max(1, min(horizon, len(y) // 5)), [1.0] * _TRUST_IN_MODEL
    for cut in (len(y) - ahead * back for back in range(1, _BACKTESTS + 1)):
        if cut >= max(5, 2 * period) and not is_constant(y[:cut]):
            mean, spread, log_spread = _combined(y[:cut], ahead, period)
            spread = spread if log_spread is None else (spread + mean * log_spread) / 2
            squares.append(min(float(np.mean(((y[cut : cut + ahead] - mean) / (spread + 1e-12 * y.std())) ** 2)), 25.0))
    return max(_NARROWEST, float(np.sqrt(np.mean(squares))))
