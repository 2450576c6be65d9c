"""Bringing a dated series to another frequency.

For a coarser frequency, the values in each period are averaged or added up. For a finer one, periods with no
observation are interpolated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, check_choice, check_same_length

Frequency = Literal["hour", "day", "week", "month", "quarter", "year"]
How = Literal["mean", "sum"]

# The numpy unit, how many make a period, and the shift that makes weeks start on Monday.
_UNITS = {
    "hour": ("h", 1, 0),
    "day": ("D", 1, 0),
    "week": ("D", 7, 3),
    "month": ("M", 1, 0),
    "quarter": ("M", 3, 0),
    "year": ("Y", 1, 0),
}


@dataclass(frozen=True)
class Resampled:
    """Each period's start and value, and how many observations fell in it."""

    dates: list[datetime]
    values: Floats
    counts: np.ndarray


def period_numbers(moments: np.ndarray, frequency: Frequency) -> np.ndarray:
    """Return the number of each moment's period, counted from 1970."""
    unit, size, shift = _UNITS[frequency]
    return (moments.astype(f"datetime64[{unit}]").astype(np.int64) + shift) // size


def period_starts(numbers: np.ndarray, frequency: Frequency) -> np.ndarray:
    unit, size, shift = _UNITS[frequency]
    return (numbers * size - shift).astype(f"datetime64[{unit}]").astype("datetime64[s]")


def resample(
    dates: Sequence[datetime] | ArrayLike, values: ArrayLike, frequency: Frequency, how: How = "mean"
) -> Resampled:
    """Bring a dated series to another frequency.

    Args:
        dates: The date of each value.
        values: The values.
        frequency: "hour", "day", "week", "month", "quarter" or "year".
        how: "mean" or "sum".

    Returns:
        A `Resampled`, with `dates`, `values` and `counts`. A period with no observation is interpolated when the
        frequency is finer, and is otherwise NaN.

    Example:
        >>> from datetime import datetime
        >>> dates = [datetime(2024, month, 1) for month in range(1, 7)]
        >>> resample(dates, [1, 2, 3, 4, 5, 6], "quarter", "sum").values.tolist()
        [6.0, 15.0]
    """
    check_choice(frequency, "frequency", get_args(Frequency))
    check_choice(how, "how", get_args(How))
    numbers, moments = as_series(values, gaps=True), np.array(dates, dtype="datetime64[s]")
    check_same_length("dates", len(moments), "values", len(numbers))
    known = ~np.isnan(numbers) & ~np.isnat(moments)
    if not known.any():
        raise Refusal(_("No row has both a date and a value. Select ranges for the same rows."))
    periods = period_numbers(moments[known], frequency)
    first, count = periods.min(), int(np.ptp(periods)) + 1
    if count >= limits.SHEET_ROWS:
        raise Refusal(_("frequency: the result would have more rows than a sheet. Choose a coarser one."))
    counts = np.bincount(periods - first)
    totals = np.bincount(periods - first, numbers[known])
    result = np.where(counts > 0, totals / (np.maximum(counts, 1) if how == "mean" else 1), np.nan)
    filled = np.flatnonzero(counts)
    if len(filled) > 1 and np.median(np.diff(filled)) > 1:
        result = np.interp(np.arange(count), filled, result[filled])
    return Resampled(period_starts(first + np.arange(count), frequency).tolist(), result, counts)
