"""Functions that are added to Excel's: xlforecast's own, and random numbers where a caller wants them drawn."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from xlforecast.calculation.arrays import Array, check_size
from xlforecast.calculation.conventions import days_after_1900, moment_of
from xlforecast.calculation.number_formats import shows_date
from xlforecast.calculation.outcomes import VALUE, require
from xlforecast.calculation.ranges import Range, whole_value
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import Function, as_result
from xlforecast.cells.values import Cell, Rows, is_moment, serial_number
from xlforecast.limits import SHEET_COLUMNS, SHEET_ROWS

_LAST_DATE = 2_900_000


@dataclass(frozen=True)
class Extension:
    """Functions to add to the engine, which take and return rows of cells.

    `rewrite` changes each formula so that it calls them by their plain names.
    """

    functions: Mapping[str, Callable[..., Rows]] = field(default_factory=dict)
    rewrite: Callable[[str], str] | None = None

    def declared(self) -> dict[str, Function]:
        return {name: Function(name, "*R", _on_rows(function)) for name, function in self.functions.items()}


def _on_rows(function: Callable[..., Rows]) -> Callable[..., Array]:
    def call(*arguments: Any) -> Array:
        rows = function(*map(as_rows, arguments))
        return Array.of_rows([list(map(_as_value, row)) for row in rows])

    return call


def _as_value(cell: Cell) -> Value:
    return serial_number(cell) - days_after_1900() if is_moment(cell) else as_result(cell)


def as_rows(argument: Any) -> Rows:
    """Convert an argument to rows as Excel passes them: with dates as dates, and a whole column cut at its data."""
    if type(argument) is not Range:
        value = whole_value(argument)
        return value.rows() if type(value) is Array else [[value]]
    array, formats = argument.array(), argument.cells.book.formats
    height = max(len(array.items) // array.width, 1) if array.height == SHEET_ROWS else array.height
    rows = array.part(0, 0, height, array.width).rows()
    if array.width == SHEET_COLUMNS:
        width = max((place + 1 for row in rows for place, item in enumerate(row) if item is not None), default=1)
        rows = [row[:width] for row in rows]
    for down, row in enumerate(rows if formats else ()):
        for across, item in enumerate(row):
            is_day = type(item) is float and 1 <= item < _LAST_DATE
            if is_day and (code := formats.get(argument.key(down, across))) and _shows_day(code):
                row[across] = moment_of(item)
    return rows


def _shows_day(code: str) -> bool:
    return shows_date(code) and any(letter in code.lower() for letter in "dy")


def random_functions(seed: int) -> dict[str, Function]:
    """Return RAND, RANDBETWEEN and RANDARRAY, drawing from this seed.

    An engine without them reports their cells as failures, since no one value of theirs is the right one.
    """
    draws = random.Random(seed)

    def between(lowest: float, highest: float) -> int:
        require(math.ceil(lowest) <= math.floor(highest))
        return draws.randint(math.ceil(lowest), math.floor(highest))

    def array(height: int = 1, width: int = 1, low: float = 0.0, high: float = 1.0, is_whole: bool = False) -> Array:
        require(height >= 1 and width >= 1 and low <= high, VALUE)
        check_size(height * width)
        draw = between if is_whole else draws.uniform
        return Array(height, width, [float(draw(low, high)) for _item in range(height * width)])

    return {
        "RAND": Function("RAND", "", lambda: draws.random()),
        "RANDBETWEEN": Function("RANDBETWEEN", "nn", between),
        "RANDARRAY": Function("RANDARRAY", "i?i?n?n?b", array),
    }
