"""Cells as xlwings delivers them."""

from xlforecast.cells.values import Cell, Rows

# COM carries error n as this plus n. xlwings knows only the seven oldest, and would pass the rest on as numbers.
_ERROR_BASE = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def from_excel(rows: Rows | None) -> Rows:
    if rows is None:
        return [[None]]
    return [[_number_or_error(cell) if type(cell) is int else cell for cell in row] for row in rows]


def _number_or_error(number: int) -> Cell:
    code = number - _ERROR_BASE
    return _ERRORS.get(code, "#VALUE!") if 2000 <= code < 2100 else number
