import csv
import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from tests.support import PROGRAMS, TRANSPORTS, by_header, column, read_by_highs, reason
from xlforecast import evaluate
from xlforecast.methods.optimization import linear_program, sensitivity, solve
from xlforecast.methods.optimization.exchange import exported, solve_with


@pytest.mark.parametrize(("arguments", "objective", "values"), PROGRAMS)
def test_practical_1s_programs(arguments, objective, values):
    rows = evaluate("LP_SOLVE", *arguments)
    assert rows[0] == ["status", "optimal"] and [row[1] for row in rows[1:]] == pytest.approx([objective, *values])


def test_the_blend_in_integers():
    assert evaluate("LP_SOLVE", *PROGRAMS[3][0], "целое")[1] == ["objective", 13]


def test_the_carpets_prices():
    table = by_header(evaluate("LP_SENSITIVITY", *PROGRAMS[0][0]))
    assert table["marginal"] == pytest.approx([-7, 0, 0, -29 / 3, 4 / 3, 0, 1 / 3])
    assert (table["allowable_increase"][5], table["allowable_decrease"][5]) == (1e30, pytest.approx(200))


@pytest.mark.parametrize(("costs", "supply", "demand", "least"), TRANSPORTS)
def test_practical_1s_transports(costs, supply, demand, least):
    plan = np.array(evaluate("TRANSPORT_SOLVE", costs, column(supply), [demand]))
    assert (plan * costs).sum() == least and plan.sum(axis=0).tolist() == demand and (plan.sum(axis=1) <= supply).all()


def test_a_blank_cost_closes_the_route():
    costs = [[None, "a", "b"], ["p", None, 1], ["q", 9, 9]]
    assert evaluate("TRANSPORT_SOLVE", costs, [5, 5], [4, 4]) == [["", "a", "b"], ["p", 0, 4], ["q", 4, 0]]
    assert "supply of q, demand of a." in reason(evaluate("TRANSPORT_SOLVE", costs, [5, 3], [4, 4]))
    assert "dummy source" in reason(evaluate("TRANSPORT_SOLVE", costs, [1, 1], [4, 4]))


def test_names_blanks_and_spare_room():
    matrix = [[None, "chairs", "tables", None], ["wood", 1, None, None], [None] * 4, ["time", 1, 2, None]]
    rows = evaluate("LP_SOLVE", [[3, 5, None]], matrix, column(["≤", None, "=<"]), column([4, None, 10]))
    assert rows[1:] == [["objective", 27], ["chairs", 4], ["tables", 3]]
    assert "the error #N/A" in reason(evaluate("LP_SOLVE", [3, "#N/A"], [[1, 1]], "<=", 1))


@pytest.mark.parametrize("types", ["continuous", "integer"])
def test_infeasible_and_unbounded_are_told_apart(types):
    infeasible = evaluate(
        "LP_SOLVE", [1, 1, 1], [[1, 1, 0], [0, 1, 0], [1, 1, 0]], ["<=", "<=", ">="], [1, 9, 2], "max", types
    )
    assert "infeasible" in reason(infeasible) and ": constraint 1, constraint 3." in reason(infeasible)
    unbounded = evaluate("LP_SOLVE", [1, 1, 1], [[1, -1, 0], [0, 0, 1], [-1, 1, 0]], "<=", [1, 1, 1], "max", types)
    assert "unbounded: nothing stops x1, x2." in reason(unbounded)


def test_integers_alone_can_make_it_infeasible():
    rows = evaluate("LP_SOLVE", [1, 1], [[2, 0]], "=", 1, "max", "integer")
    assert "infeasible" in reason(rows) and "types: constraint 1" in reason(rows)


@pytest.mark.parametrize("scales", [(1e-12, 1, 1), (1, 1e-12, 1e-12), (1, 1, 1e-12), (1e15, 1e17, 1e17), (1, 1, 1e20)])
def test_units_do_not_change_the_answer(scales):
    (objective, matrix, relations, limits, sense), optimum, _ = PROGRAMS[0]
    gain, use, stock = scales
    rows = evaluate(
        "LP_SOLVE", np.multiply(objective, gain), np.multiply(matrix, use), relations, np.multiply(limits, stock), sense
    )
    assert rows[1][1] == pytest.approx(optimum * gain * stock / use, rel=1e-9, abs=0)


def test_a_huge_coefficient_does_not_leak_through_a_binary():
    rows = evaluate("LP_SOLVE", [1, -50], [[1, -1e8]], "<=", 0, "max", ["continuous", "binary"], 0, [10, 1])
    assert rows[1] == ["objective", 0]


def test_running_out_of_time_is_not_called_optimal():
    random = np.random.default_rng(0)
    weights = random.integers(1, 1000, (30, 300))
    profits = weights.sum(axis=0) / 30 + random.random(300) * 500
    rows = evaluate("LP_SOLVE", profits, weights, "<=", weights.sum(axis=1) / 4, "max", "binary", None, None, 1)
    assert rows[0] == ["status", "time_limit"] and rows[-1][0] == "gap" and rows[-1][1] > 0
    assert (weights @ [row[1] for row in rows[2:-1]] <= weights.sum(axis=1) / 4).all()


def scipy_optimum(program):
    sign, matrix = (-1 if program.sense == "max" else 1), program.matrix.toarray()
    flip, equal = np.where(program.relations == ">=", -1, 1), program.relations == "="
    found = linprog(
        sign * program.objective, (flip[:, None] * matrix)[~equal], (flip * program.limits)[~equal],
        matrix[equal], program.limits[equal], list(zip(program.lower, program.upper, strict=True)),
    )  # fmt: skip
    return sign * found.fun if found.success else np.nan


@given(st.integers(0, 9999), st.sampled_from(["max", "min"]))
def test_marginals_hold_to_the_ends_of_their_ranges_and_no_further(seed, sense):
    random = np.random.default_rng(seed)
    matrix, inside = random.normal(size=(4, 5)), random.random(5)
    limits = matrix @ inside + np.array([1, 1, -1, 0]) * random.random(4)
    program = linear_program(
        random.normal(size=5), matrix, ["<=", "<=", ">=", "="], limits, sense, upper=[2, 2, 2, 1e30, 1e30]
    )
    assume(solve(program).status == "optimal")
    found = sensitivity(program)
    for field, ranges, slopes in (
        ("objective", found.variables, found.variables.value),
        ("limits", found.constraints, found.constraints.marginal),
    ):
        for index, slope in enumerate(slopes):
            for end in (ranges.increase[index], -ranges.decrease[index]):
                steps = (
                    [(np.sign(end) * 50, True)]
                    if np.isinf(end)
                    else [(end * 0.999, True), (end * 1.1 + np.sign(end) * 0.1, False)]
                )
                for step, holds in steps:
                    moved = replace(program, **{field: getattr(program, field) + step * np.eye(len(slopes))[index]})
                    assert (abs(scipy_optimum(moved) - found.solution.objective - slope * step) < 1e-7) == holds


def as_ranges(path):
    lp = read_by_highs(path).getLp()
    matrix = sparse.csc_array(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_)
    ).toarray()
    rows = []
    for row, low, high in zip(matrix.tolist(), lp.row_lower_, lp.row_upper_, strict=True):
        rows += [
            (row, sign, side)
            for sign, side in ([("=", low)] if low == high else [(">=", low), ("<=", high)])
            if np.isfinite(side)
        ]
    types = ["integer" if kind.name == "kInteger" else "continuous" for kind in lp.integrality_] or None
    bounds = [np.clip(bound, -1e30, 1e30).tolist() for bound in (lp.col_lower_, lp.col_upper_)]
    return [list(lp.col_cost_), *map(list, zip(*rows, strict=True)), "min", types, *bounds]


@pytest.mark.parametrize("folder", ["netlib_lp", "highs_mip_status"])
def test_reference_programs(reference, tmp_path, folder):
    for entry in csv.DictReader((reference / folder / "optima.csv").open()):
        [source] = (reference / folder).glob(entry["name"] + ".mps*")
        (tmp_path / "model.mps").write_bytes(
            gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes()
        )
        rows = evaluate("LP_SOLVE", *as_ranges(tmp_path / "model.mps"))
        if entry["published"].isalpha():
            assert entry["published"] in reason(rows), entry["name"]
        else:
            assert rows[:2] == [
                ["status", "optimal"],
                ["objective", pytest.approx(float(entry["published"]), rel=1e-8)],
            ]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_reads_back(tmp_path, suffix):
    program = linear_program(
        [3, 4], [[2, 3]], "<=", 7.5, "max", "integer", [-2, 0], variables=["стол 1", "end"], constant=10
    )
    (tmp_path / f"a{suffix}").write_bytes(exported(program, suffix))
    solver = read_by_highs(tmp_path / f"a{suffix}")
    solver.run()
    assert solver.getObjectiveValue() == solve(program).objective == 20


def test_another_solver_through_pulp():
    arguments, objective, _ = PROGRAMS[3]
    assert solve_with(linear_program(*arguments), "cbc", 10).objective == pytest.approx(objective)
