"""The transport report."""

import numpy as np

from xlforecast.files.labelled import Grid
from xlforecast.files.programs import read_transport
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, listed
from xlforecast.methods.optimization import solve_transport
from xlforecast.reports.model import Column, Finding, Page, Report, Table, conclusion_page
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections.program_tables import largest_bars


@report_kind("transport", N_("Transport"), icon="TableInsert", demo="transport_warehouses")
def transport(source: Source, /) -> Report:
    """The cheapest shipments from sources to destinations.

    The table has the costs, with a row per source and a column per destination, the supplies in a last column and the
    demands in a last row. A blank cost closes the route.
    """
    task = read_transport(Grid(source))
    plan = solve_transport(task.costs, task.supply, task.demand, task.sources, task.destinations)
    origin, goal = np.nonzero(plan.shipments > 0)
    units, prices = plan.shipments[origin, goal], task.costs[origin, goal]
    routes = [f"{task.sources[i]} → {task.destinations[j]}" for i, j in zip(origin, goal, strict=True)]
    spare = np.round(task.supply - plan.shipments.sum(axis=1), 9) + 0.0

    findings = [
        Finding(
            _(
                "The least cost of meeting every demand is {cost}. Routes used: {count}.",
                cost=amount(plan.cost, 7),
                count=len(routes),
            )
        )
    ]
    if spare.any():
        left = listed(
            [f"{name}: {amount(rest)}" for name, rest in zip(task.sources, spare, strict=True) if rest], separator="; "
        )
        findings.append(Finding(_("Supply left over: {amounts}.", amounts=left)))
    sources = Column(_("From"), task.sources)
    shipped = [Column(name, column) for name, column in zip(task.destinations, plan.shipments.T, strict=True)]
    used = frozenset((int(i), int(j) + 1) for i, j in zip(origin, goal, strict=True))
    by_route = [
        Column(_("Route"), routes),
        Column(_("Units"), units),
        Column(_("Cost per unit"), prices),
        Column(_("Cost"), units * prices),
    ]
    note = _("A shadow price is the change in the least cost per unit more.")
    pages = [
        conclusion_page(
            findings,
            Table(_("Shipments"), [sources, *shipped, Column(_("Left over"), spare)], marked=used),
            *([largest_bars(_("Shipments"), routes, units, (_("Route"), _("Units shipped")))] if routes else []),
        ),
        Page(
            _("Details"),
            [
                Table(_("Routes"), by_route),
                Table(
                    _("Supply"),
                    [sources, Column(_("Supply"), task.supply), Column(_("Shadow price"), plan.supply_prices + 0.0)],
                    note,
                ),
                Table(
                    _("Demand"),
                    [
                        Column(_("To"), task.destinations),
                        Column(_("Demand"), task.demand),
                        Column(_("Shadow price"), plan.demand_prices + 0.0),
                    ],
                ),
            ],
        ),
    ]
    results = {"status": "optimal", "objective": plan.cost, "sources": task.sources, "destinations": task.destinations}
    return Report(_("Transport plan"), pages, results | {"shipments": plan.shipments})
