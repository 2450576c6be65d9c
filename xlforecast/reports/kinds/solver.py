"""The Answer and Sensitivity reports of a sheet's Solver model."""

from collections.abc import Sequence

from xlforecast.i18n import _
from xlforecast.reports.model import Block, Finding, Findings, Report
from xlforecast.reports.sections import program_tables as parts
from xlforecast.reports.sections.solver_search import search_report
from xlforecast.reports.sections.solver_tables import (
    Naming,
    answer_results,
    model_warnings,
    solution_report,
    verification,
)
from xlforecast.solver.calculator import Calculator
from xlforecast.solver.linear.linear_answer import Answer
from xlforecast.solver.searching import Searched


def solver_report(answer: Answer | Searched, calculator: Calculator, source: str, doubts: Sequence[str] = ()) -> Report:
    """`doubts` say where the formulas were not seen to give the spreadsheet's own values."""
    if isinstance(answer, Searched):
        return search_report(answer, calculator, source, doubts)
    model, solution, naming = answer.model, answer.solution, Naming(answer, calculator)
    row_cells = [answer.constraints[row].left for row in answer.rows]
    optimised = model.objective if model.statement.goal != "value" and answer.objective_moves else None
    findings = [
        parts.outcome_finding(solution, naming.labels[optimised].beside)
        if optimised
        else Finding(_("These values meet every constraint. Others may too.")),
        *parts.plan_findings(solution, answer.ranges, naming.short(model.variables), naming.short(row_cells)),
        *verification(doubts),
        *model_warnings(answer),
    ]
    ranges = answer.ranges if optimised else None
    none = Finding(_("Sensitivity is given only for an optimum of continuous variables, found by HiGHS."))
    sensitivity: list[Block] = [Findings(_("Sensitivity"), [none])]
    if ranges:
        sensitivity = parts.sensitivity_tables(ranges, naming.columns(model.variables), naming.columns(row_cells))
    results = {"status": solution.status, "gap": solution.gap, **answer_results(answer, naming)}
    addresses = [list(map(model.name, cells)) for cells in (model.variables, row_cells)]
    results["sensitivity"] = parts.sensitivity_results(ranges, *addresses)
    return solution_report(answer, naming, findings, sensitivity, results, source)
