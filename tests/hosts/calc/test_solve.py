"""The Solve command in real LibreOffice, on Calc's own calculation."""

import shutil
from pathlib import Path

import pytest

from tests.solver.books import REFUSED, SEARCHED, SOLVED, write_model
from tests.support import flat
from xlforecast.templates import shipped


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


UNDONE = {
    "linear": {},
    "searched in Calc": {"cells": {"D3": '=B2*C2+0*LEN(INFO("system"))'}},
    "a formula as a side": {"constraints": [("@$D$6", "<=", "@$E$6-1")]},
}


@pytest.mark.parametrize("then", ["keep", "restore", None])
@pytest.mark.parametrize("model", [*UNDONE, "economic_dispatch", "practical1_linear_programs"])
def test_solving_is_one_undo_step(calc, tmp_path, model, then):
    """The templates add conditional formats, charts and blank variable cells."""
    path = tmp_path / "model.xlsx"
    write_model(path, **UNDONE[model]) if model in UNDONE else shutil.copyfile(shipped(model), path)
    calc.open(path.as_uri())
    calc.recalculate()
    calc.enter("K1", "mine")
    sheet = "Plan" if model in UNDONE else calc.sheets()[0]
    typed, before, sheets = calc.undo_steps(), calc.read(None, sheet), calc.sheets()
    calc.click("Solve", {"then": then} if then else {})
    assert calc.undo_steps() == ["xlforecast"] * bool(then) + typed
    after = calc.read(None, sheet), calc.sheets()
    assert (after[0] != before) == (then == "keep")
    for _again in range(2 if then else 0):
        calc.dispatch(".uno:Undo")
        assert (calc.read(None, sheet), calc.sheets(), calc.undo_steps()) == (before, sheets, typed)
        calc.dispatch(".uno:Redo")
        assert (calc.read(None, sheet), calc.sheets()) == after


@pytest.mark.parametrize(("changes", "objective", "_cell"), SEARCHED.values(), ids=SEARCHED)
def test_a_model_that_is_not_linear_is_searched(calc, tmp_path, changes, objective, _cell):
    calc.open(write_model(tmp_path / "model.xlsx", **changes).as_uri())
    calc.click("Solve", {"then": "keep"})
    assert calc.read("D3", "Plan") == [[pytest.approx(objective, rel=1e-5)]] and calc.sheets()[-1] == "Solution"


def test_hidden_variable_cells_are_written_too(calc, tmp_path):
    calc.open(write_model(tmp_path / "model.xlsx").as_uri())
    calc.select("B2")
    calc.dispatch(".uno:HideColumn")
    calc.dispatch(".uno:HideRow")
    calc.click("Solve", {"then": "keep"})
    assert calc.read("B2:C2", "Plan") == [[2, 6]]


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


def fill_in(calc, **typed):
    """Type into the yellow cells of the report that is showing."""
    rows = {str(row[2]).partition(": ")[0]: number for number, row in enumerate(calc.read(), 1)}
    for name, text in typed.items():
        calc.enter(f"B{rows[name]}", text)


@pytest.mark.parametrize("is_saved", [True, False])
def test_run_again_on_the_report_varies_an_input_and_leaves_the_model_as_it_was(calc, tmp_path, is_saved):
    calc.open(write_model(tmp_path / "model.xlsx", **({} if is_saved else {"adj": None})).as_uri())
    stated = {"objective": "D3", "sense": "max", "variables": "B2:C2", "constraints": "D4:D6<=E4:E6"}
    calc.click("Solve", stated | {"then": "restore"})
    before = calc.read(None, "Plan")
    fill_in(calc, vary="E6", values="6 to 24 by 6")
    calc.click("Run again")
    cases = [row[:5] for row in calc.read() if row[1] == "optimal"]
    assert cases == [
        [6, "optimal", 15, 0, 3],
        [12, "optimal", 30, 0, 6],
        [18, "optimal", 36, 2, 6],
        [24, "optimal", 42, 4, 6],
    ]
    assert len(calc.charts()) == 1 and calc.read(None, "Plan") == before
    headings = [row[0] for row in calc.read()]
    assert headings.index("Its values") < headings.index("The answer in each case") < headings.index("Variable cells")
    fill_in(calc, vary2="C3", values2="5; 1")
    calc.click("Run again")
    assert [18, 1, "optimal", 15] in [row[:4] for row in calc.read()] and calc.read(None, "Plan") == before


def test_a_formula_is_never_varied(calc, tmp_path):
    calc.open(write_model(tmp_path / "model.xlsx").as_uri())
    calc.click("Solve", {"then": "restore"})
    fill_in(calc, vary="D5", values="1; 2")
    sheets = calc.sheets()
    calc.click("Run again")
    assert calc.formula("D5", "Plan") == "=2*C2" and calc.sheets() == sheets
