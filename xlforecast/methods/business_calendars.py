"""Calendars whose steps are not equal: retail months, set days of each month, moved weeks and opening hours."""

from calendar import monthrange
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.timeline import (
    DAY,
    Timeline,
    fit_timeline,
    month_index,
    month_start,
    nearest_timeline,
    open_timeline,
)

# A timeline, and each moment's position on it. A moment that has none, as on a closed day, has -1.
Fitted = tuple[Timeline, list[int]]

_DAYS_IN_MONTH = 365.25 / 12
# The weeks in each month of a retail quarter.
_RETAIL_QUARTERS = ((4, 4, 5), (4, 5, 4), (5, 4, 4))
# A retail calendar may have one extra week, and another for each span of this many months.
_MONTHS_BETWEEN_53RD_WEEKS = 60
# A business calendar is recognised only from at least this many dates.
_FEWEST_DATES = 8
# This day of the month stands for its last day.
_LAST_DAY = 31
# A weekend with a holiday beside it moves a payday by this many days.
_MOST_DAYS_MOVED = 4
# At least this share of the records must fall exactly on their calendar's day.
_SHARE_ON_THE_DAY = 0.4
# At least this share of a calendar's steps must have a record.
_SHARE_FILLED = 0.8
_LAST_YEAR = 9998


def _refuse_past_the_last_year(timeline: Timeline, count: int) -> None:
    if timeline.moments[-1].year + count * timeline.seconds / (365 * DAY) > _LAST_YEAR:
        raise Refusal(_("horizon: the forecast would pass the year 9999. Enter a shorter horizon."))


@dataclass(frozen=True)
class RetailMonths(Timeline):
    """Months of whole weeks, such as 4, 4 and 5 to a quarter. No 53rd week is foreseen."""

    @property
    def period(self) -> int:
        return 12

    def first_season(self) -> int:
        return 0

    def following(self, count: int) -> list[datetime]:
        _refuse_past_the_last_year(self, count)
        weeks = np.diff(np.array(self.moments, "datetime64[D]")).astype(int) // 7
        quarter = _retail_quarter(weeks) or _RETAIL_QUARTERS[0]
        ahead = np.cumsum([quarter[(len(weeks) + step) % 3] for step in range(count)])
        return [self.moments[-1] + timedelta(weeks=total) for total in ahead.tolist()]


@dataclass(frozen=True)
class DaysOfMonth(Timeline):
    """The same two or three `days` of every month, where 31 stands for the last."""

    days: tuple[int, ...] = ()

    @property
    def period(self) -> int:
        """The steps in a year if there are two years of data, and otherwise those in a month."""
        in_a_year = 12 * len(self.days)
        return in_a_year if len(self.moments) >= 2 * in_a_year else len(self.days)

    def first_season(self) -> int:
        return _nearest_set_day(self.moments[0], self.days) % self.period

    def following(self, count: int) -> list[datetime]:
        _refuse_past_the_last_year(self, count)
        last = _nearest_set_day(self.moments[-1], self.days)
        return [_set_day(last + ahead, self.days) for ahead in range(1, count + 1)]


def fit_calendar(moments: Sequence[datetime]) -> Fitted | None:
    """Find the calendar of rising, distinct moments, whether its steps are equal or not."""
    if retail := _retail_months(moments):
        return retail
    even = nearest_timeline(moments)
    if even and (len(even[0].moments) == len(moments) or even[0].seconds > DAY):
        return even
    return _opening_hours(moments) or even or _days_of_month(moments) or _moved_weeks(moments)


def _whole_days(moments: Sequence[datetime], shortest_step: int) -> np.ndarray | None:
    """Return the moments as numbers of days, or None if they are too few, have a time of day or are too close.

    They must be `shortest_step` days apart on average.
    """
    if len(moments) < _FEWEST_DATES or (moments[-1] - moments[0]).days < shortest_step * (len(moments) - 1):
        return None
    stamps = np.array(moments, "datetime64[s]")
    days = stamps.astype("datetime64[D]")
    return days.astype(int) if (days == stamps).all() else None


def _retail_quarter(weeks: np.ndarray) -> tuple[int, ...] | None:
    """Return the quarter's pattern, such as 4-4-5, that these months' lengths in weeks follow, or None.

    A 53rd week is allowed every five or six years.
    """
    for quarter in _RETAIL_QUARTERS:
        extra = weeks - np.resize(quarter, len(weeks))
        if np.isin(extra, (0, 1)).all() and extra.sum() <= 1 + len(weeks) // _MONTHS_BETWEEN_53RD_WEEKS:
            return quarter
    return None


def _retail_months(moments: Sequence[datetime]) -> Fitted | None:
    days = _whole_days(moments, shortest_step=29)
    if days is None or (np.diff(days) % 7).any() or not _retail_quarter(np.diff(days) // 7):
        return None
    return RetailMonths(list(moments), "second", round(_DAYS_IN_MONTH * DAY)), list(range(len(moments)))


def _set_day(number: int, days: tuple[int, ...]) -> datetime:
    month, part = divmod(number, len(days))
    return month_start(month, days[part])


def _nearest_set_day(moment: datetime, days: tuple[int, ...]) -> int:
    """Return the number of the set day that is nearest to a moment, counting all the set days since the year 0."""
    first = month_index(moment) * len(days)
    return min(range(first - 1, first + len(days) + 1), key=lambda number: abs(_set_day(number, days) - moment))


def _days_of_month(moments: Sequence[datetime]) -> Fitted | None:
    if (whole := _whole_days(moments, shortest_step=9)) is None:
        return None
    in_a_month = round(_DAYS_IN_MONTH / float(np.median(np.diff(whole))))
    if in_a_month not in (2, 3):
        return None
    counts = Counter(_LAST_DAY if m.day == monthrange(m.year, m.month)[1] else m.day for m in moments)
    chosen: list[int] = []
    for day, _count in counts.most_common():
        if all(2 * _MOST_DAYS_MOVED < abs(day - other) < _LAST_DAY - _MOST_DAYS_MOVED for other in chosen):
            chosen.append(day)
    days = tuple(sorted(chosen[:in_a_month]))
    numbers = np.array([_nearest_set_day(moment, days) for moment in moments])
    moved = np.array(
        [abs(_set_day(n, days) - moment).days for n, moment in zip(numbers.tolist(), moments, strict=True)]
    )
    if len(days) < in_a_month or moved.max() > _MOST_DAYS_MOVED or not _fill_a_calendar(numbers, moved):
        return None
    line = [_set_day(number, days) for number in range(numbers[0], numbers[-1] + 1)]
    step = round(_DAYS_IN_MONTH * DAY / in_a_month)
    return DaysOfMonth(line, "second", step, days=days), (numbers - numbers[0]).tolist()


def _moved_weeks(moments: Sequence[datetime]) -> Fitted | None:
    """Fit a weekly timeline to records of which many are dated some days off the usual weekday."""
    if (days := _whole_days(moments, shortest_step=6)) is None:
        return None
    weekday = int(np.bincount(days % 7).argmax())
    weeks = np.round((days - weekday) / 7).astype(int)
    if not _fill_a_calendar(weeks, days - weekday - 7 * weeks):
        return None
    return fit_timeline((weekday + 7 * weeks).astype("datetime64[D]").astype("datetime64[s]").tolist())


def _fill_a_calendar(numbers: np.ndarray, days_moved: np.ndarray) -> bool:
    """Tell whether each record has a step of its own, few steps are empty, and enough records are on their day."""
    is_filled = len(numbers) >= _SHARE_FILLED * (numbers[-1] - numbers[0] + 1)
    return bool(np.diff(numbers).all() and is_filled and np.mean(days_moved == 0) >= _SHARE_ON_THE_DAY)


def _opening_hours(moments: Sequence[datetime]) -> Fitted | None:
    # Orders dated to the minute or the second keep to a shop's hours too, but fill few of its steps.
    if len(moments) < _FEWEST_DATES or any(moment.second or moment.minute % 5 for moment in moments[:1000]):
        return None
    if not (opened := open_timeline(moments)) or len(moments) < _SHARE_FILLED * len(opened[0].moments):
        return None
    return opened[0], opened[1].tolist()
