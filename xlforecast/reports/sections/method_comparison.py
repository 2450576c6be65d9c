"""How each forecasting method did on a series' own past."""

import numpy as np

from xlforecast.cells.labels import METHODS as METHOD_NAMES
from xlforecast.cells.translation import plain_words
from xlforecast.i18n import N_, _, percent
from xlforecast.methods.automatic.comparison import CRITERIA, ORIGINS, Comparison
from xlforecast.methods.checks import Floats
from xlforecast.reports.model import COEFFICIENT, Block, Chart, Column, Finding, Findings, Plot, Table, marked_rows

# Errors that differ by less than this share count as equal, since the difference would read as 0%.
_SAME = 0.005
# A backtest of fewer forecasts than this says more of luck than of the methods.
_FEWEST_TESTED_FORECASTS = 6
CRITERION_NAMES = (
    N_("MASE"),
    N_("sMAPE, %"),
    N_("Root mean square error"),
    N_("Bias"),
    N_("First-step error"),
    N_("Worst error"),
)


def _method_name(method: str, comparison: Comparison) -> str:
    has_no_season = method == "seasonal_naive" and comparison.period == 1
    return _("Naive (the last value)") if has_no_season else _(METHOD_NAMES[method])


def _relative_errors(comparison: Comparison) -> np.ndarray:
    errors = {trial.method: trial.errors.get("mae", np.nan) for trial in comparison.trials}
    return np.array(list(errors.values())) / (errors.get("seasonal_naive") or np.nan)


def method_findings(used: str, comparison: Comparison) -> list[Finding]:
    findings = []
    order = [trial.method for trial in comparison.trials]
    if len(comparison.origins) * comparison.ahead < _FEWEST_TESTED_FORECASTS and len(comparison.origins) < ORIGINS:
        return [Finding(_("There are too few values to test it on the past."), warning=True)]
    relative = _relative_errors(comparison)[order.index(used)]
    naive = _("repeating the last cycle") if comparison.period > 1 else _("repeating the last value")
    if relative < 1 - _SAME:
        text = _(
            "On the past, its error was {share} below that of {naive}.", share=percent(1 - relative, 0), naive=naive
        )
        findings.append(Finding(text))
    elif relative > 1 + _SAME:
        text = _(
            "On the past, its error was {share} above that of {naive}.", share=percent(relative - 1, 0), naive=naive
        )
        findings.append(Finding(text, warning=True))
    if order[0] != used and np.isfinite(relative):
        findings.append(
            Finding(
                _(
                    "The leader on the past: {method}. A lead on so few trials can be luck.",
                    method=_method_name(order[0], comparison),
                )
            )
        )
    return findings


def comparison_blocks(used: str, comparison: Comparison) -> list[Block]:
    trials, relative = comparison.trials, _relative_errors(comparison)
    names = Column(_("Method"), [_method_name(trial.method, comparison) for trial in trials])
    columns = [names, Column(_("Error over the naive's"), relative, "0.00")]
    columns += [
        Column(_(title), [t.errors.get(name, np.nan) for t in trials])
        for name, title in zip(CRITERIA, CRITERION_NAMES, strict=True)
    ]
    if not np.isnan(trials[0].priority):
        columns.append(Column(_("Priority"), [trial.priority for trial in trials], COEFFICIENT))
    note = _(
        "Origins: {count}. Steps forecast from each: {ahead}. The method used is marked.",
        count=len(comparison.origins),
        ahead=comparison.ahead,
    )
    marked = marked_rows([index for index, trial in enumerate(trials) if trial.method == used], len(columns))
    models = [
        Finding(
            f"{name}: " + (_("failed. {reason}", reason=trial.failure) if trial.failure else plain_words(trial.model)),
            bool(trial.failure),
        )
        for name, trial in zip(names.values, trials, strict=True)
    ]
    title = _("Error on the past, with the seasonal naive as 1")
    chart = Chart(title, names, [Plot(_("Error over the naive's"), relative)], "bar")
    return [
        Table(_("Methods on rolling origins"), columns, note, marked),
        chart,
        Findings(_("Models at the last origin"), models),
    ]


def past_forecasts(used: str, comparison: Comparison, count: int) -> Floats:
    """Return the method's backtest forecast beside each value, from the latest origins that do not overlap."""
    laid, free = np.full(count, np.nan), count
    paths = next((trial.forecasts for trial in comparison.trials if trial.method == used), None)
    for origin, path in reversed(list(zip(comparison.origins, () if paths is None else paths, strict=False))):
        if origin + len(path) <= free:
            laid[origin : origin + len(path)], free = path, origin
    return laid


def comparison_results(comparison: Comparison) -> list[dict[str, object]]:
    return [
        {"method": trial.method, "model": trial.model, "failure": trial.failure or None, "priority": trial.priority}
        | {name: trial.errors.get(name) for name in CRITERIA}
        for trial in comparison.trials
    ]
