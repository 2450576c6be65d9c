"""How a worksheet function is declared, and how its arguments reach it.

A declaration has a letter for each parameter. The letter alone decides what happens to a range or an array there, so no
function needs its own code for an array given in place of one value.

| Letter | The function receives | Given an array |
|---|---|---|
| n, i, t, b | A number, a whole number, text, a truth value | It is called for each item |
| v, e | Any single value. With v, an error is the result at once | The same |
| r | The argument as it is: a value, a `Range`, a `Union` or an `Array` | It takes the array |
| g | A `Range` or an `Array`. It is called for each range of an array of references | The same |
| a | An `Array` | The same |

R, G and A also make their argument an array formula, as SUMPRODUCT does. After a letter, ? says that an argument
omitted between commas takes the Python default, and not 0. The letters after * repeat. A leading @ passes a `Context`.
"""

import inspect
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from xlforecast.calculation.arrays import Array, item_by_item
from xlforecast.calculation.outcomes import DIV0, NUM, VALUE, ErrorResult, Uncalculable, require
from xlforecast.calculation.ranges import Cells, Range, RangeArray, as_array, as_grid, first_value
from xlforecast.calculation.scalars import not_error, to_integer, to_number, to_text, to_truth
from xlforecast.i18n import _

Implementation = TypeVar("Implementation", bound=Callable[..., Any])
SINGLE_VALUES = "nitbve"
_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "n": to_number,
    "i": to_integer,
    "t": to_text,
    "b": to_truth,
    "v": not_error,
    "g": as_grid,
    "a": as_array,
}
# These came from the Analysis ToolPak, and give #VALUE! for a truth value where others take it as 1 or 0.
_FROM_TOOLPAK = re.compile(
    r"BESSEL.|...2(?:BIN|OCT|HEX)|COMPLEX|CONVERT|COUP.*|CUM.*|DELTA|DISC|DOLLAR..|M?DURATION|EDATE|EFFECT|EOMONTH"
    r"|ERF.*|FACTDOUBLE|GESTEP|IMPOWER|INTRATE|MROUND|NETWORKDAYS.*|NOMINAL|PRICE.*|QUOTIENT|RECEIVED|SERIESSUM|SQRTPI"
    r"|TBILL.*|WEEKNUM|WORKDAY.*|XNPV|YEARFRAC|YIELD.*"
)
_PARAMETER = re.compile(r"[a-zA-Z]\??")


class Context(NamedTuple):
    """The engine, the key of the formula's cell, and whether the call is part of an array formula."""

    cells: Cells
    at: int
    takes_arrays: bool


@dataclass(frozen=True)
class Function:
    name: str
    letters: str
    implementation: Callable[..., Any]
    gives_references: bool = False

    @property
    def needs_context(self) -> bool:
        return self.letters.startswith("@")

    @cached_property
    def defaults(self) -> list[Any]:
        """The default of each parameter that has a name, or `inspect.Parameter.empty`."""
        parameters = list(inspect.signature(self.implementation).parameters.values())[self.needs_context :]
        return [one.default for one in parameters if one.kind is not one.VAR_POSITIONAL]

    def parameters(self, count: int) -> list[str]:
        """Return the declared letter for each of `count` arguments."""
        fixed, _star, repeated = (_PARAMETER.findall(part) for part in self.letters.partition("*"))
        letters = fixed + repeated * count
        if not self.defaults.count(inspect.Parameter.empty) <= count <= len(letters):
            raise Uncalculable(_("{function} is given the wrong number of arguments", function=self.name))
        return letters[:count]


LIBRARY: dict[str, Function] = {}


def function(names: str, letters: str, gives_references: bool = False) -> Callable[[Implementation], Implementation]:
    """Declare a function under each of these names, which are separated by spaces."""

    def declare(implementation: Implementation) -> Implementation:
        for name in names.split():
            LIBRARY[name] = Function(name, letters, implementation, gives_references)
        return implementation

    return declare


def as_result(value: Any) -> Any:
    """Convert a Python or numpy result to a cell's value. A number that is not finite becomes #NUM!."""
    if isinstance(value, float) or type(value) is int:
        return float(value) if math.isfinite(value) else NUM
    return value


def _not_truth_value(value: Any) -> Any:
    require(type(value) is not bool, VALUE)
    return value


def caller(declared: Function, letters: Sequence[str]) -> Callable[[list[Any]], Any]:
    """Return a function that converts the evaluated arguments by their letters and calls the implementation.

    The letter e stands for any argument that needs no converting.
    """
    implementation, is_finite = declared.implementation, math.isfinite
    conversions = [(place, _CONVERTERS[one.lower()]) for place, one in enumerate(letters) if one.lower() in _CONVERTERS]
    if _FROM_TOOLPAK.fullmatch(declared.name):
        conversions[:0] = [(place, _not_truth_value) for place, letter in enumerate(letters) if letter in "ni"]
    kinds = [
        (place, Array if letter in SINGLE_VALUES else RangeArray)
        for place, letter in enumerate(letters)
        if letter in SINGLE_VALUES or letter in "gG"
    ]

    def once(arguments: list[Any]) -> Any:
        try:
            for place, convert in conversions:
                arguments[place] = convert(arguments[place])
            result = implementation(*arguments)
        except ErrorResult as ended:
            return ended.error
        except ZeroDivisionError:
            return DIV0
        except OverflowError:
            return NUM
        return result if type(result) is float and is_finite(result) else as_result(result)

    def call(arguments: list[Any]) -> Any:
        for place, kind in kinds:
            if type(arguments[place]) is kind:
                return for_each_item(arguments)
        return once(arguments)

    def for_each_item(arguments: list[Any]) -> Array:
        places = [place for place, kind in kinds if type(arguments[place]) is kind]
        if not declared.gives_references:
            return item_by_item(lambda *items: first_value(once(list(items))), arguments, places)
        results = item_by_item(lambda *items: once(list(items)), arguments, places)
        is_of_ranges = any(type(item) is Range for item in results.items)
        return RangeArray(results.height, results.width, results.items, results.rest) if is_of_ranges else results

    return call if kinds else once
