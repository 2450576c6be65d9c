"""Reading ranges as a linear program."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from xlforecast.cells.ranges import Range, is_name, item, not_a_number, read_numbers
from xlforecast.cells.scalars import known_word, match_word
from xlforecast.cells.tables import named, read_matrix
from xlforecast.cells.values import Cell, error_text, is_blank
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, no_numbers
from xlforecast.methods.optimization.program import LinearProgram, Relation, Sense, VariableType, linear_program


def refuse_errors(source: Range) -> None:
    """Refuse a range that holds an error value. A blank coefficient counts as 0, but #N/A must not."""
    for row, cells in enumerate(source.rows):
        for column, cell in enumerate(cells):
            if type(cell) is not float and error_text(cell):
                place = _("row {row} of column {column}", row=row + 1, column=column + 1)
                raise not_a_number(source.argument, place, cell)


def read_amounts(source: Range) -> Floats:
    """Read a row or a column of numbers, skipping any name at its start. A blank becomes NaN."""
    refuse_errors(source)
    cells = source.line()
    return read_numbers(cells[len(cells) > 1 and is_name(cells[0]) :], source.argument, item)


def fitted(values: Sequence[Cell] | Floats, count: int, argument: str) -> list[Cell]:
    """Return exactly `count` values, or refuse. A single value is repeated, and blanks past the end are dropped."""
    cells = [None if is_blank(value) or value != value else value for value in values]
    if len(cells) == 1:
        return cells * count
    if len(cells) < count or any(cell is not None for cell in cells[count:]):
        raise Refusal(
            _(
                "{name}: there are {found} values where {count} are needed. Check the range.",
                name=argument,
                found=len(cells),
                count=count,
            )
        )
    return cells[:count]


def _words(source: Range, count: int, choices: Sequence[str]) -> list[str | None]:
    cells = source.line()
    if len(cells) > count and is_name(cells[0]) and not known_word(cells[0], choices):
        cells = cells[1:]
    return [
        cell if cell is None else match_word(cell, source.argument, choices)
        for cell in fitted(cells, count, source.argument)
    ]


def _used(filled: np.ndarray | np.bool_) -> int:
    return int(np.flatnonzero(filled).max(initial=-1)) + 1


def read_program(
    objective: Range,
    matrix: Range,
    relations: Range,
    limits: Range,
    sense: Sense,
    types: Range | None,
    lower: Range | None,
    upper: Range | None,
) -> LinearProgram:
    """Read a linear program from ranges.

    Blank columns on the right and blank constraints are left out, so the ranges may have room to spare.
    """
    refuse_errors(matrix)
    table, names = read_matrix(matrix), []
    if min(objective.shape) == 1:
        costs = read_amounts(objective)
    else:
        refuse_errors(objective)
        labelled = read_matrix(objective)
        costs = read_amounts(Range(objective.argument, labelled.cells.tolist()))
        names = labelled.column_names if len(labelled.cells) == 1 else labelled.row_names
    cells = table.cells.T if table.cells.shape == (len(costs), 1) else table.cells
    width = max(_used(~np.isnan(costs)), _used(~np.isnan(cells).all(axis=0)))
    if not width:
        raise no_numbers("objective")
    if len(costs) == cells.shape[1] or width <= min(len(costs), cells.shape[1]):
        costs, cells = costs[:width], cells[:, :width]
    signs = _words(relations, len(cells), get_args(Relation))
    sides = np.array(fitted(read_amounts(limits), len(cells), "limits"), dtype=float)
    rows = np.flatnonzero(~np.isnan(cells).all(axis=1) | ~np.isnan(sides))
    for row in rows:
        if signs[row] is None:
            raise Refusal(_("relations: item {position} is blank. Enter <=, >= or =.", position=int(row) + 1))

    def bounds(source: Range | None) -> Floats:
        return np.array(fitted(read_amounts(source), len(costs), source.argument) if source else [None], dtype=float)

    constraints = named(table.row_names, len(cells), "constraint {}")
    return linear_program(
        costs,
        cells[rows],
        [signs[row] or "" for row in rows],
        sides[rows],
        sense,
        [kind or "continuous" for kind in _words(types, len(costs), get_args(VariableType))] if types else "continuous",
        bounds(lower),
        bounds(upper),
        named(table.column_names or names, len(costs), "x{}"),
        [constraints[row] for row in rows],
    )
