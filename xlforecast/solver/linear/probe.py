"""The model's cells as a function of its variables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, Rows, is_moment, serial_number
from xlforecast.methods.checks import Floats
from xlforecast.solver.calculator import Calculator, Expression, Spot, spots
from xlforecast.solver.model import Model


def covering(cells: Iterable[Spot]) -> list[Area]:
    """Return rectangles that together hold exactly these cells."""
    spans: list[list[Any]] = []
    for sheet, row, column in sorted(set(cells)):
        if spans and spans[-1][3] == column - 1 and spans[-1][:2] == [sheet, row]:
            spans[-1][3] = column
        else:
            spans.append([sheet, row, column, column])
    runs = [Area(sheet, row, left, row, right) for sheet, row, left, right in spans]
    stacks: dict[tuple[object, ...], Area] = {}
    for run in runs:
        above = stacks.pop((run.sheet, run.top - 1, run.left, run.right), run)
        stacks[run.sheet, run.top, run.left, run.right] = replace(above, bottom=run.bottom)
    return list(stacks.values())


def blocks(changes: Sequence[tuple[Spot, float]]) -> list[tuple[Area, Rows]]:
    """Group changes of cells into rectangles, which are quicker to write than single cells."""
    if len(changes) < 3:
        return [(spot.area, [[value]]) for spot, value in changes]
    new: dict[tuple[str | None, int, int], float] = dict(changes)
    return [
        (
            area,
            [
                [new[area.sheet, row, column] for column in range(area.left, area.right + 1)]
                for row in range(area.top, area.bottom + 1)
            ],
        )
        for area in covering(spot for spot, _value in changes)
    ]


def as_number(cell: Cell) -> float:
    """Return a cell's number. A blank is 0, as in Solver, and text, an error or a truth value is NaN."""
    if type(cell) in (float, int):
        return cell
    if cell is None or cell == "":
        return 0.0
    return serial_number(cell) if is_moment(cell) else np.nan


def sample_points(model: Model) -> list[Floats]:
    """Return three points at which to compare two calculators: of small, larger and binary values.

    Variables under an "all different" constraint are given a permutation.
    """
    random, count = np.random.default_rng(2), len(model.variables)
    points = [random.uniform(0.01, 0.2, count), random.uniform(1, 9, count), random.integers(0, 2, count).astype(float)]
    for point in points:
        for order in model.orders:
            point[[model.variables.index(spot) for spot in order]] = random.permutation(len(order)) + 1
    return points


class Probe:
    """Sets the decision variables, recalculates, and reads the watched cells and expressions.

    `terms` lists what is read, in the order of the values that `at` returns.
    """

    def __init__(self, calculator: Calculator, variables: list[Spot], watched: Iterable[Spot | Expression]) -> None:
        self.calculator, self.variables = calculator, variables
        unique = list(dict.fromkeys(watched))
        areas = covering(term for term in unique if isinstance(term, Spot))
        expressions = [term for term in unique if isinstance(term, Expression)]
        self._wanted: list[Area | Expression] = [*areas, *expressions]
        self.terms: list[Spot | Expression] = [*(spot for area in areas for spot in spots(area)), *expressions]
        self._point = np.full(len(variables), np.nan)
        self.cells: list[Cell] = []

    def forget(self) -> None:
        """Make the next `at` write every variable. Call it after something else has changed the variable cells."""
        self._point = np.full(len(self.variables), np.nan)

    def at(self, point: Floats) -> Floats:
        changes = [(self.variables[index], float(point[index])) for index in np.flatnonzero(point != self._point)]
        self._point = point.copy()
        self.cells = self.calculator.calculate(changes, self._wanted)
        return np.array([cell if type(cell) is float else as_number(cell) for cell in self.cells], dtype=float)
