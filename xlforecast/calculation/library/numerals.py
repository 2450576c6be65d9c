"""Other ways to write a whole number: bases, bits and Roman numerals."""

import operator
import re
from collections.abc import Callable

from xlforecast.calculation.outcomes import VALUE, require
from xlforecast.calculation.scalars import Value, to_integer, to_text
from xlforecast.calculation.signatures import function

_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_BASES = {"BIN": 2, "OCT": 8, "DEC": 10, "HEX": 16}
# BIN2HEX and its kin hold a negative number as its complement in this many digits.
_WIDTH = 10
_LONGEST_NUMERAL = 255
_EXACT_BITS = 53
_OPERAND_BITS = 48
_ROMAN = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_LARGEST_ROMAN = 3999
_SHORTEST_ROMAN_FORM = 4


@function("BASE", "iii")
def _written(number: int, base: int, length: int = 0) -> str:
    require(0 <= number <= 2**_EXACT_BITS and 2 <= base <= len(_DIGITS) and 0 <= length <= _LONGEST_NUMERAL)
    text = ""
    while number or not text:
        number, digit = divmod(number, base)
        text = _DIGITS[digit] + text
    return text.zfill(length)


@function("DECIMAL", "ti")
def _read(text: str, base: int) -> int:
    require(2 <= base <= len(_DIGITS) and len(text) <= _LONGEST_NUMERAL and set(text.upper()) <= set(_DIGITS[:base]))
    return int(text or "0", base)


def _conversion(source: int, target: int) -> Callable[..., Value]:
    def convert(given: Value, places: int | None = None) -> Value:
        require(type(given) is not bool, VALUE)
        if source == 10:
            number = to_integer(given)
        else:
            require(len(text := to_text(given)) <= _WIDTH)
            number = _read(text, source)
            number -= source**_WIDTH * (2 * number >= source**_WIDTH)
        if target == 10:
            return number
        span = target**_WIDTH
        require(-span <= 2 * number < span and (places is None or 1 <= places <= _WIDTH))
        text = _written(number % span, target, places or 0)
        require(number < 0 or places is None or len(text) == places)
        return text

    return convert


for _source, _source_base in _BASES.items():
    for _target, _target_base in _BASES.items():
        if _source != _target:
            function(f"{_source}2{_target}", "v" if _target == "DEC" else "vi?")(
                _conversion(_source_base, _target_base)
            )


def _bits(number: float) -> int:
    require(number.is_integer() and 0 <= number < 2**_OPERAND_BITS)
    return int(number)


def _bitwise(operation: Callable[[int, int], int]) -> Callable[[float, float], int]:
    return lambda first, second: operation(_bits(first), _bits(second))


@function("BITLSHIFT", "ni")
def _shifted(number: float, places: int) -> int:
    require(abs(places) <= _EXACT_BITS)
    return _bits(float(_bits(number) << places if places > 0 else _bits(number) >> -places))


function("BITRSHIFT", "ni")(lambda number, places: _shifted(number, -places))
function("BITAND", "nn")(_bitwise(operator.and_))
function("BITOR", "nn")(_bitwise(operator.or_))
function("BITXOR", "nn")(_bitwise(operator.xor))


@function("ROMAN", "iv?")
def _roman(number: int, given_form: Value = 0.0) -> str:
    """Write a number in Roman numerals.

    Each form above 0 allows a smaller letter to be subtracted, so that 499 goes from CDXCIX through LDVLIV to ID.
    """
    form = _SHORTEST_ROMAN_FORM * (not given_form) if type(given_form) is bool else to_integer(given_form)
    require(0 <= number <= _LARGEST_ROMAN and 0 <= form <= _SHORTEST_ROMAN_FORM, VALUE)
    letters, text = list(_ROMAN), ""
    for place, letter in enumerate(letters):
        count, number = divmod(number, _ROMAN[letter])
        text += letter * count
        classic = place + 2 - place % 2
        fitting = [less for less in letters[classic : classic + form + 1] if _ROMAN[letter] - _ROMAN[less] <= number]
        if fitting:
            text += fitting[-1] + letter
            number -= _ROMAN[letter] - _ROMAN[fitting[-1]]
    return text


@function("ARABIC", "t")
def _arabic(text: str) -> int:
    text = text.strip(" ").upper()
    require(re.fullmatch("-?[MDCLXVI]*", text) and len(text) <= _LONGEST_NUMERAL, VALUE)
    total = largest = 0
    for letter in reversed(text.lstrip("-")):
        largest = max(largest, _ROMAN[letter])
        total += _ROMAN[letter] if _ROMAN[letter] == largest else -_ROMAN[letter]
    return -total if text.startswith("-") else total
