"""The worksheet functions that simulate a stock under a reorder-point policy, cost the policy, and optimise it."""

from functools import partial

from xlforecast.cells import results, tables
from xlforecast.cells.ranges import Range
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.methods import inventory, inventory_search
from xlforecast.methods.checks import Floats
from xlforecast.methods.distribution import as_distribution
from xlforecast.methods.inventory import DEFAULT_SEED, Basis, Costs

declare = partial(worksheet_function, N_("Inventory"), data="inventory_case")


def _columns(source: Range) -> Floats:
    """Read a range as columns of numbers. One or two rows of three or more cells are read as if transposed."""
    height, width = source.shape
    return tables.read_columns(source, across=height <= 2 < width).cells


@declare("=DISTRIBUTION_TABLE(C1:D5)")
def distribution_table(distribution: Range) -> Rows:
    """Each value's probability, and the random numbers from 1 to 100 that pick it.

    Args:
        distribution: Two columns, value and frequency or probability; or one column of past values.
    """
    found = as_distribution(_columns(distribution))
    first, last = found.draw_ranges()
    columns = {"value": found.values, "probability": found.probabilities, "cumulative": found.percentages / 100}
    return results.table(**columns, **{"from": first, "to": last})


@declare("=INVENTORY_SIMULATE(A1:B16, C1:D5, 1800, 2500, 1300, 24)")
def inventory_simulate(
    demand: Range,
    lead_time: Range,
    initial_stock: float,
    order_quantity: float,
    reorder_point: float,
    periods: int,
    draws: Range | None = None,
    seed: int = DEFAULT_SEED,
) -> Rows:
    """One simulated run of a stock, period by period.

    Each period: receive, meet demand from stock (the rest is lost), then order if the stock is at or below the
    reorder point and no order is outstanding. An order placed in period w with lead time L arrives at the start of
    period w + L + 1. A draw picks the first value whose cumulative percentage is at least the draw. If the lead-time
    draws have blanks, orders take them in turn; otherwise each takes the one in its own period.

    Args:
        demand: Demand per period: value and frequency in two columns, or one column of past values.
        lead_time: Periods that an order takes: value and frequency in two columns, or one column of past values.
        initial_stock: The stock at the start.
        order_quantity: The size of an order.
        reorder_point: An order is placed when the stock is at or below this.
        periods: How many periods to simulate.
        draws: To replay a run: random numbers from 1 to 100, a column for demand and one for lead time.
        seed: Another whole number gives other random numbers.
    """
    system = inventory.stock(_columns(demand), _columns(lead_time), initial_stock, periods)
    given = tables.read_columns(draws).cells if draws else None
    return results.table(**inventory.simulate(system, order_quantity, reorder_point, given, seed))


@declare("=INVENTORY_COST(A1:B16, C1:D5, 1800, 2500, 1300, 24, 0.5, 60, 30)")
def inventory_cost(
    demand: Range,
    lead_time: Range,
    initial_stock: float,
    order_quantity: float,
    reorder_point: float,
    periods: int,
    holding_cost: float,
    order_cost: float,
    shortage_cost: float,
    shortage_basis: Basis = "unit",
    runs: int = 10_000,
    draws: Range | None = None,
    seed: int = DEFAULT_SEED,
) -> Rows:
    """The cost per period of an inventory policy, averaged over many simulated runs.

    `fill_rate` is the share of demand met. The percentiles are of a run's cost per period.

    Args:
        demand: Demand per period: value and frequency in two columns, or one column of past values.
        lead_time: Periods that an order takes: value and frequency in two columns, or one column of past values.
        initial_stock: The stock at the start.
        order_quantity: The size of an order.
        reorder_point: An order is placed when the stock is at or below this.
        periods: How many periods to simulate.
        holding_cost: The cost of a unit of closing stock, per period.
        order_cost: The cost of placing an order.
        shortage_cost: The cost of a shortage.
        shortage_basis: "unit" (the default) charges each unit lost; "period" charges each period with a loss.
        runs: How many runs to average. By default, 10,000.
        draws: To replay a run: random numbers from 1 to 100, a column for demand and one for lead time.
        seed: Another whole number gives other random numbers.
    """
    system = inventory.stock(_columns(demand), _columns(lead_time), initial_stock, periods)
    costs = Costs(holding_cost, order_cost, shortage_cost, shortage_basis)
    given = tables.read_columns(draws).cells if draws else None
    return results.pairs(inventory.cost(system, costs, order_quantity, reorder_point, runs, given, seed).statistics())


@declare("=INVENTORY_OPTIMIZE(A1:B16, C1:D5, 1800, 24, 0.5, 60, 30)")
def inventory_optimize(
    demand: Range,
    lead_time: Range,
    initial_stock: float,
    periods: int,
    holding_cost: float,
    order_cost: float,
    shortage_cost: float,
    shortage_basis: Basis = "unit",
    min_fill_rate: float | None = None,
    runs: int = 10_000,
    seed: int = DEFAULT_SEED,
) -> Rows:
    """The order quantity and reorder point that cost least.

    Policies are compared on common random numbers, on a wide grid and then around its best points. The winner is
    costed on fresh numbers. It is the best found, for this initial stock and this many periods, and is not proven.

    Args:
        demand: Demand per period: value and frequency in two columns, or one column of past values.
        lead_time: Periods that an order takes: value and frequency in two columns, or one column of past values.
        initial_stock: The stock at the start.
        periods: How many periods to simulate.
        holding_cost: The cost of a unit of closing stock, per period.
        order_cost: The cost of placing an order.
        shortage_cost: The cost of a shortage.
        shortage_basis: "unit" (the default) charges each unit lost; "period" charges each period with a loss.
        min_fill_rate: The least share of demand to meet, such as 0.95.
        runs: How many runs to average. By default, 10,000.
        seed: Another whole number gives other random numbers.
    """
    system = inventory.stock(_columns(demand), _columns(lead_time), initial_stock, periods)
    costs = Costs(holding_cost, order_cost, shortage_cost, shortage_basis)
    best = inventory_search.optimize(system, costs, min_fill_rate, runs, seed)
    found = best.outcome.statistics()
    policy = {"order_quantity": best.order_quantity, "reorder_point": best.reorder_point}
    return results.pairs(policy | {name: found[name] for name in ("total_cost", "std_error", "fill_rate")})
