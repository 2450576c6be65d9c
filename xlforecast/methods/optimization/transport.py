"""The transportation problem, as a linear program.

The shipments x(i, j) from source i to destination j minimise the sum of cost(i, j) x(i, j). No source ships more
than its supply, and every destination receives its demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats, as_series, no_numbers
from xlforecast.methods.optimization.optimum import solve
from xlforecast.methods.optimization.program import LinearProgram, linear_program, out_of_time
from xlforecast.methods.optimization.sensitivity import sensitivity


@dataclass(frozen=True)
class TransportPlan:
    """The cheapest shipments, with their shadow prices.

    The prices are the change in cost per unit more of each source's supply and of each destination's demand.
    """

    shipments: Floats
    cost: float
    _program: LinearProgram = field(repr=False)

    @cached_property
    def _prices(self) -> Floats:
        return sensitivity(self._program).constraints.marginal

    @property
    def supply_prices(self) -> Floats:
        return self._prices[: len(self.shipments)]

    @property
    def demand_prices(self) -> Floats:
        return self._prices[len(self.shipments) :]


def solve_transport(
    costs: ArrayLike,
    supply: ArrayLike,
    demand: ArrayLike,
    sources: Sequence[str] = (),
    destinations: Sequence[str] = (),
) -> TransportPlan:
    """Find the cheapest shipments that meet every demand.

    Args:
        costs: The cost of a unit, with a row for each source and a column for each destination. NaN closes a route.
        supply: What each source has.
        demand: What each destination needs.
        sources: The sources' names.
        destinations: The destinations' names.

    Returns:
        A `TransportPlan`, with its `shipments` and their `cost`.

    Example:
        >>> round(solve_transport([[5, 3, 6], [3, 4, 2]], [200, 300], [100, 150, 250]).cost)
        1350
    """
    from scipy import sparse

    prices = np.atleast_2d(as_floats(costs, "costs"))
    stock, need = as_series(supply, "supply"), as_series(demand, "demand")
    if prices.shape != (len(stock), len(need)):
        raise Refusal(
            _(
                "costs: the table is {rows} by {columns}, for {sources} supplies and {destinations} demands. "
                "Give a row per source and a column per destination.",
                rows=prices.shape[0],
                columns=prices.shape[1],
                sources=len(stock),
                destinations=len(need),
            )
        )
    if min(stock.min(), need.min()) < 0:
        raise Refusal(_("A supply or demand is negative. Enter zero or more."))
    if need.sum() > stock.sum() * (1 + 1e-12):
        raise Refusal(
            _(
                "The problem is infeasible: demand is {demand} and supply only {supply}. "
                "Add a dummy source for the shortfall.",
                demand=float(need.sum()),
                supply=float(stock.sum()),
            )
        )
    origin, goal = np.nonzero(~np.isnan(prices))
    if not len(origin):
        raise no_numbers("costs")
    routes = np.tile(np.arange(len(origin)), 2)
    rows = np.concatenate([origin, len(stock) + goal])
    names = [_("supply of {name}", name=name) for name in sources or range(1, len(stock) + 1)]
    names += [_("demand of {name}", name=name) for name in destinations or range(1, len(need) + 1)]
    program = linear_program(
        prices[origin, goal],
        sparse.csr_array((np.ones(len(rows)), (rows, routes)), shape=(len(names), len(origin))),
        ["<="] * len(stock) + ["="] * len(need),
        np.concatenate([stock, need]),
        "min",
        constraints=names,
    )
    solution = solve(program).required()
    if solution.status != "optimal":
        raise Refusal(out_of_time())
    shipments = np.zeros(prices.shape)
    shipments[origin, goal] = solution.values
    return TransportPlan(shipments, solution.objective, program)
