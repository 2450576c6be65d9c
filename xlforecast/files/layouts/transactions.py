"""Transactions: records such as order lines, which happen when they happen and must be gathered into periods."""

from dataclasses import replace

import numpy as np

from xlforecast.cells.values import is_missing
from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.kinds import Kind, rough_numbers
from xlforecast.files.layouts.long import SLIPS
from xlforecast.files.layouts.table import Reading, Table
from xlforecast.i18n import _
from xlforecast.methods.business_calendars import fit_calendar

_SAMPLE = 20_000


def offer(reading: Reading) -> Reading | None:
    """Its evidence is dates that repeat with no series to explain it, or that follow no calendar."""
    table = reading.table
    if table.axis is None or len(table.axis.distinct) < 2 or _is_series(table.axis):
        return None
    if (past := _without_future(table)) and past.axis and _is_series(past.axis):
        past.notes.note(_("The dates after the last value are off the calendar, and were skipped."))
        return replace(reading, table=past)
    return replace(reading, layout="transactions")


def _is_series(axis: Axis) -> bool:
    has_slips_at_most = axis.repeats <= max(1, SLIPS * len(axis.stamps))
    return has_slips_at_most and fit_calendar(axis.distinct[-_SAMPLE:].tolist()) is not None


def _without_future(table: Table) -> Table | None:
    """Excel's Forecast Sheet goes on from month ends with dates that are not, beside an empty column of values."""
    measures = (i for i, kind in enumerate(table.kinds) if kind == Kind.NUMBER and i not in table.time_columns)
    if (first := next(measures, None)) is None or not is_missing(table.columns[first][-1]):
        return None
    known = np.isfinite(rough_numbers(table.columns[first]))
    return table.with_records(np.logical_or.accumulate(known[::-1])[::-1]) if known.any() else None
