"""Measures of forecast accuracy. Each is NaN where it is undefined.

For an actual value a and its forecast f, MAE is the mean of |f - a|, and RMSE the root of the mean of (f - a)². MAPE
is the mean of |f - a| / |a|, and sMAPE that of 2 |f - a| / (|a| + |f|), both in percent. MASE is MAE over that of
the naive forecast on the history. Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd
edition, on forecast accuracy.
"""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, as_whole, check_same_length, is_constant, is_noise_of_rounding


def r_squared(actual: Floats, fitted: Floats) -> float:
    if is_constant(actual):
        return np.nan
    return float(1 - np.sum((actual - fitted) ** 2) / np.sum((actual - actual.mean()) ** 2))


def mape(actual: Floats, fitted: Floats) -> float:
    """Return the mean absolute percentage error, or NaN if an actual value is zero."""
    return float(100 * np.mean(np.abs((actual - fitted) / actual))) if actual.all() else np.nan


def durbin_watson(errors: Floats, actual: Floats) -> float:
    if is_noise_of_rounding(errors, actual):
        return np.nan
    return float(np.sum(np.diff(errors) ** 2) / np.sum(errors**2))


def naive_error(history: Floats, period: int) -> float:
    """Return the mean absolute error of repeating the value one period back, which scales MASE."""
    steps = np.abs(history[period:] - history[:-period])
    return float(steps.mean()) if steps.any() else np.nan


def accuracy(
    actual: ArrayLike, forecast: ArrayLike, history: ArrayLike | None = None, period: int = 1
) -> dict[str, float]:
    """Measure a forecast's errors, over the pairs that have both values.

    Args:
        actual: The values that happened.
        forecast: Their forecasts.
        history: The values before them, which MASE needs.
        period: The number of seasons in a cycle, to scale MASE by the seasonal naive error.

    Returns:
        A dictionary with `mae`, `rmse`, `mape`, `smape`, `mase`, `bias` and more. MAPE and sMAPE are in percent, and
        the bias is the forecast less the actual value.

    Example:
        >>> round(float(accuracy([100, 200], [110, 180])["mape"]), 2)
        10.0
    """
    real, guessed = as_series(actual, "actual", gaps=True), as_series(forecast, "forecast", gaps=True)
    check_same_length("actual", len(real), "forecast", len(guessed))
    both = ~np.isnan(real + guessed)
    if not both.any():
        raise Refusal(_("No row has both an actual value and a forecast. Select ranges for the same periods."))
    real, guessed, period = real[both], guessed[both], as_whole(period, "period", 1)
    errors, sizes = np.abs(guessed - real), np.abs(real) + np.abs(guessed)
    scale = np.nan if history is None else naive_error(as_series(history, "history", period + 1), period)
    return {
        "mae": float(errors.mean()),
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "mape": mape(real, guessed),
        "smape": float(200 * np.mean(errors / np.where(sizes > 0, sizes, 1))),
        "mase": float(errors.mean() / scale),
        "bias": float(np.mean(guessed - real)),
        **{
            f"within_{share}_percent": float(np.mean(errors <= (share / 100 + 1e-12) * np.abs(real)))
            for share in (2, 5)
        },
        "observations": len(real),
    }
