"""Finding the distributions and parameters of an inventory problem by their labels."""

import re

import numpy as np

from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import is_blank, label
from xlforecast.files.labelled import Grid
from xlforecast.files.layouts.vocabulary import is_total
from xlforecast.files.source import Source
from xlforecast.methods.checks import Floats

_PARAMETERS = {
    "initial_stock": "(initial|opening) stock|начальный запас",
    "order_quantity": "order (quantity|size)|(размер|объ[её]м) (заказа|партии)",
    "reorder_point": "reorder (point|level)|точка (пере)?заказа",
    "periods": "periods|число периодов",
    "holding_cost": "holding cost|(стоимость|издержки) хранения",
    "order_cost": "order(ing)? cost|(стоимость|издержки) заказа",
    "shortage_cost": "shortage cost|(стоимость|издержки) дефицита",
}
_DISTRIBUTIONS = {"demand": "demand|спрос", "lead_time": "lead time|weeks$|days$|(срок|время) (по|до)ставки"}
_WEIGHTS = "freq|prob|count|share|weight|частот|вероятн|доля"


def _matches(pattern: str, cell: object) -> bool:
    return is_name(cell) and bool(re.match(pattern, label(cell).replace("_", " "), re.IGNORECASE))


def read_inventory(source: Source) -> tuple[dict[str, float], dict[str, Floats]]:
    """Numbers to the right of a parameter's name, and columns below a distribution's, on any sheet."""
    chosen = source.options.sheet or source.options.range or len(source.sheets) == 1
    parameters, distributions = {}, {}
    for sheet in [source.main_sheet()] if chosen else [sheet for sheet in reversed(source.sheets) if sheet.rows]:
        grid = Grid(source, sheet)
        for row, cells in enumerate(grid.rows):
            for column, cell in enumerate(cells):
                for name, pattern in _PARAMETERS.items():
                    if _matches(pattern, cell) and column + 1 < grid.width and not is_blank(cells[column + 1]):
                        parameters[name] = float(grid.numbers([row], [column + 1])[0, 0])
                for name, pattern in _DISTRIBUTIONS.items():
                    if _matches(pattern, cell) and len(found := _below(grid, row, column)):
                        distributions[name] = found
    return parameters, distributions


def _below(grid: Grid, header: int, column: int) -> Floats:
    beside = grid.rows[header][column + 1] if column + 1 < grid.width else None
    if is_number(beside):
        return grid.numbers([header], [column + 1])
    columns = [column, column + 1] if _matches(_WEIGHTS, beside) else [column]
    rows = []
    for row in range(header + 1, len(grid.rows)):
        first = grid.rows[row][column]
        labels = (*_PARAMETERS.values(), *_DISTRIBUTIONS.values())
        note = is_name(first) and not any(is_number(later[column]) for later in grid.rows[row : row + 2])
        if (
            is_total(first)
            or is_total(grid.rows[row][0])
            or note
            or any(_matches(pattern, first) for pattern in labels)
        ):
            break
        rows.append(row)
    numbers = grid.numbers(rows, columns)
    return numbers[~np.isnan(numbers).all(axis=1)]
