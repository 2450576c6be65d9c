"""How the structural models' forecast and the smoothers' are mixed.

The structural models forecast a short history alone. The smoothers need whole cycles to start from, so their share
grows from nothing as the history does, and shrinks again if the structural models find their forecast unlikely.

The forecast is share * structural + (1 - share) * smoothers. A margin is the distance from a forecast to one of its
prediction limits. The method is this project's own.
"""

import numpy as np

from xlforecast.methods.automatic.structural.average import StructuralAverage
from xlforecast.methods.automatic.structural.models import LONGEST_PERIOD
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast, t_quantile

# The constants below were chosen on the training series of benchmarks/real_series.py, and those of the limits on
# benchmarks/calibration too.

# Between these numbers of cycles, the structural models' share falls from all to their lasting share.
_SHARE_FALLS_BETWEEN_CYCLES = (2, 4)
# The structural models' share of the forecast once the history has that many cycles.
LASTING_STRUCTURAL_SHARE = 0.35
# A shorter cycle, or none, is counted as this many steps.
_SHORTEST_COUNTED_CYCLE = 3
# The structural models see only the latest values, so between these lengths their share falls to nothing.
_SHARE_ENDS_BETWEEN_VALUES = (300, 500)
# With a longer cycle, the autoregressions among the smoothers take the structural models' place.
_LONGEST_CYCLE_OF_LASTING_SHARE = 12
# The smoothers lose half their share when they are this many standard errors from the structural forecast. Real trends
# often break, so it is farther if the smoothers are the ones that stay nearer the latest level.
_HALVING_DISTANCE_IF_BOLDER_SD = 0.7
_HALVING_DISTANCE_IF_MORE_CAUTIOUS_SD = 4.5
# The smoothers' margins count as at most this many times the structural models', while those have their share.
_MOST_MARGIN_FACTOR = 2.0
# An even mix of the two families has margins that are smaller than theirs by this share.
_GAIN_OF_EVEN_MIX = 0.05
# This multiple of the difference between their forecasts is then added, as a further standard error.
_DISAGREEMENT_OF_EVEN_MIX = 1.0
# The weight of a past error in the limits halves in this many steps, and changes them by no more than these factors.
_HALF_LIFE_STEPS = 24
_RECENCY_FACTORS = (0.6, 1.5)


def structural_share(count: int, period: int) -> float:
    """Return the structural models' share of the forecast. It changes little with one more value."""
    if period > LONGEST_PERIOD:
        return 0.0 if count >= 2 * period else structural_share(count, 1)
    lasting = np.interp(count, _SHARE_ENDS_BETWEEN_VALUES, (LASTING_STRUCTURAL_SHARE, 0))
    lasting *= period <= _LONGEST_CYCLE_OF_LASTING_SHARE
    return float(np.interp(count / max(period, _SHORTEST_COUNTED_CYCLE), _SHARE_FALLS_BETWEEN_CYCLES, (1, lasting)))


def credibility(path: Floats, average: StructuralAverage, last_cycle: Floats) -> float:
    """Rate the first steps of the smoothers' forecast from 0 to 1, by how near they are to the structural forecast.

    Those can be sure of steady growth, of a curve that levels off, or of noise, which the smoothers all miss.
    """
    structural = average.forecast.mean[: len(path)]
    std_error = average.std_error[: len(path)] + 1e-12 * (np.abs(last_cycle).max() + np.abs(path).max()) + 1e-150
    is_bolder = abs(path.mean() - last_cycle.mean()) > abs(structural.mean() - last_cycle.mean())
    halving = _HALVING_DISTANCE_IF_BOLDER_SD if is_bolder else _HALVING_DISTANCE_IF_MORE_CAUTIOUS_SD
    distances = np.minimum(np.abs(path - structural) / std_error / halving, 1e9)
    return float(1 / (1 + np.mean(distances**2) ** 2))


def at_recent_spread(forecast: Forecast, values: Floats, fitted: Floats) -> Forecast:
    """Rescale limits that rest on all the one-step errors, so that the recent ones count more."""
    errors = values[-len(fitted) :] - fitted
    squares = (errors / fitted if min(values.min(), fitted.min()) > 0 else errors) ** 2
    if not squares.any():
        return forecast
    weights = 0.5 ** (np.arange(len(squares))[::-1] / _HALF_LIFE_STEPS)
    factor = np.clip(np.sqrt(np.average(squares, weights=weights) / squares.mean()), *_RECENCY_FACTORS)
    return forecast.mapped(lambda part: forecast.mean + factor * (part - forecast.mean))


def weighted(structural: Forecast, smoothers: Forecast, share: float, level: float | None) -> Forecast:
    """Average two forecasts and their margins, and widen those by the forecasts' disagreement."""
    mean = share * structural.mean + (1 - share) * smoothers.mean
    if level is None:
        return Forecast(mean)
    ours, theirs = (np.abs(np.array([one.lower, one.upper]) - one.mean) for one in (structural, smoothers))
    widest = _MOST_MARGIN_FACTOR * max(1, LASTING_STRUCTURAL_SHARE / share) * ours
    evenness = 4 * share * (1 - share)
    margins = (share * ours + (1 - share) * np.minimum(theirs, widest)) * (1 - _GAIN_OF_EVEN_MIX * evenness)
    disagreement = _DISAGREEMENT_OF_EVEN_MIX * np.sqrt(evenness) * (structural.mean - smoothers.mean)
    below, above = np.hypot(margins, t_quantile(level, np.inf) * disagreement)
    return Forecast(mean, mean - below, mean + above)
