"""A long autoregression, held steady by a ridge penalty. It learns the shape of a cycle too long for smoothing.

Each value is regressed on the values before it. The coefficients b minimise the sum of squared errors plus a penalty
times the sum of b squared, which shrinks those that the data do not support.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.automatic.smoothing.members import Prediction
from xlforecast.methods.checks import Floats

# The penalty says that a priori each coefficient is about this large.
_USUAL_COEFFICIENT = 0.07
# The penalty and the errors' variance depend on each other, so both are estimated this many times.
_ROUNDS = 3
# The errors of the last so many cycles set the limits.
_RECENT_CYCLES = 3


def ridge_autoregression(y: Floats, horizon: int, lags: int, span: int) -> Prediction:
    """Forecast by regressing each change over `span` steps on the `lags` changes before it."""
    changes = y[span:] - y[:-span]
    drift = float(changes.mean()) if span == 1 else 0.0
    unit = float(np.sqrt(np.mean((changes - drift) ** 2))) or 1.0
    changes, lags = (changes - drift) / unit, min(lags, len(changes) // 2)
    windows = np.ascontiguousarray(sliding_window_view(changes, lags + 1))
    products, variance = windows.T @ windows, 1.0
    for _round in range(_ROUNDS):
        penalty = max(variance, 1e-9) / _USUAL_COEFFICIENT**2
        coefficients = np.linalg.solve(products[:-1, :-1] + penalty * np.eye(lags), products[:-1, -1])
        errors = windows[:, -1] - windows[:, :-1] @ coefficients
        variance = float(np.mean(errors**2))

    # The second row follows a unit error, to show how much of it stays.
    paths = np.zeros((2, lags + horizon))
    paths[0, :lags], paths[1, lags] = changes[-lags:], 1
    for step in range(horizon):
        paths[:, lags + step] += paths[:, step : lags + step] @ coefficients
    # A penalty does not promise a stable recursion, so no change may far exceed those seen.
    largest = np.abs(changes).max()
    mean = np.resize(y[-span:], horizon) + _summed(drift + unit * np.clip(paths[0, lags:], -largest, largest), span)
    growth = np.cumsum(_summed(paths[1, lags:], span) ** 2)
    recent_variance = (variance + np.mean(errors[-_RECENT_CYCLES * lags :] ** 2)) / 2
    std_error = unit * np.sqrt(recent_variance * growth * (1 + lags / len(errors)))
    return Prediction(mean, std_error, y[-len(errors) :] - unit * errors, {"lags": lags})


def _summed(changes: Floats, span: int) -> Floats:
    """Turn changes over `span` steps into cumulative changes, by adding up every `span`-th one."""
    padded = np.append(changes, np.zeros(-len(changes) % span))
    return padded.reshape(-1, span).cumsum(axis=0).ravel()[: len(changes)]
