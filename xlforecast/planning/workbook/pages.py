"""The plan's pages for reading: the summary, the groups, the review of the previous plan, and the items."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlforecast.i18n import _
from xlforecast.planning.attention import Concern, status_text
from xlforecast.planning.carrying import Review
from xlforecast.planning.conclusion import findings
from xlforecast.planning.items import Item
from xlforecast.planning.planning import Group, Plan
from xlforecast.planning.workbook.layout import PlanLayout, period_titles
from xlforecast.planning.workbook.plan_sheet import CHANGE_FORMAT
from xlforecast.reports.model import (
    PERCENT,
    Block,
    Chart,
    Column,
    Finding,
    Findings,
    Live,
    Page,
    Plot,
    Table,
    conclusion_page,
)
from xlforecast.reports.sections.over_time import level_text
from xlforecast.reports.xlsx.styles import suitable_format

_GROUPS_ON_SUMMARY = 12


def plan_chart(title: str, plan: Plan, history: Sequence[float], *ahead: Sequence[float]) -> Chart:
    """`ahead` are the forecast, its lower and upper limits, and the final plan."""
    forecast, lower, upper, final = ([*[np.nan] * (len(history) - 1), history[-1], *part] for part in ahead)
    plots = [
        Plot(_("Actual"), [*history, *[np.nan] * plan.horizon]),
        Plot(_("Forecast"), forecast, "forecast"),
        Plot(_("{level} limits", level=level_text(plan.settings.batch.level)), lower, "limit"),
        Plot(_("Upper limit"), upper, "limit"),
        Plot(_("Final plan"), final, "other"),
    ]
    return Chart(title, plan.axis.column(range(len(history) + plan.horizon)), plots)


def _final(plan: Plan, layout: PlanLayout, group: Group) -> list[Live]:
    sums = plan.final[group.members].sum(axis=0).tolist()
    return [Live.of(value, "=" + layout.sum_over(group, "final", step)) for step, value in enumerate(sums)]


def _final_total(plan: Plan, layout: PlanLayout, group: Group) -> Live:
    return Live.of(float(plan.final[group.members].sum()), "=" + layout.sum_over(group, "total"))


def _group_name(group: Group) -> str:
    return f"{group.column}: {group.name or _('(blank)')}" if group.column else group.name


def summary(plan: Plan, layout: PlanLayout, attention: list[Concern]) -> Page:
    total, history = plan.total, np.nansum(plan.history, axis=0).tolist()
    parts = (part.tolist() for part in vars(total.forecast).values())
    blocks: list[Block] = [
        plan_chart(_("Total"), plan, history, *parts, _final(plan, layout, total)),
        _summary_of_groups(plan, layout),
    ]
    if attention:
        columns = [
            Column(_("Item"), [concern.name for concern in attention]),
            Column(_("At stake"), [concern.stake for concern in attention], layout.number_format),
            Column(_("Why"), [concern.reason for concern in attention]),
        ]
        blocks.append(Table(_("What needs attention"), columns))
    return conclusion_page(findings(plan), *blocks)


def _groups_on_summary(plan: Plan) -> list[Group]:
    """Choose as many whole groupings as fit, the coarsest first. If none does, choose the largest groups of one."""
    groupings = sorted(([group for group in plan.groups if group.column == name] for name in plan.groupings), key=len)
    chosen: list[Group] = []
    for groups in groupings:
        if not chosen or len(chosen) + len(groups) <= _GROUPS_ON_SUMMARY:
            chosen += sorted(groups, key=lambda group: -group.forecast.mean.sum())[:_GROUPS_ON_SUMMARY]
    return chosen


def _summary_of_groups(plan: Plan, layout: PlanLayout) -> Table:
    shown = [plan.total, *_groups_on_summary(plan)]
    forecasts = [float(group.forecast.mean.sum()) for group in shown]
    number_format = suitable_format(np.array(forecasts))
    columns = [
        Column(_("Group"), list(map(_group_name, shown))),
        Column(_("Forecast"), forecasts, number_format),
        Column(_("Final plan"), [_final_total(plan, layout, group) for group in shown], number_format),
    ]
    if plan.last_year.size:
        columns.append(
            Column(_("Last year"), [float(np.nansum(plan.last_year[group.members])) for group in shown], number_format)
        )
        columns.append(Column(_("Against last year"), [_change(plan, layout, group) for group in shown], CHANGE_FORMAT))
    notes = [_('The final plan follows the overrides on the sheet "{sheet}".', sheet=layout.sheet)]
    if len(shown) <= len(plan.groups):
        notes.append(_('The sheet "{sheet}" has all the groups.', sheet=_("Groups")))
    if 0 < plan.last_year.shape[1] < plan.horizon:
        notes.append(_("Last year is compared with the plan's first year."))
    return Table(_("Totals"), columns, " ".join(notes), totals=frozenset([0]))


def _change(plan: Plan, layout: PlanLayout, group: Group) -> float:
    compared, last_year = plan.last_year.shape[1], float(np.nansum(plan.last_year[group.members]))
    if last_year <= 0:
        return np.nan
    final = f"SUMPRODUCT({layout.is_member(group)}*{layout.cells('final', 0, compared)})"
    formula = f"={final}/{layout.sum_over(group, 'last_year_total')}-1"
    return Live.of(float(plan.final[group.members, :compared].sum()) / last_year - 1, formula)


def groups(plan: Plan, layout: PlanLayout) -> Page:
    level, unknown = level_text(plan.settings.batch.level), [np.nan] * (plan.horizon - plan.last_year.shape[1])
    rows: list[list[object]] = []
    for group in (plan.total, *plan.groups):
        mean, lower, upper = (part.tolist() for part in vars(group.forecast).values())
        last_year = np.nansum(plan.last_year[group.members], axis=0).tolist()
        rows += [
            [_group_name(group), _("Final plan"), _final_total(plan, layout, group), *_final(plan, layout, group)],
            ["", _("Forecast"), sum(mean), *mean],
            ["", _("Lower {level}", level=level), None, *lower],
            ["", _("Upper {level}", level=level), None, *upper],
            ["", _("Last year"), sum(last_year) if last_year else None, *last_year, *unknown],
        ]
    names, measures, *numbers = zip(*rows, strict=True)
    titles = zip([_("Total"), *period_titles(plan)], numbers, strict=True)
    columns = [Column(_("Group"), names), Column(_("Measure"), measures)]
    columns += [Column(title, cells, layout.number_format) for title, cells in titles]
    note = _("A group's limits allow for how its items' errors move together, so they are not the sums of the items'.")
    finals = frozenset(row for row, name in enumerate(names) if name)
    return Page(_("Groups"), [Table(_("Groups"), columns, note, totals=finals)])


def review(plan: Plan) -> list[Page]:
    found = plan.carried.review
    if not (found and found.dates):
        return []
    steps = [plan.axis.moments.index(date) for date in found.dates]
    groups = [plan.total, *plan.groups]
    is_overridden = np.nan_to_num(found.final - found.forecast) != 0
    overridden = np.flatnonzero(is_overridden.any(axis=1)).tolist()
    note = _(
        "WAPE is the sum of the items' absolute errors over the sum of the actual values. "
        "A positive bias means that the forecast was too high."
    )
    tables = [
        Table(
            _("The previous plan, by period"),
            [
                Column(_("Period"), list(map(plan.axis.name, steps))),
                *_scores(found, [np.s_[:, step] for step in range(len(steps))]),
            ],
            note,
        ),
        Table(
            _("By group"),
            [Column(_("Group"), list(map(_group_name, groups))), *_scores(found, [group.members for group in groups])],
        ),
    ]
    if overridden:
        names = Column(_("Item"), [plan.items[row].name for row in overridden])
        tables.insert(1, Table(_("Items that had overrides"), [names, *_scores(found, overridden)]))
    return [Page(_("Review"), tables)]


def _scores(review: Review, parts: Sequence[Any]) -> list[Column]:
    tables = {_("Actual"): review.actual, _("Forecast"): review.forecast, _("Final plan"): review.final}
    return [
        *(Column(title, [float(np.nansum(table[part])) for part in parts]) for title, table in tables.items()),
        Column(_("Bias of the forecast"), [review.error(review.forecast, part, True) for part in parts], CHANGE_FORMAT),
        Column(_("WAPE of the forecast"), [review.error(review.forecast, part) for part in parts], PERCENT),
        Column(_("WAPE of the final plan"), [review.error(review.final, part) for part in parts], PERCENT),
    ]


def items(plan: Plan) -> Page:
    blocks: list[Block] = []
    if plan.failures:
        reasons = [
            Column(_("Item"), [one.name for one in plan.failures]),
            Column(_("Reason"), [one.failure for one in plan.failures]),
        ]
        blocks.append(Table(_("Items that could not be forecast"), reasons))
    errors = np.array([[item.past_error, item.naive_error] for item in plan.items], float)
    columns = [
        Column(_("Item"), [item.name for item in plan.items]),
        Column("ABC XYZ", plan.classes),
        Column(_("Error on the past"), errors[:, 0]),
        Column(_("The naive forecast's error"), errors[:, 1]),
        Column(_("Remarks"), list(map(_remarks, plan.items))),
    ]
    note = _(
        "A items make up 80% of the forecast, and B the next 15%. X items vary about their model by up to 10%, and Y "
        "by up to 25%."
    )
    blocks.append(Table(_("Items"), columns, note))
    if routine := plan.notes.routine:
        blocks.append(Findings(_("How the data were read"), list(map(Finding, routine))))
    return Page(_("Items"), blocks)


def _remarks(item: Item) -> str:
    loses = _("In the backtest, the naive forecast did better.") if item.loses_to_naive else ""
    return " ".join(filter(None, (status_text(item), loses, *item.warnings)))
