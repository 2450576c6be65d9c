"""Ranges of several columns, and ranges that belong side by side."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from xlforecast.cells.dates import is_date, read_moments
from xlforecast.cells.ranges import Range, Series, is_name, plain_numbers, read_numbers, read_observations, read_range
from xlforecast.cells.values import Cell, Rows, is_blank, label, serial_number, transposed
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, check_same_length, no_numbers, refuse_gaps


@dataclass(frozen=True)
class Columns:
    """Named columns of numbers. `cells` holds the rows below the names, with NaN where a cell is missing."""

    argument: str
    names: list[str]
    top: int
    cells: Floats

    @property
    def filled(self) -> Floats:
        """The cells without the empty rows at either end."""
        used = np.flatnonzero(~np.isnan(self.cells).all(axis=1))
        return self.cells[used[0] : used[-1] + 1]


def _is_header(cells: list[Cell]) -> bool:
    return any(map(is_name, cells)) and all(is_name(cell) or is_blank(cell) for cell in cells)


def read_cells(rows: Rows, argument: str, dates: bool = False) -> Floats:
    def read(index: int, cells: list[Cell]) -> Floats:
        return read_numbers(
            cells, argument, lambda row: _("row {row} of column {column}", row=row + 1, column=index + 1), dates
        )

    if rows and (plain := plain_numbers(list(chain.from_iterable(rows)))) is not None:
        return np.asfortranarray(plain.reshape(len(rows), len(rows[0])))
    return np.array([read(index, cells) for index, cells in enumerate(transposed(rows))]).T.reshape(
        len(rows), -1 if rows else 0
    )


def read_columns(source: Range, across: bool = False, prefix: str = "x") -> Columns:
    """Read a range with a variable in each column, or in each row if `across`. Blank ones at the end are dropped."""
    rows = transposed(source.rows) if across else source.rows
    first = next((index for index, row in enumerate(rows) if not all(map(is_blank, row))), 0)
    top = first + 1 if _is_header(rows[first]) else 0
    cells = read_cells(rows[top:], source.argument, dates=True)
    used = np.flatnonzero(~np.isnan(cells).all(axis=0))
    if not len(used):
        raise no_numbers(source.argument)
    width = used[-1] + 1
    names = [(label(rows[first][index]) if top else "") or f"{prefix}{index + 1}" for index in range(width)]
    return Columns(source.argument, names, top, cells[:, :width])


def as_columns(series: Series) -> Columns:
    return Columns(series.argument, [series.name or series.argument], series.top, series.cells[:, None])


def side_by_side(first: Columns, second: Columns) -> tuple[Floats, Floats]:
    """Return the cells of two ranges, cut to the same rows. Unequal lengths are refused unless the excess is empty."""
    one, other = first.cells, second.cells
    if first.top + len(one) == second.top + len(other):
        # One has a name where the other has a blank.
        shared = min(len(one), len(other))
        if np.isnan(one[:-shared]).all() and np.isnan(other[:-shared]).all():
            return one[-shared:], other[-shared:]
    shared = min(len(one), len(other))
    if not (np.isnan(one[shared:]).all() and np.isnan(other[shared:]).all()):
        check_same_length(first.argument, len(one), second.argument, len(other))
    return one[:shared], other[:shared]


def factors_lie_across(y: Series, x: Range) -> bool:
    """Tell whether each factor is a row. A table of factors lies as `y` does, and a single line goes by its shape."""
    return y.across if min(x.shape) > 1 else x.shape[1] > 1 and len(y.cells) > 1


def observations(y: Series, x: Range | Columns) -> tuple[Floats, Floats, list[str]]:
    """Return the target, its factors and their names, without the empty rows at either end."""
    factors = x if isinstance(x, Columns) else read_columns(x, factors_lie_across(y, x))
    target, table = side_by_side(as_columns(y), factors)
    used = np.flatnonzero(~(np.isnan(target[:, 0]) & np.isnan(table).all(axis=1)))
    span = slice(used[0], used[-1] + 1) if len(used) else slice(0)
    return target[span, 0], table[span], factors.names


def common_span(table: Floats, names: list[str]) -> Floats:
    """Return the rows in which every time series has begun and none has ended. Refuse a gap among them."""
    known = ~np.isnan(table)
    start, stop = known.argmax(axis=0).max(), len(table) - known[::-1].argmax(axis=0).max()
    for name, column in zip(names, table[start:stop].T, strict=True):
        refuse_gaps(column, name, int(start))
    return table[start:stop]


def series_pair(first: Series, second: Series) -> tuple[Floats, Floats]:
    both = common_span(
        np.hstack(side_by_side(as_columns(first), as_columns(second))), [first.argument, second.argument]
    )
    return both[:, 0], both[:, 1]


def series_with_factors(y: Series, x: Range | Columns) -> tuple[Floats, Floats, list[str]]:
    target, table, names = observations(y, x)
    both = common_span(np.column_stack([target, table]), [y.argument, *names])
    return both[:, 0], both[:, 1:], names


def read_points(source: Range, names: list[str], across: bool = False) -> Floats:
    """Read new values of the factors. Columns that have the factors' names may be in any order."""
    if min(source.shape) == 1:
        across = (source.shape[1] > 1) == (len(names) == 1)
    points = read_columns(source, across)
    used = np.flatnonzero(~np.isnan(points.cells).all(axis=1))
    cells = points.cells[: used[-1] + 1]
    by_name = points.top and sorted(points.names) == sorted(set(names))
    return cells[:, [points.names.index(name) for name in names]] if by_name else cells


@dataclass(frozen=True)
class Matrix:
    """Numbers, with the names above and beside them if the range has any."""

    cells: Floats
    row_names: list[str]
    column_names: list[str]


def split_labels(rows: Rows) -> tuple[Rows, list[str], list[str]]:
    """Split a table into its body, the names of its rows, and the names of its columns."""
    beside = len(rows[0]) > 1 and _is_header([row[0] for row in rows[len(rows) > 1 :]])
    above = len(rows) > 1 and _is_header(rows[0][beside:])
    body = [row[beside:] for row in rows[above:]]
    return body, [label(row[0]) for row in rows[above:]] * beside, [label(cell) for cell in rows[0][beside:]] * above


def read_matrix(source: Range) -> Matrix:
    body, row_names, column_names = split_labels(source.rows)
    return Matrix(read_cells(body, source.argument), row_names, column_names)


def named(given: list[str], count: int, pattern: str) -> list[str]:
    """Return `count` names, using the pattern with the item's number wherever no name is given."""
    return [(given[index] if index < len(given) else "") or pattern.format(index + 1) for index in range(count)]


def read_date_series(value: object, argument: str) -> Series:
    """Read dates as a series of serial numbers, so that they can be aligned with their values."""
    source = read_range(value, argument)
    cells = source.line()
    top = int(is_name(cells[0]) and not is_date(cells[0]))
    days = [[moment and serial_number(moment)] for moment in read_moments(cells[top:], argument)]
    return replace(read_observations([[cells[0]]] * top + days, argument), across=source.shape[1] > 1)
