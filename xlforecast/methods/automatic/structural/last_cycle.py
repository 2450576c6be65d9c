"""A hedge of the structural forecast toward the last cycle, while the history has few cycles.

Real seasons have sharper peaks than normal models expect, and one cycle cannot show the models wrong.

Each step of the forecast moves by a weight times its distance from the same season's last value. The method is this
project's own.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.automatic.preparation.cycles import Cycles
from xlforecast.methods.checks import Floats

# The hedge begins when the history has this part of a cycle.
_BEGINS_AT_CYCLES = 0.5


@dataclass(frozen=True)
class Hedge:
    """A rule for how strongly a forecast is pulled toward the last cycle.

    `weight` is that of the last cycle when the history has just one, and it falls to nothing at `ends_at_cycles`.

    If it `needs_evidence`, it is multiplied by the share of the models' variance that is in their seasons.
    """

    weight: float
    ends_at_cycles: float
    needs_evidence: bool = True

    def pull(self, y: Floats, path: Floats, period: int, season_share: float) -> Floats:
        """Return how far each step of a path is drawn toward its value in the last cycle."""
        weight = np.interp(len(y) / period, (_BEGINS_AT_CYCLES, 1, self.ends_at_cycles), (0, self.weight, 0))
        last_cycle = np.append(np.full(max(0, period - len(y)), np.nan), y[-period:])
        gap = np.nan_to_num(np.resize(last_cycle, len(path)) - path)
        return weight * (season_share if self.needs_evidence else 1) * gap


# These were chosen on the training series of benchmarks/real_series.py.
_USUAL = Hedge(0.65, ends_at_cycles=1.5)
# A year of weeks has values enough for the models to tell a season from noise.
_OF_WEEKS = Hedge(0.25, ends_at_cycles=1.5)
# One smooth day looks like a wandering trend to the models, though hourly data nearly always have a daily cycle.
_OF_HOURS = Hedge(0.8, ends_at_cycles=4, needs_evidence=False)


def hedge_for(cycles: Cycles, period: int) -> Hedge:
    """Choose the hedge for a series with these cycles, whose likeliest period is given."""
    if period == cycles.day:
        return _OF_HOURS
    return _OF_WEEKS if cycles.is_weekly else _USUAL
