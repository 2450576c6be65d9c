"""Finding and replacing outliers in load: an outage, a meter that read zero, or a false peak.

Gross ones are found anywhere in the history, without a model. Those of the last days, on which the forecast leans
directly, are found by the model's own errors. A change that lasts is no outage, and is followed.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.checks import Floats
from xlforecast.methods.load.regression import LAGGED_DAYS, Model

# A reading is a gross outage below this share of the usual one, and a false peak above this multiple of the highest.
_GROSS_OUTAGE_SHARE = 0.5
_FALSE_PEAK_FACTOR = 3.0
# The usual reading of a weekday is its median over this many earlier weeks.
_WEEKS_COMPARED = 3
# If more than this share of the readings look like outages, none is replaced. A household's or a furnace's load is
# irregular by nature.
_MOST_OUTAGES_SHARE = 0.03
# A recent reading is set aside if it misses by this many standard deviations, and by this share of the expected load.
_OUTAGE_SD = 6.0
_LEAST_OUTAGE_SHARE = 0.1
# The readings next to it belong to the same outage if they miss by this many.
_SAME_OUTAGE_SD = 2.5
# The standard deviation of a normal error, in median absolute errors.
_SD_PER_MEDIAN_ERROR = 1.4826
# A miss at the same time on so many days in a row is a new level.
_DAYS_OF_NEW_LEVEL = 3


def without_gross_outages(load: Floats, is_holiday: np.ndarray) -> Floats:
    """Replace the readings that are far from both the last week's and the same weekday's, by the weekday's median.

    On a holiday, a works may really stand still.
    """
    days = 7 * _WEEKS_COMPARED
    # The first weeks are compared with those after them.
    padded = np.vstack([load[(np.arange(days) % 7 + 7 * (np.arange(days) // 7 % (len(load) // 7)))], load[:-1]])
    earlier = sliding_window_view(padded, days, axis=0)
    of_weekday, of_week = np.median(earlier[:, :, ::7], axis=2), np.median(earlier[:, :, -7:], axis=2)
    usual = np.minimum(of_weekday, of_week)
    is_outage = (load < _GROSS_OUTAGE_SHARE * usual) & ~is_holiday
    is_odd = (usual > 0) & (is_outage | (load > _FALSE_PEAK_FACTOR * np.maximum(of_weekday, of_week)))
    is_odd &= ~_has_lasted(is_odd)
    return np.where(is_odd, of_weekday, load) if is_odd[:-_DAYS_OF_NEW_LEVEL].mean() <= _MOST_OUTAGES_SHARE else load


def without_recent_outages(
    past: Floats, model: Model, is_holiday: np.ndarray, is_suspect: np.ndarray, in_units: Callable[[Floats], Floats]
) -> Floats:
    """Replace the last days' odd readings, and those that are suspect already, by what the model expected of them."""
    spread = _SD_PER_MEDIAN_ERROR * np.median(np.abs(model.misses), axis=0)
    spread = np.maximum(spread, np.median(spread)) + 1e-9
    cleaned, is_odd = past.copy(), np.zeros(past.shape, bool)
    for day in range(max(LAGGED_DAYS, len(past) - LAGGED_DAYS), len(past)):
        expected = model.predict(cleaned, day)
        misses = np.abs(past[day] - expected) / spread
        is_large = np.abs(in_units(past[day]) - in_units(expected)) > _LEAST_OUTAGE_SHARE * np.abs(in_units(expected))
        is_far = is_large & (misses > _OUTAGE_SD) & ~is_holiday[day]
        is_odd[day] = _runs_with(misses > _SAME_OUTAGE_SD, is_far) | is_suspect[day]
        cleaned[day] = np.where(is_odd[day], expected, past[day])
    return np.where(_has_lasted(is_odd), past, cleaned)


def _runs_with(is_member: np.ndarray, is_seed: np.ndarray) -> np.ndarray:
    """Mark the runs of consecutive members that hold a seed."""
    runs = np.cumsum(~is_member)
    return is_member & np.isin(runs, runs[is_seed & is_member])


def _has_lasted(is_odd: np.ndarray) -> np.ndarray:
    """Mark the outliers that are a new level: those that recur at their time of day on each of the last few days."""
    goes_on = np.logical_and.accumulate(is_odd[::-1], axis=0)[::-1]
    return goes_on & (goes_on.sum(axis=0) >= _DAYS_OF_NEW_LEVEL)
