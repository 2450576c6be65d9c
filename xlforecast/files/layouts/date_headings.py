"""A journal in which a date or a month stands on a line of its own, above the records that it dates."""

from dataclasses import replace

import numpy as np

from xlforecast.cells.dates import is_date
from xlforecast.cells.values import Cell
from xlforecast.files.layouts.axis.model import filled_down
from xlforecast.files.layouts.cell_block import Block, per_line
from xlforecast.files.layouts.cell_kinds import Kind
from xlforecast.files.layouts.finding_blocks import FEWEST_DATES
from xlforecast.i18n import _

# The headings must date this share of the lines with numbers. A column that does so by itself needs no headings.
_SHARE_DATED = 0.9


def as_column(block: Block) -> Block | None:
    """Return the block with its headings moved into a last column, beside each record. None if it has no such lines."""
    is_date_cell, has_numbers = block.kinds == Kind.DATE, per_line(block.numbers)
    is_heading = (block.filled.sum(axis=1) == 1) & per_line(is_date_cell)
    is_heading &= np.append(has_numbers[1:], False)
    headings = {line: block.first_cell(line) for line in np.flatnonzero(is_heading).tolist()}
    if len(headings) < FEWEST_DATES or not all(map(is_date, headings.values())):
        return None
    above = filled_down(is_heading)
    is_record, needed = has_numbers & is_heading[above], _SHARE_DATED * has_numbers.sum()
    if is_record.sum() < needed or is_date_cell[has_numbers].sum(axis=0).max() >= needed:
        return None
    dates: list[Cell] = [headings[above[line]] if is_record[line] else None for line in range(block.height)]
    kinds = np.column_stack([block.kinds, np.where(is_record, Kind.DATE, Kind.BLANK).astype(np.int8)])
    kinds[is_heading] = Kind.BLANK
    for header in np.flatnonzero(block.texts[: min(headings)].sum(axis=1) > 1)[-1:].tolist():
        dates[header], kinds[header, -1] = _("date above"), Kind.TEXT
    blank: list[Cell] = [None] * block.width
    rows = [[*(blank if is_heading[line] else row), dates[line]] for line, row in enumerate(block.rows)]
    return replace(block, rows=rows, kinds=kinds)
