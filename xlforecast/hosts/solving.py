"""The Solve button: the active sheet's model, calculated by the spreadsheet itself."""

from typing import Any

from xlforecast.cells.scalars import match_word
from xlforecast.hosts.extension import our_functions
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.reporting import show_report
from xlforecast.i18n import _
from xlforecast.limits import SOLVER_SECONDS
from xlforecast.reports.kinds.solver import solver_report
from xlforecast.reports.model import Report
from xlforecast.solver.answering import answer
from xlforecast.solver.calculator import Calculator, Unsupported, spots
from xlforecast.solver.mirror import mirror
from xlforecast.solver.model import References, resolve, sheet_statement
from xlforecast.solver.probe import covering
from xlforecast.solver.searching import Options
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.statement import Condition, Goal, Statement, has_model, parse_condition


def solve_and_report(host: Host, answers: dict[str, Any]) -> None:
    show_report(host, solve_active_sheet(host, answers), _("Solution"))


def solve_active_sheet(host: Host, answers: dict[str, Any]) -> Report:
    """The variable cells end with the solution if the user keeps it, and otherwise as they were."""
    sheet, references = host.active_sheet(), References(host)
    names = references.names(sheet)
    model = resolve(
        sheet_statement(sheet, references) if has_model(names) else _asked(host, sheet, answers), references
    )
    areas = covering(model.variables)
    for area in areas:
        for spot, formula in zip(spots(area), (cell for row in host.formulas(area) for cell in row), strict=True):
            if formula:
                raise Unsupported(
                    _(
                        "The variable cell {cell} holds a formula, which solving would overwrite. Clear it.",
                        cell=model.name(spot),
                    )
                )
    keep = False
    host.remember(areas)
    try:
        cells = SheetModel(model, references)

        def quick_engine() -> Calculator | None:
            host.allow_early_finish()
            return mirror(model, references, cells.original_values, our_functions())

        report = solver_report(answer(cells, Options(SOLVER_SECONDS), quick_engine), host, sheet)
        choices = {"keep": _("Keep the solution"), "restore": _("Restore the former values")}
        choice = choices.get(answers.get("then", "")) or host.ask(report.conclusion[0].text, list(choices.values()))
        if choice is None:
            raise Cancelled
        keep = choice == choices["keep"]
    finally:
        host.release(restore=not keep)
    return report


def _given(reply: str | None) -> str:
    if not reply:
        raise Cancelled
    return reply


def _asked(host: Host, sheet: str, answers: dict[str, Any]) -> Statement:
    objective = _given(
        answers.get("objective")
        or host.ask_cells(_("This sheet has no saved Solver model. Which cell is the objective?"))
    )
    sense = _given(
        answers.get("sense") or host.ask(_("Is the objective to be maximised or minimised?"), ("max", "min"))
    )
    goal: Goal = "max" if match_word(sense, "sense", ("max", "min")) == "max" else "min"
    variables = _given(
        answers.get("variables")
        or host.ask_cells(_("Which are the variable cells? For example, B2:E2. They will not be negative."))
    )
    if host.can_point and "constraints" not in answers:
        return Statement(sheet, objective, goal, 0.0, variables, _pointed_conditions(host))
    typed = _given(
        answers.get("constraints")
        or host.ask(_("What are the constraints? For example: F3:F5<=G3:G5; B2:E2=integer"), ())
    )
    conditions = [parse_condition(part) for part in typed.split(";") if part.strip()]
    return Statement(sheet, objective, goal, 0.0, variables, conditions)


def _pointed_conditions(host: Host) -> list[Condition]:
    """One constraint at a time, as in Solver's own dialog."""
    kinds = {
        _("At most (<=)"): "<=",
        _("At least (>=)"): ">=",
        _("Equal to (=)"): "=",
        _("Whole numbers"): "integer",
        _("0 or 1"): "binary",
        _("All different"): "all different",
    }
    conditions: list[Condition] = []
    while True:
        question = _("Which kind is constraint {number}?", number=len(conditions) + 1)
        relation = kinds.get(_given(host.ask(question, [*kinds, _("No more constraints: solve")])))
        if relation is None:
            return conditions
        left = _given(host.ask_cells(_("Which cells are constrained?")))
        right = ""
        if relation in ("<=", ">=", "="):
            right = _given(host.ask_cells(_("Point at the cells that hold the limit, or type a number."), True))
        conditions.append(Condition(left, relation, right))
