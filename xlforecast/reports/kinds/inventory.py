"""The inventory report."""

from pathlib import Path

import numpy as np

from xlforecast.cells.numbers import is_number
from xlforecast.cells.scalars import read_scalar
from xlforecast.errors import Incomplete, Unanswered
from xlforecast.files.inventory import read_inventory
from xlforecast.files.source import Source, open_source
from xlforecast.i18n import N_, _, amount, percent
from xlforecast.methods import inventory as simulation
from xlforecast.methods import inventory_search
from xlforecast.methods.checks import Floats
from xlforecast.methods.inventory import DEFAULT_SEED, Basis, Costs, Stock
from xlforecast.reports.model import (
    WHOLE,
    Block,
    Chart,
    Column,
    Finding,
    Page,
    Plot,
    Report,
    Table,
    conclusion_page,
)
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections.over_time import CHART_POINTS

_COST_FORMAT = "#,##0.00"
RUN_COLUMNS = {
    "period": N_("Period"),
    "received": N_("Received"),
    "opening": N_("Opening stock"),
    "demand_draw": N_("Demand draw"),
    "demand": N_("Demand"),
    "sold": N_("Sold"),
    "closing": N_("Closing stock"),
    "lost": N_("Lost"),
    "ordered": N_("Ordered"),
    "lead_time_draw": N_("Lead-time draw"),
    "lead_time": N_("Lead time"),
}
_QUESTIONS = {
    "lead_time": N_("How many periods does an order take to arrive?"),
    "initial_stock": N_("What is the stock at the start?"),
    "holding_cost": N_("What does holding one unit for one period cost?"),
    "order_cost": N_("What does placing an order cost?"),
    "shortage_cost": N_("What does a shortage cost, for each unit lost unless the basis is the period?"),
}
_PERIODS = 24


@report_kind("inventory", N_("Inventory"), icon="ChartTypeAreaInsertGallery", demo="inventory_case")
def inventory(
    source: Source,
    /,
    lead_time: str | None = None,
    initial_stock: float | None = None,
    order_quantity: float | None = None,
    reorder_point: float | None = None,
    periods: int | None = None,
    holding_cost: float | None = None,
    order_cost: float | None = None,
    shortage_cost: float | None = None,
    shortage_basis: Basis = "unit",
    min_fill_rate: float | None = None,
    runs: int = 10_000,
    seed: int = DEFAULT_SEED,
) -> Report:
    """The cost of an inventory policy by simulation, and the cheapest policy.

    It reads a column headed `demand` and one headed `lead_time`, each with its frequencies on the right or as a
    history. The other numbers stand to the right of their names, such as `holding_cost`, or are given as options.

    Args:
        lead_time: A fixed lead time, or a file with its distribution.
        initial_stock: The stock at the start.
        order_quantity: The size of an order under today's policy, to compare with the best.
        reorder_point: The reorder point of today's policy.
        periods: How many periods to simulate. By default, 24.
        holding_cost: The cost of a unit of closing stock, per period.
        order_cost: The cost of placing an order.
        shortage_cost: The cost of each unit lost, or of each period with a loss if that is the basis.
        shortage_basis: "unit" (the default) charges each unit lost; "period" charges each period with a loss.
        min_fill_rate: The least share of demand to meet, such as 0.95.
        runs: How many runs to average. By default, 10,000.
        seed: Another whole number gives other random numbers.
    """
    in_data, found = read_inventory(source)
    options = {
        "initial_stock": initial_stock,
        "order_quantity": order_quantity,
        "reorder_point": reorder_point,
        "periods": periods,
    }
    options |= {"holding_cost": holding_cost, "order_cost": order_cost, "shortage_cost": shortage_cost}
    given = in_data | {name: value for name, value in options.items() if value is not None}
    demand = found["demand"] if "demand" in found else _first_columns(source)
    is_known = {"lead_time": lead_time is not None or "lead_time" in found} | dict.fromkeys(given, True)
    if lacking := [name for name in _QUESTIONS if not is_known.get(name)]:
        raise Incomplete(_(_QUESTIONS[lacking[0]]), lacking, in_data)
    delays = _lead_time(lead_time, found)
    if ("order_quantity" in given) != ("reorder_point" in given):
        missing = "reorder_point" if "order_quantity" in given else "order_quantity"
        raise Unanswered(_("Today's policy needs both its order quantity and its reorder point."), missing)
    system = simulation.stock(demand, delays, given["initial_stock"], given.get("periods", _PERIODS))
    costs = Costs(given["holding_cost"], given["order_cost"], given["shortage_cost"], shortage_basis)

    best = inventory_search.optimize(system, costs, min_fill_rate, runs, seed)
    policies = {"best": (best.order_quantity, best.reorder_point)}
    outcomes = {"best": best.outcome}
    if "order_quantity" in given:
        policies["current"] = given["order_quantity"], given["reorder_point"]
        outcomes["current"] = simulation.cost(system, costs, *policies["current"], runs, seed=seed)
    figures = {
        key: {"order_quantity": quantity, "reorder_point": point} | outcomes[key].statistics()
        for key, (quantity, point) in policies.items()
    }
    shown = list(policies)[-1]
    pages = [
        conclusion_page(
            _findings(figures, system, costs),
            _comparison(figures),
            _histogram({key: o.total for key, o in outcomes.items()}),
        ),
        Page(_("Policies"), [_policy_map(system, costs, policies["best"], min(runs, 2000), seed)]),
        Page(_("One run"), _one_run(system, *policies[shown], seed)),
    ]
    return Report(
        _("Inventory policy"), pages, figures[shown] | {"best": figures["best"]}, found={"periods": _PERIODS} | in_data
    )


def _first_columns(source: Source) -> Floats:
    data = source.dataset()
    names = data.numeric if len(data.numeric) == 2 and not data.dates else [data.target(None)]
    data.warn(_("A distribution was read from: {names}.", names=", ".join(names)))
    return data.records(names)[0]


def _lead_time(option: str | None, found: dict[str, Floats]) -> Floats:
    if option is None:
        return found["lead_time"]
    return (
        np.array([read_scalar(option, "lead_time")]) if is_number(option) else _first_columns(open_source(Path(option)))
    )


def _policy_name(key: str) -> str:
    return _("Best policy") if key == "best" else _("Today's policy")


def _findings(figures: dict[str, dict[str, float]], system: Stock, costs: Costs) -> list[Finding]:
    findings = [
        Finding(
            _(
                "{policy}: order {quantity} when the stock falls to {point}. "
                "It costs {cost} a period and meets {fill} of demand.",
                policy=_policy_name(key),
                quantity=found["order_quantity"],
                point=found["reorder_point"],
                cost=found["total_cost"],
                fill=percent(found["fill_rate"]),
            )
        )
        for key, found in figures.items()
    ]
    if "current" in figures:
        saving = figures["current"]["total_cost"] - figures["best"]["total_cost"]
        clear = saving > 2 * np.hypot(figures["current"]["std_error"], figures["best"]["std_error"])
        findings.append(
            Finding(
                _("Changing saves {saving} a period.", saving=saving)
                if clear
                else _("Changing would save nothing for sure.")
            )
        )
    basis = (
        _("A shortage is charged per unit lost.")
        if costs.basis == "unit"
        else _("A shortage is charged once per period with a loss.")
    )
    findings.append(
        Finding(
            _("Periods in a run: {count}. Stock at the start: {stock}.", count=system.periods, stock=system.initial)
            + " "
            + basis
        )
    )
    if figures["best"]["fill_rate"] < 0.8:
        findings.append(
            Finding(
                _(
                    "At these costs it is cheapest to lose many sales. "
                    "Check the shortage cost, or set a least fill rate."
                ),
                True,
            )
        )
    return findings


def _comparison(figures: dict[str, dict[str, float]]) -> Table:
    names = {
        "order_quantity": _("Order quantity"),
        "reorder_point": _("Reorder point"),
        "total_cost": _("Cost per period"),
        "std_error": _("Standard error"),
        "holding": _("Holding"),
        "ordering": _("Ordering"),
        "shortage": _("Shortage"),
        "percentile_95": _("Cost in the worst 5% of runs, at least"),
    }
    columns = [
        Column(_policy_name(key), [found[name] for name in names], _COST_FORMAT) for key, found in figures.items()
    ]
    return Table(_("Costs"), [Column(_("Measure"), list(names.values())), *columns])


def _histogram(totals: dict[str, Floats]) -> Chart:
    edges = np.histogram_bin_edges(np.concatenate(list(totals.values())), 16)
    plots = [
        Plot(
            _policy_name(key),
            100 * np.histogram(total, edges)[0] / len(total),
            "forecast" if key == "best" else "actual",
        )
        for key, total in totals.items()
    ]
    middles = [float(f"{middle:.3g}") for middle in (edges[1:] + edges[:-1]) / 2]
    return Chart(_("Distribution of cost"), Column(_("Cost per period"), middles), plots, "column", _("% of runs"))


def _policy_map(system: Stock, costs: Costs, best: tuple[float, float], runs: int, seed: int) -> Table:
    def around(centre: float, size: float, lowest: float) -> Floats:
        step = float(f"{max(centre, size) / 8:.1g}")
        values = centre + step * np.arange(-4, 5)
        return values[(values > lowest) | (values == centre)]

    quantities, points = around(best[0], system.demand.mean, 0), around(best[1], 2 * system.demand.mean, -1e-9)
    policies = np.array([(quantity, point) for quantity in quantities for point in points])
    cost = inventory_search.compare(system, costs, policies, runs, seed)[0].reshape(len(quantities), -1)
    columns = [Column(amount(point), cost[:, index]) for index, point in enumerate(points)]
    marked = frozenset({(quantities.tolist().index(best[0]), 1 + points.tolist().index(best[1]))})
    note = _(
        "Order quantities down, reorder points across. The best policy is marked. "
        "The map uses fewer runs, so it is rougher."
    )
    return Table(_("Cost per period"), [Column(_("Order quantity"), quantities), *columns], note, marked, "cost")


def _one_run(system: Stock, quantity: float, point: float, seed: int) -> list[Block]:
    run = simulation.simulate(system, quantity, point, seed=seed)
    title = _("One run: order {quantity} at {point}", quantity=quantity, point=point)
    plots = [
        Plot(_("Closing stock"), run["closing"][:CHART_POINTS]),
        Plot(_("Lost"), run["lost"][:CHART_POINTS], "other"),
        Plot(_("Reorder point"), np.full(min(system.periods, CHART_POINTS), point), "limit"),
    ]
    chart = Chart(title, Column(_("Period"), run["period"][:CHART_POINTS], WHOLE), plots)
    return [chart, Table(_("Period by period"), [Column(_(RUN_COLUMNS[name]), values) for name, values in run.items()])]
