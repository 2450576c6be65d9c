"""Turns a grid, in which a value's row and column together give its date, into a table of dates and values.

`calendar_grid` uses it for years by months or quarters, and `hour_grid` for days by hours.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.axis.model import as_stamps
from xlforecast.files.layouts.cell_block import Block
from xlforecast.files.layouts.cell_kinds import Cells, Kind
from xlforecast.files.layouts.table import Table
from xlforecast.i18n import _


class GridCell(NamedTuple):
    """One value's date, and its line and column in the block. `series` names its series if the grid holds several."""

    series: str
    moment: datetime
    line: int
    column: int


def unfold_grid(block: Block, cells: list[GridCell]) -> Table | None:
    """Return a table with a record for each cell, or None if no cell holds a number.

    The records are sorted by series and then by date. Blank cells at the very start and end of the table are dropped.
    """
    order = {name: position for position, name in enumerate(dict.fromkeys(cell.series for cell in cells))}
    cells = sorted(cells, key=lambda cell: (order[cell.series], cell.moment))
    present = [index for index, cell in enumerate(cells) if block.filled[cell.line, cell.column]]
    if not any(block.numbers[cell.line, cell.column] for cell in cells):
        return None
    cells = cells[present[0] : present[-1] + 1]
    moments = [cell.moment for cell in cells]
    names, kinds = [_("date"), _("value")], [Kind.DATE, Kind.NUMBER]
    columns: list[Cells] = [moments, [block.rows[cell.line][cell.column] for cell in cells]]
    if len({cell.series for cell in cells}) > 1:
        names, kinds, columns = [_("series"), *names], [Kind.TEXT, *kinds], [[c.series for c in cells], *columns]

    def place(position: int) -> str:
        line, column = divmod(position, block.width)
        return _("cell {cell}", cell=block.area(line, line, column, column).address)

    positions = np.array([cell.line * block.width + cell.column for cell in cells])
    axis = Axis([kinds.index(Kind.DATE)], as_stamps(moments))
    return Table(names, columns, kinds, positions, place, [""] * len(names), axis=axis)
