"""Reading a range of pairwise judgements for the analytic hierarchy process."""

from datetime import date

from xlforecast.cells.ranges import Range
from xlforecast.cells.tables import Matrix, read_matrix
from xlforecast.cells.values import Cell, is_blank


def as_typed(cell: Cell) -> Cell:
    """Restore a fraction such as 1/3 that the spreadsheet turned into a date, 3 January or 1 March."""
    if isinstance(cell, date) and 1 in (cell.day, cell.month) and cell.day * cell.month <= 9:
        return 1 / (cell.day * cell.month)
    return cell


def read_judgements(source: Range) -> Matrix:
    """Read a matrix of pairwise comparisons, without any spare blank rows and columns at its end."""
    rows = [[as_typed(cell) for cell in row] for row in source.rows]
    spare_rows = next((index for index, row in enumerate(reversed(rows)) if not all(map(is_blank, row))), 0)
    width = len(rows[0])
    spare_columns = next((index for index in range(width) if not all(is_blank(row[-1 - index]) for row in rows)), 0)
    spare = min(spare_rows, spare_columns)
    return read_matrix(Range(source.argument, [row[: width - spare] for row in rows[: len(rows) - spare]]))
