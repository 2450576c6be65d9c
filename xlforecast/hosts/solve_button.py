"""The Solve button: the active sheet's model, calculated by the spreadsheet itself."""

from dataclasses import replace
from functools import partial
from typing import Any

from xlforecast.cells.scalars import match_word
from xlforecast.errors import Refusal
from xlforecast.hosts.extension import our_functions
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.report_buttons import show_report
from xlforecast.hosts.solver_settings import SolveRequest, stated_answers, with_solve_settings
from xlforecast.i18n import _
from xlforecast.limits import SOLVER_SECONDS
from xlforecast.reports.kinds.solver import solver_report
from xlforecast.reports.model import Report
from xlforecast.reports.sections.solver_sweep import unanswered_report, with_sweep
from xlforecast.solver.answering import answer, refusal_status
from xlforecast.solver.calculator import Calculator, Unsupported, spots
from xlforecast.solver.linear.linear_answer import Answer
from xlforecast.solver.linear.probe import covering
from xlforecast.solver.mirror import mirror
from xlforecast.solver.model import Model, References, resolve, sheet_statement
from xlforecast.solver.searching import Options, Searched
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.statement import Condition, Goal, Statement, has_model, parse_condition
from xlforecast.solver.sweeping import NO_ANSWER, input_cells, sweep


def solve_and_report(host: Host, answers: dict[str, Any]) -> None:
    _solve_requested(host, SolveRequest(host.active_sheet()), answers)


def solve_again(host: Host, request: SolveRequest, answers: dict[str, Any]) -> None:
    if request.sheet not in host.sheet_names():
        raise Refusal(
            _('There is no sheet "{name}". Type the name of the model\'s sheet in its yellow cell.', name=request.sheet)
        )
    _solve_requested(host, request, request.stated | answers)


def _solve_requested(host: Host, request: SolveRequest, answers: dict[str, Any]) -> None:
    sheet, references = request.sheet, References(host)
    is_saved = has_model(references.names(sheet)) and not request.stated
    statement = sheet_statement(sheet, references) if is_saved else _asked(host, sheet, answers)
    model = resolve(statement, references)
    _refuse_formulas_as_variables(host, model)
    if request.variations():
        report = _swept(host, model, references, request)
    else:
        report = _solved(host, model, references, answers)
    request = request if is_saved else replace(request, stated=stated_answers(statement))
    show_report(host, with_solve_settings(report, request), _("Solution"))


def _refuse_formulas_as_variables(host: Host, model: Model) -> None:
    for area in covering(model.variables):
        for spot, formula in zip(spots(area), (cell for row in host.formulas(area) for cell in row), strict=True):
            if formula:
                raise Unsupported(
                    _(
                        "The variable cell {cell} holds a formula, which solving would overwrite. Clear it.",
                        cell=model.name(spot),
                    )
                )


def _answer(host: Host, cells: SheetModel) -> Answer | Searched:
    def quick_engine() -> Calculator | None:
        host.allow_early_finish()
        return mirror(cells.model, cells.references, cells.original_values, our_functions())

    return answer(cells, Options(SOLVER_SECONDS), quick_engine)


def _solved(host: Host, model: Model, references: References, answers: dict[str, Any]) -> Report:
    """Solve the model, ask whether to keep the solution, and return the report.

    If it is not kept, the variable cells get their former values back.
    """
    keep = False
    host.remember(covering(model.variables))
    try:
        report = solver_report(_answer(host, SheetModel(model, references)), host, model.statement.sheet)
        choices = {"keep": _("Keep the solution"), "restore": _("Restore the former values")}
        question = " ".join(
            [report.conclusion[0].text, *(text for text in report.warnings if text != report.conclusion[0].text)]
        )
        choice = choices.get(answers.get("then", "")) or host.ask(question, list(choices.values()))
        if choice is None:
            raise Cancelled
        keep = choice == choices["keep"]
    finally:
        host.release(restore=not keep)
    return report


def _swept(host: Host, model: Model, references: References, request: SolveRequest) -> Report:
    """Solve the model for each value of the inputs, restore all the cells, and return the report."""
    variations = request.variations()
    host.remember(covering([*model.variables, *input_cells(variations, model, references)]))
    try:
        swept = sweep(model, references, variations, partial(_answer, host))
        try:
            report = solver_report(_answer(host, SheetModel(model, references)), host, request.sheet)
        except Refusal as reason:
            if refusal_status(reason) not in NO_ANSWER:
                raise
            report = unanswered_report(swept, reason, (), request.sheet)
        return with_sweep(report, swept, host)
    finally:
        host.release(restore=True)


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
    """Ask for the constraints one at a time, as Solver's own dialog does."""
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
