"""Practical 2: inventory by Monte Carlo."""

from dataclasses import replace

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, WHOLE, Block, is_word, literal
from xlforecast.templates.builder.book import Book, Page
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.samples import sample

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
            (_("Opening stock"), 1800), (_("Order quantity"), 2500), (_("Reorder point"), 1300), (_("Weeks"), 24),
            (_("Holding cost"), 0.5), (_("Order cost"), 60), (_("Shortage cost"), 30),
        )
    )  # fmt: skip
    basis = main.value(_("Shortage is charged per"), "period", choices=("unit", "period"))
    demand = steps.data(_("Demand"), sample("inventory_demand"), VALUES, [_("Value"), _("Frequency")])
    lead_time = steps.data(_("Lead time"), sample("inventory_lead_time"), VALUES, [_("Value"), _("Frequency")])
    draws = steps.data(_("Random numbers"), sample("inventory_draws"), PERIODS, [_("Demand draw"), _("Lead-time draw")])
    main.checks.whole_number(periods, PERIODS - 1)
    too_few = _(
        'There are more weeks than random numbers. Add some in {cells} of the sheet "{sheet}", '
        "or simulate fewer weeks.",
        cells=draws.rows(1).area.address,
        sheet=steps.name,
    )
    main.checks.add(Stage.SETTING, f"COUNT({draws.body(0)})<{periods}", too_few)
    demands, delays = (
        _distribution(steps, _("Distribution of demand"), demand),
        _distribution(steps, _("Distribution of lead time"), lead_time),
    )
    run = _weeks(steps, demands, delays, draws.rows(1), (start, quantity, point, periods))
    lines = (
        (_("Closing stock"), run.columns(0), run.columns(6), "actual"),
        (_("Lost"), run.columns(0), run.columns(7), "other"),
    )
    main.chart(_("One run"), *lines, axes=(_("Week"), _("Units")))

    closing, lost, orders = (run.columns(index).first(periods) for index in (6, 7, 8))
    main.heading(_("The weekly cost of this run"))
    charged = f'IF({is_word(basis, "unit")},SUM({lost}),COUNTIF({lost},">0"))'
    parts = [
        main.value(label, formula=f"{price}*{amount}/{periods}", shown=NUMBER)
        for label, price, amount in (
            (_("Ordering"), ordering, f"SUM({orders})"),
            (_("Holding"), holding, f"SUM({closing})"),
            (_("Shortage"), shortage, charged),
        )
    ]
    total = main.value(_("Total cost"), formula="+".join(map(str, parts)), shown=NUMBER)
    policy = f"{demand},{lead_time},{start},{quantity},{point},{periods}"
    costs = f"{holding},{ordering},{shortage},{basis}"
    replayed = main.pairs(_("The same run by one formula"), f"INVENTORY_COST({policy},{costs},1,{draws})", 5, NUMBER)
    main.compare((_("Total cost"), total, replayed.named("total_cost")))
    mean = main.pairs(_("The mean of 10,000 runs"), f"INVENTORY_COST({policy},{costs})", 6, NUMBER)
    main.row += 1
    floor = main.value(_("Least fill rate"), 0.9)
    formula = f"INVENTORY_OPTIMIZE({demand},{lead_time},{start},{periods},{costs},{floor})"
    best = main.pairs(_("Best policy"), formula, 5, NUMBER, Stage.PARTIAL)
    # The search's reason speaks of its argument, so the line first says which cell that is.
    where = _('There is no best policy for "{name}" in {cell}.', name=_("Least fill rate"), cell=floor.area.address)
    refusal = main.checks.items.pop()
    main.checks.items.append(replace(refusal, message=f"{literal(where + ' ')}&{refusal.message}"))
    main.conclude(_("The replayed run costs {cost} a week."), cost=f"ROUND({total},2)")
    cost, least = (f"ROUND({block.named('total_cost')},1)" for block in (mean, best))
    fill_rate = f"ROUND(100*{mean.named('fill_rate')},1)"
    main.conclude(
        _("On average this policy costs {cost} a week, and meets {fill}% of demand."), cost=cost, fill=fill_rate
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


def _distribution(page: Page, title: str, source: Block) -> Block:
    """Columns: the value, its probability, the cumulative one, and its first and last random number."""
    values, weights = source.body(0), source.body(1)
    page.checks.same_length(values, weights)
    # The function would sort them, and the steps would then pick other values by the same random numbers.
    falls = f"SUMPRODUCT(--ISNUMBER({values.rows(1)}),--({values.rows(1)}<={values.rows(0, VALUES - 2)}))>0"
    text = _(
        'The values in {cells} of the sheet "{sheet}" must rise. Sort them.', cells=values.area.address, sheet=page.name
    )
    page.checks.add(Stage.DATA, falls, text)
    return page.working(
        title,
        VALUES - 1,
        (_("Value"), GENERAL, lambda row, _me: f"IF(ISNUMBER({values.cell(row)}),{values.cell(row)},NA())"),
        (_("Probability"), NUMBER, lambda row, me: f"IF(ISNA({me.cell(row)}),NA(),{weights.cell(row)}/SUM({weights}))"),
        (_("Cumulative"), NUMBER, lambda row, me: f"SUM({me.columns(1).rows(0, row + 1)})"),
        (
            _("First number"),
            GENERAL,
            lambda row, me: f"IF(ISNA({me.cell(row)}),NA(),{f'INT({me.cell(row - 1, 4)})+1' if row else 1})",
        ),
        (_("Last number"), GENERAL, lambda row, me: f"ROUND(100*{me.cell(row, 2)},6)"),
    )


def _weeks(page: Page, demands: Block, delays: Block, draws: Block, policy: tuple[Block, Block, Block, Block]) -> Block:
    """The course's table of weeks. The last column is the week in which the latest order arrives."""
    start, quantity, point, periods = policy

    def drawn(distribution: Block, number: Block) -> str:
        return f'INDEX({distribution.columns(0)},COUNTIF({distribution.columns(4)},"<"&{number})+1)'

    def before(row: int, me: Block, column: int, at_first: object) -> object:
        return me.cell(row - 1, column) if row else at_first

    def delay_draw(row: int, me: Block) -> str:
        # With a number in every week, an order takes its own week's. Otherwise orders take the numbers in turn.
        given, so_far = draws.columns(1), f"SUM({me.columns(8).rows(0, row + 1)})"
        in_turn = f"INDEX({given},MATCH({so_far},{counted},0))"
        return f'IF({me.cell(row, 8)}=1,IF(COUNT({given.first(periods)})={periods},{given.cell(row)},{in_turn}),"")'

    counted = Block(page.name, draws.top, page.column + 13, draws.height)
    table = page.working(
        _("Week by week"),
        PERIODS - 1,
        (_("Week"), WHOLE, lambda row, _me: f"IF({row + 1}<={periods},{row + 1},NA())"),
        (_("Received"), GENERAL, lambda row, me: f"IF({me.cell(row)}={before(row, me, 11, 0)},{quantity},0)"),
        (_("Opening stock"), GENERAL, lambda row, me: f"{before(row, me, 6, start)}+{me.cell(row, 1)}"),
        (
            _("Demand draw"),
            GENERAL,
            lambda row, me: f"IF(AND(ISNUMBER({me.cell(row)}),{draws.cell(row)}>0),{draws.cell(row)},NA())",
        ),
        (_("Demand"), GENERAL, lambda row, me: f"IF(ISNA({me.cell(row, 3)}),NA(),{drawn(demands, me.cell(row, 3))})"),
        (_("Sold"), GENERAL, lambda row, me: f"MIN({me.cell(row, 2)},{me.cell(row, 4)})"),
        (_("Closing stock"), GENERAL, lambda row, me: f"{me.cell(row, 2)}-{me.cell(row, 5)}"),
        (_("Lost"), GENERAL, lambda row, me: f"{me.cell(row, 4)}-{me.cell(row, 5)}"),
        (
            _("Order now? 1 is yes"),
            GENERAL,
            lambda row, me: f"({me.cell(row, 6)}<={point})*({before(row, me, 11, 0)}<={me.cell(row)})",
        ),
        (_("Lead-time draw"), GENERAL, delay_draw),
        (_("Lead time"), GENERAL, lambda row, me: f'IF({me.cell(row, 9)}="","",{drawn(delays, me.cell(row, 9))})'),
        (
            _("Due in week"),
            GENERAL,
            lambda row, me: f"IF({me.cell(row, 8)}=1,{me.cell(row)}+{me.cell(row, 10)}+1,{before(row, me, 11, 0)})",
        ),
    )
    page.end_printing()
    placed = page.formulas(
        "", [_("Lead-time draws so far")], draws.height, lambda row: [f"COUNT({draws.columns(1).rows(0, row + 1)})"]
    )
    assert placed == counted
    return table
