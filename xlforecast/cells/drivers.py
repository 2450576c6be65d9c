"""Reading a range of drivers, which stands beside a series and continues past its end."""

import numpy as np

from xlforecast.cells import tables
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.scalars import known_word
from xlforecast.cells.values import Cell
from xlforecast.methods.checks import Floats


def read_drivers(values: Series, drivers: Range) -> tuple[list[str], Floats]:
    """Return the drivers' names, and their values with a row for each step from the series' first value."""
    flagged = Range(drivers.argument, [[_flag_as_number(cell) for cell in row] for row in drivers.rows])
    columns = tables.read_columns(flagged, tables.factors_lie_across(values, drivers))
    return columns.names, with_blank_flags_as_zero(columns.cells[values.lead :])


def _flag_as_number(cell: Cell) -> Cell:
    word = known_word(cell, ("true", "false")) if isinstance(cell, bool | str) else None
    return cell if word is None else float(word == "true")


def with_blank_flags_as_zero(table: Floats) -> Floats:
    """Replace blanks by 0 in each column that holds only ones and blanks, since such a column flags events."""
    is_marks = ((table == 1) | np.isnan(table)).all(axis=0) & (table == 1).any(axis=0)
    return np.where(is_marks, np.nan_to_num(table), table)
