"""Two models to simulate: a project's cost from correlated estimates, and a year's profit from a forecast."""

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, Block
from xlforecast.templates.builder.book import Book
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.samples import sample

_TASKS, _MONTHS, _HISTORY_ROOM = 12, 12, 241
_THOUSANDS = "#,##0"


def project_cost(book: Book) -> None:
    main, steps = book.task(
        _("Give three estimates of each task's cost, and find the range of the total. Tasks tend to overrun together."),
        _("These data are synthetic."),
    )
    correlation = main.value(_("Rank correlation of the tasks"), 0.5)
    main.checks.add(
        Stage.SETTING, f"OR({correlation}<0,{correlation}>1)", _("The rank correlation must be from 0 to 1.")
    )
    estimates = [
        [_("Design"), 40, 50, 80],
        [_("Groundwork"), 90, 120, 220],
        [_("Structure"), 300, 340, 460],
        [_("Services"), 150, 180, 280],
        [_("Finishing"), 80, 100, 150],
        [_("Commissioning"), 20, 30, 70],
    ]
    tasks = steps.inputs(
        _("Estimates"), estimates, _TASKS, 4, [_("Item"), _("Lowest"), _("Likeliest"), _("Highest")], headed=False
    )
    steps.widths[tasks.left] = 170
    low, likely, high = map(tasks.columns, (1, 2, 3))
    steps.checks.numbers_only(tasks.columns(1, 3))
    steps.checks.names_beside(tasks)
    counts = f"(ISNUMBER({low})+ISNUMBER({likely})+ISNUMBER({high}))"
    steps.checks.add(
        Stage.DATA, f"SUMPRODUCT(({counts}>0)*({counts}<3))>0", _("Give all three estimates of each task.")
    )
    text = _("In each row, the likeliest cost must lie between the lowest and the highest.")
    steps.checks.add(Stage.DATA, f"SUMPRODUCT(({low}>{likely})+({likely}>{high}))>0", text)

    # The costs stand beside the estimates, and the probabilities that they read stand further right.
    steps.join()
    matrix = Block(steps.name, tasks.top, steps.column + _TASKS + 3, _TASKS, _TASKS)
    chances = Block(steps.name, tasks.top, steps.column + 2, 1, _TASKS)

    def cost(row: int, _me: Block) -> str:
        three = ",".join(str(column.cell(row)) for column in (low, likely, high))
        return f'IF(COUNT({three})=3,DRAW_PERT({three},{chances.cell(0, row)}),"")'

    def correlations(row: int) -> list[str]:
        return [
            "1" if column == row else str(correlation if column < row else matrix.cell(column, row))
            for column in range(_TASKS)
        ]

    costs = steps.working("", _TASKS, (_("Cost"), NUMBER, cost))
    steps.starts.pop()
    steps.end_printing()
    numbers = [str(task + 1) for task in range(_TASKS)]
    steps.array(_("Correlated probabilities"), f"DRAW_CORRELATED({matrix})", 1, [NUMBER] * _TASKS, numbers)
    placed = steps.formulas(
        _("Rank correlations: type over those below the diagonal"),
        numbers,
        _TASKS,
        correlations,
    )
    assert placed == matrix

    total = main.value(_("Total cost"), formula=f"SUM({costs})", shown=NUMBER)
    main.chart(
        _("Each task's median cost"),
        (_("Cost"), tasks.columns(0), costs, "actual"),
        axes=(_("Item"), _("Cost")),
        kind="column",
    )
    mean = f"ROUND((SUM({low})+4*SUM({likely})+SUM({high}))/6,2)"
    main.conclude(
        _("The likeliest costs add up to {likely}, but the mean total is {mean}."),
        likely=f"ROUND(SUM({likely}),2)",
        mean=mean,
    )
    main.conclude(_("The sheet shows each task at its median, which makes {total}."), total=f"ROUND({total},2)")
    main.conclude(
        _("For the range of the total, click {cell} and choose xlforecast > Simulate.", cell=total.area.address)
    )


def yearly_profit(book: Book) -> None:
    main, steps = book.task(
        _(
            "A supplier buys the same volume of electricity for each month of next year. It pays more for a shortfall, "
            "and gets less for a surplus. Which volume gives the highest mean profit?"
        ),
        _("The prices are made up."),
    )
    history = steps.data(
        _("Data"), [row[1:2] for row in sample("settlement_monthly")], _HISTORY_ROOM, [_("Monthly demand")]
    )
    steps.widths[history.left] = 150
    volume = main.value(_("Volume bought for a month"), 20_000)
    tariff, price = main.value(_("Selling price"), 5), main.value(_("Price bought ahead"), 4)
    shortfall, surplus = main.value(_("Price of a shortfall"), 6), main.value(_("Price of a surplus"), 1)
    months = steps.working("", _MONTHS, (_("Month ahead"), GENERAL, lambda row, _me: str(row + 1)))
    steps.join()
    demand = steps.array(
        _("Next year"), f"DRAW_FORECAST({history},{_MONTHS},{_MONTHS})", _MONTHS, [_THOUSANDS], [_("Demand")]
    )
    steps.join()

    def monthly_profit(row: int, me: Block) -> str:
        income = f"{tariff}*{demand.cell(row)}+{surplus}*{me.cell(row, 2)}"
        return f"{income}-{price}*{me.cell(row)}-{shortfall}*{me.cell(row, 1)}"

    year = steps.working(
        "",
        _MONTHS,
        (_("Bought ahead"), _THOUSANDS, lambda _row, _me: str(volume)),
        (_("Shortfall"), _THOUSANDS, lambda row, me: f"MAX({demand.cell(row)}-{me.cell(row)},0)"),
        (_("Surplus"), _THOUSANDS, lambda row, me: f"MAX({me.cell(row)}-{demand.cell(row)},0)"),
        (_("Profit"), _THOUSANDS, monthly_profit),
    )
    # The joined blocks are one table, which no page break may cut.
    del steps.starts[-2:]
    profit = main.value(_("The year's profit"), formula=f"SUM({year.columns(3)})", shown=_THOUSANDS)
    main.chart(
        _("Demand and the volume bought"),
        (_("Forecast"), months, demand, "forecast"),
        (_("Bought ahead"), months, year.columns(0), "actual"),
        axes=(_("Month ahead"), _("Demand")),
    )
    main.conclude(
        _("If demand follows its forecast exactly, the year's profit is {profit}."), profit=f"ROUND({profit},0)"
    )
    main.conclude(_("Demand will not, so click {cell} and choose xlforecast > Simulate.", cell=profit.area.address))
    main.conclude(
        _(
            "To compare volumes, type {cell} as the cell to vary on that report, give its values, "
            "and choose Run again.",
            cell=volume.area.address,
        )
    )
