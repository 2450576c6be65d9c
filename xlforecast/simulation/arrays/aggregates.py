"""The worksheet functions that take ranges, such as SUM, over trials.

As in a spreadsheet, text, truth values and blanks in a range are skipped, and an error in it is the result.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import CellError
from xlforecast.simulation.arrays.operators import SAME_SHARE, operate
from xlforecast.simulation.arrays.trials import (
    FIRST_TEXT,
    NUMBER,
    TRUTH,
    Texts,
    TrialByTrial,
    Trials,
    finite,
    numbers_of,
    truths,
)

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
# IRR's interval is halved this many times, which is as many as a float has binary digits.
_HALVINGS = 52


def _terms(arguments: Sequence[Value]) -> Iterator[tuple[Any, Any]]:
    """Give the numbers of each argument or item, and in which trials they count: True for all, or an array."""
    for argument in arguments:
        if type(argument) is not Array:
            if type(argument) is Trials and not argument.is_plain and np.any(argument.tags != TRUTH):
                # It may have come from a reference, whose text is skipped, or from a formula, whose text is an error.
                raise TrialByTrial
            yield numbers_of(argument), True
            continue
        for item in argument.filled():
            if type(item) is Trials:
                yield item.numbers, True if item.is_plain else (item.tags == NUMBER) | item.is_error
            elif type(item) is float or type(item) is CellError:
                yield numbers_of(item), True


def _filled(arguments: Sequence[Value], neutral: float) -> list[Any]:
    return [numbers if counts is True else np.where(counts, numbers, neutral) for numbers, counts in _terms(arguments)]


def _count(arguments: Sequence[Value]) -> Any:
    return sum(counts for _numbers, counts in _terms(arguments))


def _sum(*arguments: Value) -> Trials:
    terms = _filled(arguments, 0)
    total = np.array(sum(terms))
    total[np.abs(total) < SAME_SHARE * np.abs(terms[-1])] = 0
    return Trials(total)


def _folded(combine: Any, neutral: float) -> Callable[..., Trials]:
    def fold(*arguments: Value) -> Trials:
        result, count = reduce(combine, _filled(arguments, neutral)), _count(arguments)
        return Trials(result if np.all(count) else np.where(count, result, 0))

    return fold


def _table(arguments: Sequence[Value]) -> Any:
    """Stack the numbers, with a column for each trial. They must count in every trial."""
    numbers, counts = zip(*_terms(arguments), strict=True)
    if any(one is not True for one in counts):
        raise TrialByTrial
    return np.array(np.broadcast_arrays(*numbers))


def _spread(lost_freedom: int, exponent: float) -> Callable[..., Trials]:
    def spread(*arguments: Value) -> Trials:
        table = _table(arguments)
        return finite((np.sum((table - table.mean(axis=0)) ** 2, axis=0) / (len(table) - lost_freedom)) ** exponent)

    return spread


def _ranked(from_top: bool) -> Callable[..., Trials]:
    def ranked(values: Value, place: Value) -> Trials:
        table = _table([values])
        if type(place) is not float or not place.is_integer() or not 1 <= place <= len(table):
            raise TrialByTrial
        return Trials(np.sort(table, axis=0)[-int(place) if from_top else int(place) - 1] + 0 * table.sum(axis=0))

    return ranked


def _net_present_value(rate: Value, *flows: Value) -> Trials:
    total, discount = 0, 1 / (1 + numbers_of(rate))
    for flow in _table(flows)[::-1]:
        total = (total + flow) * discount
    return finite(total)


def _alike(*arguments: Value) -> Iterator[tuple[Value, ...]]:
    """Give the items that stand at the same place in arrays of one shape."""
    arrays = [argument if type(argument) is Array else Array(1, 1, [argument]) for argument in arguments]
    if len({(array.height, array.width) for array in arrays}) > 1:
        raise TrialByTrial
    count = max(len(array.filled()) for array in arrays)
    return zip(*(array.padded(count) for array in arrays), strict=True)


def _number_or_zero(item: Value) -> Any:
    return sum(_filled([Array(1, 1, [item])], 0))


def _sum_of_products(*arguments: Value) -> Trials:
    return Trials(sum(reduce(np.multiply, map(_number_or_zero, items)) for items in _alike(*arguments)))


def _matrix_product(left: Value, right: Value) -> Array:
    if type(left) is not Array or type(right) is not Array or left.width != right.height:
        raise TrialByTrial
    items = (*left.every_item(), *right.every_item())
    if not all(
        type(item) is float or (type(item) is Trials and item.is_plain and not item.is_error.any()) for item in items
    ):
        raise TrialByTrial

    def product(row: list[Value], column: list[Value]) -> Value:
        total = sum(map(np.multiply, map(numbers_of, row), map(numbers_of, column)))
        return Trials(total) if np.ndim(total) else float(total)

    return Array.of_rows([[product(row, column) for column in right.columns()] for row in left.rows()])


def _internal_rate(flows: Value, _guess: Value = None) -> Trials:
    """Find the internal rate of return by bisection. Flows that change sign once have only one such rate."""
    table = _table([flows])
    signs = np.sign(table)
    has_turned = np.logical_or.accumulate(signs == -signs[0], axis=0)
    if np.isnan(table).any() or not signs[0].all() or (has_turned & (signs == signs[0])).any():
        raise TrialByTrial
    # The unknown is 1 / (2 + rate), which lies between 0 and 1.
    low, width = np.zeros(table.shape[1]), 1.0
    for _halving in range(_HALVINGS):
        width /= 2
        middle = low + width
        low = np.where(np.sign(np.polyval(table[::-1], middle / (1 - middle))) == signs[0], middle, low)
    return Trials(np.where(has_turned[-1], 1 / low - 2, np.nan))


def _percentile(values: Value, share: Value) -> Trials:
    if type(share) is not float or not 0 <= share <= 1:
        raise TrialByTrial
    return Trials(np.quantile(_table([values]), share, axis=0))


def _exclusive_percentile(values: Value, share: Value) -> Trials:
    table = _table([values])
    if type(share) is not float or not 1 <= share * (len(table) + 1) <= len(table):
        raise TrialByTrial
    return Trials(np.quantile(table, share, axis=0, method="weibull"))


def _by_quarters(percentile: Callable[[Value, Value], Trials]) -> Callable[..., Trials]:
    return lambda values, quarter: percentile(values, quarter // 1 / 4 if type(quarter) is float else quarter)


def _logical(combine: Any) -> Callable[..., Trials]:
    def logical(*arguments: Value) -> Trials:
        items = [
            item for argument in arguments for item in (argument.filled() if type(argument) is Array else [argument])
        ]
        if any(
            item is None
            or type(item) is str
            or (type(item) is Trials and np.any((item.tags != NUMBER) & (item.tags != TRUTH)))
            for item in items
        ):
            raise TrialByTrial
        numbers = list(map(numbers_of, items))
        return truths(reduce(combine, [part != 0 for part in numbers]), np.isnan(sum(numbers)))

    return logical


def _meets(item: Value, criterion: Value, texts: Texts) -> Any:
    """Test an item against a criterion such as ">0", 5 or "late". Wildcards are left to the ordinary engine."""
    sign, wanted = "=", criterion
    if type(criterion) is str and (found := _CRITERION.fullmatch(criterion)):
        number = typed_number(found[2])
        sign, wanted = found[1] or "=", found[2] if number is None else number
    is_word = type(wanted) is str and sign in ("=", "<>") and re.fullmatch(r"(?!true$|false$)[^*?~#]+", wanted.lower())
    is_number = type(wanted) is Trials and wanted.is_plain and not wanted.is_error.any()
    if not (is_word or type(wanted) in (float, bool) or is_number):
        raise TrialByTrial
    if item is None:
        return sign == "<>"
    one, other = texts.tagged(item), texts.tagged(wanted)
    one = Trials(np.atleast_1d(one.numbers), one.tags)
    is_comparable = (np.minimum(one.tags, FIRST_TEXT) == min(other.tags, FIRST_TEXT)) & ~one.is_error
    return np.where(is_comparable, operate(sign, one, other, texts).numbers == 1, sign == "<>")


def conditional(name: str, arguments: Sequence[Value], texts: Texts) -> Trials:
    """Calculate COUNTIF, SUMIF, AVERAGEIF, or one of them with several criteria."""
    if name.startswith("COUNT"):
        values, tests = arguments[0], arguments
    elif name.endswith("S"):
        values, *tests = arguments
    else:
        values, tests = arguments[2 if arguments[2:] else 0], arguments[:2]
    total: Any = 0.0
    count: Any = 0.0
    for value, *items in _alike(values, *tests[::2]):
        is_met = reduce(np.logical_and, map(lambda item, test: _meets(item, test, texts), items, tests[1::2]))
        total = total + np.where(is_met, _number_or_zero(value), 0)
        count = count + np.logical_and(is_met, name.startswith("COUNT") or _count([Array(1, 1, [value])]))
    return finite(count if name.startswith("COUNT") else total if name.startswith("SUM") else total / count)


CONDITIONAL = frozenset(("COUNTIF", "COUNTIFS", "SUMIF", "SUMIFS", "AVERAGEIF", "AVERAGEIFS"))

_BY_NAMES: dict[str, Callable[..., Value]] = {
    "SUM": _sum,
    "AVERAGE": lambda *arguments: finite(_sum(*arguments).numbers / _count(arguments)),
    "COUNT": lambda *arguments: Trials(
        sum(1.0 * (counts & ~np.isnan(numbers)) for numbers, counts in _terms(arguments))
    ),
    "MIN": _folded(np.minimum, np.inf),
    "MAX": _folded(np.maximum, -np.inf),
    "PRODUCT": _folded(np.multiply, 1),
    "SUMSQ": lambda *arguments: Trials(sum(numbers**2 for numbers in _filled(arguments, 0))),
    "SUMPRODUCT": _sum_of_products,
    "MEDIAN": lambda *arguments: Trials(np.median(_table(arguments), axis=0)),
    "STDEV STDEV.S": _spread(1, 0.5),
    "STDEVP STDEV.P": _spread(0, 0.5),
    "VAR VAR.S": _spread(1, 1),
    "VARP VAR.P": _spread(0, 1),
    "LARGE": _ranked(from_top=True),
    "SMALL": _ranked(from_top=False),
    "PERCENTILE PERCENTILE.INC": _percentile,
    "PERCENTILE.EXC": _exclusive_percentile,
    "QUARTILE QUARTILE.INC": _by_quarters(_percentile),
    "QUARTILE.EXC": _by_quarters(_exclusive_percentile),
    "MMULT": _matrix_product,
    "IRR": _internal_rate,
    "NPV": _net_present_value,
    "AND": _logical(np.logical_and),
    "OR": _logical(np.logical_or),
}
AGGREGATES = {name: function for names, function in _BY_NAMES.items() for name in names.split()}
