"""The forecast report: the automatic forecast, and how each method did on the series' own past."""

from typing import Literal

import numpy as np

from xlforecast.cells.scalars import read_scalar
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, percent
from xlforecast.methods.automatic.comparison import CRITERIA, METHODS, Comparison, compare
from xlforecast.methods.automatic.task import as_task
from xlforecast.reports import time_parts
from xlforecast.reports.model import (
    COEFFICIENT,
    Block,
    Chart,
    Column,
    Finding,
    Findings,
    Page,
    Plot,
    Report,
    Table,
    conclusion_page,
    marked_rows,
)
from xlforecast.reports.registry import report_kind
from xlforecast.reports.time_parts import TimeAxis

Choice = Literal["combination", "best", "ets", "theta", "arima", "decomposition", "autoregression", "seasonal_naive"]

METHOD_NAMES = {
    "combination": N_("Combination"),
    "ets": N_("Exponential smoothing"),
    "theta": N_("Theta"),
    "arima": N_("ARIMA"),
    "decomposition": N_("Classical decomposition"),
    "autoregression": N_("Autoregression"),
    "ssa": N_("Singular spectrum"),
    "seasonal_naive": N_("Seasonal naive"),
}
CRITERION_NAMES = (
    N_("MASE"),
    N_("sMAPE, %"),
    N_("Root mean square error"),
    N_("Bias"),
    N_("First-step error"),
    N_("Worst error"),
)
_HORIZON = 6


@report_kind("forecast", N_("Forecast"), icon="ChartTypeLineInsertGallery", demo="settlement_monthly")
def forecast(
    source: Source,
    /,
    column: str | None = None,
    period: int | None = None,
    horizon: int | None = None,
    method: Choice | None = None,
    weights: str | None = None,
    level: float = 0.95,
) -> Report:
    """An automatic forecast with limits, and how eight methods did on the series' own past.

    The combination is used even when another method leads: a lead on five origins is often luck. `best` is the
    leader among the methods that have limits.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        period: Seasons in a cycle. By default, taken from the dates or detected in the values.
        horizon: How many steps to forecast. By default, one cycle, or 6 if there is none.
        method: The method to use. By default, the combination, or the best if weights are given.
        weights: Weights for MASE, sMAPE, RMSE, bias, first-step error and worst error, separated by spaces.
        level: The confidence of the limits. By default, 0.95.
    """
    data = source.dataset(column)
    series = data.series(data.target(column), period)
    if period is None and series.timeline:
        period = series.timeline.assumed_period
    asked, (values, _horizon, period) = period, as_task(series.values, 1, period, level)
    if period > 1:
        data.note(_("The period is {period}.", period=period))
    else:
        data.note(
            _("No season was fitted, as there are fewer than two full cycles.")
            if asked and asked > 1
            else _("No season was fitted.")
        )
    steps = (period if period > 1 else _HORIZON) if horizon is None else horizon
    importance = [read_scalar(part, "weights") for part in _parts(weights)] if weights else None
    comparison = compare(values, steps, asked, importance) if len(values) >= 5 else Comparison([], [], 0, period)
    used: str = method or ("best" if weights else "combination")
    if used == "best":
        used = next((t.method for t in comparison.trials if not t.failure and t.method != "ssa"), "combination")
    fitted = METHODS[used](values, steps, period, level)
    axis = TimeAxis(series, len(fitted.forecast.mean))

    findings = time_parts.forecast_findings(series, axis, fitted.forecast, level) + _method_findings(used, comparison)
    blocks, long_forecast = time_parts.forecast_blocks(series, axis, fitted.forecast, level)
    pages = [conclusion_page(findings, *blocks), *long_forecast]
    if comparison.trials:
        pages.append(Page(_("Methods"), _comparison_blocks(used, comparison)))
    results = {
        "column": series.name,
        "period": fitted.period,
        "method": used,
        "model": fitted.model,
        **time_parts.forecast_results(axis, fitted.forecast, level),
        "methods": [
            {"method": t.method, "model": t.model, "failure": t.failure or None, "priority": t.priority}
            | {name: t.errors.get(name) for name in CRITERIA}
            for t in comparison.trials
        ],
    }
    return Report(_("Forecast of {name}", name=series.name), pages, results)


def _parts(text: str) -> list[str]:
    parts = [part.strip(",") for part in text.replace(";", " ").split()]
    return parts if len(parts) > 1 else text.split(",")


def _relative_errors(comparison: Comparison) -> np.ndarray:
    errors = {trial.method: trial.errors.get("mae", np.nan) for trial in comparison.trials}
    return np.array(list(errors.values())) / (errors.get("seasonal_naive") or np.nan)


def _method_findings(used: str, comparison: Comparison) -> list[Finding]:
    if used == "combination":
        findings = [
            Finding(_("The forecast is a combination: the mean of two Theta models, a damped trend and Holt-Winters."))
        ]
    else:
        findings = [Finding(_("The method used: {method}.", method=_(METHOD_NAMES[used])))]
    order = [trial.method for trial in comparison.trials]
    if not order:
        return [*findings, Finding(_("There are too few values to test it on the past."), warning=True)]
    relative = _relative_errors(comparison)[order.index(used)]
    naive = _("repeating the last cycle") if comparison.period > 1 else _("repeating the last value")
    if relative < 1:
        text = _(
            "On the past, its error was {share} below that of {naive}.", share=percent(1 - relative, 0), naive=naive
        )
        findings.append(Finding(text))
    elif relative > 1:
        text = _(
            "On the past, its error was {share} above that of {naive}.", share=percent(relative - 1, 0), naive=naive
        )
        findings.append(Finding(text, warning=True))
    if order[0] != used and np.isfinite(relative):
        findings.append(
            Finding(
                _(
                    "The leader on the past: {method}. A lead on so few trials can be luck.",
                    method=_(METHOD_NAMES[order[0]]),
                )
            )
        )
    return findings


def _comparison_blocks(used: str, comparison: Comparison) -> list[Block]:
    trials, relative = comparison.trials, _relative_errors(comparison)
    names = Column(_("Method"), [_(METHOD_NAMES[trial.method]) for trial in trials])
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
            f"{name}: " + (_("failed. {reason}", reason=trial.failure) if trial.failure else trial.model),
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
