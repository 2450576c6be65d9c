"""Reading, solving and verifying a sheet of 2,500 variables and 100 constraints, beside 2,500 bare recalculations."""

from pathlib import Path
from tempfile import TemporaryDirectory

import formualizer
import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_range_abs as cells

from benchmarks.measure import best_seconds, in_new_process, verdict
from xlforecast.cli.solve_command import solved_report

SIDE = 50


def write_book(path: Path, dense: bool, ending: str) -> None:
    """Synthetic. The variables are a square; each constraint is a SUMPRODUCT of all of them, or a SUM of one line."""
    random, square = np.random.default_rng(0), cells(0, 0, SIDE - 1, SIDE - 1)
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Model")
        for index in range(101):
            top = (index + 1) * SIDE
            if dense or not index:
                for row in range(SIDE):
                    sheet.write_row(top + row, 0, random.integers(1, 99, SIDE).tolist())
                formula = f"=SUMPRODUCT({square},{cells(top, 0, top + SIDE - 1, SIDE - 1)})"
            else:
                line = index % SIDE
                formula = f"=SUM({cells(line, 0, line, SIDE - 1) if index <= SIDE else cells(0, line, SIDE - 1, line)})"
            sheet.write_row(index, SIDE + 1, [formula + ending, int(random.integers(500, 900))])
        sides = [f"Model!{cells(1, column, 100, column)}" for column in (SIDE + 1, SIDE + 2)]
        saved = {"adj": f"Model!{square}", "opt": f"Model!{cells(0, SIDE + 1, 0, SIDE + 1)}", "typ": 1, "num": 1}
        for key, value in (saved | {"lhs1": sides[0], "rel1": 1, "rhs1": sides[1]}).items():
            book.define_name(f"Model!solver_{key}", f"={value}")


def compare(path: Path) -> None:
    engine = formualizer.Workbook.from_path(str(path))
    engine.evaluate_all()
    turns = iter(range(1, 99))

    def bare() -> None:
        value = float(next(turns))
        for index in range(SIDE * SIDE):
            engine.set_value("Model", index // SIDE + 1, index % SIDE + 1, value)
            engine.evaluate_all()

    ours, theirs = best_seconds(lambda: solved_report(path), bare, repeats=1 if path.stem == "SUMPRODUCT" else 3)
    print(f"{path.stem}: solve {ours:.2f} s, bare recalculations {theirs:.2f} s")
    verdict("Time over bare recalculations", ours / theirs, at_most=1.5)
    verdict(
        "Peak MB of the command",
        in_new_process(f"from xlforecast.cli import main; main(['solve', {str(path)!r}])")[1],
        at_most=1000,
    )


with TemporaryDirectory() as folder:
    # Any other formula, such as a SUM times 1, has its coefficients measured by a recalculation per variable.
    for name, ending in (("SUM", ""), ("SUMPRODUCT", ""), ("other formulas", "*1")):
        write_book(path := Path(folder, f"{name}.xlsx"), name == "SUMPRODUCT", ending)
        compare(path)
