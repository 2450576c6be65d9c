"""The page of a Solver report that shows the answer for each value of one or two inputs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _, amount, listed
from xlforecast.reports.model import Block, Chart, Column, Finding, Findings, Page, Plot, Report, Table, marked_rows
from xlforecast.solver.answering import refusal_status
from xlforecast.solver.calculator import Calculator, Spot
from xlforecast.solver.labels import cell_labels, short_names
from xlforecast.solver.sweeping import Case, Sweep

_MOST_VARIABLES_SHOWN = 12
_MOST_LINES = 10


def unanswered_report(sweep: Sweep, reason: Refusal, doubts: Sequence[str], source: str) -> Report:
    """Start the report of a model that has no answer with its present inputs, though it may with others."""
    warnings = [_("With the inputs as they are, there is no answer.") + f" {reason}", *doubts]
    page = Page(_("Answer"), [Findings(_("Conclusion"), [Finding(text, warning=True) for text in warnings])])
    results: dict[str, object] = {
        "status": refusal_status(reason),
        "objective": None,
        "variables": {},
        "message": str(reason),
    }
    return Report(_("Solution: {name}", name=sweep.model.statement.sheet), [page], results, source, warnings=warnings)


def with_sweep(report: Report, sweep: Sweep, calculator: Calculator) -> Report:
    """Add a sweep to a report: its findings to the conclusion, and its chart and tables as the second page."""
    model, shown = sweep.model, _SweepView(sweep, calculator)
    findings = shown.findings()
    first, *later = report.pages
    conclusion = Findings(_("Conclusion"), [*report.conclusion, *findings])
    pages = [Page(first.name, [conclusion, *first.blocks[1:]]), Page(_("Varied inputs"), shown.blocks()), *later]
    names = list(map(model.name, model.variables))
    cases = [
        {
            "values": list(case.inputs),
            "status": case.status,
            "objective": case.objective,
            "variables": {} if case.variables is None else dict(zip(names, case.variables, strict=True)),
            **({"message": case.message} if case.message else {}),
        }
        for case in sweep.cases
    ]
    results = report.results | {"varied": list(map(model.name, sweep.cells)), "sweep": cases}
    warnings = [*report.warnings, *(finding.text for finding in findings if finding.warning)]
    return replace(report, pages=pages, results=results, warnings=warnings)


def _status_word(status: str) -> str:
    words = {
        "optimal": _("optimal"),
        "feasible": _("best found"),
        "time_limit": _("out of time"),
        "infeasible": _("infeasible"),
        "unbounded": _("unbounded"),
        "not_found": _("none found"),
        "stopped": _("stopped"),
    }
    return words.get(status, _("no answer"))


class _SweepView:
    def __init__(self, sweep: Sweep, calculator: Calculator) -> None:
        self._sweep, model = sweep, sweep.model
        objective = [model.objective] if model.objective else []
        labels = cell_labels(calculator, [*model.variables, *sweep.cells, *objective])

        def lone_name(spot: Spot) -> str:
            beside, above = labels[spot]
            text = (beside or above).strip(":= ")
            return f"{text} ({model.name(spot)})" if text else model.name(spot)

        self._inputs = list(map(lone_name, sweep.cells))
        self._variables = short_names(model.variables, labels, model.name)
        self._objective = lone_name(objective[0]) if objective and model.statement.goal != "value" else None
        self._answered = [case for case in sweep.cases if case.variables is not None]

    def _where(self, case: Case) -> str:
        pairs = zip(self._inputs, case.inputs, strict=True)
        return ", ".join(f"{name} = {amount(value, 7)}" for name, value in pairs)

    def findings(self) -> list[Finding]:
        sweep, findings = self._sweep, []
        if self._answered and self._objective:
            least, most = (pick(self._answered, key=lambda case: case.objective) for pick in (min, max))
            fields = {"count": len(self._answered), "name": self._objective, "least": amount(least.objective, 7)}
            if np.isclose(least.objective, most.objective, 1e-9, 1e-12):
                findings.append(Finding(_("Cases solved: {count}. In all of them, {name} is {least}.", **fields)))
            else:
                text = _("Cases solved: {count}. {name} runs from {least}, at {first}, to {most}, at {last}.")
                ends = {"first": self._where(least), "most": amount(most.objective, 7), "last": self._where(most)}
                findings.append(Finding(text.format(**fields, **ends)))
        elif self._answered:
            findings.append(
                Finding(_("Cases in which every constraint can be met: {count}.", count=len(self._answered)))
            )
        counts = Counter(case.status for case in sweep.cases)
        if counts["feasible"] or counts["time_limit"]:
            text = _(
                "Cases whose answer is not proven to be the best: {count}.",
                count=counts["feasible"] + counts["time_limit"],
            )
            findings.append(Finding(text, warning=bool(counts["time_limit"])))
        if unanswered := [case for case in sweep.cases if case.message]:
            text = _(
                "Cases with no answer: {count}. The first is {case}.",
                count=len(unanswered),
                case=self._where(unanswered[0]),
            )
            findings.append(Finding(f"{text} {unanswered[0].message}", warning=True))
        if sweep.was_stopped:
            findings.append(Finding(_("The search was stopped early."), warning=True))
        if sweep.unread:
            text = _(
                "The model does not read {cell}, so varying it changes nothing. Check the address.",
                cell=listed(list(map(sweep.model.name, sweep.unread))),
            )
            findings.append(Finding(text, warning=True))
        return findings

    def _variable_values(self, index: int) -> list[float]:
        return [np.nan if case.variables is None else case.variables[index] for case in self._sweep.cases]

    def _shown_variables(self) -> list[int]:
        """Choose the variables to show: all if they are few, and otherwise the first that differ between cases."""
        indices = list(range(len(self._variables)))
        if len(indices) <= _MOST_VARIABLES_SHOWN or not self._answered:
            return indices[:_MOST_VARIABLES_SHOWN]
        spreads = np.ptp(np.array([case.variables for case in self._answered]), axis=0)
        return [index for index in indices if spreads[index] > 1e-9][:_MOST_VARIABLES_SHOWN]

    def blocks(self) -> list[Block]:
        sweep, shown = self._sweep, self._shown_variables()
        columns = [
            Column(name, [case.inputs[place] for case in sweep.cases]) for place, name in enumerate(self._inputs)
        ]
        columns.append(Column(_("Result"), [_status_word(case.status) for case in sweep.cases]))
        objectives = np.array([case.objective for case in sweep.cases])
        columns += [Column(self._objective, objectives)] if self._objective else []
        columns += [Column(self._variables[index], self._variable_values(index)) for index in shown]
        note = _("Of the {count} variables, only the first that change are shown.", count=len(self._variables))
        unanswered = [row for row, case in enumerate(sweep.cases) if case.variables is None]
        table = Table(
            _("The answer in each case"),
            columns,
            note * (len(shown) < len(self._variables)),
            marked_rows(unanswered, len(columns)),
        )
        if not self._answered:
            return [table]
        title = self._objective or self._variables[0]
        grid = (objectives if self._objective else np.array(self._variable_values(0))).reshape(len(sweep.values[0]), -1)
        if len(sweep.cells) == 1:
            return [self._chart(title, [Plot(title, grid[:, 0])]), table]
        second = sweep.model.name(sweep.cells[1])
        plots = [
            Plot(f"{second} = {amount(value, 7)}", grid[:, at], "other") for at, value in enumerate(sweep.values[1])
        ]
        crossed = [Column(self._inputs[0], sweep.values[0]), *(Column(plot.name, plot.values) for plot in plots)]
        drawn = np.unique(np.linspace(0, len(plots) - 1, _MOST_LINES).round().astype(int))
        heading = _("{name} by {first} and {second}", name=title, first=self._inputs[0], second=self._inputs[1])
        return [self._chart(title, [plots[index] for index in drawn]), Table(heading, crossed), table]

    def _chart(self, name: str, plots: list[Plot]) -> Chart:
        """Chart the cases against the first input, as a scatter chart so that uneven steps are drawn to scale."""
        order = np.argsort(self._sweep.values[0])
        lines = [replace(plot, values=np.asarray(plot.values)[order]) for plot in plots]
        title = _("{name} as {input} changes", name=name, input=self._inputs[0])
        x = Column(self._inputs[0], np.array(self._sweep.values[0])[order])
        return Chart(
            title, x, lines if len(order) > 1 else [replace(line, role="points") for line in lines], "scatter", name
        )
