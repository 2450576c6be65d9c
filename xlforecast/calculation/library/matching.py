"""Finding values in arrays: exactly, by wildcards, in sorted order, and by criteria such as ">=10"."""

import operator
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.outcomes import ERROR_NUMBERS, Uncalculable
from xlforecast.calculation.scalars import TRUTH_WORDS, Value, collation_key, identity_key
from xlforecast.calculation.typed_text import criterion_number, typed_number
from xlforecast.cells.values import CellError

_RELATION = re.compile("<=|>=|<>|[<>=]|")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def has_wildcards(value: Value) -> bool:
    return type(value) is str and ("*" in value or "?" in value or "~~" in value)


@lru_cache(maxsize=1024)
def wildcard_pattern(text: str) -> re.Pattern[str]:
    """Compile a text with wildcards into a regular expression.

    Each * but the last is an atomic group, so that many of them cannot make the search run for ever.
    """
    runs = [""]
    for part in re.findall(r"~[*?~]|.", text, re.DOTALL):
        if part == "*":
            runs.append("")
        else:
            runs[-1] += "." if part == "?" else re.escape(part[-1])
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + middle + (f".*{runs[-1]}" if len(runs) > 1 else ""), re.IGNORECASE | re.DOTALL)


def _places_by_value(array: Array) -> dict[Value, list[int]]:
    places = defaultdict(list)
    for place, key in enumerate(map(identity_key, array.items)):
        places[key].append(place)
    return places


def exact_places(value: Value, array: Array, with_wildcards: bool) -> Sequence[int]:
    if with_wildcards and has_wildcards(value):
        matches = wildcard_pattern(value).fullmatch
        return [place for place, item in enumerate(array.items) if type(item) is str and matches(item)]
    places = array.view(_places_by_value).get(identity_key(value), ())
    is_in_rest = len(array.items) < array.size and identity_key(array.rest) == identity_key(value)
    return [*places, len(array.items), array.size - 1] if is_in_rest else places


def _places_by_type(array: Array) -> dict[type, list[int]]:
    places = defaultdict(list)
    for place, item in enumerate(array.filled()):
        places[type(item)].append(place)
    return places


def sorted_place(value: Value, array: Array, is_descending: bool = False) -> int | None:
    """Find the last item that is not past the value, by Excel's binary search, which skips other types."""
    items, places = array.view(Array.filled), array.view(_places_by_type).get(type(value), [])
    key: Callable[[Value], Value] = collation_key if type(value) is str else float
    low, high, found = 0, (places[-1] if places else -1), None
    while low <= high:
        middle = (low + high) // 2
        index = bisect_left(places, middle)
        if index == len(places) or places[index] > high:
            high = middle - 1
            continue
        place = places[index]
        if key(items[place]) == key(value):
            while not is_descending and index + 1 < len(places) and key(items[places[index + 1]]) == key(value):
                index += 1
            while is_descending and index > 0 and key(items[places[index - 1]]) == key(value):
                index -= 1
            return places[index]
        if (key(items[place]) < key(value)) != is_descending:
            found, low = place, place + 1
        else:
            high = middle - 1
    return found


class Criterion(NamedTuple):
    """A condition of COUNTIF and its kin, with what is known of it that allows a quick search.

    `equals` lists the values that alone meet it, if it is so simple. `bound` is a relation and a number.
    """

    test: Callable[[Value], bool]
    equals: tuple[Value, ...] | None = None
    bound: tuple[str, float] | None = None


def _number_in(text: str) -> float | None:
    try:
        return typed_number(text)
    except Uncalculable:
        return None


def _criterion_key(item: Value) -> Value:
    """Return an item's key for a criterion of equality, under which a number as text equals that number."""
    if type(item) is str and (number := _number_in(item)) is not None:
        return number
    return identity_key(item)


def _places_by_criterion(array: Array) -> dict[Value, list[int]]:
    places: dict[Value, list[int]] = {}
    for key, found in array.view(_places_by_value).items():
        merged = _criterion_key(key) if type(key) is str else key
        places[merged] = sorted(places[merged] + found) if merged in places else found
    return places


def _sorted_numbers(array: Array) -> tuple[list[float], list[int]]:
    places = sorted(array.view(_places_by_type).get(float, []), key=array.view(Array.filled).__getitem__)
    return [array.view(Array.filled)[place] for place in places], places


def criterion(given: Value, among: Array) -> Criterion:
    if type(given) is not str:
        return _equality(0.0 if given is None else given)
    relation = (_RELATION.match(given) or [""])[0]
    text = given[len(relation) :]
    if not text and relation in ("", "="):
        blanks = (None,) if relation else (None, "")
        return Criterion(lambda item: item in blanks, blanks)
    if not text and relation == "<>":
        return Criterion(lambda item: item is not None)
    if not text:
        return Criterion(lambda _item: False)
    wanted = _operand(text, among, relation in _ORDERINGS)
    if relation in _ORDERINGS:
        holds, kind = _ORDERINGS[relation], type(wanted)
        if kind is str:
            return Criterion(lambda item: type(item) is str and holds(collation_key(item), collation_key(wanted)))
        bound = (relation, wanted) if kind is float else None
        return Criterion(lambda item: type(item) is kind and kind is not CellError and holds(item, wanted), None, bound)
    if has_wildcards(wanted):
        matches, is_wanted = wildcard_pattern(wanted).fullmatch, relation != "<>"
        return Criterion(lambda item: (type(item) is str and matches(item) is not None) == is_wanted)
    key = identity_key(wanted)
    return Criterion(lambda item: identity_key(item) != key) if relation == "<>" else _equality(wanted)


def _equality(wanted: Value) -> Criterion:
    key = identity_key(wanted)
    return Criterion(lambda item: _criterion_key(item) == key, (key,))


def _operand(text: str, among: Array, is_ordering: bool) -> Value:
    if text.lower() in ("true", "false"):
        return TRUTH_WORDS[text.lower()]
    if CellError(text.upper()) in ERROR_NUMBERS:
        return CellError(text.upper())
    try:
        number = criterion_number(text)
    except Uncalculable:
        # However the regional settings read this text, they read the same text in the range alike.
        if is_ordering or float in among.view(_places_by_type):
            raise
        return _number_in(text) or text
    return text if number is None else number


def places_meeting(wanted: Criterion, array: Array, count: int) -> Sequence[int]:
    """Return, in order, the places of those among the first `count` items that meet the criterion."""
    if wanted.equals and not (count > len(array.items) and wanted.test(array.rest)):
        lists = [array.view(_places_by_criterion).get(key, []) for key in wanted.equals]
        return lists[0] if len(lists) == 1 else sorted(place for places in lists for place in places)
    if wanted.bound and array.rest is None:
        (numbers, places), (relation, limit) = array.view(_sorted_numbers), wanted.bound
        cut = (bisect_left if relation in ("<", ">=") else bisect_right)(numbers, limit)
        return sorted(places[:cut] if relation[0] == "<" else places[cut:])
    test = wanted.test
    return [place for place, item in enumerate(array.padded(count)) if test(item)]
