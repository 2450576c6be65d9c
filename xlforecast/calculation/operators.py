"""The arithmetic, text and comparison operators, on single values and on arrays."""

import math
import operator
from collections.abc import Callable

from xlforecast.calculation.arrays import Array, item_by_item
from xlforecast.calculation.outcomes import DIV0, NUM, VALUE, ErrorResult, require
from xlforecast.calculation.scalars import Value, cancelled, compare, compare_numbers, to_number, to_text

Operator = Callable[[Value, Value], Value]
LONGEST_TEXT = 32_767
# Numbers that differ by more than this share differ within their first 15 digits.
_SURELY_APART = 1e-14


def power(base: float, exponent: float) -> float:
    if base == 0:
        require(exponent != 0)
        require(exponent > 0, DIV0)
    if base < 0 and not exponent.is_integer():
        # Excel takes an odd root of a negative number.
        root = 1 / exponent
        require(abs(root - round(root)) < 1e-12 and round(root) % 2)
        return -((-base) ** exponent)
    return base**exponent


def _on_arrays(function: Operator, first: Value, second: Value) -> Array:
    if type(first) is Array and type(second) is Array:
        if first.height == second.height and len(first.items) == len(second.items) == first.size == second.size:
            return Array(first.height, first.width, list(map(function, first.items, second.items)))
        return item_by_item(function, (first, second), (0, 1))
    return item_by_item(function, (first, second), (0,) if type(first) is Array else (1,))


def _arithmetic(operation: Callable[[float, float], float]) -> Operator:
    is_finite = math.isfinite

    def apply(first: Value, second: Value) -> Value:
        try:
            if type(first) is float and type(second) is float:
                result = operation(first, second)
            elif type(first) is Array or type(second) is Array:
                return _on_arrays(apply, first, second)
            else:
                result = operation(to_number(first), to_number(second))
        except ErrorResult as ended:
            return ended.error
        except ZeroDivisionError:
            return DIV0
        except OverflowError:
            return NUM
        return result if is_finite(result) else NUM

    return apply


def _comparison(*signs: int) -> Operator:
    is_equality = (-1 in signs) == (1 in signs)

    def apply(first: Value, second: Value) -> Value:
        if type(first) is float and type(second) is float:
            if abs(first - second) > _SURELY_APART * abs(first):
                return (-1 if first < second else 1) in signs
            return compare_numbers(first, second) in signs
        if is_equality and type(first) is str and type(second) is str:
            return (first.lower() != second.lower()) in signs
        if type(first) is Array or type(second) is Array:
            return _on_arrays(apply, first, second)
        try:
            return compare(first, second) in signs
        except ErrorResult as ended:
            return ended.error

    return apply


def _joined(first: Value, second: Value) -> Value:
    if type(first) is Array or type(second) is Array:
        return _on_arrays(_joined, first, second)
    try:
        text = to_text(first) + to_text(second)
    except ErrorResult as ended:
        return ended.error
    return text if len(text) <= LONGEST_TEXT else VALUE


OPERATORS: dict[str, Operator] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(power),
    "&": _joined,
    "=": _comparison(0),
    "<>": _comparison(-1, 1),
    "<": _comparison(-1),
    "<=": _comparison(-1, 0),
    ">": _comparison(1),
    ">=": _comparison(0, 1),
}
# For the operation that ends a formula.
LAST_OPERATORS = OPERATORS | {
    "+": _arithmetic(lambda first, second: cancelled(first + second, second)),
    "-": _arithmetic(lambda first, second: cancelled(first - second, second)),
}
