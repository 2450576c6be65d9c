"""The ahp report."""

from xlforecast.files.judgements import Judgements, read_judgement_sheet
from xlforecast.files.labelled import Grid
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, percent
from xlforecast.methods import ahp as hierarchy
from xlforecast.methods.checks import Floats
from xlforecast.reports.model import (
    PERCENT,
    WHOLE,
    Block,
    Column,
    Finding,
    Page,
    Report,
    Table,
    conclusion_page,
    measures,
)
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections.program_tables import largest_bars


@report_kind("ahp", N_("Choice by AHP"), icon="SortDialog", demo="synthetic_suppliers")
def ahp(source: Source, /, method: hierarchy.Method = "geometric") -> Report:
    """Weights of criteria from judgements in pairs, their consistency, and the ranking of alternatives.

    It reads a square table of judgements; one triangle is enough. Below it may stand a row of scores per alternative,
    and a row named `lower is better` with yes or no for each criterion.

    Args:
        method: "geometric" (the default) or "eigenvector".
    """
    task = read_judgement_sheet(Grid(source))
    found = hierarchy.priorities(task.comparisons, method, task.place)
    row, column, implied = found.worst_judgement()
    heaviest = int(found.weights.argmax())
    findings = [
        Finding(
            _(
                'The criterion that matters most is "{name}", with {weight} of the weight.',
                name=task.criteria[heaviest],
                weight=percent(found.weights[heaviest]),
            )
        )
    ]
    findings += _consistency_findings(task, found)
    blocks = _ranking(_("Weights"), _("Criterion"), _("Weight"), task.criteria, found.weights)
    figures = {name: getattr(found, name) for name in ("lambda_max", "consistency_index", "consistency_ratio")}
    revise = {
        "row": task.criteria[row],
        "column": task.criteria[column],
        "from": found.judgements[row, column],
        "to": implied,
    }
    results = {
        "criteria": task.criteria,
        "weights": found.weights,
        **figures,
        "revise": revise if found.consistency_index else None,
    }
    if task.alternatives:
        merits = hierarchy.rank(found.weights, task.scores, task.lower_is_better)
        order = hierarchy.standings(merits)[0]
        findings.insert(
            0,
            Finding(
                _(
                    'The best alternative is "{name}", with a priority of {share}.',
                    name=task.alternatives[order[0]],
                    share=percent(merits[order[0]]),
                )
            ),
        )
        blocks = [*_ranking(_("Ranking"), _("Alternative"), _("Priority"), task.alternatives, merits), blocks[1]]
        results["ranking"] = [{"alternative": task.alternatives[index], "priority": merits[index]} for index in order]
    judgements = [Column(name, found.judgements[:, index], "0.00") for index, name in enumerate(task.criteria)]
    marked = frozenset({(row, column + 1)} if found.consistency_index else ())
    details = [
        Table(
            _("Judgements"),
            [Column(_("Criterion"), task.criteria), *judgements],
            _("The one most worth revising is marked."),
            marked,
        ),
        measures(
            _("Consistency"),
            dict(zip(("λ max", _("Consistency index"), _("Consistency ratio")), figures.values(), strict=True)),
        ),
    ]
    return Report(
        _("Choice by the analytic hierarchy process"),
        [conclusion_page(findings, *blocks), Page(_("Judgements"), details)],
        results,
    )


def _consistency_findings(task: Judgements, found: hierarchy.Priorities) -> list[Finding]:
    ratio, (row, column, implied) = amount(found.consistency_ratio, 2), found.worst_judgement()
    acceptable = found.consistency_ratio <= hierarchy.ACCEPTABLE
    if acceptable:
        findings = [
            Finding(_("The judgements are consistent enough: their ratio is {ratio}, and 0.1 is allowed.", ratio=ratio))
        ]
    else:
        findings = [
            Finding(
                _(
                    "The judgements contradict each other: their ratio is {ratio}, above 0.1. Revise them before use.",
                    ratio=ratio,
                ),
                True,
            )
        ]
    if found.consistency_index:
        text = _(
            "Most worth revising: {cell} is {given}, and the other judgements imply {implied}.",
            cell=task.place(row, column),
            given=amount(found.judgements[row, column], 2),
            implied=amount(implied, 2),
        )
        findings.append(Finding(text, not acceptable))
    return findings


def _ranking(title: str, thing: str, measure: str, names: list[str], merits: Floats) -> list[Block]:
    order, places = hierarchy.standings(merits)
    ordered = [names[index] for index in order]
    columns = [Column(thing, ordered), Column(measure, merits[order], PERCENT), Column(_("Place"), places, WHOLE)]
    return [largest_bars(title, ordered, merits[order], (thing, measure)), Table(title, columns)]
