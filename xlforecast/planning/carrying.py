"""What the previous plan hands on: its overrides and reasons, and a review of how it did."""

from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.files.notes import Notes, first_few
from xlforecast.files.series.placement import moment_text
from xlforecast.i18n import N_, _, amount, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.timeline import Timeline, month_index
from xlforecast.planning.catalogue import Labels
from xlforecast.planning.items import Item, PlanSettings
from xlforecast.planning.matching import Keys, frozen, match_items
from xlforecast.planning.stored import Override, StoredPlan

# Why an override is not on the new plan. All but the first are offered to the next plan again.
PASSED = N_("Its period has passed")
_NO_ITEM = N_("The item is not in this plan")
_NO_PERIOD = N_("Its period is not in this plan")
_NO_NUMBER = N_("It is not a number")
_REPLACED = N_("The item has another override for this period")
# Months and trading days are uneven, so steps within this factor of each other are the same.
_SAME_STEP_FACTOR = 1.5


@dataclass(frozen=True)
class Review:
    """The previous plan beside what happened. Tables have a row for each item, and NaN where nothing is compared."""

    dates: list[datetime]
    actual: Floats
    forecast: Floats
    final: Floats

    def error(self, planned: Floats, cells: Any = ..., signed: bool = False) -> float:
        """Return the sum of the errors over the sum of the actual values: the WAPE or, with signs, the bias."""
        errors, size = (planned - self.actual)[cells], np.nansum(np.abs(self.actual[cells]))
        return float(np.nansum(errors if signed else np.abs(errors)) / size) if size else np.nan


@dataclass(frozen=True)
class LeftOut:
    """An override that is not on the new plan. One whose period has passed has its forecast and the actual value."""

    override: Override
    why: str
    forecast: float = np.nan
    actual: float = np.nan


@dataclass(frozen=True)
class Carried:
    """`overrides` has a row for each item and a column for each period planned, with NaN where there is none."""

    overrides: Floats
    reasons: list[str]
    left_out: list[LeftOut] = field(default_factory=list)
    review: Review | None = None


def carry_over(
    previous: StoredPlan | None,
    items: list[Item],
    labels: Labels,
    naming: list[str],
    settings: PlanSettings,
    notes: Notes,
) -> Carried:
    horizon, calendar = settings.batch.horizon, settings.calendar
    carried = Carried(np.full((len(items), horizon), np.nan), [""] * len(items))
    if previous is None:
        return carried
    every = [*previous.overrides, *previous.set_aside]
    old_keys = [row.keys for row in previous.rows] + [override.keys for override in every]
    rows, partly = match_items(map(frozen, old_keys), labels, naming)
    if not rows:
        raise Refusal(
            _("{path} has none of these items. Name the previous plan of the same table.", path=previous.name)
        )
    steps = _Steps(calendar, horizon)
    if _step_differs(previous.dates, calendar):
        raise Refusal(_("{path} has periods of another length. Plan by the same periods as it.", path=previous.name))
    forecast, final = _old_plan(previous, rows, steps, len(items))
    actual = np.array([np.nan_to_num(item.history) if item.status == "ended" else item.history for item in items])

    for override in every:
        row, step = rows.get(frozen(override.keys)), steps.of(override.date)
        if override.date <= calendar.moments[-1] or (step is not None and step < 0):
            scores = () if row is None or step is None else (forecast[row, step], actual[row, step])
            carried.left_out.append(LeftOut(override, PASSED, *scores))
        elif row is None or step is None or isinstance(override.value, str):
            why = _NO_ITEM if row is None else _NO_PERIOD if step is None else _NO_NUMBER
            carried.left_out.append(LeftOut(override, why))
        elif np.isnan(carried.overrides[row, step]):
            carried.overrides[row, step] = override.value
            if override.reason not in carried.reasons[row]:
                carried.reasons[row] = "; ".join(filter(None, (carried.reasons[row], override.reason)))
        elif carried.overrides[row, step] != override.value:
            carried.left_out.append(LeftOut(override, _REPLACED))
    _carry_remarks(previous, rows, carried.reasons)
    _tell(notes, previous, carried, partly)
    return Carried(carried.overrides, carried.reasons, carried.left_out, _review(calendar, actual, forecast, final))


class _Steps:
    """Finds a date's period, counted from the first one planned. A month may be dated by any of its days."""

    def __init__(self, calendar: Timeline, horizon: int) -> None:
        self.past = len(calendar.moments)
        self._key = month_index if calendar.unit == "month" else datetime.toordinal
        moments = [*calendar.moments, *calendar.following(horizon)]
        self._steps = {self._key(moment): step for step, moment in enumerate(moments, -self.past)}

    def of(self, date: datetime) -> int | None:
        return self._steps.get(self._key(date))


def _step_differs(dates: list[datetime], calendar: Timeline) -> bool:
    shortest = min(((later - date).total_seconds() for date, later in pairwise(dates)), default=0)
    return bool(shortest) and not 1 / _SAME_STEP_FACTOR < shortest / calendar.seconds < _SAME_STEP_FACTOR


def _old_plan(previous: StoredPlan, rows: dict[Keys, int], steps: _Steps, count: int) -> tuple[Floats, Floats]:
    """Lay the previous forecast and final plan over the periods that have passed."""
    passed = {index: step for index, date in enumerate(previous.dates) if (step := steps.of(date) or 0) < 0}
    forecast = np.full((count, steps.past), np.nan)
    for old in previous.rows:
        if (row := rows.get(frozen(old.keys))) is not None:
            forecast[row, list(passed.values())] = [old.forecast[index] for index in passed]
    final = forecast.copy()
    for override in previous.overrides:
        row, step = rows.get(frozen(override.keys)), steps.of(override.date) or 0
        if row is not None and step < 0 and not isinstance(override.value, str):
            final[row, step] = override.value
    return forecast, final


def _review(calendar: Timeline, actual: Floats, forecast: Floats, final: Floats) -> Review:
    is_compared = ~np.isnan(actual + forecast)
    periods = np.flatnonzero(is_compared.any(axis=0))
    tables = (np.where(is_compared, table, np.nan)[:, periods] for table in (actual, forecast, final))
    return Review([calendar.moments[period] for period in periods], *tables)


def _carry_remarks(previous: StoredPlan, rows: dict[Keys, int], reasons: list[str]) -> None:
    """Keep what was written as a reason on a row with no overrides. Other reasons go where their overrides go."""
    overridden = {frozen(override.keys) for override in previous.overrides}
    for old in previous.rows:
        if old.reason and frozen(old.keys) not in overridden and (row := rows.get(frozen(old.keys))) is not None:
            reasons[row] = reasons[row] or old.reason


def _tell(notes: Notes, previous: StoredPlan, carried: Carried, partly: list[Keys]) -> None:
    for text in previous.warnings:
        notes.warn(text)
    if partly:
        text = _(
            "These items of the previous plan were recognised although one of their labels has changed: {items}.",
            items=first_few(partly, lambda keys: " / ".join(dict(keys).values())),
        )
        notes.warn(text)

    def described(left: LeftOut) -> str:
        override = left.override
        value = override.value if isinstance(override.value, str) else amount(override.value)
        return f"{' / '.join(override.keys.values())}, {moment_text(override.date)}: {value} ({_(left.why).lower()})"

    if waiting := [left for left in carried.left_out if left.why != PASSED]:
        text = _(
            'Overrides that could not be put on this plan: {count}. They are kept on the sheet "{sheet}": {overrides}.',
            count=len(waiting),
            sheet=_("Earlier overrides"),
            overrides=listed([described(left) for left in waiting[:9]], separator="; "),
        )
        notes.warn(text)
