"""A non-linear problem, and the record of the points tried on it.

A point x holds the variables. A constraint's excess is its left side less its right, with the sign reversed for >=.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic

import numpy as np

from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.progress import announce

# A constraint holds if it is off by no more than this share of its right side, or of 1. Solver allows as much.
TOLERANCE = 1e-6
# A violation within the tolerance is charged at this many times its size, as a share of the objective, so that no point
# wins by using the tolerance.
_PRICE_OF_MISS = 100.0
# About this many tried points of 100 variables are remembered, and more of fewer.
_POINTS_KEPT = 20_000
# Progress is reported no more often than this.
_SECONDS_BETWEEN_NEWS = 0.1


@dataclass(frozen=True)
class Problem:
    """A non-linear problem to minimise.

    `evaluate` gives the objective, and each constraint's left and right side. NaN marks a wall, which is a point at
    which the model cannot be calculated.

    The variables of each of `orders` take the values 1 to their number, once each. `start` may be None.
    """

    evaluate: Callable[[Floats], tuple[float, Floats, Floats]]
    relations: np.ndarray
    lower: Floats
    upper: Floats
    integer: np.ndarray
    start: Floats | None = None
    orders: Sequence[np.ndarray] = ()
    has_objective: bool = True
    is_smooth: bool = True

    @property
    def in_order(self) -> np.ndarray:
        return np.isin(np.arange(len(self.lower)), np.concatenate([[], *self.orders]))

    def allows(self, x: Floats) -> bool:
        """Whether the bounds and the kinds of the variables hold."""
        is_ordered = all((np.sort(x[order]) == np.arange(1, len(order) + 1)).all() for order in self.orders)
        return bool(
            is_ordered and (x >= self.lower).all() and (x <= self.upper).all() and not (x[self.integer] % 1).any()
        )


@dataclass(frozen=True)
class Trial:
    """A point that was evaluated.

    `excess` is above zero where an inequality fails, and is not zero where an equality does. `miss` is the sum of the
    constraints' relative violations.
    """

    x: Floats
    objective: float
    excess: Floats
    miss: float

    @property
    def is_wall(self) -> bool:
        return self.miss == np.inf

    @property
    def is_feasible(self) -> bool:
        return self.miss <= TOLERANCE

    @property
    def rank(self) -> tuple[float, float]:
        """The key by which points are compared. Lower is better, and any feasible point beats any infeasible one."""
        if not self.is_feasible:
            return self.miss, self.objective
        return 0.0, self.objective + _PRICE_OF_MISS * self.miss * abs(self.objective)


class Enough(Exception):
    """The time is up, or there is nothing more to look for."""


class Trials:
    """The evaluator of a problem's points, which caches them, keeps the best and enforces the time limit.

    Every evaluation goes through it, so `best` is always a point that was really evaluated.
    """

    def __init__(self, problem: Problem, seconds: float) -> None:
        self.problem, self.count = problem, 0
        self.best: Trial | None = None
        self.began = self._told = monotonic()
        self.seconds = seconds
        self.is_equality = problem.relations == "="
        self._signs = np.where(problem.relations == ">=", -1.0, 1.0)
        self._known: dict[bytes, Trial] = {}

    @property
    def elapsed(self) -> float:
        return monotonic() - self.began

    def at(self, x: Floats) -> Trial:
        x = np.array(x, float) + 0.0
        if known := self._known.get(x.tobytes()):
            return known
        self._keep_time()
        objective, left, right = (
            self.problem.evaluate(x) if np.isfinite(x).all() else (np.nan, self._signs, self._signs)
        )
        excess = self._signs * (left - right)
        misses = np.where(self.is_equality, np.abs(excess), excess) / np.maximum(1, np.abs(right))
        is_defined = np.isfinite(objective) and np.isfinite(excess).all()
        trial = (
            Trial(x, objective, excess, float(misses[misses > 0].sum()))
            if is_defined
            else Trial(x, np.inf, excess, np.inf)
        )
        if len(self._known) * len(x) > _POINTS_KEPT * 100:
            self._known.clear()
        self._known[x.tobytes()], self.count = trial, self.count + 1
        if is_defined and (self.best is None or trial.rank < self.best.rank) and self.problem.allows(x):
            self.best = trial
        return trial

    def _keep_time(self) -> None:
        if self.count and self.elapsed > self.seconds:
            raise Enough
        if monotonic() - self._told > _SECONDS_BETWEEN_NEWS:
            self._told = monotonic()
            announce(_("Searching"), int(min(99, 100 * self.elapsed / self.seconds)), 100)
