"""Helpers shared by the tests."""

import csv
import ctypes
import os
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import openpyxl
import pytest

from xlforecast import CellError

ROOT = Path(__file__).parent.parent
DATA = ROOT / "xlforecast" / "data"


def require(condition, reason):
    """A newcomer may lack a tool. CI may not."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def only_on(*platforms):
    """Skips a test whose means do not exist on this system."""
    if sys.platform not in platforms:
        pytest.skip(f"runs on {' and '.join(platforms)} only")


def not_under_wine(reason):
    """Skips a test whose other party works on Windows, and not on its imitation."""
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip(reason)


def read_by_highs(path):
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    # On Windows it opens no Cyrillic path.
    with chdir(path.parent):
        solver.readModel(shutil.copyfile(path, f"copy{path.suffix}"))
    return solver


def case(name):
    """A worked example's cells, read without the code under test."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    with (DATA / f"{name}.csv").open(encoding="utf-8") as stream:
        return [[cell(text) for text in row] for row in csv.reader(stream)]


def columns(rows, *indices):
    return [[row[index] for index in indices] for row in rows]


def column(values):
    return [[value] for value in values]


def flat(rows):
    return [cell for row in rows for cell in row]


def by_header(rows):
    return {name: list(cells) for name, *cells in zip(*rows, strict=True)}


def reason(rows):
    """The sentence of a refusal, after checking its shape."""
    [[error], [sentence]] = rows
    assert isinstance(error, CellError) and isinstance(sentence, str)
    assert "Internal error" not in sentence
    return sentence


def printed(*values, digits=6):
    """Figures as a source prints them."""
    return pytest.approx(list(values) if len(values) > 1 else values[0], abs=0.51 * 10**-digits)


def write_xlsx(path, *sheets):
    """Each sheet is a name and its rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def audit(path):
    """The faults that openxml-audit finds."""
    from openxml_audit import OpenXmlValidator

    return [str(error) for error in OpenXmlValidator().validate(path).errors]


PROFIT = flat(case("profit_quarterly")[1:])
PROFIT_INDICES = (0.913660, 1.202189, 1.082341, 0.801810)
KWH = [row[1] for row in case("settlement_monthly")[1:]]
KWH_INDICES = (
    1.308055, 1.062702, 0.946130, 0.784428, 1.007772, 0.829189, 0.850077,
    0.868305, 0.984046, 1.109643, 1.042731, 1.206922,
)  # fmt: skip

# Practical 1: LP_SOLVE's arguments, the optimum and the variables.
PROGRAMS = [
    (([3, 4, 3, 1], [[7, 2, 2, 6], [5, 8, 4, 3], [2, 4, 1, 8]], "<=", [80, 480, 130], "max"), 150, [0, 30, 10, 0]),
    (([2, 1, 3, 5], [[2, 3, 1, 2], [4, 2, 1, 2], [1, 2, 3, 1]], "<=", [30, 40, 25], "max"), 77, [0, 0, 4, 13]),
    (([2, 3], [[3, 3], [2, 6], [4, 0], [1, 2]], "<=", [15, 18, 16, 8], "max"), 12, [3, 2]),
    (([2, 3, 2.5], [[2, 1, 3], [1, 2, 1.5], [3, 4, 2]], ">=", [6, 8, 12], "min"), 110 / 9, [0, 10 / 3, 8 / 9]),
    (([4, 6], [[3, 1], [1, 2], [1, 6]], ">=", [9, 8, 11], "min"), 26, [2, 3]),
    (([3, 4], [[5, 3], [3, 2]], "<=", [3000, 18000], "max"), 4000, [0, 1000]),
    (([3, 4], [[1, 1], [2, 3], [12, 30]], "<=", [550, 1200, 9600], "max"), 1750, [450, 100]),
]
TRANSPORTS = [
    ([[5, 3, 6], [3, 4, 2]], [200, 300], [100, 150, 250], 1350),
    ([[500, 750, 500], [1250, 1000, 1000]], [4000, 1500], [1000, 2000, 1500], 2_875_000),
    ([[3, 4], [1, 3], [4, 2]], [3, 4, 5], [5, 7], 25),
]
