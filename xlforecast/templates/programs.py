"""Practical 1: seven linear programs and three transportation problems, each also saved as a Solver model."""

from xlforecast.cells.values import Rows
from xlforecast.i18n import _
from xlforecast.solver.statement import GOAL_CODES, RELATION_CODES, Goal
from xlforecast.templates.book import GENERAL, Block, Book, Entry, Page, literal, sentence

SIZE = 6
# Calc drops the minus sign under a format with a condition, so only what is never negative gets one.
_FIGURE, _RANGE = "#,##0.000", "[>=1E+30]0E+00;#,##0.000"


def fill(book: Book) -> None:
    labour, material, machines = _("labour"), _("material"), _("machines")
    _program(
        book.page(_("Carpets")),
        _(
            "A mill weaves four kinds of carpet from limited labour, material and machine time. "
            "Find the most profitable mix, and what more of each resource is worth."
        ),
        "max",
        [3, 4, 3, 1],
        {labour: [7, 2, 2, 6, 80], material: [5, 8, 4, 3, 480], machines: [2, 4, 1, 8, 130]},
    )
    _program(
        book.page(_("Four products")),
        _("A plant makes four products from limited energy, material and labour. Find the most profitable mix."),
        "max",
        [2, 1, 3, 5],
        {_("energy"): [2, 3, 1, 2, 30], material: [4, 2, 1, 2, 40], labour: [1, 2, 3, 1, 25]},
    )
    _program(
        book.page(_("Four machines")),
        _("Two products pass through four machines, each with limited hours. Find the most profitable mix."),
        "max",
        [2, 3],
        _numbered(_("machine"), [[3, 3, 15], [2, 6, 18], [4, 0, 16], [1, 2, 8]]),
    )
    _program(
        book.page(_("Blend")),
        _(
            "A blend of three ingredients must hold enough of three substances. Find the cheapest one; "
            "then set the type to integer, and see what whole units cost."
        ),
        "min",
        [2, 3, 2.5],
        _numbered(_("substance"), [[2, 1, 3, 6], [1, 2, 1.5, 8], [3, 4, 2, 12]]),
    )
    _program(
        book.page(_("Feed")),
        _("A daily ration of two feeds must hold enough of three nutrients. Find the cheapest one."),
        "min",
        [4, 6],
        _numbered(_("substance"), [[3, 1, 9], [1, 2, 8], [1, 6, 11]]),
    )
    _program(
        book.page(_("Transformers")),
        _("A workshop builds two kinds of transformer from limited iron and wire. Find the most profitable mix."),
        "max",
        [3, 4],
        {_("iron"): [5, 3, 3000], _("wire"): [3, 2, 18000]},
    )
    _program(
        book.page(_("Shelves")),
        _(
            "Two kinds of shelf are limited by the market, by board and by machine minutes. "
            "Find the most profitable mix."
        ),
        "max",
        [3, 4],
        {_("market"): [1, 1, 550], _("board"): [2, 3, 1200], _("minutes"): [12, 30, 9600]},
    )
    task = _("Two warehouses supply three shops. Find the cheapest shipments.")
    _transport(book.page(_("Warehouses")), task, [[5, 3, 6], [3, 4, 2]], [200, 300], [100, 150, 250])
    task = _("Two farms send grain to three elevators, at 25 a tonne for each kilometre. Find the cheapest shipments.")
    _transport(book.page(_("Grain")), task, [[500, 750, 500], [1250, 1000, 1000]], [4000, 1500], [1000, 2000, 1500])
    task = _("Three depots send buses to two routes. Find the assignment with the least empty running.")
    _transport(book.page(_("Buses")), task, [[3, 4], [1, 3], [4, 2]], [3, 4, 5], [5, 7])


def _numbered(word: str, rows: Rows) -> dict[str, list[float]]:
    return {f"{word} {number}": row for number, row in enumerate(rows, 1)}


def _padded(cells: list, size: int = SIZE) -> list:
    return cells + [None] * (size - len(cells))


def _save_model(
    page: Page, goal: Goal, objective: Block, variables: Block, optimum: str, *constraints: tuple[Block, str, Block]
) -> None:
    """Solver's cells start empty, and a line says whether they are up to date, so no stale answer passes unseen."""
    settings = {"opt": objective, "adj": variables, "typ": GOAL_CODES[goal], "val": 0, "num": len(constraints)}
    settings |= {"neg": 1, "eng": 2, "rlx": 2, "ver": 3}
    for number, (left, relation, right) in enumerate(constraints, 1):
        settings |= {f"lhs{number}": left, f"rel{number}": RELATION_CODES[relation], f"rhs{number}": right}
    page.names = {f"solver_{key}": value for key, value in settings.items()}
    unsolved, agrees = (
        _("To check this, press Solve, or run Excel's Solver: the model is saved in this sheet."),
        _("Solver's cells below agree."),
    )
    stale = _(
        "Solver's cells below differ: solve again. "
        "If you changed the relations, the goal or the size, change Solver's model too."
    )
    equal = f"ABS({objective}-{optimum})<0.000001*(1+ABS({optimum}))"
    page.state(f"IF(COUNT({variables})=0,{literal(unsolved)},IF({equal},{literal(agrees)},{literal(stale)}))")


def _program(page: Page, task: str, goal: Goal, gains: list[float], rows: dict[str, list[float]]) -> None:
    count, relation = len(gains), "<=" if goal == "max" else ">="
    page.introduce(page.name, task)
    sense = page.value(_("Goal"), goal, choices=("max", "min"))
    kind = page.value(_("Type"), "continuous", choices=("continuous", "integer", "binary"))
    table: Rows = [[None, *(f"x{n + 1}" for n in range(SIZE)), _("Relation"), _("Limit")], [_("Objective"), *gains]]
    given = page.inputs(_("Objective"), [row[: SIZE + 1] for row in table], 2, SIZE + 1)
    body: Rows = [[name, *_padded(row[:-1]), relation, row[-1]] for name, row in rows.items()]
    limits = page.inputs(_("Constraints"), body, SIZE, SIZE + 3, [_("Name"), *table[0][1:]])
    ranges = given.columns(1, SIZE), limits.columns(0, SIZE + 1), limits.columns(SIZE + 1), limits.columns(SIZE + 2)
    model = ",".join(map(str, (*ranges, sense)))
    answer = page.array(_("Answer"), f"LP_SOLVE({model},{kind})", SIZE + 2, [GENERAL, _FIGURE], headed=False)
    shown = page.formulas(
        _("Chart data"),
        [],
        SIZE,
        lambda row: [f'IFERROR({answer.cell(row + 2)},"")', f"{answer.cell(row + 2, 1)}"],
        _FIGURE,
    )
    page.chart(_("The plan"), (_("Value"), shown.columns(0), shown.columns(1), "actual"), kind="column")
    captions = [
        _("Kind"),
        _("Name"),
        _("Final value"),
        _("Reduced cost or shadow price"),
        _("Coefficient or limit"),
        _("Allowable increase"),
        _("Allowable decrease"),
    ]
    page.array(
        _("Sensitivity, for continuous variables"),
        f"LP_SENSITIVITY({model})",
        2 * SIZE + 1,
        [GENERAL, GENERAL, *[_FIGURE] * 3, _RANGE, _RANGE],
        captions,
    )

    cells = page.inputs(_("Solver's model"), [[_("Value")]], 1, count + 1, ["", *table[0][1 : count + 1]]).columns(
        1, count
    )
    objective = page.value(_("Objective"), formula=f"SUMPRODUCT({cells},{given.rows(1).columns(1, count)})")
    sides = page.formulas(
        _("Constraints"),
        [_("Name"), _("Left side")],
        len(rows),
        lambda row: [f'{limits.cell(row)}&""', f"SUMPRODUCT({cells},{limits.rows(row, 1).columns(1, count)})"],
    )
    page.conclude(_("The best value of the objective is {value}."), value=f"ROUND({answer.cell(1, 1)},4)")
    plan = "&".join(
        f'IFERROR("{"; " if n else ""}"&{answer.cell(n + 2)}&" = "&ROUND({answer.cell(n + 2, 1)},4),"")'
        for n in range(SIZE)
    )
    page.state(f"IF(ISNUMBER({answer.cell(1, 1)}),{sentence(_('The plan: {values}.'), values=plan)},NA())")
    _save_model(
        page,
        goal,
        objective,
        cells,
        str(answer.cell(1, 1)),
        (sides.columns(1), relation, limits.rows(0, len(rows)).columns(SIZE + 2)),
    )


def _transport(page: Page, task: str, costs: Rows, supply: list[float], demand: list[float]) -> None:
    height, width = len(supply), len(demand)
    page.introduce(page.name, task, _("A blank cost closes the route."))
    sources, goals = (
        [f"{_('source')} {n + 1}" for n in range(SIZE)],
        [f"{_('destination')} {n + 1}" for n in range(SIZE)],
    )
    rows = [
        [name, *_padded(line or []), stock]
        for name, line, stock in zip(sources, _padded(costs), _padded(supply), strict=True)
    ]
    given = page.inputs(
        _("Cost per unit"), [*rows, [_("Demand"), *demand]], SIZE + 1, SIZE + 2, ["", *goals, _("Supply")]
    )
    prices, stocks, needs = (
        given.rows(0, SIZE).columns(1, SIZE),
        given.rows(0, SIZE).columns(SIZE + 1),
        given.rows(SIZE).columns(1, SIZE),
    )
    formula = f"TRANSPORT_SOLVE({given.rows(0, SIZE).columns(0, SIZE + 1)},{stocks},{needs})"
    plan = page.array(
        _("Shipments"), formula, SIZE, [GENERAL, *["General;-General;"] * SIZE], ["", *goals], headed=False
    )
    least = page.value(_("Least cost"), formula=f"SUMPRODUCT({prices},{plan.columns(1, SIZE)})")
    sent = page.formulas(
        _("Sent from each source"),
        [],
        SIZE,
        lambda row: [f'{given.cell(row)}&""', f"SUM({plan.rows(row, 1).columns(1, SIZE)})"],
    )
    page.chart(_("Sent from each source"), (_("Units"), sent.columns(0), sent.columns(1), "actual"), kind="column")

    table = page.inputs(
        _("Solver's model"), [[name] for name in sources[:height]], height, width + 1, ["", *goals[:width], _("Sent")]
    )
    cells = table.columns(1, width)
    sent_out, received = table.columns(width + 1), Block(page.name, page.row, 1, 1, width)
    page.cells[page.row, 0] = Entry(_("Received"))
    page.cells |= {
        (sent_out.top + row, sent_out.left): Entry(formula=f"SUM({cells.rows(row, 1)})") for row in range(height)
    }
    page.cells |= {
        (received.top, 1 + column): Entry(formula=f"SUM({cells.columns(column)})") for column in range(width)
    }
    page.row += 1
    objective = page.value(_("Cost"), formula=f"SUMPRODUCT({cells},{prices.rows(0, height).columns(0, width)})")
    page.conclude(_("The least cost of meeting every demand is {cost}."), cost=f"ROUND({least},2)")
    page.conclude(_("Supply left over: {amounts}."), amounts=f"ROUND(SUM({stocks})-SUM({sent.columns(1)}),6)")
    _save_model(
        page,
        "min",
        objective,
        cells,
        str(least),
        (sent_out, "<=", stocks.rows(0, height)),
        (received, "=", needs.columns(0, width)),
    )
