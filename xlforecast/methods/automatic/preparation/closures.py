"""Steps on which a series is known to be zero: a shop's closed days, or a solar panel's nights.

A regression can only bring such a step near zero, and its zeros keep the other steps from being modelled in
proportion. So a condition under which the series was always zero, beyond chance, is taken as a closure.
"""

import numpy as np

from xlforecast.methods.checks import Floats

# The zeros under a condition must be less likely than this, at the rate at which zeros come on other steps.
_MOST_CHANCE = 0.005
# Every season is tried, so each needs this many zeros.
_FEWEST_CYCLES = 3


def closed_by_rows(y: Floats, rows: Floats) -> np.ndarray:
    """Mark the closures that each driver or special day makes, on every step of the past and the future.

    The conditions tried are a row's lowest and its highest past value. One zero can tell only for a flag.
    """
    marks = np.zeros(rows.shape, bool)
    if y.all():
        return marks
    for own, row in zip(marks, rows, strict=True):
        past = row[: len(y)]
        is_flag = len(np.unique(past)) == 2
        for extreme in (past.min(), past.max()):
            holds = past == extreme
            if (is_flag or holds.sum() > 1) and _is_closure(y[holds], y[~holds]):
                own |= row == extreme
    return marks


def closed_seasons(y: Floats, period: int, steps: int) -> np.ndarray:
    """Mark the seasons that were zero in every cycle, on so many steps from the series' first."""
    if period == 1 or len(y) < _FEWEST_CYCLES * period or y.all():
        return np.zeros(steps, bool)
    season = np.arange(len(y)) % period
    is_always_zero = np.bincount(season, y != 0) == 0
    is_closed = _is_closure(np.zeros(len(y) // period), y[~is_always_zero[season]])
    return np.resize(is_always_zero & is_closed, steps)


def _is_closure(under_condition: Floats, others: Floats) -> bool:
    """Tell whether the values under a condition are all zero, and chance is unlikely to have made them so."""
    rate_of_zeros = (np.count_nonzero(others == 0) + 0.5) / (len(others) + 1)
    is_beyond_chance = rate_of_zeros ** len(under_condition) < _MOST_CHANCE
    return bool(not under_condition.any() and others.any() and is_beyond_chance)


def as_if_open(y: Floats, is_closed: np.ndarray, period: int) -> Floats:
    """Fill each closed step from the nearest open steps of its season, or from its neighbours if there are none."""
    if not is_closed.any() or is_closed.all():
        return y
    t, filled = np.arange(len(y)), y.copy()
    for season in np.unique(t[is_closed] % period):
        own = t % period == season
        known = own & ~is_closed if (own & ~is_closed).any() else ~is_closed
        filled[own & is_closed] = np.interp(t[own & is_closed], t[known], y[known])
    return filled
