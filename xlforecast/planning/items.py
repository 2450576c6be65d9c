"""What a worker does with each item of a plan: it puts the item on the plan's calendar, and forecasts it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from xlforecast.batch import endings
from xlforecast.batch.failures import OpenQuestion, failure_text, open_question
from xlforecast.batch.forecasting import Settings, past_errors, working_alone
from xlforecast.batch.one_series import Job
from xlforecast.errors import Refusal
from xlforecast.files.notes import Notes
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.drivers import drivers_of, usable
from xlforecast.i18n import _
from xlforecast.methods.automatic import Context, Fitted, auto_forecast, intermittent
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.checks import Floats
from xlforecast.methods.demand import borrowing
from xlforecast.methods.demand.classes import closing_zeros
from xlforecast.methods.demand.stock import safety_stock
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.timeline import Timeline
from xlforecast.reports.sections.country_holidays import country_days_off
from xlforecast.reports.sections.history_notes import note_history
from xlforecast.reports.sections.over_time import TimeAxis

ERRORS_KEPT = 24
# The automatic forecast needs this many values. With fewer, the forecast is their mean.
_FEWEST_FOR_MODEL = 3
# One or two values cannot show their own spread, so this coefficient of variation is assumed.
_ASSUMED_VARIATION = 0.5
# A shock that reaches into this many of the last periods is recent.
_RECENT_PERIODS = 3


@dataclass(frozen=True)
class PlanSettings:
    """`calendar` ends where the table does, and holds the periods whose values the plan keeps."""

    batch: Settings
    calendar: Timeline
    lead_time: int = 0
    service_level: float = 0.95

    @property
    def cycle(self) -> int:
        return self.batch.period or self.calendar.period or 1

    @property
    def steps(self) -> int:
        return max(self.batch.horizon, self.lead_time)


@dataclass(frozen=True)
class Task:
    """A new item is forecast a second time, with the seasonal `profile` that it borrows."""

    job: Job
    profile: Floats | None = None


@dataclass(frozen=True)
class Item:
    """An item's forecast over the horizon and the lead time, or the reason why it has none.

    `history` has a value for each period of the calendar, and `errors` the latest one-step errors (actual less
    forecast). Both hold NaN where there is none. `age` counts the periods since the launch, and `silence` those since
    the last value or, for an item that has ended, its last sale. `shock` is the mean size of a recent shock.
    """

    name: str
    status: Literal["established", "new", "ended", "failed"]
    history: Floats
    forecast: Forecast
    errors: Floats = field(default_factory=lambda: np.full(ERRORS_KEPT, np.nan))
    warnings: tuple[str, ...] = ()
    failure: str = ""
    age: int = 0
    silence: int = 0
    last_sale: str = ""
    last_level: float = 0.0
    profile: Floats | None = None
    may_borrow: bool = False
    lender: str = ""
    safety_stock: float = 0.0
    shock: float = 0.0
    past_error: float | None = None
    naive_error: float | None = None
    question: OpenQuestion | None = None

    @property
    def loses_to_naive(self) -> bool:
        return (self.past_error or 0) > (self.naive_error or 0)


def forecast_items(tasks: list[Task], settings: PlanSettings) -> list[Item]:
    with working_alone(settings.batch):
        return [_or_failure(task, settings) for task in tasks]


def _or_failure(task: Task, settings: PlanSettings) -> Item:
    try:
        return _item(task, settings)
    except Exception as reason:  # One bad item must not stop the rest.
        unknown = np.full(len(settings.calendar.moments), np.nan)
        failure, question = failure_text(reason, settings.batch.reading), open_question(reason)
        return Item(task.job.name, "failed", unknown, _nothing(settings.steps), failure=failure, question=question)


def _nothing(steps: int) -> Forecast:
    return Forecast(*np.zeros((3, steps)))


def _item(task: Task, settings: PlanSettings) -> Item:
    notes, job = Notes(), _with_earlier_dates(task.job, settings.calendar)
    data = job.dataset(settings.batch.reading, notes)
    series, behind = _on_calendar(data.series(job.column, settings.batch.period), settings.calendar, notes)
    values, axis = series.values, TimeAxis(series)
    history = _ending_with_calendar(values, behind, len(settings.calendar.moments))
    zeros = closing_zeros(values)
    if endings.has_ended(behind + zeros, settings.calendar):
        sold = values[: len(values) - zeros]
        return Item(
            job.name,
            "ended",
            history,
            _nothing(settings.steps),
            silence=behind + zeros,
            last_sale=axis.name(len(sold) - 1) if len(sold) else "",
            last_level=float(sold[-settings.cycle :].mean()) if len(sold) else 0.0,
        )
    if behind:
        text = _("It has no value after {last}, and was forecast from there.", last=axis.name(len(values) - 1))
        notes.warn(text)
    item = _forecast(task, data, series, behind, settings)
    return replace(item, history=history, silence=behind, warnings=tuple(notes.warnings))


def _with_earlier_dates(job: Job, calendar: Timeline) -> Job:
    """Put blank periods before an item with one or two dates, which are too few to show a step."""
    if len(job.cells) >= _FEWEST_FOR_MODEL or job.times is None:
        return job
    job = job.in_lists()
    times = list(job.times or ())
    earlier = [moment for moment in calendar.moments if moment < min(times)][-_FEWEST_FOR_MODEL:]
    return replace(job, cells=[None] * len(earlier) + list(job.cells), times=[*earlier, *times], drivers={})


def _on_calendar(series: TimeSeries, calendar: Timeline, notes: Notes) -> tuple[TimeSeries, int]:
    """Return the series as far as the table's end, and how many periods before that end it stops."""
    if series.timeline is None or series.timeline.seconds != calendar.seconds:
        raise Refusal(
            _(
                "Its dates have another step than the other items'. "
                "If periods with no sales are left out, count them as 0."
            )
        )
    behind = endings.periods_behind(series.timeline, calendar.moments[-1])
    if behind >= 0:
        return series, behind
    if len(series.values) <= -behind:
        raise Refusal(_("All its dates are later than the other items'. Check them."))
    notes.warn(_("Its last values are later than the other items', and were not used: {count}.", count=-behind))
    return replace(series, values=series.values[:behind], timeline=series.timeline.part(slice(behind))), 0


def _ending_with_calendar(values: Floats, behind: int, length: int) -> Floats:
    return np.concatenate([np.full(length, np.nan), values, np.full(min(behind, length), np.nan)])[-length:]


def _forecast(task: Task, data: Dataset, series: TimeSeries, behind: int, settings: PlanSettings) -> Item:
    """Forecast a running item. A borrowed season is divided out first, and put back on the result."""
    batch, steps, count, cycle = settings.batch, behind + settings.steps, len(series.values), settings.cycle
    launch = int(np.argmax(series.values != 0))
    age = count - launch
    season = np.exp(
        borrowing.over(np.zeros(1) if task.profile is None else task.profile, -behind - count, steps - behind)
    )
    adjusted = replace(series, values=series.values / season[:count])
    fitted, errors = None, np.empty(0)
    backtest: tuple[float | None, float | None] = (None, None)
    if count < _FEWEST_FOR_MODEL or (task.profile is not None and age < _FEWEST_FOR_MODEL):
        level = adjusted.values[launch:].mean()
        spread = np.full(steps, _ASSUMED_VARIATION * abs(level))
        forecast = with_limits(np.full(steps, level), spread, batch.level).like_the_sign_of(series.values)
    else:
        names = list(task.job.drivers)
        drivers = usable(data, drivers_of(data, series, names), steps) if names else None
        days_off = country_days_off(data.notes, series, steps, batch.country)
        context = Context(series.timeline, drivers, batch.keep_outliers, days_off=days_off)
        fitted = auto_forecast(adjusted.values, steps, batch.period, batch.level, context)
        assert fitted.history and fitted.fitted is not None
        forecast = fitted.forecast
        note_history(data.notes, adjusted, fitted, names, batch.reading.can_ask)
        errors = _ordinary_errors(adjusted.values, fitted) * season[:count]
        if task.profile is None:
            backtest = past_errors(series.values, fitted.history, batch, context)
    forecast = forecast.mapped(lambda part: (part * season[count:])[behind:])

    is_regular = not (fitted and fitted.model == intermittent.MODEL)
    cleaned = fitted.history.screened.cleaned if fitted and fitted.history else series.values
    profile = borrowing.profile_of(cleaned[-age:], cycle) if is_regular and not behind else None
    lead_time = forecast.mapped(lambda part: part[: settings.lead_time])
    return Item(
        task.job.name,
        "new" if age < max(min(cycle, 12), _FEWEST_FOR_MODEL) and (is_regular or not launch) else "established",
        np.empty(0),
        forecast,
        _ending_with_calendar(errors, behind, ERRORS_KEPT),
        age=age,
        profile=profile,
        may_borrow=is_regular and cycle > 1 and age < borrowing.CYCLES_FOR_OWN_SEASON * cycle,
        safety_stock=safety_stock(fitted, lead_time, batch.level, settings.service_level) if settings.lead_time else 0,
        shock=_recent_shock(adjusted.values, fitted.history) if fitted and fitted.history else 0.0,
        past_error=backtest[0],
        naive_error=backtest[1],
    )


def _ordinary_errors(values: Floats, fitted: Fitted) -> Floats:
    """Return the one-step error of each value, or NaN where there is none or the value was a shock."""
    assert fitted.history and fitted.fitted is not None
    predicted = np.append(np.full(len(values) - len(fitted.fitted), np.nan), fitted.fitted)
    return np.where(fitted.history.is_ordinary, values - predicted, np.nan)


def _recent_shock(values: Floats, history: History) -> float:
    recent = [shock for shock in history.shocks if shock.stop > len(values) - _RECENT_PERIODS]
    if not recent:
        return 0.0
    start, stop = recent[-1].start, recent[-1].stop
    return float(np.mean(values[start:stop] - history.screened.expected[start - history.start : stop - history.start]))
