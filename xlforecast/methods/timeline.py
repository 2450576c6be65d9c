"""Evenly spaced dates: their step, their season, and how they continue."""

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

HOUR, DAY, WEEK = 3600, 86400, 7 * 86400

_USUAL_STEPS = (60, 300, 600, 900, 1800, HOUR, DAY, WEEK, 2 * WEEK)
_FEWEST_TO_ALIGN = 6
# As shares of a step: an hour of a day, and three days of a week.
_SLIGHTLY_OFF, _FARTHEST_OFF = 0.05, 0.45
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
        """The natural period; 1 for years, which have none; None where it is better detected."""
        return self.period or (1 if self.unit == "month" else None)

    @property
    def seconds(self) -> float:
        """The length of a step, on average."""
        return self.step * {"month": 365.25 * DAY / 12, "second": 1, "trading_day": DAY}[self.unit]

    def part(self, span: slice) -> "Timeline":
        return replace(self, moments=self.moments[span])

    def clocks_may_change(self, moment: datetime) -> bool:
        return self.seconds <= HOUR and may_be_repeated(moment)

    def skipped_by_clocks(self, positions: np.ndarray) -> list[int]:
        """The positions that are not among those given because the clocks went forward."""
        absent = np.setdiff1d(np.arange(len(self.moments)), positions)
        runs = np.split(absent, 1 + np.flatnonzero(np.diff(absent) > 1))
        hours = [run for run in runs if len(run) * self.seconds == HOUR and may_be_skipped(self.moments[run[0]])]
        return [int(position) for run in hours for position in run]

    def first_season(self) -> int:
        """How many steps into its natural cycle the first moment lies."""
        first = self.moments[0]
        if self.unit == "month":
            return (first.month - 1) // self.step
        if self.seconds < DAY:
            return (first.hour * HOUR + first.minute * 60 + first.second) // self.step
        return first.weekday() if self.seconds == DAY else 0

    def following(self, count: int) -> list[datetime]:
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


def clocks_may_change(moment: datetime) -> bool:
    """They do so in the small hours of a spring or autumn Sunday."""
    return moment.weekday() == 6 and moment.hour <= 4 and moment.month in (3, 4, 9, 10, 11)


def month_index(moment: datetime) -> int:
    return 12 * moment.year + moment.month - 1


def month_start(index: int, day: int = 1) -> datetime:
    """That day of a month counted by `month_index`, or its last if it is shorter."""
    year, month = divmod(index, 12)
    return datetime(year, month + 1, min(day, monthrange(year, month + 1)[1]))


def _usual_day(moments: Sequence[datetime]) -> int:
    if all(moment.day == monthrange(moment.year, moment.month)[1] for moment in moments):
        return 31
    return Counter(moment.day for moment in moments).most_common(1)[0][0]


def fit_timeline(moments: Sequence[datetime], sparse: bool = False) -> tuple[Timeline, list[int]] | None:
    """The even timeline through rising, distinct moments, and each one's position on it. None if there is none.

    The moments must fill half of it, unless they are known to be `sparse`, as the days on which a product sold are.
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
    """As `fit_timeline`, but a few moments may be off their step, or all may be slightly off.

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
    return not (offsets % step).any() and offsets[-1] // step < 2 * len(offsets)


def _are_trading_days(moments: Sequence[datetime]) -> bool:
    """Weekends are skipped, but for the odd working Saturday, and no break is longer than public holidays are."""
    breaks = [(later - earlier).days for earlier, later in pairwise(moments)]
    weekends = sum(moment.weekday() >= 5 for moment in moments)
    return 3 <= max(breaks) <= 12 and weekends <= 0.02 * len(moments)
