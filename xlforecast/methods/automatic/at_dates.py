"""Forecasts for given dates, from a timeline as Excel's FORECAST.ETS takes it: unsorted, with repeats and gaps.
It may also skip the hours or the days on which a business is closed.

People fill such a formula down a column, so the last few fits are kept. No figure depends on which were asked first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from xlforecast import limits
from xlforecast.errors import NumberRefusal, Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.combination import auto_forecast
from xlforecast.methods.automatic.preparation.history import Context
from xlforecast.methods.checks import Floats, as_floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.gaps import fill_gaps
from xlforecast.methods.opening_hours import OpeningHours, seconds_of
from xlforecast.methods.season_length import season_length
from xlforecast.methods.timeline import DAY, WEEK, Timeline, fit_timeline, month_index, open_timeline

# By Excel's codes: AVERAGE (also 0), COUNT, COUNTA, MAX, MEDIAN, MIN, SUM.
_AGGREGATES: tuple[Callable[..., float], ...] = (np.mean, np.mean, len, len, np.max, np.median, np.min, np.sum)
# At most this share of a timeline's steps may have no value, as in Excel.
_MOST_MISSING_SHARE = 0.3
# The most steps in a season, as in Excel's FORECAST.ETS: the hours of a year.
_LONGEST_SEASON = 8760
# A time within this share of a step counts as on the step, since times of day are stored with rounding errors.
_OFF_STEP = 1e-3
# Day 0 of a spreadsheet's serial numbers.
_EPOCH = datetime(1899, 12, 30)
# Serial numbers are cut off at this many days, which keeps dates before the year 9999.
_LAST_DAY = 2_900_000
# So many of the latest fits are kept for the next formula.
_FITS_KEPT = 32
# A fit forecasts at least this many steps, so that formulas for different dates can share it.
_STEPS_KEPT = 1024
# The prediction limits are backtested on forecasts of this many steps, or of one cycle if that is longer.
_USUAL_HORIZON = 6
# A detected cycle of more than this many steps does not replace the calendar's period.
_LONG_CYCLE = 50
# The days from Monday to Friday.
_WORKING_DAYS = 5


@dataclass(frozen=True)
class Records:
    """A dated series and the options of FORECAST.ETS, in a form that can be the key of a cache.

    `times` and `values` are the bytes of arrays of floats. The times are a spreadsheet's serial numbers if `are_dates`.
    """

    times: bytes
    values: bytes
    are_dates: bool
    seasonality: int = 1
    data_completion: int = 1
    aggregation: int = 0

    def __post_init__(self) -> None:
        highest = {"seasonality": _LONGEST_SEASON, "data_completion": 1, "aggregation": len(_AGGREGATES) - 1}
        for name, top in highest.items():
            if getattr(self, name) not in range(top + 1):
                raise NumberRefusal(_("{name}: enter a whole number from 0 to {top}.", name=name, top=top))


@dataclass(frozen=True)
class _EvenSeries:
    values: Floats
    last_time: float
    step: float
    timeline: Timeline | None

    def steps_ahead(self, targets: Floats) -> Floats:
        """Return how many steps each target lies after the last value. Part of a month is measured in days."""
        if self.timeline and (hours := self.timeline.opening_hours):
            seconds = np.round(np.clip(np.append(self.last_time, targets), 0, _LAST_DAY) * DAY) + seconds_of([_EPOCH])
            positions = hours.positions(seconds)
            return positions[1:] - positions[0]
        if not (self.timeline and self.timeline.unit == "month"):
            return (targets - self.last_time) / self.step
        last, latest = self.timeline.moments[-1], _moment(float(np.clip(targets.max(), self.last_time, _LAST_DAY)))
        later = self.timeline.following((month_index(latest) - month_index(last)) // self.timeline.step + 1)
        times = [self.last_time, *((moment - _EPOCH) / timedelta(1) for moment in later)]
        return np.interp(targets, times, np.arange(len(times)), left=-1, right=np.inf)

    def is_closed(self, targets: Floats) -> np.ndarray:
        """Tell which targets lie in a step that the opening hours skip."""
        assert self.timeline and self.timeline.opening_hours
        times, step = self.timeline.opening_hours.times, self.timeline.step
        seconds = np.round(targets * DAY) + seconds_of([_EPOCH])
        return ~np.isin((seconds - (seconds - times[0]) % step) % WEEK, times)

    def open_steps_in(self, steps: int) -> int:
        """Convert a season of a whole day or week, if it was counted with the closed steps."""
        if not (self.timeline and (hours := self.timeline.opening_hours)):
            return steps
        return {DAY: hours.period, WEEK: len(hours.times)}.get(steps * self.timeline.step, steps)


def forecast_at(targets: Floats, records: Records, level: float | None = None) -> Forecast:
    """Forecast a dated series at the target dates.

    A target between two steps is interpolated between their forecasts. A missing target gets NaN.
    """
    series, is_given = _even_series(records), ~np.isnan(targets)
    ahead = np.full(len(targets), np.nan)
    ahead[is_given] = series.steps_ahead(targets[is_given])
    ahead = np.where(np.abs(ahead - ahead.round()) < _OFF_STEP, ahead.round(), ahead)
    if (ahead < 0).any():
        text = _(
            "target_dates: item {position} is before the timeline's end. Enter a later date, or use FORECAST_FITTED.",
            position=int(np.argmax(ahead < 0)) + 1,
        )
        raise NumberRefusal(text)
    if (farthest := np.nanmax(ahead)) > limits.HORIZON:
        raise NumberRefusal(_("target_dates: this is too far ahead. Enter a date in the timeline's own units."))
    horizon = _STEPS_KEPT if farthest <= _STEPS_KEPT else min(limits.HORIZON, 2 ** int(np.ceil(np.log2(farthest))))
    path = _fitted(records, horizon, level)
    found = path.mapped(lambda part: np.interp(ahead, np.arange(horizon + 1), np.append(series.values[-1], part)))
    if records.data_completion or not (series.timeline and series.timeline.opening_hours):
        return found
    # A step with no value counts as zero, and a closed one never has a value.
    is_closed = series.is_closed(np.nan_to_num(targets))
    return found.mapped(lambda part: part * ~is_closed)


@lru_cache(maxsize=_FITS_KEPT)
def _fitted(records: Records, horizon: int, level: float | None) -> Forecast:
    series = _even_series(records)
    period = _detected(series) if records.seasonality == 1 else 1
    if records.seasonality > 1:
        period = series.open_steps_in(int(records.seasonality))
    cycle = period or (series.timeline and series.timeline.period) or 1
    context = Context(series.timeline, usual_horizon=max(cycle, _USUAL_HORIZON))
    return auto_forecast(series.values, horizon, period, level, context).forecast


def _detected(series: _EvenSeries) -> int | None:
    """Return the period found in the values if the calendar's own does not cover it, and otherwise None."""
    if not (series.timeline and (natural := series.timeline.assumed_period)):
        return None
    found = season_length(series.values)
    hours = series.timeline.opening_hours
    is_covered = (natural % found == 0 and len(series.values) >= 2 * natural) or (hours and found == len(hours.times))
    return None if found == 1 or is_covered or found > _LONG_CYCLE else found


@lru_cache(maxsize=_FITS_KEPT)
def _even_series(records: Records) -> _EvenSeries:
    times, values = _one_value_each(records)
    moments = [_moment(time) for time in times.tolist()] if records.are_dates else []
    if opened := open_timeline(moments) or _working_week(moments):
        hours, positions = opened
        is_open = positions >= 0
        filled = _filled(positions[is_open], values[is_open], records)
        return _EvenSeries(filled, times[is_open][-1], hours.step / DAY, hours)
    calendar = fit_timeline(moments, sparse=True)
    step = float(np.diff(times).min())
    if calendar and calendar[0].unit == "month":
        offsets = np.array(calendar[1]) / np.diff(calendar[1]).min()
    else:
        # Measured over the whole span, the step has less of the times' rounding in it.
        step = (times[-1] - times[0]) / np.round(np.diff(times) / step).sum()
        offsets = (times - times[0]) / step
    if np.abs(offsets - offsets.round()).max() > _OFF_STEP:
        raise NumberRefusal(_("timeline: it has no constant step. Give one value a day, a week, a month or so on."))
    filled = _filled(offsets.round(), values, records)
    timeline = calendar[0] if calendar and len(calendar[0].moments) == len(filled) else None
    return _EvenSeries(filled, times[-1], step, timeline)


def _working_week(moments: list[datetime]) -> tuple[Timeline, np.ndarray] | None:
    """Return a Monday-to-Friday timeline and each date's position on it, or None if the dates do not suit one.

    It serves dates that are too few to prove that weekends are closed, but too sparse to be read as daily.
    """
    if not moments or any(
        moment.weekday() >= _WORKING_DAYS or moment.time() != datetime.min.time() for moment in moments
    ):
        return None
    days = np.array([(moment - moments[0]).days for moment in moments])
    if np.gcd.reduce(days) > 1 or len(days) >= (1 - _MOST_MISSING_SHARE) * (days[-1] + 1):
        return None
    hours = OpeningHours(tuple(range(0, _WORKING_DAYS * DAY, DAY)))
    positions = hours.positions(seconds_of(moments)).round().astype(np.int64)
    if len(days) < (1 - _MOST_MISSING_SHARE) * (positions[-1] - positions[0] + 1):
        return None
    every_day = hours.moments(np.arange(positions[0], positions[-1] + 1))
    return Timeline(every_day, "second", DAY, opening_hours=hours), positions - positions[0]


def _filled(positions: np.ndarray, values: Floats, records: Records) -> Floats:
    """Put each value at its position, and complete the steps between them."""
    count = int(positions[-1]) + 1
    if count - len(values) > _MOST_MISSING_SHARE * count:
        raise NumberRefusal(_("timeline: over 30% of its steps have no value. Add them, or sum over longer periods."))
    placed = np.full(count, np.nan)
    placed[positions.astype(int)] = values
    return fill_gaps(placed) if records.data_completion else np.nan_to_num(placed)


def _one_value_each(records: Records) -> tuple[Floats, Floats]:
    """Return the distinct times in rising order, and the aggregate of the values at each."""
    times, values = (
        as_floats(np.frombuffer(records.times), "timeline"),
        as_floats(np.frombuffer(records.values), "values"),
    )
    if records.are_dates:
        times = np.round(times * DAY) / DAY
    order = np.argsort(times, kind="stable")
    distinct, firsts = np.unique(times[order], return_index=True)
    if len(distinct) < 3:
        raise Refusal(_("timeline: at least 3 different dates with values are needed. Add more data."))
    aggregate = _AGGREGATES[int(records.aggregation)]
    if len(distinct) == len(times) and aggregate is not len:
        return distinct, values[order]
    return distinct, np.array([aggregate(group) for group in np.split(values[order], firsts[1:])], float)


def _moment(days: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(days * DAY))
