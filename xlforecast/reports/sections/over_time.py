"""The parts that every report on a time series shares: its time axis, its forecast table and chart."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from xlforecast.files.series.dataset import TimeSeries
from xlforecast.files.series.placement import moment_text
from xlforecast.i18n import _, percent
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.timeline import DAY, HOUR, WEEK, Timeline
from xlforecast.reports.model import PERCENT, WHOLE, Block, Chart, Column, Finding, Page, Plot, Table

# A chart shows at most this many points of a series.
CHART_POINTS = 1500
# A forecast of more rows than this gets a page of its own.
ROWS_ON_FIRST_PAGE = 40


class TimeAxis:
    """Labels for the steps of a series and of its forecast, counted from 0."""

    def __init__(self, series: TimeSeries, horizon: int = 0) -> None:
        self.timeline: Timeline | None = series.timeline
        self.count, self.horizon, self.lead = len(series.values), horizon, series.lead
        self.moments = self.timeline.moments + self.timeline.following(horizon) if self.timeline else []

    @property
    def past(self) -> Column:
        return self.column(range(self.count))

    @property
    def future(self) -> Column:
        return self.column(range(self.count, self.count + self.horizon))

    def column(self, steps: Sequence[int]) -> Column:
        if self.timeline is None:
            return Column("t", [step + 1 for step in steps], WHOLE)
        months = self.timeline.step if self.timeline.unit == "month" else 0
        if months == 3:
            return Column(_("Quarter"), [self.name(step) for step in steps])
        if self.timeline.fiscal_mark:
            return Column(_("Year"), [self.name(step) for step in steps])
        if months and months % 12 == 0:
            return Column(_("Year"), [self.moments[step].year for step in steps], WHOLE)
        shown = _("mmm yyyy") if months else _("yyyy-mm-dd") + (" hh:mm" if self.timeline.seconds < DAY else "")
        return Column(_("Month") if months else _("Date"), [self.moments[step] for step in steps], shown)

    def name(self, step: int) -> str:
        if self.timeline is None:
            return f"t = {step + 1}"
        moment = self.moments[step]
        if self.timeline.unit != "month":
            return moment_text(moment)
        if mark := self.timeline.fiscal_mark:
            return f"{moment.year}{mark}{(moment.year + 1) % 100:02}"
        if self.timeline.step == 3:
            return f"{quarter_name(moment)} {moment.year}"
        return str(moment.year) if self.timeline.step % 12 == 0 else f"{month_name(moment)} {moment.year}"

    @property
    def each_step(self) -> str:
        """The words for one step, such as "a month" in "it rises by 5 a month"."""
        timeline = self.timeline
        if timeline and timeline.unit == "month":
            return {1: _("a month"), 3: _("a quarter"), 12: _("a year")}.get(timeline.step) or _("a step")
        words = {HOUR: _("an hour"), DAY: _("a day"), WEEK: _("a week")}
        return (timeline and words.get(int(timeline.seconds))) or _("a step")

    def season_names(self, period: int) -> list[str]:
        """Return a name for each season, starting with the first record's."""
        timeline = self.timeline
        if timeline and period == timeline.period:
            first = [self.moments[(season - self.lead) % period] for season in range(period)]
            if timeline.unit == "month":
                return [quarter_name(moment) if timeline.step == 3 else month_name(moment) for moment in first]
            if timeline.seconds == DAY:
                return [_("Mon Tue Wed Thu Fri Sat Sun").split()[moment.weekday()] for moment in first]
            if timeline.seconds < DAY:
                return [f"{moment:%H:%M}" for moment in first]
        return [_("season {number}", number=number + 1) for number in range(period)]


def month_name(moment: datetime) -> str:
    names = _("January February March April May June July August September October November December")
    return names.split()[moment.month - 1]


def quarter_name(moment: datetime) -> str:
    return _("Q{number}", number=(moment.month + 2) // 3)


def forecast_chart(
    series: TimeSeries,
    axis: TimeAxis,
    forecast: Forecast,
    level: float,
    fitted: Floats | None = None,
    others: Sequence[Plot] = (),
) -> Chart:
    """Chart the recent past and the forecast. A long past is cut short, so that the forecast can be seen.

    `others` have a value for each of the series'.
    """
    ahead = min(axis.horizon, CHART_POINTS // 2)
    back = min(axis.count, CHART_POINTS - ahead, max(120, 6 * ahead))

    def past(values: Floats) -> Floats:
        return np.concatenate([values[-back:], np.full(ahead, np.nan)])

    def future(values: Floats) -> Floats:
        return np.concatenate([np.full(back - 1, np.nan), series.values[-1:], values[:ahead]])

    plots = [Plot(_("Actual"), past(series.values))]
    if fitted is not None:
        plots.append(Plot(_("Model"), past(fitted), "model"))
    plots.append(Plot(_("Forecast"), future(forecast.mean), "forecast"))
    if forecast.lower is not None and forecast.upper is not None:
        plots.append(Plot(_("{level} limits", level=level_text(level)), future(forecast.lower), "limit"))
        plots.append(Plot(_("Upper limit"), future(forecast.upper), "limit"))
    shown = (replace(plot, values=past(np.asarray(plot.values))) for plot in others)
    plots += [plot for plot in shown if not np.isnan(plot.values).all()]
    steps = range(axis.count - back, axis.count + ahead)
    return Chart(_("Forecast of {name}", name=series.name), axis.column(steps), plots, y_title=series.name)


def level_text(level: float) -> str:
    return percent(level, 0 if round(level * 100, 6).is_integer() else 1)


def forecast_table(axis: TimeAxis, forecast: Forecast, level: float) -> Table:
    columns = [axis.future, Column(_("Forecast"), forecast.mean)]
    if forecast.lower is not None and forecast.upper is not None:
        columns.append(Column(_("Lower {level}", level=level_text(level)), forecast.lower))
        columns.append(Column(_("Upper {level}", level=level_text(level)), forecast.upper))
    return Table(_("Forecast"), columns)


def forecast_blocks(
    series: TimeSeries,
    axis: TimeAxis,
    forecast: Forecast,
    level: float,
    fitted: Floats | None = None,
    others: Sequence[Plot] = (),
) -> tuple[list[Block], list[Page]]:
    """Return the chart and the table for the first page, and a page for the whole table if it is long."""
    chart, table = forecast_chart(series, axis, forecast, level, fitted, others), forecast_table(axis, forecast, level)
    if table.height <= ROWS_ON_FIRST_PAGE:
        return [chart, table], []
    start = [Column(column.title, column.values[:12], column.number_format) for column in table.columns]
    return [chart, Table(_("Forecast: the first steps"), start)], [Page(_("Forecast"), [table])]


def forecast_findings(series: TimeSeries, axis: TimeAxis, forecast: Forecast, level: float) -> list[Finding]:
    assert forecast.lower is not None and forecast.upper is not None
    findings = [
        Finding(
            _(
                "The forecast for {when} is {value}; with {level} confidence, between {lower} and {upper}.",
                when=axis.name(axis.count + step),
                value=float(forecast.mean[step]),
                level=level_text(level),
                lower=float(forecast.lower[step]),
                upper=float(forecast.upper[step]),
            )
        )
        for step in sorted({0, axis.horizon - 1})
    ]
    if series.values.min() >= 0 and forecast.mean.min() < 0:
        when = axis.name(axis.count + int(np.argmax(forecast.mean < 0)))
        text = _(
            "The forecast falls below zero at {when}, as the data never did. Do not rely on it that far.", when=when
        )
        findings.append(Finding(text, warning=True))
    return findings


def forecast_results(axis: TimeAxis, forecast: Forecast, level: float) -> dict[str, object]:
    return {
        "horizon": axis.horizon,
        "level": level,
        "dates": axis.moments[axis.count :] or None,
        "forecast": forecast.mean,
        "lower": forecast.lower,
        "upper": forecast.upper,
    }


def residual_chart(axis: TimeAxis, errors: Floats) -> Chart:
    shown = min(len(errors), CHART_POINTS)
    title = _("Residuals") if shown == len(errors) else _("The last {count} residuals", count=shown)
    steps = range(axis.count - shown, axis.count)
    return Chart(
        title, axis.column(steps), [Plot(_("Residual"), errors[-shown:])], "column" if shown <= 150 else "line"
    )


def residual_table(axis: TimeAxis, actual: Floats, fitted: Floats, stop: int | None = None) -> Table:
    """Tabulate the residuals of the fitted steps, which end before `stop` or else with the series."""
    stop = stop or axis.count
    return Table(
        _("Residuals"),
        [
            axis.column(range(stop - len(actual), stop)),
            Column(_("Actual"), actual),
            Column(_("Model"), fitted),
            Column(_("Residual"), actual - fitted),
            Column(_("Residual, %"), (actual - fitted) / np.abs(actual), PERCENT),
        ],
        printed_whole=False,
    )
