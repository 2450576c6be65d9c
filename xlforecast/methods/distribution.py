"""A discrete distribution, and the random numbers 1 to 100 that pick from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats

# The range of the random numbers is cut into this many equal slices, for a quick lookup of a draw's value.
_SLICES = 1 << 12


@dataclass(frozen=True)
class Distribution:
    values: Floats
    probabilities: Floats

    @property
    def mean(self) -> float:
        return float(self.values @ self.probabilities)

    @cached_property
    def percentages(self) -> Floats:
        """The cumulative probabilities in percent, rounded so that 0.3 + 0.3 + 0.15 reaches a draw of 75."""
        return np.round(100 * np.cumsum(self.probabilities), 8)

    @property
    def has_whole_percentages(self) -> bool:
        return not (self.percentages % 1).any()

    def pick(self, draws: Floats) -> Floats:
        """Return, for each draw in (0, 100], the first value whose cumulative percentage is at least the draw."""
        return self.values[np.minimum(np.searchsorted(self.percentages, draws), len(self.values) - 1)]

    @cached_property
    def _value_of_slice(self) -> Floats:
        """For each thin slice of the draws, its one value, or NaN if it spans several."""
        ends = np.linspace(0, 100, _SLICES + 1)
        return np.where(np.diff(np.searchsorted(self.percentages, ends)), np.nan, self.pick(ends[1:]))

    def sample(self, random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Draw an array of random values.

        Most come from a table of slices, which is far quicker than a search. Only slices with several values are
        searched.
        """
        slices = random.integers(_SLICES, size=shape, dtype=np.uint16).ravel()
        values = self._value_of_slice.take(slices)
        mixed = np.flatnonzero(np.isnan(values))
        values[mixed] = self.pick((slices[mixed] + (1 - random.random(len(mixed)))) * (100 / _SLICES))
        return values.reshape(shape)

    def draw_ranges(self) -> tuple[Floats, Floats]:
        """Return the first and the last whole draw that pick each value, or NaN for a value too rare to have any."""
        last = np.floor(self.percentages)
        first = np.concatenate([[0], last[:-1]]) + 1
        return np.where(first <= last, first, np.nan), np.where(first <= last, last, np.nan)


def as_distribution(data: "ArrayLike | Distribution", name: str = "distribution") -> Distribution:
    """Build a distribution from columns of values and frequencies or probabilities, or from one of past values."""
    if isinstance(data, Distribution):
        return data
    table = as_floats(data, name)
    table = table.reshape(-1, 1) if table.ndim < 2 else table
    table = table[~np.isnan(table).all(axis=1)]
    if not table.size or table.shape[1] > 2 or np.isnan(table).any():
        raise Refusal(_("{name}: give two full columns, value and frequency, or one column of past values.", name=name))
    values, weights = table.T if table.shape[1] == 2 else np.unique(table, return_counts=True)
    total = float(weights.sum())
    if weights.min() < 0 or not total:
        raise Refusal(
            _("{name}: a frequency is negative, or all are zero. Enter how often each value occurs.", name=name)
        )
    if weights.max() < 1 and abs(total - 1) > 0.02:
        raise Refusal(_("{name}: the probabilities sum to {total}. Make them sum to 1.", name=name, total=total))
    return Distribution(values, weights / total)
