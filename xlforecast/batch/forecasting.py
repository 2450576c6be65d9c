"""What a worker does with each series of a batch."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from xlforecast.batch import endings
from xlforecast.batch.failures import OpenQuestion, failure_text, open_question
from xlforecast.batch.one_series import Job
from xlforecast.files.advice import naming_choices
from xlforecast.files.notes import Notes
from xlforecast.files.series.dataset import TimeSeries
from xlforecast.files.series.drivers import drivers_of, usable
from xlforecast.files.series.placement import moment_text
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, language
from xlforecast.methods.automatic import auto_forecast, backtest
from xlforecast.methods.automatic.preparation.history import Context, History
from xlforecast.methods.checks import Floats
from xlforecast.methods.days_off import country_of
from xlforecast.reports.sections.country_holidays import country_days_off
from xlforecast.reports.sections.history_notes import note_history


@dataclass(frozen=True)
class Settings:
    horizon: int
    period: int | None
    level: float
    reading: ReadOptions
    language: str
    keep_outliers: bool = False
    country: str | None = None
    table_end: datetime | None = None

    def __post_init__(self) -> None:
        # An unknown code is refused once, and not for every series.
        if self.country:
            country_of(self.country)


@dataclass(frozen=True, slots=True)
class Outcome:
    """`figures` has a row per step: forecast, lower, upper. A series that failed has a reason instead.

    The errors are mean absolute ones on the last values, when those were held back.
    """

    name: str
    figures: Floats | None = None
    dates: list[datetime] | None = None
    failure: str = ""
    warnings: tuple[str, ...] = ()
    past_error: float | None = None
    naive_error: float | None = None
    has_ended: bool = False
    question: OpenQuestion | None = None


def forecast_chunk(jobs: list[Job], settings: Settings) -> list[Outcome]:
    with working_alone(settings):
        return [_forecast(job, settings) for job in jobs]


@contextmanager
def working_alone(settings: Settings) -> Iterator[None]:
    """Set a worker's language, and keep it to one thread: more would compete, and could change the last digits."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1), language(settings.language), np.errstate(all="ignore"):
        yield


def _forecast(job: Job, settings: Settings) -> Outcome:
    try:
        return _outcome(job, settings)
    except Exception as reason:  # One bad series must not stop a hundred thousand.
        return Outcome(job.name, failure=failure_text(reason, settings.reading), question=open_question(reason))


def _outcome(job: Job, settings: Settings) -> Outcome:
    notes = Notes()
    data = job.dataset(settings.reading, notes)
    with naming_choices(notes):
        series, names = data.series(job.column, settings.period), list(job.drivers)
    drivers = usable(data, drivers_of(data, series, names), settings.horizon) if names else None
    days_off = country_days_off(notes, series, settings.horizon, settings.country)
    context = Context(series.timeline, drivers, settings.keep_outliers, days_off=days_off)
    fitted = auto_forecast(series.values, settings.horizon, settings.period, settings.level, context)
    assert fitted.history
    is_over = _warn_if_behind(notes, series, settings.table_end)
    note_history(notes, series, fitted, names, settings.reading.can_ask)
    return Outcome(
        job.name,
        np.column_stack(list(vars(fitted.forecast).values())),
        series.timeline.following(settings.horizon) if series.timeline else None,
        "",
        tuple(notes.warnings),
        *past_errors(series.values, fitted.history, settings, context),
        has_ended=is_over,
    )


def _warn_if_behind(notes: Notes, series: TimeSeries, table_end: datetime | None) -> bool:
    """Warn of a series that stops before the others do, and tell whether it has ended."""
    if not (series.timeline and table_end) or (behind := endings.periods_behind(series.timeline, table_end)) <= 0:
        return False
    dates = {"last": moment_text(series.timeline.moments[-1]), "end": moment_text(table_end)}
    if endings.has_ended(behind, series.timeline):
        text = _(
            "It ended on {last}, though the table goes on to {end}. Its forecast is for the periods after {last}, "
            "so leave it out of any total.",
            **dates,
        )
        notes.warn(text)
        return True
    notes.warn(_("It stops on {last} and the table on {end}, so its forecast starts before the others'.", **dates))
    return False


def past_errors(
    values: Floats, history: History, settings: Settings, context: Context
) -> tuple[float | None, float | None]:
    """Ours and the naive's."""
    origins, ahead = backtest.latest_origins(history, settings.horizon)
    scored = history.is_ordinary
    if not origins or not scored[origins[0] :].any():
        return None, None
    ours = backtest.past_error(values, origins, ahead, settings.period, context, scored)
    return ours, backtest.naive_error(values, origins, ahead, history.cycles.period, scored)
