"""The report of a workbook's simulation."""

import math
from collections.abc import Sequence

from xlforecast.i18n import _, amount, listed, percent
from xlforecast.methods.chance.summary import CLEAR_LEAD, PERCENTS
from xlforecast.reports.model import (
    MIXED,
    PERCENT,
    WHOLE,
    Block,
    Column,
    Finding,
    Findings,
    Page,
    Report,
    Table,
    conclusion_page,
)
from xlforecast.reports.sections import simulation_charts
from xlforecast.reports.sections.simulation_cases import case_blocks, case_findings
from xlforecast.simulation.simulating import Output, Simulation

# So many outputs get sentences and charts of their own. The table has them all.
_DESCRIBED = 4
# A rank correlation below this many standard errors may be chance, even as the largest of several.
_CLEAR_CORRELATION = 3.5
_TIED_INPUTS_NAMED = 3
_LEAST_DIGITS = 4


def simulation_report(simulation: Simulation, source: str) -> Report:
    groups = _by_range(simulation)
    described = [output for group in groups for output in _representatives(group)][:_DESCRIBED]
    findings = [finding for output in described for finding in _findings(output, simulation)]
    findings += case_findings(simulation, described[0])
    findings += [Finding(_("Warning: {text}", text=text), warning=True) for text in simulation.warnings]

    first, *later = (simulation_charts.charts_of(output) for output in described)
    fans = [
        simulation_charts.fan_chart(group)
        for group, box in zip(groups, simulation.ranges, strict=True)
        if _is_a_path(group, box.shape)
    ]
    notes = [
        _(
            "Trials: {trials}, by Latin hypercube sampling, with the seed {seed}.",
            trials=float(simulation.design.trials),
            seed=simulation.design.seed,
        ),
        *simulation.notes,
    ]
    blocks: list[Block] = [*first[:1], *fans, *first[1:], _figures(simulation), _percentiles(simulation.outputs)]
    pages = [conclusion_page(findings, *blocks, Findings(_("How it was calculated"), list(map(Finding, notes))))]
    if simulation.cases:
        pages.append(Page(_("Decisions"), case_blocks(simulation, described)))
    if more := [chart for charts in later for chart in charts]:
        pages.append(Page(_("Other outputs"), more))
    if drivers := [_drivers(output) for output in described if output.drivers]:
        pages.append(Page(_("Inputs"), drivers))
    title = _("Simulation: {name}", name=listed([output.cell.label for output in described], 2))
    return Report(title, pages, _results(simulation), source, [*notes, *simulation.warnings], simulation.warnings)


def _by_range(simulation: Simulation) -> list[list[Output]]:
    outputs = iter(simulation.outputs)
    return [[next(outputs) for _cell in range(box.size)] for box in simulation.ranges]


def _is_a_path(group: Sequence[Output], shape: tuple[int, int]) -> bool:
    return len(group) > 2 and min(shape) == 1


def _representatives(group: Sequence[Output]) -> list[Output]:
    """A long range is most often a path through time, and is described by its last cell that varies."""
    numeric = [output for output in group if output.summary.errors < len(output.values)] or list(group)
    varying = [output for output in numeric if output.summary.sd > 0] or numeric
    return varying if len(group) <= _DESCRIBED else varying[-1:]


def _findings(output: Output, simulation: Simulation) -> list[Finding]:
    summary, name, target = output.summary, output.cell.name, simulation.request.target
    if summary.errors == len(output.values):
        return []
    if not summary.sd > 0:
        return [Finding(_("{name} is {value} in every trial that gave a number.", name=name, value=summary.mean))]
    texts = [_mean_text(output)]
    if target is not None:
        below, above = percent(summary.chance_below_target), percent(summary.chance_above_target)
        text = _(
            "The chance that it is below the target of {target} is {below}, and above it {above}.",
            target=amount(target, 9),
            below=below,
            above=above,
        )
        texts.append(text)
    if output.drivers and output.drivers[0][0].address != output.cell.address:
        texts.append(_driver_text(output, simulation.ranked_trials))
    return list(map(Finding, texts))


def _mean_text(output: Output) -> str:
    summary, name = output.summary, output.cell.name
    margin = CLEAR_LEAD * summary.std_error
    # The mean is shown down to the margin's first digit, or its rounding alone could exceed the margin.
    digits = max(_LEAST_DIGITS, 1 + _magnitude(summary.mean) - _magnitude(margin))
    if (summary.lowest, summary.highest) == (0, 1) and not (output.values % 1 > 0).any():
        decimals = max(1, -_magnitude(100 * margin))
        return _(
            "{name} is 1, or TRUE, in {share} of trials, give or take {margin} for the chance of the trials.",
            name=name,
            share=percent(summary.mean, decimals),
            margin=percent(margin, decimals),
        )
    return _(
        "{name} averages {mean}, give or take {margin} for the chance of the trials. In 90% of trials it is "
        "between {low} and {high}.",
        name=name,
        mean=amount(summary.mean, digits),
        margin=amount(margin, 2),
        low=summary.percentiles[5],
        high=summary.percentiles[95],
    )


def _magnitude(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def _driver_text(output: Output, trials: int) -> str:
    (cell, correlation), *others = output.drivers
    chance = trials**-0.5
    if abs(correlation) <= _CLEAR_CORRELATION * chance:
        return _("No single input moves with it by more than chance.")
    # A correlation's standard error shrinks as it nears 1.
    margin = CLEAR_LEAD * math.sqrt(2) * (1 - correlation**2) * chance
    if rivals := [other.name for other, value in others if abs(correlation) - abs(value) < margin]:
        return _(
            "The inputs that matter most differ by no more than chance: {names}. The largest rank correlation is "
            "{correlation}.",
            correlation=amount(correlation, 2),
            names=listed([cell.name, *rivals], _TIED_INPUTS_NAMED, "; "),
        )
    return _(
        "The input that matters most is {name}, with a rank correlation of {correlation}.",
        name=cell.name,
        correlation=amount(correlation, 2),
    )


def _naming(outputs: Sequence[Output]) -> list[Column]:
    return [
        Column(_("Output"), [one.cell.label for one in outputs]),
        Column(_("Cell"), [one.cell.address for one in outputs]),
    ]


def _figures(simulation: Simulation) -> Table:
    summaries = [output.summary for output in simulation.outputs]
    titles = {
        "mean": _("Mean"),
        "std_error": _("Standard error of the mean"),
        "sd": _("Standard deviation"),
        "lowest": _("Lowest"),
        "highest": _("Highest"),
    }
    columns = [Column(title, [getattr(one, field) for one in summaries], MIXED) for field, title in titles.items()]
    if simulation.request.target is not None:
        columns.append(Column(_("Below the target"), [one.chance_below_target for one in summaries], PERCENT))
    if any(one.errors for one in summaries):
        columns.append(Column(_("Trials with an error"), [one.errors for one in summaries], WHOLE))
    return Table(_("Outputs"), [*_naming(simulation.outputs), *columns])


def _percentiles(outputs: Sequence[Output]) -> Table:
    note = _("The share of trials that are at or below each value.")
    if len(outputs) <= _DESCRIBED:
        columns = [Column(one.cell.label, list(one.summary.percentiles.values())) for one in outputs]
        return Table(
            _("Percentiles"), [Column(_("Share of trials"), [share / 100 for share in PERCENTS], "0%"), *columns], note
        )
    shown = (5, 25, 50, 75, 95)
    columns = [
        Column(percent(share / 100, 0), [one.summary.percentiles[share] for one in outputs], MIXED) for share in shown
    ]
    return Table(_("Percentiles"), [*_naming(outputs), *columns], note)


def _drivers(output: Output) -> Table:
    cells, correlations = zip(*output.drivers, strict=True)
    columns = [
        Column(_("Input"), [cell.label for cell in cells]),
        Column(_("Cell"), [cell.address for cell in cells]),
        Column(_("Rank correlation"), correlations, "0.00"),
    ]
    note = _("An input whose effect first rises and then falls can matter more than its rank correlation shows.")
    return Table(_('What moves "{name}"', name=output.cell.label), columns, note)


def _results(simulation: Simulation) -> dict[str, object]:
    def described(output: Output) -> dict[str, object]:
        summary = output.summary
        results: dict[str, object] = {
            "cell": output.cell.address,
            "label": output.cell.label,
            "mean": summary.mean,
            "std_error": summary.std_error,
            "sd": summary.sd,
            "min": summary.lowest,
            "max": summary.highest,
            "percentiles": {str(share): value for share, value in summary.percentiles.items()},
            "errors": summary.errors,
            "drivers": [
                {"cell": cell.address, "label": cell.label, "rank_correlation": value} for cell, value in output.drivers
            ],
        }
        has_target = simulation.request.target is not None
        return results | ({"chance_below_target": summary.chance_below_target} if has_target else {})

    results: dict[str, object] = {"trials": simulation.design.trials, "seed": simulation.design.seed}
    results["outputs"] = list(map(described, simulation.outputs))
    if simulation.cases:
        results["varied"] = [cell.address for cell in simulation.varied]
        results["sweep"] = [
            {"values": case.values, "outputs": list(map(described, case.outputs))} for case in simulation.cases
        ]
    return results
