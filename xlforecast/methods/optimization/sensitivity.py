"""Sensitivity analysis of a linear program, with Excel Solver's signs and conventions.

A constraint's shadow price is the change in the objective when its limit rises by 1. A variable's reduced cost is
that change when the variable is forced up by 1. Each holds over a range, given as an allowable increase and
decrease.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization import highs
from xlforecast.methods.optimization.optimum import solve
from xlforecast.methods.optimization.program import UNLIMITED, LinearProgram, Solution, out_of_time


@dataclass(frozen=True)
class Ranges:
    """The sensitivity figures of either the variables or the constraints.

    `marginal` is the objective's change per unit, and `given` is the coefficient or limit that may move.
    """

    value: Floats
    marginal: Floats
    given: Floats
    increase: Floats
    decrease: Floats

    def columns(self) -> list[Floats]:
        return [np.clip(part, -UNLIMITED, UNLIMITED) + 0.0 for part in vars(self).values()]


@dataclass(frozen=True)
class Sensitivity:
    solution: Solution
    variables: Ranges
    constraints: Ranges


def sensitivity(program: LinearProgram, time_limit: float = limits.SOLVER_SECONDS, explain: bool = True) -> Sensitivity:
    """Solve a linear program, and find its shadow prices, reduced costs and their ranges.

    Args:
        program: A program from `linear_program`.
        time_limit: The most seconds that solving may take.
        explain: Whether to look for the constraints or variables at fault, if there is no optimum.

    Returns:
        A `Sensitivity`. Its `variables` and `constraints` each have `marginal`, `increase` and `decrease`.

    Example:
        >>> from xlforecast.methods.optimization import linear_program
        >>> program = linear_program([3, 5], [[1, 0], [0, 2], [3, 2]], "<=", [4, 12, 18])
        >>> sensitivity(program).constraints.marginal.round(6).tolist()
        [0.0, 1.5, 1.0]
    """
    if program.integer.any():
        raise Refusal(_("Sensitivity has no meaning for integer variables. Solve the model without them."))
    solver, status, scaling = highs.run(program, time_limit, solver="simplex")
    values = np.array(solver.getSolution().col_value) / scaling.unit + 0.0
    if status != "Optimal" or not program.is_met_by(values):
        if explain:
            solve(program, time_limit).required()
        raise Refusal(out_of_time())
    duals, costs, width = solver.getSolution(), program.objective, len(values)
    reduced = np.array(duals.col_dual) / scaling.cost
    prices = np.array(duals.row_dual) * scaling.rows / scaling.cost
    activity, slack = program.matrix @ values, np.maximum(program.slack(values), 0)

    # A constraint that does not hold the solution in place may move away freely, or take up its slack.
    up, down = np.where(program.relations == "<=", np.inf, slack), np.where(program.relations == ">=", np.inf, slack)
    # Likewise a variable at a bound stays there until its reduced cost is used up.
    pushed_up = (values >= program.upper) == (program.sense == "max")
    rise, fall = np.where(pushed_up, np.inf, np.abs(reduced)), np.where(pushed_up, np.abs(reduced), np.inf)
    free = (values > program.lower) & (values < program.upper)
    rise[free] = fall[free] = 0
    if program.matrix.nnz:
        ranging, basis = solver.getRanging()[1], solver.getBasis()
        basic = np.array([state.name == "kBasic" for state in basis.col_status])
        ends = np.sort(
            [np.array(side.value_[:width]) / scaling.cost for side in (ranging.col_cost_dn, ranging.col_cost_up)],
            axis=0,
        )
        fall, rise = np.where(basic, costs - ends[0], fall), np.where(basic, ends[1] - costs, rise)
        binding = np.array([state.name != "kBasic" for state in basis.row_status])
        low, high = (
            np.array(side.value_) / (scaling.rows * scaling.unit)
            for side in (ranging.row_bound_dn, ranging.row_bound_up)
        )
        with np.errstate(invalid="ignore"):
            down, up = np.where(binding, program.limits - low, down), np.where(binding, high - program.limits, up)
    fixed = program.lower == program.upper
    rise[fixed] = fall[fixed] = np.inf
    return Sensitivity(
        Solution(program, "optimal", values),
        Ranges(values, reduced, costs, np.maximum(rise, 0), np.maximum(fall, 0)),
        Ranges(activity, prices, program.limits, np.maximum(up, 0), np.maximum(down, 0)),
    )


def solve_with_ranges(program: LinearProgram, time_limit: float) -> tuple[Solution, Sensitivity | None]:
    """Solve a program, and return the solution with its sensitivity analysis, or with None if it has none."""
    if not program.integer.any():
        with suppress(Refusal):
            ranges = sensitivity(program, time_limit, explain=False)
            return ranges.solution, ranges
    return solve(program, time_limit), None
