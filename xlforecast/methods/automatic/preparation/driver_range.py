"""How far a driver's future values lie outside its past ones, where a regression would have to extrapolate.

Distances are in ranges: a price that was between 10 and 12 is one range outside its past at 14.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats, is_constant

# A driver's effect is extrapolated up to this many ranges outside its past. A steady trend gets there in as many steps
# as the history has.
TRUSTED_RANGES = 1.0
# The prediction limits allow for the effect up to this many ranges. Beyond that a formula refuses, as it cannot warn.
FARTHEST_RANGES = 5.0


@dataclass(frozen=True)
class Excursion:
    """A driver whose future leaves the range of its past.

    The driver in the row `index` was from `lowest` to `highest`, and ahead it goes as far as `farthest`.
    """

    index: int
    lowest: float
    highest: float
    farthest: float

    @property
    def ranges(self) -> float:
        return max(self.farthest - self.highest, self.lowest - self.farthest) / (self.highest - self.lowest)

    @property
    def followed_to(self) -> float:
        return float(within_ranges(np.array([[self.lowest, self.highest, self.farthest]]), 2, TRUSTED_RANGES)[0, -1])


def within_ranges(rows: Floats, count: int, ranges: float) -> Floats:
    """Cut each row off at so many ranges outside its first `count` values."""
    lowest, highest = rows[:, :count].min(axis=1, keepdims=True), rows[:, :count].max(axis=1, keepdims=True)
    return np.clip(rows, lowest - ranges * (highest - lowest), highest + ranges * (highest - lowest))


def excursions(rows: Floats, count: int) -> list[Excursion]:
    """List the drivers that go more than `TRUSTED_RANGES` outside their first `count` values."""
    found = []
    for index, row in enumerate(rows):
        if not is_constant(past := row[:count]):
            farthest = row[np.abs(row - (past.min() + past.max()) / 2).argmax()]
            found.append(Excursion(index, float(past.min()), float(past.max()), float(farthest)))
    return [excursion for excursion in found if excursion.ranges > TRUSTED_RANGES * (1 + 1e-9)]
