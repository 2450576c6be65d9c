"""The autoregression report: AR(p), or the model with a factor."""

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, percent
from xlforecast.methods.autoregression import Autoregression, Estimator, best_order, fit_ar, fit_arx
from xlforecast.methods.checks import Floats, as_horizon
from xlforecast.methods.significance import SIGNIFICANCE, is_significant
from xlforecast.reports.kinds import regression_parts as parts
from xlforecast.reports.kinds import time_parts
from xlforecast.reports.kinds.time_parts import TimeAxis
from xlforecast.reports.model import (
    WHOLE,
    Block,
    Chart,
    Column,
    Finding,
    Page,
    Plot,
    Report,
    Table,
    conclusion_page,
    measures,
)
from xlforecast.reports.registry import report_kind

_LONGEST_ORDER, _HORIZON, _MULTIPLIER_STEPS = 26, 4, 8


@report_kind("ar", N_("Autoregression"), icon="ChartTrendline", demo="share_price")
def autoregression(
    source: Source,
    /,
    column: str | None = None,
    factor: str | None = None,
    order: int | None = None,
    method: Estimator = "ols",
    horizon: int | None = None,
    level: float = 0.95,
) -> Report:
    """A forecast of a series from its own past, alone or with one factor.

    With a factor the model is y(t) = a + b x(t) + c y(t-1). Rows below the last y give the factor's future values;
    without them the factor is continued by its mean step.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        factor: The factor's column, or "none". By default, the other column if there are just two.
        order: How many past values to use, with no factor. By default, chosen by the Bayesian criterion.
        method: How to estimate the model with a factor. By default, ordinary least squares.
        horizon: How many steps to forecast. By default, 4, or as many as the factor is known for.
        level: The confidence of the limits. By default, 0.95.
    """
    data = source.dataset(column, explains=True)
    target = data.target(column)
    driver = _factor(data, target, factor, order)
    findings: list[Finding] = []
    if driver:
        series, x, known = data.series_with_factors(target, [driver])
        fit = fit_arx(series.values, x[:, 0], method)
        axis = TimeAxis(series, as_horizon((len(known) or _HORIZON) if horizon is None else horizon))
        future, findings = _factor_future(driver, x[:, 0], known[:, 0], axis.horizon, axis.each_step)
        names = [driver, f"{target}(t−1)"]
    else:
        series, future = data.series(target), None
        if order is None:
            order = best_order(series.values, _LONGEST_ORDER)
            data.note(_("The order, {order}, was chosen by the Bayesian information criterion.", order=order))
        fit, axis = fit_ar(series.values, order), TimeAxis(series, as_horizon(_HORIZON if horizon is None else horizon))
        names = [f"{target}(t−{lag + 1})" for lag in range(fit.order)]
    model, forecast = fit.model, fit.forecast(axis.horizon, level, future)
    fitted = model.y - fit.errors

    findings = [
        *time_parts.forecast_findings(series, axis, forecast, level),
        Finding(parts.equation(f"{target}(t)", model, names)),
        Finding(
            _(
                "The model explains {share} of the variation, with a standard error of {error}.",
                share=percent(model.r_squared),
                error=model.std_error,
            )
        ),
        *parts.chance_warning(model.statistics()["f_p_value"]),
        *(_factor_findings(fit, series, driver) if driver else []),
        *findings,
    ]
    if not fit.is_stable:
        findings.append(Finding(_("The model never settles at a level, so trust only its first steps."), warning=True))
    blocks, long_forecast = time_parts.forecast_blocks(
        series, axis, forecast, level, np.concatenate([np.full(fit.order, np.nan), fitted])
    )
    tables = [
        parts.coefficient_table(model, level, [_("Intercept"), *names]),
        parts.fit_table(model),
        parts.variance_table(model),
    ]
    pages = [
        conclusion_page(findings, *blocks),
        *long_forecast,
        Page(_("Model"), [*tables, *(_multiplier_blocks(fit) if driver else [])]),
        Page(
            _("Residuals"),
            [time_parts.residual_table(axis, model.y, fitted), time_parts.residual_chart(axis, fit.errors)],
        ),
    ]
    results = {"column": target, "factor": driver, "order": fit.order, **parts.model_results(model)}
    results |= (fit.factor_statistics() if driver else {}) | time_parts.forecast_results(axis, forecast, level)
    return Report(_("Autoregression: {name}", name=target), pages, results)


def _factor(data: Dataset, target: str, wanted: str | None, order: int | None) -> str | None:
    if wanted and wanted.casefold() in ("none", "нет"):
        return None
    if wanted and order not in (None, 1):
        raise Refusal(_("order: the model with a factor has one lag. Leave out the order or the factor."))
    if wanted:
        return data.find(wanted, "factor")
    others = [name for name in data.measured if name != target]
    if len(others) != 1 or order is not None:
        return None
    data.warn(_('"{name}" was taken as the factor.', name=others[0]))
    return others[0]


def _factor_future(name: str, past: Floats, known: Floats, horizon: int, each: str) -> tuple[Floats, list[Finding]]:
    if len(known) >= horizon:
        return known, []
    given = np.concatenate([past, known])
    step = float(np.diff(given).mean())
    text = _(
        "The future of {name} is not given, so it was assumed to change by {step} {each}. "
        "The limits do not cover that guess: add its planned values below the data.",
        name=name,
        step=step,
        each=each,
    )
    return np.concatenate([known, given[-1] + step * np.arange(1, horizon - len(known) + 1)]), [Finding(text, True)]


def _factor_findings(fit: Autoregression, series: TimeSeries, factor: str) -> list[Finding]:
    found = fit.factor_statistics()
    effect = _(
        "One unit more of {factor} changes {name} by {change} at once.",
        factor=factor,
        name=series.name,
        change=found["short_run"],
    )
    if fit.is_stable:
        effect += " " + _("In the long run the change is {change}.", change=found["long_run"])
    if (p_value := fit.model.p_values[1]) >= SIGNIFICANCE:
        effect = _(
            "The data do not show that {factor} matters to {name} (p = {p}).",
            factor=factor,
            name=series.name,
            p=amount(p_value, 2),
        )
    if np.isnan(p_value := found["breusch_godfrey_p_value"]):
        return [Finding(effect)]
    if is_significant(p_value):
        text = _(
            "The residuals are autocorrelated (Breusch-Godfrey, p = {p}), so the estimates may be biased.",
            p=amount(p_value, 2),
        )
        return [Finding(effect), Finding(text, warning=True)]
    return [
        Finding(effect),
        Finding(_("The residuals show no autocorrelation (Breusch-Godfrey, p = {p}).", p=amount(p_value, 2))),
    ]


def _multiplier_blocks(fit: Autoregression) -> list[Block]:
    found = fit.factor_statistics()
    values = {
        _("Short-run multiplier"): found["short_run"],
        _("Long-run multiplier"): found["long_run"],
        _("Durbin's h"): found["durbin_h"],
        _("p-value"): found["durbin_h_p_value"],
    }
    steps, effect = Column(_("Steps later"), range(_MULTIPLIER_STEPS), WHOLE), fit.multipliers(_MULTIPLIER_STEPS)
    title = _("Effect of a lasting unit rise in the factor")
    return [
        measures(_("Multipliers and Durbin's h"), values),
        Table(title, [steps, Column(_("Effect"), effect)]),
        Chart(title, steps, [Plot(_("Effect"), effect)], "column"),
    ]
