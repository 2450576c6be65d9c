"""A small synthetic catalogue with a known truth, and what a planner does with a plan."""

import csv
import json

import numpy as np
import openpyxl

SEASONS = {
    "Cold": 1 + 0.4 * np.cos(2 * np.pi * (np.arange(12) - 6) / 12),
    "Gifts": np.array([0.8] * 10 + [1.4, 2.6]),
}
# Some labels would be conditions, wildcards, numbers or formulas if they were not kept as text.
ITEMS = {
    ("Cold", "007"): 100,
    ("Cold", "A*"): 300,
    ("Cold", "AB"): 50,
    ("Gifts", "=1+1"): 200,
    ("Gifts", "<5 kg"): 400,
    ("Gifts", "Card"): 20,
}


def month(step):
    return f"{2021 + step // 12}-{step % 12 + 1:02}-01"


def truth(category, level, steps):
    return level * SEASONS[category][np.array(steps, int) % 12]


def sales(keys, steps=range(60)):
    noise = np.random.default_rng(ITEMS[keys]).normal(size=60)[list(steps)]
    return (truth(keys[0], ITEMS[keys], steps) * (1 + 0.02 * noise)).round(2)


def write_catalogue(path, months=36, spans=None):
    """`spans` gives the months of the products that are not sold throughout."""
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["category", "product", "month", "units"])
        for keys in ITEMS:
            steps = (spans or {}).get(keys[1], range(months))
            writer.writerows([*keys, month(step), value] for step, value in zip(steps, sales(keys, steps), strict=True))
    return path


def plan(cli, path, *options, horizon=6):
    status, output, messages = cli("plan", path, "--horizon", horizon, "--jobs", 1, "--json", *options)
    assert status == 0, messages
    found = json.loads(output)
    return found | {"of": {series["keys"]["product"]: series for series in found["series"]}}


class Planner:
    """Edits a plan with openpyxl, which saves no formula's result."""

    def __init__(self, path):
        self.path, self.book = path, openpyxl.load_workbook(path)
        [(sheet, cells)] = self.book.defined_names["Overrides"].destinations
        self.sheet = self.book[sheet]
        self.overrides = self.sheet[cells]

    def row(self, product):
        return next(cells for cells in self.overrides if self.sheet.cell(cells[0].row, 3).value == product)

    def override(self, product, step, value, reason=None):
        self.row(product)[step].value = value
        if reason:
            self.row(product)[-1].offset(0, 1).value = reason

    def reverse_rows(self):
        """Sort as a careless script would: the formulas move, and still refer to their old rows."""
        rows = [self.sheet[cells[0].row] for cells in self.overrides]
        contents = [[(cell.value, cell.data_type) for cell in row] for row in rows]
        for row, content in zip(rows, contents[::-1], strict=True):
            for cell, (value, kind) in zip(row, content, strict=True):
                cell.value, cell.data_type = value, kind

    def save(self):
        self.book.save(self.path)
        return self.path
