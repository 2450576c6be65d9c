"""The report of a Solver model that was searched, and not solved by HiGHS."""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount, listed
from xlforecast.reports.model import Block, Column, Finding, Findings, Report, Table
from xlforecast.reports.sections.program_tables import plan_finding
from xlforecast.reports.sections.solver_tables import (
    Naming,
    answer_results,
    model_warnings,
    solution_report,
    verification,
)
from xlforecast.solver.calculator import Calculator
from xlforecast.solver.searching import Searched


def search_report(answer: Searched, calculator: Calculator, source: str, doubts: Sequence[str] = ()) -> Report:
    model, found, naming = answer.model, answer.found, Naming(answer, calculator)
    names = naming.short(model.variables)
    values = [f"{name} = {amount(value, 6)}" for name, value in zip(names, answer.values, strict=True)]
    every_value = Finding(_("The values: {values}.", values=listed(values, separator="; ")))
    findings = [
        *_outcome(answer, naming),
        every_value if answer.values.all() else plan_finding(names, answer.values),
        *verification(doubts),
        *([Finding(answer.why)] if answer.why else []),
        *model_warnings(answer),
    ]
    results = {"status": "feasible", "gap": None, **answer_results(answer, naming), "sensitivity": None}
    results |= {
        "starts": found.starts,
        "starts_agreeing": found.agreeing,
        "search_seconds": found.seconds,
        "multipliers": None,
        "not_linear": answer.why,
    }
    sensitivity: list[Block] = [
        Findings(_("Sensitivity"), [Finding(_("Multipliers are given only where the model is smooth."))])
    ]
    if found.multipliers is not None and found.reduced is not None:
        sign, cells = -1 if model.statement.goal == "max" else 1, [answer.constraints[row].left for row in answer.rows]
        prices, reduced = sign * found.multipliers[answer.rows] + 0.0, sign * found.reduced + 0.0
        results["multipliers"] = dict(
            zip((model.text(answer.constraints[row]) for row in answer.rows), prices, strict=True)
        )
        columns = [
            *naming.columns(model.variables),
            Column(_("Final value"), answer.values),
            Column(_("Reduced gradient"), reduced),
        ]
        sensitivity = [Table(_("Variables"), columns)]
        columns = [
            *naming.columns(cells),
            Column(_("Final value"), answer.left[answer.rows]),
            Column(_("Lagrange multiplier"), prices),
        ]
        note = _("The change of the objective for one unit more of the limit, while that change is small.")
        sensitivity += [Table(_("Constraints"), columns, note)] if cells else []
    return solution_report(answer, naming, findings, sensitivity, results, source)


def _outcome(answer: Searched, naming: Naming) -> list[Finding]:
    model, found = answer.model, answer.found
    if not model.objective or model.statement.goal == "value" or not answer.objective_moves:
        return [Finding(_("These values meet every constraint. Others may too."))]
    best = _(
        'The best "{name}" found is {value}. It meets every constraint, and is not proven to be the best possible.',
        name=naming.short([model.objective])[0],
        value=amount(answer.objective, 7),
    )
    agreed = _(
        "Searches from different starts that reached this value: {agreeing} of {starts}.",
        agreeing=found.agreeing,
        starts=found.starts,
    )
    is_doubtful = found.agreeing < min(3, max(2, found.starts))
    findings = [
        Finding(best),
        Finding(
            f"{agreed} {_('A better one may well exist: solve again from here.') * is_doubtful}".strip(), is_doubtful
        ),
    ]
    if found.ended_by != "agreement":
        ended = {"time_limit": _("The time limit ended the search."), "cancel": _("The search was stopped early.")}
        findings.append(Finding(ended[found.ended_by], warning=True))
    if found.runs_away:
        runaway = model.name(model.variables[int(np.abs(answer.values).argmax())])
        findings.append(
            Finding(_("The model seems unbounded: nothing stops {name}. Add a limit.", name=runaway), warning=True)
        )
    return findings
