"""Lookup functions. Each reads only the line that it searches and the cell that it returns."""

from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.library.matching import exact_places, sorted_place
from xlforecast.calculation.outcomes import REF, VALUE, ErrorResult, Uncalculable, require
from xlforecast.calculation.ranges import Grid, Range, Union, as_grid
from xlforecast.calculation.scalars import Value, sort_key
from xlforecast.calculation.signatures import function
from xlforecast.cells.values import NA
from xlforecast.i18n import _

_NOT_GIVEN = object()
_WILDCARD_MODE = 2
_BINARY_SEARCH = 2


def _place(value: Value, line: Grid, order: float) -> int:
    """Return the index of a value in a row or a column.

    `order` is 0 for an exact match, positive for an ascending line, and negative for a descending one.
    """
    require(value is not None or order, NA)
    if order:
        place = sorted_place(0.0 if value is None else value, line.array(), order < 0)
    else:
        place = next(iter(exact_places(value, line.array(), with_wildcards=True)), None)
    if place is None:
        raise ErrorResult(NA)
    return place


def _first_column(table: Grid) -> Grid:
    return table.view(_own_first_column) if isinstance(table, Array) else table.part(0, 0, table.height, 1)


def _own_first_column(table: Array) -> Array:
    return table.part(0, 0, table.height, 1)


@function("MATCH", "vgn")
def _match(value: Value, line: Grid, order: float = 1.0) -> int:
    require(line.height == 1 or line.width == 1, NA)
    return _place(value, line, order) + 1


@function("VLOOKUP", "vgib")
def _vertical_lookup(value: Value, table: Grid, column: int, is_sorted: bool = True) -> Value:
    row = _place(value, _first_column(table), is_sorted)
    require(column >= 1, VALUE)
    require(column <= table.width, REF)
    return table.item(row, column - 1)


@function("HLOOKUP", "vgib")
def _horizontal_lookup(value: Value, table: Grid, row: int, is_sorted: bool = True) -> Value:
    column = _place(value, table.part(0, 0, 1, table.width), is_sorted)
    require(row >= 1, VALUE)
    require(row <= table.height, REF)
    return table.item(row - 1, column)


@function("LOOKUP", "vGG")
def _lookup(value: Value, table: Grid, results: Grid | None = None) -> Value:
    is_wide = table.width > table.height
    place = _place(value, table.part(0, 0, 1, table.width) if is_wide else _first_column(table), 1)
    if results is None:
        return table.item(table.height - 1, place) if is_wide else table.item(place, table.width - 1)
    require(results.height == 1 or results.width == 1, NA)
    # A range of results that is too short is read past its end.
    require(isinstance(results, Range) or place < results.size, NA)
    return results.item(0, place) if results.width > 1 or (results.size == 1 and is_wide) else results.item(place, 0)


def _bisected_place(value: Value, array: Array, mode: int, is_descending: bool) -> int | None:
    """Find a value by XLOOKUP's binary search, which assumes that the items are in the stated order."""
    items, wanted = array.view(Array.filled), sort_key(value)
    low, high, found = 0, len(items) - 1, None
    # The nearest smaller and larger items that were met.
    nearest: dict[int, int] = {}
    while low <= high:
        middle = (low + high) // 2
        met = sort_key(items[middle])
        if met == wanted:
            found = middle
        else:
            nearest[1 if met > wanted else -1] = middle
        low, high = (middle + 1, high) if (met < wanted) != is_descending else (low, middle - 1)
    return nearest.get(mode) if found is None else found


def _extended_place(value: Value, line: Grid, mode: int, direction: int) -> int | None:
    require(line.height == 1 or line.width == 1, VALUE)
    if mode > _WILDCARD_MODE:
        raise Uncalculable(_("{function} is not supported here", function="XMATCH(,,3)"))
    require(mode >= -1 and abs(direction) in (1, 2), VALUE)
    array = line.array()
    if abs(direction) == _BINARY_SEARCH:
        require(mode != _WILDCARD_MODE, VALUE)
        return _bisected_place(value, array, mode, is_descending=direction < 0)
    places = exact_places(value, array, mode == _WILDCARD_MODE)
    if not places and abs(mode) == 1:
        wanted = sort_key(value)
        beyond = [item for item in array.filled() if (sort_key(item) > wanted) == (mode == 1)]
        if beyond:
            places = exact_places((min if mode == 1 else max)(beyond, key=sort_key), array, with_wildcards=False)
    return places[-1 if direction == -1 else 0] if places else None


@function("XMATCH", "vGi?i?")
def _extended_match(value: Value, line: Grid, mode: int = 0, direction: int = 1) -> Value:
    place = _extended_place(value, line, mode, direction)
    return NA if place is None else place + 1


@function("XLOOKUP", "vGGR?i?i?")
def _extended_lookup(
    value: Value, line: Grid, results: Grid, otherwise: Any = _NOT_GIVEN, mode: int = 0, direction: int = 1
) -> Any:
    is_across = line.width > 1 or (line.size == 1 and results.height > 1)
    require(line.size == (results.width if is_across else results.height), VALUE)
    place = _extended_place(value, line, mode, direction)
    if place is None:
        return NA if otherwise is _NOT_GIVEN else otherwise
    return results.part(0, place, results.height, 1) if is_across else results.part(place, 0, 1, results.width)


@function("INDEX", "Rii?i?")
def _index(source: Any, row: int, column: int | None = None, area: int = 1) -> Grid:
    areas = source if type(source) is Union else [as_grid(source)]
    require(1 <= area <= len(areas), REF)
    grid = areas[area - 1]
    if column is None:
        row, column = (0, row) if grid.height == 1 and grid.width > 1 else (row, 0)
    require(row >= 0 and column >= 0, VALUE)
    require(row <= grid.height and column <= grid.width, REF)
    return grid.part(max(row - 1, 0), max(column - 1, 0), 1 if row else grid.height, 1 if column else grid.width)
