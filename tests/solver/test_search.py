import csv
import json
import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.solver.books import SEARCHED, extra, write_model
from tests.solver.hock_schittkowski import PROBLEMS, write_problem
from xlforecast.methods.optimization.nonlinear import Problem, search

NONE = np.empty(0)


@pytest.fixture
def solve(cli, tmp_path):
    def run(book, *options, expected_status=3):
        path = write_model(tmp_path / "model.xlsx", **book) if isinstance(book, dict) else book
        status, output, message = cli("solve", path, "--json", *options)
        assert status == expected_status, message
        return json.loads(output)

    return run


@pytest.mark.parametrize(("changes", "objective", "cell"), SEARCHED.values(), ids=SEARCHED)
def test_each_kind_of_model_is_searched(solve, changes, objective, cell):
    found = solve(changes, "--time-limit", 3)
    assert (found["status"], found["objective"]) == ("feasible", pytest.approx(objective, rel=1e-5))
    assert cell in found["not_linear"]


@pytest.mark.parametrize("number", PROBLEMS)
@pytest.mark.slow
def test_hock_and_schittkowskis_published_optima(solve, tmp_path, number):
    found = solve(write_problem(tmp_path / "problem.xlsx", number))
    assert found["objective"] == pytest.approx(PROBLEMS[number][-1], rel=1e-5, abs=1e-7)


def test_public_smooth_models_from_a_fresh_start(solve, reference):
    folder = reference / "solver_nonlinear"
    entries = csv.DictReader((folder / "optima.csv").read_text(encoding="utf-8").splitlines())
    for entry in (entry for entry in entries if entry["kind"] == "smooth"):
        found = solve(folder / entry["file"], "--sheet", entry["sheet"], "--fresh")
        assert found["objective"] == pytest.approx(float(entry["best_known"]), rel=1e-4)


def test_a_multiplier_is_the_gain_from_a_larger_limit(solve):
    # The best product under 3 x + 2 y <= b is b² / 24.
    found = solve({"cells": {"D3": "=B2*C2"}})
    assert found["variables"] == {"B2": 3, "C2": 4.5} and found["starts_agreeing"] >= 3
    assert found["multipliers"] == pytest.approx({"D4<=E4": 0, "D5<=E5": 0, "D6<=E6": 18 / 12}, abs=1e-5)


def test_a_feasible_start_is_never_given_up_for_worse(solve):
    needle = {"cells": {"B2": 1.234567, "D3": "=IF(ABS(B2-1.234567)<1E-9,1000,0)+C2^2"}}
    assert (
        solve(needle, "--time-limit", 1)["objective"] > 1000 > solve(needle, "--fresh", "--time-limit", 1)["objective"]
    )


def test_an_unbounded_model_is_a_warning(solve):
    assert "unbounded" in " ".join(solve({"cells": {"D3": "=B2*C2"}, "constraints": []})["warnings"])


def test_only_a_linear_model_is_exported(solve, tmp_path):
    found = solve(SEARCHED["product"][0], "--export", tmp_path / "model.lp", expected_status=1)
    assert found["status"] == "nonlinear" and "D6" in found["message"]


def test_our_functions_work_in_a_model(solve):
    cells = {"D3": "=INDEX(EXP_SMOOTHING(H1:H3,1,B2/4,,),5,6)", "H1": 0, "H2": 10, "H3": 0}
    # The forecast is 10 a (1 - a).
    assert solve({"cells": cells})["objective"] == pytest.approx(2.5)


def test_a_missing_goal_is_a_warning(solve):
    assert "maximised" in solve({"typ": None}, expected_status=0)["warnings"][0]


def test_a_formula_on_the_right_leaves_a_variable_non_negative(solve):
    assert solve({"typ": 2} | extra(("@$B$2", ">=", "0-@$E$4")), expected_status=0)["objective"] == 0


@pytest.mark.parametrize(
    "cells",
    [
        {"D4": "=B2*_xlfn.SINGLE(H1:H9)", "H3": 9, "H4": 1, "H5": 9},
        {"G1:H1": "{=B2:C2*B3:C3}", "D3": "=SUM(_xlfn.ANCHORARRAY(G1))"},
        {"D3": "=SUMPRODUCT(N(B2:C2),N(B3:C3))"},
        {"G1": "=2*C2", "D5": "=SUM(OFFSET(F1,0,H1))", "H1": 1},
        {"G1": "=2*C2", "D5": '=INDIRECT("G"&1)'},
    ],
)
def test_references_that_the_engine_lacks_or_computes(solve, cells):
    assert solve({"cells": cells}, expected_status=0)["objective"] == pytest.approx(36)


@settings(max_examples=5)
@given(st.integers(0, 99))
@pytest.mark.slow
def test_the_best_tour_is_that_of_trying_all(seed):
    distances = np.random.default_rng(seed).random((7, 7))

    def length(x):
        stops = np.array(x, int) - 1
        return distances[stops, np.roll(stops, 1)].sum()

    box = np.ones(7), np.full(7, 7.0), np.ones(7, bool)
    found = search(Problem(lambda x: (length(x), NONE, NONE), NONE, *box, orders=[np.arange(7)]), 20)
    assert found.best.objective == pytest.approx(min(map(length, permutations(range(1, 8)))))


def test_a_cancel_keeps_the_best_so_far():
    seen = []

    def evaluate(x):
        if len(seen) == 30:
            raise KeyboardInterrupt
        seen.append(math.cos(9 * x[0]) + x[0] ** 2)
        return seen[-1], NONE, NONE

    found = search(Problem(evaluate, NONE, np.array([-5.0]), np.array([5.0]), np.zeros(1, bool)), 20)
    assert (found.ended_by, found.best.objective) == ("cancel", min(seen))


def test_the_plan_in_the_sheet_stays_if_no_other_is_really_better(solve):
    """With their sum fixed, every split of the two variables has the same objective, but for rounding."""
    cells = {"B2": 3.3, "C2": 6.7, "D3": "=7/(B2+C2)+(B2*0.1+C2*0.1)^3", "D4": "=B2+C2"}
    found = solve({"cells": cells, "constraints": [("@$D$4", "=", 10)]})
    assert found["variables"] == {"B2": 3.3, "C2": 6.7}


def test_an_index_that_would_spill_at_a_trial_point_does_not_stop_the_search(solve, tmp_path):
    """Excel 365 saves INDEX as a dynamic array, since a row or a column of 0 gives a whole line of the table."""
    path = write_model(
        tmp_path / "tour.xlsx",
        {
            "B2": 1,
            "C2": 2,
            "G1": 0,
            "H1": 4,
            "G2": 9,
            "H2": 0,
            "D3": None,
            "D3:D3": "{=INDEX(G1:H2,B2,C2)+0*SUM(SORT(G1))}",
        },
        [("@$B$2:$C$2", "dif", "AllDifferent")],
    )
    found = solve(path, "--time-limit", 1)
    assert (found["objective"], found["variables"]) == (9, {"B2": 2, "C2": 1})


def test_a_worse_answer_than_the_sheets_own_is_explained(cli, tmp_path):
    """The sheet's 9 doors earn 32, but plant 1 allows only 4."""
    cells = {"B2": 9, "D3": "=3*B2+5*MIN(C2,1)"}
    _status, output, _messages = cli("solve", write_model(tmp_path / "book.xlsx", cells), "-o", tmp_path / "out.xlsx")
    assert "own values give 32, but they break D4<=E4, D6<=E6." in output
    _status, output, _messages = cli("solve", write_model(tmp_path / "fine.xlsx"), "-o", tmp_path / "other.xlsx")
    assert "own values" not in output


def test_a_branch_that_cannot_be_calculated_is_refused_only_if_the_model_takes_it(solve):
    cells = {"F1": '=IF(B2>3,CELL("width",A1),0)', "D3": "=B2*C2+IF(B2>3,0,F1)"}
    assert solve({"cells": cells})["objective"] == pytest.approx(13.5)
    found = solve({"cells": cells | {"D3": "=B2*C2+F1"}}, expected_status=1)
    assert "F1 cannot be calculated" in found["message"]
