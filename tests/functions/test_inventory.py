import tracemalloc
from collections import defaultdict

import numpy as np
import pytest
from scipy.stats import chisquare

from tests.support import by_header, case, printed, reason
from xlforecast import evaluate
from xlforecast.methods.distribution import Distribution

DEMAND, LEAD_TIME, DRAWS = case("inventory_demand"), case("inventory_lead_time"), case("inventory_draws")
POLICY, COSTS = (DEMAND, LEAD_TIME, 1800, 2500, 1300, 24), (0.5, 60, 30)


def exact_cost(quantity, point, basis="unit"):
    """The expectation, by enumerating the states: stock, and periods until delivery."""
    states, total = {(1800, 0): 1.0}, 0.0
    for _ in range(24):
        following = defaultdict(float)
        for (stock, wait), chance in states.items():
            stock, wait = stock + quantity * (wait == 1), max(0, wait - 1)
            for demand, frequency in DEMAND[1:]:
                left, lost = max(0, stock - demand), max(0, demand - stock)
                orders, weight = left <= point and not wait, chance * frequency / 100
                total += weight * (0.5 * left + 60 * orders + 30 * (lost if basis == "unit" else lost > 0))
                for delay, share in LEAD_TIME[1:] if orders else [(wait - 1, 1)]:
                    following[left, delay + 1] += weight * share
        states = following
    return total / 24


def test_the_distribution_table():
    table = by_header(evaluate("DISTRIBUTION_TABLE", LEAD_TIME))
    assert (table["from"], table["to"]) == ([1, 31, 61, 76], [30, 60, 75, 100])
    assert by_header(evaluate("DISTRIBUTION_TABLE", [5, 3, 5, 5]))["probability"] == [0.25, 0.75]


def test_practical_2s_replay():
    run = by_header(evaluate("INVENTORY_SIMULATE", *POLICY, DRAWS))
    assert (sum(run["closing"]), sum(run["lost"])) == (19000, 3005)
    assert sum(map(bool, run["lost"])) == sum(map(bool, run["ordered"])) == 6
    found = dict(evaluate("INVENTORY_COST", *POLICY, *COSTS, "period", None, DRAWS))
    assert [found[name] for name in ("total_cost", "ordering", "holding", "shortage")] == printed(
        418.33, 15, 395.83, 7.5, digits=2
    )
    assert evaluate("INVENTORY_COST", *POLICY, *COSTS, "unit", None, DRAWS)[0][1] == printed(4167.08, digits=2)


@pytest.mark.parametrize(("basis", "exact"), [("period", 414.5054), ("unit", 4877.0166)])
def test_the_mean_is_within_reach_of_the_exact_expectation(basis, exact):
    assert exact_cost(2500, 1300, basis) == printed(exact, digits=4)
    found = dict(evaluate("INVENTORY_COST", *POLICY, *COSTS, basis, 100_000))
    assert abs(found["total_cost"] - exact) < 3 * found["std_error"] < 0.005 * exact


def test_the_optimiser_beats_the_best_policy_on_a_grid():
    assert exact_cost(3500, 3000) == printed(2075.95, digits=2)
    found = dict(evaluate("INVENTORY_OPTIMIZE", DEMAND, LEAD_TIME, 1800, 24, *COSTS))
    exact = exact_cost(found["order_quantity"], found["reorder_point"])
    assert exact < 2075.95 and abs(found["total_cost"] - exact) < 3 * found["std_error"]


def test_a_least_fill_rate_is_met_or_refused():
    arguments = ("INVENTORY_OPTIMIZE", DEMAND, LEAD_TIME, 1800, 24, *COSTS, "period")
    assert 0.9 <= dict(evaluate(*arguments, 0.9))["fill_rate"] < 0.92
    assert "no policy reaches it" in reason(evaluate(*arguments, 0.999))


def test_a_seeded_run_replays_from_its_own_draws():
    run = evaluate("INVENTORY_SIMULATE", *POLICY, None, 7)
    assert evaluate("INVENTORY_SIMULATE", *POLICY, [[row[3], row[9]] for row in run]) == run
    assert run == evaluate("INVENTORY_SIMULATE", *POLICY, None, 7) != evaluate("INVENTORY_SIMULATE", *POLICY)


def test_memory_does_not_grow_with_runs_times_periods():
    tracemalloc.start()
    rows = evaluate("INVENTORY_COST", *POLICY[:5], 1000, *COSTS, "unit", 20_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert dict(rows)["runs"] == 20_000 and peak < 150e6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((DEMAND, [[1, 0.5], [2, 0.4]], *POLICY[2:]), "sum to 0.9"),
        ((DEMAND, 1.5, *POLICY[2:]), "lead_time: 1.5 is not a whole number"),
        ((*POLICY, DRAWS[:10]), "each of the 24 periods"),
        ((*POLICY[:3], 700, 1300, 24, DRAWS), "has no lead-time draw"),
    ],
)
def test_refusals(arguments, words):
    assert words in reason(evaluate("INVENTORY_SIMULATE", *arguments))


@pytest.mark.parametrize("shares", [[0.3, 0.3, 0.15, 0.25], [0.00005, 0, 0.66665, 0.3333], [1 / 9000] * 9000])
def test_sampling_follows_the_probabilities_however_small(shares):
    source = Distribution(np.arange(len(shares), dtype=float), np.array(shares))
    counts = np.bincount(source.sample(np.random.default_rng(0), (10**6,)).astype(int), minlength=len(shares))
    possible = source.probabilities > 0
    assert not counts[~possible].any()
    assert chisquare(counts[possible], 10**6 * source.probabilities[possible]).pvalue > 0.001
