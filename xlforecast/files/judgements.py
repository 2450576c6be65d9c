"""Reading pairwise judgements, and the alternatives' scores below them."""

import re
from dataclasses import dataclass

import numpy as np

from xlforecast.cells.judgements import as_typed
from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import is_name
from xlforecast.cells.scalars import read_switch
from xlforecast.cells.tables import named
from xlforecast.cells.values import is_blank, label
from xlforecast.files.labelled import Grid
from xlforecast.files.layouts.vocabulary import is_total
from xlforecast.i18n import _
from xlforecast.methods.ahp import Place
from xlforecast.methods.checks import Floats, no_numbers

_LOWER_IS_BETTER = re.compile(r"lower|less|(чем )?меньше", re.IGNORECASE)


@dataclass(frozen=True)
class Judgements:
    criteria: list[str]
    comparisons: Floats
    place: Place
    alternatives: list[str]
    scores: Floats
    lower_is_better: list[bool]


def read_judgement_sheet(grid: Grid) -> Judgements:
    grid.rows = [[as_typed(cell) for cell in row] for row in grid.rows]
    grid.drop_remarks()
    first = next(
        (index for index, row in enumerate(grid.rows) if sum(map(is_number, row)) > (not is_name(row[0]))), None
    )
    if first is None:
        raise no_numbers(grid.source.name)
    left = int(is_name(grid.rows[first][0]))
    header = first - 1 if first and sum(map(is_name, grid.rows[first - 1][left:])) > 1 else None
    columns = [c for c in range(left, grid.width) if not is_blank(grid.rows[first if header is None else header][c])]
    columns = list(range(left, columns[-1] + 1))
    rows = list(range(first, min(first + len(columns), len(grid.rows))))
    names = [label(grid.rows[row][0]) for row in rows] if left else []
    criteria = named(
        names or [label(grid.rows[header][c]) for c in columns if header is not None],
        len(columns),
        _("criterion") + " {}",
    )

    below = range(rows[-1] + 1, len(grid.rows))
    flags = [row for row in below if _LOWER_IS_BETTER.match(label(grid.rows[row][0]))][:1]
    scored = [
        row
        for row in below
        if row not in flags and not is_total(grid.rows[row][0]) and any(is_number(grid.rows[row][c]) for c in columns)
    ]
    titles = [row for row in below if scored and row == scored[0] - 1 and sum(map(is_name, grid.rows[row][left:])) > 1]
    order = columns
    for row in titles:
        # The scores' columns may be in another order than the criteria.
        position = {label(grid.rows[row][c]).casefold(): c for c in columns}
        order = (
            [position[name.casefold()] for name in criteria]
            if set(position) == {name.casefold() for name in criteria}
            else columns
        )
    grid.note_unused([*rows, *flags, *scored, *titles, *([] if header is None else [header])])
    reverse = [
        not is_blank(cell) and read_switch(cell, "lower_is_better")
        for row in flags
        for cell in (grid.rows[row][c] for c in order)
    ]
    return Judgements(
        criteria,
        grid.numbers(rows, columns),
        lambda row, column: f"{grid.address(rows[row], columns[column])} ({criteria[row]} / {criteria[column]})",
        named([label(grid.rows[row][0]) for row in scored if left], len(scored), _("alternative") + " {}"),
        grid.numbers(scored, order) if scored else np.empty((0, len(columns))),
        reverse or [False] * len(columns),
    )
