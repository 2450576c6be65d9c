"""Naming cells as Solver's reports do: the nearest text to the left, then the nearest above."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from xlforecast.cells.areas import Area
from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import Cell, label
from xlforecast.solver.calculator import Calculator, Spot


class Label(NamedTuple):
    beside: str
    above: str

    def __str__(self) -> str:
        return f"{self.beside} {self.above}".strip()


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and is_name(cell) and any(map(str.isalnum, cell))


def cell_labels(calculator: Calculator, cells: Iterable[Spot]) -> dict[Spot, Label]:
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
                    labels[Spot(sheet, row, column)] = Label(beside, above[column])
                elif _is_label(cell):
                    beside = above[column] = label(cell)[:60]
    return labels


def short_names(cells: Sequence[Spot], labels: Mapping[Spot, Label], address: Callable[[Spot], str]) -> list[str]:
    """Return short, distinct names of the cells, for use in sentences.

    A heading that neighbouring cells share is left out. An address is used only if a label is missing or ambiguous.
    """
    present = set(cells)

    def telling_part(spot: Spot) -> str:
        in_row = any(spot._replace(column=spot.column + step) in present for step in (-1, 1))
        in_column = any(spot._replace(row=spot.row + step) in present for step in (-1, 1))
        beside, above = label = labels[spot]
        return str(label) if in_row and in_column else (above or beside) if in_row else (beside or above)

    names = {spot: telling_part(spot) for spot in present}
    uses = Counter(names.values())
    names = {spot: str(labels[spot]) if uses[name] > 1 else name for spot, name in names.items()}
    uses = Counter(names.values())
    names = {spot: f"{name} ({address(spot)})" if name and uses[name] > 1 else name for spot, name in names.items()}
    return [names[spot] or address(spot) for spot in cells]
