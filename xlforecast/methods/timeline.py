"""Fits evenly spaced steps to a series' dates, and finds their seasonal period and the dates that follow them."""

from calendar import monthrange
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Literal

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.limits import SHEET_ROWS
from xlforecast.methods.clock_changes import may_be_repeated, may_be_skipped
from xlforecast.methods.opening_hours import OpeningHours, learn_opening_hours, seconds_of

# Lengths of time are in seconds.
HOUR = 3600
DAY = 86400
WEEK = 7 * 86400

# The steps, in seconds, to which dates that are slightly off may be aligned.
_USUAL_STEPS = (60, 300, 600, 900, 1800, HOUR, DAY, WEEK, 2 * WEEK)
# Aligning dates to a step, or to opening hours, needs at least this many of them.
_FEWEST_TO_ALIGN = 6
# A date within this share of a step, such as an hour of a day, counts as on its step.
_SLIGHTLY_OFF = 0.05
# No date may be off by this share of a step, which is about three days of a week.
_FARTHEST_OFF = 0.45
# At least this share of the dates must be on their step for the rest to be aligned.
_SHARE_ON_STEP = 0.75


@dataclass(frozen=True)
class Timeline:
    """Moments one step apart. A step is a number of months, of seconds, or one trading day.

    Fiscal years are dated 1 January of their first year, and `fiscal_mark` is the / of 2023/24. With `opening_hours`,
    the steps that fall outside them are skipped.
    """

    moments: list[datetime]
    unit: Literal["month", "second", "trading_day"]
    step: int
    fiscal_mark: str = ""
    opening_hours: OpeningHours | None = None

    @property
    def period(self) -> int | None:
        """Steps in the natural cycle: the year for months and weeks, the week for days, the day for hours."""
        if self.opening_hours:
            return self.opening_hours.period
        if self.unit == "trading_day":
            unbroken = np.busday_count(self.moments[0].date(), self.moments[-1].date()) == len(self.moments) - 1
            return 5 if unbroken else None
        cycle = 12 if self.unit == "month" else DAY if self.step < DAY else WEEK if self.step == DAY else 52 * WEEK
        return cycle // self.step if cycle % self.step == 0 and cycle > self.step else None

    @property
    def assumed_period(self) -> int | None:
        """The seasonal period to assume, or None if it should be detected from the values.

        It is `period` if there is one, and 1 for a step of months that forms no yearly cycle, such as a whole year.
        """
        return self.period or (1 if self.unit == "month" else None)

    @property
    def seconds(self) -> float:
        """The length of a step, on average."""
        return self.step * {"month": 365.25 * DAY / 12, "second": 1, "trading_day": DAY}[self.unit]

    def part(self, span: slice) -> "Timeline":
        return replace(self, moments=self.moments[span])

    def clocks_may_change(self, moment: datetime) -> bool:
        """Tell whether this moment may occur twice on the timeline because the clocks went back."""
        return self.seconds <= HOUR and may_be_repeated(moment)

    def skipped_by_clocks(self, positions: np.ndarray) -> list[int]:
        """Return the positions that are missing from `positions` and make up an hour that the clocks skipped."""
        absent = np.setdiff1d(np.arange(len(self.moments)), positions)
        runs = np.split(absent, 1 + np.flatnonzero(np.diff(absent) > 1))
        hours = [run for run in runs if len(run) * self.seconds == HOUR and may_be_skipped(self.moments[run[0]])]
        return [int(position) for run in hours for position in run]

    def first_season(self) -> int:
        """Return the first moment's place in its cycle, from 0 for January, Monday or midnight."""
        first = self.moments[0]
        if self.unit == "month":
            return (first.month - 1) // self.step
        if self.seconds < DAY:
            return (first.hour * HOUR + first.minute * 60 + first.second) // self.step
        return first.weekday() if self.seconds == DAY else 0

    def following(self, count: int) -> list[datetime]:
        """Return the next `count` moments after the last. Future trading days skip weekends, but not holidays."""
        last = self.moments[-1]
        seconds = WEEK / len(self.opening_hours.times) if self.opening_hours else self.seconds
        if last.year + count * seconds / (250 * DAY if self.unit == "trading_day" else 365 * DAY) > 9998:
            raise Refusal(_("horizon: the forecast would pass the year 9999. Enter a shorter horizon."))
        if hours := self.opening_hours:
            return hours.moments(int(hours.positions(seconds_of([last]))[0]) + np.arange(1, count + 1))
        if self.unit == "second":
            return [last + timedelta(seconds=self.step * ahead) for ahead in range(1, count + 1)]
        if self.unit == "trading_day":
            days = np.busday_offset([last.date()], np.arange(1, count + 1), roll="backward").tolist()
            return [datetime.combine(day, last.time()) for day in days]
        day = _usual_day(self.moments)
        return [month_start(month_index(last) + self.step * ahead, day) for ahead in range(1, count + 1)]


def is_usual_clock_change_time(moment: datetime) -> bool:
    """Tell whether a moment is early on a spring or autumn Sunday, when clocks usually go forward or back."""
    return moment.weekday() == 6 and moment.hour <= 4 and moment.month in (3, 4, 9, 10, 11)


def month_index(moment: datetime) -> int:
    """Return the number of months from January of the year 0 to the moment's month."""
    return 12 * moment.year + moment.month - 1


def month_start(index: int, day: int = 1) -> datetime:
    """Return a day, by default the first, of the month with this `month_index`. A shorter month gives its last day."""
    year, month = divmod(index, 12)
    return datetime(year, month + 1, min(day, monthrange(year, month + 1)[1]))


def _usual_day(moments: Sequence[datetime]) -> int:
    """Return the commonest day of the month, or 31 if every moment is a month's last day."""
    if all(moment.day == monthrange(moment.year, moment.month)[1] for moment in moments):
        return 31
    return Counter(moment.day for moment in moments).most_common(1)[0][0]


def fit_timeline(moments: Sequence[datetime], sparse: bool = False) -> tuple[Timeline, list[int]] | None:
    """Return the evenly spaced timeline through the moments and each one's position on it, or None if none fits.

    The moments must be distinct and in rising order. They must fill half of the timeline, unless they are known to be
    `sparse`, as the days on which a product sold are.
    """
    if len(moments) < 2:
        return None
    step_of, fits = (_common_divisor, _fits_a_sheet) if sparse else (_commonest, _fits)
    seconds = np.array([round((moment - moments[0]).total_seconds()) for moment in moments])
    gaps = np.diff(seconds)
    step = step_of(gaps)
    months = np.array([month_index(moment) - month_index(moments[0]) for moment in moments])
    four_weekly = len(moments) > 3 and step == 28 * DAY and not (seconds % step).any()
    if np.median(gaps) >= 26 * DAY and not four_weekly and np.diff(months).all():
        step = step_of(np.diff(months))
        if not fits(months, step):
            return None
        known, day = {month_index(moment): moment for moment in moments}, _usual_day(moments)
        indices = range(month_index(moments[0]), month_index(moments[-1]) + 1, step)
        line = [known.get(index) or month_start(index, day) for index in indices]
        return Timeline(line, "month", step), (months // step).tolist()
    if step == DAY and not sparse and _are_trading_days(moments):
        return Timeline(list(moments), "trading_day", 1), list(range(len(moments)))
    if not fits(seconds, step):
        return None
    line = [moments[0] + timedelta(seconds=offset) for offset in range(0, int(seconds[-1]) + 1, step)]
    return Timeline(line, "second", step), (seconds // step).tolist()


def nearest_timeline(moments: Sequence[datetime]) -> tuple[Timeline, list[int]] | None:
    """Fit a timeline as `fit_timeline` does, but move moments that are a little off to their nearest step.

    A holiday moves a weekly date by a day or two, and a logger's clock slips by seconds.
    """
    if (exact := fit_timeline(moments)) or len(moments) < _FEWEST_TO_ALIGN:
        return exact
    seconds = np.array(moments, dtype="datetime64[s]").astype(np.int64)
    usual_gap = np.median(np.diff(seconds))
    step = min(_USUAL_STEPS, key=lambda step: abs(usual_gap / step - 1))
    phase = _commonest(seconds % step + 1) - 1
    positions = np.round((seconds - phase) / step).astype(np.int64)
    off = np.abs(seconds - phase - positions * step) / step
    is_near = np.mean(off <= _SLIGHTLY_OFF) >= _SHARE_ON_STEP and off.max() < _FARTHEST_OFF
    if not (is_near and abs(usual_gap / step - 1) <= _SLIGHTLY_OFF and np.diff(positions).all()):
        return None
    return fit_timeline((phase + positions * step).astype("datetime64[s]").tolist())


def open_timeline(moments: Sequence[datetime]) -> tuple[Timeline, np.ndarray] | None:
    """Fit a timeline that skips closed hours or days, and return each moment's position on it. None if it skips none.

    A moment outside the hours, such as a working Saturday, has the position -1.
    """
    seconds = seconds_of(moments)
    if len(moments) < 2 or not (learnt := learn_opening_hours(seconds)):
        return None
    hours, step = learnt
    is_open = np.isin(seconds % WEEK, hours.times)
    if is_open.sum() < _FEWEST_TO_ALIGN:
        return None
    positions = hours.positions(seconds).round().astype(np.int64)
    first, last = positions[is_open][[0, -1]]
    timeline = Timeline(hours.moments(np.arange(first, last + 1)), "second", step, opening_hours=hours)
    return timeline, np.where(is_open, positions - first, -1)


def _common_divisor(steps: np.ndarray) -> int:
    return max(1, int(np.gcd.reduce(steps)))


def _fits_a_sheet(offsets: np.ndarray, step: int) -> bool:
    return offsets[-1] // step < SHEET_ROWS


def _commonest(steps: np.ndarray) -> int:
    sizes, counts = np.unique(steps, return_counts=True)
    return max(1, int(sizes[counts.argmax()]))


def _fits(offsets: np.ndarray, step: int) -> bool:
    """Tell whether every offset is a whole number of steps, and the offsets fill at least half of the steps."""
    return not (offsets % step).any() and offsets[-1] // step < 2 * len(offsets)


def _are_trading_days(moments: Sequence[datetime]) -> bool:
    """Tell whether the dates skip weekends, but for a rare working one, with no break longer than public holidays."""
    breaks = [(later - earlier).days for earlier, later in pairwise(moments)]
    weekends = sum(moment.weekday() >= 5 for moment in moments)
    return 3 <= max(breaks) <= 12 and weekends <= 0.02 * len(moments)
