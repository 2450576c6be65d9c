"""Sums, counts and extremes, and the rules by which such functions gather their numbers.

In a range or an array only numbers count. An argument that is typed in may also be a truth value or a number as text.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array, Summary, first_error, numbers_in
from xlforecast.calculation.dependencies import functions_called
from xlforecast.calculation.outcomes import DIV0, VALUE, ErrorResult, require
from xlforecast.calculation.ranges import Grid, Range, Union, whole_value
from xlforecast.calculation.scalars import Value, cancelled, not_error, to_number
from xlforecast.calculation.signatures import LIBRARY, function
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import NA, CellError
from xlforecast.limits import SHEET_ROWS

# SUBTOTAL and AGGREGATE number the functions that they apply in this order, from 1.
_NUMBERED = (
    "AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP",
    "MEDIAN", "MODE", "LARGE", "SMALL", "PERCENTILE", "QUARTILE", "PERCENTILE.EXC", "QUARTILE.EXC",
)  # fmt: skip
_LAST_SUBTOTAL = 11
_FIRST_WITH_RANK = 14
# SUMPRODUCT uses numpy from this many items on.
_WORTH_NUMPY = 64


def grids_in(argument: Any) -> Sequence[Grid]:
    """Return the ranges or the array that an argument consists of. A single value has none."""
    kind = type(argument)
    if kind is Range or kind is Array:
        return (argument,)
    if kind is Union:
        return argument
    whole_value(argument)
    return ()


def checked_numbers(array: Array) -> list[float]:
    """Return an array's numbers, or raise its first error. The list is shared, and must not be changed."""
    not_error(array.view(first_error))
    return array.view(numbers_in)


def gathered(arguments: Sequence[Any]) -> list[float]:
    numbers: list[float] = []
    for argument in arguments:
        for grid in (grids := grids_in(argument)):
            numbers += checked_numbers(grid.array())
        if not grids:
            numbers.append(to_number(argument))
    return numbers


def gathered_with_text(arguments: Sequence[Any]) -> list[float]:
    """Gather numbers as AVERAGEA does: text in a range counts as 0, and truth values as 0 and 1."""
    numbers: list[float] = []
    for argument in arguments:
        for grid in (grids := grids_in(argument)):
            items = (item for item in grid.array().filled() if item is not None)
            numbers += [0.0 if type(item) is str else to_number(item) for item in items]
        if not grids:
            numbers.append(to_number(argument))
    return numbers


def _summary_of(grid: Grid) -> Summary:
    return grid.cells.summary(grid.box) if isinstance(grid, Range) else Summary().including(grid.filled())


def _summary(arguments: Sequence[Any]) -> Summary:
    if len(arguments) == 1 and type(arguments[0]) is Range:
        summary = _summary_of(arguments[0])
        not_error(summary.error)
        return summary
    return Summary().including(gathered(arguments))


@function("SUM", "*r")
def _sum(*arguments: Any) -> float:
    summary = _summary(arguments)
    return cancelled(summary.total, summary.last)


@function("AVERAGE", "*r")
def _average(*arguments: Any) -> float:
    summary = _summary(arguments)
    return cancelled(summary.total, summary.last) / summary.numbers


function("MIN", "*r")(lambda *arguments: summary.least if (summary := _summary(arguments)).numbers else 0.0)
function("MAX", "*r")(lambda *arguments: summary.most if (summary := _summary(arguments)).numbers else 0.0)
function("MINA", "*r")(lambda *arguments: min(gathered_with_text(arguments), default=0.0))
function("MAXA", "*r")(lambda *arguments: max(gathered_with_text(arguments), default=0.0))
function("AVERAGEA", "*r")(lambda *arguments: sum(numbers := gathered_with_text(arguments)) / len(numbers))
function("PRODUCT", "*r")(lambda *arguments: math.prod(gathered(arguments) or [0.0]))
function("SUMSQ", "*r")(lambda *arguments: sum([number * number for number in gathered(arguments)]))


def _whole_numbers(arguments: Sequence[Any]) -> list[int]:
    """Gather whole numbers as GCD does: text in a range is read as a number, and a truth value is an error."""
    grids = [grid for one in arguments for grid in grids_in(one) or [Array(1, 1, [one])]]
    items = [item for grid in grids for item in grid.array().filled() if item is not None]
    require(items and bool not in map(type, items), VALUE)
    numbers = list(map(to_number, items))
    require(min(numbers, default=0) >= 0)
    return list(map(int, numbers))


function("GCD", "*R")(lambda *arguments: math.gcd(*_whole_numbers(arguments)))
function("LCM", "*R")(lambda *arguments: math.lcm(*_whole_numbers(arguments)))


@function("MULTINOMIAL", "*R")
def _multinomial(*arguments: Any) -> float:
    counts = _whole_numbers(arguments)
    return float(round(math.exp(math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts))))


@function("SERIESSUM", "nnnA")
def _power_series(x: float, first: float, step: float, coefficients: Array) -> float:
    power = LIBRARY["POWER"].implementation
    return sum(factor * power(x, first + index * step) for index, factor in enumerate(checked_numbers(coefficients)))


@function("COUNT", "*r")
def _count(*arguments: Any) -> int:
    count = 0
    for argument in arguments:
        if grids := grids_in(argument):
            count += sum(_summary_of(grid).numbers for grid in grids)
        elif type(argument) is not CellError:
            count += type(argument) is not str or typed_number(argument) is not None
    return count


def _count_of(value: Value, array: Array) -> int:
    return array.items.count(value) + (array.size - len(array.items)) * (array.rest == value)


def _filled_count(array: Array) -> int:
    return array.size - _count_of(None, array)


def _filled_cells(grid: Grid) -> int:
    if isinstance(grid, Range) and grid.size > SHEET_ROWS:
        return sum(value is not None for value in grid.cells.contents(grid.box))
    return grid.array().view(_filled_count)


@function("COUNTA", "*r")
def _count_filled(*arguments: Any) -> int:
    return sum(sum(map(_filled_cells, grids)) if (grids := grids_in(argument)) else 1 for argument in arguments)


function("COUNTBLANK", "g")(lambda grid: _count_of(None, grid.array()) + _count_of("", grid.array()))


def _factors(array: Array) -> list[float]:
    """Return each item as a number, with 0 for text, truth values and blanks."""
    items = array.filled() if type(array.rest) is float and array.rest else array.items
    if set(map(type, items)) == {float} and type(array.rest) is not CellError:
        return items
    not_error(first_error(array))
    return [item if type(item) is float else 0.0 for item in items]


def _vector(array: Array) -> np.ndarray:
    return np.array(array.view(_factors), float)


@function("SUMPRODUCT", "A*A")
def _sum_of_products(first: Array, *others: Array) -> float:
    require(all(other.height == first.height and other.width == first.width for other in others), VALUE)
    arrays = (first, *others)
    if len(first.items) < _WORTH_NUMPY:
        products = reduce(lambda one, other: list(map(operator.mul, one, other)), [a.view(_factors) for a in arrays])
        return cancelled(sum(products, 0.0), products[-1]) if products else 0.0
    vectors = [array.view(_vector) for array in arrays]
    count = min(map(len, vectors))
    with np.errstate(all="ignore"):
        return float(reduce(np.multiply, [vector[:count] for vector in vectors]).sum())


def number_pairs(first: Array, second: Array) -> tuple[list[float], list[float]]:
    """Return the items of two arrays at the places where both hold a number."""
    require(first.size == second.size, NA)
    not_error(first.view(first_error) or second.view(first_error))
    both = zip(first.filled(), second.filled(), strict=False)
    pairs = [(one, other) for one, other in both if type(one) is float and type(other) is float]
    return [one for one, _other in pairs], [other for _one, other in pairs]


def _sum_over_pairs(term: Callable[[float, float], float]) -> Callable[[Array, Array], float]:
    def total(first: Array, second: Array) -> float:
        xs, ys = number_pairs(first, second)
        require(xs, DIV0)
        return sum(map(term, xs, ys))

    return total


function("SUMXMY2", "AA")(_sum_over_pairs(lambda x, y: (x - y) * (x - y)))
function("SUMX2MY2", "AA")(_sum_over_pairs(lambda x, y: x * x - y * y))
function("SUMX2PY2", "AA")(_sum_over_pairs(lambda x, y: x * x + y * y))


def _visible_items(grid: Grid, skips_hidden: bool, skips_subtotals: bool) -> list[Value]:
    if not isinstance(grid, Range):
        return grid.filled()
    book, (sheet, top, *_others) = grid.cells.book, grid.box
    hidden = book.hidden_rows if skips_hidden or sheet in book.filtered_sheets else ()
    # Reading the range notes that its blank cells matter too.
    items = grid.array().items
    first, kept = grid.key(), []
    for place, item in enumerate(items):
        if item is not None and (sheet, top + place // grid.width) not in hidden:
            key = first if not place else grid.key(*divmod(place, grid.width))
            formula = book.formulas.get(key) if skips_subtotals else None
            may_be_subtotal = formula and ("SUBTOTAL(" in formula.text.upper() or "AGGREGATE(" in formula.text.upper())
            if not may_be_subtotal or functions_called(book, key).isdisjoint(("SUBTOTAL", "AGGREGATE")):
                kept.append(item)
    return kept


def _numbered(number: int, items: list[Value], *others: Any) -> Value:
    return LIBRARY[_NUMBERED[number - 1]].implementation(Array(max(len(items), 1), 1, items), *others)


@function("SUBTOTAL", "ig*g")
def _subtotal(number: int, *grids: Grid) -> Value:
    require(1 <= number % 100 <= _LAST_SUBTOTAL and number // 100 in (0, 1), VALUE)
    return _numbered(number % 100, [item for grid in grids for item in _visible_items(grid, number > 100, True)])


@function("AGGREGATE", "iiG*R")
def _aggregate(number: int, options: int, first: Grid, *others: Any) -> Value:
    require(1 <= number <= len(_NUMBERED) and 0 <= options <= 7, VALUE)
    has_rank = number >= _FIRST_WITH_RANK
    grids = [first] if has_rank else [first, *(grid for other in others for grid in grids_in(other))]
    items = [item for grid in grids for item in _visible_items(grid, options % 2 == 1, options < 4)]
    if options & 2:
        items = [item for item in items if type(item) is not CellError]
    if not has_rank:
        return _numbered(number, items)
    require(len(others) == 1, VALUE)

    def ranked(rank: Value) -> Value:
        try:
            return _numbered(number, items, to_number(rank))
        except ErrorResult as ended:
            return ended.error

    ranks = whole_value(others[0])
    if isinstance(ranks, Array):
        return Array(ranks.height, ranks.width, list(map(ranked, ranks.every_item())))
    return ranked(ranks)
