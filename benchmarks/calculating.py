"""How the time of `xlforecast calc` grows with the formulas, and what one stray cell costs `calc` and `solve`.

The workbooks are synthetic. Times are the processor's, in one process, so they leave out the start of Python.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from benchmarks.measure import verdict
from xlforecast.calculation.recalculating import recalculated
from xlforecast.cli.calc_command import open_workbook
from xlforecast.cli.solve_command import solved_report

ROWS = 2_000
# Each is filled down beside a column of numbers and a column of twenty groups. N is the row, and P the one before.
FORMULAS = {
    "arithmetic": "=IF(A{n}>5,ROUND(A{n}*1.1,2),A{n}/3)",
    "a chain": "=C{p}+A{n}",
    "running totals": "=SUM(A$1:A{n})",
    "shares of a total": "=A{n}/SUM(A:A)",
    "exact lookups": "=VLOOKUP(A{n},A:B,2,FALSE)",
    "totals by group": "=SUMIF(B:B,B{n},A:A)",
}


def write_book(path: Path, formula: str, rows: int, stray: str | None = None) -> Path:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row in range(2, rows + 2):
            sheet.write_row(row - 1, 0, [row, f"group {row % 20}"])
            sheet.write_formula(row - 1, 2, formula.format(n=row, p=row - 1), None, "")
        if stray:
            sheet.write(stray, "x")
    return path


def ratio(first: Callable[[], object], second: Callable[[], object]) -> tuple[float, float]:
    """The best time of the second over that of the first, and the second's own."""
    best = [float("inf")] * 2
    for _turn in range(3):
        for index, work in enumerate((first, second)):
            began = time.process_time()
            work()
            best[index] = min(best[index], time.process_time() - began)
    return best[1] / best[0], best[1]


def calc(path: Path) -> None:
    assert not recalculated(open_workbook(path)).failed


def solve(path: Path) -> None:
    solved_report(path, variables="A2", objective=f"C{ROWS}", sense="max", constraint=("A2<=4",))


with TemporaryDirectory() as folder:
    usual, other = Path(folder, "usual.xlsx"), Path(folder, "other.xlsx")
    for name, formula in FORMULAS.items():
        books = write_book(usual, formula, ROWS), write_book(other, formula, 10 * ROWS)
        growth, seconds = ratio(*(partial(calc, book) for book in books))
        verdict(f"calc of {name}, {10 * ROWS} formulas in {seconds:.2f} s; over a tenth as many", growth, at_most=12)
    for stray in ("Z1000000", "XFD1048576"):
        books = write_book(usual, FORMULAS["a chain"], ROWS), write_book(other, FORMULAS["a chain"], ROWS, stray)
        for command in (calc, solve):
            growth, _seconds = ratio(*(partial(command, book) for book in books))
            verdict(f"{command.__name__} with an x at {stray}, over the same without", growth, at_most=1.2)
