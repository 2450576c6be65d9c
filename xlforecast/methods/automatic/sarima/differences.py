"""How often to difference a series for ARIMA, by the tests of R's auto.arima.

The season's strength comes from STL (Cleveland and others, 1990), whose season may grow and change shape. Its inner
loop is written here, for a few hundred values, because statsmodels is slow to import.
"""

from functools import lru_cache

import numpy as np

from xlforecast.methods.automatic.sarima.orders import Orders
from xlforecast.methods.checks import Floats, is_noise_of_rounding

# The share of STL's season that calls for a seasonal difference (Wang, Smith and Hyndman, 2006).
_STRONG_SEASON = 0.64
# STL smooths each season over this many cycles, as R's mstl does.
_STL_CYCLES = 11
# The passes of STL's inner loop.
_STL_ROUNDS = 2
# The critical value of the KPSS statistic for a level, at 5%.
_KPSS_5_PERCENT = 0.463


def differences(y: Floats, period: int) -> Orders:
    """Choose the orders of differencing: one seasonal if the season is strong, then ordinary ones by the KPSS test."""
    seasonal = int(period > 1 and len(y) >= 2 * period + 4 and season_strength(y, period) > _STRONG_SEASON)
    steps, d = y[period:] - y[:-period] if seasonal else y, 0
    while (
        d + seasonal < 2
        and len(steps) > 5
        and not is_noise_of_rounding((steps - steps[0]) / 100, y)
        and _kpss_rejects(steps)
    ):
        steps, d = np.diff(steps), d + 1
    return Orders(d=d, seasonal_d=seasonal, constant=d + seasonal < 2)


def _kpss_rejects(y: Floats) -> bool:
    errors, lags = y - y.mean(), int(3 * np.sqrt(len(y)) / 13)
    variance = errors @ errors + 2 * sum(
        (1 - lag / (lags + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, lags + 1)
    )
    return bool(np.sum(np.cumsum(errors) ** 2) > _KPSS_5_PERCENT * len(y) * variance)


def season_strength(y: Floats, period: int) -> float:
    """Return the strength of the season, as its share of the variance around STL's trend."""
    count, trend = len(y), np.zeros(len(y))
    trend_window = int(np.ceil(1.5 * period / (1 - 1.5 / _STL_CYCLES))) | 1
    for _round in range(_STL_ROUNDS):
        cycles = np.empty(count + 2 * period)
        for season in range(period):
            own = (y - trend)[season::period]
            cycles[season::period] = _loess(len(own), _STL_CYCLES, is_line=False) @ own
        slow = cycles
        for window in (period, period, 3):
            slow = np.convolve(slow, np.ones(window) / window, "valid")
        seasonal = cycles[period:-period] - _loess(count, (period + 1) | 1)[1:-1] @ slow
        trend = _loess(count, trend_window)[1:-1] @ (y - seasonal)
    return 1 - float(np.var(y - trend - seasonal) / (np.var(y - trend) + 1e-300))


@lru_cache(maxsize=8)
def _loess(count: int, window: int, is_line: bool = True) -> Floats:
    """Return the LOESS smoother matrix. Its rows run from one position before the first to one after the last."""
    offsets = np.arange(count) - np.arange(-1, count + 1)[:, None]
    reach = np.sort(np.abs(offsets), axis=1)[:, min(window, count) - 1] + max(window - count, 0) // 2
    weights = np.maximum(1 - np.abs(offsets / reach[:, None]) ** 3, 0) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    if not is_line:
        return weights
    centre = np.sum(weights * offsets, axis=1, keepdims=True)
    spread = np.sum(weights * (offsets - centre) ** 2, axis=1, keepdims=True)
    return weights * (1 - centre * (offsets - centre) / np.where(spread > 1e-9, spread, np.inf))
