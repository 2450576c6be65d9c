"""Starting points for the search: the sheet's own values, random points, and random changes to the best so far."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.nonlinear.descent import slopes
from xlforecast.methods.optimization.nonlinear.discrete import rounded
from xlforecast.methods.optimization.nonlinear.problem import Problem, Trial, Trials

# The sizes of random values that are tried in turn, since an unbounded variable's size is unknown.
_SIZES = (1.0, 10.0, 0.1, 100.0, 3.0, 1e3, 0.01, 1e4, 1e-4, 1e6)
# A random start is the best of this many random points.
_DRAWS_FOR_A_START = 10
# So many points are tried when none so far can be calculated.
_DRAWS_IN_DESPAIR = 300


def starts(trials: Trials, random: np.random.Generator) -> Iterator[tuple[Trial, bool]]:
    """Yield starting points, each with whether it is independent of the earlier ones.

    The sequence ends only if no point can be evaluated.
    """
    problem = trials.problem
    if problem.start is not None and not (own := trials.at(rounded(problem, problem.start))).is_wall:
        yield own, True
    for turn in count():
        if turn % 2 and trials.best and not (shaken := trials.at(_shaken(problem, trials.best.x, random))).is_wall:
            yield shaken, False
            continue
        # Every other fresh start is the best of several, and the rest go wherever they fall.
        draws = [_drawn(trials, _SIZES[n], random) for n in range(_DRAWS_FOR_A_START)] if turn % 4 == 0 else []
        found = min(draws, key=lambda trial: trial.rank, default=None)
        for attempt in range(_DRAWS_IN_DESPAIR):
            if found and not found.is_wall:
                break
            found = _drawn(trials, _SIZES[(turn // 4 + attempt) % len(_SIZES)], random)
        if found and not found.is_wall:
            yield found, True
        elif not trials.best:
            return


def revived(trials: Trials, end: Trial, random: np.random.Generator) -> Trial:
    """Move the variables that have no effect close to the values of others, and return the best such point.

    A cluster centre that is far from all the data is one such variable.
    """
    problem, every = trials.problem, np.arange(len(end.x))
    sizes, box = np.maximum(np.abs(end.x), 1), (problem.lower, problem.upper)
    is_idle = ~slopes(trials, end, every, sizes, box, central=False).any(axis=0)
    if end.is_wall or is_idle.all() or not is_idle.any():
        return end
    beside = (np.roll(end.x, shift) * random.normal(1, 0.05, len(every)) for shift in every[1:])
    return min((trials.at(rounded(problem, np.where(is_idle, x, end.x))) for x in beside), key=lambda trial: trial.rank)


def _drawn(trials: Trials, size: float, random: np.random.Generator) -> Trial:
    problem = trials.problem
    centre = np.clip(0.0, problem.lower, problem.upper)
    is_bounded = np.isfinite(problem.upper - problem.lower) & (random.random() < 0.7)
    size = max(size, 2.0) if problem.integer.all() else size
    lower = np.where(is_bounded, problem.lower, np.maximum(problem.lower, centre - size * (random.random() < 0.6)))
    upper = np.where(is_bounded, problem.upper, np.minimum(problem.upper, centre + size))
    lower = np.where(lower < upper, lower, np.maximum(problem.lower, centre - size))
    return trials.at(
        rounded(problem, np.where(problem.in_order, random.random(len(lower)), random.uniform(lower, upper)))
    )


def _shaken(problem: Problem, best: Floats, random: np.random.Generator) -> Floats:
    """Return the best point with some of its variables changed at random.

    A new value is near the variable's own, or near another variable's, as cluster centres need.
    """
    x, total = best.copy(), len(best)
    length = int(random.integers(1, max(2, total // 2) + 1))
    part = (
        (random.integers(total) + np.arange(length)) % total if random.random() < 0.5 else random.choice(total, length)
    )
    around = best if random.random() < 0.5 else np.roll(best, random.integers(total))
    spread = random.choice([0.1, 0.3, 1.0]) * np.maximum(np.abs(around), np.abs(best).mean() or 1.0)
    x[part] = (around + np.maximum(spread, problem.integer) * random.normal(size=total))[part]
    for order in problem.orders:
        # Two stretches change places, which no single move undoes.
        first, middle, last = np.sort(random.integers(0, len(order) + 1, 3))
        x[order] = best[order][np.r_[:first, middle:last, first:middle, last : len(order)]]
    return rounded(problem, x)
