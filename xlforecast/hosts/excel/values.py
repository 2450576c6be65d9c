"""Cells as Excel gives and takes them."""

from datetime import datetime, timedelta

from xlforecast.cells.values import Cell, CellError, Rows

# Excel turns a whole array into #VALUE! if one of its texts is longer.
LONGEST_TEXT = 255

# COM carries error n as this plus n. xlwings knows only the seven oldest, and would pass the rest on as numbers.
_COM_ERROR_BASE = -2146828288
_ERROR_NUMBERS = range(2000, 2100)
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
_HALF_SECOND = timedelta(milliseconds=500)


def error_name(number: int) -> str:
    return _ERRORS.get(number, "#VALUE!")


def from_excel(rows: Rows) -> Rows:
    return [[_mended(cell) if isinstance(cell, int | datetime) else cell for cell in row] for row in rows]


def _mended(cell: int | datetime) -> Cell:
    if isinstance(cell, datetime):
        # Adding 1/24 down a column drifts to 0:59:59.999, which Excel shows as 1:00:00.
        return (min(cell, datetime.max - _HALF_SECOND) + _HALF_SECOND).replace(microsecond=0)
    number = cell - _COM_ERROR_BASE
    return error_name(number) if number in _ERROR_NUMBERS else cell


def text_of(table: Rows) -> str:
    """Return the text in a table of one cell. An empty text arrives as a blank."""
    return table[0][0] or ""


def to_excel(rows: Rows) -> Rows:
    """Convert a function's result for Excel. Errors travel as their names, which VBA turns back into errors."""
    return [[_shown(cell) for cell in row] for row in rows]


def _shown(cell: Cell) -> Cell:
    if isinstance(cell, CellError):
        return cell.text
    if isinstance(cell, str):
        return shortened(cell, LONGEST_TEXT)
    return float(cell) if type(cell) is int else cell


def length_in_excel(text: str) -> int:
    """Return a text's length as Excel counts it: in UTF-16 units, of which an emoji takes two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def shortened(text: str, most: int) -> str:
    if length_in_excel(text) <= most:
        return text
    return text.encode("utf-16-le", "surrogatepass")[: 2 * (most - 1)].decode("utf-16-le", "ignore") + "…"
