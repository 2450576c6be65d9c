"""Naming cells as Solver's reports do: the nearest text to the left, then the nearest above."""

from collections.abc import Iterable

from xlforecast.cells.areas import Area
from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import Cell, label
from xlforecast.solver.calculator import Calculator, Spot


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and is_name(cell) and any(map(str.isalnum, cell))


def cell_labels(calculator: Calculator, cells: Iterable[Spot]) -> dict[Spot, str]:
    wanted = set(cells)
    labels = {}
    for sheet in {spot.sheet for spot in wanted}:
        here = [spot for spot in wanted if spot.sheet == sheet]
        rows = calculator.values(Area(sheet, 0, 0, max(spot.row for spot in here), max(spot.column for spot in here)))
        above = [""] * len(rows[0])
        for row, values in enumerate(rows):
            beside = ""
            for column, cell in enumerate(values):
                if (sheet, row, column) in wanted:
                    labels[Spot(sheet, row, column)] = f"{beside} {above[column]}".strip()
                elif _is_label(cell):
                    beside = above[column] = label(cell)[:60]
    return labels
