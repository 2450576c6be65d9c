"""A cap on the growth that is forecast from about one cycle of history, whose last rise may be a seasonal peak.

The forecast's mean may exceed the cycle's by the growth that the series has kept up throughout, and by a margin. Past
that, it is drawn toward repeating the cycle. Values alone cannot tell a last peak from a new level, so the margin is
wide. Dates can: a rise in November and December is usually the peak of the year's trade, and then the margin is narrow.

The method is this project's own.
"""

import numpy as np

from xlforecast.methods.automatic.preparation.cycles import Cycles
from xlforecast.methods.automatic.preparation.effects import Effects
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast

MONTHS_IN_YEAR = 12
# Growth shows once so many steps have come round twice.
_STEPS_THAT_SHOW_GROWTH = 3
# The margins over the cycle's mean, and over the median of its latest values. They pass all but a few in a thousand of
# the series of benchmarks/real_series.py.
_OVER_CYCLE_FACTOR = 1.5
_OVER_LATEST_VALUES_FACTOR = 1.1
# The margin over both at the end of a year: the usual growth of those series in a year, rounded up.
_AT_YEARS_END_FACTOR = 1.05
# October, as a month's number. The year's peak of trade comes after it.
_LAST_MONTH_BEFORE_PEAK = 10
# Growth is steady if it goes on through so many equal stretches of the history.
_STRETCHES = 4


def has_lone_cycle(count: int, cycle: int) -> bool:
    """Tell whether so many values are too few to tell a season of this length from growth."""
    return cycle > 1 and count < cycle + min(cycle, _STEPS_THAT_SHOW_GROWTH)


def within_shown_growth(forecast: Forecast, path: Floats, history: History, effects: Effects) -> Forecast | None:
    """Pull a forecast that grows too fast toward a repeat of the only cycle, or return None if it needs no change.

    `path` is the forecast's first steps, without the effects of drivers and dates.
    """
    values = effects.remove(history.values)
    cycle = _possible_cycle(history.cycles, len(values))
    if not has_lone_cycle(len(values), cycle) or len(values) < max(_STRETCHES, cycle / 2) or values.min() < 0:
        return None
    last = values[-cycle:]
    again = np.resize(np.append(np.full(cycle - len(last), last.mean()), last), len(forecast.mean))
    allowed = _highest_mean(values, cycle, len(path), _steps_of_years_peak(history, values))
    if path.mean() <= max(allowed, modest := again[: len(path)].mean()):
        return None
    weight = min(1, (path.mean() - allowed) / (path.mean() - modest))
    again = effects.restore(again)
    mean = forecast.mean + weight * (again - forecast.mean)
    if forecast.lower is None or forecast.upper is None:
        return Forecast(mean)
    # The limits cover both a rise that lasts and a cycle that repeats.
    below_again = again * np.clip(forecast.lower / np.maximum(forecast.mean, 1e-300), 0, 1)
    return Forecast(mean, np.minimum.reduce([forecast.lower, below_again, mean]), np.maximum(forecast.upper, mean))


def _possible_cycle(cycles: Cycles, count: int) -> int:
    """Return the series' cycle. Exactly twelve values with no dates and no period are most likely a year."""
    return MONTHS_IN_YEAR if cycles.is_guessed(count) and count == MONTHS_IN_YEAR else cycles.nominal


def _steps_of_years_peak(history: History, values: Floats) -> int:
    """Count the last values that are of November or December, if the series is at its highest among them."""
    steps = history.cycles.last_month - history.skipped - _LAST_MONTH_BEFORE_PEAK
    if history.cycles.nominal != MONTHS_IN_YEAR or not 0 < steps <= len(values) - _STRETCHES:
        return 0
    return steps if values[-steps:].max() > values[-MONTHS_IN_YEAR:-steps].max() else 0


def _highest_mean(values: Floats, cycle: int, horizon: int, peak_steps: int) -> float:
    """Return the highest mean that the history supports for so many steps ahead. Its last steps may be a peak."""
    last, before_peak = values[-cycle:], values[: len(values) - peak_steps]
    pace = _steady_pace(values)
    as_the_cycle = last.mean() * pace ** ((len(last) + horizon) / 2)
    as_the_latest = np.median(before_peak[-_STEPS_THAT_SHOW_GROWTH:]) * pace ** (1 + peak_steps + horizon / 2)
    if peak_steps:
        return float(_AT_YEARS_END_FACTOR * max(as_the_cycle, as_the_latest))
    return float(max(_OVER_CYCLE_FACTOR * as_the_cycle, _OVER_LATEST_VALUES_FACTOR * as_the_latest))


def _steady_pace(y: Floats) -> float:
    """Return the growth factor per step that the series has sustained, or 1 if it has not grown throughout.

    It is that of the slowest stretch, and is reduced further if the last stretch grew faster.
    """
    means = np.array([stretch.mean() for stretch in np.array_split(y, _STRETCHES)])
    if np.diff(means).min() <= 0:
        return 1.0
    rates = np.diff(np.log(np.maximum(means, means[1] / 100))) * _STRETCHES / len(y)
    return float(np.exp(rates.min() ** 2 / rates[-1]))
