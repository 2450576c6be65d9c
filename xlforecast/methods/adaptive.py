"""Regression that gives old observations less weight: exponentially weighted least squares.

Of n rows, row t has the weight f^(n - t), where f is the forgetting factor. With f = 1 it is ordinary regression. If
f is not given, the one with the best one-step forecasts of the latest rows is taken.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import least_squares, regression
from xlforecast.methods.checks import Floats, as_share
from xlforecast.methods.forecast import Forecast, with_limits

# The forgetting factors that are tried when none is given.
_FORGETTINGS = (1.0, 0.999, 0.997, 0.99, 0.98, 0.95, 0.9, 0.8)
# They are judged on one-step forecasts of at most this many of the latest rows.
_TRIAL_STEPS = 100
# A row with less weight than this is left out of the fit.
_FORGOTTEN = 1e-12


def _memory(forgetting: float) -> float:
    """Return the effective number of observations that a forgetting factor leaves of an endless history."""
    return (1 + forgetting) / (1 - forgetting) if forgetting < 1 else np.inf


def best_forgetting(y: Floats, design: Floats) -> float:
    """Return the forgetting factor with the least absolute one-step error on the latest observations."""
    basis, width = np.linalg.qr(design)[0], design.shape[1]
    first = max(len(y) - _TRIAL_STEPS, len(y) // 2, 2 * width)

    def error(forgetting: float) -> float:
        weighted = basis[:first] * forgetting ** np.arange(first)[::-1, None]
        gram, moment, total = weighted.T @ basis[:first], weighted.T @ y[:first], 0.0
        for row, value in zip(basis[first:], y[first:], strict=True):
            total += abs(value - row @ np.linalg.lstsq(gram, moment)[0])
            gram, moment = forgetting * gram + np.outer(row, row), forgetting * moment + row * value
        return total

    return min((f for f in _FORGETTINGS if _memory(f) > 3 * width), key=error) if first < len(y) else 1.0


def adaptive_forecast(
    y: ArrayLike,
    x: ArrayLike,
    new_x: ArrayLike,
    forgetting: float | None = None,
    level: float | None = None,
    names: Sequence[str] | None = None,
) -> Forecast:
    """Forecast by a regression that gives old rows less weight.

    Args:
        y: The dependent variable, with one value for each row.
        x: The factors, with a column for each.
        new_x: The factors' values to forecast for, with a row for each forecast.
        forgetting: The weight of a row over that of the next. With 1 it is ordinary regression. By default, it is
            chosen.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.
        names: The factors' names. By default, they are numbered.

    Returns:
        A `Forecast`, with `mean`, `lower` and `upper`.

    Example:
        >>> x, y = [1, 2, 3, 4, 5], [2, 4, 5, 4, 5]
        >>> adaptive_forecast(y, x, [6], forgetting=1).mean.round(2).tolist()
        [5.8]
    """
    plain = regression.fit(y, x, names=names)
    design, points = plain.design[:, plain.solution.kept], plain.new_design(new_x)
    if forgetting is None:
        forgetting = best_forgetting(plain.y, design)
    elif forgetting != 1:
        as_share(forgetting, "forgetting", 0.98)
    weights = forgetting ** (plain.rows[-1] - plain.rows).astype(float)
    used = weights > _FORGOTTEN
    roots = np.sqrt(weights[used])
    fit = least_squares.solve(design[used] * roots[:, None], plain.y[used] * roots)
    freedom = weights[used] @ (1 - np.sum(fit.basis**2, axis=1))
    if len(fit.kept) < design.shape[1] or freedom < 0.5:
        raise Refusal(_("forgetting: too little is remembered to fit every factor. Enter a number closer to 1."))
    influence = np.linalg.qr(fit.basis * roots[:, None], mode="r") @ (points @ fit.inverse_r).T
    std_error = np.sqrt(fit.residuals @ fit.residuals / freedom * (1 + np.sum(influence**2, axis=0)))
    return with_limits(
        points @ fit.coefficients, std_error, level, max(1.0, freedom * weights.sum() / np.sum(weights**2))
    )
