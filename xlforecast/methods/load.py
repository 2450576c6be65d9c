"""Hourly or half-hourly load, by an adaptive regression for each time of day.

Each regression is on recent load, the weekday, holidays, the time of year and curves of the drivers. A "day" is the
24 hours that end where the data end, so a forecast may start at any hour.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats, as_series, as_whole, is_constant
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.timeline import DAY
from xlforecast.progress import steps

FEWEST_DAYS = 15
_LAGGED_DAYS, _MOST_DAYS, _DAYS_FOR_YEAR, _DAYS_FOR_ERRORS = 8, 1500, 400, 90
# The weight of a day beside the next, and the penalty that keeps a short history from overfitting.
_FORGETTING, _RIDGE = 0.999, 1.0


@dataclass(frozen=True)
class LoadHistory:
    """`drivers` has a row for each value and for each step to forecast."""

    start: datetime
    per_day: int
    values: Floats
    drivers: Floats
    holidays: np.ndarray

    def until(self, count: int) -> "LoadHistory":
        return replace(self, values=self.values[:count])


def load_history(
    start: datetime, step_seconds: float, load: Floats, drivers: Floats | None = None, holidays: Iterable[date] = ()
) -> LoadHistory:
    if step_seconds not in (3600, 1800, 900):
        raise Refusal(
            _("timestamps: the step must be an hour, half an hour or a quarter. Use RESAMPLE, or AUTO_FORECAST.")
        )
    per_day = int(DAY // step_seconds)
    values = as_series(load, "load", FEWEST_DAYS * per_day)
    table = np.empty((0, 0)) if drivers is None else as_floats(drivers, "drivers").reshape(len(drivers), -1)
    as_whole(table.shape[1], "drivers", 0, limits.LOAD_DRIVERS)
    return LoadHistory(start, per_day, values, table, np.array(list(holidays), dtype="datetime64[D]"))


def _back(table: Floats, days: int) -> Floats:
    """Each day's row replaced by that of so many days before."""
    return table[np.maximum(np.arange(len(table)) - days, 0)]


def _daily(table: Floats) -> Floats:
    return np.broadcast_to(table.mean(axis=1, keepdims=True), table.shape)


def _lag_features(y: Floats) -> tuple[Floats, list[Floats]]:
    """Yesterday's load, which is the forecast before any correction, and what departs from it."""
    yesterday, week_before, eight = _back(y, 1), _back(y, 7), _back(y, 8)
    hour = y.shape[1] // 24
    change = yesterday - _back(y, 2)
    weekly_change = yesterday - eight
    usual = sum(_back(y, days) for days in range(1, 8)) / 7
    features = [
        change,
        week_before - eight,
        weekly_change,
        usual - yesterday,
        _daily(change),
        _daily(weekly_change),
        _daily(usual - yesterday),
    ]
    features.append(np.roll(yesterday - usual, hour, axis=1) + np.roll(yesterday - usual, -hour, axis=1))
    for latest in (yesterday - usual, change):
        features += [
            np.broadcast_to(_daily(latest[:, start:stop])[:, :1], y.shape)
            for start, stop in ((-1, None), (-3 * hour, -1), (-7 * hour, -3 * hour))
        ]
    return yesterday, features


def _calendar_features(history: LoadHistory, first: int, days: int, known_days: int) -> list[Floats]:
    offsets = (first + np.arange(days * history.per_day)) * (DAY // history.per_day)
    dates = (np.datetime64(history.start, "s") + offsets).astype("datetime64[D]").reshape(days, -1)
    weekday = (dates.astype(int) + 3) % 7
    features = [weekday == day for day in range(7)]
    if len(history.holidays):
        for shift in (1, 0, -1, -2, -7, -8):
            holiday, working = np.isin(dates + shift, history.holidays), (weekday + shift) % 7 < 5
            features += [holiday & working, holiday & ~working] if shift in (0, -1) else [holiday & working]
    if known_days >= _DAYS_FOR_YEAR:
        angle = 2 * np.pi * dates.astype(int) / 365.25
        features += [wave(turns * angle) / 2 for turns in (1, 2) for wave in (np.sin, np.cos)]
        weekend_step = 1.0 * (weekday == 5) - (weekday == 0)
        features += [wave(angle) * weekend_step for wave in (np.sin, np.cos)]
    return [3.0 * feature for feature in features]


def _driver_features(driver: Floats, known_days: int) -> list[Floats]:
    """The driver now and over the day, today and yesterday, each as a line that may bend at its quantiles."""
    past = driver[:known_days]
    if is_constant(past.ravel()):
        return []
    knots = np.unique(np.quantile(past, (0.2, 0.5, 0.75, 0.92) if known_days > 120 else (0.5,)))
    features = []
    for table in (driver, _daily(driver)):
        for shaped in (table, *(np.maximum(table, knot) for knot in knots)):
            features.append(shaped - _back(shaped, 1))
    mean = _daily(driver)
    for shaped in (mean, np.maximum(mean, knots[-2 if len(knots) > 1 else 0])):
        features += [_back(shaped, 1) - _back(shaped, 2), shaped - sum(_back(shaped, days) for days in range(1, 8)) / 7]
    size = (driver - _back(driver, 1))[:known_days].std() or past.std()
    return [feature / size for feature in features]


def _drivers_by_day(history: LoadHistory, first: int, days: int, horizon: int) -> list[Floats]:
    needed = len(history.values) + horizon
    if history.drivers.size and len(history.drivers) < needed:
        raise Refusal(
            _(
                "drivers: {needed} rows are needed, one per value and per step ahead, and there are {count}. "
                "Add their forecasts.",
                needed=needed,
                count=len(history.drivers),
            )
        )
    tables = []
    for column in history.drivers[:needed].T:
        known = np.flatnonzero(~np.isnan(column))
        if np.isnan(column[-horizon:]).mean() > 0.5 or len(known) < 0.8 * needed:
            raise Refusal(_("drivers: too many values are missing, in the past or in the steps ahead. Enter them."))
        filled = np.interp(np.arange(needed), known, column[known])
        # The part of the last day that is not asked for repeats the day before.
        spare = first + days * history.per_day - needed
        tables.append(np.concatenate([filled, filled[-history.per_day :][:spare]])[first:].reshape(days, -1))
    return tables


def load_forecast(history: LoadHistory, horizon: int, level: float | None = None) -> Forecast:
    per_day = history.per_day
    horizon = as_whole(horizon, "horizon", 1, limits.LOAD_DAYS * per_day)
    known = min(len(history.values) // per_day, _MOST_DAYS)
    first, days = len(history.values) - known * per_day, known + -(-horizon // per_day)
    past = history.values[first:].reshape(known, per_day)
    in_logs = bool(past.min() > 0.05 * np.median(past) > 0)
    past = np.log(past) if in_logs else past
    unit = float(np.diff(past, axis=0).std()) or 1.0
    y = np.vstack([past / unit, np.zeros((days - known, per_day))])
    fixed = _calendar_features(history, first, days, known)
    for driver in _drivers_by_day(history, first, days, horizon):
        fixed += _driver_features(driver, known)

    def design(rows: slice) -> tuple[Floats, Floats]:
        """The base, and the features by time of day, day and feature."""
        reach = slice(rows.start - _LAGGED_DAYS, rows.stop)
        base, lagged = _lag_features(y[reach])
        table = np.array([*(feature[_LAGGED_DAYS:] for feature in lagged), *(feature[rows] for feature in fixed)])
        return base[_LAGGED_DAYS:], np.ascontiguousarray(table.transpose(2, 1, 0))

    base, features = design(slice(_LAGGED_DAYS, known))
    coefficients, misses = _fit(features, (y[_LAGGED_DAYS:known] - base).T)

    def continued(surprise: Floats | float = 0.0) -> Floats:
        for day in range(known, days):
            base, features = design(slice(day, day + 1))
            y[day] = base[0] + np.sum(features[:, 0] * coefficients, axis=1) + (surprise if day == known else 0)
        return y[known:].copy()

    mean, spread = continued(), np.sqrt(np.mean(misses**2, axis=1))
    # A day's error feeds the days after it, as a nudge of its usual size does.
    growth = np.sqrt(np.cumsum((continued(spread) - mean) ** 2, axis=0))
    found = with_limits(unit * mean.ravel()[:horizon], unit * growth.ravel()[:horizon], level, min(misses.shape[1], 30))
    return (found.mapped(np.exp) if in_logs else found).like_the_sign_of(history.values)


def _fit(features: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Coefficients for each time of day, and the latest days' errors when each is left out of the fit."""
    weights = np.broadcast_to(_FORGETTING ** np.arange(target.shape[1])[::-1], target.shape)
    penalty = _RIDGE * np.eye(features.shape[2])
    for _round in range(2):
        weighted = (features * weights[:, :, None]).transpose(0, 2, 1)
        inverse = np.linalg.inv(weighted @ features + penalty)
        coefficients = inverse @ (weighted @ target[:, :, None])
        errors, used = target - (features @ coefficients)[:, :, 0], weights
        # Huber's weights, so that an outage or a storm does not bend the fit.
        usual = 1.5 * np.median(np.abs(errors), axis=1, keepdims=True) + 1e-9
        weights = weights * usual / np.maximum(np.abs(errors), usual)
    latest = features[:, -_DAYS_FOR_ERRORS:]
    leverage = np.sum((latest @ inverse) * latest, axis=2) * used[:, -_DAYS_FOR_ERRORS:]
    return coefficients[:, :, 0], errors[:, -_DAYS_FOR_ERRORS:] / (1 - leverage)


def replay(history: LoadHistory, days: int, level: float | None = None) -> Forecast:
    """Day-ahead forecasts of the last `days` days, each made from the load before it alone."""
    count, per_day = len(history.values), history.per_day
    days = as_whole(days, "replay_days", 1, count // per_day - FEWEST_DAYS)
    origins = range(count - days * per_day, count, per_day)
    made = [load_forecast(history.until(origin), per_day, level) for origin in steps(_("Replaying past days"), origins)]
    return Forecast(
        *(
            np.concatenate(parts)
            for parts in zip(*(vars(one).values() for one in made), strict=True)
            if parts[0] is not None
        )
    )
