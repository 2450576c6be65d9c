"""What the reports of linear and non-linear Solver models share."""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount, listed
from xlforecast.reports.model import Block, Column, Finding, Findings, Page, Report, Table
from xlforecast.reports.sections.program_tables import status_columns
from xlforecast.solver.calculator import Calculator, Spot
from xlforecast.solver.labels import Label, cell_labels, short_names
from xlforecast.solver.verified import Verified


class Naming:
    """Names a model's cells by the labels around them."""

    def __init__(self, answer: Verified, calculator: Calculator) -> None:
        self.model = model = answer.model
        lefts = [constraint.left for constraint in answer.constraints]
        self.labels = cell_labels(calculator, [*model.variables, *lefts, *filter(None, [model.objective])])
        if model.objective:
            # A lone cell is named by its row. What stands above it heads something else.
            beside, above = self.labels[model.objective]
            self.labels[model.objective] = Label(beside or above, "")

    def columns(self, cells: Sequence[Spot]) -> list[Column]:
        names = [str(self.labels[spot]) for spot in cells]
        return [Column(_("Cell"), list(map(self.model.name, cells))), Column(_("Name"), names)]

    def short(self, cells: Sequence[Spot]) -> list[str]:
        return short_names(cells, self.labels, self.model.name)


def verification(doubts: Sequence[str]) -> list[Finding]:
    """Return the finding that the solution was verified, or the warnings if the sheet's formulas are in doubt."""
    if doubts:
        return [Finding(doubt, warning=True) for doubt in doubts]
    return [
        Finding(_("The solution was put back through the sheet's formulas: the objective and every constraint agree."))
    ]


def _is_worse_than_original(answer: Verified) -> bool:
    """Whether the values that were in the sheet break a constraint, and so beat the answer by more than rounding."""
    loss = (answer.original_objective - answer.objective) * (1 if answer.model.statement.goal == "max" else -1)
    return bool(answer.originally_broken) and loss > 1e-4 * max(1.0, abs(answer.objective))


def model_warnings(answer: Verified) -> list[Finding]:
    model, findings = answer.model, []
    if model.objective and model.statement.goal != "value" and not answer.objective_moves:
        text = _(
            "The objective {cell} does not change with the variable cells, so nothing was optimised. "
            "Check that it is the right cell, and that it holds a formula of the variables.",
            cell=model.name(model.objective),
        )
        findings.append(Finding(text, warning=True))
    if model.objective and model.statement.goal != "value" and _is_worse_than_original(answer):
        text = _(
            "The sheet's own values give {objective}, but they break {names}.",
            names=listed(list(map(model.text, answer.originally_broken))),
            objective=amount(answer.original_objective, 7),
        )
        findings.append(Finding(text))
    if model.statement.ignore_integers and set(model.types) != {"continuous"}:
        findings.append(Finding(_("Integer constraints were ignored, as the saved model asks."), warning=True))
    if model.objective and model.statement.is_goal_assumed:
        text = _("The saved model does not say whether to maximise or minimise, so it was maximised. Check that.")
        findings.append(Finding(text, warning=True))
    return findings


def solution_report(
    answer: Verified,
    naming: Naming,
    findings: list[Finding],
    sensitivity: list[Block],
    results: dict[str, object],
    source: str,
) -> Report:
    blocks = [Findings(_("Conclusion"), findings), *_answer_tables(answer, naming)]
    pages = [Page(_("Answer"), blocks), Page(_("Sensitivity"), sensitivity)]
    warnings = [finding.text for finding in findings if finding.warning]
    return Report(_("Solution: {name}", name=answer.model.statement.sheet), pages, results, source, warnings=warnings)


def _answer_tables(answer: Verified, naming: Naming) -> list[Block]:
    model, blocks = answer.model, list[Block]()

    def change(original: Sequence[float] | np.ndarray, final: Sequence[float] | np.ndarray) -> list[Column]:
        return [Column(_("Original value"), original), Column(_("Final value"), final)]

    if model.objective:
        goals = {"max": _("Objective cell (max)"), "min": _("Objective cell (min)")}
        title = goals.get(
            model.statement.goal, _("Objective cell (value of {value})", value=amount(model.statement.target, 7))
        )
        blocks.append(
            Table(title, [*naming.columns([model.objective]), *change([answer.original_objective], [answer.objective])])
        )
    kinds = {
        "continuous": _("continuous"),
        "integer": _("integer"),
        "binary": _("binary"),
        "all different": _("all different"),
    }
    types = Column(_("Type"), [kinds[kind] for kind in model.types])
    blocks.append(
        Table(
            _("Variable cells"),
            [*naming.columns(model.variables), *change(answer.original_values, answer.values), types],
        )
    )
    if answer.constraints:
        sides = [Column(_("Value"), answer.left), Column(_("Formula"), list(map(model.text, answer.constraints)))]
        names = naming.columns([constraint.left for constraint in answer.constraints])
        blocks.append(Table(_("Constraints"), [*names, *sides, *status_columns(answer.slack)]))
    return blocks


def answer_results(answer: Verified, naming: Naming) -> dict[str, object]:
    model = answer.model
    sides = zip(answer.constraints, answer.left, answer.right, answer.slack, strict=True)
    return {
        "sheet": model.statement.sheet,
        "objective": answer.objective,
        "variables": dict(zip(map(model.name, model.variables), answer.values, strict=True)),
        "names": {model.name(spot): str(text) for spot, text in sorted(naming.labels.items())},
        "constraints": [
            {"constraint": model.text(constraint), "value": value, "limit": limit, "slack": slack}
            for constraint, value, limit, slack in sides
        ],
    }
