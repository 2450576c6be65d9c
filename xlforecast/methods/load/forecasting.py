"""The forecast of load: the mean of up to three models, with limits from their errors on the latest days.

The first model explains each day's change from the day before. Where the weather was measured as well as forecast, a
second does the same from the forecasts alone. With over a year of history, a third explains the load's level by the
calendar and the weather, and then what that leaves by the recent days.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast import limits
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.load import outages
from xlforecast.methods.load.calendar import Calendar
from xlforecast.methods.load.history import LoadHistory
from xlforecast.methods.load.regression import Baseline, Model
from xlforecast.methods.load.weather import Driver, drivers_by_day

# At most this many of the latest days are fitted.
_MOST_DAYS = 1500
# Logarithms are taken of a load that never falls below this share of its median.
_LOWEST_SHARE_FOR_LOGS = 0.05
# The limits have at most this many degrees of freedom, since the errors have heavier tails than normal ones.
_MOST_FREEDOM = 30
# Leave-one-out errors are multiplied by this factor, since true forecasts miss by more. It was chosen on the year
# before the benchmark's.
_OUT_OF_SAMPLE_FACTOR = 1.06
# Outages are replaced and the model refitted up to this many times, since an outage biases the model that finds it.
_ROUNDS_OF_CLEANING = 3


@dataclass(frozen=True)
class LoadForecast:
    """A forecast of load, with the readings that it left out.

    `set_aside` lists the steps whose readings were taken for outages, and `gross_outages` those beyond doubt.

    `common_share` is the error of a day's sum, over the sum of the errors of its steps.
    """

    forecast: Forecast
    set_aside: np.ndarray
    gross_outages: np.ndarray
    common_share: float

    def sum_over(self, steps: slice | np.ndarray) -> Forecast:
        """Forecast the sum of about a day's steps, whose errors partly cancel."""
        mean = self.forecast.mean[steps].sum(keepdims=True)
        return self.forecast.mapped(lambda part: mean + self.common_share * (part[steps].sum() - mean))


@dataclass(frozen=True)
class _Scale:
    """The load in logarithms, if it allows them, and in units of its usual change from day to day."""

    in_logs: bool
    unit: float

    @classmethod
    def of(cls, load: Floats) -> "_Scale":
        in_logs = bool(load.min() > _LOWEST_SHARE_FOR_LOGS * np.median(load) > 0)
        return cls(in_logs, float(np.diff(np.log(load) if in_logs else load, axis=0).std()) or 1.0)

    def to(self, load: Floats) -> Floats:
        return (np.log(load) if self.in_logs else load) / self.unit

    def back(self, scaled: Floats) -> Floats:
        return np.exp(self.unit * scaled) if self.in_logs else self.unit * scaled


def load_forecast(history: LoadHistory, horizon: int, level: float | None = None) -> Forecast:
    """Forecast the load for the steps after a history.

    Args:
        history: A history from `load_history`.
        horizon: How many steps to forecast.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.

    Returns:
        A `Forecast`, with `mean`, `lower` and `upper`.

    Example:
        >>> from datetime import datetime
        >>> from xlforecast.methods.load import load_history
        >>> history = load_history(datetime(2024, 1, 1), 3600, [100 + hour % 24 for hour in range(24 * 30)])
        >>> load_forecast(history, 3).mean.round().tolist()
        [100.0, 101.0, 102.0]
    """
    return forecast_load(history, horizon, level).forecast


def forecast_load(history: LoadHistory, horizon: int, level: float | None = None) -> LoadForecast:
    """Forecast so many steps, and say which readings were set aside."""
    per_day = history.per_day
    horizon = as_whole(horizon, "horizon", 1, limits.LOAD_DAYS * per_day)
    known = min(len(history.values) // per_day, _MOST_DAYS)
    first, days = len(history.values) - known * per_day, known + -(-horizon // per_day)
    dates = history.dates_of(first + np.arange(days * per_day)).reshape(days, per_day)
    calendar, drivers = Calendar(dates, history.days_off, known), drivers_by_day(history, first, days, horizon)

    readings, is_holiday = history.values[first:].reshape(known, per_day), history.days_off.is_holiday(dates[:known])
    load = outages.without_gross_outages(readings, is_holiday)
    scale = _Scale.of(load)
    screened = scale.to(load)
    past, main = screened, _model_of_changes(screened, calendar, drivers)
    for _round in range(_ROUNDS_OF_CLEANING):
        is_suspect = (load != readings) | (past != screened)
        past = outages.without_recent_outages(screened, main, is_holiday, is_suspect, scale.back)
        if np.array_equal(past, screened):
            break
        main = _model_of_changes(past, calendar, drivers)
    models = [main]
    if any(driver.was_measured for driver in drivers):
        models.append(_model_of_changes(past, calendar, [driver.as_foretold() for driver in drivers]))
    if calendar.has_year:
        models.append(_model_of_levels(past, calendar, drivers))

    is_set_aside = (load != readings) | (past != screened)
    misses = np.mean([model.misses for model in models], axis=0)
    spread = np.sqrt(np.mean(misses**2, axis=0))
    mean = _continued(past, models, days)
    # A day's error feeds the days after it, as a nudge of its usual size does.
    growth = np.sqrt(np.cumsum((_continued(past, models, days, spread) - mean) ** 2, axis=0))
    found = with_limits(
        mean.ravel()[:horizon], _OUT_OF_SAMPLE_FACTOR * growth.ravel()[:horizon], level, min(len(misses), _MOST_FREEDOM)
    )
    common_share = float(np.sqrt(np.mean(misses.sum(axis=1) ** 2)) / (spread.sum() or 1.0))
    forecast = found.mapped(scale.back).like_the_sign_of(history.values)
    return LoadForecast(
        forecast, first + np.flatnonzero(is_set_aside), first + np.flatnonzero(load != readings), common_share
    )


def _model_of_changes(past: Floats, calendar: Calendar, drivers: list[Driver]) -> Model:
    fixed = calendar.change_features() + [feature for driver in drivers for feature in driver.change_features()]
    return Model.fitted(past, fixed, Baseline.none(calendar.dates.shape), calendar.seasonal_weights())


def _model_of_levels(past: Floats, calendar: Calendar, drivers: list[Driver]) -> Model:
    of_calendar = calendar.level_features()
    expected = [feature for driver in drivers for feature in driver.level_features()]
    actual = [feature for driver in drivers for feature in driver.in_hindsight().level_features()]
    return Model.fitted(
        past, [], Baseline.fitted(past, of_calendar + expected, of_calendar + actual), np.ones(len(past))
    )


def _continued(past: Floats, models: list[Model], days: int, surprise: Floats | float = 0.0) -> Floats:
    """Forecast one day after another. The `surprise` is added to the first."""
    y = np.vstack([past, np.zeros((days - len(past), past.shape[1]))])
    for day in range(len(past), days):
        y[day] = np.mean([model.predict(y, day) for model in models], axis=0) + (surprise if day == len(past) else 0)
    return y[len(past) :]
