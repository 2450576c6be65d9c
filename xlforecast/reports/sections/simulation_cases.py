"""The comparison of decisions in a simulation's report.

A workbook does not say whether its output is a profit or a cost, so both the highest mean and the lowest are named.
"""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount, listed
from xlforecast.methods.chance.summary import CLEAR_LEAD, highest_mean
from xlforecast.reports.model import PERCENT, WHOLE, Block, Chart, Column, Finding, Plot, Table
from xlforecast.simulation.simulating import Output, Simulation

_RIVALS_NAMED = 4


def _in_each_case(simulation: Simulation, output: Output) -> list[Output]:
    place = next(place for place, one in enumerate(simulation.outputs) if one is output)
    return [case.outputs[place] for case in simulation.cases]


def _case_name(simulation: Simulation, case: int) -> str:
    pairs = zip(simulation.varied, simulation.cases[case].values, strict=True)
    return ", ".join(f"{cell.label} = {amount(value, 9)}" for cell, value in pairs)


def case_findings(simulation: Simulation, output: Output) -> list[Finding]:
    outputs = _in_each_case(simulation, output)
    table = np.array([one.values for one in outputs])
    if not outputs or all(np.array_equal(table[0], row, equal_nan=True) for row in table):
        return []
    texts = {
        1: _('On the same draws, the mean of "{name}" is highest with {case}, at {mean}.'),
        -1: _("It is lowest with {case}, at {mean}."),
    }
    findings, beyond = [], []
    for sign, text in texts.items():
        if lead := highest_mean(sign * table, simulation.design):
            mean, case = amount(outputs[lead.leader].summary.mean), _case_name(simulation, lead.leader)
            if lead.rivals:
                rivals = listed([_case_name(simulation, rival) for rival in lead.rivals], _RIVALS_NAMED, "; ")
                verdict = _(
                    "It differs by no more than chance from {cases}. More trials may tell them apart.", cases=rivals
                )
            else:
                verdict = _(
                    "The gap to the next, {case}, is {gap}, give or take {margin}, which is more than chance.",
                    case=_case_name(simulation, lead.runner_up),
                    gap=lead.margin,
                    margin=amount(CLEAR_LEAD * lead.std_error, 2),
                )
            findings.append(Finding(f"{text.format(name=output.cell.label, case=case, mean=mean)} {verdict}"))
            if sign * (output.summary.mean - outputs[lead.leader].summary.mean) > 0:
                beyond.append(Finding(_beyond_every_case(output, is_higher=sign > 0)))
    return findings + beyond


def _beyond_every_case(output: Output, is_higher: bool) -> str:
    if is_higher:
        return _("The workbook as it stands has a higher mean than any of these, at {mean}.", mean=output.summary.mean)
    return _("The workbook as it stands has a lower mean than any of these, at {mean}.", mean=output.summary.mean)


def case_blocks(simulation: Simulation, described: Sequence[Output]) -> list[Block]:
    decisions = [
        Column(cell.label, [case.values[place] for case in simulation.cases], "General")
        for place, cell in enumerate(simulation.varied)
    ]
    names = ["; ".join(amount(value, 9) for value in case.values) for case in simulation.cases]
    axis = decisions[0] if len(decisions) == 1 else Column("; ".join(column.title for column in decisions), names)
    blocks: list[Block] = []
    for output in described:
        summaries = [one.summary for one in _in_each_case(simulation, output)]
        if blocks and len({(one.mean, one.sd) for one in summaries}) == 1:
            continue
        means, low, high = (
            [one.mean for one in summaries],
            *([one.percentiles[share] for one in summaries] for share in (5, 95)),
        )
        plots = [
            Plot(_("Mean"), means, "forecast"),
            Plot(_("5th and 95th percentiles"), low, "limit"),
            Plot(_("95th percentile"), high, "limit"),
        ]
        columns = [
            Column(_("Mean"), means),
            Column(_("Standard error of the mean"), [one.std_error for one in summaries]),
            Column(_("Standard deviation"), [one.sd for one in summaries]),
            Column(_("5th percentile"), low),
            Column(_("95th percentile"), high),
        ]
        if simulation.request.target is not None:
            columns.append(Column(_("Below the target"), [one.chance_below_target for one in summaries], PERCENT))
        if any(one.errors for one in summaries):
            columns.append(Column(_("Trials with an error"), [one.errors for one in summaries], WHOLE))
        title = _("{name} for each decision", name=output.cell.label)
        blocks += [Chart(title, axis, plots, y_title=output.cell.label), Table(title, [*decisions, *columns])]
    return blocks
