"""How far back each factor is taken."""

import numpy as np

from xlforecast.methods.autoregression import lags
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.correlation import ranks
from xlforecast.methods.correlogram import correlations

LONGEST_LAG = 200
_DISTINCT = 0.2


def longest_lag(count: int) -> int:
    return max(1, min(count // 4, LONGEST_LAG))


def autocorrelation_peak(x: Floats) -> int | None:
    """The lag of the highest clear peak that follows a dip, if there is one."""
    longest = longest_lag(len(x)) + 1
    acf = correlations(x, x, longest)[longest:]
    inner = acf[1:-1]
    peaks = 1 + np.flatnonzero((inner > acf[:-2]) & (inner >= acf[2:]))
    clear = [
        lag
        for lag in peaks
        if acf[lag] > 4 / np.sqrt(len(x)) and acf[lag] - acf[:lag].min() > min(0.02 + 4 / np.sqrt(len(x)), 0.5)
    ]
    # Noise can lift a multiple of the cycle a little above the cycle itself.
    return next((int(lag) for lag in clear if acf[lag] >= 0.75 * acf[clear].max()), None)


def distinct_lead(y: Floats, x: Floats, rival: int | None) -> int | None:
    """A lag at which the factor's surprises plainly reach y, more than at the rival lag.

    Both series are first filtered by the factor's own autoregression; else any two cycles correlate at every lag.
    """
    order, longest = min(30, len(x) // 10), longest_lag(len(x))
    if order < 1 or is_constant(x):
        return None
    cause, effect = (ranks(series) - (len(x) + 1) / 2 for series in (x, y))
    weights = np.linalg.lstsq(lags(cause, order), cause[order:])[0]
    surprises = [series[order:] - lags(series, order) @ weights for series in (cause, effect)]
    strength = np.abs(correlations(surprises[0], surprises[1], longest)[longest:])
    best = 1 + int(strength[1:].argmax())
    plain = strength[best] > max(_DISTINCT, 3.7 / np.sqrt(len(x) - order))
    return best if plain and (rival is None or strength[best] > 2 * strength[rival]) else None


def choose_lags(y: Floats, table: Floats) -> list[int]:
    """A distinct lead on y, else the factor's autocorrelation peak, else a lag that shortens no forecast."""
    peaks = [autocorrelation_peak(x) for x in table.T]
    found = [distinct_lead(y, x, peak) or peak for x, peak in zip(table.T, peaks, strict=True)]
    usual = min(filter(None, found), default=autocorrelation_peak(y) or 1)
    return [lag or usual for lag in found]
