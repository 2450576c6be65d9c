"""Non-linear least squares by Levenberg and Marquardt, for a few variables of about unit size.

Written here because importing scipy.optimize takes longer than all of ARIMA's search.

With the residuals r and their slopes J, each step s solves (J'J + damping I) s = -J'r. The damping falls after a
step that lowers the sum of squares, and rises after one that does not.
"""

from collections.abc import Callable

import numpy as np

from xlforecast.methods.checks import Floats

# The change of a variable from which a slope is estimated.
_NUDGE = 1e-7
# No step changes a variable by more than this share of its size, or of 1.
_LONGEST_STEP = 0.5
# The damping of the first step.
_FIRST_DAMPING = 1e-3
# The search ends when no step helps even with this much damping.
_MOST_DAMPING = 1e6
# The damping changes by this factor after each trial step.
_DAMPING_FACTOR = 5.0


def least_squares(residuals: Callable[[Floats], Floats], start: Floats, tolerance: float, most_steps: int) -> Floats:
    """Return the point that minimises the sum of squared residuals, searching from `start`.

    The search stops when a step lowers the sum by less than the share `tolerance`, or after `most_steps`.
    """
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
