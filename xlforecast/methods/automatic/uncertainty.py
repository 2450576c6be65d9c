"""A forecast's error when its parameters, or its model, are themselves uncertain."""

import numpy as np

from xlforecast.methods.checks import Floats

# At most this many of the likeliest alternatives stand for all of them.
_MOST_ALTERNATIVES = 120
# Alternatives times steps are kept below this, so a long forecast takes fewer.
_MOST_PATH_CELLS = 200_000


def likeliest(deviance: Floats, horizon: int) -> np.ndarray:
    return np.argsort(deviance, kind="stable")[: max(1, min(_MOST_ALTERNATIVES, _MOST_PATH_CELLS // horizon))]


def probabilities(deviance: Floats) -> Floats:
    """Turn the models' values of -2 log likelihood into probabilities. A value that is not finite gets 0."""
    finite = np.where(np.isfinite(deviance), deviance, np.inf)
    odds = np.exp((finite.min() - finite) / 2)
    return odds / odds.sum()


def squared_error(forecast: Floats, weights: Floats, paths: Floats, variances: Floats) -> Floats:
    """The forecast's mean squared error, if the future follows each row of `paths` with that probability."""
    likely = weights > 0
    return weights[likely] @ (variances + (paths - forecast) ** 2)[likely]


def season_error(period: int, count: int) -> float:
    """The variance of a seasonal index, in one-step variances: it is a mean over the cycles, less one for the trend."""
    return (period - 1) / max(count - period, period)
