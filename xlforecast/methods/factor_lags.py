"""Choosing the lag of each factor in a regression.

A factor's lag is where its correlation with the series, or its own autocorrelation, has a peak that chance does not
explain. A lag of k steps lets a forecast reach k steps ahead from known values.
"""

import numpy as np

from xlforecast.methods.autoregression import lags
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.correlation import ranks
from xlforecast.methods.correlogram import correlations

# The cap, in steps, on the lag that `longest_lag` allows.
LONGEST_LAG = 200
# Between unrelated series a correlation has a standard error of 1 / sqrt(n). A peak must exceed this many, which chance
# does at one of 200 lags less than once in twenty times.
_PEAK_ERRORS = 4.0
# The same number of standard errors, for a factor's lead over the series.
_LEAD_ERRORS = 3.7
# However long the series, a peak's correlation must rise this far from the dip before it.
_LEAST_RISE = 0.02
# However long the series, a lead must have this much correlation.
_LEAST_LEAD = 0.2
# However short the series, a rise of this much correlation from the dip is enough.
_AMPLE_RISE = 0.5
# The first peak that reaches this share of the highest is taken, since noise can lift a multiple of the cycle a little
# above the cycle itself.
_NEARLY_HIGHEST = 0.75
# The autoregression that whitens the series has at most this many lags.
_LONGEST_FILTER = 30
# Each of those lags needs this many values.
_VALUES_PER_LAG = 10


def longest_lag(count: int) -> int:
    return max(1, min(count // 4, LONGEST_LAG))


def autocorrelation_peak(x: Floats) -> int | None:
    """Return the lag of the first clear peak of autocorrelation that is nearly the highest, or else None."""
    longest = longest_lag(len(x)) + 1
    acf = correlations(x, x, longest)[longest:]
    inner = acf[1:-1]
    peaks = 1 + np.flatnonzero((inner > acf[:-2]) & (inner >= acf[2:]))
    chance = _PEAK_ERRORS / np.sqrt(len(x))
    rise = min(_LEAST_RISE + chance, _AMPLE_RISE)
    clear = [lag for lag in peaks if acf[lag] > chance and acf[lag] - acf[:lag].min() > rise]
    return next((int(lag) for lag in clear if acf[lag] >= _NEARLY_HIGHEST * acf[clear].max()), None)


def distinct_lead(y: Floats, x: Floats, rival: int | None) -> int | None:
    """Return the lag at which the factor clearly leads y, far more than at the `rival` lag, or else None.

    Both series are first prewhitened by the factor's own autoregression, since any two cycles would otherwise correlate
    at every lag.
    """
    order, longest = min(_LONGEST_FILTER, len(x) // _VALUES_PER_LAG), longest_lag(len(x))
    if order < 1 or is_constant(x):
        return None
    cause, effect = (ranks(series) - (len(x) + 1) / 2 for series in (x, y))
    weights = np.linalg.lstsq(lags(cause, order), cause[order:])[0]
    surprises = [series[order:] - lags(series, order) @ weights for series in (cause, effect)]
    strength = np.abs(correlations(surprises[0], surprises[1], longest)[longest:])
    best = 1 + int(strength[1:].argmax())
    plain = strength[best] > max(_LEAST_LEAD, _LEAD_ERRORS / np.sqrt(len(x) - order))
    return best if plain and (rival is None or strength[best] > 2 * strength[rival]) else None


def choose_lags(y: Floats, table: Floats) -> list[int]:
    """Choose a lag for each factor.

    It is the factor's clear lead on y, or else the peak of its autocorrelation. A factor with neither takes the
    shortest of the others' lags, so that it does not shorten the forecast.
    """
    peaks = [autocorrelation_peak(x) for x in table.T]
    found = [distinct_lead(y, x, peak) or peak for x, peak in zip(table.T, peaks, strict=True)]
    usual = min(filter(None, found), default=autocorrelation_peak(y) or 1)
    return [lag or usual for lag in found]
