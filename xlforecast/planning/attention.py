"""The few items that a planner should look at, ranked by how much of the plan is at stake in each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlforecast.i18n import _, amount, percent
from xlforecast.planning.items import Item
from xlforecast.planning.planning import Plan

_MOST_LISTED = 15
# So many of the ended items, and as many of the new ones, are listed however small they are.
_PLACES_KEPT = 4
# A bias is persistent if the mean of so many one-step errors is this many standard errors from 0.
_PERIODS_OF_BIAS = 12
_FEWEST_PERIODS_OF_BIAS = 6
_BIAS_STANDARD_ERRORS = 3.0
_FAR_FROM_LAST_YEAR_SHARE = 0.25
_WORSE_THAN_NAIVE_FACTOR = 1.5


@dataclass(frozen=True)
class Concern:
    """`stake` is how far the plan could be off for this reason, over the horizon and in the item's own units."""

    name: str
    reason: str
    stake: float


def attention_list(plan: Plan) -> list[Concern]:
    ranked = []
    for row, item in enumerate(plan.items):
        if found := sorted(_concerns(plan, row, item), reverse=True):
            ranked.append((item.status, Concern(item.name, " ".join(text for _stake, text in found[:2]), found[0][0])))
    ranked.sort(key=lambda pair: -pair[1].stake)
    chosen = [
        concern
        for kept in ("ended", "new")
        for concern in [concern for status, concern in ranked if status == kept][:_PLACES_KEPT]
    ]
    others = [concern for _status, concern in ranked[:_MOST_LISTED] if concern not in chosen]
    return sorted((chosen + others)[:_MOST_LISTED], key=lambda concern: -concern.stake)


def status_text(item: Item) -> str:
    """Say how an item that has ended, or is new, was planned."""
    if item.status == "ended":
        if not item.last_sale:
            return _("It has never sold, and is planned as 0.")
        return _("It ended in {last}, and is planned as 0.", last=item.last_sale)
    new = _("It is new. Periods of history: {count}.", count=item.age) if item.status == "new" else ""
    borrowed = _("It borrows the season of {lender}.", lender=item.lender) if item.lender else ""
    return f"{new} {borrowed}".strip()


def _concerns(plan: Plan, row: int, item: Item) -> Iterator[tuple[float, str]]:
    horizon, forecast = plan.horizon, plan.forecast.mapped(lambda part: part[row])
    assert forecast.lower is not None and forecast.upper is not None
    outside = np.abs(plan.final[row] - np.clip(plan.final[row], forecast.lower, forecast.upper))
    if outside.any():
        yield float(outside.sum()), _("An override lies outside the limits of the new forecast.")
    if item.status == "ended":
        # The longer it has been silent, the less likely it is that its records are only missing.
        yield abs(item.last_level) * min(horizon, horizon * plan.periods_in_year / item.silence), status_text(item)
        return
    if item.status == "new":
        yield float(np.sum(forecast.upper - forecast.lower) / 2), status_text(item)
    if item.silence:
        yield float(np.abs(forecast.mean).mean() * item.silence), _("Its latest values are missing.")
    if item.shock:
        text = _("A recent shock put it {size} from the expected value.", size=_signed(item.shock))
        yield abs(item.shock) * horizon, text
    errors = item.errors[-_PERIODS_OF_BIAS:]
    errors = errors[~np.isnan(errors)]
    if len(errors) >= _FEWEST_PERIODS_OF_BIAS and (
        abs(bias := float(errors.mean())) * np.sqrt(len(errors)) > _BIAS_STANDARD_ERRORS * errors.std(ddof=1) > 0
    ):
        text = (
            _("Its forecasts have kept falling short, by {size} a period.", size=bias)
            if bias > 0
            else _("Its forecasts have kept overshooting, by {size} a period.", size=-bias)
        )
        yield abs(bias) * horizon, text
    last_year = plan.last_year[row]
    change = float(forecast.mean[: len(last_year)].sum() - last_year.sum())
    if item.status != "new" and abs(change) > _FAR_FROM_LAST_YEAR_SHARE * last_year.sum() > 0:
        share = percent(change / last_year.sum(), 0, signed=True)
        yield abs(change), _("Its forecast is {change} against last year.", change=share)
    if item.past_error and item.naive_error and item.past_error > _WORSE_THAN_NAIVE_FACTOR * item.naive_error:
        yield (item.past_error - item.naive_error) * horizon, _("In the backtest, the naive forecast did much better.")


def _signed(size: float) -> str:
    return ("+" if size > 0 else "−") + amount(abs(size))
