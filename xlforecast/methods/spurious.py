"""Whether a factor's link with a series survives when the errors' autocorrelation is allowed for.

Two series that wander on their own look related in a plain regression (Granger and Newbold, 1974). If the errors are
e(t) = r e(t-1) + noise, the regression of y(t) - r y(t-1) on x(t) - r x(t-1) is free of that (Cochrane and Orcutt).

Source: Granger and Newbold (1974), Spurious regressions in econometrics, Journal of Econometrics 2.
"""

import numpy as np

from xlforecast.methods import regression, scores
from xlforecast.methods.checks import Floats
from xlforecast.methods.regression import Regression

# Residuals understate r. This many standard errors are added to it, beyond its bias.
_CAUTION = 1.0


def persistence(model: Regression) -> float:
    """Estimate the errors' autocorrelation r on the high side, from the Durbin-Watson statistic.

    It is 0 unless the residuals show positive autocorrelation.
    """
    if not model.sse:
        return 0.0
    count, r = model.observations, 1 - scores.durbin_watson(model.residuals, model.y) / 2
    # Kendall's bias is (1 + 3r) / n for a mean alone, and each fitted term adds to it.
    unbiased = r + (len(model.solution.kept) + (2 + len(model.solution.kept)) * r) / count
    if not unbiased > 1 / np.sqrt(count):
        return 0.0
    return float(min(1.0, unbiased + _CAUTION * np.sqrt((1 - r**2) / count)))


def corrected_p_values(model: Regression) -> Floats:
    """Return each factor's p-value once the errors' autocorrelation is allowed for. It is never below the plain one.

    The model must have an intercept, and its rows must be in order of time.
    """
    if not (r := persistence(model)) or model.freedom < 2:
        return model.p_values[1:]
    y, x = model.y, model.design[:, 1:]
    return np.fmax(regression.fit(y[1:] - r * y[:-1], x[1:] - r * x[:-1]).p_values[1:], model.p_values[1:])
