"""The search over integer variables and permutations, by branch and bound and by moves to neighbouring points.

Branch and bound needs a model that can be calculated at fractions. In the code, x holds the variables, and an order is
a group of them that must be a permutation of 1 to n.
"""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.nonlinear.descent import descend
from xlforecast.methods.optimization.nonlinear.problem import Problem, Trial, Trials

# Branch and bound solves at most this many subproblems.
_MOST_NODES = 150
# At most this many pairs of whole variables are moved together.
_MOST_PAIRS = 3000
# A value this near a whole number counts as whole.
_WHOLE = 1e-5


def rounded(problem: Problem, x: Floats) -> Floats:
    x = np.clip(np.where(problem.integer, np.round(x), x), problem.lower, problem.upper)
    for order in problem.orders:
        x[order] = np.argsort(np.argsort(x[order], kind="stable")) + 1
    return x


def with_best_continuous(trials: Trials, x: Floats, restarts: int = 3) -> Trial:
    problem = trials.problem
    return descend(trials, trials.at(x), np.flatnonzero(~problem.integer), (problem.lower, problem.upper), restarts)


def branch_and_bound(trials: Trials, start: Trial, seconds: float) -> Trial:
    """Search for a better integer point by branch and bound, depth first and on the nearer side first.

    Its bounds are only local optima, so the result is not proven best.
    """
    problem, best, deadline = trials.problem, start, trials.elapsed + seconds
    free, waiting = np.flatnonzero(~problem.in_order), [(start.x, problem.lower, problem.upper)]
    for node in range(_MOST_NODES):
        if not waiting or trials.elapsed > deadline:
            break
        x, lower, upper = waiting.pop()
        relaxed = descend(trials, trials.at(np.clip(x, lower, upper)), free, (lower, upper), restarts=2)
        if not relaxed.is_feasible or (best.is_feasible and relaxed.objective >= best.objective):
            continue
        fractions = np.abs(relaxed.x - np.round(relaxed.x)) * problem.integer
        if not node or fractions.max() < _WHOLE:
            best = min(best, with_best_continuous(trials, rounded(problem, relaxed.x)), key=lambda trial: trial.rank)
        if fractions.max() >= _WHOLE:
            index, below, above = int(fractions.argmax()), upper.copy(), lower.copy()
            below[index], above[index] = np.floor(relaxed.x[index]), np.ceil(relaxed.x[index])
            sides = [(relaxed.x, lower, below), (relaxed.x, above, upper)]
            waiting += sides if relaxed.x[index] % 1 > 0.5 else sides[::-1]
    return best


def improve(trials: Trials, start: Trial, random: np.random.Generator) -> Trial:
    """Move to better neighbouring points until there is none, and return the last.

    The first better neighbour is taken, and its move is doubled for as long as that gains.
    """
    problem, best = trials.problem, start
    while True:
        tried = (trials.at(x) for x in _neighbours(problem, best.x, random) if problem.allows(x))
        if (better := next((trial for trial in tried if trial.rank < best.rank), None)) is None:
            settled = with_best_continuous(trials, best.x)
            if not settled.rank[1] < best.rank[1] - 1e-7 * abs(best.rank[1]) and settled.rank[0] >= 0.99 * best.rank[0]:
                return min(best, settled, key=lambda trial: trial.rank)
            better = settled
        move, best = better.x - best.x, better
        while problem.allows(x := best.x + (move := 2 * move)) and (farther := trials.at(x)).rank < best.rank:
            best = farther


def _neighbours(problem: Problem, x: Floats, random: np.random.Generator) -> Iterator[Floats]:
    whole = random.permutation(np.flatnonzero(problem.integer & ~problem.in_order)).tolist()
    for index in whole:
        for step in (1, -1):
            yield _changed(x, [index], x[[index]] + step)
    for order in problem.orders:
        pairs = list(combinations(range(len(order)), 2))
        for pair in random.permutation(len(pairs)):
            for values in _reordered(x[order], *pairs[pair]):
                yield _changed(x, order, values)
    # One up and another down keeps a budget or a count.
    for first, second in islice(combinations(whole, 2), _MOST_PAIRS):
        for steps in ((1, -1), (-1, 1), (1, 1), (-1, -1)):
            yield _changed(x, [first, second], x[[first, second]] + steps)


def _reordered(values: Floats, first: int, last: int) -> Iterator[Floats]:
    """Yield the permutations that reverse a stretch, swap its ends, or move one end to the other.

    The cells may list the items in order, or give each item its place, so each move is made in both senses.
    """
    stretch = np.arange(first, last + 1)
    swapped = np.array([last, *stretch[1:-1], first])
    for new in (stretch[::-1], swapped, np.roll(stretch, 1), np.roll(stretch, -1)):
        places = _changed(np.arange(len(values)), stretch, new).astype(int)
        yield values[places]
        yield places[values.astype(int) - 1] + 1.0


def _changed(x: np.ndarray, indices: np.ndarray | list[int], values: np.ndarray) -> Floats:
    changed = x.astype(float)
    changed[indices] = values
    return changed
