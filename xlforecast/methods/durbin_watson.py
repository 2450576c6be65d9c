"""The distribution of the Durbin-Watson statistic for a given design. statsmodels has the statistic only.

The statistic d is the sum of (e(t) - e(t-1))² over the sum of e(t)², for the residuals e. It is near 2 when they are
not autocorrelated. Its p-value is the chance that a weighted sum of chi-squared variables is negative.

Source: Imhof (1961), Computing the distribution of quadratic forms in normal variables, Biometrika 48.
"""

import numpy as np

from xlforecast.methods.checks import Floats

# The p-value is exact up to this many rows, and approximate beyond.
EXACT_UP_TO = 1000


def lower_tail(statistic: float, basis: Floats) -> float:
    """Return the one-sided p-value against positive autocorrelation: P(d <= statistic) for independent normal errors.

    `basis` is an orthonormal basis of the regression's columns. Past `EXACT_UP_TO` rows it uses the beta
    distribution with d's exact mean and variance.
    """
    from scipy.special import betainc

    count, rank = basis.shape
    freedom = count - rank
    if freedom < 2 or np.isnan(statistic):
        return np.nan
    if count <= EXACT_UP_TO:
        steps = np.diff(np.linalg.qr(basis, mode="complete")[0][:, rank:], axis=0)
        return _probability_below_zero(np.linalg.eigvalsh(steps.T @ steps) - statistic)
    steps = np.diff(basis, axis=0)
    applied, inner = np.diff(steps, axis=0, prepend=0, append=0), steps.T @ steps
    trace = 2 * (count - 1) - np.trace(inner)
    trace_of_square = 2 * (3 * count - 4) - 2 * np.sum(applied**2) + np.sum(inner**2)
    mean = trace / freedom
    variance = 2 * (trace_of_square - trace * mean) / (freedom * (freedom + 2))
    size = mean * (4 - mean) / variance - 1
    return float(betainc(size * mean / 4, size * (1 - mean / 4), statistic / 4))


def _probability_below_zero(weights: Floats) -> float:
    """Return the probability that a weighted sum of chi-squared variables is negative.

    Imhof's integral over u is taken by the trapezoid rule in log u.
    """
    weights = weights / (np.linalg.norm(weights) or 1.0)
    step = 0.02
    scaled = np.exp(np.arange(-32, 40, step))[:, None] * weights
    integrand = np.sin(np.arctan(scaled).sum(axis=1) / 2) * np.exp(-np.log1p(scaled**2).sum(axis=1) / 4)
    return float(np.clip(0.5 - step * integrand.sum() / np.pi, 0, 1))
