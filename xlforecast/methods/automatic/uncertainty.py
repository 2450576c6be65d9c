"""A forecast's error when its parameters, or its model, are themselves uncertain.

Each alternative has a deviance, which is -2 log likelihood, and a probability in proportion to exp(-deviance / 2). The
mean squared error is the weighted mean of each alternative's variance plus its squared distance from the forecast.
"""

import numpy as np

from xlforecast.methods.checks import Floats

# At most this many of the likeliest alternatives stand for all of them.
_MOST_ALTERNATIVES = 120
# Alternatives times steps are kept below this, so a long forecast takes fewer.
_MOST_PATH_CELLS = 200_000


def likeliest(deviance: Floats, horizon: int) -> np.ndarray:
    """Return the indices of the alternatives with the least deviance, best first."""
    return np.argsort(deviance, kind="stable")[: max(1, min(_MOST_ALTERNATIVES, _MOST_PATH_CELLS // horizon))]


def probabilities(deviance: Floats) -> Floats:
    """Turn the models' values of -2 log likelihood into probabilities. A value that is not finite gets 0."""
    finite = np.where(np.isfinite(deviance), deviance, np.inf)
    odds = np.exp((finite.min() - finite) / 2)
    return odds / odds.sum()


def squared_error(forecast: Floats, weights: Floats, paths: Floats, variances: Floats) -> Floats:
    """Return the forecast's mean squared error, if the future follows each row of `paths` with its probability."""
    likely = weights > 0
    return weights[likely] @ (variances + (paths - forecast) ** 2)[likely]


def season_error(period: int, count: int) -> float:
    """Return the variance of an estimated seasonal index, in one-step variances.

    An index is a mean over the cycles, of which the trend uses up one.
    """
    return (period - 1) / max(count - period, period)
