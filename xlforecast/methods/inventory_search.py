"""The search for the cheapest inventory policy.

Over a finite horizon the cost has many dips, so a wide grid picks several starts and each is then narrowed down.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _, percent
from xlforecast.methods import inventory
from xlforecast.methods.checks import Floats, as_share
from xlforecast.methods.inventory import Costs, Outcome, Stock
from xlforecast.progress import steps

# The first grid has this many points along an axis.
_GRID = 36
# So many of its best policies are narrowed down.
_STARTS = 8
# Each is narrowed down in this many rounds.
_ROUNDS = 10
# The periods simulated for each policy of the grid. A long horizon therefore takes fewer runs.
_GRID_WORK = 5_000
# The same in a round of narrowing.
_ROUND_WORK = 15_000
# The same for each finalist.
_FINAL_WORK = 1_000_000
# The search has a stream of random numbers of its own, so that the winner is costed on fresh ones.
_SEARCH_STREAM = 1


@dataclass(frozen=True)
class BestPolicy:
    """The cheapest policy found. Its `outcome` is simulated on random numbers that the search did not use."""

    order_quantity: float
    reorder_point: float
    outcome: Outcome


def compare(system: Stock, costs: Costs, policies: Floats, runs: int, seed: int) -> tuple[Floats, Floats]:
    """Return each policy's mean cost and a cautious estimate of its fill rate, on common random numbers."""
    total, lost, lost_squared = np.zeros((3, len(policies)))
    for rows, outcome in inventory.outcomes(system, costs, policies, runs, seed, _SEARCH_STREAM):
        total[rows] += outcome.total.sum(axis=1)
        lost[rows] += outcome.lost.sum(axis=1)
        lost_squared[rows] += (outcome.lost**2).sum(axis=1)
    std_error = np.sqrt(np.maximum(lost_squared / runs - (lost / runs) ** 2, 0) / runs)
    return total / runs, 1 - (lost / runs + 3 * std_error) / (system.periods * system.demand.mean)


def optimize(
    system: Stock,
    costs: Costs,
    min_fill_rate: float | None = None,
    runs: int = 10_000,
    seed: int = inventory.DEFAULT_SEED,
) -> BestPolicy:
    """Search for the order quantity and reorder point with the lowest mean cost.

    Args:
        system: The stock, from `stock`.
        costs: The costs of holding, ordering and shortage.
        min_fill_rate: The least share of demand that must be met, such as 0.95.
        runs: How many runs to simulate.
        seed: Another whole number gives other random numbers.

    Returns:
        A `BestPolicy`, with its `order_quantity`, its `reorder_point` and their `outcome`.

    Example:
        >>> from xlforecast.methods.inventory import Costs, stock
        >>> system = stock([10], [1], initial_stock=30, periods=4)
        >>> optimize(system, Costs(1, 60, 30), runs=2).outcome.total.tolist()
        [25.25, 25.25]
    """
    runs = inventory.as_runs(runs, system)
    floor = (
        -np.inf if min_fill_rate is None else 1.0 if min_fill_rate == 1 else as_share(min_fill_rate, "min_fill_rate")
    )
    if not system.demand.mean:
        raise Refusal(_("demand: it is always zero, so nothing need be ordered. Check the range."))
    peak = float(system.demand.values.max())
    unit = 1.0 if not (system.demand.values % 1).any() else 10 ** np.floor(np.log10(peak) - 2)

    def best_first(policies: Floats, work: int) -> tuple[Floats, Floats]:
        policies = np.unique(np.maximum(np.round(policies / unit), [1, 0]) * unit, axis=0)
        cost, fill = compare(system, costs, policies, min(runs, max(4, work // system.periods)), seed)
        return policies[np.lexsort((cost, np.maximum(floor - fill, 0)))], fill

    cover = peak * min(system.periods, system.lead_time.values.max() + 1)
    largest = peak * system.periods
    quantities = np.concatenate(
        [np.geomspace(system.demand.mean / 4, largest, _GRID), np.linspace(0, min(largest, 3 * cover), _GRID)]
    )
    points = np.append(np.linspace(0, 1.25 * cover, _GRID), largest + system.initial)
    grid, _fill = best_first(np.stack(np.meshgrid(quantities, points), axis=-1).reshape(-1, 2), _GRID_WORK)
    around = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
    finalists = []
    for policy in steps(_("Searching for the best policy"), _spread_out(grid, cover)):
        reach = np.array([0.15 * policy[0], cover / 12])
        for _round in range(_ROUNDS):
            policy = best_first(policy + around * np.maximum(reach, 2 * unit), _ROUND_WORK)[0][0]
            reach *= 0.6
        finalists.append(policy)
    best, fills = best_first(np.array(finalists), _FINAL_WORK)
    # The short searches judge the fill rate roughly, so the winner is tuned on the full sample.
    for share in (0.04, 0.01, 0.0025):
        best, fills = best_first(
            best[0] + around * np.maximum(share * np.array([best[0, 0], cover]), unit), _FINAL_WORK // 4
        )
    if fills.max() < floor:
        raise Refusal(
            _(
                "min_fill_rate: no policy reaches it; the best is about {best}. Lower it, or raise the initial stock.",
                best=percent(float(fills.max())),
            )
        )
    quantity, point = map(float, best[0])
    return BestPolicy(quantity, point, inventory.cost(system, costs, quantity, point, runs, seed=seed))


def _spread_out(ranked: Floats, cover: float) -> list[Floats]:
    """Pick the best policies that are not close to each other, as starts for the search."""
    starts: list[Floats] = []
    for policy in ranked:
        if all((np.abs(policy - start) > [0.1 * start[0], cover / 10]).any() for start in starts):
            starts.append(policy)
            if len(starts) == _STARTS:
                break
    return starts
