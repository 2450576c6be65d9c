"""Reading ranges as a history of load."""

from collections import Counter
from datetime import datetime

import numpy as np

from xlforecast.cells import tables
from xlforecast.cells.dates import from_serial, is_date
from xlforecast.cells.ranges import Range, Series, is_name, item, read_numbers
from xlforecast.cells.values import is_missing
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, refuse_gaps
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.load import LoadHistory, load_history
from xlforecast.methods.timeline import Timeline, fit_timeline


def read_history(timestamps: Series, load: Series, drivers: Range | None, holidays: Range | None) -> LoadHistory:
    """Read the timestamps, load, drivers and holidays of a load forecast.

    Rows are counted from below each range's name. Timestamps, drivers and holiday flags may continue past the load.
    """
    lead, stop = load.lead, load.lead + len(load.values)
    if len(timestamps.cells) < stop:
        raise Refusal(_("timestamps: there are fewer of them than values of load. Select ranges for the same rows."))
    refuse_gaps(timestamps.cells[lead:stop], "timestamps", lead)
    moments = [from_serial(days) for days in timestamps.cells[lead:stop].tolist()]
    timeline, slots = _even(moments, lead)

    def on_timeline(column: Floats) -> Floats:
        """Lay a column on the timeline, with the mean for a repeated hour and NaN for a skipped one."""
        counts = np.bincount(slots)
        past = np.bincount(slots, column[: len(slots)]) / np.where(counts, counts, np.nan)
        return np.concatenate([past, column[len(slots) :]])

    values = on_timeline(load.values)
    known = np.flatnonzero(~np.isnan(values))
    table = None
    if drivers:
        given = tables.read_columns(drivers, load.across).cells[lead:]
        table = np.column_stack([on_timeline(column) for column in given.T]) if len(given) >= len(slots) else given
    days = _holidays(holidays, lead, moments, timeline) if holidays else DaysOff()
    return load_history(
        moments[0], timeline.seconds, np.interp(np.arange(len(values)), known, values[known]), table, days
    )


def _even(moments: list[datetime], lead: int) -> tuple[Timeline, np.ndarray]:
    counts = Counter(moments)
    fitted = fit_timeline(sorted(counts))
    if fitted is None:
        raise Refusal(_("timestamps: they are not evenly spaced. Give one for every hour or half hour."))
    timeline, positions = fitted
    slot_of = dict(zip(sorted(counts), positions, strict=True))
    slots = np.array([slot_of[moment] for moment in moments])
    skipped = set(timeline.skipped_by_clocks(slots))
    for index in np.flatnonzero(np.diff(slots) != 1) + 1:
        repeated = (
            slots[index] <= slots[index - 1]
            and counts[moments[index]] == 2
            and timeline.clocks_may_change(moments[index])
        )
        if not repeated and slots[index] - 1 not in skipped:
            raise Refusal(
                _(
                    "timestamps: item {position} does not follow the one before by one step. "
                    "Sort them, oldest first, and give each step one row.",
                    position=lead + int(index) + 1,
                )
            )
    return timeline, slots


def _holidays(source: Range, lead: int, moments: list[datetime], timeline: Timeline) -> DaysOff:
    """Read the days off from a list of dates, or from a flag of 0 or 1 beside each timestamp."""
    cells = source.line()
    given = [cell for cell in cells if not is_missing(cell)]
    if all(is_name(cell) and not is_date(cell) for cell in given):
        return DaysOff()
    if not all(cell in (0, 1, "0", "1") for cell in given[1:] or given):
        days = tables.read_date_series(source.rows, source.argument).cells
        return DaysOff(frozenset(from_serial(day).date() for day in days[~np.isnan(days)].tolist()))
    flags = read_numbers(
        [float(cell) if isinstance(cell, bool) else cell for cell in cells[is_name(cells[0]) :]], source.argument, item
    )[lead:]
    if len(flags) < len(moments):
        raise Refusal(_("holidays: give a list of dates, or a flag of 0 or 1 beside every timestamp."))
    every = moments + timeline.following(len(flags) - len(moments))
    pairs = zip(every, flags.tolist(), strict=True)
    return DaysOff.from_flags((moment.date(), flag == 1) for moment, flag in pairs if flag in (0, 1))
