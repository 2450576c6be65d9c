"""Mathematical functions of single numbers."""

import math
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP

from xlforecast.calculation.library.distributions import special
from xlforecast.calculation.operators import power
from xlforecast.calculation.outcomes import DIV0, NUM, ErrorResult, require
from xlforecast.calculation.scalars import decimal_rounded, fifteen_digits
from xlforecast.calculation.signatures import function

_LARGEST_FACTORIAL = 170
_LARGEST_CHOICE = 1e15


def _within_domain(operation: Callable[[float], float]) -> Callable[[float], float]:
    def apply(number: float) -> float:
        try:
            return operation(number)
        except ValueError:
            raise ErrorResult(NUM) from None

    return apply


_OF_ONE_NUMBER: dict[str, Callable[[float], float]] = {
    "ABS": abs,
    "ACOS": math.acos,
    "ACOSH": math.acosh,
    "ACOT": lambda x: math.pi / 2 - math.atan(x),
    "ACOTH": lambda x: math.atanh(1 / x) if x else math.nan,
    "ASIN": math.asin,
    "ASINH": math.asinh,
    "ATAN": math.atan,
    "ATANH FISHER": math.atanh,
    "COS": math.cos,
    "COSH": math.cosh,
    "COT": lambda x: 1 / math.tan(x),
    "COTH": lambda x: 1 / math.tanh(x),
    "CSC": lambda x: 1 / math.sin(x),
    "CSCH": lambda x: 1 / math.sinh(x),
    "DEGREES": math.degrees,
    "ERF.PRECISE": math.erf,
    "ERFC ERFC.PRECISE": math.erfc,
    "EVEN": lambda x: math.copysign(2 * math.ceil(fifteen_digits(abs(x)) / 2), x),
    "EXP": math.exp,
    "GAMMA": math.gamma,
    "GAMMALN GAMMALN.PRECISE": lambda x: math.lgamma(x) if x > 0 else math.nan,
    "INT": lambda x: math.floor(fifteen_digits(x)),
    "LN": math.log,
    "LOG10": math.log10,
    "ODD": lambda x: (2 * math.ceil((fifteen_digits(abs(x)) + 1) / 2) - 1) * (-1 if x < 0 else 1),
    "RADIANS": math.radians,
    "SEC": lambda x: 1 / math.cos(x),
    "SECH": lambda x: 1 / math.cosh(x),
    "SIGN": lambda x: (x > 0) - (x < 0),
    "SIN": math.sin,
    "SINH": math.sinh,
    "SQRT": math.sqrt,
    "SQRTPI": lambda x: math.sqrt(x * math.pi),
    "TAN": math.tan,
    "TANH FISHERINV": math.tanh,
}
for _names, _operation in _OF_ONE_NUMBER.items():
    function(_names, "n")(_within_domain(_operation))

function("PI", "")(lambda: math.pi)
function("POWER", "nn")(power)
function("ERF", "nn?")(
    lambda lower, upper=None: math.erf(lower) if upper is None else math.erf(upper) - math.erf(lower)
)
function("QUOTIENT", "nn")(lambda number, divisor: int(fifteen_digits(number / divisor)))
function("ROUND", "ni")(lambda number, digits: float(decimal_rounded(number, digits, ROUND_HALF_UP)))
function("ROUNDUP", "ni")(lambda number, digits: float(decimal_rounded(number, digits, ROUND_UP)))
function("ROUNDDOWN TRUNC", "ni")(lambda number, digits=0: float(decimal_rounded(number, digits, ROUND_DOWN)))
function("MOD", "nn")(lambda number, divisor: number % divisor)
function("DELTA", "nn")(lambda first, second=0.0: float(first == second))
function("GESTEP", "nn")(lambda number, step=0.0: float(number >= step))


@function("ATAN2", "nn")
def _angle(x: float, y: float) -> float:
    require(x or y, DIV0)
    return math.atan2(y + 0.0, x)


@function("LOG", "nn")
def _logarithm(number: float, base: float = 10.0) -> float:
    require(number > 0 and base > 0)
    return math.log10(number) if base == 10 else math.log(number) / math.log(base)


def _multiple(number: float, step: float, whole: Callable[[float], int]) -> float:
    return fifteen_digits(whole(fifteen_digits(number / step)) * step) if step else 0.0


@function("FLOOR", "nn")
def _floor(number: float, step: float) -> float:
    require(step or not number, DIV0)
    require(number <= 0 or step > 0)
    return _multiple(number, step, math.floor)


@function("CEILING", "nn")
def _ceiling(number: float, step: float) -> float:
    require(number <= 0 or step >= 0)
    return _multiple(number, step, math.ceil)


@function("FLOOR.MATH FLOOR.PRECISE", "nn?n")
def _floor_math(number: float, step: float = 1.0, toward_zero: float = 0.0) -> float:
    return _multiple(number, abs(step), math.ceil if toward_zero and number < 0 else math.floor)


@function("CEILING.MATH CEILING.PRECISE ISO.CEILING", "nn?n")
def _ceiling_math(number: float, step: float = 1.0, away_from_zero: float = 0.0) -> float:
    return _multiple(number, abs(step), math.floor if away_from_zero and number < 0 else math.ceil)


@function("MROUND", "nn")
def _nearest_multiple(number: float, step: float) -> float:
    require(number * step >= 0)
    return _multiple(number, step, lambda steps: math.floor(steps + 0.5))


@function("FACT", "n")
def _factorial(number: float) -> int:
    require(0 <= number < _LARGEST_FACTORIAL + 1)
    return math.factorial(int(number))


@function("FACTDOUBLE", "i")
def _double_factorial(number: int) -> float:
    require(-1 <= number <= 2 * _LARGEST_FACTORIAL)
    return float(math.prod(range(number, 0, -2)))


@function("COMBIN", "ii")
def _combinations(count: int, chosen: int) -> float:
    require(0 <= chosen <= count < _LARGEST_CHOICE and min(chosen, count - chosen) <= 4 * _LARGEST_FACTORIAL)
    return float(math.comb(count, chosen))


@function("PERMUT", "ii")
def _permutations(count: int, chosen: int) -> float:
    require(0 <= chosen <= min(count, _LARGEST_FACTORIAL))
    return float(math.perm(count, chosen))


@function("PERMUTATIONA", "ii")
def _permutations_with_repeats(count: int, chosen: int) -> float:
    require(min(count, chosen) >= 0)
    return float(count) ** chosen


function("COMBINA", "ii")(lambda count, chosen: _combinations(count + chosen - 1, chosen) if count or chosen else 1)


def _bessel(name_in_scipy: str) -> Callable[[float, float], float]:
    def value(x: float, order: float) -> float:
        require(order >= 0)
        return getattr(special(), name_in_scipy)(int(order), x)

    return value


for _kind in "IJKY":
    function(f"BESSEL{_kind}", "nn")(_bessel(f"{_kind.lower()}v"))
