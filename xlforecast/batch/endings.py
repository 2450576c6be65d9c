"""Where a table of many series ends, and which of its series ended before it."""

from bisect import bisect_left
from datetime import datetime, timedelta

import numpy as np

from xlforecast.batch.one_series import Job
from xlforecast.cells.values import is_missing
from xlforecast.files.layouts.marks import means_no_value
from xlforecast.methods.timeline import DAY, Timeline, month_index

# Dates that fewer than this share of the series reach are taken for strays, and do not move the table's end.
_SHARE_REACHING_END = 0.1
# A series has ended when it has been silent for both this many periods and this long. Before that, it is only late.
_SILENT_PERIODS = 2
_SILENT_SECONDS = 80 * DAY


def last_moment(job: Job) -> datetime | None:
    """Find the date of a series' latest value, without reading all of its cells."""
    if job.times is None or not len(job.times):
        return None
    if not any(isinstance(time, datetime | np.datetime64) for time in job.times[:5]):
        return None
    times = np.asarray(job.times, "datetime64[s]")
    for index in np.argsort(times)[::-1].tolist():
        cell = job.cells[index]
        if not (np.isnat(times[index]) or is_missing(cell) or means_no_value(cell)):
            return times[index].item()
    return None


def table_end(last_moments: list[datetime | None]) -> datetime | None:
    """Return the latest date that a fair share of the series reach."""
    known = sorted(filter(None, last_moments), reverse=True)
    return known[int(_SHARE_REACHING_END * len(known))] if known else None


def periods_behind(timeline: Timeline, end: datetime) -> int:
    """Count the periods from a timeline's last to the one that holds `end`. It is negative if the timeline is ahead."""
    last = timeline.moments[-1]
    if timeline.unit == "month":
        return round((month_index(end) - month_index(last)) / timeline.step)
    most = round((end - last).total_seconds() / timeline.seconds)
    if most <= 0 or not (timeline.unit == "trading_day" or timeline.opening_hours):
        return most
    return bisect_left(timeline.following(most), end + timedelta(seconds=timeline.seconds / 2))


def has_ended(silent_periods: int, timeline: Timeline) -> bool:
    return silent_periods >= _SILENT_PERIODS and silent_periods * timeline.seconds >= _SILENT_SECONDS
