"""Continuing a forecast far ahead.

A mixture of models takes memory for every model at every step. Far ahead, whatever fades has faded, so the mixture is
solved for a limited number of steps and its last cycle is continued.
"""

import numpy as np

from xlforecast.methods.checks import Floats

# Compound growth stops at this multiple of the largest value, unless the series has already grown by more.
_MOST_GROWTH_FACTOR = 10.0


def continued_path(path: Floats, horizon: int, period: int) -> Floats:
    """Extend a path of more than a cycle to the horizon. Each season goes on changing as it last did."""
    if horizon <= len(path):
        return path
    cycles_ahead, season = np.divmod(np.arange(horizon - len(path)), period)
    last, before = path[-period:], path[-2 * period : -period]
    return np.append(path, last[season] + (cycles_ahead + 1) * (last - before)[season])


def continued_spread(spread: Floats, horizon: int, period: int) -> Floats:
    """Extend a standard error to the horizon, as the power of the step that its second half followed.

    The power is from 0, as for noise, to 1, as for an uncertain slope.
    """
    if horizon <= len(spread):
        return spread
    count, half = len(spread), len(spread) // 2
    growth = (spread[-period:].sum() + 1e-300) / (spread[half - period : half].sum() + 1e-300)
    power = np.clip(np.log(growth) / np.log(count / half), 0, 1)
    steps = np.arange(count + 1, horizon + 1)
    return np.append(spread, np.resize(spread[-period:], len(steps)) * (steps / count) ** power)


def growth_ceiling(logs: Floats) -> float:
    """Return the highest logarithm that a forecast may reach. Growth in logarithms compounds, and cannot for ever."""
    return float(logs.max() + max(np.log(_MOST_GROWTH_FACTOR), np.ptp(logs)))
