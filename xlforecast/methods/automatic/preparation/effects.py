"""The effects of drivers, special days and the yearly cycle, which are removed before a forecast and restored after.

The series y, or its logarithm z, is regressed on the drivers and special days by the model of `local_level`. The
coefficients are multiplied by 1 - 1 / F, where F is the regression's F ratio, so that weak effects shrink. The yearly
cycle is fitted to what is left.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlforecast.methods.automatic.preparation.driver_range import FARTHEST_RANGES, TRUSTED_RANGES, within_ranges
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.automatic.preparation.yearly import has_enough_years, yearly_cycle
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.local_level import fit_level, gain_from_logs

# Drivers are used if they explain this many times what as many random columns would.
_LEAST_F_RATIO = 2.0
# The regression must also leave this many degrees of freedom.
_LEAST_FREEDOM = 3
# A combination of drivers whose error is this many one-step variances only repeats the others, or the season.
_UNMEASURED_VARIANCE = 1e4
# The error of a future effect grows with the drivers' distance from their mean over this many of the latest steps.
_RECENT_STEPS = 6
# An effect in logarithms is clipped to this size, so that its exponential cannot overflow.
_LARGEST_LOG = 50


@dataclass(frozen=True)
class Effects:
    """The effect of drivers and dates on each past and future step.

    The effects are in logarithms if `in_logs`. `std_error` is that of the future effect. `per_unit` has the effect of
    one unit of each driver.

    `year` is the length of the yearly cycle, if one was found, and `yearly` its part of the past and future effects.
    """

    past: Floats
    future: Floats
    std_error: Floats
    in_logs: bool
    per_unit: Floats
    year: float | None = None
    yearly: Floats | None = None

    def remove(self, values: Floats, past: bool = True) -> Floats:
        """Take the effects out of the history, or out of a forecast."""
        effect = self.past if past else self.future
        return values * np.exp(-effect) if self.in_logs else values - effect

    def restore(self, values: Floats, past: bool = False) -> Floats:
        """Put the effects back on a forecast, or on fitted values that end where the past does."""
        effect = self.past[-len(values) :] if past else self.future
        return values * np.exp(effect) if self.in_logs else values + effect

    def restore_forecast(self, forecast: Forecast, multiple: float) -> Forecast:
        """Put the effects back on a forecast, and widen its limits by this multiple of the effects' own error."""
        mean, lower, upper = vars(forecast.mapped(self.restore)).values()
        if lower is None:
            return Forecast(mean)
        margin = multiple * self.std_error * (mean if self.in_logs else 1)
        return Forecast(mean, mean - np.hypot(mean - lower, margin), mean + np.hypot(upper - mean, margin))

    def without_year(self) -> "Effects":
        if self.yearly is None:
            return self
        past, future = np.split(self.yearly, [len(self.past)])
        return replace(self, past=self.past - past, future=self.future - future, year=None, yearly=None)


def find_effects(history: History, horizon: int) -> Effects:
    y, cycles = history.values, history.cycles
    count, known = len(y), history.known[:, : len(y) + horizon]
    has_year = bool(cycles.years) and has_enough_years(count, cycles.years[0])
    total, std_error, per_unit = np.zeros(count + horizon), np.zeros(horizon), np.zeros(len(known))
    if is_constant(y) or not (len(known) or has_year):
        return Effects(total[:count], total[count:], std_error, False, per_unit)

    # Season means need values to spare, and those of weeks would absorb a special week.
    has_season = count >= 2 * cycles.period and not (cycles.is_weekly and len(history.special_days))
    period = cycles.period if has_season else 1
    varying = np.array([not is_constant(row[:count]) for row in known], bool)
    spreads = known[varying, :count].std(axis=1, keepdims=True)
    standardised = (known[varying] - np.median(known[varying, :count], axis=1, keepdims=True)) / spreads
    columns = within_ranges(standardised, count, TRUSTED_RANGES)
    in_logs = bool(y.min() > 0 and gain_from_logs(y, period, columns[:, :count]) > 0)
    z = np.log(y) if in_logs else y
    if len(columns):
        coefficients, std_error = _regression(z, period, columns)
        total, per_unit[varying] = coefficients @ columns, coefficients / spreads[:, 0]
        # The effect may go on where it is not followed, so 95% limits reach about that far.
        unfollowed = coefficients @ (within_ranges(standardised, count, FARTHEST_RANGES) - columns)[:, count:]
        std_error = np.hypot(std_error, unfollowed / 2)
    yearly, year = (has_year and yearly_cycle(z - total[:count], horizon, cycles.years)) or (None, None)
    total = total if yearly is None else total + yearly
    total = np.clip(total, -_LARGEST_LOG, _LARGEST_LOG) if in_logs else total
    return Effects(total[:count], total[count:], std_error, in_logs, per_unit, year, yearly)


def _regression(z: Floats, period: int, columns: Floats) -> tuple[Floats, Floats]:
    """Return the columns' coefficients, and the standard error of their future effect.

    The coefficients are shrunk toward zero by how little they stand above chance (James and Stein).
    """
    count = len(z)
    plain, fit = fit_level(z, period), fit_level(z, period, columns[:, :count])
    f_ratio = (plain.sse - fit.sse) / len(columns) / (fit.variance + 1e-20 * z.var())
    if fit.freedom < _LEAST_FREEDOM or f_ratio < _LEAST_F_RATIO:
        return np.zeros(len(columns)), np.zeros(columns.shape[1] - count)
    # The level has absorbed the error at the drivers' recent values. What counts is how far they move from there.
    moves = columns[:, count:] - columns[:, max(0, count - _RECENT_STEPS) : count].mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(fit.covariance)
    measured = np.where(variances < _UNMEASURED_VARIANCE, np.maximum(variances, 0), 0)
    return (1 - 1 / f_ratio) * fit.coefficients, np.sqrt(fit.variance * measured @ (directions.T @ moves) ** 2)
