"""What `solve` checks before it calls an answer verified. Each check meets a planted fault."""

import json

import openpyxl
import pytest

from tests.calculation.sheets import write_book
from tests.calculation.test_checking import plant
from tests.support import flat

# Maximise the margin of one item, of which at most 4 can be made. The margin comes from a cell outside the model.
CELLS = {"A1": "abc", "A2": ("=LEN(A1)", 3), "B1": 0, "C1": ("=A2*B1", 0), "H1": ("=LEN(A1)", 99)}
VERIFIED = "put back through the sheet's formulas"


@pytest.fixture
def solve(cli, tmp_path):
    def run(cells, *options):
        book, report = write_book(tmp_path / "book.xlsx", CELLS | cells), tmp_path / "report.xlsx"
        model = ["--objective", "C1", "--sense", "max", "--variables", "B1", "--constraint", "B1<=4"]
        status, output, _messages = cli("solve", book, *model, "--json", "-o", report, *options)
        rows = openpyxl.load_workbook(report).worksheets[0].values if report.exists() else []
        return status, json.loads(output), " ".join(map(str, flat(rows)))

    return run


def test_a_difference_that_the_model_does_not_read_is_no_doubt(solve):
    status, found, report = solve({})
    assert (status, found["objective"], found["warnings"]) == (0, 12, []) and VERIFIED in report


@pytest.mark.parametrize("objective", ["=A2*B1", '=INDIRECT("A2")*B1', "=A2*B1*B1"])
def test_a_wrong_formula_that_the_model_reads_is_named_and_nothing_is_called_verified(solve, monkeypatch, objective):
    plant(monkeypatch, "LEN", lambda text: 1)
    _status, found, report = solve({"C1": (objective, 0)}, "--time-limit", 1)
    assert "A2 was saved as 3, but calculates to 1." in " ".join(found["warnings"])
    assert "A2 was saved as 3" in report and VERIFIED not in report


def test_a_model_cell_that_differs_is_refused(solve):
    status, found, _report = solve({"C1": ("=A2*B1", 5)})
    assert (status, found["status"]) == (1, "unsupported") and "C1 computes to 0 here" in found["message"]


@pytest.mark.parametrize("objective", [None, 7, ("=A2*2", 6), ("=B1-B1", 0)])
def test_an_objective_that_does_not_move_is_a_warning(solve, objective):
    _status, found, report = solve({"C1": objective})
    assert "nothing was optimised" in found["warnings"][0] and "nothing was optimised" in report


def test_so_it_is_in_a_search(solve):
    _status, found, _report = solve({"C1": 7, "D1": ("=B1^2", 0)}, "--constraint", "D1<=9", "--time-limit", 1)
    assert found["status"] == "feasible" and "nothing was optimised" in " ".join(found["warnings"])


@pytest.mark.parametrize("corner", ["Z1000000", "XFD1048576"])
def test_a_stray_cell_far_away_is_no_obstacle(solve, tmp_path, corner):
    assert solve({corner: "x"}, "--save-as", tmp_path / "copy.xlsx")[1]["objective"] == 12


def test_the_saved_values_settle_the_regional_settings(solve):
    assert solve({"A1": "01/03/2026", "A2": ("=MONTH(A1)", 3)})[1]["objective"] == 12
