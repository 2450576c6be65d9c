"""A country's days off, as known effects on a dated series."""

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.timeline import DAY, Timeline

# Days off are ignored for a longer step than this, which has about as many working days as any other.
_LONGEST_STEP_SECONDS = 100 * DAY


def working_day_effects(days_off: DaysOff, timeline: Timeline | None, count: int, horizon: int) -> Floats:
    """Return a row for each effect, over the timeline's last `count` steps and the horizon.

    Days and hours get flags: for a holiday on a weekday, one on a weekend, and a weekend that is worked. Weeks and
    months get the number of their working days, less the usual number.
    """
    if not (days_off and timeline and timeline.seconds <= _LONGEST_STEP_SECONDS):
        return np.empty((0, count + horizon))
    # The step after the horizon shows where the last one ends.
    dates = np.array(timeline.moments[-count:] + timeline.following(horizon + 1), "datetime64[D]")
    if timeline.seconds <= DAY:
        days = dates[:-1]
        is_holiday, is_weekend = days_off.is_holiday(days), days_off.is_weekend(days)
        flags = np.array([is_holiday & ~is_weekend, is_holiday & is_weekend, days_off.is_working_weekend(days)], float)
        return flags[flags[:, :count].any(axis=1)]
    starts = _first_days(dates, timeline)
    worked = np.append(0, np.cumsum(days_off.is_working_day(np.arange(starts[0], starts[-1]))))
    working_days = np.diff(worked[(starts - starts[0]).astype(int)])
    return (working_days - np.median(working_days[:count]))[None, :]


def _first_days(dates: np.ndarray, timeline: Timeline) -> np.ndarray:
    """Return the first day of the step that each date stands for.

    A week's date is taken for its first day. A month or a calendar quarter may be dated by any of its days.
    """
    if timeline.unit != "month":
        return dates
    months = dates.astype("datetime64[M]")
    return (months - months.astype(int) % timeline.step).astype("datetime64[D]")
