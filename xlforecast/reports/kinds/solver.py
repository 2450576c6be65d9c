"""The Answer and Sensitivity reports of a sheet's Solver model."""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount
from xlforecast.reports.kinds import program_parts as parts
from xlforecast.reports.model import Block, Column, Finding, Findings, Page, Report, Table
from xlforecast.solver.calculator import Calculator, Spot
from xlforecast.solver.labels import Label, cell_labels, short_names
from xlforecast.solver.solving import Answer


def solver_report(answer: Answer, calculator: Calculator, source: str) -> Report:
    model, solution = answer.model, answer.solution
    lefts = [constraint.left for constraint in answer.constraints]
    labels = cell_labels(calculator, [*model.variables, *lefts, *filter(None, [model.objective])])
    if model.objective:
        # A lone cell is named by its row. What stands above it heads something else.
        beside, above = labels[model.objective]
        labels[model.objective] = Label(beside or above, "")
    row_cells = [lefts[row] for row in answer.rows]

    def naming(cells: Sequence[Spot]) -> list[Column]:
        return [
            Column(_("Cell"), list(map(model.name, cells))),
            Column(_("Name"), [str(labels[spot]) for spot in cells]),
        ]

    def change(original: Sequence[float] | np.ndarray, final: Sequence[float] | np.ndarray) -> list[Column]:
        return [Column(_("Original value"), original), Column(_("Final value"), final)]

    def full_names(cells: Sequence[Spot]) -> list[str]:
        return short_names(cells, labels, model.name)

    optimises = model.objective and model.statement.goal != "value"
    findings = [
        parts.outcome_finding(solution, labels[model.objective].beside)
        if model.objective and optimises
        else Finding(_("These values meet every constraint. Others may too.")),
        *parts.plan_findings(solution, answer.ranges, full_names(model.variables), full_names(row_cells)),
        Finding(_("The solution was put back through the sheet's formulas: the objective and every constraint agree.")),
    ]
    if model.statement.ignore_integers and set(model.types) != {"continuous"}:
        findings.append(Finding(_("Integer constraints were ignored, as the saved model asks."), warning=True))
    kinds = {"continuous": _("continuous"), "integer": _("integer"), "binary": _("binary")}
    blocks: list[Block] = [Findings(_("Conclusion"), findings)]
    if model.objective:
        goals = {"max": _("Objective cell (max)"), "min": _("Objective cell (min)")}
        title = goals.get(
            model.statement.goal, _("Objective cell (value of {value})", value=amount(model.statement.target, 7))
        )
        blocks.append(
            Table(title, [*naming([model.objective]), *change([answer.original_objective], [answer.objective])])
        )
    types = Column(_("Type"), [kinds[kind] for kind in model.types])
    blocks.append(
        Table(_("Variable cells"), [*naming(model.variables), *change(answer.original_values, solution.values), types])
    )
    formulas = list(map(model.text, answer.constraints))
    sides = [Column(_("Value"), answer.left), Column(_("Formula"), formulas)]
    blocks.append(Table(_("Constraints"), [*naming(lefts), *sides, *parts.status_columns(answer.slack)]))
    sensitivity: list[Block] = [
        Findings(
            _("Sensitivity"),
            [Finding(_("Sensitivity is given only for an optimum of continuous variables, found by HiGHS."))],
        )
    ]
    if answer.ranges and optimises:
        sensitivity = parts.sensitivity_tables(answer.ranges, naming(model.variables), naming(row_cells))

    addresses = list(map(model.name, model.variables))
    results = {
        "status": solution.status,
        "sheet": model.statement.sheet,
        "objective": answer.objective,
        "gap": solution.gap,
        "variables": dict(zip(addresses, solution.values, strict=True)),
        "names": {model.name(spot): str(text) for spot, text in sorted(labels.items())},
        "constraints": [
            {"constraint": text, "value": value, "limit": limit, "slack": slack}
            for text, value, limit, slack in zip(formulas, answer.left, answer.right, answer.slack, strict=True)
        ],
        "sensitivity": parts.sensitivity_results(
            answer.ranges if optimises else None, addresses, list(map(model.name, row_cells))
        ),
    }
    pages = [Page(_("Answer"), blocks), Page(_("Sensitivity"), sensitivity)]
    return Report(_("Solution: {name}", name=model.statement.sheet), pages, results, source)
