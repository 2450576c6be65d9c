"""Ranges as series and tables of numbers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property

import numpy as np

from xlforecast import limits
from xlforecast.cells.numbers import AmbiguousNumber, decimal_marks, is_number, read_number
from xlforecast.cells.values import Cell, Rows, error_text, is_blank, is_missing, label, quoted, serial_number
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, no_numbers, refuse_gaps

# A range of this many cells in length is taken for a whole column or row, whose blank end is not part of the data.
WHOLE_LINE = limits.SHEET_COLUMNS


@dataclass(frozen=True)
class Range:
    """An argument's cells, as a rectangle."""

    argument: str
    rows: Rows

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def line(self) -> list[Cell]:
        """Return the cells of a single column or row, and refuse a table."""
        if min(self.shape) > 1:
            raise Refusal(_("{name}: this is a table. Select one column or one row.", name=self.argument))
        return self.rows[0] if len(self.rows) == 1 else [row[0] for row in self.rows]


def read_range(value: object, argument: str) -> Range:
    if hasattr(value, "to_numpy") and hasattr(value, "isna"):
        value = _pandas_rows(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    given = value if isinstance(value, list | tuple | range) else [value]
    rows = [row if type(row) is list else _as_row(row) for row in given] or [[None]]
    if len(rows) >= WHOLE_LINE:
        while len(rows) > 1 and all(map(is_blank, rows[-1])):
            rows.pop()
    widths = set(map(len, rows))
    width = max(1, *widths)
    if width >= WHOLE_LINE:
        width = max(1, *map(_used_length, rows))
    if len(rows) * width > limits.RANGE_CELLS:
        raise Refusal(
            _(
                "{name}: the range has more than {limit} cells. Select less.",
                name=argument,
                limit=float(limits.RANGE_CELLS),
            )
        )
    if widths != {width}:
        rows = [row[:width] + [None] * (width - len(row)) for row in rows]
    _pass_on_refusal(rows)
    return Range(argument, rows)


def _as_row(row: object) -> list[Cell]:
    return list(row) if isinstance(row, tuple | list | np.ndarray) else [row]


def _used_length(cells: Sequence[Cell]) -> int:
    return next((index + 1 for index in reversed(range(len(cells))) if not is_blank(cells[index])), 0)


def _pandas_rows(frame: Cell) -> Rows:
    table = frame.to_frame() if frame.ndim == 1 else frame
    rows = np.where(table.isna(), np.array(None), table.to_numpy(dtype=object)).tolist()
    return [list(table.columns), *rows] if all(map(is_name, table.columns)) else rows


def _pass_on_refusal(rows: Rows) -> None:
    """If the rows are another function's refusal, raise it again with the same reason."""
    if len(rows) == 2 and len(rows[0]) == 1 and error_text(rows[0][0]) and is_name(rows[1][0]):
        raise Refusal(rows[1][0])


def is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and not (is_blank(cell) or error_text(cell) or is_number(cell))


def plain_numbers(cells: Sequence[Cell]) -> Floats | None:
    """Convert cells quickly if they hold only numbers and blanks, and otherwise return None."""
    if set(map(type, cells)) <= {float, int, type(None)}:
        with suppress(OverflowError):
            return np.fromiter(cells, float, len(cells))
    return None


def read_numbers(cells: Sequence[Cell], argument: str, place: Callable[[int], str], dates: bool = False) -> Floats:
    """Read one number from each cell, with NaN where it is missing.

    `place` turns a cell's index into the words for its position in a message.
    """
    if (plain := plain_numbers(cells)) is not None:
        return plain
    marks = decimal_marks(cells)
    numbers = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            number = read_number(cell, marks)
        except AmbiguousNumber:
            raise Refusal(
                _(
                    '{name}: {place} is the text "{text}", which could have a decimal mark or a thousands separator. '
                    "Enter it as a number.",
                    name=argument,
                    place=place(index),
                    text=quoted(cell),
                )
            ) from None
        if number is not None:
            numbers[index] = number
        elif dates and isinstance(cell, date | time | timedelta):
            numbers[index] = serial_number(cell)
        elif not is_missing(cell):
            raise not_a_number(argument, place(index), cell)
    return numbers


def not_a_number(argument: str, place: str, cell: Cell) -> Refusal:
    return Refusal(
        _("{name}: {place} is {what}. Enter a number there.", name=argument, place=place, what=describe(cell))
    )


def describe(cell: Cell) -> str:
    """Say in words what a cell holds instead of a number, for a message."""
    if is_blank(cell):
        return _("blank")
    if error := error_text(cell):
        return _("the error {error}", error=error)
    if isinstance(cell, bool | np.bool_):
        return _("TRUE or FALSE")
    if isinstance(cell, date | time | timedelta):
        return _("a date or time")
    return _('the text "{text}"', text=quoted(cell))


def item(index: int) -> str:
    return _("item {position}", position=index + 1)


@dataclass(frozen=True)
class Series:
    """A column or row of numbers. `cells` has one entry per cell below the name, NaN where it is missing."""

    argument: str
    name: str | None
    top: int
    cells: Floats
    across: bool

    @cached_property
    def _known(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.cells))

    @property
    def lead(self) -> int:
        """The number of missing cells before the first number."""
        return int(self._known[0])

    @property
    def values(self) -> Floats:
        """The cells from the first number to the last."""
        return self.cells[self.lead : self._known[-1] + 1]


def read_observations(value: object, argument: str) -> Series:
    """Read a column or a row as a series that may have gaps."""
    source = read_range(value, argument)
    cells = source.line()
    first = next((index for index, cell in enumerate(cells) if not is_missing(cell)), 0)
    top = first + 1 if is_name(cells[first]) and not any(map(error_text, cells[:first])) else 0
    numbers = read_numbers(cells[top:], argument, item)
    if np.isnan(numbers).all():
        raise no_numbers(argument)
    return Series(argument, label(cells[first]) if top else None, top, numbers, across=source.shape[1] > 1)


def read_series(value: object, argument: str) -> Series:
    """Read a column or a row as a time series, and refuse it if it has a gap."""
    series = read_observations(value, argument)
    refuse_gaps(series.values, argument, series.lead)
    return series
