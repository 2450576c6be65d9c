"""Reading a linear program or a transportation problem from a sheet."""

import re
from dataclasses import dataclass
from typing import cast, get_args

import numpy as np

from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import is_name
from xlforecast.cells.scalars import known_word, match_word
from xlforecast.cells.tables import named
from xlforecast.cells.values import Cell, is_blank, label
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.labelled import Grid
from xlforecast.files.layouts.marks import means_no_value
from xlforecast.files.layouts.table import distinct
from xlforecast.files.layouts.vocabulary import is_total
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.program import LinearProgram, Relation, Sense, VariableType, linear_program

_ROW_LABELS = {"lower": r"lower|нижн", "upper": r"upper|верхн", "types": r"types?$|тип"}


def read_linear_program(grid: Grid, sense: Sense | None, integer: bool) -> LinearProgram:
    """A column per variable, then relations, then limits. The objective is the row of numbers with no relation."""
    signs = [
        [known_word(cell, get_args(Relation)) if isinstance(cell, str) else None for cell in row] for row in grid.rows
    ]
    at = max(range(grid.width), key=lambda column: sum(row[column] is not None for row in signs))
    constraints = [index for index, row in enumerate(signs) if row[at]]
    if not constraints or at + 1 == grid.width:
        raise Refusal(
            _(
                "No constraints were found. Give each a row: its name, a coefficient per variable, <=, >= or =, and "
                "its limit. Give the objective a row with max or min in place of the relation."
            )
        )
    names_at = max(
        (
            c
            for c in range(at)
            if all(not is_number(grid.rows[row][c]) for row in constraints)
            and any(is_name(grid.rows[row][c]) for row in constraints)
        ),
        default=-1,
    )
    columns = list(range(names_at + 1, at))
    labels = [label(row[names_at]) if names_at >= 0 else "" for row in grid.rows]
    others = [index for index in range(len(grid.rows)) if index not in constraints]
    special = {
        key: row for key, pattern in _ROW_LABELS.items() for row in others if re.match(pattern, labels[row], re.I)
    }
    numeric = [
        row for row in others if row not in special.values() and any(is_number(grid.rows[row][c]) for c in columns)
    ]
    senses = {row: word for row in numeric if (word := _sense_in(grid.rows[row]))}
    objectives = list(senses) or numeric
    if len(objectives) != 1:
        raise Refusal(_("There must be one objective: a row of numbers with max or min in place of the relation."))
    for row in numeric:
        if row not in objectives and is_number(grid.rows[row][at + 1]):
            raise Refusal(_("Cell {cell} must hold <=, >= or =.", cell=grid.address(row, at)))
    sense = sense or senses.get(objectives[0])
    if sense is None:
        raise Unanswered(_("Is the objective to be maximised or minimised?"), "sense", get_args(Sense))
    first = min(constraints[0], objectives[0])
    above = [row for row in others if row < first and row not in special.values() and is_name(grid.rows[row][at - 1])]
    header = grid.naming_row(above, columns)
    grid.note_unused([*constraints, *objectives, *special.values(), *header])

    def bounds(key: str) -> Floats:
        return grid.numbers([special[key]], columns)[0] if key in special else np.array([np.nan])

    usual = "integer" if integer else "continuous"
    types = [grid.rows[special["types"]][column] if "types" in special else None for column in columns]
    return linear_program(
        grid.numbers(objectives, columns),
        grid.numbers(constraints, columns),
        [signs[row][at] or "" for row in constraints],
        grid.numbers(constraints, [at + 1]).ravel(),
        sense,
        [usual if is_blank(cell) else match_word(cell, "types", get_args(VariableType)) for cell in types],
        bounds("lower"),
        bounds("upper"),
        distinct(named([label(grid.rows[row][column]) for row in header for column in columns], len(columns), "x{}")),
        named([labels[row] for row in constraints], len(constraints), _("constraint") + " {}"),
    )


def _sense_in(row: list[Cell]) -> Sense | None:
    words = (word for cell in row if isinstance(cell, str) for word in re.findall(r"\w+", cell))
    return cast(Sense | None, next(filter(None, (known_word(word, get_args(Sense)) for word in words)), None))


@dataclass(frozen=True)
class Transport:
    costs: Floats
    supply: Floats
    demand: Floats
    sources: list[str]
    destinations: list[str]


def read_transport(grid: Grid) -> Transport:
    """Costs with a row per source, supplies in the last column and demands in the last row."""
    grid.drop_remarks()
    rows = [index for index, row in enumerate(grid.rows) if any(map(is_number, row[1:]))]
    # The demands may themselves be called a total, but not when the row above has no supply.
    if len(rows) > 2 and is_total(grid.rows[rows[-1]][0]) and is_blank(grid.rows[rows[-2]][-1]):
        rows.pop()
    if rows and is_name(grid.rows[rows[0]][-1]):
        rows = rows[1:]
    columns = [c for c in range(grid.width) if any(is_number(grid.rows[row][c]) for row in rows)]
    if len(columns) > 2 and is_name(grid.rows[rows[-1]][columns[0]]):
        columns = columns[1:]
    if len(rows) < 2 or len(columns) < 2:
        raise _not_a_transport_table()
    rows, columns = list(range(rows[0], rows[-1] + 1)), list(range(columns[0], columns[-1] + 1))
    corner = grid.rows[rows[-1]][columns[-1]]
    costs, supply = np.hsplit(grid.numbers(rows[:-1], columns), [len(columns) - 1])
    demand = grid.numbers(rows[-1:], columns[:-1])[0]
    # Only a total may stand in the corner. Anything else means that the table has no row of demands.
    totals = [np.nansum(supply), np.nansum(demand)]
    if is_number(corner) and not np.isclose(grid.numbers(rows[-1:], columns[-1:]), totals).any():
        raise _not_a_transport_table()
    if np.isnan(supply).any() or np.isnan(demand).any():
        raise _not_a_transport_table()
    above = [row for row in range(rows[0]) if not means_no_value(grid.rows[row][columns[-2]])]
    header = grid.naming_row(above, columns)
    grid.note_unused(header + rows)
    sources = [label(grid.rows[row][columns[0] - 1]) for row in rows[:-1] if columns[0]]
    destinations = [label(grid.rows[row][column]) for row in header for column in columns[:-1]]
    return Transport(
        costs,
        supply[:, 0],
        demand,
        named(sources, len(supply), _("source") + " {}"),
        named(destinations, len(demand), _("destination") + " {}"),
    )


def _not_a_transport_table() -> Refusal:
    return Refusal(
        _(
            "Give the costs with a row per source and a column per destination, "
            "every supply in a last column, and every demand in a last row."
        )
    )
