"""Arrays of values, and applying a function of single values to each of their items."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple, TypeVar

from xlforecast import limits
from xlforecast.calculation.outcomes import CALC, Uncalculable, require
from xlforecast.calculation.scalars import Value
from xlforecast.cells.values import NA, CellError
from xlforecast.i18n import _

View = TypeVar("View")


class Array:
    """A rectangle of values, row by row. It is never changed once made.

    `items` may stop after any whole row, and every later item is then `rest`. So a whole column costs only as much as
    its filled part.
    """

    __slots__ = ("height", "items", "rest", "views", "width")

    def __init__(self, height: int, width: int, items: list[Value], rest: Value = None) -> None:
        self.height, self.width, self.items, self.rest = height, width, items, rest
        self.views: dict[object, Any] = {}

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Value]]) -> "Array":
        require(len(rows) and len(rows[0]), CALC)
        return cls(len(rows), len(rows[0]), list(chain.from_iterable(rows)))

    @classmethod
    def column(cls, items: Iterable[Value]) -> "Array":
        return cls.of_rows([[item] for item in items])

    @property
    def size(self) -> int:
        return self.height * self.width

    def padded(self, count: int) -> list[Value]:
        """Return the items, extended with `rest` to at least `count` of them."""
        if count <= len(self.items):
            return self.items
        check_size(count)
        return self.items + [self.rest] * (count - len(self.items))

    def every_item(self) -> list[Value]:
        return self.padded(self.height * self.width)

    def filled(self) -> list[Value]:
        """Return every item, though blanks at the end may be left out."""
        return self.items if self.rest is None else self.every_item()

    def rows(self) -> list[list[Value]]:
        items = self.every_item()
        return [items[start : start + self.width] for start in range(0, len(items), self.width)]

    def columns(self) -> list[list[Value]]:
        items = self.every_item()
        return [items[start :: self.width] for start in range(self.width)]

    def item(self, row: int, column: int) -> Value:
        place = row * self.width + column
        return self.items[place] if place < len(self.items) else self.rest

    def stretched_item(self, row: int, column: int) -> Value:
        """Return an item of the array as it fills a larger area: one row or column repeats, and the rest is #N/A."""
        row, column = row * (self.height > 1), column * (self.width > 1)
        return self.item(row, column) if row < self.height and column < self.width else NA

    def part(self, top: int, left: int, height: int, width: int) -> "Array":
        starts = range(top * self.width + left, min((top + height) * self.width, len(self.items)), self.width)
        return Array(height, width, [item for start in starts for item in self.items[start : start + width]], self.rest)

    def array(self) -> "Array":
        return self

    def view(self, make: Callable[["Array"], View]) -> View:
        """Return `make(self)`, such as an index of the array, computed once for all the formulas that need it."""
        if make not in self.views:
            self.views[make] = make(self)
        return self.views[make]


def check_size(count: int) -> None:
    if count > limits.RANGE_CELLS:
        raise Uncalculable(_("it works on an array of more than {limit} cells", limit=float(limits.RANGE_CELLS)))


def numbers_in(array: Array) -> list[float]:
    return [item for item in array.filled() if type(item) is float]


def first_error(array: Array) -> CellError | None:
    kinds = list(map(type, array.items))
    if CellError in kinds:
        return array.items[kinds.index(CellError)]
    return array.rest if type(array.rest) is CellError and len(array.items) < array.size else None


class Summary(NamedTuple):
    """What SUM, COUNT, AVERAGE, MIN and MAX need to know of some values."""

    total: float = 0.0
    last: float = 0.0
    numbers: int = 0
    least: float = float("inf")
    most: float = float("-inf")
    error: CellError | None = None

    def including(self, items: list[Value]) -> "Summary":
        numbers, error = [item for item in items if type(item) is float], self.error
        if error is None and len(numbers) < len(items) and CellError in set(map(type, items)):
            error = next(item for item in items if type(item) is CellError)
        if not numbers:
            return self._replace(error=error)
        least, most = min(self.least, min(numbers)), max(self.most, max(numbers))
        return Summary(sum(numbers, self.total), numbers[-1], self.numbers + len(numbers), least, most, error)


def item_by_item(function: Callable[..., Value], arguments: Sequence[Any], places: Iterable[int]) -> Array:
    """Call the function once for each item of the arrays at these places among its arguments."""
    arrays = {place: arguments[place] for place in places}
    height, width = max(a.height for a in arrays.values()), max(a.width for a in arrays.values())
    columns: list[Iterable[Any]] = [repeat(argument) for argument in arguments]
    if all(a.height == height and a.width == width for a in arrays.values()):
        count = max(len(array.items) for array in arrays.values())
        for place, array in arrays.items():
            columns[place] = array.padded(count)
        rests = (arrays[place].rest if place in arrays else argument for place, argument in enumerate(arguments))
        return Array(height, width, list(map(function, *columns)), function(*rests) if count < height * width else None)
    check_size(height * width)
    for place, array in arrays.items():
        columns[place] = [array.stretched_item(row, column) for row in range(height) for column in range(width)]
    return Array(height, width, list(map(function, *columns)))
