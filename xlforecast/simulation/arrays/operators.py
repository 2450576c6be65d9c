"""The operators, IF and IFERROR over trials. They follow `calculation.operators`, against which they are checked."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from xlforecast.calculation.scalars import Value, compare
from xlforecast.simulation.arrays.trials import (
    BLANK,
    FIRST_TEXT,
    NUMBER,
    TRUTH,
    Texts,
    TrialByTrial,
    Trials,
    finite,
    numbers_of,
    simplest,
    truths,
)

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_EXACT = {"+": np.add, "-": np.subtract, "*": np.multiply}
# Numbers that differ by less than this share are the same to the 15 digits that a spreadsheet compares.
SAME_SHARE = 1.5e-15


def operate(sign: str, first: Value, second: Value, texts: Texts, is_last: bool = False) -> Trials:
    """Apply an operator to two values, of which at least one is `Trials`."""
    if sign in COMPARISONS:
        return _compared(sign, first, second, texts)
    if sign == "&":
        raise TrialByTrial
    left, right = numbers_of(first), numbers_of(second)
    if sign == "/":
        return Trials(left / right) if type(second) is not Trials and right else finite(left / right)
    if sign == "^":
        return power(left, right)
    result = _EXACT[sign](left, right)
    if is_last and sign != "*":
        # A last addition that leaves only rounding error gives exactly 0.
        result[np.abs(result) < SAME_SHARE * np.abs(right)] = 0
    return Trials(result)


def power(base: Any, exponent: Any) -> Trials:
    if np.any((base < 0) & (exponent % 1 > 0)):
        # Some roots of a negative number are not errors.
        raise TrialByTrial
    # numpy gives 1 for 0^0, and for an error's power of 0.
    return finite(np.where((base == 0) & (exponent == 0), np.nan, base**exponent) + 0 * (base + exponent))


def _compared(sign: str, first: Value, second: Value, texts: Texts) -> Trials:
    left, right = texts.tagged(first), texts.tagged(second)
    if not (left.is_plain and right.is_plain) and any(np.any(one.tags == BLANK) for one in (left, right)):
        # A blank is 0 beside a number, but equals "" and FALSE too.
        if any(np.any(one.tags > NUMBER) for one in (left, right)):
            raise TrialByTrial
        left, right = Trials(left.numbers), Trials(right.numbers)
    difference = left.numbers - right.numbers
    order = np.where(np.abs(difference) <= SAME_SHARE * np.abs(left.numbers), 0, difference)
    if left.is_plain and right.is_plain:
        return truths(COMPARISONS[sign](order, 0), np.isnan(order))
    # Unless both are numbers or both are truth values, the order follows from the tags alone.
    samples = [0.0, False, *texts.known]
    pairs, places = np.unique(np.broadcast_to(left.tags * len(samples) + right.tags, order.shape), return_inverse=True)
    by_tags = np.array([compare(*(samples[tag] for tag in divmod(pair, len(samples)))) for pair in pairs.tolist()])
    order = np.where((left.tags == right.tags) & (left.tags < FIRST_TEXT), order, by_tags[places])
    return truths(COMPARISONS[sign](order, 0), left.is_error | right.is_error)


def selected(is_first: Any, first: Value, second: Value, texts: Texts) -> Trials:
    one, other = texts.tagged(first), texts.tagged(second)
    is_uniform = type(one.tags) is type(other.tags) is int and one.tags == other.tags
    tags = one.tags if is_uniform else simplest(np.where(is_first, one.tags, other.tags))
    return Trials(np.where(is_first, one.numbers, other.numbers), tags)


def branched(test: Trials, yes: Value, no: Value, texts: Texts) -> Trials:
    if np.any(test.tags > TRUTH):
        raise TrialByTrial
    result, is_error = selected(test.numbers != 0, yes, no, texts), np.isnan(test.numbers)
    if not is_error.any():
        return result
    return Trials(np.where(is_error, np.nan, result.numbers), simplest(np.where(is_error, NUMBER, result.tags)))
