"""The distributions of uncertain inputs. A draw is the quantile at a uniform probability (inverse transform sampling).

Parameters and probabilities are numbers or arrays, so one call serves a cell on the sheet and a block of trials alike.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.errors import NumberRefusal
from xlforecast.i18n import N_, _
from xlforecast.methods.checks import Floats

# The weight of the likeliest value in the mean of a PERT distribution.
_PERT_WEIGHT = 4
# A table of a count's probabilities reaches this many standard deviations, and as many units, past its mean.
_TABLE_REACH = 10
# A count that would need a table of this many entries is found by bisection instead.
_LONGEST_TABLE = 200_000
# The largest mean of a Poisson count, and the most trials of a binomial one.
_LARGEST_COUNT = 1e9


@dataclass(frozen=True)
class Distribution:
    """A family of distributions, given by its mean and its quantile function.

    `is_possible` tests the parameters, and `rule` says in words what it asks of them.
    """

    mean: Callable[..., Any]
    quantile: Callable[..., Any]
    is_possible: Callable[..., Any]
    rule: str

    def refuse_impossible(self, *parameters: float) -> None:
        if not self.is_possible(*parameters):
            raise NumberRefusal(_(self.rule))


def special() -> Any:
    """Return `scipy.special`, which is imported only when it is needed so that the first cell answers quickly."""
    from scipy import special

    return special


def _lognormal(at: Any, mean: Any, sd: Any) -> Any:
    variance_of_log = np.log1p((sd / mean) ** 2)
    return mean * np.exp(np.sqrt(variance_of_log) * special().ndtri(at) - variance_of_log / 2)


def _triangular(at: Any, low: Any, likely: Any, high: Any) -> Any:
    width = high - low
    rising, falling = np.sqrt(at * width * (likely - low)), np.sqrt((1 - at) * width * (high - likely))
    return np.where(at * width < likely - low, low + rising, high - falling)


def pert_shapes(low: Any, likely: Any, high: Any) -> tuple[Any, Any]:
    """Return the two shape parameters of the beta distribution that PERT stretches from `low` to `high`."""
    place = (likely - low) / np.where(high > low, high - low, 1)
    return 1 + _PERT_WEIGHT * place, 1 + _PERT_WEIGHT * (1 - place)


def _pert(at: Any, low: Any, likely: Any, high: Any) -> Any:
    return low + (high - low) * special().betaincinv(*pert_shapes(low, likely, high), at)


def _count_quantile(at: Any, cumulative: Callable[[Any], Any], mean: Any, sd: Any, most: Any) -> Any:
    """Find the least count whose cumulative probability reaches `at`: in a table, or else by bisection."""
    highest = np.minimum(most, np.ceil(mean + _TABLE_REACH * (sd + 1)))
    if np.ndim(highest) == 0 and np.ndim(sd) == 0 and highest < _LONGEST_TABLE:
        counts = np.searchsorted(cumulative(np.arange(highest)), at)
        return np.where(at >= 0, counts, np.nan)
    below, above = np.broadcast_arrays(-np.ones(np.shape(at)), highest + 0 * at)
    while np.any(is_open := above - below > 1):
        middle = np.floor((below + above) / 2)
        reaches = cumulative(np.maximum(middle, 0)) >= at
        below, above = np.where(is_open & ~reaches, middle, below), np.where(is_open & reaches, middle, above)
    return above


def _poisson(at: Any, mean: Any) -> Any:
    return _count_quantile(at, lambda count: special().pdtr(count, mean), mean, np.sqrt(mean), np.inf)


def _binomial(at: Any, trials: Any, chance: Any) -> Any:
    def cumulative(count: Any) -> Any:
        return special().betainc(trials - count, count + 1, 1 - chance)

    return _count_quantile(at, cumulative, trials * chance, np.sqrt(trials * chance * (1 - chance)), trials)


def _are_in_order(low: Any, likely: Any, high: Any) -> Any:
    return (low <= likely) & (likely <= high)


_IN_ORDER = N_("The three estimates must be in order: low, likely, high. Correct them.")

DISTRIBUTIONS = {
    "DRAW_NORMAL": Distribution(
        lambda mean, sd: mean,
        lambda at, mean, sd: mean + sd * special().ndtri(at),
        lambda mean, sd: sd >= 0,
        N_("sd: a standard deviation cannot be negative. Correct it."),
    ),
    "DRAW_LOGNORMAL": Distribution(
        lambda mean, sd: mean,
        _lognormal,
        lambda mean, sd: (mean > 0) & (sd >= 0),
        N_("A lognormal value needs a mean above 0, and a standard deviation that is not negative. Correct them."),
    ),
    "DRAW_UNIFORM": Distribution(
        lambda low, high: (low + high) / 2,
        lambda at, low, high: low + at * (high - low),
        lambda low, high: low <= high,
        N_("low is above high. Correct them."),
    ),
    "DRAW_TRIANGULAR": Distribution(lambda *three: sum(three) / 3, _triangular, _are_in_order, _IN_ORDER),
    "DRAW_PERT": Distribution(
        lambda low, likely, high: (low + _PERT_WEIGHT * likely + high) / (_PERT_WEIGHT + 2),
        _pert,
        _are_in_order,
        _IN_ORDER,
    ),
    "DRAW_POISSON": Distribution(
        lambda mean: mean,
        _poisson,
        lambda mean: (mean >= 0) & (mean <= _LARGEST_COUNT),
        N_("mean: the mean of a count must be from 0 to a billion. Correct it."),
    ),
    "DRAW_BINOMIAL": Distribution(
        lambda trials, chance: trials * chance,
        _binomial,
        lambda trials, chance: (
            (trials >= 0) & (trials <= _LARGEST_COUNT) & (trials % 1 == 0) & (chance >= 0) & (chance <= 1)
        ),
        N_("trials must be a whole number from 0 to a billion, and chance must be from 0 to 1. Correct them."),
    ),
}


@dataclass(frozen=True)
class Discrete:
    """A list of values in ascending order, with the probability of each."""

    values: Floats
    chances: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> "Discrete":
        """Build the distribution from values and their weights. NaN is a blank, and no weights means equal ones."""
        is_given = ~np.isnan(values)
        weights = 1.0 * is_given if weights is None else weights
        if len(weights) != len(values) or np.isnan(weights[is_given]).any() or (weights[~is_given] > 0).any():
            raise NumberRefusal(_("weights: give one weight for each value."))
        values, weights = values[is_given], weights[is_given]
        if not weights.sum() > 0 or weights.min() < 0:
            raise NumberRefusal(_("weights: none may be negative, and at least one must be above 0. Correct them."))
        order = np.argsort(values[weights > 0])
        return cls(values[weights > 0][order], weights[weights > 0][order] / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.values @ self.chances)

    def quantile(self, at: Any) -> Any:
        # Rounded, so that chances of 0.1 and 0.7 do reach 0.8.
        return self.values[np.searchsorted(self.chances.cumsum()[:-1].round(14), at)]
