"""Plain forecasts, which anyone can check by eye: the last value, the last cycle, and the recent median.

The first two are the naive and the seasonal naive methods. Source: Hyndman and Athanasopoulos, Forecasting:
Principles and Practice, 3rd edition.
"""

import numpy as np

from xlforecast.methods.automatic.task import Fitted
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import with_limits

LAST_VALUE = "the last value repeated"
LAST_CYCLE = "the last cycle repeated"
RECENT_MEDIAN = "the median of the recent values"


def seasonal_naive(y: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    """Repeat the last cycle, or the last value if the period is 1."""
    spread = np.sqrt(np.mean((y[period:] - y[:-period]) ** 2) * (1 + np.arange(horizon) // period))
    forecast = with_limits(np.resize(y[-period:], horizon), spread, level, len(y) - period)
    return Fitted(forecast, LAST_CYCLE if period > 1 else LAST_VALUE, period, y[:-period])


def best_plain_forecast(recent: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    """Return the plain forecast that had the least absolute error on the recent values."""
    median = np.median(recent)
    spread = np.sqrt(np.mean((recent - median) ** 2) * (1 + 1 / len(recent)))
    forecast = with_limits(np.full(horizon, median), np.full(horizon, spread), level, len(recent) - 1)
    candidates = [Fitted(forecast, RECENT_MEDIAN, 1, np.full(len(recent), median))]
    candidates += [seasonal_naive(recent, horizon, lag, level) for lag in sorted({1, period}) if lag < len(recent)]

    def past_error(candidate: Fitted) -> float:
        assert candidate.fitted is not None
        return float(np.abs(recent[-len(candidate.fitted) :] - candidate.fitted).mean())

    return min(candidates, key=past_error)
