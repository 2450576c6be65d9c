"""What the automatic forecast did to a series' history, in words: its launch, shocks, drivers and check."""

import numpy as np

from xlforecast.cells.translation import plain_words
from xlforecast.files.notes import Notes, first_few
from xlforecast.files.series.dataset import TimeSeries
from xlforecast.i18n import N_, _, listed, percent
from xlforecast.methods.automatic import Fitted, plausibility
from xlforecast.methods.automatic.lone_cycle import has_lone_cycle
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.automatic.preparation.yearly import DAYS_IN_YEAR, has_enough_years
from xlforecast.methods.shocks import Shock
from xlforecast.methods.timeline import DAY
from xlforecast.reports.model import Column, Table
from xlforecast.reports.sections.over_time import TimeAxis

_MOST_DECIMALS = 6
_DAYS_IN_ONE_SEASON = 31
_KINDS = {"spike": N_("spike"), "episode": N_("episode"), "level shift": N_("level shift")}


_CHECKS = {
    plausibility.OUTSIDE_RANGE: N_(
        "The models' forecast was far outside the recent range, so a plain one is given instead: {model}. "
        "Check the latest values."
    ),
    plausibility.UNLIKE_LAST_CYCLE: N_(
        "The models' forecast was far from the same periods of the last cycle, so a plain one is given instead: "
        "{model}. Check the latest values."
    ),
    plausibility.UNPROVEN_GROWTH: N_(
        "The latest rise may be a seasonal peak, so the forecast was drawn toward the last cycle. "
        "If the rise is lasting growth, the forecast is too low; if it is a peak, it may still be too high."
    ),
    plausibility.NEVER_FELL: N_("The series has never fallen, so the forecast was kept from falling."),
    plausibility.NEVER_ROSE: N_("The series has never risen, so the forecast was kept from rising."),
}


def note_history(notes: Notes, series: TimeSeries, fitted: Fitted, drivers: list[str], is_button: bool = False) -> None:
    """Warn of everything that the automatic forecast left out, did not trust, or corrected.

    For a button, the advice names a setting and not an option.
    """
    assert fitted.history
    cycle, count = fitted.history.cycles.nominal, len(series.values) - fitted.history.launch
    if fitted.shares and has_lone_cycle(count, cycle):
        notes.warn(_("About one cycle of history cannot tell a season from growth. The forecast allows for both."))
    if _lacks_its_year(series, count, len(fitted.forecast.mean)):
        text = _(
            "A yearly cycle needs two years of history, so the forecast keeps to the level of the present season. "
            "If the series has a yearly cycle, gather it by week or by month, or shorten the horizon."
        )
        notes.warn(text)
    if fitted.check:
        notes.warn(_(_CHECKS[fitted.check], model=plain_words(fitted.model)))
    if is_button:
        remedy = _('set "{label}" to "{value}"', label=_("Keep outliers"), value=_("yes"))
    else:
        remedy = _("add {option}", option="--keep-outliers")
    _note_shocks(notes, series, fitted.history, remedy)
    _note_drivers(notes, fitted.history, drivers)


def _lacks_its_year(series: TimeSeries, count: int, horizon: int) -> bool:
    """Tell whether so many days or hours are too few for a yearly cycle, though the horizon reaches another season."""
    if not series.timeline or series.timeline.seconds > DAY:
        return False
    days_in_step = series.timeline.seconds / DAY
    first, last = series.timeline.moments[-count], series.timeline.moments[-1]
    has_two_years = has_enough_years((last - first).days + 1, DAYS_IN_YEAR)
    return horizon * days_in_step > _DAYS_IN_ONE_SEASON and not has_two_years


def _note_shocks(notes: Notes, series: TimeSeries, history: History, remedy: str) -> None:
    axis, count = TimeAxis(series), len(series.values)
    if history.launch:
        text = _("The zeros before {when} were taken to precede a launch, and skipped.", when=axis.name(history.launch))
        notes.warn(text)
    latest_first = history.shocks[::-1]
    if history.skipped == 1:
        last = latest_first.pop(0)
        text = _(
            "The last value, {value} at {when}, is far from the expected {expected}, and was left out. "
            "If that period is complete and the change is real, {remedy}.",
            remedy=remedy,
            value=float(series.values[-1]),
            when=axis.name(count - 1),
            expected=_expected(history, last),
        )
        notes.warn(text)

    def described(shock: Shock) -> str:
        return f"{_when(axis, shock)} ({_size(series, history, shock)})"

    if passing := [shock for shock in latest_first if not shock.is_shift]:
        text = _(
            "Left out as shocks: {shocks}. The limits assume that no such shock happens again. To fit them, {remedy}.",
            remedy=remedy,
            shocks=first_few(passing, described),
        )
        notes.warn(text)
    if shifts := [shock for shock in latest_first if shock.is_shift]:
        text = _("The level shifted at {shocks}. The forecast follows it.", shocks=first_few(shifts, described))
        notes.warn(text)


def _note_drivers(notes: Notes, history: History, drivers: list[str]) -> None:
    if untried := [drivers[index] for index in history.untried_drivers]:
        notes.warn(_("Not used, as they never changed in the past: {names}.", names=listed(untried)))
    for excursion in history.excursions:
        text = _(
            '"{name}" goes to {farthest}, far outside its past range of {lowest} to {highest}. Its effect there is '
            "unknown, and is taken to be no more than at {followed}. Judge the rest of it yourself.",
            name=drivers[excursion.index],
            farthest=excursion.farthest,
            lowest=excursion.lowest,
            highest=excursion.highest,
            followed=excursion.followed_to,
        )
        notes.warn(text)


def _when(axis: TimeAxis, shock: Shock) -> str:
    first, last = axis.name(shock.start), axis.name(shock.stop - 1)
    return first if shock.length == 1 else _("{first} to {last}", first=first, last=last)


def _expected(history: History, shock: Shock) -> float:
    return float(history.screened.expected[shock.start - history.start : shock.stop - history.start].mean())


def _size(series: TimeSeries, history: History, shock: Shock) -> str:
    """Describe how far off a shock is. An episode's rises and falls can cancel, so then its extremes are given."""
    actual = series.values[shock.start : shock.stop]
    expected = history.screened.expected[shock.start - history.start : shock.stop - history.start]
    if not (history.screened.in_logs and expected.min() > 0):
        farthest = int(np.abs(actual - expected).argmax())
        return _(
            "{actual} for the expected {expected}", actual=float(actual[farthest]), expected=float(expected[farthest])
        )
    changes = actual / expected - 1
    if changes.min() < 0 < changes.max():
        return _("{first} to {last}", first=_signed_percent(changes.min()), last=_signed_percent(changes.max()))
    return _signed_percent(actual.mean() / expected.mean() - 1)


def _signed_percent(change: float) -> str:
    """Write a change with as many decimals as it takes not to read as zero."""
    decimals = int(np.clip(np.ceil(-np.log10(100 * abs(change) + 1e-12)), 0, _MOST_DECIMALS))
    return ("+" if change > 0 else "−") + percent(abs(change), decimals)


def shock_results(axis: TimeAxis, series: TimeSeries, history: History) -> list[dict[str, object]]:
    return [
        {
            "t": step + 1,
            "date": axis.moments[step] if axis.moments else None,
            "kind": shock.kind,
            "value": series.values[step],
            "expected": history.screened.expected[step - history.start],
        }
        for shock in history.shocks
        for step in range(shock.start, shock.stop)
    ]


def shock_table(axis: TimeAxis, series: TimeSeries, history: History) -> Table:
    kinds = {step: _(_KINDS[shock.kind]) for shock in history.shocks for step in range(shock.start, shock.stop)}
    steps = np.array(list(kinds))
    columns = [
        axis.column(list(kinds)),
        Column(_("Actual"), series.values[steps]),
        Column(_("Expected"), history.screened.expected[steps - history.start]),
        Column(_("Kind"), list(kinds.values())),
    ]
    return Table(_("Shocks"), columns)
