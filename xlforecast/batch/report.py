"""A batch as a report, for the button. It runs in the button's own process."""

from collections import Counter

import numpy as np

from xlforecast import limits
from xlforecast.batch import running
from xlforecast.batch.failures import SHARED_OPTIONS, ask_if_many_wait
from xlforecast.batch.forecasting import Outcome, Settings
from xlforecast.batch.one_series import Job
from xlforecast.batch.splitting import read_records, split
from xlforecast.errors import Refusal
from xlforecast.files.notes import Notes
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, current_language
from xlforecast.methods.checks import as_share, as_whole
from xlforecast.reports.model import WHOLE, Block, Column, Finding, Report, Table, conclusion_page
from xlforecast.reports.registry import ReportKind
from xlforecast.reports.sections.over_time import level_text

_HORIZON, _SERIES_SAMPLED = 6, 5


def batch(
    source: Source,
    /,
    series: str | None = None,
    column: str | None = None,
    period: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    drivers: str | None = None,
    keep_outliers: bool = False,
    country: str | None = None,
) -> Report:
    """Forecast every series of a long or wide table, or of a list of orders.

    Args:
        series: The columns that name the series, separated by commas.
        column: The column of values in a long table, or the columns to forecast in a wide one.
        period: Seasons in a cycle. By default, taken from the dates or detected in the values.
        horizon: How many steps to forecast. By default, one cycle, or 6 if there is none.
        level: The confidence of the limits. By default, 0.95.
        drivers: Columns such as price or promotion, separated by commas. By default, none.
        keep_outliers: Fit spikes and dips as they are. By default, they are left out.
        country: The country whose holidays count, such as RU, US or DE-BY. By default, none.
    """
    jobs, reading = split(read_records(source, column), series, column, drivers)
    period = None if period is None else as_whole(period, "period", 1)
    wanted = _usual_horizon(jobs, reading, period) if horizon is None else horizon
    steps = as_whole(wanted, "horizon", 1, min(limits.HORIZON, limits.SHEET_ROWS // (2 * len(jobs) + 1)))
    settings = Settings(steps, period, as_share(level), reading, current_language(), keep_outliers, country)
    outcomes = running.run(jobs, settings, workers=1)
    ask_if_many_wait([(one.name, one.question) for one in outcomes], source.options)
    done = [outcome for outcome in outcomes if not outcome.failure]
    if not done:
        raise Refusal(f"{outcomes[0].name}: {outcomes[0].failure}" if outcomes else _("The table has no series."))
    remarks = [(one.name, text) for one in outcomes for text in filter(None, (one.failure, *one.warnings))]
    blocks: list[Block] = [_series_table(done), _forecast_table(done, level)]
    if remarks:
        # A series' advice may name these settings, so the sheet must have them.
        source.notes.offered |= {option: [] for option in SHARED_OPTIONS}
        names, texts = zip(*remarks, strict=True)
        blocks.insert(1, Table(_("Failures and warnings"), [Column(_("Series"), names), Column(_("Reason"), texts)]))
    failed = len(outcomes) - len(done)
    findings = [
        Finding(_("Series forecast: {done}. Failed: {failed}.", done=len(done), failed=failed), bool(failed)),
        Finding(
            _(
                "On the past, the error was below the naive forecast's for {better} of {count} series.",
                better=sum((one.past_error or 0) < (one.naive_error or 0) for one in done),
                count=sum(one.past_error is not None for one in done),
            )
        ),
    ]
    return Report(_("Many series"), [conclusion_page(findings, *blocks)], {"horizon": steps})


def _usual_horizon(jobs: list[Job], reading: ReadOptions, period: int | None) -> int:
    cycles: Counter[int] = Counter()
    for job in jobs[:_SERIES_SAMPLED]:
        try:
            timeline = job.series(reading, period, Notes()).timeline
        except Refusal:
            continue
        cycles[period or (timeline and timeline.period) or 1] += 1
    return next((cycle for cycle, _count in cycles.most_common(1) if cycle > 1), _HORIZON)


def _series_table(done: list[Outcome]) -> Table:
    # The forecast of a series that has ended is for other dates, and must not be added to the rest.
    totals = [np.nan if one.has_ended or one.figures is None else float(one.figures[:, 0].sum()) for one in done]
    columns = [
        Column(_("Series"), [one.name for one in done]),
        Column(_("Total forecast"), totals),
        Column(_("Error on the past"), np.array([one.past_error for one in done], float)),
        Column(_("The naive forecast's error"), np.array([one.naive_error for one in done], float)),
    ]
    return Table(_("Series"), columns)


def _forecast_table(done: list[Outcome], level: float) -> Table:
    figures = np.vstack([one.figures for one in done if one.figures is not None])
    steps = range(len(figures) // len(done))
    dates = [one.dates[step] if one.dates else None for one in done for step in steps]
    clock = " hh:mm" * any(date and (date.hour or date.minute) for date in dates)
    columns = [
        Column(_("Series"), [one.name for one in done for _step in steps]),
        Column(_("Date"), dates, _("yyyy-mm-dd") + clock)
        if any(dates)
        else Column(_("Step"), [step + 1 for step in steps] * len(done), WHOLE),
        Column(_("Forecast"), figures[:, 0]),
        Column(_("Lower {level}", level=level_text(level)), figures[:, 1]),
        Column(_("Upper {level}", level=level_text(level)), figures[:, 2]),
    ]
    return Table(_("Forecast"), columns)


BATCH = ReportKind(batch, "batch", N_("Many series"), "ChartTypeAllInsertDialog", "synthetic_freight")
