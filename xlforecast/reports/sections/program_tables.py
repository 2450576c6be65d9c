"""The findings and tables that every report on a linear program shares."""

import re
from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount, listed, percent
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization import Sensitivity, Solution
from xlforecast.methods.optimization.sensitivity import Ranges
from xlforecast.reports.model import Block, Chart, Column, Finding, Plot, Table

MOST_BARS = 20
_JUST_OBJECTIVE = re.compile(r"objective|целев|^(?:max|min|макс|мин)\w*\W*$", re.IGNORECASE)


def outcome_finding(solution: Solution, name: str = "") -> Finding:
    value = amount(solution.objective, 7)
    if solution.status != "optimal":
        gap = percent(solution.gap, 2) if np.isfinite(solution.gap) else _("an unknown amount")
        text = _(
            "Time ran out. The best found is {value}, and it is not proven: the optimum may be better by {gap}.",
            value=value,
            gap=gap,
        )
        return Finding(text, warning=True)
    if name and not _JUST_OBJECTIVE.search(name):
        greatest, least = _('The greatest possible "{name}" is {value}.'), _('The least possible "{name}" is {value}.')
        return Finding(
            (greatest if solution.program.sense == "max" else least).format(name=name.strip(":= "), value=value)
        )
    if solution.program.sense == "max":
        return Finding(_("The greatest possible value of the objective is {value}.", value=value))
    return Finding(_("The least possible value of the objective is {value}.", value=value))


def plan_finding(variables: Sequence[str], values: Floats) -> Finding:
    used = np.flatnonzero(values)
    if not len(used):
        return Finding(_("Every variable is zero."))
    plan = listed([f"{variables[index]} = {amount(values[index], 6)}" for index in used[:9]], separator="; ")
    return Finding(_("The plan: {values}. Any other variable is zero.", values=plan))


def plan_findings(
    solution: Solution, ranges: Sensitivity | None, variables: Sequence[str], constraints: Sequence[str]
) -> list[Finding]:
    findings = [plan_finding(variables, solution.values)]
    has_variables = abs(solution.program.matrix) @ np.ones(len(solution.values)) > 0
    if len(binding := np.flatnonzero((solution.program.slack(solution.values) == 0) & has_variables)):
        findings.append(
            Finding(_("At their limits: {names}.", names=listed([constraints[index] for index in binding[:9]])))
        )
    if ranges and ranges.constraints.marginal.any():
        dearest = int(np.abs(ranges.constraints.marginal).argmax())
        text = _(
            'The largest shadow price is that of "{name}": '
            "one unit more of its limit changes the objective by {price}.",
            name=constraints[dearest],
            price=float(ranges.constraints.marginal[dearest]),
        )
        findings.append(Finding(text))
    return findings


def largest_bars(title: str, names: Sequence[str], values: np.ndarray, axes: tuple[str, str]) -> Chart:
    """Chart the largest values as bars. `axes` say what the names are, and what the values measure."""
    shown = np.sort(np.argsort(-np.abs(values), kind="stable")[:MOST_BARS])
    if len(values) > MOST_BARS:
        title = _("{title}: the largest", title=title)
    return Chart(
        title, Column(axes[0], [names[index] for index in shown]), [Plot(axes[1], values[shown])], "bar", axes[1]
    )


def status_columns(slack: np.ndarray) -> list[Column]:
    return [
        Column(_("Status"), [_("not binding") if room > 0 else _("binding") for room in slack]),
        Column(_("Slack"), slack),
    ]


def sensitivity_tables(ranges: Sensitivity, variables: Sequence[Column], constraints: Sequence[Column]) -> list[Block]:
    """Return the sensitivity tables of the variables and of the constraints.

    `variables` and `constraints` are the columns that name the rows.
    """

    def table(title: str, names: Sequence[Column], part: Ranges, marginal: str, given: str, note: str) -> Table:
        titles = (_("Final value"), marginal, given, _("Allowable increase"), _("Allowable decrease"))
        return Table(title, [*names, *map(Column, titles, part.columns())], note)

    within = _("Within these ranges of one coefficient, the plan stays the same. 1E+30 is no limit.")
    holds = _("Within these ranges of one limit, its shadow price holds.")
    return [
        table(_("Variables"), variables, ranges.variables, _("Reduced cost"), _("Objective coefficient"), within),
        table(_("Constraints"), constraints, ranges.constraints, _("Shadow price"), _("Limit"), holds),
    ]


def sensitivity_results(ranges: Sensitivity | None, variables: Sequence[str], constraints: Sequence[str]) -> object:
    keys = ("name", "value", "marginal", "coefficient_or_limit", "allowable_increase", "allowable_decrease")
    return ranges and {
        kind: [dict(zip(keys, row, strict=True)) for row in zip(names, *part.columns(), strict=True)]
        for kind, names, part in (
            ("variables", variables, ranges.variables),
            ("constraints", constraints, ranges.constraints),
        )
    }
