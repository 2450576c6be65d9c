"""Single values, and how Excel converts and compares them.

A value is a float, a str, a bool, a `CellError`, or None for a blank. A date is its serial number.
"""

import math
import unicodedata
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any

from xlforecast.calculation.conventions import has_decimal_comma, is_russian
from xlforecast.calculation.outcomes import ERROR_NUMBERS, VALUE, ErrorResult
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import CellError

Value = Any

TRUTH_WORDS = {"true": True, "false": False, "истина": True, "ложь": False}
_TYPE_ORDER = {float: 0, str: 1, bool: 2, CellError: 3}
_LONGEST_PLAIN_NUMBER = 20
# A last addition that cancels to fewer than this many units in the last place gives exactly 0 in Excel.
_CANCELLED_ULPS = 8
_EXACT = Context(prec=700)
# Excel's sort order: these marks, then digits, then letters. Hyphens and apostrophes only break ties.
_MARKS = ' !"#$%&()*,./:;?@[\\]^_`{|}~+<=>'
_COLLATION = {ord(mark): rank + 1 for rank, mark in enumerate(_MARKS)} | dict.fromkeys(map(ord, "-'"))


def to_number(value: Value) -> float:
    kind = type(value)
    if kind is float:
        return value
    if kind is str:
        number = typed_number(value)
        if number is None:
            raise ErrorResult(VALUE)
        return number
    if kind is CellError:
        raise ErrorResult(value)
    return 0.0 if value is None else float(value)


def to_integer(value: Value) -> int:
    return int(fifteen_digits(to_number(value)))


def to_truth(value: Value) -> bool:
    if type(value) is str:
        if value.lower() not in TRUTH_WORDS:
            raise ErrorResult(VALUE)
        return TRUTH_WORDS[value.lower()]
    return bool(not_error(value))


def to_text(value: Value) -> str:
    kind = type(value)
    if kind is str:
        return value
    if kind is float:
        text = number_text(value)
        return text.replace(".", ",") if "." in text and has_decimal_comma(text) else text
    if kind is bool:
        return ("ЛОЖЬ", "ИСТИНА")[value] if is_russian(str(value).upper()) else ("FALSE", "TRUE")[value]
    return not_error(value) or ""


def not_error(value: Value) -> Value:
    if type(value) is CellError:
        raise ErrorResult(value)
    return value


def number_text(number: float) -> str:
    """Write a number to 15 significant digits, with an exponent only where it would otherwise be too long."""
    text = f"{number + 0.0:.15G}"
    if "E" in text and len((plain := f"{Decimal(text):f}").lstrip("-")) <= _LONGEST_PLAIN_NUMBER:
        return plain
    return text


def fifteen_digits(number: float) -> float:
    return number if number.is_integer() else float(f"{number:.15g}")


def decimal_rounded(number: float, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round the number as it reads to 15 digits, so that 1.005 goes up although its binary form is a little less."""
    return Decimal(f"{number:.15g}").quantize(Decimal(1).scaleb(-max(-320, min(digits, 320))), rounding, _EXACT)


def cancelled(total: float, last_term: float) -> float:
    """Return the result of a formula's last addition, which Excel makes 0 if only rounding error is left."""
    return 0.0 if abs(total) < _CANCELLED_ULPS * math.ulp(last_term) else total


def compare_numbers(first: float, second: float) -> int:
    if first == second or (abs(first - second) < 1e-14 * abs(first) and f"{first:.15g}" == f"{second:.15g}"):
        return 0
    return -1 if first < second else 1


@lru_cache(maxsize=65_536)
def collation_key(text: str) -> tuple[str, int, str]:
    lower = text.lower()
    letters = lower if lower.isascii() else "".join(map(_without_accent, lower))
    return letters.translate(_COLLATION), len(lower), lower


def _without_accent(letter: str) -> str:
    return letter if letter == "й" else unicodedata.normalize("NFD", letter)[0]


def sort_key(value: Value) -> tuple[int, Any]:
    """Return a key for Excel's order: numbers, text in any case, truth values, errors, and then blanks."""
    kind = type(value)
    if value is None or kind is CellError:
        return _TYPE_ORDER.get(kind, len(_TYPE_ORDER)), ERROR_NUMBERS.get(value, 0)
    return _TYPE_ORDER[kind], collation_key(value) if kind is str else value


def compare(first: Value, second: Value) -> int:
    """Return -1, 0 or 1 as the comparison operators order two values. A blank is 0, "" or FALSE, as needed."""
    not_error(first)
    not_error(second)
    if first is None:
        first = 0.0 if second is None else type(second)()
    if second is None:
        second = type(first)()
    if type(first) is float and type(second) is float:
        return compare_numbers(first, second)
    one, other = sort_key(first), sort_key(second)
    return (one > other) - (one < other)


def identity_key(value: Value) -> Value:
    """Return a key that is equal for values that an exact lookup matches. Python alone would take TRUE for 1."""
    kind = type(value)
    return value.lower() if kind is str else (value,) if kind is bool else value
