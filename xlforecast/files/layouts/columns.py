"""The usual layout: a row per record, and a column per variable. Any block can be read so."""

from dataclasses import replace

from xlforecast.files.layouts import records
from xlforecast.files.layouts.axis import Axis, find_axis
from xlforecast.files.layouts.block import Block
from xlforecast.files.layouts.scenarios import with_scenario
from xlforecast.files.layouts.table import Reading, find_name
from xlforecast.files.sheet import ReadOptions


def offer(block: Block, options: ReadOptions) -> Reading | None:
    """Its evidence is the dates that run down a column."""
    reading, used = _reading(block, find_axis(block, options.date_order))
    if reading and options.date_column:
        table = reading.table
        name = find_name(options.date_column, table.names, table.letters)
        if name in table.names[: len(used)] and (
            axis := find_axis(block, options.date_order, used[table.names.index(name)])
        ):
            return _reading(block, replace(axis, others=(), rivals=()))[0]
    return reading


def _reading(block: Block, axis: Axis | None) -> tuple[Reading | None, list[int]]:
    """With the block's columns that the table has."""
    lines = records.sort_lines(block, axis)
    if not len(lines.records):
        return None, []
    used = records.used_columns(block, lines, axis)
    lone = records.lone_cells(block, lines, used, axis)
    used = [column for column in used if column not in lone]
    table = with_scenario(records.as_table(block, lines, axis, used), [])
    records.note_lone_cells(table, block, lone)
    times = len(table.axis.distinct) if table.axis else 0
    return Reading("columns", table, records.area_of(block, lines, used), times_down=times), used
