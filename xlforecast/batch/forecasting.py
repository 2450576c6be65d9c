"""What a worker does with each series of a batch."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from xlforecast.batch.job import Job
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.advice import naming_choices
from xlforecast.files.notes import Notes
from xlforecast.files.series.drivers import drivers_of, usable
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import language
from xlforecast.methods.automatic import auto_forecast, backtest
from xlforecast.methods.automatic.preparation.history import Context, History
from xlforecast.methods.checks import Floats
from xlforecast.reports.kinds.history_parts import note_history


@dataclass(frozen=True)
class Settings:
    horizon: int
    period: int | None
    level: float
    reading: ReadOptions
    language: str
    keep_outliers: bool = False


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


def forecast_chunk(jobs: list[Job], settings: Settings) -> list[Outcome]:
    from threadpoolctl import threadpool_limits

    # More threads would compete with the other workers, and could change the last digits.
    with threadpool_limits(1), language(settings.language), np.errstate(all="ignore"):
        return [_forecast(job, settings) for job in jobs]


def _forecast(job: Job, settings: Settings) -> Outcome:
    try:
        return _outcome(job, settings)
    except Unanswered as question:
        return Outcome(job.name, failure=question.with_option())
    except Exception as reason:  # One bad series must not stop a hundred thousand.
        return Outcome(
            job.name, failure=str(reason) if isinstance(reason, Refusal) else f"{type(reason).__name__}: {reason}"
        )


def _outcome(job: Job, settings: Settings) -> Outcome:
    notes = Notes()
    data = job.dataset(settings.reading, notes)
    with naming_choices(notes):
        series, names = data.series(job.column, settings.period), list(job.drivers)
    drivers = usable(data, drivers_of(data, series, names), settings.horizon) if names else None
    context = Context(series.timeline, drivers, settings.keep_outliers)
    fitted = auto_forecast(series.values, settings.horizon, settings.period, settings.level, context)
    assert fitted.history
    note_history(notes, series, fitted, names)
    return Outcome(
        job.name,
        np.column_stack(list(vars(fitted.forecast).values())),
        series.timeline.following(settings.horizon) if series.timeline else None,
        "",
        tuple(notes.warnings),
        *_past_errors(series.values, fitted.history, settings, context),
    )


def _past_errors(
    values: Floats, history: History, settings: Settings, context: Context
) -> tuple[float | None, float | None]:
    """Ours and the naive's."""
    origins, ahead = backtest.latest_origins(history, settings.horizon)
    scored = history.is_ordinary
    if not origins or not scored[origins[0] :].any():
        return None, None
    ours = backtest.past_error(values, origins, ahead, settings.period, context, scored)
    return ours, backtest.naive_error(values, origins, ahead, history.cycles.period, scored)
