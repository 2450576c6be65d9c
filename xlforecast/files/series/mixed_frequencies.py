"""Series with dates of their own, on one sheet or several, brought onto one timeline."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from xlforecast.cells.areas import sheet_prefix
from xlforecast.cells.values import serial_number
from xlforecast.errors import Refusal
from xlforecast.files.layouts.axis.written import read_column
from xlforecast.files.layouts.contents import is_contents
from xlforecast.files.layouts.kinds import Kind
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.placement import uneven_dates
from xlforecast.files.source import Source
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.timeline import Timeline, month_index, month_start, nearest_timeline


@dataclass(frozen=True)
class Aligned:
    """`spacing` is how many steps lie between a series' real observations: above 1, it was interpolated."""

    target: str
    columns: dict[str, Floats]
    spacing: dict[str, int]
    timeline: Timeline | None

    def series(self, name: str) -> TimeSeries:
        return TimeSeries(name, self.columns[name], self.timeline)


def read_aligned(source: Source, target: str | None) -> Aligned:
    """Every series at the target's frequency, over the span that all of them cover."""
    datasets = _dated_tables(source) or [source.dataset(target, explains=True)]
    main = datasets[0]
    holder = next((data for data in datasets if target in data.table.names), main)
    holder.explains = True
    name = holder.target(target)
    if main.dates is None:
        names, timeline = list(dict.fromkeys([*main.measured, name])), None
        columns = dict(zip(names, main.in_time(names)[0].T, strict=True))
    else:
        observed = {column: _observations(data, column) for data in reversed(datasets) for column in data.measured}
        # A target that the user names may be no measure of the table's, such as a count.
        observed = observed if name in observed else {name: _observations(holder, name)} | observed
        if not (fitted := nearest_timeline(list(observed[name]))):
            assert holder.dates
            raise uneven_dates(holder.dates, source.options)
        timeline, columns = fitted[0], {}
        for column in dict.fromkeys([*(column for data in datasets for column in data.measured), name]):
            columns[column], averaged = _on_timeline(observed[column], timeline)
            if averaged:
                main.note(_('"{name}" is more frequent than the target, and was averaged.', name=column))
    spacing = {column: _spacing(values) for column, values in columns.items()}
    if interpolated := [column for column in columns if spacing[column] > 1]:
        main.warn(_("Interpolated linearly: {names}.", names=listed(interpolated)))
    if blank := [column for column in columns if spacing[column] == 1 and (_gaps(columns[column]) > 1).any()]:
        main.warn(_("A missing value was taken to equal the one before it, in: {names}.", names=listed(blank)))
    columns = {column: _filled(values, spacing[column]) for column, values in columns.items()}
    shared = np.flatnonzero(~np.isnan(list(columns.values())).any(axis=0))
    if not len(shared):
        raise Refusal(_("The columns have no period in common. Check their dates and their numbers."))
    if len(shared) < len(columns[name]):
        main.warn(_("Only the records for which every column has begun and none has ended were used."))
    span = slice(shared[0], shared[-1] + 1)
    return Aligned(
        name, {column: values[span] for column, values in columns.items()}, spacing, timeline and timeline.part(span)
    )


def _gaps(values: Floats) -> np.ndarray:
    return np.diff(np.flatnonzero(~np.isnan(values)))


def _spacing(values: Floats) -> int:
    """The usual gap, at its longest: months differ in days. One half as long again is a missing value."""
    gaps = _gaps(values)
    return int(gaps[gaps < 1.5 * np.quantile(gaps, 0.5, method="lower")].max()) if len(gaps) else 1


def _filled(values: Floats, spacing: int) -> Floats:
    """A rarer series is interpolated. An odd blank repeats the value before it, which borrows nothing from later."""
    known, steps = np.flatnonzero(~np.isnan(values)), np.arange(len(values))
    if len(known) < 2:
        return values
    between = np.interp(steps, known, values[known], np.nan, np.nan)
    previous = values[known[np.maximum(np.searchsorted(known, steps, "right") - 1, 0)]]
    return between if spacing > 1 else np.where(np.isnan(between), np.nan, previous)


def _dated_tables(source: Source) -> list[Dataset]:
    """Every table with dates of its own, if there are several and the user has not narrowed the data down."""
    options = source.options
    if options.range or options.by or options.where or options.dates == "ignore" or source.is_large_text:
        return []
    if source.joins_sheets or options.date_column:
        return []
    # The choice of a sheet is nothing to warn of when all are used.
    home = source.named(source.with_options(options).main_sheet().name)
    at_home = source.tables(home)
    if not at_home or not max(at_home, key=lambda table: table.weight).best.is_dated:
        return []
    others = [sheet for sheet in source.sheets if sheet is not home and not (sheet.hidden or options.sheet)]
    found = [(home, table) for table in at_home]
    found += [(sheet, table) for sheet in others if not is_contents(sheet, [home]) for table in source.tables(sheet)]
    dated = [(sheet, table) for sheet, table in found if table.best.is_dated and table.weight and not table.is_title]
    if len(dated) < 2:
        return []
    places = [sheet_prefix(sheet.name) + table.best.area.address for sheet, table in dated]
    source.notes.note(*(note for sheet, _table in dated for note in sheet.notes))
    source.notes.note(_("These tables were read together: {places}.", places=listed(places)))
    return [source.records(table.best, sheet.delimiter) for sheet, table in dated]


def _observations(data: Dataset, name: str) -> dict[datetime, float]:
    """A column's values by the dates in the nearest date column on its left."""
    assert data.dates
    if data.dates.repeats:
        data.refuse_unless_one_series()
    index = data.table.names.index(name)
    own = [i for i in range(index) if data.table.kinds[i] == Kind.DATE and i not in data.dates.columns]
    axis = read_column(own[-1], data.table.columns[own[-1]], data.options.dates) if own else data.dates
    if axis.doubt:
        raise axis.doubt
    moments = axis.moments if axis.is_dated.any() else data.dates.moments
    found: dict[datetime, float] = {}
    for record, (moment, value) in enumerate(zip(moments, data.numbers(name), strict=True)):
        if not np.isnan(value):
            if moment is None or moment in found:
                raise Refusal(
                    _(
                        '"{name}", {place}: the date is missing or repeated. Give each value its own date.',
                        name=name,
                        place=data.place(record),
                    )
                )
            found[moment] = value
    return dict(sorted(found.items()))


def _on_timeline(observed: dict[datetime, float], timeline: Timeline) -> tuple[Floats, bool]:
    """The mean of the observations in each step, and whether any step had several."""
    starts = [*timeline.moments, *timeline.following(1)]
    if timeline.unit == "month":
        starts = [month_start(month_index(moment) // timeline.step * timeline.step) for moment in starts]
    slots = np.searchsorted(list(map(serial_number, starts)), list(map(serial_number, observed)), "right") - 1
    inside, count = (slots >= 0) & (slots < len(timeline.moments)), len(timeline.moments)
    counts = np.bincount(slots[inside], minlength=count)
    sums = np.bincount(slots[inside], np.array(list(observed.values()))[inside], count)
    return sums / np.where(counts, counts, np.nan), bool(counts.max() > 1)
