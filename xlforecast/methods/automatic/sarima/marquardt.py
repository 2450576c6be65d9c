"""Non-linear least squares by Levenberg and Marquardt, for a few variables of about unit size.

Written here because importing scipy.optimize takes longer than all of ARIMA's search.
"""

from collections.abc import Callable

import numpy as np

from xlforecast.methods.checks import Floats

_NUDGE, _LONGEST_STEP = 1e-7, 0.5
_FIRST_DAMPING, _MOST_DAMPING, _DAMPING_FACTOR = 1e-3, 1e6, 5.0


def least_squares(residuals: Callable[[Floats], Floats], start: Floats, tolerance: float, most_steps: int) -> Floats:
    """It stops when a step takes less than the share `tolerance` off the sum of squares."""
    point, here, damping, unit = start, residuals(start), _FIRST_DAMPING, np.eye(len(start))
    for _step in range(most_steps):
        slopes = np.array([residuals(point + _NUDGE * axis) - here for axis in unit]) / _NUDGE
        curvature, gradient, sse = slopes @ slopes.T, slopes @ here, here @ here
        while True:
            step = -np.linalg.lstsq(curvature + damping * sse * unit, gradient)[0]
            step /= max(1, np.abs(step / np.maximum(1, np.abs(point))).max() / _LONGEST_STEP)
            there = residuals(point + step)
            if (gain := sse - there @ there) > 0:
                break
            if (damping := damping * _DAMPING_FACTOR) > _MOST_DAMPING:
                return point
        # Trust the linear model more if it foretold the gain, and less if it overshot.
        foretold = -step @ (2 * gradient + curvature @ step)
        damping *= 1 / _DAMPING_FACTOR if gain > foretold / 2 else _DAMPING_FACTOR if gain < foretold / 4 else 1
        point, here = point + step, there
        if gain < tolerance * sse:
            break
    return point
