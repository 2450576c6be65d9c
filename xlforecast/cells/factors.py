"""A regression's factors in a range, where a column may hold words."""

from dataclasses import dataclass, field

import numpy as np

from xlforecast.cells import tables
from xlforecast.cells.indicators import Category, holds_words
from xlforecast.cells.ranges import Range, Series, is_name
from xlforecast.cells.tables import Columns
from xlforecast.cells.values import Cell, Rows, is_blank, is_missing, label, transposed
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats


@dataclass(frozen=True)
class Factors:
    """A regression's factors, with each column of words replaced by indicator (dummy) variables.

    `columns` holds the numbers to fit. `given` names the range's original columns, and `categories` is keyed by their
    indices.
    """

    columns: Columns
    given: list[str]
    categories: dict[int, Category] = field(default_factory=dict)

    def points(self, source: Range, across: bool) -> Floats:
        """Read new values of the factors, and code their words with the same indicators."""
        if not self.categories:
            return tables.read_points(source, self.given, across)
        if min(source.shape) == 1:
            across = (source.shape[1] > 1) == (len(self.given) == 1)
        rows = _trimmed(transposed(source.rows) if across else source.rows)
        heading = [label(cell) for cell in rows[0]]
        if len(rows) > 1 and sorted(heading) == sorted(self.given):
            rows = [[row[heading.index(name)] for name in self.given] for row in rows[1:]]
        if len(heading) != len(self.given):
            raise Refusal(
                _(
                    "new_x: each row needs {needed} values, one per column of x, and has {count}. "
                    "Select the same columns.",
                    needed=len(self.given),
                    count=len(heading),
                )
            )
        return _as_numbers(rows, self.categories, source.argument)


def read_factors(x: Range, y: Series | None = None, intercept: bool = True) -> Factors:
    """Read a regression's factors, and code each column of words as indicators.

    Each such column's first word is its base level and has no indicator. Without an intercept, the first column of
    words has an indicator for every word.
    """
    across = tables.factors_lie_across(y, x) if y else False
    rows = transposed(x.rows) if across else x.rows
    # The last row is a quick sign: most ranges hold numbers only.
    if not any(is_name(cell) or is_missing(cell) for cell in rows[-1]):
        return _plain(x, across)
    rows = _trimmed(rows, keep_height=True)
    first = next((index for index, row in enumerate(rows) if not all(map(is_blank, row))), 0)
    columns = transposed(rows)
    worded = [index for index, cells in enumerate(columns) if holds_words(cells[first + 1 :])]
    if not worded:
        return _plain(x, across)

    top = first + 1 if _is_header(rows, first, worded, y) else 0
    given = [(label(cell) if top else "") or f"x{index + 1}" for index, cell in enumerate(rows[first])]
    categories, names = {}, []
    for index, cells in enumerate(columns):
        if index in worded and holds_words(cells[top:]):
            categories[index] = Category.of(given[index], cells[top:], has_base=intercept or index != worded[0])
            categories[index].refuse_if_names(cells[top:])
        names += categories[index].terms if index in categories else [given[index]]
    return Factors(Columns(x.argument, names, top, _as_numbers(rows[top:], categories, x.argument)), given, categories)


def _plain(x: Range, across: bool) -> Factors:
    columns = tables.read_columns(x, across)
    return Factors(columns, columns.names)


def _trimmed(rows: Rows, keep_height: bool = False) -> Rows:
    """Drop the empty columns on the right and, unless `keep_height` is set, the empty rows below."""

    def used(lines: Rows) -> int:
        return next((count for count in range(len(lines), 0, -1) if not all(map(is_missing, lines[count - 1]))), 1)

    width = used(transposed(rows))
    return [row[:width] for row in rows[: len(rows) if keep_height else used(rows)]]


def _is_header(rows: Rows, first: int, worded: list[int], y: Series | None) -> bool:
    """Tell whether the row `first` holds the columns' names.

    It does if it has text above the numeric columns. If those give no sign, it does when `y` has no number in that row.
    With no `y` of the same length, it does when its first word does not recur below.
    """
    if others := [cell for index, cell in enumerate(rows[first]) if index not in worded and not is_missing(cell)]:
        return all(map(is_name, others))
    if y is not None and len(rows) == len(y.cells):
        return bool(np.isnan(y.cells[first]))
    below: list[Cell] = [row[worded[0]] for row in rows[first + 1 :]]
    return rows[first][worded[0]] not in below


def _as_numbers(rows: Rows, categories: dict[int, Category], argument: str) -> Floats:
    numbers = tables.read_cells(
        [[None if i in categories else cell for i, cell in enumerate(row)] for row in rows], argument, dates=True
    )
    parts = [
        categories[index].indicators(cells) if index in categories else numbers[:, [index]]
        for index, cells in enumerate(transposed(rows))
    ]
    return np.hstack(parts)
