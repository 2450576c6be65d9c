"""The shapes that results take in cells."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from xlforecast.cells.ranges import Series
from xlforecast.cells.values import NA, Cell, CellError, Rows
from xlforecast.errors import Refusal
from xlforecast.i18n import language
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.significance import Test

Result = TypeVar("Result")


def vector(values: Iterable[Cell], across: bool = False) -> Rows:
    return [list(values)] if across else [[value] for value in values]


def aligned(values: Floats, like: Series) -> Rows:
    """Lay out one result beside each cell of the input series.

    The name is repeated beside itself: as #N/A it would count as season 1 of whatever reads this result.
    """
    head = [NA] * (like.top - 1) + [like.name] if like.top else []
    tail = len(like.cells) - like.lead - len(values)
    return vector([*head, *[NA] * like.lead, *values.tolist(), *[NA] * tail], like.across)


def table(**columns: Iterable[Cell]) -> Rows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def with_count(rows: Rows, used: int, offered: int) -> Rows:
    """Add a column with the number of observations used, if some of those offered were dropped."""
    return rows if used == offered else with_column(rows, "observations", used)


def with_column(rows: Rows, label: str, value: Cell) -> Rows:
    """Add a column on the right of a table, with the same value in every row."""
    return [[*rows[0], label], *([*row, value] for row in rows[1:])]


def in_english(compute: Callable[[], Result]) -> Result:
    """Compute a result with its sentences in English, so that formulas can look them up in any language.

    If it is refused, it is computed again so that the refusal is in the user's language.
    """
    try:
        with language("en"):
            return compute()
    except Refusal:
        return compute()


def pairs(values: Mapping[str, Cell]) -> Rows:
    return [[name, value] for name, value in values.items()]


def tests(found: Sequence[Test]) -> Rows:
    rows: Rows = [
        ["test", "statistic", "p_value", "verdict"],
        *([t.name, t.statistic, t.p_value, t.verdict] for t in found),
    ]
    forms = ["form", *(test.form for test in found)]
    return [[*row, form] for row, form in zip(rows, forms, strict=True)] if any(forms[1:]) else rows


def forecast(result: Forecast, across: bool = False) -> Rows:
    if result.lower is None or result.upper is None:
        return vector(result.mean.tolist(), across)
    return np.column_stack([result.mean, result.lower, result.upper]).tolist()


def refusal(reason: Refusal) -> Rows:
    return [[CellError(reason.cell_error)], [str(reason)]]


def has_reason(rows: Rows) -> bool:
    """Whether the rows are one cell above one text, as a refusal is."""
    return len(rows) == 2 and len(rows[0]) == 1 and isinstance(rows[1][0], str)


def is_refusal(rows: Rows) -> bool:
    """Tell whether the rows are a refusal.

    A true result may start with #N/A, but with no other error, and is never just #N/A above one text.
    """
    return isinstance(rows[0][0], CellError) and (rows[0][0] != NA or has_reason(rows))


def finished(rows: Rows) -> Rows:
    """Convert a result to plain Python values, with #N/A in place of None, NaN and infinity."""
    return [[_finished(cell) for cell in row] for row in rows]


def _finished(cell: Cell) -> Cell:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float):
        return cell + 0.0 if math.isfinite(cell) else NA
    return NA if cell is None else cell
