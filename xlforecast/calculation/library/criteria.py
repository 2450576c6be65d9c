"""Sums and counts of the cells that meet criteria: SUMIFS and its kin, and the database functions such as DSUM."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.library.matching import criterion, exact_places, places_meeting
from xlforecast.calculation.outcomes import NUM, VALUE, Uncalculable, require
from xlforecast.calculation.ranges import Grid, Range, require_open
from xlforecast.calculation.scalars import Value, not_error
from xlforecast.calculation.signatures import LIBRARY, function
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import CellError
from xlforecast.i18n import _

Found = TypeVar("Found")
# Work on a range of more cells than this is kept, since a column of formulas asks the same many times.
_WORTH_KEEPING = 256
_MOST_KEPT = 2048


def _kept(owner: Array, question: Hashable, find: Callable[[], Found]) -> Found:
    """Return `find()`, cached with the array so that it is forgotten when any of its cells changes."""
    if len(owner.items) <= _WORTH_KEEPING:
        return find()
    answers = owner.views.setdefault(_kept, {})
    if question not in answers:
        if len(answers) == _MOST_KEPT:
            answers.clear()
        answers[question] = find()
    return answers[question]


def _question(pairs: Sequence[Any]) -> tuple[Any, ...]:
    """Return a cache key that is equal only for the same criteria on the same unchanged ranges."""
    return tuple(grid.array() for grid in pairs[::2]), tuple((type(given), given) for given in pairs[1::2])


def _are_ranges(pairs: Sequence[Any]) -> bool:
    """Tell whether all the tested arguments are ranges. An array from a formula is new each time, so is not cached."""
    return all(isinstance(grid, Range) for grid in pairs[::2])


def _matches(pairs: Sequence[Any], target: Grid | None = None) -> tuple[Sequence[int], int]:
    """Return the places that meet every criterion, and how many more do among the blanks that end whole columns."""
    require(len(pairs) % 2 == 0, VALUE)
    shape = (pairs[0].height, pairs[0].width)
    require(all((grid.height, grid.width) == shape for grid in (*pairs[::2], target or pairs[0])), VALUE)
    require_open(pairs[0])
    arrays = [grid.array() for grid in pairs[::2]]
    tests = [(criterion(given, array), array) for given, array in zip(pairs[1::2], arrays, strict=True)]
    count, size = max(len(array.items) for array in arrays), arrays[0].size
    rest_meets = count < size and all(wanted.test(array.rest) for wanted, array in tests)
    if rest_meets and target:
        # The target may have numbers beside those blanks.
        count = max(count, len(target.array().filled()))
    tests.sort(key=lambda test: test[0].equals is None)
    places = places_meeting(*tests[0], count)
    for wanted, array in tests[1:]:
        if wanted.equals and len(places) > count // 8:
            meeting = set(places_meeting(wanted, array, count))
            places = [place for place in places if place in meeting]
        else:
            items, test = array.padded(count), wanted.test
            places = [place for place in places if test(items[place])]
    return places, (size - count) * rest_meets


def _total(summarise: Callable[[list[float]], float], target: Grid, *pairs: Any) -> float:
    """Apply `summarise` to the target's numbers at the places that meet the criteria."""

    def find() -> float:
        return summarise(_matching_numbers(target, pairs))

    known = target.cells.known_block(target.box) if isinstance(target, Range) and _are_ranges(pairs) else None
    return _kept(known, (summarise, _question(pairs)), find) if known else find()


def _matching_numbers(target: Grid, pairs: Sequence[Any]) -> list[float]:
    places = _matches(pairs, target)[0]
    if isinstance(target, Range):
        items = target.cells.pick(target.box, places)
    else:
        items = list(map(target.every_item().__getitem__, places))
    numbers = [item for item in items if type(item) is float]
    if len(numbers) < len(items):
        not_error(next((item for item in items if type(item) is CellError), None))
    return numbers


def _shaped_like(tested: Grid, target: Grid | None) -> Grid:
    """Return the range that SUMIF adds: it starts at the target's first cell, and has the tested range's shape."""
    if isinstance(target, Range):
        return target.part(0, 0, tested.height, tested.width)
    return target or tested


@function("COUNTIF COUNTIFS", "ge*ge")
def _count_if(*pairs: Any) -> int:
    def count() -> int:
        places, more = _matches(pairs)
        return len(places) + more

    return _kept(pairs[0].array(), (_count_if, _question(pairs)), count) if _are_ranges(pairs) else count()


_sum_ifs = partial(_total, lambda numbers: sum(numbers, 0.0))
_average_ifs = partial(_total, lambda numbers: sum(numbers) / len(numbers))
function("SUMIFS", "g*ge")(_sum_ifs)
function("AVERAGEIFS", "g*ge")(_average_ifs)
function("MAXIFS", "g*ge")(partial(_total, lambda numbers: max(numbers, default=0.0)))
function("MINIFS", "g*ge")(partial(_total, lambda numbers: min(numbers, default=0.0)))
function("SUMIF", "geg?")(lambda tested, given, target=None: _sum_ifs(_shaped_like(tested, target), tested, given))
function("AVERAGEIF", "geg?")(
    lambda tested, given, target=None: _average_ifs(_shaped_like(tested, target), tested, given)
)


def _field(table: Array, field: Value) -> int:
    if type(field) is float:
        require(1 <= field < table.width + 1, VALUE)
        return int(field) - 1
    places = exact_places(field, table.part(0, 0, 1, table.width), with_wildcards=False)
    require(places, VALUE)
    return places[0]


def _records(table: Array, conditions: Array) -> list[int]:
    """Return the rows that meet every condition of some row of conditions. Plain text matches a cell's start."""
    headings, *alternatives = conditions.rows()
    found: set[int] = set()
    for alternative in alternatives:
        rows = set(range(1, table.height))
        for heading, given in zip(headings, alternative, strict=True):
            if given is None or given == "":
                continue
            if heading is None or not exact_places(heading, table.part(0, 0, 1, table.width), with_wildcards=False):
                raise Uncalculable(_("a criterion of its database function is not headed by a column's name"))
            is_start = type(given) is str and given[0] not in "<>=" and typed_number(given) is None
            column = table.part(0, _field(table, heading), table.height, 1)
            rows &= set(places_meeting(criterion(given + "*" if is_start else given, column), column, table.height))
        found |= rows
    return sorted(found)


def _of_database(name: str) -> Callable[[Array, Value, Array], Value]:
    def calculate(table: Array, field: Value, conditions: Array) -> Value:
        require(table.height > 1, VALUE)
        rows = _records(table, conditions)
        if field is None and name in ("COUNT", "COUNTA"):
            return len(rows)
        column = _field(table, field)
        items = [table.item(row, column) for row in rows]
        if name == "GET":
            return VALUE if not items else items[0] if len(items) == 1 else NUM
        return LIBRARY[name].implementation(Array(max(len(items), 1), 1, items))

    return calculate


for _name in ("AVERAGE", "COUNT", "COUNTA", "GET", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP"):
    function(f"D{_name}", "ava")(_of_database(_name))
