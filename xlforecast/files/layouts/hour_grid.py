"""A grid of days by hours, as meters and grid operators give load, read as one series."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from xlforecast.cells.values import Cell, label
from xlforecast.files.layouts.axis import find_axis
from xlforecast.files.layouts.axis.clock import clock_seconds
from xlforecast.files.layouts.cell_block import Block
from xlforecast.files.layouts.grids import GridCell, unfold_grid
from xlforecast.files.layouts.table import Reading
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _
from xlforecast.methods.timeline import DAY

_PARTS_OF_DAY = (24, 48, 96)
_HEADER_DEPTH = 50
_LONGEST_SIDE = 150
_NUMBERED = re.compile(r"(?:h|he|hr|hour|час|ч)?[ _.]?(\d\d?)(?: ?[-–] ?\d\d?)? ?(?:h|ч|час)?\.?", re.IGNORECASE)


def offer(block: Block, options: ReadOptions) -> Reading | None:
    """Its evidence is a whole day's hours on one side, and a date for each line on the other."""
    order = options.date_order
    return _days_down(block, order) or (_days_down(block.turned(), order) if block.height <= _LONGEST_SIDE else None)


def _hour_columns(cells: list[Cell]) -> list[int]:
    """The columns that divide a day evenly, by the clock or by number. The first begins at midnight."""
    clocks = {index: seconds for index, cell in enumerate(cells) if np.isfinite(seconds := clock_seconds(cell))}
    numbers = {index: int(found[1]) for index, cell in enumerate(cells) if (found := _NUMBERED.fullmatch(label(cell)))}
    if len(clocks) in _PARTS_OF_DAY:
        step, times = DAY / len(clocks), list(clocks.values())
        if times[0] in (0, step) and (np.diff(times) % DAY == step).all():
            return list(clocks)
    counted = list(numbers.values())
    is_whole_day = len(counted) in _PARTS_OF_DAY and counted[0] in (0, 1) and (np.diff(counted) == 1).all()
    return list(numbers) if is_whole_day else []


def _days_down(block: Block, order: str | None) -> Reading | None:
    if block.width < min(_PARTS_OF_DAY):
        return None
    for header in range(min(block.height, _HEADER_DEPTH)):
        hours = _hour_columns(block.rows[header])
        axis = find_axis(block.strip(0, hours[0] + 1), order) if hours and hours[0] else None
        if axis is None or axis.repeats or np.diff(axis.distinct).min() != np.timedelta64(1, "D"):
            continue
        step = timedelta(days=1) / len(hours)
        days = {line: day for line, day in enumerate(axis.moments) if day and line > header}
        cells = [
            GridCell("", day + part * step, line, column)
            for line, day in days.items()
            for part, column in enumerate(hours)
        ]
        if (table := unfold_grid(block, cells)) and table.axis:
            table.axis = replace(table.axis, doubt=axis.doubt)
            table.notes.note(_("A grid of days by hours was read as one series; cells around it were skipped."))
            down, across = len(axis.distinct), len(hours)
            area = block.area(header, max(days), min(axis.columns), hours[-1])
            return Reading("hour_grid", table, area, *((across, down) if block.is_turned else (down, across)))
    return None
