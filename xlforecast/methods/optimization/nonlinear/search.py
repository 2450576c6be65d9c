"""Multistart search: local searches from many points, until enough of them agree or further ones gain nothing.

`starts` chooses the points, `descent` searches the continuous variables x, and `discrete` the integer ones. The rules
for stopping are this project's own.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.nonlinear import discrete
from xlforecast.methods.optimization.nonlinear.descent import FARTHEST, crawl, descend, sizes_of, slopes
from xlforecast.methods.optimization.nonlinear.problem import TOLERANCE, Enough, Problem, Trial, Trials
from xlforecast.methods.optimization.nonlinear.starts import revived, starts

# Two searches agree if their objectives differ by less than this share.
_AGREEMENT = 1e-5
# A point whose objective is worse by less than this share is as good.
_NO_LOSS = 1e-10
# Agreement counts only after this many starts.
_FEWEST_STARTS = 12
# The search ends after this many starts with no gain.
_MOST_IDLE_STARTS = 120
# Once it has a feasible point of a smooth model, the search goes on for at least this long.
_SMOOTH_SECONDS = 1.5
# The same for any other model.
_ROUGH_SECONDS = 8.0
# It also goes on for this many times as long as its last gain took.
_PATIENCE = 3.0
# Nelder and Mead's method may try this many points for each variable.
_CRAWLS_PER_VARIABLE = 60
# On a model that is not smooth, the best point is searched from again at most this many times.
_REVIVALS = 5
# The time allowed beyond the limit, for polishing the best point.
_SECONDS_TO_FINISH = 2.0
# A gain of this share of the objective may be no more than rounding error in the objective or a constraint.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Found:
    """The result of a search.

    `best` may be infeasible, or None if no point could be evaluated. `agreeing` of the `starts` ended at its value.

    `multipliers` say how the objective changes with each right side, and `reduced` with each variable at its bound.
    """

    best: Trial | None
    starts: int
    agreeing: int
    trials: int
    seconds: float
    ended_by: str
    multipliers: Floats | None = None
    reduced: Floats | None = None

    @property
    def runs_away(self) -> bool:
        return bool(self.best and _has_run_away(self.best))


def _has_run_away(trial: Trial) -> bool:
    return bool(np.abs(trial.x).max() >= FARTHEST / 1e3)


def search(problem: Problem, time_limit: float, seed: int = 0) -> Found:
    """Search for the best point within the time limit. A KeyboardInterrupt ends it with the best point so far."""
    if not time_limit > 0:
        raise Refusal(_("time_limit: it must be above zero. Enter a number of seconds."))
    import scipy.optimize  # noqa: F401  Before the clock starts.

    trials, ends, ended_by = Trials(problem, time_limit), list[Trial](), "agreement"
    with np.errstate(all="ignore"):
        try:
            _search(trials, np.random.default_rng(seed), ends)
        except Enough:
            ended_by = "time_limit"
        except KeyboardInterrupt:
            ended_by = "cancel"
        best, seconds = trials.best, trials.elapsed
        sensitivity: tuple[Floats | None, Floats | None] = None, None
        if best and best.is_feasible and ended_by != "cancel":
            trials.seconds = seconds + _SECONDS_TO_FINISH
            with suppress(Enough, KeyboardInterrupt):
                best = _tidied(trials, _start_if_as_good(trials, best))
                if problem.has_objective and not problem.integer.any():
                    sensitivity = _multipliers(trials, best)
    agreeing = sum(_agree(end, best) for end in ends) if best else 0
    return Found(best, max(1, len(ends)), max(1, agreeing), trials.count, seconds, ended_by, *sensitivity)


def _agree(one: Trial, other: Trial) -> bool:
    gap = abs(one.objective - other.objective)
    return one.is_feasible and other.is_feasible and gap <= _AGREEMENT * abs(other.objective) + 1e-10


def _search(trials: Trials, random: np.random.Generator, ends: list[Trial]) -> None:
    """Run local searches until a stopping rule holds, and add to `ends` the result of each independent start."""
    problem, leader, gained_at, idle = trials.problem, None, 0.0, 0
    is_easy = problem.is_smooth and not problem.integer.any()
    for turn, (start, is_independent) in enumerate(starts(trials, random)):
        end = _local(trials, start, turn, random)
        ends += [end] * is_independent
        idle += 1
        if (best := trials.best) and best is not leader and not (leader and _agree(leader, best)):
            # An unbounded model can gain for ever.
            is_better = best.is_feasible and not _has_run_away(best)
            is_gain = not leader or is_better or best.miss < 0.99 * leader.miss
            leader, gained_at, idle = best, trials.elapsed if is_gain else gained_at, 0 if is_gain else idle
        if best and best.is_feasible:
            if not problem.has_objective:
                return
            agreeing = sum(_agree(one, best) for one in ends)
            is_agreed = len(ends) >= _FEWEST_STARTS and agreeing > (0.5 if is_easy else 0.8) * len(ends)
            patience = max(_SMOOTH_SECONDS if is_easy else _ROUGH_SECONDS, _PATIENCE * gained_at)
            if is_agreed or (trials.elapsed > patience and len(ends) > 2):
                return
        if idle > _MOST_IDLE_STARTS:
            return


def _local(trials: Trials, start: Trial, turn: int, random: np.random.Generator) -> Trial:
    problem = trials.problem
    continuous, box = np.flatnonzero(~problem.integer), (problem.lower, problem.upper)
    if problem.integer.any():
        # Relaxing pays at first. Later it would lead every start to the same place.
        if turn in (0, 2) and not problem.in_order.all():
            start = discrete.branch_and_bound(trials, start, trials.seconds / 10)
        return discrete.improve(trials, discrete.with_best_continuous(trials, start.x, 1), random)
    end = descend(trials, start, continuous, box, 6 if problem.is_smooth else 2)
    for _round in range(0 if problem.is_smooth else _REVIVALS):
        if (again := revived(trials, end, random)).rank >= end.rank:
            break
        end = descend(trials, again, continuous, box, 2)
    is_stuck = end.rank[1] == start.rank[1] or not end.is_feasible
    if not problem.is_smooth and (
        is_stuck or (end.rank <= (trials.best or end).rank and not _is_stationary(trials, end))
    ):
        for reach in (0.5, 0.02):
            end = crawl(trials, end, continuous, reach, _CRAWLS_PER_VARIABLE * len(continuous))
    return end


def _is_stationary(trials: Trials, at: Trial) -> bool:
    return _multipliers(trials, at)[0] is not None


def _start_if_as_good(trials: Trials, best: Trial) -> Trial:
    """Keep the user's own values if the best point beats them only by rounding error."""
    problem = trials.problem
    if problem.start is None or not problem.allows(problem.start):
        return best
    start = trials.at(problem.start)
    return start if start.is_feasible and start.rank[1] <= best.rank[1] + _ROUNDING * abs(best.objective) else best


def _tidied(trials: Trials, best: Trial) -> Trial:
    """Round the best point to as few digits as leave it as good, so that 122.5 does not show as 122.500001."""
    problem, size = trials.problem, np.abs(best.x).max() or 1.0
    is_start = problem.start is not None and (best.x == problem.start).all()
    allowed = best.objective + (0 if is_start else _NO_LOSS * abs(best.objective))
    for digits in (3, 5, 7):
        places = digits - 1 - np.floor(np.log10(np.maximum(np.abs(best.x), size * 1e-3)))
        x = np.array([round(value, int(place)) for value, place in zip(best.x.tolist(), places, strict=True)])
        if problem.allows(x) and (neat := trials.at(x)).miss <= max(best.miss, 1e-14) and neat.objective <= allowed:
            return neat
    return best


def _multipliers(trials: Trials, at: Trial) -> tuple[Floats | None, Floats | None]:
    """Return the Lagrange multipliers and the reduced gradients, from the Karush-Kuhn-Tucker conditions.

    Both are None if the conditions do not hold, or if the slopes differ on the two sides of the point.
    """
    problem, every = trials.problem, np.arange(len(at.x))
    box, sizes = (problem.lower, problem.upper), sizes_of(at.x, np.full(len(at.x), -np.inf), np.full(len(at.x), np.inf))
    central, forward = (slopes(trials, at, every, sizes, box, is_central) for is_central in (True, False))
    scale = np.abs(central[0] * sizes).max() + abs(at.objective) + 1e-6
    rows = central[1:] * sizes
    is_active = trials.is_equality | (at.excess > -10 * TOLERANCE * np.abs(rows).max(axis=1, initial=1e-3))
    is_free = (at.x - problem.lower > TOLERANCE * sizes) & (problem.upper - at.x > TOLERANCE * sizes)
    prices = np.zeros(len(at.excess))
    if is_active.any() and is_free.any():
        prices[is_active] = np.linalg.lstsq(rows[is_active][:, is_free].T, -(central[0] * sizes)[is_free])[0]
    reduced = central[0] + prices @ central[1:]
    kink = np.abs(np.append(1, prices) @ (central - forward) * sizes).max()
    if max(kink, np.abs(reduced * sizes)[is_free].max(initial=0)) > 1e-3 * scale:
        return None, None
    return prices * np.where(problem.relations == ">=", 1, -1), np.where(is_free, 0, reduced)
