"""What the automatic forecast did to a series' history, in words: its launch, its shocks, and unusable drivers."""

import numpy as np

from xlforecast.files.notes import Notes, first_few
from xlforecast.files.series.dataset import TimeSeries
from xlforecast.i18n import N_, _, listed, percent
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.shocks import Shock
from xlforecast.reports.kinds.time_parts import TimeAxis
from xlforecast.reports.model import Column, Table

_KINDS = {"spike": N_("spike"), "episode": N_("episode"), "level shift": N_("level shift")}


def note_history(notes: Notes, series: TimeSeries, history: History, drivers: list[str]) -> None:
    axis, count = TimeAxis(series), len(series.values)
    if history.launch:
        text = _("The zeros before {when} were taken to precede a launch, and skipped.", when=axis.name(history.launch))
        notes.warn(text)
    latest_first = history.shocks[::-1]
    if history.skipped == 1:
        last = latest_first.pop(0)
        text = _(
            "The last value, {value} at {when}, is far from the expected {expected}, and was left out. "
            "If that period is complete and the change is real, use the option keep-outliers.",
            value=float(series.values[-1]),
            when=axis.name(count - 1),
            expected=_expected(history, last),
        )
        notes.warn(text)

    def described(shock: Shock) -> str:
        return f"{_when(axis, shock)} ({_size(series, history, shock)})"

    if passing := [shock for shock in latest_first if not shock.is_shift]:
        text = _(
            "Left out as shocks: {shocks}. The limits do not cover another. To fit them, use the option keep-outliers.",
            shocks=first_few(passing, described),
        )
        notes.warn(text)
    if shifts := [shock for shock in latest_first if shock.is_shift]:
        text = _("The level shifted at {shocks}. The forecast follows it.", shocks=first_few(shifts, described))
        notes.warn(text)
    if untried := [drivers[index] for index in history.untried_drivers]:
        notes.warn(_("Not used, as they never changed in the past: {names}.", names=listed(untried)))


def _when(axis: TimeAxis, shock: Shock) -> str:
    first, last = axis.name(shock.start), axis.name(shock.stop - 1)
    return first if shock.length == 1 else _("{first} to {last}", first=first, last=last)


def _expected(history: History, shock: Shock) -> float:
    return float(history.screened.expected[shock.start - history.start : shock.stop - history.start].mean())


def _size(series: TimeSeries, history: History, shock: Shock) -> str:
    actual, expected = float(series.values[shock.start : shock.stop].mean()), _expected(history, shock)
    if history.screened.in_logs and expected > 0:
        return ("+" if actual > expected else "−") + percent(abs(actual / expected - 1), 0)
    return _("{actual} for the expected {expected}", actual=actual, expected=expected)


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
