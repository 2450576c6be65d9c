"""What a cell can hold, and how cells are addressed."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import Any

Cell = Any
Rows = list[list[Cell]]

EPOCH = datetime(1899, 12, 30)

_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!")
_RUSSIAN_ERRORS = ("#ПУСТО!", "#ДЕЛ/0!", "#ЗНАЧ!", "#ССЫЛКА!", "#ИМЯ?", "#ЧИСЛО!", "#Н/Д", "#ПЕРЕНОС!", "#ВЫЧИСЛ!")
_ERROR_SPELLINGS = dict(zip(_ERRORS + _RUSSIAN_ERRORS, _ERRORS * 2, strict=True))


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error value. Its `str()` is its text, such as `#N/A`."""

    text: str

    def __str__(self) -> str:
        return self.text


NA = CellError("#N/A")


def error_text(cell: Cell) -> str | None:
    if isinstance(cell, CellError):
        return cell.text
    return _ERROR_SPELLINGS.get(cell.strip()) if isinstance(cell, str) else None


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: Cell) -> bool:
    """Tell whether a cell is blank, #N/A, or NaN from Python."""
    return is_blank(cell) or (isinstance(cell, float) and cell != cell) or error_text(cell) == NA.text


def is_moment(cell: object) -> bool:
    """Tell whether a cell holds a date, a time or a duration."""
    return isinstance(cell, date | time | timedelta)


def serial_number(moment: date | time | timedelta) -> float:
    """Return a date or a time as a spreadsheet's serial number, in days."""
    if isinstance(moment, time):
        moment = datetime.combine(EPOCH, moment)
    if isinstance(moment, date):
        exact = moment.replace(tzinfo=None) if isinstance(moment, datetime) else datetime.combine(moment, time())
        moment = exact - EPOCH
    return moment / timedelta(days=1)


def label(cell: Cell) -> str:
    """Return a cell's content as a name: a whole number has no decimals, and a date has no time of midnight."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return "" if cell is None else " ".join(str(cell).split())


def quoted(cell: Cell) -> str:
    """Return a cell's text for a message, cut short if it is long."""
    text = label(cell)
    return text if len(text) <= 40 else text[:39] + "…"


def transposed(rows: Rows) -> Rows:
    """Turn rows of equal length into columns. Slicing is several times quicker than `zip` for a long table."""
    cells, width = list(chain.from_iterable(rows)), len(rows[0]) if rows else 0
    assert len(cells) == width * len(rows)
    return [cells[column::width] for column in range(width)]


def column_letters(index: int) -> str:
    """Return a column's letters, such as A for 0 and AA for 26."""
    quotient, remainder = divmod(index, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def address(row: int, column: int) -> str:
    """Return a cell's address, such as A1 for row 0 and column 0."""
    return f"{column_letters(column)}{row + 1}"
