"""Solving a program with HiGHS, checking the answer, and explaining an infeasible or an unbounded one.

Conflicting constraints are found by deletion: groups of constraints are dropped for as long as the rest stay
infeasible. The variables that are unbounded are found by a second linear program, for a direction that improves the
objective and that no constraint blocks.
"""

from dataclasses import replace
from time import monotonic

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization import highs
from xlforecast.methods.optimization.program import LinearProgram, Solution, linear_program

# The time limit, in seconds, of each extra calculation that explains a result, such as finding conflicting constraints.
_SECONDS_TO_EXPLAIN = 10.0
# HiGHS's tolerances for a second attempt, if the first answer fails the check.
_TIGHT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-10}


def solve(program: LinearProgram, time_limit: float = limits.SOLVER_SECONDS) -> Solution:
    """Solve a program with HiGHS. An integer program is solved to a gap of zero, unless time runs out.

    Args:
        program: A program from `linear_program`.
        time_limit: The most seconds that solving may take.

    Returns:
        A `Solution`, with its `status`, the variables' `values` and the `objective`.

    Example:
        >>> from xlforecast.methods.optimization import linear_program
        >>> program = linear_program([3, 5], [[1, 0], [0, 2], [3, 2]], "<=", [4, 12, 18])
        >>> solve(program).values.round(6).tolist()
        [2.0, 6.0]
    """
    if not time_limit > 0:
        raise Refusal(_("time_limit: it must be above zero. Enter a number of seconds."))
    low, high = program.row_bounds
    if (program.lower > program.upper).any():
        return Solution(program, "infeasible")
    if len(impossible := np.flatnonzero((low == np.inf) | (high == -np.inf))):
        return Solution(program, "infeasible", culprits=[int(impossible[0])])
    deadline = monotonic() + time_limit
    for options in ({}, _TIGHT):
        solver, status, scaling = highs.run(program, deadline - monotonic(), **options)
        if status in ("Infeasible", "Unbounded", "UnboundedOrInfeasible"):
            if solution := _without_optimum(program, deadline):
                return solution
            continue
        info = solver.getInfo()
        found = info.primal_solution_status == 2
        if status == "TimeLimit" and not found:
            return Solution(program, "time_limit", gap=np.nan)
        values = _cleaned(program, np.array(solver.getSolution().col_value) / scaling.unit) if found else None
        if values is not None and status == "Optimal":
            return Solution(program, "optimal", values)
        if values is not None and status == "TimeLimit":
            return Solution(program, "time_limit", values, info.mip_gap if program.integer.any() else np.nan)
    raise highs.badly_scaled()


def _cleaned(program: LinearProgram, values: Floats) -> Floats | None:
    """Round the integer variables exactly, or return None if that breaks a constraint or worsens the objective."""
    rounded = np.where(program.integer, np.round(values), values)
    if program.integer.any() and not program.integer.all():
        # A binary of 1e-7 times a huge coefficient lets through what 0 would not, and the search's looser tolerance
        # shows in the other values. So those are solved again.
        fixed = replace(
            program,
            integer=np.zeros_like(program.integer),
            lower=np.where(program.integer, rounded, program.lower),
            upper=np.where(program.integer, rounded, program.upper),
        )
        solver, status, scaling = highs.run(fixed, _SECONDS_TO_EXPLAIN)
        if status != "Optimal":
            return None
        rounded = np.where(program.integer, rounded, np.array(solver.getSolution().col_value) / scaling.unit)
        worse = np.sign(scaling.cost) * (program.objective @ (rounded - values))
        if worse > 1e-6 * (np.abs(program.objective) @ np.abs(values)) + 1e-9:
            return None
    return rounded + 0.0 if program.is_met_by(rounded) else None


def _feasibility(program: LinearProgram, rows: list[int], seconds: float) -> str:
    part = replace(
        program,
        objective=np.zeros_like(program.objective),
        matrix=program.matrix[rows],
        relations=program.relations[rows],
        limits=program.limits[rows],
    )
    return highs.run(part, seconds)[1].replace("UnboundedOr", "")


def _without_optimum(program: LinearProgram, deadline: float) -> Solution | None:
    """Find out whether a program with no optimum is infeasible or unbounded, or return None if neither is shown.

    HiGHS does not always tell which. So the program is solved without its objective, and then cannot be unbounded.
    """
    status = _feasibility(program, list(range(len(program.limits))), deadline - monotonic())
    if status == "Infeasible":
        return Solution(program, "infeasible", culprits=conflict(program))
    if status == "TimeLimit":
        return Solution(program, "time_limit", gap=np.nan)
    runaways = _runaways(program) if status == "Optimal" else []
    return Solution(program, "unbounded", culprits=runaways) if runaways else None


def conflict(program: LinearProgram) -> list[int]:
    """Return a set of constraints that cannot hold together. It is irreducible, unless time ran out."""
    deadline = monotonic() + _SECONDS_TO_EXPLAIN
    rows = list(range(len(program.limits)))
    relaxed = replace(program, integer=np.zeros_like(program.integer))
    if _feasibility(relaxed, rows, _SECONDS_TO_EXPLAIN) == "Infeasible":
        program = relaxed
    size = len(rows)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(rows) and monotonic() < deadline:
            rest = rows[:start] + rows[start + size :]
            if rest and _feasibility(program, rest, deadline - monotonic()) == "Infeasible":
                rows = rest
            else:
                start += size
    return rows


def _runaways(program: LinearProgram) -> list[int]:
    """Return the variables that move along a shortest direction in which the objective improves without limit."""
    from scipy import sparse

    limited = np.flatnonzero(np.isfinite(program.limits))
    gain = program.objective / (np.abs(program.objective).max() or 1.0) * (1 if program.sense == "max" else -1)
    rows = sparse.vstack([program.matrix[limited], sparse.csr_array(gain[None, :])])
    free = np.concatenate([program.upper == np.inf, program.lower == -np.inf])
    direction = linear_program(
        np.ones(len(free)),
        sparse.hstack([rows, -rows]),
        [*program.relations[limited], ">="],
        [0] * len(limited) + [1],
        "min",
        upper=np.where(free, np.inf, 0),
    )
    solver, status, _scaling = highs.run(direction, _SECONDS_TO_EXPLAIN)
    if status != "Optimal":
        return []
    moves = np.array(solver.getSolution().col_value).reshape(2, -1).sum(axis=0)
    return np.flatnonzero(moves > 1e-9 * moves.max()).tolist()
