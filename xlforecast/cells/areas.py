"""References to rectangles of cells, in A1 notation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from xlforecast import limits
from xlforecast.cells.values import address, column_index
from xlforecast.errors import Refusal
from xlforecast.i18n import _

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[1-9][0-9]{0,6}"
_SHEET = r"(?:'(?:[^']|'')+'|[\w.]+)!"
AREA = rf"(?:{_SHEET})?(?:{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w(])"


@dataclass(frozen=True)
class Area:
    """A rectangle of cells. Rows and columns count from 0, and both ends are included."""

    sheet: str | None
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def address(self) -> str:
        first, last = address(self.top, self.left), address(self.bottom, self.right)
        return first if first == last else f"{first}:{last}"

    def positions(self) -> Iterator[tuple[int, int]]:
        return (
            (row, column) for row in range(self.top, self.bottom + 1) for column in range(self.left, self.right + 1)
        )


def sheet_prefix(sheet: str) -> str:
    if re.fullmatch(r"[^\W\d]{4,}\w*", sheet):
        return sheet + "!"
    return "'" + sheet.replace("'", "''") + "'!"


def parse_area(text: str) -> Area:
    if re.fullmatch(AREA, text.strip()):
        sheet, _mark, cells = text.strip().rpartition("!")
        columns = sorted(map(column_index, re.findall("[A-Za-z]+", cells))) or [0, limits.SHEET_COLUMNS - 1]
        rows = sorted(int(row) - 1 for row in re.findall("[0-9]+", cells)) or [0, limits.SHEET_ROWS - 1]
        if columns[-1] < limits.SHEET_COLUMNS and rows[-1] < limits.SHEET_ROWS:
            name = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
            return Area(name or None, rows[0], columns[0], rows[-1], columns[-1])
    raise Refusal(_('"{text}" is not an address. Write it like B2 or B2:D9.', text=text))
