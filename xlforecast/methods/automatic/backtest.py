"""The automatic forecast tried on a series' own past, each time from the values before an origin alone.

This is time series cross-validation on a rolling origin. Source: Hyndman and Athanasopoulos, Forecasting: Principles
and Practice, 3rd edition.
"""

from dataclasses import replace

import numpy as np

from xlforecast.methods.automatic.combination import auto_forecast
from xlforecast.methods.automatic.preparation.history import Context, History
from xlforecast.methods.checks import Floats

# The past is forecast from at most this many origins.
_MOST_ORIGINS = 3
# Origins are added until this many steps have been forecast.
_STEPS_WANTED = 12
# An origin needs this many values before it.
_FEWEST_VALUES = 4


def latest_origins(history: History, horizon: int) -> tuple[list[int], int]:
    """Return the origins of a few backtests that do not overlap, and the number of steps forecast from each.

    The list of origins is empty if the series is too short.
    """
    end = history.start + len(history.values)
    ahead = max(1, min(horizon, (end - history.launch) // 4))
    origins = [end - ahead * back for back in range(min(_MOST_ORIGINS, -(-_STEPS_WANTED // ahead)), 0, -1)]
    return [origin for origin in origins if origin - history.launch >= _FEWEST_VALUES], ahead


def past_error(
    series: Floats, origins: list[int], ahead: int, period: int | None, context: Context, scored: np.ndarray
) -> float:
    """Return the automatic forecast's mean absolute error from these origins, on the values that `scored` marks."""
    made = [auto_forecast(series[:at], ahead, period, None, context.until(at)).forecast.mean for at in origins]
    return _mean_error(series, origins, made, scored)


def naive_error(series: Floats, origins: list[int], ahead: int, period: int, scored: np.ndarray) -> float:
    """Return the mean absolute error of the seasonal naive forecast, which repeats the last cycle."""
    made = [np.resize(series[at - (period if at >= period else 1) : at], ahead) for at in origins]
    return _mean_error(series, origins, made, scored)


def errors_without_each_driver(
    series: Floats, origins: list[int], ahead: int, period: int | None, context: Context, scored: np.ndarray
) -> list[float]:
    assert context.drivers is not None
    others = (np.delete(context.drivers, column, axis=1) for column in range(context.drivers.shape[1]))
    return [past_error(series, origins, ahead, period, replace(context, drivers=rest), scored) for rest in others]


def _mean_error(series: Floats, origins: list[int], made: list[Floats], scored: np.ndarray) -> float:
    steps = np.array([at + step for at, path in zip(origins, made, strict=True) for step in range(len(path))], int)
    return float(np.abs(np.concatenate(made) - series[steps])[scored[steps]].mean()) if scored[steps].any() else np.nan
