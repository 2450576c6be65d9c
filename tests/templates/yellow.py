"""A template's yellow cells, found by their colour, and the things that people type into them."""

import random
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

import openpyxl

from xlforecast.cells.values import address, serial_number

YELLOW = "FFFFF9DB"
# A run of yellow cells that is longer than this is data. It is changed at its edges, and then as a whole.
LONGEST_CELL_BY_CELL = 12


@dataclass(frozen=True)
class Change:
    """New values down a column, with the old ones. One that `is_ordinary` must be answered, not refused."""

    sheet: str
    top: int
    left: int
    new: list
    old: list
    is_ordinary: bool = False

    @property
    def corner(self):
        return address(self.top, self.left)

    def __str__(self):
        return f"{self.sheet}!{self.corner} = {self.new[:3]}" + f" and {len(self.new) - 3} more" * (len(self.new) > 3)


def columns_of_inputs(path):
    """Each run of yellow cells down a column: its sheet, its corner, its values, and the choices of its lists."""
    for sheet in openpyxl.load_workbook(path):
        rules = sheet.data_validations.dataValidation
        for left, cells in enumerate(sheet.iter_cols()):
            for is_yellow, run in groupby(cells, lambda cell: cell.fill.fgColor.rgb == YELLOW):
                if is_yellow and (run := list(run)):
                    values = [serial_number(c.value) if isinstance(c.value, datetime) else c.value for c in run]
                    lists = [[r.formula1.strip('"').split(",") for r in rules if c.coordinate in r.sqref] for c in run]
                    yield sheet.title, run[0].row - 1, left, values, [found[0] if found else [] for found in lists]


def _typed_in_place_of(value, choices):
    if choices:
        return [*(choice for choice in choices if choice != value), None, "oops"]
    if isinstance(value, str):
        return [None, 7, "other"]
    if value is None:
        return [3, "oops", 0, -2, 1500]
    return [None, "oops", 0, -value, value + 1, value * 1.5, value / 3, value * 40]


def changes(path, seed, most_for_a_cell):
    """At least one change of every yellow cell. A setting, on a sheet's first rows, gets every kind of value."""
    chance = random.Random(seed)
    for sheet, top, left, values, choices in columns_of_inputs(path):
        filled = [row for row, value in enumerate(values) if value is not None]
        last = filled[-1] if filled else 0
        is_data = len(values) > LONGEST_CELL_BY_CELL and top < 4
        edges = {0, 1, last // 2, last, last + 1, last + 3, len(values) - 1}
        is_setting = left == 1 and top == 8
        for row in sorted(edges & set(range(len(values)))) if is_data else range(len(values)):
            typed = _typed_in_place_of(values[row], choices[row])
            for value in typed if is_setting else chance.sample(typed, min(len(typed), most_for_a_cell)):
                yield Change(sheet, top + row, left, [value], [values[row]])
        if is_data and len(filled) > 2:
            yield from _changes_of_a_column(sheet, top, left, values, last, chance)


def _changes_of_a_column(sheet, top, left, values, last, chance):
    def change(new, is_ordinary=False):
        return Change(sheet, top, left, new + [None] * (len(values) - len(new)), values, is_ordinary)

    name, *body = values[: last + 1]
    numbers = [value for value in body if value is not None]
    are_dates = all(36_000 < value < 60_000 for value in numbers) and numbers == sorted(numbers)
    if are_dates:
        yield change([name, *(value - 364 for value in body)], is_ordinary=True)
        yield change([name, *reversed(body)])
    else:
        # Small whole numbers are weeks, or random numbers from 1 to 100.
        are_counts = all(value in range(101) for value in numbers)
        moved = [value and (min(value + 1, 100) if are_counts else value * chance.uniform(0.99, 1)) for value in body]
        yield change([name, *moved], is_ordinary=True)
        yield change([name, *[numbers[0]] * len(body)])
    yield change([name])
    yield change(body)
    yield change([name, *body[:-3]])
    yield change([name, *body, *numbers[-3:]][: len(values)])
    yield change([name, *(numbers[row % len(numbers)] for row in range(len(values) - 1))])
