"""Logical functions, and those that ask what kind of value a cell holds. IF is in `special_forms.py`."""

from typing import Any

from xlforecast.calculation.arrays import Array, item_by_item
from xlforecast.calculation.library.totals import grids_in
from xlforecast.calculation.outcomes import ERROR_NUMBERS, VALUE, require
from xlforecast.calculation.ranges import Grid, Range, Union, whole_value
from xlforecast.calculation.scalars import TRUTH_WORDS, Value, compare, not_error, to_number, to_truth
from xlforecast.calculation.signatures import function
from xlforecast.cells.values import NA, CellError

_TYPE_NUMBERS = {str: 2, bool: 4, CellError: 16, Array: 64}


def _truths(arguments: tuple[Any, ...]) -> list[bool]:
    """Gather the truth values of the arguments, skipping text and the blanks of a range."""
    truths = []
    for argument in arguments:
        if grids := grids_in(argument):
            items = (item for grid in grids for item in grid.array().filled())
            truths += [to_truth(item) for item in items if item is not None and type(item) is not str]
        elif type(argument) is not str or argument.lower() in TRUTH_WORDS:
            truths.append(to_truth(argument))
    require(truths, VALUE)
    return truths


function("AND", "*r")(lambda *arguments: all(_truths(arguments)))
function("OR", "*r")(lambda *arguments: any(_truths(arguments)))
function("XOR", "*r")(lambda *arguments: sum(_truths(arguments)) % 2 == 1)
function("NOT", "b")(lambda truth: not truth)
function("TRUE", "")(lambda: True)
function("FALSE", "")(lambda: False)
function("NA", "")(lambda: NA)
function("ISBLANK", "e")(lambda value: value is None)
function("ISNUMBER", "e")(lambda value: type(value) is float)
function("ISTEXT", "e")(lambda value: type(value) is str)
function("ISNONTEXT", "e")(lambda value: type(value) is not str)
function("ISLOGICAL", "e")(lambda value: type(value) is bool)
function("ISERROR", "e")(lambda value: type(value) is CellError)
function("ISERR", "e")(lambda value: type(value) is CellError and value != NA)
function("ISNA", "e")(lambda value: value == NA)
function("ISREF", "r")(lambda value: type(value) in (Range, Union))
function("ERROR.TYPE", "e")(lambda value: ERROR_NUMBERS.get(value, NA))
function("TYPE", "r")(lambda value: _TYPE_NUMBERS.get(type(whole_value(value)), 1))


@function("ISODD", "v")
def _is_odd(value: Value) -> bool:
    require(type(value) is not bool, VALUE)
    return int(to_number(value)) % 2 == 1


function("ISEVEN", "v")(lambda value: not _is_odd(value))


@function("IFS", "*e")
def _first_true(*pairs: Value) -> Value:
    return next((value for test, value in zip(pairs[::2], pairs[1::2], strict=True) if to_truth(test)), NA)


@function("SWITCH", "v*e")
def _switch(value: Value, *cases: Value) -> Value:
    for case, result in zip(cases[::2], cases[1::2], strict=False):
        if compare(value, case) == 0:
            return result
    return cases[-1] if len(cases) % 2 else NA


def _kept_if(kinds: tuple[type, ...], otherwise: Value, grid: Grid) -> Value:
    def kept(value: Value) -> Value:
        if type(value) is CellError:
            return value
        return kinds[0](value) if type(value) in kinds else otherwise

    # Excel takes only the first cell of a range here. LibreOffice takes each, and so did the first release.
    return kept(not_error(grid.item(0, 0))) if grid.size == 1 else item_by_item(kept, [grid.array()], [0])


function("N", "g")(lambda grid: _kept_if((float, bool), 0.0, grid))
function("T", "g")(lambda grid: _kept_if((str,), "", grid))
