"""Monte Carlo simulation of a stock that is reordered at a fixed point, in a fixed quantity, with lost sales.

Each period: receive, meet demand from stock, then order if the stock is at or below the reorder point and no order is
outstanding. An order placed in period w with lead time L is on the shelf at the start of period w + L + 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats, as_whole, check_choice
from xlforecast.methods.distribution import Distribution, as_distribution

Basis = Literal["unit", "period"]
DEFAULT_SEED = 1
# So many runs times periods are drawn at once, which keeps the draws within 32 MB.
_DRAWS_AT_ONCE = 1 << 21
# A block has at most this many runs.
_RUNS_AT_ONCE = 1 << 13
# So many policies times runs are simulated together, which fits the processor's cache.
_STATES_AT_ONCE = 1 << 14


def as_amount(value: float, name: str) -> float:
    if not as_floats(value, name) >= 0:
        raise Refusal(_("{name}: {value} is too small. Enter {low} or more.", name=name, value=float(value), low=0))
    return float(value)


@dataclass(frozen=True)
class Stock:
    demand: Distribution
    lead_time: Distribution
    initial: float
    periods: int


def stock(demand: ArrayLike, lead_time: ArrayLike, initial_stock: float, periods: float) -> Stock:
    """Describe a stock to be simulated.

    Args:
        demand: The demand in a period: two columns of values and frequencies, or one column of past values.
        lead_time: The whole periods that a delivery takes, in the same form.
        initial_stock: The stock at the start.
        periods: How many periods one run lasts.

    Returns:
        A `Stock`, for `simulate`, `cost` and `optimize`.

    Example:
        >>> float(stock([[10, 0.75], [30, 0.25]], [1], initial_stock=30, periods=4).demand.mean)
        15.0
    """
    sales, delays = as_distribution(demand, "demand"), as_distribution(lead_time, "lead_time")
    as_amount(sales.values.min(), "demand")
    for delay in delays.values:
        as_whole(delay, "lead_time", 0)
    count = as_whole(periods, "periods", 1, limits.SIMULATED_PERIODS)
    return Stock(sales, delays, as_amount(initial_stock, "initial_stock"), count)


@dataclass(frozen=True)
class Costs:
    """The costs of an inventory policy.

    Args:
        holding: The cost of a unit of closing stock in a period.
        order: The cost of placing an order.
        shortage: The cost of a shortage.
        basis: "unit" charges that for each unit lost, and "period" for each period with a loss.

    Example:
        >>> Costs(holding=0.5, order=60, shortage=30).basis
        'unit'
    """

    holding: float
    order: float
    shortage: float
    basis: Basis = "unit"

    def __post_init__(self) -> None:
        check_choice(self.basis, "shortage_basis", get_args(Basis))
        for name in ("holding", "order", "shortage"):
            as_amount(getattr(self, name), f"{name}_cost")


@dataclass(frozen=True)
class Period:
    """The stock and its movements in one period, for any array of policies and runs."""

    received: Floats
    opening: Floats
    closing: Floats
    lost: Floats
    orders: np.ndarray


def _periods(initial: float, quantity: Floats, point: Floats, demands: Floats, delays: Floats) -> Iterator[Period]:
    """Simulate the stock, and yield each period in turn.

    `delays[w]` is read only after period w is yielded, and is used only where that period has an order.
    """
    closing = np.full(np.broadcast(quantity, demands[0]).shape, initial)
    due = np.full(closing.shape, -1.0)
    # Sums of decimal fractions miss zero and the reorder point by a rounding error.
    noise = 1e-12 * demands.max()
    for period, demand in enumerate(demands):
        received = (due == period) * quantity
        opening = closing + received
        closing = np.maximum(opening - demand, 0)
        lost = demand - opening
        lost *= lost > noise
        orders = (closing <= point + noise) & (due <= period)
        yield Period(received, opening, closing, lost, orders)
        np.fmax(due, orders * (period + 1 + delays[period]), out=due)


def _as_policy(order_quantity: float, reorder_point: float) -> tuple[Floats, Floats]:
    if not as_amount(order_quantity, "order_quantity"):
        raise Refusal(_("order_quantity: it must be above zero. Enter the size of an order."))
    return np.array([float(order_quantity)]), np.array([as_amount(reorder_point, "reorder_point")])


def _random(seed: int, stream: int = 0) -> np.random.Generator:
    return np.random.default_rng([as_whole(seed, "seed", 0), stream])


def _draws(random: np.random.Generator, source: Distribution, count: int) -> Floats:
    draws = 100 * (1 - random.random(count))
    return np.ceil(draws) if source.has_whole_percentages else draws


def simulate(
    system: Stock, order_quantity: float, reorder_point: float, draws: ArrayLike | None = None, seed: int = DEFAULT_SEED
) -> dict[str, Floats]:
    """Simulate one run of a stock, period by period.

    Args:
        system: The stock, from `stock`.
        order_quantity: How much each order is for.
        reorder_point: An order is placed when the stock is at or below this.
        draws: Random numbers from 1 to 100 to replay, with a column for demand and one for the lead time. If the second
            has gaps, orders take its numbers in turn; otherwise each takes the one in its own period.
        seed: Another whole number gives other random numbers.

    Returns:
        A dictionary of columns, such as `demand` and `closing`, with a value for each period.

    Example:
        >>> from xlforecast.methods.inventory import stock
        >>> system = stock([10], [1], initial_stock=30, periods=4)
        >>> simulate(system, order_quantity=40, reorder_point=10)["closing"].tolist()
        [20.0, 10.0, 0.0, 30.0]
    """
    count, random = system.periods, _random(seed)
    if draws is None:
        demand_draws, delay_draws = (_draws(random, source, count) for source in (system.demand, system.lead_time))
    else:
        demand_draws, delay_draws = _given_draws(draws, count)
    in_turn = iter(delay_draws[~np.isnan(delay_draws)]) if np.isnan(delay_draws[:count]).any() else None
    demands, delays, used = system.demand.pick(demand_draws), np.full(count, np.nan), np.full(count, np.nan)
    history = []
    for index, period in enumerate(
        _periods(system.initial, *_as_policy(order_quantity, reorder_point), demands, delays)
    ):
        history.append([period.received, period.opening, period.closing, period.lost, period.orders * order_quantity])
        if period.orders[0]:
            used[index] = next(in_turn, np.nan) if in_turn else delay_draws[index]
            if np.isnan(used[index]):
                raise Refusal(
                    _("draws: the order in period {period} has no lead-time draw. Add one.", period=index + 1)
                )
            delays[index] = system.lead_time.pick(used[index])
    received, opening, closing, lost, ordered = np.array(history)[:, :, 0].T + 0.0
    return {
        "period": np.arange(1.0, count + 1),
        "received": received,
        "opening": opening,
        "demand_draw": demand_draws,
        "demand": demands,
        "sold": demands - lost,
        "closing": closing,
        "lost": lost,
        "ordered": ordered,
        "lead_time_draw": used,
        "lead_time": delays,
    }


def _given_draws(draws: ArrayLike, count: int) -> tuple[Floats, Floats]:
    table = np.atleast_2d(as_floats(draws, "draws"))
    if table.shape[1] != 2 or len(table) < count or np.isnan(table[:count, 0]).any():
        raise Refusal(_("draws: give two columns, with a demand draw for each of the {count} periods.", count=count))
    if ((table <= 0) | (table > 100)).any() or np.nanmax(table) < 1:
        raise Refusal(_("draws: random numbers run from 1 to 100. Enter 100 for 00."))
    return table[:count, 0], table[:, 1]


@dataclass(frozen=True)
class Outcome:
    """The simulated costs per period, and the units lost and demanded. The last axis of each array is the runs."""

    holding: Floats
    ordering: Floats
    shortage: Floats
    lost: Floats
    demanded: Floats

    @property
    def total(self) -> Floats:
        return self.holding + self.ordering + self.shortage

    def statistics(self) -> dict[str, float]:
        runs, demanded = len(self.total), self.demanded.sum()
        return {
            "total_cost": float(self.total.mean()),
            "std_error": float(self.total.std(ddof=1) / np.sqrt(runs)) if runs > 1 else np.nan,
            "holding": float(self.holding.mean()),
            "ordering": float(self.ordering.mean()),
            "shortage": float(self.shortage.mean()),
            "fill_rate": float(1 - self.lost.sum() / demanded) if demanded else np.nan,
            **{f"percentile_{share}": float(np.percentile(self.total, share)) for share in (5, 50, 95)},
            "runs": runs,
        }


def _outcome(system: Stock, costs: Costs, quantity: Floats, point: Floats, demands: Floats, delays: Floats) -> Outcome:
    held, orders, lost, short = np.zeros((4, *np.broadcast(quantity, demands[0]).shape))
    for period in _periods(system.initial, quantity, point, demands, delays):
        held += period.closing
        orders += period.orders
        lost += period.lost
        if costs.basis == "period":
            short += period.lost > 0
    shortage = costs.shortage * (lost if costs.basis == "unit" else short)
    count = system.periods
    return Outcome(
        costs.holding * held / count, costs.order * orders / count, shortage / count, lost, demands.sum(axis=0)
    )


def as_runs(runs: int, system: Stock) -> int:
    return as_whole(runs, "runs", 1, min(limits.RUNS, limits.SIMULATED_STEPS // system.periods))


def outcomes(
    system: Stock, costs: Costs, policies: Floats, runs: int, seed: int, stream: int = 0
) -> Iterator[tuple[slice, Outcome]]:
    """Simulate many policies, and yield the outcomes block by block, each with its slice of the policies.

    A policy is a row of an order quantity and a reorder point. Every policy meets the same random numbers.
    """
    random, block = _random(seed, stream), min(_RUNS_AT_ONCE, _DRAWS_AT_ONCE // system.periods)
    for done in range(0, runs, block):
        shape = (system.periods, min(block, runs - done))
        demands, delays = (source.sample(random, shape) for source in (system.demand, system.lead_time))
        together = max(1, _STATES_AT_ONCE // shape[1])
        for first in range(0, len(policies), together):
            rows = slice(first, first + together)
            yield rows, _outcome(system, costs, policies[rows, :1], policies[rows, 1:], demands, delays)


def cost(
    system: Stock,
    costs: Costs,
    order_quantity: float,
    reorder_point: float,
    runs: int = 10_000,
    draws: ArrayLike | None = None,
    seed: int = DEFAULT_SEED,
) -> Outcome:
    """Simulate the costs of one inventory policy.

    Args:
        system: The stock, from `stock`.
        costs: The costs of holding, ordering and shortage.
        order_quantity: How much each order is for.
        reorder_point: An order is placed when the stock is at or below this.
        runs: How many runs to simulate.
        draws: Random numbers as for `simulate`. Only that one run is then made.
        seed: Another whole number gives other random numbers.

    Returns:
        An `Outcome`, with each run's `holding`, `ordering`, `shortage` and `total` cost per period.

    Example:
        >>> from xlforecast.methods.inventory import Costs, stock
        >>> system = stock([10], [1], initial_stock=30, periods=4)
        >>> cost(system, Costs(1, 60, 30), order_quantity=40, reorder_point=10, runs=2).total.tolist()
        [30.0, 30.0]
    """
    quantity, point = _as_policy(order_quantity, reorder_point)
    if draws is not None:
        run = simulate(system, order_quantity, reorder_point, draws)
        return _outcome(system, costs, quantity, point, run["demand"][:, None], run["lead_time"])
    blocks = outcomes(system, costs, np.column_stack([quantity, point]), as_runs(runs, system), seed)
    parts = [[part.ravel() for part in vars(outcome).values()] for _rows, outcome in blocks]
    return Outcome(*np.concatenate(parts, axis=1))
