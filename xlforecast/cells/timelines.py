"""Ranges of dates beside a series. Hosts pass dates as numbers, and a timeline may also just count: 1, 2, 3."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from xlforecast.cells.dates import from_serial
from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import Series, is_name, read_observations, read_range
from xlforecast.cells.tables import read_date_series
from xlforecast.cells.values import is_missing
from xlforecast.errors import MissingRefusal, Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, refuse_gaps
from xlforecast.methods.timeline import Timeline, month_start, nearest_timeline, open_timeline

# Plain numbers are taken for dates from 1908 to 2200, and whole ones below that for years.
_FIRST_DAY, _LAST_DAY = 3_000, 110_000
_FIRST_YEAR, _LAST_YEAR = 1600, 2300


@dataclass(frozen=True)
class TimeCells:
    series: Series
    are_dates: bool


def read_times(value: object, argument: str) -> TimeCells:
    cells = read_range(value, argument).line()
    body = cells[is_name(cells[0]) and len(cells) > 1 :]
    if not all(type(cell) is float or is_number(cell) or is_missing(cell) for cell in body):
        return TimeCells(read_date_series(value, argument), True)
    series = read_observations(value, argument)
    return TimeCells(series, bool(np.nanmin(series.cells) >= _FIRST_DAY and np.nanmax(series.cells) <= _LAST_DAY))


Times = Annotated[TimeCells, read_times]


def beside(values: Series, other: Series) -> Floats:
    """Return the cells of `other` aligned with those of `values`, though only one of them may have a heading."""
    is_same_range = values.top + len(values.cells) == other.top + len(other.cells)
    return np.append(np.full(other.top, np.nan), other.cells)[values.top :] if is_same_range else other.cells


def timeline_of(values: Series, dates: TimeCells) -> Timeline | None:
    """Return the timeline of the values' dates, or None if those only number the steps. Later dates are ignored."""
    times = beside(values, dates.series)[values.lead :][: len(values.values)]
    if len(times) < len(values.values):
        raise Refusal(_("dates: there are fewer of them than values. Select ranges for the same rows."))
    refuse_gaps(times, "dates", values.lead)
    steps = np.diff(times)
    if (steps <= 0).any():
        position = values.lead + int(np.argmax(steps <= 0)) + 2
        text = _(
            "dates: item {position} is not later than the one before. Sort them, oldest first, or use FORECAST_AT.",
            position=position,
        )
        raise Refusal(text)
    if len(times) < 2 or (not dates.are_dates and np.allclose(steps, steps[0])):
        are_years = _FIRST_YEAR <= times[0] <= times[-1] <= _LAST_YEAR and (steps == 1).all()
        return Timeline([month_start(12 * int(year)) for year in times], "month", 12) if are_years else None
    moments = [from_serial(days) for days in times.tolist()] if dates.are_dates else []
    for fit in (nearest_timeline, open_timeline):
        if (fitted := fit(moments)) and len(fitted[0].moments) == len(moments) and min(fitted[1]) >= 0:
            return fitted[0]
    raise Refusal(_("dates: they are not evenly spaced. Give each step a row, or use FORECAST_AT."))


def dated_values(values: Series, timeline: TimeCells) -> tuple[Floats, Floats]:
    """Return the times and the values of the rows that have a value."""
    times, numbers = beside(values, timeline.series), values.cells
    # Whole columns arrive without their empty ends, so only a value with no date shows a wrong selection.
    if len(times) < values.lead + len(values.values):
        raise MissingRefusal(_("timeline: it is shorter than the values. Select ranges of the same length."))
    if len(times) > len(numbers) and not np.isnan(times[len(numbers) :]).all():
        raise MissingRefusal(_("timeline: it is longer than the values. Select ranges of the same length."))
    rows = np.flatnonzero(~np.isnan(numbers))
    if np.isnan(times[rows]).any():
        position = int(rows[np.isnan(times[rows])][0]) + 1
        raise Refusal(_("timeline: item {position} has a value and no date. Enter the date.", position=position))
    return times[rows], numbers[rows]
