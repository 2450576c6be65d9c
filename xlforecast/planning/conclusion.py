"""What a plan says in words, on its first page and on the terminal, and its results as JSON."""

import numpy as np

from xlforecast.files.notes import first_few
from xlforecast.i18n import _, percent
from xlforecast.planning.attention import Concern
from xlforecast.planning.carrying import Review
from xlforecast.planning.items import Item
from xlforecast.planning.planning import Group, Plan
from xlforecast.reports.model import Finding


def findings(plan: Plan) -> list[Finding]:
    texts = [_headline(plan), _counts(plan)]
    if plan.carried.review:
        carried = int(np.sum(~np.isnan(plan.carried.overrides)))
        texts += [_verdict(plan.carried.review), _("Overrides carried forward: {count}.", count=carried)]
    return [*map(Finding, texts), *(Finding(_("Warning: {text}", text=text), True) for text in warnings(plan))]


def _headline(plan: Plan) -> str:
    axis, mean = plan.axis, plan.total.forecast.mean
    text = _(
        "The forecast from {first} to {last} is {total} in all.",
        first=axis.name(axis.count),
        last=axis.name(axis.count + plan.horizon - 1),
        total=float(mean.sum()),
    )
    last_year, compared = np.nansum(plan.last_year), plan.last_year.shape[1]
    if last_year <= 0:
        return text
    change = percent(mean[:compared].sum() / last_year - 1, signed=True)
    if compared < plan.horizon:
        return text + " " + _("Its first year is {change} against last year.", change=change)
    return text + " " + _("That is {change} against the same periods of last year.", change=change)


def _counts(plan: Plan) -> str:
    statuses, tested = (
        [item.status for item in plan.items],
        [item for item in plan.items if item.past_error is not None],
    )
    text = _(
        "Items: {count}. New: {new}. Ended: {ended}.",
        count=len(statuses),
        new=statuses.count("new"),
        ended=statuses.count("ended"),
    )
    if not tested:
        return text
    worse = sum(item.loses_to_naive for item in tested)
    backtest = _(
        'In the backtest, the naive forecast did better for {worse} of {count}: see the sheet "{sheet}".',
        worse=worse,
        count=len(tested),
        sheet=_("Items"),
    )
    return f"{text} {backtest}"


def _verdict(review: Review) -> str:
    error, final = review.error(review.forecast), review.error(review.final)
    if np.isnan(error):
        return _("None of the previous plan's periods has actual values yet, so it cannot be scored.")
    text = _(
        "Periods of the previous plan that have passed: {count}. Its forecast was off by {error} (WAPE), with a bias "
        "of {bias}.",
        count=len(review.dates),
        error=percent(error, 2),
        bias=percent(review.error(review.forecast, signed=True), 2, signed=True),
    )
    if np.array_equal(review.forecast, review.final, equal_nan=True):
        return text + " " + _("Those periods had no overrides.")
    if final < error:
        return text + " " + _("The overrides helped: the final plan was off by {error}.", error=percent(final, 2))
    return text + " " + _("The overrides did not help: the final plan was off by {error}.", error=percent(final, 2))


def warnings(plan: Plan) -> list[str]:
    found = list(plan.notes.warnings)
    if plan.failures:
        text = _(
            'Items that could not be forecast, and are in no total: {count}. The sheet "{sheet}" gives each reason. '
            "{name}: {reason}",
            count=len(plan.failures),
            sheet=_("Items"),
            name=plan.failures[0].name,
            reason=plan.failures[0].failure,
        )
        found.append(text)
    if late := [item.name for item in plan.items if item.silence and item.status != "ended"]:
        text = _(
            "These items have no value for the last period, and are taken to go on: {items}.",
            items=first_few(late, str),
        )
        found.append(text)
    if overstocked := [item.name for item in plan.items if _has_outsize_stock(item, plan.settings.lead_time)]:
        text = _(
            "These items' safety stock is over twice their largest recent demand in a lead time, because their limits "
            "are very wide. Check it before ordering: {items}.",
            items=first_few(overstocked, str),
        )
        found.append(text)
    return found


def _has_outsize_stock(item: Item, lead_time: int) -> bool:
    """Compare the safety stock with the history. Sales that stop and start again can make the limits far too wide."""
    if not lead_time or item.status != "established":
        return False
    largest = np.convolve(np.nan_to_num(item.history), np.ones(lead_time)).max()
    return bool(item.safety_stock > 2 * largest > 0)


def results(plan: Plan, attention: list[Concern]) -> dict[str, object]:
    review = plan.carried.review
    remarks = [f"{item.name}: {text}" for item in plan.items for text in item.warnings]
    return {
        "dates": plan.dates,
        "series": [_series(plan, row) for row in range(len(plan.items))],
        "groups": [{"column": group.column, "name": group.name, **_lists(plan, group)} for group in plan.groups],
        "total": _lists(plan, plan.total),
        "attention": [vars(concern) for concern in attention],
        "review": review
        and {
            "periods": len(review.dates),
            "wape": review.error(review.forecast),
            "bias": review.error(review.forecast, signed=True),
            "wape_final": review.error(review.final),
        },
        "failures": [{"name": item.name, "reason": item.failure} for item in plan.failures],
        "warnings": warnings(plan) + remarks,
        "findings": [finding.text for finding in findings(plan)],
        "notes": plan.notes,
    }


def _series(plan: Plan, row: int) -> dict[str, object]:
    item, forecast = plan.items[row], plan.forecast.mapped(lambda part: part[row])
    stock = {"safety_stock": item.safety_stock, "reorder_point": plan.reorder_points[row]}
    return {
        "name": item.name,
        "keys": {name: labels[row] for name, labels in plan.labels.items()},
        "forecast": forecast.mean,
        "lower": forecast.lower,
        "upper": forecast.upper,
        "final": plan.final[row],
        "reason": plan.carried.reasons[row],
        "status": item.status,
        "class": plan.classes[row],
        **(stock if plan.settings.lead_time else {}),
    }


def _lists(plan: Plan, group: Group) -> dict[str, object]:
    forecast, final = group.forecast, plan.final[group.members].sum(axis=0)
    return {"forecast": forecast.mean, "lower": forecast.lower, "upper": forecast.upper, "final": final}
