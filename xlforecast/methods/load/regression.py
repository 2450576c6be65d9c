"""One model of load: for each time of day, a robust ridge regression of the change since the day before.

The model may have a baseline, which is what the calendar and the weather alone account for. The load's own recent
changes are then measured from that.

In the code, y is the scaled load, with a row for each day and a column for each time of day.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.load.tables import all_day, back, daily_mean, mean_before

# The features reach back this many days.
LAGGED_DAYS = 8
# The prediction limits come from the errors of this many of the latest days.
_DAYS_FOR_ERRORS = 90
# In a fit, each day has this share of the weight of the day after it.
_FORGETTING = 0.999
# The ridge penalties, which are added to the diagonal of X'X. They keep a short history from being overfitted.
_RIDGE = 2.0
_RIDGE_OF_BASELINE = 0.3
# An error larger than this many times the median one counts for less (Huber's weights).
_HUBER_FACTOR = 1.5
# The fit is made this many times, each with weights from the last one's errors.
_ROUNDS = 2
# The baseline's errors keep this share of themselves from one day to the next.
_PERSISTENCE = 0.9
# The latest load is summarised over the last step, the rest of these hours, and the earlier ones of these.
_LATEST_HOURS = 3
_RECENT_HOURS = 7


@dataclass(frozen=True)
class Baseline:
    """What the calendar and the weather account for: as `expected` before each day, and in hindsight."""

    expected: Floats
    actual: Floats

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Baseline":
        return cls(np.zeros(shape), np.zeros(shape))

    @classmethod
    def fitted(cls, past: Floats, expected: list[Floats], actual: list[Floats]) -> "Baseline":
        """Regress the load on the actual features, allowing for errors that persist (Cochrane and Orcutt)."""
        known, features = len(past), _by_time_of_day(actual)
        centred = (past - past.mean()).T
        target = centred[:, 1:] - _PERSISTENCE * centred[:, :-1]
        design = features[:, 1:known] - _PERSISTENCE * features[:, : known - 1]
        coefficients = _robust_fit(design, target, np.ones(known - 1), _RIDGE_OF_BASELINE)[0][:, :, None]
        return cls(*((table @ coefficients)[:, :, 0].T for table in (_by_time_of_day(expected), features)))


@dataclass(frozen=True)
class Model:
    """A fitted regression for each time of day.

    `fixed` are the features that do not depend on the load, by time of day, day and feature.

    `misses` are the errors on the latest days, when each is left out of the fit.
    """

    baseline: Baseline
    fixed: Floats
    coefficients: Floats
    misses: Floats

    @classmethod
    def fitted(cls, past: Floats, fixed: list[Floats], baseline: Baseline, weights: Floats) -> "Model":
        table = _by_time_of_day(fixed) if fixed else np.empty((*baseline.actual.T.shape, 0))
        days = slice(LAGGED_DAYS, len(past))
        start, design = _design(past, days, table, baseline)
        coefficients, misses = _robust_fit(design, (past[days] - start).T, weights[days], _RIDGE)
        return cls(baseline, table, coefficients, misses.T)

    def predict(self, y: Floats, day: int) -> Floats:
        """Predict a day from the rows of `y` before it."""
        start, design = _design(y, slice(day, day + 1), self.fixed, self.baseline)
        return start[0] + np.vecdot(design[:, 0], self.coefficients)


def _by_time_of_day(features: list[Floats]) -> Floats:
    return np.ascontiguousarray(np.array(features, float).transpose(2, 1, 0))


def _design(y: Floats, days: slice, fixed: Floats, baseline: Baseline) -> tuple[Floats, Floats]:
    """Return the forecast of these days before any correction, and the features that correct it."""
    reach = slice(days.start - LAGGED_DAYS, days.stop)
    departures = y[reach] - baseline.actual[reach]
    lagged = _by_time_of_day([feature[LAGGED_DAYS:] for feature in _lag_features(departures)])
    start = baseline.expected[days] + departures[LAGGED_DAYS - 1 : -1]
    return start, np.concatenate([lagged, fixed[:, days]], axis=2)


def _lag_features(y: Floats) -> list[Floats]:
    """Return the features that say how yesterday's load differed from that of the days before it.

    They measure that at the same time of day, over the whole day, and in its last hours.
    """
    yesterday, hour = back(y, 1), y.shape[1] // 24
    change, weekly_change, unusual = yesterday - back(y, 2), yesterday - back(y, 8), yesterday - mean_before(y, 7)
    features = [back(y, 7) - back(y, 8), np.roll(unusual, hour, axis=1) + np.roll(unusual, -hour, axis=1)]
    for table in (change, weekly_change, unusual):
        features += [table, daily_mean(table)]
    latest = (slice(-1, None), slice(-_LATEST_HOURS * hour, -1), slice(-_RECENT_HOURS * hour, -_LATEST_HOURS * hour))
    return features + [all_day(table[:, steps].mean(axis=1), y) for table in (unusual, change) for steps in latest]


def _robust_fit(design: Floats, target: Floats, day_weights: Floats, ridge: float) -> tuple[Floats, Floats]:
    """Return the coefficients for each time of day, and the latest days' errors when each is left out of the fit."""
    weights = np.broadcast_to(day_weights * _FORGETTING ** np.arange(target.shape[1])[::-1], target.shape)
    penalty = ridge * np.eye(design.shape[2])
    for _round in range(_ROUNDS):
        weighted = (design * weights[:, :, None]).mT
        inverse = np.linalg.inv(weighted @ design + penalty)
        coefficients = inverse @ (weighted @ target[:, :, None])
        errors, used = target - (design @ coefficients)[:, :, 0], weights
        # So that a storm does not bend the fit.
        usual = _HUBER_FACTOR * np.median(np.abs(errors), axis=1, keepdims=True) + 1e-9
        weights = weights * usual / np.maximum(np.abs(errors), usual)
    latest = design[:, -_DAYS_FOR_ERRORS:]
    leverage = np.sum((latest @ inverse) * latest, axis=2) * used[:, -_DAYS_FOR_ERRORS:]
    return coefficients[:, :, 0], errors[:, -_DAYS_FOR_ERRORS:] / (1 - leverage)
