"""The forecast report: the automatic forecast, and how each method did on the series' own past."""

from typing import Literal

import numpy as np

from xlforecast.cells.scalars import read_scalar
from xlforecast.cells.translation import plain_words
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.drivers import driver_names, drivers_of, usable
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _
from xlforecast.methods.automatic import Fitted, auto_forecast, combination, intermittent
from xlforecast.methods.automatic.comparison import METHODS, Comparison, compare
from xlforecast.methods.automatic.lone_cycle import has_lone_cycle
from xlforecast.methods.automatic.preparation.cycles import MOST_VALUES_TO_GUESS, find_cycles
from xlforecast.methods.automatic.preparation.history import Context, History
from xlforecast.methods.automatic.total import total_over_horizon
from xlforecast.methods.checks import as_horizon, as_series
from xlforecast.methods.forecast import Forecast
from xlforecast.reports.model import Finding, Page, Plot, Report, conclusion_page
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections import driver_effects, history_notes, method_comparison, over_time
from xlforecast.reports.sections.country_holidays import country_days_off
from xlforecast.reports.sections.over_time import TimeAxis

Choice = Literal["combination", "best", "ets", "theta", "arima", "decomposition", "autoregression", "seasonal_naive"]

_HORIZON = 6
_FEWEST_TO_COMPARE = 5
_COMBINATIONS = {
    combination.STRUCTURAL_MODEL: N_(
        "The forecast is an average of simple models. A season and a trend count as far as the history shows them."
    ),
    combination.MIXED_MODEL: N_(
        "The forecast is a combination of structural models, two Theta models, a damped trend and Holt-Winters."
    ),
    combination.SHORT_CYCLE_MODEL: N_(
        "The forecast is a combination: the mean of two Theta models, a damped trend and Holt-Winters."
    ),
    combination.LONG_CYCLE_MODEL: N_(
        "The forecast is a combination of exponential smoothing and long autoregressions."
    ),
    intermittent.MODEL: N_("The series is often zero or nearly so: the forecast is its recent rate per period."),
    "constant": N_("The series stands still, so the forecast is its value."),
}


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
    drivers: str | None = None,
    keep_outliers: bool = False,
    country: str | None = None,
) -> Report:
    """An automatic forecast with limits, and how eight methods did on the series' own past.

    The combination is used even when another method leads: a lead on five origins is often luck. `best` is the
    leader among the methods that have limits. Only the combination sets shocks aside and uses drivers, whose future
    values stand in rows below the last value. Shocks do not count in any method's error on the past.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        period: Seasons in a cycle. By default, taken from the dates or detected in the values.
        horizon: How many steps to forecast. By default, one cycle, or 6 if there is none.
        method: The method to use. By default, the combination, or the best if weights are given.
        weights: Weights for MASE, sMAPE, RMSE, bias, first-step error and worst error, separated by spaces.
        level: The confidence of the limits. By default, 0.95.
        drivers: Columns such as price or promotion, separated by commas. By default, none.
        keep_outliers: Fit spikes and dips as they are. By default, they are left out.
        country: The country whose holidays count, such as RU, US or DE-BY. By default, none.
    """
    data = source.dataset(column)
    named = driver_names(data, drivers, [])
    series = data.series(_target(data, column, named), period)
    if period is None and series.timeline:
        period = series.timeline.assumed_period
    values, names = as_series(series.values, minimum=3), [name for name in named if name != series.name]
    given = drivers_of(data, series, names) if names else None
    steps = (
        _usual_horizon(series, period, given.known_ahead if given else 0) if horizon is None else as_horizon(horizon)
    )
    days_off = country_days_off(source.notes, series, steps, country)
    context = Context(series.timeline, usable(data, given, steps) if given else None, keep_outliers, days_off=days_off)

    combined = auto_forecast(values, steps, period, level, context)
    history = combined.history
    assert history
    comparison = _compared(history, series, steps, period, weights, context)
    used: str = method or ("best" if weights else "combination")
    if used == "best":
        used = next((t.method for t in comparison.trials if not t.failure and t.method != "ssa"), "combination")
    fitted = combined if used == "combination" else METHODS[used](values, steps, period or history.cycles.period, level)
    _note_cycles(data, fitted, len(values) - history.launch, period, has_dates=series.timeline is not None)
    if fitted.left_out:
        data.warn(
            _(
                "This method was fitted to the last {count} values only.",
                count=len(values) - history.launch - fitted.left_out,
            )
        )
    trials = []
    if used == "combination":
        history_notes.note_history(source.notes, series, fitted, names, source.options.can_ask)
        if context.drivers is not None:
            trials = driver_effects.try_drivers(
                values, names, fitted, comparison.origins, comparison.ahead, period, context
            )
    else:
        if history.shocks or names:
            data.warn(_("This method fits shocks as they are, and uses no drivers. The combination allows for both."))
        if days_off:
            data.warn(_("This method takes no account of holidays. The combination does."))

    axis, total = TimeAxis(series, steps), total_over_horizon(fitted, level)
    findings = [
        *over_time.forecast_findings(series, axis, fitted.forecast, level),
        *([_total_finding(axis, total, level)] if steps > 1 else []),
        _method_finding(used, fitted),
        *method_comparison.method_findings(used, comparison),
        *map(driver_effects.driver_finding, trials),
    ]
    past = method_comparison.past_forecasts(used, comparison, len(values))
    plots = [Plot(_("Forecasts made on the past"), past, "other"), _shock_marks(series, history)]
    blocks, long_forecast = over_time.forecast_blocks(series, axis, fitted.forecast, level, others=plots)
    blocks += [driver_effects.driver_table(trials)] if trials else []
    pages = [conclusion_page(findings, *blocks), *long_forecast]
    if comparison.trials:
        pages.append(Page(_("Methods"), method_comparison.comparison_blocks(used, comparison)))
    if history.shocks:
        pages.append(Page(_("Shocks"), [history_notes.shock_table(axis, series, history)]))
    results = {
        "column": series.name,
        "period": fitted.period,
        "method": used,
        "model": fitted.model,
        **over_time.forecast_results(axis, fitted.forecast, level),
        "methods": method_comparison.comparison_results(comparison),
        "total": dict(zip(("forecast", "lower", "upper"), np.ravel(list(vars(total).values())), strict=True)),
        "check": fitted.check or None,
        "shocks": history_notes.shock_results(axis, series, history),
        "drivers": driver_effects.driver_results(trials),
    }
    return Report(_("Forecast of {name}", name=series.name), pages, results, found={"period": fitted.period})


def _target(data: Dataset, column: str | None, drivers: list[str]) -> str:
    others = [name for name in data.targets if name not in drivers]
    if column or not drivers or not others:
        return data.target(column)
    return others[0] if len(others) == 1 else data.first_of(others, "column")


def _usual_horizon(series: TimeSeries, period: int | None, known_ahead: int) -> int:
    """A cycle, but no farther than the drivers are known."""
    cycle = period or find_cycles(series.values, None, series.timeline).period
    steps = cycle if 1 < cycle <= len(series.values) // 2 else _HORIZON
    return min(steps, known_ahead or steps)


def _compared(
    history: History, series: TimeSeries, steps: int, period: int | None, weights: str | None, context: Context
) -> Comparison:
    importance = [read_scalar(part, "weights") for part in _parts(weights)] if weights else None
    if len(series.values) < _FEWEST_TO_COMPARE:
        return Comparison([], [], 0, history.cycles.period)
    return compare(series.values, steps, period, importance, context, history.is_ordinary)


def _parts(text: str) -> list[str]:
    parts = [part.strip(",") for part in text.replace(";", " ").split()]
    return parts if len(parts) > 1 else text.split(",")


def _note_cycles(data: Dataset, fitted: Fitted, count: int, period: int | None, has_dates: bool) -> None:
    """Say which cycles were fitted to so many values. `period` is the one that was given, or that the dates have."""
    is_short, weighs_evidence = count < 2 * (period or 0), bool(fitted.shares)
    if period and period > 1 and is_short and weighs_evidence:
        data.note(_("The period is {period}.", period=period))
        if not has_lone_cycle(count, period):
            data.note(_("With fewer than two full cycles, the season counts only as far as the evidence for it goes."))
    elif fitted.period > 1:
        data.note(_("The period is {period}.", period=fitted.period))
    elif is_short:
        data.note(_("No season was fitted, as there are fewer than two full cycles."))
    else:
        data.note(_("No season was fitted."))
    if period is None and not has_dates:
        _note_assumed_period(data, fitted, count)
    if fitted.effects and fitted.effects.year:
        data.note(_("The yearly cycle was fitted too."))
    given = len(fitted.history.drivers) + fitted.history.country_rows if fitted.history else 0
    if fitted.history and fitted.effects and fitted.effects.per_unit[given:].any():
        data.note(_("Some days or weeks stand out in every month or year, and are forecast to do so again."))


def _note_assumed_period(data: Dataset, fitted: Fitted, count: int) -> None:
    if fitted.period > 1:
        text = _(
            "There are no dates and no period was given, so a cycle of {period} steps was assumed from the values. "
            "If that is wrong, give the period.",
            period=fitted.period,
        )
    else:
        text = _(
            "There are no dates and no period was given. The values show no clear season, so none was assumed. "
            "If they have one, give the period: 12 for months, 4 for quarters, 7 for days."
        )
    # A short series can hide its season.
    (data.warn if count <= MOST_VALUES_TO_GUESS else data.note)(text)


def _method_finding(used: str, fitted: Fitted) -> Finding:
    if used != "combination":
        return Finding(_("The method used: {method}.", method=plain_words(used)))
    if fitted.model in _COMBINATIONS:
        return Finding(_(_COMBINATIONS[fitted.model]))
    return Finding(_("The method used: {method}.", method=plain_words(fitted.model)), warning=True)


def _total_finding(axis: TimeAxis, total: Forecast, level: float) -> Finding:
    assert total.lower is not None and total.upper is not None
    text = _(
        "The total from {first} to {last} is {value}; with {level} confidence, between {lower} and {upper}.",
        first=axis.name(axis.count),
        last=axis.name(axis.count + axis.horizon - 1),
        value=float(total.mean[0]),
        level=over_time.level_text(level),
        lower=float(total.lower[0]),
        upper=float(total.upper[0]),
    )
    return Finding(text)


def _shock_marks(series: TimeSeries, history: History) -> Plot:
    marked = np.full(len(series.values), np.nan)
    for shock in history.shocks:
        marked[shock.start : shock.stop] = series.values[shock.start : shock.stop]
    return Plot(_("Shocks"), marked, "marks")
