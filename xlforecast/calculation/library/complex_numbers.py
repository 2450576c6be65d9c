"""Complex numbers, which a spreadsheet holds as text such as "3+4i"."""

import cmath
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from xlforecast.calculation.conventions import has_decimal_comma
from xlforecast.calculation.library.totals import grids_in
from xlforecast.calculation.outcomes import DIV0, NUM, VALUE, ErrorResult, require
from xlforecast.calculation.scalars import Value, not_error, to_text
from xlforecast.calculation.signatures import function

_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_COMPLEX = re.compile(rf"(?:[+-]?{_UNSIGNED}(?=[+-]|$))?(?:[+-]?(?:{_UNSIGNED})?[ij])?")


def _number(value: Value) -> complex:
    require(type(not_error(value)) is not bool, VALUE)
    if type(value) is not str:
        return complex(value or 0)
    if re.search("[.,]", value) and has_decimal_comma(value):
        require("." not in value)
        value = value.replace(",", ".")
    require(_COMPLEX.fullmatch(value))
    return complex(value.replace("i", "j") or "0")


@function("COMPLEX", "nnt")
def _text(real: float, imaginary: float, unit: str = "") -> str:
    require(unit in ("", "i", "j"), VALUE)
    require(math.isfinite(real) and math.isfinite(imaginary))
    if not imaginary:
        return to_text(real)
    size = to_text(abs(imaginary))
    sign = "-" if imaginary < 0 else "+" * bool(real)
    return (to_text(real) if real else "") + sign + size * (size != "1") + (unit or "i")


def _applied(operation: Callable[..., complex], *values: Value) -> str:
    """Apply an operation to complex numbers, and write the result with the i or the j of the arguments."""
    numbers = list(map(_number, values))
    units = {value[-1] for value in values if type(value) is str and value.endswith(("i", "j"))}
    require(len(units) < 2, VALUE)
    try:
        result = complex(operation(*numbers))
    except (ValueError, ZeroDivisionError):
        raise ErrorResult(NUM) from None
    return _text(result.real, result.imag, "".join(units))


def _of_one(operation: Callable[[complex], complex]) -> Callable[[Value], str]:
    return lambda value: _applied(operation, value)


def _of_all(operation: Callable[[tuple[complex, ...]], complex]) -> Callable[..., str]:
    def calculate(*arguments: Any) -> str:
        lists = ([item for grid in grids_in(one) for item in grid.array().filled()] or [one] for one in arguments)
        values = (item for items in lists for item in items if type(item) in (float, str, bool) or not_error(item))
        return _applied(lambda *numbers: operation(numbers), *values)

    return calculate


@function("IMARGUMENT", "v")
def _angle(value: Value) -> float:
    require(number := _number(value), DIV0)
    return cmath.phase(number)


_OF_ONE_NUMBER: dict[str, Callable[[complex], complex]] = {
    "IMCONJUGATE": complex.conjugate,
    "IMCOS": cmath.cos,
    "IMEXP": cmath.exp,
    "IMLN": cmath.log,
    "IMLOG10": cmath.log10,
    "IMLOG2": lambda number: cmath.log(number) / math.log(2),
    "IMSIN": cmath.sin,
    # In polar form, as in Excel, which leaves a trace of a real part in the root of -1.
    "IMSQRT": lambda number: cmath.rect(math.sqrt(abs(number)), cmath.phase(number) / 2),
}
for _name, _operation in _OF_ONE_NUMBER.items():
    function(_name, "v")(_of_one(_operation))

function("IMABS", "v")(lambda value: abs(_number(value)))
function("IMREAL", "v")(lambda value: _number(value).real)
function("IMAGINARY", "v")(lambda value: _number(value).imag)
function("IMSUB", "vv")(lambda first, second: _applied(operator.sub, first, second))
function("IMDIV", "vv")(lambda first, second: _applied(operator.truediv, first, second))
function("IMPOWER", "vn")(
    lambda value, power: _applied(lambda number: cmath.rect(abs(number) ** power, cmath.phase(number) * power), value)
)
function("IMSUM", "R*R")(_of_all(sum))
function("IMPRODUCT", "R*R")(_of_all(math.prod))
