"""The load report: the next day's load, and a replay of past days."""

import re
from itertools import groupby

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.notes import first_few
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _
from xlforecast.methods.checks import as_whole
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.load import (
    LoadForecast,
    LoadHistory,
    forecast_load,
    load_history,
    most_replay_days,
    replay_by_day,
)
from xlforecast.reports.model import Block, Finding, Page, Report, Table, conclusion_page
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections import load_inputs, over_time
from xlforecast.reports.sections.country_holidays import country_days_off
from xlforecast.reports.sections.load_hours import WholeDays
from xlforecast.reports.sections.load_replay import ScoredReplay, peaks_of
from xlforecast.reports.sections.over_time import TimeAxis

_LOAD = re.compile(r"load|demand|consumption|нагрузк|потреблени", re.IGNORECASE)
_PLAIN_NAMES = ("load", "нагрузка")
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
    next_day: bool | None = None,
    country: str | None = None,
) -> Report:
    """A forecast of hourly load, with a replay of past days that shows how often it is within 2% and 5%.

    It reads timestamps, the load, and any drivers and holiday flags. Rows below the last load give the drivers'
    forecasts. Of two columns such as `temperature` and `temperature_forecast`, the first is used for the past and the
    second for the days forecast, in the replay too. Outages and zero readings are set aside, and named.

    Args:
        column: The load's column, by name, letter or number. By default, one named so, or the first of numbers.
        drivers: The drivers' columns, separated by commas, or "none". By default, all others but its parts or total.
        holidays: A column of holiday flags, or dates separated by commas. By default, a column named so.
        horizon: How many steps to forecast. By default, one day.
        replay_days: How many past days to replay. By default, up to 28.
        level: The confidence of the limits. By default, 0.95.
        next_day: Forecast to the end of the next calendar day, and report that day's hours, energy and peak.
        country: The country whose holidays count, such as RU, US or DE-BY. By default, none.
    """
    data = source.dataset(column)
    called_load = [name for name in data.targets if _LOAD.search(name)]
    series = data.series(data.target(column or (called_load[0] if len(called_load) == 1 else None)))
    if series.timeline is None:
        raise Refusal(_("No timestamps were found. Add a column with the date and time of each value."))
    start, step = series.timeline.moments[0], series.timeline.seconds
    clock, count = WholeDays(series.timeline), len(series.values)
    unbroken = clock.filled(series)
    bare = load_history(start, step, unbroken.values)
    if not series.timeline.opening_hours:
        _check_next_day(data, bare, next_day, horizon)
    elif next_day:
        raise Refusal(_("The next calendar day needs a load for every hour. For opening hours, give a horizon."))
    lead = bare.steps_left_today if next_day else 0
    steps = lead + clock.steps_in_a_day() if horizon is None else horizon
    steps = as_whole(steps, "horizon", 1, limits.LOAD_DAYS * bare.per_day)
    recorded, ahead = np.split(clock.positions(count + steps), [count])
    ahead -= len(unbroken.values)

    given = load_inputs.read_drivers(data, series, drivers, [series.name, load_inputs.flag_column(data, holidays)])
    days_off = country_days_off(source.notes, series, steps, country) | load_inputs.listed_days_off(data, holidays)
    foretold, measured = (clock.spread(given.foretold), clock.spread(given.measured)) if given else (None, None)
    history = load_history(start, step, unbroken.values, foretold, days_off, measured)
    lacks_drivers = given is not None and len(given.foretold) < count + steps
    found = forecast_load(history.without_drivers() if lacks_drivers else history, int(ahead[-1]) + 1, level)
    forecast = found.forecast.mapped(lambda part: part[ahead])
    axis, unbroken_axis = TimeAxis(series, steps), TimeAxis(unbroken)
    _warn_of_outages(data, unbroken_axis, np.intersect1d(found.set_aside, recorded))

    results: dict[str, object] = {"column": series.name, "drivers": given.names if given else []}
    results |= over_time.forecast_results(axis, forecast, level)
    if next_day:
        findings, blocks, results["next_day"] = _next_day(data, series, axis, found, lead, level)
        are_given = bool(country or holidays or load_inputs.flag_column(data, holidays))
        findings += _holiday_findings(axis, days_off if are_given else None)
        pages = [Page(_("Forecast"), [over_time.forecast_table(axis, forecast, level)])] if lead else []
    else:
        findings = [_peak_finding(axis, forecast)]
        blocks, pages = over_time.forecast_blocks(series, axis, forecast, level)
    days = min(_REPLAY_DAYS, (most_replay_days(history, lead) + 1) // 2) if replay_days is None else replay_days
    if days:
        unscored = np.union1d(found.gross_outages, np.setdiff1d(np.arange(len(unbroken.values)), recorded))
        scored = ScoredReplay(history, replay_by_day(history, days, level, lead), unscored)
        results["replay"] = scored.results
        findings += scored.findings(unbroken_axis, given.in_hindsight if given else [], level)
        is_open = np.isin(scored.replay.steps, recorded)
        replayed = np.searchsorted(recorded, scored.replay.steps[is_open])
        residuals = over_time.residual_table(
            axis, series.values[replayed], scored.replay.forecast.mean[is_open], int(replayed[-1]) + 1
        )
        pages += [Page(_("Replay"), scored.blocks(unbroken_axis, series.name)), Page(_("Residuals"), [residuals])]
    if lacks_drivers:
        text = _(
            "The drivers are not given for the steps ahead, so this forecast is made without them, and is less exact "
            "than the replay. Add their forecasts below the last load."
        )
        findings.append(Finding(text, warning=True))
    # A column that is called just "load" adds nothing to the title.
    title = (
        _("Load forecast") if series.name.casefold() in _PLAIN_NAMES else _("Load forecast: {name}", name=series.name)
    )
    pages = [conclusion_page(findings, *blocks), *pages]
    return Report(title, pages, results, found={"horizon": steps} if horizon is None else {})


def _check_next_day(data: Dataset, history: LoadHistory, next_day: bool | None, horizon: int | None) -> None:
    """Refuse two different horizons, and offer the next calendar day if the data end within a day."""
    if next_day and horizon not in (None, history.steps_left_today + history.per_day):
        raise Refusal(_("horizon: the next calendar day sets the horizon by itself. Leave the horizon empty."))
    if next_day is None and horizon is None and history.steps_left_today:
        if data.options.can_ask:
            raise Unanswered(_("The data end within a day. What is to be forecast?"), "next_day", ["yes", "no"])
        data.note(_("The data end within a day. For the hours of the next calendar day, add --next-day."))


def _holiday_findings(axis: TimeAxis, days_off: DaysOff | None) -> list[Finding]:
    """Say so if the last day of the forecast may be a holiday, or is one, whose effect cannot be estimated."""
    if days_off is None:
        text = _(
            "No holidays were given, so the day is forecast as an ordinary one. To allow for them, name the country."
        )
        return [Finding(text)]
    first, today, day = (axis.moments[step].date() for step in (0, axis.count - 1, -1))
    if day not in days_off.holidays or any(first <= holiday < today for holiday in days_off.holidays):
        return []
    text = _(
        "The day is a holiday, and the history has none to learn from, so the load may fall far outside the limits. "
        "Add a longer history, of over a year if you can."
    )
    return [Finding(text, warning=True)]


def _warn_of_outages(data: Dataset, axis: TimeAxis, steps: np.ndarray) -> None:
    runs = [
        [step for _place, step in run]
        for _key, run in groupby(enumerate(steps.tolist()), lambda pair: pair[1] - pair[0])
    ]

    def described(run: list[int]) -> str:
        first, last = axis.name(run[0]), axis.name(run[-1])
        return first if len(run) == 1 else _("{first} to {last}", first=first, last=last)

    if runs:
        text = _(
            "These readings look like outages or faults of the meter, and are not carried into the forecast: {places}.",
            places=first_few(runs[::-1], described),
        )
        data.warn(text)


def _peak_finding(axis: TimeAxis, forecast: Forecast) -> Finding:
    peak = int(forecast.mean.argmax())
    text = _(
        "The load peaks at {peak} at {when}, and averages {mean}.",
        peak=float(forecast.mean[peak]),
        when=axis.name(axis.count + peak),
        mean=float(forecast.mean.mean()),
    )
    return Finding(text)


def _next_day(
    data: Dataset, series: TimeSeries, axis: TimeAxis, found: LoadForecast, lead: int, level: float
) -> tuple[list[Finding], list[Block], dict[str, object]]:
    """Describe the last calendar day of the forecast: in words, as blocks, and for JSON."""
    hours_in_step = 24 / (axis.horizon - lead)
    ahead = lead + load_inputs.steps_on_the_clock(data, series, axis.moments[axis.count + lead :])
    day, steps = found.forecast.mapped(lambda part: part[ahead]), (axis.count + ahead).tolist()
    energy = _figures(found.sum_over(ahead).mapped(lambda part: part * hours_in_step))
    peak, date = _figures(peaks_of(day)), axis.moments[steps[0]].date()
    peak_moment = axis.moments[steps[int(day.mean.argmax())]]
    named = {"date": date.strftime(_("%Y-%m-%d")), "level": over_time.level_text(level)}
    findings = [
        Finding(
            _(
                "The energy on {date} is {forecast}, in the load's units times hours; with {level} confidence, between "
                "{lower} and {upper}.",
                **named,
                **energy,
            )
        ),
        Finding(
            _(
                "The peak on {date} is {forecast}, at {time}; with {level} confidence, between {lower} and {upper}.",
                time=f"{peak_moment:%H:%M}",
                **named,
                **peak,
            )
        ),
    ]
    if (hours := round(len(steps) * hours_in_step)) != 24:
        text = _("The clocks change on {date}, so its table and its energy cover {hours} hours.", hours=hours, **named)
        findings.append(Finding(text, warning=True))
    limits = over_time.forecast_table(axis, day, level).columns[1:]
    table = Table(_("The load on {date}", **named), [axis.column(steps), *limits])
    results: dict[str, object] = {
        "date": date.isoformat(),
        "dates": [axis.moments[step] for step in steps],
        "forecast": day.mean,
        "lower": day.lower,
        "upper": day.upper,
        "energy": energy,
        "peak": peak | {"time": peak_moment},
    }
    return findings, [table, over_time.forecast_chart(series, axis, found.forecast, level)], results


def _figures(single: Forecast) -> dict[str, float]:
    return {
        name: float(part[0]) for name, part in zip(("forecast", "lower", "upper"), vars(single).values(), strict=True)
    }
