"""The functions that build, filter, sort and reshape arrays, and those that apply a LAMBDA over them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlforecast.calculation.arrays import Array, check_size, item_by_item
from xlforecast.calculation.outcomes import CALC, VALUE, require
from xlforecast.calculation.ranges import Grid, Lambda, Range, as_array, intersected_value, whole_value
from xlforecast.calculation.scalars import Value, identity_key, not_error, sort_key, to_integer, to_truth
from xlforecast.calculation.signatures import Context, function
from xlforecast.cells.values import NA, CellError

Lines = list[list[Value]]


def _transposed(array: Array) -> Array:
    return Array.of_rows(array.columns())


@function("TRANSPOSE", "@r")
def _transposed_argument(context: Context, given: Any) -> Value:
    """Transpose an array. Outside an array formula, a range gives only the cell in the formula's row or column."""
    if type(given) is Range and not context.takes_arrays:
        return intersected_value(given, context.at)
    return _transposed(as_array(given))


def _lines(array: Array, by_column: bool) -> Lines:
    return array.columns() if by_column else array.rows()


def _of_lines(lines: Lines, by_column: bool) -> Array:
    return _transposed(Array.of_rows(lines)) if by_column else Array.of_rows(lines)


@function("SEQUENCE", "i?i?n?n?")
def _sequence(height: int = 1, width: int = 1, start: float = 1.0, step: float = 1.0) -> Array:
    require(height >= 0 and width >= 0, VALUE)
    require(height and width, CALC)
    check_size(height * width)
    return Array(height, width, [start + step * index for index in range(height * width)])


@function("FILTER", "AAR?")
def _filter(array: Array, kept: Array, otherwise: Any = CALC) -> Any:
    by_column = kept.width > 1 or kept.height != array.height
    require((kept.height, kept.width) == ((1, array.width) if by_column else (array.height, 1)), VALUE)
    flags = kept.every_item() if to_truth(kept.rest) and len(kept.items) < kept.size else kept.items
    places = [place for place, flag in enumerate(flags) if flag is not False and to_truth(flag)]
    if not places:
        return otherwise
    if by_column:
        return Array.of_rows([[row[place] for place in places] for row in array.rows()])
    return Array.of_rows([[array.item(place, column) for column in range(array.width)] for place in places])


@function("UNIQUE", "Abb")
def _unique(array: Array, by_column: bool = False, exactly_once: bool = False) -> Array:
    if not by_column:
        # Two rows of a whole column's blanks tell as much as a million.
        array = array.part(0, 0, min(array.height, len(array.items) // array.width + 2), array.width)
    lines = _lines(array, by_column)
    keys = [tuple(map(identity_key, line)) for line in lines]
    counts, firsts = Counter(keys), dict(zip(reversed(keys), reversed(lines), strict=True))
    return _of_lines([firsts[key] for key, count in counts.items() if count == 1 or not exactly_once], by_column)


def _sorted_by(lines: Lines, keys: Sequence[tuple[list[Value], int]]) -> Lines:
    """Sort lines by several keys, each with its direction. Blanks come last in either direction."""
    order = list(range(len(lines)))
    for values, direction in reversed(keys):
        require(direction in (1, -1), VALUE)
        order.sort(key=list(map(sort_key, values)).__getitem__, reverse=direction < 0)
        order.sort(key=[value is None for value in values].__getitem__)
    return [lines[place] for place in order]


def _integers(value: Any) -> list[int]:
    return list(map(to_integer, as_array(value).every_item()))


@function("SORT", "AR?R?b")
def _sort(array: Array, by: Any = 1.0, directions: Any = 1.0, by_column: bool = False) -> Array:
    lines, indices, signs = _lines(array, by_column), _integers(by), _integers(directions)
    require(all(1 <= index <= len(lines[0]) for index in indices) and len(signs) in (1, len(indices)), VALUE)
    keys = [([line[index - 1] for line in lines], signs[rank % len(signs)]) for rank, index in enumerate(indices)]
    return _of_lines(_sorted_by(lines, keys), by_column)


@function("SORTBY", "AA*RA")
def _sort_by(array: Array, *pairs: Any) -> Array:
    by_column = pairs[0].width > 1
    shape = (1, array.width) if by_column else (array.height, 1)
    require(all((key.height, key.width) == shape for key in pairs[::2]), VALUE)
    signs = [1 if sign is None else _integers(sign)[0] for sign in (*pairs[1::2], None)]
    keys = [(key.every_item(), sign) for key, sign in zip(pairs[::2], signs, strict=False)]
    return _of_lines(_sorted_by(_lines(array, by_column), keys), by_column)


def _stacked(parts: Sequence[Any], by_column: bool) -> Array:
    arrays = [Array(1, 1, [part]) if type(part) is CellError else as_array(part) for part in parts]
    lines = [line for array in arrays for line in _lines(array, by_column)]
    length = max(map(len, lines))
    return _of_lines([line + [NA] * (length - len(line)) for line in lines], by_column)


function("VSTACK", "R*R")(lambda *parts: _stacked(parts, False))
function("HSTACK", "R*R")(lambda *parts: _stacked(parts, True))


def _cut(grid: Grid, rows: range, columns: range) -> Grid:
    require(rows and columns, CALC)
    return grid.part(rows.start, columns.start, len(rows), len(columns))


@function("TAKE", "Gi?i?")
def _take(grid: Grid, height: int | None = None, width: int | None = None) -> Grid:
    def taken(size: int, count: int | None) -> range:
        return range(size)[count:] if count is not None and count < 0 else range(size)[:count]

    return _cut(grid, taken(grid.height, height), taken(grid.width, width))


@function("DROP", "Gii")
def _drop(grid: Grid, height: int, width: int = 0) -> Grid:
    def left(size: int, count: int) -> range:
        return range(size)[:count] if count < 0 else range(size)[count:]

    return _cut(grid, left(grid.height, height), left(grid.width, width))


def _chosen(array: Array, numbers: Sequence[Any], by_column: bool) -> Array:
    lines, indices = _lines(array, by_column), [index for given in numbers for index in _integers(given)]
    require(all(1 <= abs(index) <= len(lines) for index in indices), VALUE)
    return _of_lines([lines[index - (index > 0)] for index in indices], by_column)


function("CHOOSEROWS", "AR*R")(lambda array, *numbers: _chosen(array, numbers, False))
function("CHOOSECOLS", "AR*R")(lambda array, *numbers: _chosen(array, numbers, True))


@function("TOCOL", "Aib")
def _to_column(array: Array, ignored: int = 0, by_column: bool = False) -> Array:
    require(0 <= ignored <= 3, VALUE)
    source = _transposed(array) if by_column else array
    items = source.filled() if ignored & 1 else source.every_item()
    dropped = (type(None),) * (ignored & 1) + (CellError,) * (ignored >> 1)
    return Array.column(item for item in items if type(item) not in dropped)


function("TOROW", "Aib")(lambda array, ignored=0, by_column=False: _transposed(_to_column(array, ignored, by_column)))


@function("WRAPROWS", "Aie?")
def _wrap_rows(line: Array, length: int, filler: Value = NA) -> Array:
    require(line.height == 1 or line.width == 1, VALUE)
    require(length >= 1)
    check_size(length)
    items = line.every_item() + [filler] * (-line.size % length)
    return Array(len(items) // length, length, items)


function("WRAPCOLS", "Aie?")(lambda line, length, filler=NA: _transposed(_wrap_rows(line, length, filler)))


@function("EXPAND", "Ai?i?e?")
def _expand(array: Array, height: int | None = None, width: int | None = None, filler: Value = NA) -> Array:
    height, width = array.height if height is None else height, array.width if width is None else width
    require(height >= array.height and width >= array.width, VALUE)
    check_size(height * width)
    rows = [row + [filler] * (width - array.width) for row in array.rows()]
    return Array.of_rows(rows + [[filler] * width] * (height - array.height))


def _applied(operation: Any, *arguments: Any) -> Any:
    not_error(operation)
    require(type(operation) is Lambda, VALUE)
    return operation.call(arguments)


def _one_value(operation: Any, *arguments: Any) -> Value:
    result = whole_value(_applied(operation, *arguments))
    # Excel has no arrays of arrays.
    require(type(result) is not Array, CALC)
    return result


def _cells(grid: Grid) -> Array:
    """Return each cell of a range as a reference of its own, so that a LAMBDA may ask where it is."""
    if isinstance(grid, Array):
        return grid
    check_size(grid.size)
    parts = [grid.part(row, column, 1, 1) for row in range(grid.height) for column in range(grid.width)]
    return Array(grid.height, grid.width, parts)


@function("MAP", "G*R")
def _map(first: Grid, *others: Any) -> Array:
    arrays = [_cells(first), *map(as_array, others[:-1])]
    return item_by_item(lambda *items: _one_value(others[-1], *items), arrays, range(len(arrays)))


@function("REDUCE", "RGR")
def _reduce(result: Any, grid: Grid, operation: Any) -> Any:
    for item in _cells(grid).every_item():
        result = _applied(operation, result, item)
    return result


@function("SCAN", "RGR")
def _scan(start: Any, grid: Grid, operation: Any) -> Array:
    results = [start]
    for item in _cells(grid).every_item():
        results.append(_one_value(operation, results[-1], item))
    return Array(grid.height, grid.width, results[1:])


@function("BYROW", "GR")
def _by_row(grid: Grid, operation: Any) -> Array:
    return Array.column(_one_value(operation, grid.part(row, 0, 1, grid.width)) for row in range(grid.height))


@function("BYCOL", "GR")
def _by_column(grid: Grid, operation: Any) -> Array:
    return Array.of_rows([[_one_value(operation, grid.part(0, at, grid.height, 1)) for at in range(grid.width)]])


@function("MAKEARRAY", "iiR")
def _make_array(height: int, width: int, operation: Any) -> Array:
    require(height >= 1 and width >= 1, VALUE)
    check_size(height * width)
    places = ((row + 1.0, column + 1.0) for row in range(height) for column in range(width))
    return Array(height, width, [_one_value(operation, *place) for place in places])
