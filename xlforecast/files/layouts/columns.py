"""The usual layout: a row per record, and a column per variable. Any block can be read so."""

from xlforecast.files.layouts import records
from xlforecast.files.layouts.axis import find_axis
from xlforecast.files.layouts.block import Block
from xlforecast.files.layouts.table import Reading


def offer(block: Block, order: str | None) -> Reading | None:
    """Its evidence is the dates that run down a column."""
    axis = find_axis(block, order)
    lines = records.sort_lines(block, axis)
    if not len(lines.records):
        return None
    used = records.used_columns(block, lines, axis)
    table = records.as_table(block, lines, axis, used)
    times = len(table.axis.distinct) if table.axis else 0
    return Reading("columns", table, records.area_of(block, lines, used), times_down=times)
