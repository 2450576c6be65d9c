"""A rectangle of a sheet that holds at most one table."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, Rows, column_letters, is_blank, quoted, transposed
from xlforecast.files.layouts.cell_kinds import Kind, kinds_of
from xlforecast.files.sheet import Sheet
from xlforecast.i18n import _


def per_line(mask: np.ndarray) -> np.ndarray:
    """Which lines of a block's mask have any cell that is true."""
    return np.asarray(mask.any(axis=1))


def per_column(mask: np.ndarray) -> np.ndarray:
    return np.asarray(mask.any(axis=0))


@dataclass(frozen=True, eq=False)
class Block:
    """Its lines are the sheet's rows, or the sheet's columns once it is turned. `top` counts lines."""

    rows: Rows
    kinds: np.ndarray
    top: int
    left: int
    is_turned: bool = False

    @classmethod
    def of(cls, sheet: Sheet) -> "Block":
        return cls(sheet.rows, kinds_of(sheet.rows), sheet.top, sheet.left)

    @property
    def height(self) -> int:
        return self.kinds.shape[0]

    @property
    def width(self) -> int:
        return self.kinds.shape[1]

    @cached_property
    def columns(self) -> Rows:
        return transposed(self.rows)

    @cached_property
    def filled(self) -> np.ndarray:
        return self.kinds != Kind.BLANK

    @cached_property
    def values(self) -> np.ndarray:
        return self.kinds >= Kind.NUMBER

    @cached_property
    def numbers(self) -> np.ndarray:
        return self.kinds == Kind.NUMBER

    @cached_property
    def texts(self) -> np.ndarray:
        return self.kinds == Kind.TEXT

    def turned(self) -> "Block":
        return Block(self.columns, self.kinds.T, self.left, self.top, not self.is_turned)

    def lines(self, start: int, stop: int) -> "Block":
        return replace(self, rows=self.rows[start:stop], kinds=self.kinds[start:stop], top=self.top + start)

    def strip(self, start: int, stop: int) -> "Block":
        rows = [row[start:stop] for row in self.rows]
        return replace(self, rows=rows, kinds=self.kinds[:, start:stop], left=self.left + start)

    def area(self, first_line: int, last_line: int, first_column: int, last_column: int) -> Area:
        lines = self.top + int(first_line), self.top + int(last_line)
        columns = self.left + int(first_column), self.left + int(last_column)
        (top, bottom), (left, right) = (columns, lines) if self.is_turned else (lines, columns)
        return Area(None, top, left, bottom, right)

    @property
    def filled_area(self) -> Area:
        lines, columns = np.flatnonzero(self.filled.any(axis=1)), np.flatnonzero(self.filled.any(axis=0))
        return self.area(lines[0], lines[-1], columns[0], columns[-1])

    def place(self, line: int) -> str:
        if self.is_turned:
            return _("column {column}", column=column_letters(self.top + int(line)))
        return _("row {row}", row=self.top + int(line) + 1)

    def first_cell(self, line: int) -> Cell:
        return next((cell for cell in self.rows[line] if not is_blank(cell)), None)

    def quote(self, line: int) -> str:
        """A line's place, and how it begins."""
        return f"{self.place(line)} ({quoted(self.first_cell(line))})"

    def letter(self, column: int) -> str:
        return "" if self.is_turned else column_letters(self.left + column)
