"""Local minimisation over the continuous variables: by SLSQP where there are slopes, and otherwise by Nelder-Mead.

SLSQP is sequential least squares programming. It often claims success too early on a badly scaled model. So it is
restarted from its own answer, with the variables, the objective and the constraints scaled afresh, until that gains
nothing.

In the code, x holds the variables, u is their scaled move from the start, and a box is their lower and upper bounds. A
wall is a point at which the model cannot be calculated.
"""

import warnings
from contextlib import suppress

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.nonlinear.problem import Trial, Trials

# SLSQP is restarted from its own answer at most this many times.
_RESTARTS = 6
# One run of SLSQP takes at most this many steps.
_MOST_STEPS = 150
# SLSQP's tolerance on the scaled objective of a smooth model.
_PRECISION = 1e-11
# A restart that gains less than this share of the objective is the last.
_REAL_GAIN = 1e-8
# SLSQP's tolerance for a model that is not smooth.
_ROUGH_PRECISION = 1e-8
# The share of a variable's size by which it moves for a one-sided slope.
_FORWARD_NUDGE = 1e-7
# The same for a two-sided slope.
_CENTRAL_NUDGE = 1e-5
# The objective that SLSQP is given where the model cannot be calculated, in units of the objective's scale.
_WALL = 1e4
# No variable may exceed this size, so that the search of an unbounded model ends.
FARTHEST = 1e15


def slopes(
    trials: Trials, at: Trial, free: np.ndarray, sizes: Floats, box: tuple[Floats, Floats], central: bool
) -> Floats:
    """Estimate the Jacobian by finite differences, with a column for each free variable.

    The first row is the objective's, and the others are the constraints'. No difference is taken across a bound or a
    wall.
    """
    here, found = np.append(at.objective, at.excess), np.zeros((1 + len(at.excess), len(free)))
    for column, (index, size) in enumerate(zip(free, sizes, strict=True)):
        nudge = (_CENTRAL_NUDGE if central else _FORWARD_NUDGE) * max(size, abs(at.x[index]))
        sides = []
        for step in (nudge, -nudge):
            x = at.x.copy()
            x[index] += step
            if box[0][index] <= x[index] <= box[1][index] and not (there := trials.at(x)).is_wall:
                sides.append((np.append(there.objective, there.excess) - here) / step)
                if not central:
                    break
        found[:, column] = np.mean(sides, axis=0) if sides else 0
    return found


def descend(
    trials: Trials, start: Trial, free: np.ndarray, box: tuple[Floats, Floats], restarts: int = _RESTARTS
) -> Trial:
    """Return the best point that SLSQP and its restarts reach from `start`.

    `free` are the indices of the variables that may move, within the `box`.
    """
    best, free = start, free[box[0][free] < box[1][free]]
    for restart in range(restarts if len(free) and not start.is_wall else 0):
        found = _slsqp(trials, best, free, box, central=restart > 1)
        gain = best.objective - found.objective if best.is_feasible else best.miss - found.miss
        is_settled = gain <= _REAL_GAIN * (abs(best.objective) if best.is_feasible else best.miss)
        best = min(best, found, key=lambda trial: trial.rank)
        if is_settled and restart:
            break
    return best


def sizes_of(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return a typical size for each variable, to scale it by. One at or near zero takes its size from the others."""
    usual = float(np.median(np.abs(x[x != 0]))) if x.any() else 1.0
    return np.minimum(
        np.where(np.abs(x) > 1e-6 * usual, np.maximum(np.abs(x), min(0.1 * usual, 1)), usual), upper - lower
    )


def _slsqp(trials: Trials, start: Trial, free: np.ndarray, box: tuple[Floats, Floats], central: bool) -> Trial:
    from scipy.optimize import minimize

    lower, upper = np.maximum(box[0][free], -FARTHEST), np.minimum(box[1][free], FARTHEST)
    sizes, best, known = sizes_of(start.x[free], lower, upper), start, dict[bytes, Floats]()

    def at(u: Floats) -> Trial:
        nonlocal best
        x = start.x.copy()
        x[free] = np.clip(start.x[free] + u * sizes, lower, upper)
        trial = trials.at(x)
        best = min(best, trial, key=lambda one: one.rank)
        return trial

    def jacobian(u: Floats) -> Floats:
        if u.tobytes() not in known:
            trial = at(u)
            known[u.tobytes()] = (
                0 * first if trial.is_wall else slopes(trials, trial, free, sizes, box, central) * sizes
            )
        return known[u.tobytes()]

    origin, first = np.zeros(len(free)), np.empty(0)
    first = jacobian(origin)
    units = np.linalg.norm(first, axis=1)
    units[0] = max(units[0], 1e-3 * abs(start.objective))
    units[units == 0] = 1

    def values(u: Floats) -> Floats:
        trial = at(u)
        if trial.is_wall:
            return np.append(_WALL, start.excess / units[1:])
        return np.append(trial.objective - start.objective, trial.excess) / units

    # A constraint that no free variable moves would only make the equations singular.
    moves = np.abs(first[1:]).any(axis=1) | (start.excess > 0) & ~trials.is_equality
    constraints = [
        {
            "type": kind,
            "fun": lambda u, r=rows: -values(u)[r],
            "jac": lambda u, r=rows: -jacobian(u)[r] / units[r, None],
        }
        for kind, rows in (
            ("eq", _independent(first, trials.is_equality & moves)),
            ("ineq", 1 + np.flatnonzero(~trials.is_equality)),
        )
        if len(rows)
    ]
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, np.linalg.LinAlgError):
        minimize(
            lambda u: values(u)[0],
            origin,
            jac=lambda u: jacobian(u)[0] / units[0],
            bounds=np.column_stack([lower - start.x[free], upper - start.x[free]]) / sizes[:, None],
            constraints=constraints,
            method="SLSQP",
            options={"maxiter": _MOST_STEPS, "ftol": _PRECISION if trials.problem.is_smooth else _ROUGH_PRECISION},
        )
    return best


def _independent(jacobian: Floats, chosen: np.ndarray) -> np.ndarray:
    """Return the Jacobian's rows for the chosen constraints, without those that follow from the others.

    The last constraint of a balanced transportation problem is one that follows.
    """
    from scipy.linalg import qr

    rows = 1 + np.flatnonzero(chosen)
    if len(rows) < 2:
        return rows
    triangle, order = qr(
        (jacobian[rows] / np.linalg.norm(jacobian[rows], axis=1, keepdims=True)).T, mode="r", pivoting=True
    )
    return np.sort(rows[order[: np.count_nonzero(np.abs(np.diag(triangle)) > 1e-6)]])


def crawl(trials: Trials, start: Trial, free: np.ndarray, reach: float, most_trials: int) -> Trial:
    """Return the best point that the Nelder-Mead method reaches from `start`.

    It needs no slopes, so it crosses steps and kinks. `reach` is the first simplex's edge, as a share of each
    variable's size.
    """
    from scipy.optimize import minimize

    problem, best = trials.problem, start
    lower, upper = problem.lower[free], problem.upper[free]
    if not len(free) or start.is_wall:
        return start
    unit = abs(start.objective) or 1.0

    def merit(part: Floats) -> float:
        nonlocal best
        x = start.x.copy()
        x[free] = np.clip(part, lower, upper)
        trial = trials.at(x)
        best = min(best, trial, key=lambda one: one.rank)
        return min(1e300, trial.objective / unit + _WALL * trial.miss)

    steps = reach * sizes_of(start.x[free], lower, upper)
    simplex = start.x[free] + np.vstack([0 * steps, np.diag(np.where(start.x[free] + steps > upper, -steps, steps))])
    options = {
        "initial_simplex": simplex,
        "maxfev": most_trials,
        "adaptive": len(free) > 2,
        "xatol": 1e-9,
        "fatol": 1e-12,
    }
    minimize(merit, simplex[0], method="Nelder-Mead", options=options)
    return best
