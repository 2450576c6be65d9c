"""Carrying a reading of a file's first lines on to the million lines below them."""

from dataclasses import replace

import numpy as np

from xlforecast.cells.numbers import decimal_marks
from xlforecast.cells.values import is_missing
from xlforecast.files.formats.large_text import plain_columns, read_columns
from xlforecast.files.layouts import words
from xlforecast.files.layouts.axis import Axis, written
from xlforecast.files.layouts.block import Block
from xlforecast.files.layouts.choosing import candidates, refined
from xlforecast.files.layouts.kinds import Kind, rough_numbers
from xlforecast.files.layouts.long import label_columns
from xlforecast.files.layouts.stated_totals import check_totals
from xlforecast.files.layouts.table import Reading, Table
from xlforecast.files.notes import Notes, first_few
from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.i18n import _

# With more lines than this that are no records, the file is not plain, and is read cell by cell.
_MOST_ODD_LINES = 1000


def extended(head: Sheet, text: str, options: ReadOptions) -> Reading | None:
    """None unless the file is one plain table with a column of written dates."""
    found = candidates(head, options)
    if not found or not head.delimiter or head.delimiter == " ":
        return None
    block, reading = found[-1].block, found[-1].best
    sample, width = reading.table, len(head.rows[0])
    is_plain = all(other.is_title for other in found[:-1]) and len(sample.names) == width == block.width
    if not is_plain or not reading.times_down or reading.times_across or not all(sample.letters):
        return None
    if sample.axis is None or not _has_written_dates(sample) or np.ptp(sample.lines) + 1 != len(sample):
        return None

    marks = decimal_marks(cell for cells in sample.columns for cell in cells)
    mark = {"comma": ",", "point": "."}.get(options.decimal or "") or (marks.pop() if len(marks) == 1 else None)
    first = block.top + int(sample.lines[0])
    columns = read_columns(text, head.delimiter, first, plain_columns(sample.columns, mark), mark)  # type: ignore[arg-type]
    if columns is None:
        return None
    [time] = sample.axis.columns
    whole = Block([], np.empty((0, 0)), 0, 0)
    table = replace(
        sample,
        columns=list(columns),
        lines=first + np.arange(len(columns[0])),
        place=whole.place,
        axis=_whole_axis(sample.axis, written.read_column(time, columns[time], options.date_order)),
        notes=Notes(),
        area_of=lambda top, bottom: whole.area(top, bottom, 0, width - 1),
    )
    table.notes.take(sample.notes)
    if (records := _only_records(table, mark or ".")) is None:
        return None
    area = replace(reading.area, bottom=int(records.lines[-1]))
    return refined(Reading("columns", records, area, times_down=reading.times_down), options)


def _whole_axis(sample: Axis, whole: Axis) -> Axis:
    """The choice among several columns of dates was made on the first lines, and stands."""
    asks_for_column = sample.doubt and sample.doubt.option == "date_column"
    return replace(
        whole, others=sample.others, rivals=sample.rivals, doubt=sample.doubt if asks_for_column else whole.doubt
    )


def _has_written_dates(sample: Table) -> bool:
    assert sample.axis
    axis = sample.axis
    is_simple = len(axis.columns) == 1 and not (axis.fiscal_mark or axis.note) and axis.months_covered is None
    return is_simple and sample.kinds[axis.columns[0]] == Kind.DATE and bool(axis.is_dated.all())


def _only_records(table: Table, mark: str) -> Table | None:
    """Without empty lines, and totals that stand where a date should. None if anything else needs judging."""
    assert table.axis
    undated = np.flatnonzero(~table.axis.is_dated).tolist()
    if len(undated) > _MOST_ODD_LINES:
        return None
    summed = []
    for record in undated:
        cells = [column[record] for column in table.columns]
        if words.may_be_total(cells[table.axis.columns[0]]) or any(map(words.is_bare_total, cells)):
            summed.append(record)
        elif not all(map(is_missing, cells)):
            return None
    if summed:
        table.notes.note(_("Skipped as totals: {places}.", places=first_few(summed, table.place_of)))
        is_total = np.isin(np.arange(len(table)), summed)
        must_agree = np.zeros(len(table), bool)
        must_agree[summed] = [any(words.is_bare_sum(cells[record]) for cells in table.columns) for record in summed]
        numbers = [rough_numbers(table.cells(name), mark) for name in table.measures]
        check_totals(numbers, is_total, must_agree, table.place_of, table.notes)
    table = table.with_records(table.axis.is_dated) if undated else table
    labels = (label for name in label_columns(table) for label in table.labels(name)[1])
    return None if any(map(words.is_bare_total, labels)) else table
