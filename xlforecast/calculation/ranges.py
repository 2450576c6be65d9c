"""References as values: what OFFSET gives and what SUM takes. No cell is read until a function asks for it."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from xlforecast.calculation.arrays import Array, Summary
from xlforecast.calculation.book import ROW_STEP, SHEET_STEP, Book, Box, place_of
from xlforecast.calculation.outcomes import CALC, VALUE, ErrorResult, Uncalculable
from xlforecast.calculation.scalars import Value, not_error
from xlforecast.i18n import _


class Cells(Protocol):
    """The engine, as a formula sees it."""

    book: Book

    def read(self, key: int) -> Value: ...

    def block(self, box: Box) -> Array: ...

    def known_block(self, box: Box) -> Array | None: ...

    def summary(self, box: Box) -> Summary: ...

    def contents(self, box: Box) -> list[Value]: ...

    def pick(self, box: Box, places: Sequence[int]) -> list[Value]: ...

    def filled_height(self, box: Box) -> int: ...


class Range:
    __slots__ = ("box", "cells", "height", "width")

    def __init__(self, cells: Cells, box: Box) -> None:
        self.cells, self.box = cells, box
        self.height, self.width = box[3] - box[1] + 1, box[4] - box[2] + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    def key(self, row: int = 0, column: int = 0) -> int:
        return self.box[0] * SHEET_STEP + (self.box[1] + row) * ROW_STEP + self.box[2] + column

    def item(self, row: int, column: int) -> Value:
        return self.cells.read(self.key(row, column))

    def part(self, top: int, left: int, height: int, width: int) -> "Range":
        top, left = self.box[1] + top, self.box[2] + left
        return Range(self.cells, Box(self.box[0], top, left, top + height - 1, left + width - 1))

    def array(self) -> Array:
        return self.cells.block(self.box)


class Union(list[Range]):
    """Several ranges: (A1:A3,C1:C3), or the same cells on a run of sheets."""


class RangeArray(Array):
    """An array whose items are ranges, as OFFSET and INDIRECT give when an argument is an array."""


class Lambda:
    def __init__(self, call: Callable[[Sequence[Any]], Any]) -> None:
        self.call = call


Grid = Range | Array


def as_grid(value: Any) -> Grid:
    """Return a range or an array as it is, and a single value as an array of one item."""
    kind = type(value)
    if kind is Range or kind is Array:
        return value
    return Array(1, 1, [not_error(whole_value(value))])


def as_array(value: Any) -> Array:
    if type(value) is Union:
        raise ErrorResult(VALUE)
    return as_grid(value).array()


def whole_value(value: Any) -> Value:
    """Read a reference as an array formula does: as one value, or as an `Array` of several."""
    kind = type(value)
    if kind is Range:
        return value.item(0, 0) if value.height == 1 == value.width else value.array()
    if kind is Array:
        return value.item(0, 0) if value.height == 1 == value.width else value
    if kind is RangeArray:
        raise Uncalculable(_("it gives an array of references to a function that is not known to take one"))
    return VALUE if kind is Union else CALC if kind is Lambda else value


def intersected_value(value: Any, at: int) -> Value:
    """Read a reference as a plain formula does: as the cell in the formula's own row or column."""
    if type(value) is not Range:
        return whole_value(value)
    cell = intersection(value, at)
    return VALUE if cell is None else cell.item(0, 0)


def intersection(cells: Range, at: int) -> Range | None:
    if cells.height == 1 == cells.width:
        return cells
    _sheet, row, column = place_of(at)
    down, across = (row - cells.box.top) * (cells.height > 1), (column - cells.box.left) * (cells.width > 1)
    return cells.part(down, across, 1, 1) if 0 <= down < cells.height and 0 <= across < cells.width else None


def require_open(grid: Grid) -> None:
    """Fail if a range is in another workbook.

    Some functions give a result in Excel while that workbook is open, and #VALUE! once it is closed.
    """
    if isinstance(grid, Range) and grid.box.sheet >= grid.cells.book.own_sheet_count:
        raise Uncalculable(_("its result depends on whether another workbook is open"), "link")


def first_value(value: Any) -> Value:
    """Return the first item of a range or an array, which stands for it inside another array."""
    return value.item(0, 0) if type(value) is Range or type(value) is Array else whole_value(value)
