"""The load report: the next day's load, and a replay of past days."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from xlforecast import limits
from xlforecast.cells.dates import read_moments
from xlforecast.errors import Refusal
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.drivers import driver_names, parts_and_totals
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, listed, percent
from xlforecast.methods import scores
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.load import FEWEST_DAYS, load_forecast, load_history, replay
from xlforecast.reports.kinds import time_parts
from xlforecast.reports.kinds.load_hours import WholeDays, at_steps
from xlforecast.reports.kinds.time_parts import TimeAxis
from xlforecast.reports.model import PERCENT, Block, Chart, Column, Finding, Page, Plot, Report, Table, conclusion_page
from xlforecast.reports.registry import report_kind

_HOLIDAY = re.compile("holiday|праздн|выходн", re.IGNORECASE)
_FORECAST_WORD = re.compile(r"[\W_]*(?:forecast|pred(?:icted)?|прогноз)[\W_]*", re.IGNORECASE)
_LOAD = re.compile(r"load|demand|consumption|нагрузк|потреблени", re.IGNORECASE)
_REPLAY_DAYS = 28


@report_kind("load", N_("Load forecast"), icon="DateAndTimeInsert", demo="synthetic_load")
def load(
    source: Source,
    /,
    column: str | None = None,
    drivers: str | None = None,
    holidays: str | None = None,
    horizon: int | None = None,
    replay_days: int | None = None,
    level: float = 0.95,
) -> Report:
    """A forecast of hourly load, with a replay of past days that shows how often it is within 2% and 5%.

    It reads timestamps, the load, and any drivers and holiday flags. Rows below the last load give the drivers'
    forecasts. Of two columns such as `temperature` and `temperature_forecast`, only the forecast is used, since only
    it was known a day ahead.

    Args:
        column: The load's column, by name, letter or number. By default, one named so, or the first of numbers.
        drivers: The drivers' columns, separated by commas, or "none". By default, all the others but its parts or total.
        holidays: A column of holiday flags, or dates separated by commas. By default, a column named so.
        horizon: How many steps to forecast. By default, one day.
        replay_days: How many past days to replay. By default, up to 28.
        level: The confidence of the limits. By default, 0.95.
    """
    data = source.dataset(column)
    called_load = [name for name in data.targets if _LOAD.search(name)]
    target = data.target(column or (called_load[0] if len(called_load) == 1 else None))
    flags = (
        holidays
        if holidays in data.table.names
        else next((name for name in data.numeric if _HOLIDAY.search(name)), None)
    )
    names = _drivers(data, drivers, [target, flags])
    series, past, ahead = data.series_with_factors(target, names) if names else (data.series(target), None, None)
    if series.timeline is None:
        raise Refusal(_("No timestamps were found. Add a column with the date and time of each value."))
    table = None if past is None or ahead is None else np.vstack([past, ahead])
    clock, count = WholeDays(series.timeline), len(series.values)
    history = load_history(
        series.timeline.moments[0],
        series.timeline.seconds,
        clock.filled(series.values),
        None if table is None else clock.filled(table),
        _holidays(data, flags, holidays),
    )
    steps = (
        clock.steps_in_a_day()
        if horizon is None
        else as_whole(horizon, "horizon", 1, limits.LOAD_DAYS * history.per_day)
    )
    unknown = table is not None and len(table) < count + steps
    later = clock.positions(count + steps)[count:] - len(history.values)
    without_unknown = replace(history, drivers=np.empty((0, 0))) if unknown else history
    forecast = at_steps(load_forecast(without_unknown, int(later[-1]) + 1, level), later)
    axis = TimeAxis(series, len(forecast.mean))

    peak = int(forecast.mean.argmax())
    findings = [
        Finding(
            _(
                "The load peaks at {peak} at {when}, and averages {mean}.",
                peak=float(forecast.mean[peak]),
                when=axis.name(axis.count + peak),
                mean=float(forecast.mean.mean()),
            )
        )
    ]
    results = {"column": target, "drivers": names, **time_parts.forecast_results(axis, forecast, level)}
    blocks, pages = time_parts.forecast_blocks(series, axis, forecast, level)
    days = (
        min(_REPLAY_DAYS, (len(history.values) // history.per_day - FEWEST_DAYS + 1) // 2)
        if replay_days is None
        else replay_days
    )
    if days:
        earlier = clock.positions(count) - len(history.values) + days * history.per_day
        earlier = earlier[earlier >= 0]
        replayed = at_steps(replay(history, days, level), earlier)
        positions = earlier + len(history.values) - days * history.per_day
        found = _replay_scores(history.values, positions, replayed, history.per_day) | {"days": days}
        results["replay"] = found
        findings += _replay_findings(found, names, level)
        actual = series.values[-len(replayed.mean) :]
        pages += [
            Page(_("Replay"), _replay_blocks(series, axis, replayed.mean, earlier // history.per_day)),
            Page(_("Residuals"), [time_parts.residual_table(axis, actual, replayed.mean)]),
        ]
    if unknown:
        text = _(
            "The drivers are not given for the steps ahead, so this forecast is made without them, and is less exact "
            "than the replay. Add their forecasts below the last load."
        )
        findings.append(Finding(text, warning=True))
    return Report(_("Load forecast: {name}", name=target), [conclusion_page(findings, *blocks), *pages], results)


def _drivers(data: Dataset, wanted: str | None, taken: list[str | None]) -> list[str]:
    if wanted:
        return driver_names(data, wanted, taken)
    names = [name for name in data.measured if name not in taken]
    if related := parts_and_totals(data, taken[0] or "", names):
        data.note(
            _("Not used as drivers, since a total and its parts give one another away: {names}.", names=listed(related))
        )
        names = [name for name in names if name not in related]
    forecast_of = {_FORECAST_WORD.sub("", name).casefold() for name in names if _FORECAST_WORD.search(name)}
    if measured_later := [name for name in names if name.casefold() in forecast_of]:
        data.note(
            _(
                "Left out in favour of their forecasts, which were known a day ahead: {names}.",
                names=listed(measured_later),
            )
        )
    return [name for name in names if name not in measured_later]


def _holidays(data: Dataset, flags: str | None, given: str | None) -> set[date]:
    days = set()
    if given and given != flags:
        days = {
            moment.date()
            for moment in read_moments([part.strip() for part in re.split("[,;]", given)], "holidays")
            if moment
        }
    if flags and data.dates:
        data.note(_('Holidays were taken from "{name}".', name=flags))
        days |= {
            moment.date()
            for moment, flag in zip(data.dates.moments, data.numbers(flags), strict=True)
            if moment and flag > 0
        }
    return days


def _replay_scores(values: Floats, positions: np.ndarray, replayed: Forecast, per_day: int) -> dict[str, float]:
    """The naive forecast is the better of yesterday's load and last week's."""
    actual = values[positions]
    repeats = {days: scores.accuracy(actual, values[positions - days * per_day]) for days in (1, 7)}
    days_back = min(repeats, key=lambda days: repeats[days]["mae"])
    inside = (np.asarray(replayed.lower) <= actual) & (actual <= np.asarray(replayed.upper))
    return scores.accuracy(actual, replayed.mean) | {
        "naive_mape": repeats[days_back]["mape"],
        "naive_mae": repeats[days_back]["mae"],
        "naive_days_back": days_back,
        "coverage": float(inside.mean()),
    }


def _replay_findings(found: dict[str, float], drivers: list[str], level: float) -> list[Finding]:
    def error(prefix: str) -> str:
        return amount(found[prefix + "mae"]) if np.isnan(found["mape"]) else percent(found[prefix + "mape"] / 100, 2)

    findings = [
        Finding(
            _(
                "Past days replayed, a day ahead: {days}. The mean error was {error}, against {naive} for {rule}.",
                days=found["days"],
                error=error(""),
                naive=error("naive_"),
                rule=_("repeating the day before")
                if found["naive_days_back"] == 1
                else _("repeating the same day of last week"),
            ),
            warning=found["mae"] > found["naive_mae"],
        ),
        Finding(
            _(
                "{two} of hours were within ±2%, {five} within ±5%, and {inside} inside the {level} limits.",
                two=percent(found["within_2_percent"]),
                five=percent(found["within_5_percent"]),
                inside=percent(found["coverage"]),
                level=time_parts.level_text(level),
            )
        ),
    ]
    if drivers:
        findings.append(
            Finding(
                _(
                    "The replay takes these as known a day ahead: {names}. "
                    "If they were measured later, it flatters the model.",
                    names=listed(drivers),
                )
            )
        )
    return findings


def _replay_blocks(series: TimeSeries, axis: TimeAxis, replayed: Floats, days: np.ndarray) -> list[Block]:
    """`days` numbers the day of each replayed step."""
    actual, week = series.values[-len(replayed) :], int((days > days[-1] - 7).sum())
    plots = [Plot(_("Actual"), actual[-week:]), Plot(_("Forecast"), replayed[-week:], "forecast")]
    firsts = np.unique(days, return_index=True)[1]
    starts = (axis.count - len(replayed) + firsts).tolist()
    daily = [
        scores.accuracy(*day) for day in zip(np.split(actual, firsts[1:]), np.split(replayed, firsts[1:]), strict=True)
    ]
    columns = [
        axis.column(starts),
        Column(_("Mean error, %"), [day["mape"] for day in daily], "0.00"),
        Column(_("Within ±2%"), [day["within_2_percent"] for day in daily], PERCENT),
        Column(_("Within ±5%"), [day["within_5_percent"] for day in daily], PERCENT),
    ]
    chart = Chart(
        _("The last days of the replay"), axis.column(range(axis.count - week, axis.count)), plots, y_title=series.name
    )
    return [chart, Table(_("Day by day"), columns)]
