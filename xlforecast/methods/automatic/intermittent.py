"""The forecast of intermittent demand, which is its recent rate. A trend or a season fitted to it would be noise.

The rate is a mean of the past demand in which recent periods count for more. The prediction limits come from the
chance of any demand, and from the distribution of its size when there is some.

The demand is y, and alpha is a smoothing constant: a value k periods old has a weight in proportion to (1 - alpha)^k.
The method is this project's own.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.season_length import log_p_of_season

MODEL = "recent rate of intermittent demand"
# At least this share of an intermittent series' values are zero.
_FEWEST_ZEROS = 0.1
# A series of whole numbers whose median is at most this many units is intermittent even if it has no zeros.
_SMALL_COUNT = 2
# That rule needs at least this many values.
_FEWEST_COUNTS = 6
# A series whose lag-1 autocorrelation is above this is a moving level that touches zero, and is not intermittent.
_WAVE_CORRELATION = 0.5
# The autocorrelation must also exceed this many of its standard errors.
_WAVE_CORRELATION_SD = 1.8
# Sales of a few units need this autocorrelation instead. They come in runs and are still best forecast at their rate,
# as the car parts' histories show.
_WAVE_CORRELATION_OF_RARE_UNITS = 0.8
# Sales count as a few units if their mean is at most this many units a period.
_MOST_MEAN_OF_RARE_UNITS = 5
# A season must have a p-value below this, since two large orders in the same month would pass an ordinary test.
_SEASON_P_VALUE = 1e-5
# Zeros that recur exactly are a season if chance would make them do so less often than this.
_RECURRENCE_CHANCE = 0.03
# The rate is the mean of smoothers with these constants.
_ALPHAS = np.array([0.1, 0.15, 0.2])
# The rate also drifts, which multiplies the variance of its error by about this much.
_RATE_DOUBT = 5.0
# The chance, each step, that demand ends for good.
_OBSOLESCENCE = 0.02


def _are_small_counts(y: Floats) -> bool:
    return bool(np.median(y) <= _SMALL_COUNT) and not (y % 1).any()


def is_intermittent(y: Floats, period: int) -> bool:
    """Tell whether a series is intermittent demand.

    Solar power and a shop that is shut at weekends have many zeros too, but those are seasonal and do not count.
    """
    is_often_zero = np.count_nonzero(y == 0) >= max(2, _FEWEST_ZEROS * len(y))
    is_small_count = len(y) >= _FEWEST_COUNTS and y.min() <= _SMALL_COUNT and _are_small_counts(y)
    if y.min() < 0 or not y.any() or not (is_often_zero or is_small_count):
        return False
    if _comes_in_waves(y):
        return False
    if period == 1 or len(y) <= period:
        return True
    if _zeros_recur(y, period):
        return False
    return len(y) < 2 * period or log_p_of_season(np.sqrt(y), period) > np.log(_SEASON_P_VALUE)


def _comes_in_waves(y: Floats) -> bool:
    """Tell whether values follow each other so closely that they are a level that touches zero."""
    # Von Neumann's estimate of the autocorrelation, which a short series does not bias.
    correlation = 1 - np.mean(np.diff(y) ** 2) / (2 * y.var() + 1e-300)
    if y.mean() <= _MOST_MEAN_OF_RARE_UNITS and not (y % 1).any():
        return bool(correlation > _WAVE_CORRELATION_OF_RARE_UNITS)
    return bool(correlation > max(_WAVE_CORRELATION, _WAVE_CORRELATION_SD / np.sqrt(len(y))))


def _zeros_recur(y: Floats, period: int) -> bool:
    """Tell whether every zero fell in the same seasons in each cycle, where chance would not have done that."""
    is_zero = y == 0
    if (is_zero[period:] != is_zero[:-period]).any():
        return False
    share = is_zero.mean()
    return bool((share**2 + (1 - share) ** 2) ** (len(y) - period) < _RECURRENCE_CHANCE and share > 0)


def _weights(count: int) -> Floats:
    """Return the weights of a series' values in the demand rate. They sum to 1, and older values get less."""
    each = (1 - _ALPHAS[:, None]) ** np.arange(count)[::-1]
    return (each / each.sum(axis=1, keepdims=True)).mean(axis=0)


def past_rates(y: Floats) -> Floats:
    """Return the one-step forecast of each value but the first, which is the demand rate just before it."""
    decays = (1 - _ALPHAS[:, None]) ** np.arange(len(y) - 1)
    rates = np.mean([np.convolve(y[:-1], decay)[: len(decay)] / decay.cumsum() for decay in decays], axis=0)
    return rates * _still_in_demand(y)[:-1]


def _still_in_demand(y: Floats) -> Floats:
    """Return, after each value, the probability that the item is not obsolete.

    Bayes' rule weighs whether the zeros since the last demand are a pause or the end.
    """
    t = np.arange(len(y))
    last = np.maximum.accumulate(np.where(y > 0, t, 0))
    quiet_step = (1 - _OBSOLESCENCE) * (1 - np.cumsum(y > 0) / (last + 2))
    pause = quiet_step ** (t - last)
    return pause / (pause + _OBSOLESCENCE * (1 - pause) / (1 - quiet_step))


def intermittent_forecast(y: Floats, horizon: int, level: float | None) -> Forecast:
    step = intermittent_total(y, 1, level)
    return step.mapped(lambda part: np.repeat(part, horizon))


def intermittent_total(y: Floats, steps: int, level: float | None) -> Forecast:
    """Forecast the sum over so many steps.

    Where the lower limit is zero, nothing can fall below it, so all the risk goes to the upper one.
    """
    total = np.array([steps * (_weights(len(y)) @ y) * _still_in_demand(y)[-1]])
    if level is None:
        return Forecast(total)
    demand = TotalDemand.of(y, steps)
    lower = demand.exceeded_with((1 + level) / 2)
    upper = demand.exceeded_with((1 - level) / 2 if lower else 1 - level)
    return Forecast(total, np.minimum(lower, total), np.maximum(upper, total))


@dataclass(frozen=True)
class TotalDemand:
    """The distribution of the total demand over some steps.

    The total is above zero with the probability `any_demand`, and then has a gamma distribution.
    """

    any_demand: float
    mean_if_any: float
    shape: float

    @classmethod
    def of(cls, y: Floats, steps: int) -> "TotalDemand":
        weights, sizes = _weights(len(y)), y[y > 0]
        # A rate that is low just now may return, so the whole history has half the say.
        chance = (weights @ (y > 0) + len(sizes) / len(y)) / 2
        # One more size, as far from the mean as the mean is from zero, keeps a few equal sizes from looking certain.
        size_variance = (len(sizes) * sizes.var() + sizes.mean() ** 2) / (len(sizes) + 1)
        step_variance = chance * size_variance + chance * (1 - chance) * sizes.mean() ** 2
        # The rate is only as sure as the values that it remembers make it, and its error is shared by all the steps.
        shared = (steps - 1) * _RATE_DOUBT * (weights @ weights)
        mean, variance = steps * chance * sizes.mean(), steps * step_variance * (1 + shared)
        any_demand = 1 - (1 - chance) ** (steps * np.log1p(shared) / shared if shared else steps)
        mean_if_any = mean / any_demand
        shape = mean_if_any**2 / max((variance + mean**2) / any_demand - mean_if_any**2, size_variance)
        return cls(float(any_demand), float(mean_if_any), float(shape))

    def exceeded_with(self, probability: Any) -> Any:
        """Return the total that demand exceeds with this probability."""
        from scipy.special import gammaincinv

        return gammaincinv(self.shape, np.maximum(0, 1 - probability / self.any_demand)) * self.mean_if_any / self.shape


def correlation_of_steps(y: Floats) -> float:
    """Return the correlation between two future steps' errors, which share that of the rate."""
    weights = _weights(len(y))
    return min(1.0, float(_RATE_DOUBT * (weights @ weights)))
