"""Choosing how a worksheet function is calculated when some of its arguments differ from trial to trial."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array, item_by_item
from xlforecast.calculation.ranges import Range, RangeArray, Union, first_value, whole_value
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import SINGLE_VALUES
from xlforecast.simulation.arrays.aggregates import AGGREGATES, CONDITIONAL, conditional
from xlforecast.simulation.arrays.elementwise import ELEMENTWISE
from xlforecast.simulation.arrays.lookups import LOOKUPS, by_distinct_values, searched_part
from xlforecast.simulation.arrays.operators import branched
from xlforecast.simulation.arrays.searches import SEARCHES
from xlforecast.simulation.arrays.trials import (
    NUMBER,
    Texts,
    TrialByTrial,
    Trials,
    finite,
    is_uncertain,
    numbers_of,
    truths,
)

Call = Callable[[list[Any]], Any]

# These move cells about, or tell where they are, and never look at what they hold.
_REARRANGING = frozenset(
    (
        "INDEX", "OFFSET", "INDIRECT", "ANCHORARRAY", "SINGLE", "ROW", "ROWS", "COLUMN", "COLUMNS", "TRANSPOSE",
        "TAKE", "DROP", "VSTACK", "HSTACK", "CHOOSEROWS", "CHOOSECOLS",
    )
)  # fmt: skip
# These give an error for TRUE, where other functions read it as 1.
_NUMBERS_ONLY = frozenset(("MROUND",))
_TESTS: dict[str, Callable[[Trials, Texts], Trials]] = {
    "NOT": lambda value, texts: branched(value, False, True, texts),
    "ISERROR": lambda value, _texts: truths(value.is_error, False),
    "ISNUMBER": lambda value, _texts: truths((value.tags == NUMBER) & ~np.isnan(value.numbers), False),
}


def over_trials(name: str, letters: Sequence[str], ordinary: Call, texts: Texts) -> Call:
    """Wrap a worksheet function so that it also takes arguments that differ from trial to trial.

    `ordinary` calls the function on ordinary values. `letters` are those of `calculation.signatures`.
    """
    singles = [place for place, letter in enumerate(letters) if letter in SINGLE_VALUES]
    others = [place for place in range(len(letters)) if place not in singles]

    def is_table_uncertain(arguments: list[Any]) -> bool:
        if name in _REARRANGING:
            return False
        if name in LOOKUPS:
            return is_uncertain(searched_part(name, arguments[1]))
        return any(is_uncertain(arguments[place]) for place in others)

    def once(*arguments: Any) -> Value:
        given = list(arguments)
        has_uncertain_table = is_table_uncertain(given)
        if not has_uncertain_table and Trials not in map(type, given):
            return ordinary(given)
        if name in AGGREGATES:
            return AGGREGATES[name](*_as_arrays(given))
        if name in CONDITIONAL:
            return conditional(name, _as_arrays(given), texts)
        if name in ELEMENTWISE and (name not in _NUMBERS_ONLY or all(texts.tagged(one).is_plain for one in given)):
            return finite(ELEMENTWISE[name](*map(numbers_of, given)))
        if name in _TESTS and type(value := whole_value(given[0])) is Trials:
            return _TESTS[name](value, texts)
        if name == "IFS":
            return _first_that_holds([whole_value(one) for one in given], texts)
        if has_uncertain_table and name in SEARCHES:
            return SEARCHES[name](texts, *given)
        if has_uncertain_table and any(type(one) is not Trials and is_uncertain(one) for one in given):
            raise TrialByTrial
        return by_distinct_values(name, ordinary, given, texts)

    def call(arguments: list[Any]) -> Value:
        places = [place for place in singles if type(arguments[place]) is Array]
        if places and (is_table_uncertain(arguments) or any(is_uncertain(arguments[place]) for place in singles)):
            return item_by_item(lambda *items: first_value(once(*items)), arguments, places)
        return once(*arguments)

    return call


def _as_arrays(arguments: Sequence[Any]) -> list[Value]:
    """Convert ranges to arrays. A single cell becomes one too, because a function skips the text in a reference."""
    if RangeArray in map(type, arguments):
        raise TrialByTrial
    parts = (part for argument in arguments for part in (argument if type(argument) is Union else [argument]))
    return [part.array() if type(part) is Range else part for part in parts]


def _first_that_holds(pairs: list[Value], texts: Texts) -> Trials:
    if Array in map(type, pairs) or len(pairs) % 2:
        raise TrialByTrial
    count = next(len(one.numbers) for one in pairs if type(one) is Trials)
    result = Trials(np.full(count, np.nan))
    for test, value in reversed(list(zip(map(texts.tagged, pairs[::2]), pairs[1::2], strict=True))):
        result = branched(Trials(np.broadcast_to(test.numbers, count), test.tags), value, result, texts)
    return result


def for_each_item(function: Callable[..., Value], *values: Value) -> Value:
    """Call a function of single values on values of which any may be an array."""
    places = [place for place, value in enumerate(values) if type(value) is Array]
    return item_by_item(function, values, places) if places else function(*values)
