"""The seasonal report: a forecast from the classical decomposition."""

import numpy as np

from xlforecast.errors import Unanswered
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, percent
from xlforecast.methods.checks import as_horizon
from xlforecast.methods.season_length import season_length
from xlforecast.methods.seasonal import Decomposition, Model, as_period, decompose
from xlforecast.methods.seasonal_evidence import season_p_value, trend_p_value
from xlforecast.methods.significance import is_significant
from xlforecast.reports.model import (
    COEFFICIENT,
    WHOLE,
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
from xlforecast.reports.sections import over_time
from xlforecast.reports.sections.over_time import TimeAxis
from xlforecast.reports.sections.seasonal_checks import Checks


@report_kind("seasonal", N_("Seasonal forecast"), icon="ChartTypeColumnInsertGallery", demo="settlement_monthly")
def seasonal(
    source: Source,
    /,
    column: str | None = None,
    period: int | None = None,
    horizon: int | None = None,
    model: Model | None = None,
    level: float = 0.95,
    replace_anomalies: bool = False,
    threshold: float = 2.5,
) -> Report:
    """Seasonal indices, a linear trend and a forecast with limits.

    It reads one column of numbers, with or without dates. It screens them as IRWIN_TEST does with a period, tests
    the residuals, and compares the last forecast cycle's peak and total with the last actual one's. It speaks of a
    trend or a season only if that is significant.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        period: Seasons in a cycle. By default, taken from the dates or detected in the values.
        horizon: How many steps to forecast. By default, one cycle.
        model: By default, multiplicative if every value is above zero.
        level: The confidence of the limits. By default, 0.95.
        replace_anomalies: Replace each anomaly by the mean of its neighbours. By default, they are only listed.
        threshold: The largest normal jump, in standard deviations. By default, 2.5.
    """
    data = source.dataset(column)
    series = data.series(data.target(column), period)
    period = _period(data, series) if period is None else period
    checks = Checks()
    values = checks.screen(series, as_period(period, len(series.values)), threshold, replace_anomalies)
    if model is None and values.min() <= 0:
        model = "additive"
        data.note(_("The additive model was used, because some values are zero or negative."))
    fit = decompose(values, period, model or "multiplicative", series.lead)
    axis = TimeAxis(series, as_horizon(fit.period if horizon is None else horizon))
    forecast = fit.forecast(axis.horizon, level)
    evidence = {"trend_p_value": trend_p_value(fit), "season_p_value": season_p_value(fit)}
    has_trend, has_season = (is_significant(p_value, len(evidence)) for p_value in evidence.values())
    checks.compare_cycles(fit, forecast.mean, has_trend)
    checks.test_residuals(fit)

    findings = (
        over_time.forecast_findings(series, axis, forecast, level)
        + _model_findings(fit, axis, has_trend, has_season)
        + checks.findings
    )
    blocks, long_forecast = over_time.forecast_blocks(series, axis, forecast, level, fit.fitted)
    pages = [
        conclusion_page(findings, *blocks),
        *long_forecast,
        _model_page(fit, axis),
        *([Page(_("Checks"), checks.blocks)] if checks.blocks else []),
        _steps_page(fit, axis),
        _residuals_page(fit, axis),
    ]
    results = {"column": series.name, "period": fit.period, "model": fit.model, "indices": fit.indices}
    results |= fit.statistics() | evidence | checks.results | over_time.forecast_results(axis, forecast, level)
    return Report(_("Seasonal forecast: {name}", name=series.name), pages, results)


def _index_title(fit: Decomposition) -> str:
    return _("Seasonal component") if fit.model == "additive" else _("Index")


def _period(data: Dataset, series: TimeSeries) -> int:
    if series.timeline and series.timeline.period:
        data.note(_("The period, {period}, was taken from the dates.", period=series.timeline.period))
        return series.timeline.period
    period = season_length(series.values)
    if period == 1:
        raise Unanswered(
            _(
                "No season was found in the data. How many seasons are in a cycle (4 for quarters, 12 for months)? "
                "At least two full cycles are needed."
            ),
            "period",
        )
    data.note(_("The period, {period}, was detected in the values.", period=period))
    return period


def _model_findings(fit: Decomposition, axis: TimeAxis, has_trend: bool, has_season: bool) -> list[Finding]:
    names, statistics = axis.season_names(fit.period), fit.statistics()
    high, low = int(fit.indices.argmax()), int(fit.indices.argmin())

    def swing(season: int) -> str:
        index = abs(float(fit.indices[season]) - (fit.model == "multiplicative"))
        return percent(index) if fit.model == "multiplicative" else amount(index)

    if np.isnan(statistics["r_squared"]):
        return [Finding(_("The series is constant: it has no trend and no season."))]
    if not (has_trend or has_season):
        text = _("Neither a trend nor a season stands out from chance, so this model may be fitting noise.")
        return [Finding(f"{text} {_('Try the automatic forecast.')}", warning=True)]
    rises, falls = (
        _("The trend rises by {slope} {each}.", slope=fit.slope, each=axis.each_step),
        _("The trend falls by {slope} {each}.", slope=-fit.slope, each=axis.each_step),
    )
    peak = _(
        "The peak of the cycle is {high}, {above} above the trend; the low is {low}, {below} below it.",
        high=names[high],
        above=swing(high),
        low=names[low],
        below=swing(low),
    )
    findings = [
        Finding((rises if fit.slope >= 0 else falls) if has_trend else _("No steady trend stands out from chance.")),
        Finding(
            peak if has_season else _("No season stands out from chance: the indices may be noise."), not has_season
        ),
        Finding(
            _(
                "The model explains {share} of the variation, and is off by {error} on average.",
                share=percent(max(0.0, statistics["r_squared"])),
                error=amount(np.abs(fit.errors).mean())
                if np.isnan(statistics["mape"])
                else percent(statistics["mape"] / 100),
            )
        ),
    ]
    if statistics["r_squared"] < 0.5:
        findings.append(Finding(_("A straight trend with a fixed season fits these data poorly."), warning=True))
    if fit.model == "multiplicative":
        additive = decompose(fit.values, fit.period, "additive").statistics()
        if additive["sse"] < 0.8 * statistics["sse"] and not np.isnan(statistics["durbin_watson"]):
            findings.append(
                Finding(_("The additive model fits better: it explains {share}.", share=percent(additive["r_squared"])))
            )
    return findings


def _model_page(fit: Decomposition, axis: TimeAxis) -> Page:
    natural = axis.timeline and axis.timeline.period == fit.period
    order = np.roll(
        np.arange(fit.period), axis.timeline.first_season() - fit.offset if axis.timeline and natural else 0
    )
    names = axis.season_names(fit.period)
    seasons = Column(_("Season"), [names[season] for season in order])
    multiplicative = fit.model == "multiplicative"
    shown = COEFFICIENT if multiplicative else None
    statistics = fit.statistics()
    fitness = {
        _("Trend intercept"): fit.intercept,
        _("Trend slope"): fit.slope,
        _("Sum of squared errors"): statistics["sse"],
        _("R²"): statistics["r_squared"],
        _("Mean error, %"): statistics["mape"],
        _("Durbin-Watson"): statistics["durbin_watson"],
        _("Observations"): statistics["observations"],
    }
    equation = (
        _("Value = (intercept + slope × t) × index.") if multiplicative else _("Value = intercept + slope × t + index.")
    )
    effect = 100 * (fit.indices[order] - 1) if multiplicative else fit.indices[order]
    return Page(
        _("Model"),
        [
            measures(_("Trend and fit"), fitness, equation),
            Chart(
                _("Seasonal effect"),
                seasons,
                [Plot(_("Seasonal effect"), effect)],
                "column" if fit.period <= 60 else "line",
                _("% of the trend") if multiplicative else "",
            ),
            Table(
                _("Seasonal component") if fit.model == "additive" else _("Seasonal indices"),
                [
                    seasons,
                    Column(_("Mean estimate"), fit.mean_estimates[order], shown),
                    Column(_index_title(fit), fit.indices[order], shown),
                ],
                _("The mean estimates are corrected to sum to {total}.", total=fit.period if multiplicative else 0),
            ),
        ],
    )


def _steps_page(fit: Decomposition, axis: TimeAxis) -> Page:
    multiplicative = fit.model == "multiplicative"
    shown = COEFFICIENT if multiplicative else None
    columns = [
        axis.past,
        *([Column("t", fit.t, WHOLE)] if axis.timeline else []),
        Column(_("Actual"), fit.values),
        Column(_("Centred moving average"), fit.moving_average),
        Column(_("Ratio to the average") if multiplicative else _("Difference from the average"), fit.estimates, shown),
        Column(_index_title(fit), fit.seasonal, shown),
        Column(_("Without the season"), fit.deseasonalized),
        Column(_("Trend"), fit.trend),
        Column(_("Model"), fit.fitted),
    ]
    return Page(_("Steps"), [Table(_("The decomposition, step by step"), columns)])


def _residuals_page(fit: Decomposition, axis: TimeAxis) -> Page:
    table = over_time.residual_table(axis, fit.values, fit.fitted)
    return Page(_("Residuals"), [table, over_time.residual_chart(axis, fit.errors)])
