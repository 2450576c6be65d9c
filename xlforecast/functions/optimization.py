"""Optimisation functions."""

from functools import partial

import numpy as np

from xlforecast.cells import programs, results, tables
from xlforecast.cells.ranges import Range
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.limits import FORMULA_SECONDS
from xlforecast.methods import optimization
from xlforecast.methods.optimization.program import Sense

declare = partial(worksheet_function, N_("Optimisation"), data="lp_carpets")


@declare("=LP_SOLVE(B1:E2, A3:E5, F3:F5, G3:G5)")
def lp_solve(
    objective: Range,
    matrix: Range,
    relations: Range,
    limits: Range,
    sense: Sense = "max",
    types: Range | None = None,
    lower: Range | None = None,
    upper: Range | None = None,
    time_limit: float = FORMULA_SECONDS,
) -> Rows:
    """The optimum of a linear or integer program: its status, its objective and each variable.

    HiGHS solves it to a zero integer gap. If time runs out, the status is `time_limit`, the values are the best
    found, and a last row `gap` says by what share the optimum might be better. An infeasible program is refused with
    its conflicting constraints, and an unbounded one with its runaway variables. A blank coefficient is 0. Names
    above the objective or the matrix, and beside the matrix, are used.

    Args:
        objective: The objective's coefficient for each variable.
        matrix: The constraints' coefficients: a row per constraint, a column per variable.
        relations: <=, >= or =, once for all or for each constraint.
        limits: The right side of each constraint.
        sense: "max" (the default) or "min".
        types: "continuous" (the default), "integer" or "binary", once for all or for each variable.
        lower: Lower bounds, 0 by default. -1E+30 is no bound.
        upper: Upper bounds, none by default.
        time_limit: Seconds allowed for solving. By default, 45.
    """
    program = programs.read_program(objective, matrix, relations, limits, sense, types, lower, upper)
    solution = optimization.solve(program, time_limit).required()
    rows: Rows = [["status", solution.status], ["objective", solution.objective]]
    rows += map(list, zip(program.variables, solution.values, strict=True))
    return rows if solution.status == "optimal" else [*rows, ["gap", solution.gap]]


@declare("=LP_SENSITIVITY(B1:E2, A3:E5, F3:F5, G3:G5)")
def lp_sensitivity(
    objective: Range,
    matrix: Range,
    relations: Range,
    limits: Range,
    sense: Sense = "max",
    lower: Range | None = None,
    upper: Range | None = None,
) -> Rows:
    """Reduced costs, shadow prices and their ranges, as in Solver's Sensitivity report.

    `marginal` is the change in the objective per unit more of a variable or of a limit, whether maximising or
    minimising. 1E+30 is an unlimited range. At a degenerate optimum other, equally valid, figures exist.

    Args:
        objective: The objective's coefficient for each variable.
        matrix: The constraints' coefficients: a row per constraint, a column per variable.
        relations: <=, >= or =, once for all or for each constraint.
        limits: The right side of each constraint.
        sense: "max" (the default) or "min".
        lower: Lower bounds, 0 by default. -1E+30 is no bound.
        upper: Upper bounds, none by default.
    """
    program = programs.read_program(objective, matrix, relations, limits, sense, None, lower, upper)
    found = optimization.sensitivity(program)
    value, marginal, given, increase, decrease = np.hstack([found.variables.columns(), found.constraints.columns()])
    return results.table(
        kind=["variable"] * len(program.variables) + ["constraint"] * len(program.constraints),
        name=[*program.variables, *program.constraints],
        value=value,
        marginal=marginal,
        coefficient_or_limit=given,
        allowable_increase=increase,
        allowable_decrease=decrease,
    )


@declare("=TRANSPORT_SOLVE(B2:D3, E2:E3, B4:D4)", data="transport_warehouses")
def transport_solve(costs: Range, supply: Range, demand: Range) -> Rows:
    """The cheapest shipments from sources to destinations, shaped like the costs.

    Supply may exceed demand. A blank supply or demand is 0.

    Args:
        costs: The cost per unit: a row per source, a column per destination. A blank closes the route.
        supply: What each source has.
        demand: What each destination needs.
    """
    programs.refuse_errors(costs)
    table = tables.read_matrix(costs)
    stock, need = (np.nan_to_num(programs.read_amounts(amounts)) for amounts in (supply, demand))
    plan = optimization.solve_transport(table.cells, stock, need, table.row_names, table.column_names)
    rows = [list(row) for row in costs.rows]
    height, width = plan.shipments.shape
    for row, shipped in zip(rows[-height:], plan.shipments.tolist(), strict=True):
        row[-width:] = shipped
    return [["" if cell is None else cell for cell in row] for row in rows]
