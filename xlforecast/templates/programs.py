"""Practical 1: seven linear programs and three transportation problems, each also saved as a Solver model."""

from collections.abc import Callable

from xlforecast.cells.values import Rows, address
from xlforecast.i18n import _
from xlforecast.solver.statement import OBJECTIVE_NAME, SIGNED_OBJECTIVE_NAME, TYPE_NAME, Goal
from xlforecast.templates.builder.blocks import FINE, GENERAL, Block, Entry, is_word, literal, sentence
from xlforecast.templates.builder.book import CHART_ROWS, Book, Page, Step
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.saved_model import SIZE, WIDTHS, padded, save_model
from xlforecast.templates.transport import transport

# Calc drops the minus sign under a format with a condition, so only what is never negative gets one.
_RANGE = "[>=1E+30]0E+00;#,##0.000"
# How each relation may be typed. The last is for captions.
_SPELLINGS = {"<=": ("<=", "<", "=<", "≤"), ">=": (">=", ">", "=>", "≥"), "=": ("=",)}
_RELATIONS = tuple(_SPELLINGS)


def fill(book: Book) -> None:
    own, variant = _("Practical 1, exercise {number}"), _("Practical 1, variant {variant}, problem {number}")
    labour, material, machines = _("labour"), _("material"), _("machines")
    _program(
        book.page(_("Carpets")),
        _("Practical 1, problem 1. The use of resources"),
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
        own.format(number=1),
        _("A plant makes four products from limited energy, material and labour. Find the most profitable mix."),
        "max",
        [2, 1, 3, 5],
        {_("energy"): [2, 3, 1, 2, 30], material: [4, 2, 1, 2, 40], labour: [1, 2, 3, 1, 25]},
    )
    _program(
        book.page(_("Four machines")),
        own.format(number=2),
        _("Two products pass through four machines, each with limited hours. Find the most profitable mix."),
        "max",
        [2, 3],
        _numbered(_("machine"), [[3, 3, 15], [2, 6, 18], [4, 0, 16], [1, 2, 8]]),
    )
    _program(
        book.page(_("Blend")),
        own.format(number=3),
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
        own.format(number=4),
        _("A daily ration of two feeds must hold enough of three nutrients. Find the cheapest one."),
        "min",
        [4, 6],
        _numbered(_("substance"), [[3, 1, 9], [1, 2, 8], [1, 6, 11]]),
    )
    _program(
        book.page(_("Transformers")),
        variant.format(variant=1, number=2),
        _("A workshop builds two kinds of transformer from limited iron and wire. Find the most profitable mix."),
        "max",
        [3, 4],
        {_("iron"): [5, 3, 3000], _("wire"): [3, 2, 18000]},
    )
    _program(
        book.page(_("Shelves")),
        variant.format(variant=2, number=1),
        _(
            "Two kinds of shelf are limited by the market, by board and by machine minutes. "
            "Find the most profitable mix."
        ),
        "max",
        [3, 4],
        {_("market"): [1, 1, 550], _("board"): [2, 3, 1200], _("minutes"): [12, 30, 9600]},
    )
    title, task = (
        _("Practical 1. The transportation problem"),
        _("Two warehouses supply three shops. Find the cheapest shipments."),
    )
    costs = [[5, 3, 6], [3, 4, 2]]
    transport(book.page(_("Warehouses")), title, task, (_("warehouse"), _("shop")), costs, [200, 300], [100, 150, 250])
    task = _(
        "Two elevators send grain to three bakeries, at 25 a tonne for each kilometre. Find the cheapest shipments."
    )
    title, costs = variant.format(variant=1, number=1), [[500, 750, 500], [1250, 1000, 1000]]
    transport(book.page(_("Grain")), title, task, (_("elevator"), _("bakery")), costs, [4000, 1500], [1000, 2000, 1500])
    task = _("Three garages send buses to two places. Find the assignment with the least empty running.")
    title, costs = variant.format(variant=2, number=2), [[3, 4], [1, 3], [4, 2]]
    transport(book.page(_("Buses")), title, task, (_("garage"), _("place")), costs, [3, 4, 5], [5, 7])


def _numbered(word: str, rows: Rows) -> dict[str, list[float]]:
    return {f"{word} {number}": row for number, row in enumerate(rows, 1)}


def _program(page: Page, title: str, task: str, goal: Goal, gains: list[float], rows: dict[str, list[float]]) -> None:
    page.introduce(title, task, _("For whole numbers, Excel's own Solver needs that constraint added by hand."))
    page.widths = dict(WIDTHS)
    sense = page.value(_("Goal"), goal, choices=("max", "min"))
    kind = page.value(_("Type"), "continuous", choices=("continuous", "integer", "binary"))
    names, relation = [f"x{n + 1}" for n in range(SIZE)], "<=" if goal == "max" else ">="
    given = page.inputs(
        _("Objective"), [[None, *names], [_("Profit") if goal == "max" else _("Cost"), *gains]], 2, SIZE + 1
    )
    body: Rows = [[name, *padded(row[:-1]), relation, row[-1]] for name, row in rows.items()]
    limits = page.inputs(_("Constraints"), body, SIZE, SIZE + 3, [_("Name"), *names, _("Relation"), _("Limit")])
    page.choices.append((limits.columns(SIZE + 1), _RELATIONS))

    _check_constraints(page, given, limits)
    cells, objective, signed, constraints = _solver_cells(page, given, limits, is_word(sense, goal))
    ranges = given.columns(1, SIZE), limits.columns(0, SIZE + 1), limits.columns(SIZE + 1), limits.columns(SIZE + 2)
    model = ",".join(map(str, (*ranges, sense)))
    answer = page.pairs(_("The answer by one formula"), f"LP_SOLVE({model},{kind})", SIZE + 2, FINE)
    chart_row, page.row = page.row, page.row + CHART_ROWS + 1
    formats = [GENERAL, GENERAL, *[FINE] * 3, _RANGE, _RANGE]
    page.table(_("Sensitivity, for continuous variables"), f"LP_SENSITIVITY({model})", 2 * SIZE + 1, formats)
    page.end_printing()
    shown = page.formulas(
        _("For the chart"),
        [],
        SIZE,
        lambda row: [f'IFERROR({answer.cell(row + 2)},"")', str(answer.cell(row + 2, 1))],
        FINE,
    )
    end, page.row = page.row, chart_row
    line = (_("Value"), shown.columns(0), shown.columns(1), "actual")
    page.chart(_("The plan"), line, kind="column", axes=(_("Variable"), _("Units")))
    page.row = end

    best = answer.cell(1, 1)
    page.conclude(_("The best value of the objective is {value}."), value=f"ROUND({best},4)")
    plan = "&".join(
        f'IFERROR("{"; " if n else ""}"&{answer.cell(n + 2)}&" = "&ROUND({answer.cell(n + 2, 1)},4),"")'
        for n in range(SIZE)
    )
    page.state(f"IF(ISNUMBER({best}),{sentence(_('The plan: {values}.'), values=plan)},NA())")
    page.names[TYPE_NAME] = kind
    save_model(page, goal, signed, cells, f"{objective}-{best}", *constraints)


def _solver_cells(
    page: Page, given: Block, limits: Block, has_saved_goal: str
) -> tuple[Block, Block, Block, list[tuple[Block, str, object]]]:
    """The variables, the objective, the objective as Excel's Solver sees it, and the constraints.

    Solver's goal and relations cannot be formulas. So each relation has its own pair of columns, and a constraint
    stands in the pair of the relation that was typed. A goal typed the other way round changes the objective's sign.
    """
    cells = page.inputs(_("Solver's model"), [[_("Plan")]], 1, SIZE + 1, [""] * (SIZE + 1)).columns(1, SIZE)
    for n in range(SIZE):
        page.cells[cells.top - 1, n + 1] = Entry(None, f'{given.cell(0, n + 1)}&""', "header")
    objective = page.value("", formula=f"SUMPRODUCT({cells},{given.rows(1).columns(1, SIZE)})")
    page.cells[objective.top, 0] = Entry(formula=f'{given.cell(1)}&""')

    def side(caption: str, relation: str, formula_of: Callable[[int], object]) -> Step:
        def formula(row: int, _me: Block) -> str:
            return f"IF({_is_relation(limits.cell(row, SIZE + 1), relation)},{formula_of(row)},0)"

        return f"{caption} {_SPELLINGS[relation][-1]}", GENERAL, formula

    columns = [
        step
        for relation in _RELATIONS
        for step in (
            side(_("Left side"), relation, lambda row: f"SUMPRODUCT({cells},{limits.rows(row, 1).columns(1, SIZE)})"),
            side(_("Limit"), relation, lambda row: f"N({limits.cell(row, SIZE + 2)})"),
        )
    ]
    page.row -= 1
    sides = page.working("", SIZE, (_("Constraint"), GENERAL, lambda row, _me: f'{limits.cell(row)}&""'), *columns)
    page.starts.pop()
    constraints: list[tuple[Block, str, object]] = []
    for index, relation in enumerate(_RELATIONS):
        pair, typed = sides.columns(1 + 2 * index, 2), f"${address(limits.top, SIZE + 1)}"
        page.hidden.append((pair, f"NOT({_is_relation(typed, relation)})"))
        constraints.append((pair.columns(0), relation, pair.columns(1)))
    sign = Block(page.name, page.row, 2)
    signed = page.value(_("For Solver, and its sign"), formula=f"{sign}*{objective}")
    page.cells[sign.top, sign.left] = Entry(formula=f"IF({has_saved_goal},1,-1)")
    page.names |= {OBJECTIVE_NAME: objective, SIGNED_OBJECTIVE_NAME: signed.columns(0, 2)}
    return cells, objective, signed, constraints


def _is_relation(typed: object, relation: str) -> str:
    return f"OR({','.join(f'{typed}={literal(spelling)}' for spelling in _SPELLINGS[relation])})"


def _check_constraints(page: Page, given: Block, limits: Block) -> None:
    page.checks.names_above(given.columns(1, SIZE))
    page.checks.names_beside(given.rows(1))
    page.checks.names_beside(limits)
    for numbers in (given.rows(1).columns(1, SIZE), limits.columns(1, SIZE), limits.columns(SIZE + 2)):
        page.checks.numbers_only(numbers)
    for row in range(SIZE):
        has_relation = ",".join(_is_relation(limits.cell(row, SIZE + 1), relation) for relation in _RELATIONS)
        is_complete = f"AND(OR({has_relation}),ISNUMBER({limits.cell(row, SIZE + 2)}))"
        text = _("The constraint in row {row} needs a relation from the list, and a limit.", row=limits.top + row + 1)
        page.checks.add(Stage.SETTING, f"AND(COUNT({limits.rows(row, 1)})>0,NOT({is_complete}))", text)
