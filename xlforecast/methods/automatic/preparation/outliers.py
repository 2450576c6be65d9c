"""Listing a series' outliers and level shifts, by the same screening that the automatic forecast uses."""

from dataclasses import dataclass
from itertools import pairwise

from numpy.typing import ArrayLike

from xlforecast.methods.automatic.intermittent import is_intermittent
from xlforecast.methods.automatic.preparation.history import Context, History, prepare, screened_length
from xlforecast.methods.checks import Floats, as_series
from xlforecast.methods.shocks import Shock, find_gentle_shift


@dataclass(frozen=True)
class Outliers:
    """The outliers of a series, and the value that was expected at each step.

    `cleaned` has the expected values in place of spikes and episodes. A shift of level is real, and stays.
    """

    shocks: list[Shock]
    expected: Floats
    cleaned: Floats


def find_outliers(values: ArrayLike, period: int | None = None) -> Outliers:
    """Find a series' spikes, episodes and level shifts. A long series is screened in stretches, latest first."""
    series = as_series(values, minimum=3)
    latest = prepare(series, 1, period, Context())
    cycles = latest.cycles
    shocks: list[Shock] = []
    expected, cleaned, length = series.copy(), series.copy(), screened_length(cycles)
    for stop, start in pairwise([*range(len(series), 0, -length), 0]):
        # The stretch is screened with as much of its past as fits, or else with what follows it.
        end = min(len(series), max(stop, length))
        history = latest if end == len(series) else prepare(series[:end], 1, cycles.period, Context())
        own = slice(max(start, history.start), stop)
        inside = slice(own.start - history.start, max(0, stop - history.start))
        expected[own], cleaned[own] = history.screened.expected[inside], history.screened.cleaned[inside]
        found = history.shocks
        for shift, before in _gentle_shifts(history, length):
            if start <= shift.start < stop and not any(one.start <= shift.start < one.stop for one in found):
                found.append(shift)
                expected[shift.start] = before
        shocks = [Shock(s.start, min(s.stop, stop), s.is_shift) for s in found if s.start < stop] + shocks
    return Outliers(sorted(set(shocks), key=lambda shock: shock.start), expected, cleaned)


def _gentle_shifts(history: History, length: int) -> list[tuple[Shock, float]]:
    """List a gentle shift in a history's last so many values, with what its first value would have been."""
    cycles, levelled = history.cycles, history.screened.levelled[-length:]
    # A season or a year that has not been taken out would pass for a shift.
    if cycles.period != cycles.nominal or cycles.years or is_intermittent(levelled, cycles.period):
        return []
    found, old = find_gentle_shift(levelled, cycles.period), len(history.screened.levelled) - len(levelled)
    at_own_level = history.screened.at_own_level(found.expected, len(history.screened.levelled))
    return [(shift.moved(history.start + old), float(at_own_level[shift.start])) for shift in found.shocks]
