"""Practical 2: inventory by Monte Carlo."""

from xlforecast.i18n import _
from xlforecast.reports.kinds.inventory import RUN_COLUMNS
from xlforecast.templates.book import GENERAL, NUMBER, PRECISE, Book, sample

VALUES, PERIODS = 41, 105


def fill(book: Book) -> None:
    main, steps = book.task(
        _(
            "A store faces random weekly demand and random delivery times. "
            "It orders a fixed quantity whenever its stock "
            "falls to a fixed point, and demand that it cannot meet is lost. Replay 24 weeks from the given random "
            "numbers, find the weekly cost, and compare it with the mean of many runs and with the best policy."
        ),
        _("The textbook charges a shortage once per week, and replays one run only."),
    )
    start, quantity, point, periods, holding, ordering, shortage = (
        main.value(label, value)
        for label, value in (
            (_("Opening stock"), 1800), (_("Order quantity"), 2500), (_("Reorder point"), 1300), (_("Periods"), 24),
            (_("Holding cost"), 0.5), (_("Order cost"), 60), (_("Shortage cost"), 30),
        )
    )  # fmt: skip
    basis = main.value(_("Shortage is charged per"), "period", choices=("unit", "period"))
    demand = steps.inputs(_("Demand"), sample("inventory_demand"), VALUES, 2, [_("Value"), _("Frequency")])
    lead_time = steps.inputs(_("Lead time"), sample("inventory_lead_time"), VALUES, 2, [_("Value"), _("Frequency")])
    draws = steps.inputs(
        _("Random numbers"), sample("inventory_draws"), PERIODS, 2, [_("Demand draw"), _("Lead-time draw")]
    )
    captions = [_("Value"), _("Probability"), _("Cumulative"), _("First number"), _("Last number")]
    for title, source in ((_("Demand"), demand), (_("Lead time"), lead_time)):
        steps.array(title, f"DISTRIBUTION_TABLE({source})", VALUES, [GENERAL] * 5, captions)
    policy, costs = (
        f"{demand},{lead_time},{start},{quantity},{point},{periods}",
        f"{holding},{ordering},{shortage},{basis}",
    )
    run = steps.array(
        _("Period by period"),
        f"INVENTORY_SIMULATE({policy},{draws})",
        PERIODS,
        [GENERAL] * 11,
        list(map(_, RUN_COLUMNS.values())),
    )
    main.chart(
        _("One run"),
        (_("Closing stock"), run.body(0), run.body(6), "actual"),
        (_("Lost"), run.body(0), run.body(7), "other"),
    )

    pairs = [GENERAL, NUMBER]
    replayed = main.array(_("The replayed run"), f"INVENTORY_COST({policy},{costs},1,{draws})", 6, pairs, headed=False)
    mean = main.array(_("The mean of 10,000 runs"), f"INVENTORY_COST({policy},{costs})", 6, pairs, headed=False)
    floor = main.value(_("Least fill rate"), 0.9)
    formula = f"INVENTORY_OPTIMIZE({demand},{lead_time},{start},{periods},{costs},{floor})"
    best = main.array(_("Best policy"), formula, 5, [GENERAL, PRECISE], headed=False)
    main.conclude(_("The replayed run costs {cost} a period."), cost=f"ROUND({replayed.named('total_cost')},2)")
    cost, least = (f"ROUND({block.named('total_cost')},1)" for block in (mean, best))
    fill_rate = f"ROUND(100*{mean.named('fill_rate')},1)"
    main.conclude(
        _("On average this policy costs {cost} a period, and meets {fill}% of demand."), cost=cost, fill=fill_rate
    )
    main.conclude(
        _(
            "The cheapest policy that meets the least fill rate orders {quantity} at a stock of {point}, and costs "
            "{cost}."
        ),
        quantity=best.named("order_quantity"),
        point=best.named("reorder_point"),
        cost=least,
    )
