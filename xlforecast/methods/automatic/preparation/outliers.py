"""Every shock of a series, found as the automatic forecast finds its recent ones."""

from dataclasses import dataclass
from itertools import pairwise

from numpy.typing import ArrayLike

from xlforecast.methods.automatic.preparation.history import Context, prepare, screened_length
from xlforecast.methods.checks import Floats, as_series
from xlforecast.methods.shocks import Shock


@dataclass(frozen=True)
class Outliers:
    """`cleaned` has the expected values in place of spikes and episodes. A shift of level is real, and stays."""

    shocks: list[Shock]
    expected: Floats
    cleaned: Floats


def find_outliers(values: ArrayLike, period: int | None = None) -> Outliers:
    """A long series is screened in stretches, from its end back."""
    series = as_series(values, minimum=3)
    cycles = prepare(series, 1, period, Context()).cycles
    shocks: list[Shock] = []
    expected, cleaned, length = series.copy(), series.copy(), screened_length(cycles)
    for stop, start in pairwise([*range(len(series), 0, -length), 0]):
        # The stretch is screened with as much of its past as fits, or else with what follows it.
        end = min(len(series), max(stop, length))
        history = prepare(series[:end], 1, period if end == len(series) else cycles.period, Context())
        own = slice(max(start, history.start), stop)
        inside = slice(own.start - history.start, max(0, stop - history.start))
        expected[own], cleaned[own] = history.screened.expected[inside], history.screened.cleaned[inside]
        shocks = [Shock(s.start, min(s.stop, stop), s.is_shift) for s in history.shocks if s.start < stop] + shocks
    return Outliers(sorted(set(shocks), key=lambda shock: shock.start), expected, cleaned)
