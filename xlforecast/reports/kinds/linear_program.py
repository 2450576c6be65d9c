"""The lp report."""

from pathlib import Path

import numpy as np

from xlforecast.files.labelled import Grid
from xlforecast.files.output import write_bytes
from xlforecast.files.programs import read_linear_program
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _
from xlforecast.limits import SOLVER_SECONDS
from xlforecast.methods.optimization import exchange, solve_with_ranges
from xlforecast.methods.optimization.program import UNLIMITED, LinearProgram, Sense
from xlforecast.reports.model import Column, Finding, Page, Report, Table, conclusion_page
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections import program_tables as parts


@report_kind("lp", N_("Linear program"), icon="CalculateNow", demo="lp_carpets")
def linear_program(
    source: Source,
    /,
    sense: Sense | None = None,
    integer: bool = False,
    solver: str | None = None,
    time_limit: float = SOLVER_SECONDS,
    export: str | None = None,
) -> Report:
    """The optimum of a linear or integer program laid out as a table, with its sensitivity.

    The table has a column of names, a column per variable, a column of relations (`<=`, `>=`, `=`) and one of limits.
    The objective's row has `max` or `min` in place of a relation. Rows named `lower`, `upper` and `type` are optional.

    Args:
        sense: Whether to maximise or minimise, if the table does not say.
        integer: Make every variable with no type of its own an integer.
        solver: Another solver that PuLP finds, such as CBC. By default, HiGHS.
        time_limit: Seconds allowed for solving. By default, 60.
        export: Also write the model to this .lp or .mps file.
    """
    program = read_linear_program(Grid(source), sense, integer)
    if export:
        export_program(program, Path(export))
    if solver and solver.casefold() != "highs":
        solution, ranges = exchange.solve_with(program, solver, time_limit), None
    else:
        solution, ranges = solve_with_ranges(program, time_limit)
    values = solution.required().values
    findings = [
        parts.outcome_finding(solution),
        *parts.plan_findings(solution, ranges, program.variables, program.constraints),
    ]
    variables, constraints = Column(_("Variable"), program.variables), Column(_("Constraint"), program.constraints)
    plan = Table(
        _("Variables"),
        [variables, Column(_("Value"), values), Column(_("Part of the objective"), values * program.objective)],
    )
    sides = [
        Column(_("Value"), program.matrix @ values),
        Column(_("Relation"), program.relations),
        Column(_("Limit"), np.clip(program.limits, -UNLIMITED, UNLIMITED)),
    ]
    use = Table(_("Constraints"), [constraints, *sides, *parts.status_columns(program.slack(values))])
    if not ranges:
        findings.append(Finding(_("Sensitivity is given only for an optimum of continuous variables, found by HiGHS.")))
    pages = [
        conclusion_page(
            findings,
            parts.largest_bars(_("The plan"), program.variables, values, (_("Variable"), _("Value in the plan"))),
            plan,
            use,
        )
    ]
    if ranges:
        pages.append(Page(_("Sensitivity"), parts.sensitivity_tables(ranges, [variables], [constraints])))
    results = {
        "status": solution.status,
        "objective": solution.objective,
        "gap": solution.gap,
        "variables": dict(zip(program.variables, values, strict=True)),
        "sensitivity": parts.sensitivity_results(ranges, program.variables, program.constraints),
    }
    return Report(_("Linear program"), pages, results)


def export_program(program: LinearProgram, path: Path) -> None:
    write_bytes(path, exchange.exported(program, path.suffix))
