"""Drivers of load, such as temperature: measured for the past, and forecast for the day itself.

The features were chosen on the year before the one that benchmarks/load.py scores.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.load.history import LoadHistory
from xlforecast.methods.load.tables import back, daily_mean, daily_range, mean_before, trailing_mean

# A driver must have a value on this share of all the steps, and on the next share of the steps ahead.
_LEAST_KNOWN_SHARE = 0.8
_LEAST_KNOWN_SHARE_AHEAD = 0.5
# A weather forecast's errors persist, so this share of the recent ones is added to it.
_LASTING_SHARE_OF_ERROR = 0.5
# The effect of a driver may bend at these quantiles of it, once there are days enough.
_KNOT_QUANTILES = (0.2, 0.5, 0.75, 0.92)
# A history of up to this many days gets one knot, at the median, and fewer features.
_DAYS_FOR_ALL_FEATURES = 120
# Buildings warm and cool slowly, so means over these hours count too.
_SHORT_MEMORY_HOURS = 4
_LONG_MEMORY_HOURS = 12
# The features of a driver's level are multiplied by this, so that the penalty shrinks them more than its changes.
_LEVEL_SCALE = 0.3


@dataclass(frozen=True)
class Driver:
    """One driver's tables. `foretold` is its forecast as it was given, and `expected` the same less its recent errors.

    `actual` is what was measured, or else expected. `known_days` of the rows are in the past.
    """

    foretold: Floats
    expected: Floats
    actual: Floats
    known_days: int

    @property
    def was_measured(self) -> bool:
        return not np.array_equal(self.foretold, self.actual)

    def as_foretold(self) -> "Driver":
        """Forget the measurements. A change from one forecast to the next is free of the errors that both share."""
        return replace(self, expected=self.foretold, actual=self.foretold)

    def in_hindsight(self) -> "Driver":
        return replace(self, expected=self.actual)

    @property
    def _knots(self) -> Floats:
        quantiles = _KNOT_QUANTILES if self.known_days > _DAYS_FOR_ALL_FEATURES else (0.5,)
        return np.unique(np.quantile(self.actual[: self.known_days], quantiles))

    @property
    def _usual_change(self) -> float:
        past = self.actual[: self.known_days]
        return float(np.diff(past, axis=0).std() or past.std())

    def change_features(self) -> list[Floats]:
        """Return the driver's features for the model of changes: how each day differs from the days before it.

        The effects are piecewise linear, and may bend at the knots.
        """
        today, past, knots = self.expected, self.actual, self._knots
        features = [
            np.maximum(now, knot) - back(np.maximum(before, knot), 1)
            for now, before in ((today, past), (daily_mean(today), daily_mean(past)))
            for knot in (-np.inf, *knots)
        ]
        for knot in (-np.inf, knots[max(0, len(knots) - 2)]):
            now, before = np.maximum(daily_mean(today), knot), np.maximum(daily_mean(past), knot)
            features += [back(before, 1) - back(before, 2), now - mean_before(before, 7)]
        if self.known_days > _DAYS_FOR_ALL_FEATURES:
            features += self._finer_changes()
        return [feature / self._usual_change for feature in features]

    def _finer_changes(self) -> list[Floats]:
        today, past = self.expected, self.actual
        change, earlier_change = today - back(past, 1), back(past, 1) - back(past, 2)
        features = [trailing_mean(change, earlier_change, hours) for hours in (_SHORT_MEMORY_HOURS, _LONG_MEMORY_HOURS)]
        latest = trailing_mean(earlier_change, earlier_change, _SHORT_MEMORY_HOURS)[:, -1:]
        features += [earlier_change, np.broadcast_to(latest, today.shape)]
        # A wide range of temperature tells of a clear sky, and so of less lighting and heating.
        features += [daily_range(today) - mean_before(daily_range(past), days) for days in (1, 7)]
        for knot in self._knots[::2]:
            features.append(_LEVEL_SCALE * np.maximum(daily_mean(today) - knot, 0))
        for knot in self._knots[1::2]:
            features.append(np.maximum(daily_mean(today), knot) - mean_before(np.maximum(daily_mean(past), knot), 7))
        return features

    def level_features(self) -> list[Floats]:
        """Return the driver's features for the model of levels: its level on each day and on the two before it."""
        today, yesterday = self.expected, back(self.actual, 1)
        features = [today, trailing_mean(today, yesterday, _LONG_MEMORY_HOURS), daily_range(today)]
        features.append(daily_mean(back(self.actual, 2)))
        for table in (trailing_mean(today, yesterday, _SHORT_MEMORY_HOURS), daily_mean(today), daily_mean(yesterday)):
            features += [table, *(np.maximum(table - knot, 0) for knot in self._knots)]
        return [feature / self._usual_change for feature in features]


def drivers_by_day(history: LoadHistory, first: int, days: int, horizon: int) -> list[Driver]:
    """Lay out the drivers that have varied, over so many days from the step `first`."""
    count, per_day = len(history.values), history.per_day
    needed, known_days = count + horizon, (count - first) // per_day
    if history.drivers.size and len(history.drivers) < needed:
        raise Refusal(
            _(
                "drivers: {needed} rows are needed, one per value and per step ahead, and there are {count}. "
                "Add their forecasts.",
                needed=needed,
                count=len(history.drivers),
            )
        )
    drivers = []
    for given, measured in zip(history.drivers[:needed].T, history.measured[:count].T, strict=True):
        # Where no forecast of the past was kept, the measurement stands in for it.
        foretold = _without_gaps(
            np.append(np.where(np.isnan(given[:count]), measured, given[:count]), given[count:]), horizon
        )
        # The part of the last day that is not asked for repeats the day before.
        spare = first + days * per_day - needed
        table = np.append(foretold, foretold[-per_day:][:spare])[first:].reshape(days, per_day)
        if not is_constant(table[:known_days].ravel()):
            drivers.append(_corrected(table, measured[first:].reshape(known_days, per_day)))
    return drivers


def _without_gaps(column: Floats, horizon: int) -> Floats:
    is_known = ~np.isnan(column)
    if is_known[-horizon:].mean() < _LEAST_KNOWN_SHARE_AHEAD or is_known.mean() < _LEAST_KNOWN_SHARE:
        raise Refusal(_("drivers: too many values are missing, in the past or in the steps ahead. Enter them."))
    return np.interp(np.arange(len(column)), np.flatnonzero(is_known), column[is_known])


def _corrected(foretold: Floats, measured: Floats) -> Driver:
    """Correct each day's forecast by its errors on the day and in the week before. Ahead, the correction fades."""
    known_days, errors = len(measured), np.zeros(foretold.shape)
    errors[:known_days] = np.nan_to_num(measured - foretold[:known_days])

    def correction(table: Floats) -> Floats:
        return _LASTING_SHARE_OF_ERROR * (daily_mean(back(table, 1)) + mean_before(table, 7)) / 2

    for day in range(known_days, len(foretold)):
        errors[day] = correction(errors[day - 7 : day + 1])[-1]
    return Driver(foretold, foretold + correction(errors), foretold + errors, known_days)
