"""Choosing how many of a regression's columns to keep, from one factorization."""

import numpy as np

from xlforecast.methods.checks import Floats

# This share of the target's sum of squares is added to each SSE. An exact fit would otherwise have no logarithm, or win
# by its rounding errors.
_EXACT = 1e-20


def nested_sse(target: Floats, columns: Floats) -> Floats:
    """Return, for each k from 0, the sum of squared errors of the fit on an intercept and the first k columns.

    In the QR factorization of [1, columns, target], R's last column holds the target's coordinates along each new
    direction that a column brings. A fit leaves unexplained the coordinates that come after its own columns.
    """
    table = np.column_stack([np.ones(len(target)), columns, target])
    squares = np.asarray(np.linalg.qr(table, mode="r"))[:, -1] ** 2
    from_each_on = np.cumsum(squares[::-1])[::-1]
    return from_each_on[1:] + _EXACT * squares.sum() + np.finfo(float).tiny


def lags_by_bic(target: Floats, columns: Floats, per_lag: int = 1, spent: int = 0) -> int:
    """Return the number of lags, at least 1, with the least Bayesian information criterion.

    Each lag has `per_lag` adjacent columns. `spent` counts terms that were already taken out of the data.
    """
    sse = nested_sse(target, columns)[per_lag::per_lag]
    parameters = per_lag * np.arange(1, len(sse) + 1)
    return 1 + int(np.argmin((len(target) - spent) * np.log(sse) + np.log(len(target)) * parameters))
