"""The Solve command in real LibreOffice, on Calc's own calculation."""

import shutil
from pathlib import Path

import pytest

from tests.solver.books import REFUSED, SEARCHED, SOLVED, write_model
from tests.support import flat


@pytest.mark.parametrize(("changes", "objective", "values"), SOLVED.values(), ids=SOLVED)
def test_writes_the_solution_and_a_report(calc, tmp_path, changes, objective, values):
    calc.open(write_model(tmp_path / "model.xlsx", **changes).as_uri())
    sheet, before = changes.get("sheet", "Plan"), calc.read()
    calc.click("Solve", {"then": "keep"})
    assert flat(calc.read("B2:C2", sheet)) == pytest.approx(values[:2])
    assert calc.sheets()[-1] == "Solution" and "made windows" in flat(calc.read())
    assert len(calc.read(None, sheet)) == len(before)


@pytest.mark.parametrize(
    ("changes", "answers", "reported"),
    [
        ({}, {"then": "restore"}, True),
        ({}, {}, False),
        *[(REFUSED[name][0], {"then": "keep"}, False) for name in ("chance", "infeasible")],
    ],
    ids=["restore", "cancel", "chance", "infeasible"],
)
def test_the_former_values_come_back(calc, tmp_path, changes, answers, reported):
    """With no window, LibreOffice cancels every dialog."""
    calc.open(
        write_model(
            tmp_path / "model.xlsx",
            changes.get("cells", {}) | {"B2": 1 / 3, "C2": None},
            changes.get("constraints", [("@$D$6", "<=", 18)]),
        ).as_uri()
    )
    calc.click("Solve", answers)
    assert calc.read("B2:C2", "Plan") == [[1 / 3, ""]] and ("Solution" in calc.sheets()) == reported


@pytest.mark.parametrize(("changes", "objective", "_cell"), SEARCHED.values(), ids=SEARCHED)
def test_a_model_that_is_not_linear_is_searched(calc, tmp_path, changes, objective, _cell):
    calc.open(write_model(tmp_path / "model.xlsx", **changes).as_uri())
    calc.click("Solve", {"then": "keep"})
    assert calc.read("D3", "Plan") == [[pytest.approx(objective, rel=1e-5)]] and calc.sheets()[-1] == "Solution"


def test_a_function_that_only_the_spreadsheet_has_is_searched_there(calc, tmp_path):
    cells = {"D3": '=B2*C2+0*LEN(INFO("system"))'}
    calc.open(write_model(tmp_path / "model.xlsx", cells).as_uri())
    calc.click("Solve", {"then": "keep"})
    assert calc.read("D3", "Plan") == [[pytest.approx(13.5)]]


def test_a_public_sequence_of_jobs_is_improved(calc, tmp_path, reference):
    calc.open(Path(shutil.copyfile(reference / "solver_nonlinear/job_sequence.xlsx", tmp_path / "jobs.xlsx")).as_uri())
    calc.activate("Model")
    calc.click("Solve", {"then": "keep"})
    assert calc.read("C15", "Model")[0][0] <= 50 and sorted(flat(calc.read("R27:R36", "Model"))) == list(range(1, 11))


def test_a_formula_in_a_variable_cell_is_never_overwritten(calc, tmp_path):
    calc.open(write_model(tmp_path / "model.xlsx", {"B2": "=1+1"}).as_uri())
    calc.click("Solve", {"then": "keep"})
    assert calc.formula("B2", "Plan") == "=1+1"


def test_a_sheet_with_no_saved_model_is_solved_from_answers(calc, tmp_path):
    calc.open(write_model(tmp_path / "model.xlsx", adj=None).as_uri())
    calc.click(
        "Solve",
        {"objective": "D3", "sense": "max", "variables": "B2:C2", "constraints": "D4:D6<=E4:E6; B2<=1", "then": "keep"},
    )
    assert calc.read("B2:C2", "Plan") == [[1, 6]]
