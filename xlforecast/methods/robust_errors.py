"""Standard errors of coefficients that allow for unequal variances, or for autocorrelation too.

With X = QR, the coefficients' covariance is R⁻¹ S R⁻ᵀ. S is the covariance of the summed scores, and a row's score is
its row of Q times its residual. Working with Q keeps the accuracy of the fit. Both kinds equal R's sandwich package.

Source: Newey and West (1994), Automatic lag selection in covariance matrix estimation, Review of Economic Studies
61.
"""

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.least_squares import Solution

# An observation with at least this leverage is fitted exactly, so it has no leave-one-out error.
_OWN_LEVERAGE = 1 - 1e-10
# Newey and West's constant for the bandwidth of Bartlett's weights.
_BARTLETT = 1.1447
# Their factor for the number of pilot lags after prewhitening.
_PILOT_LAGS = 3
# An autocorrelated variance is estimated loosely, so it has one degree of freedom for this many rows. It was set by
# benchmarks/calibration.
_ROWS_PER_FREEDOM = 10
# It has at least this many degrees of freedom.
_LEAST_FREEDOM = 2.0


def hc3(solution: Solution) -> Floats:
    """Return the HC3 standard errors, which allow for unequal variances (MacKinnon and White, 1985).

    Each residual is the one that its row would have if left out of the fit. A row that alone decides a coefficient, as
    a category's only row does, has no such residual, and gets the regression's standard error.
    """
    leverage, errors = np.sum(solution.basis**2, axis=1), solution.residuals
    usual = np.sqrt(errors @ errors / (len(errors) - len(solution.kept)))
    left_out = np.divide(errors, 1 - leverage, out=np.full(len(errors), usual), where=leverage < _OWN_LEVERAGE)
    scores = solution.basis * left_out[:, None]
    return _std_errors(solution, scores.T @ scores)


def newey_west(solution: Solution, is_factor: np.ndarray) -> Floats:
    """Return the Newey-West standard errors, which allow for autocorrelation and unequal variances.

    The scores are prewhitened by a VAR(1), and their autocovariances are summed with Bartlett's weights.
    """
    scores = solution.basis * solution.residuals[:, None]
    carried = np.linalg.lstsq(scores[:-1], scores[1:], rcond=1e-10)[0]
    whitened = scores[1:] - scores[:-1] @ carried
    # The lags suit the sum of the factors' scores, in their own units.
    counted = is_factor if is_factor.any() else ~is_factor
    lags = _chosen_lags(whitened @ np.linalg.solve(solution.inverse_r, counted.astype(float)))
    covariance = whitened.T @ whitened
    for lag in range(1, lags + 1):
        products = whitened[lag:].T @ whitened[:-lag]
        covariance += (1 - lag / (lags + 1)) * (products + products.T)
    recolour = np.linalg.pinv(np.eye(len(carried)) - carried)
    return _std_errors(solution, recolour.T @ covariance @ recolour)


def newey_west_freedom(residual_freedom: int) -> float:
    return min(residual_freedom, max(_LEAST_FREEDOM, residual_freedom / _ROWS_PER_FREEDOM))


def _chosen_lags(score: Floats) -> int:
    count = len(score) + 1
    pilot = np.arange(1, int(_PILOT_LAGS * (count / 100) ** (2 / 9)) + 1)
    covariances = np.array([score[lag:] @ score[:-lag] for lag in pilot])
    long_run, lag_weighted = score @ score + 2 * covariances.sum(), 2 * pilot @ covariances
    if not long_run:
        return 0
    return int(min(_BARTLETT * ((lag_weighted / long_run) ** 2 * count) ** (1 / 3), len(score) - 1))


def _std_errors(solution: Solution, covariance: Floats) -> Floats:
    return np.sqrt(np.abs(np.sum(solution.inverse_r @ covariance * solution.inverse_r, axis=1)))
