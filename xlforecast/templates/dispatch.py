"""Economic dispatch: units with quadratic fuel costs meet a load. Equal incremental cost checks Solver's answer."""

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import FINE, GENERAL, NUMBER, PRECISE, Block, Entry, literal, sentence
from xlforecast.templates.builder.book import Book, Page
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.saved_model import SIZE, WIDTHS, save_model

# Wood and Wollenberg's three units: a, b and c, and the least and the most megawatts.
_UNITS = ([561, 7.92, 0.001562, 150, 600], [310, 7.85, 0.00194, 100, 400], [78, 7.97, 0.00482, 50, 200])
_LOAD, _GRG_ENGINE, _FIGURES = 850, 1, 5


def fill(book: Book) -> None:
    page = book.page(_("Dispatch"))
    page.introduce(
        book.title,
        _(
            "Each unit's fuel costs a + b P + c P² an hour, at an output of P between its limits. Meet the load at the "
            "least cost. At the optimum, every unit that is not at a limit has the same incremental cost, b + 2 c P."
        ),
        _("The data are an example of Wood and Wollenberg's. Losses are ignored."),
    )
    page.widths = WIDTHS | {0: 230}
    load = page.value(_("Load, MW"), _LOAD)
    rows = [[_("unit {number}", number=number), *unit] for number, unit in enumerate(_UNITS, 1)]
    units = page.inputs(
        _("Units of the plant"), rows, SIZE, 6, [_("Name"), "a", "b", "c", _("Least, MW"), _("Most, MW")]
    )
    least, most = units.columns(4), units.columns(5)
    figures = [units.rows(row, 1).columns(1, _FIGURES) for row in range(SIZE)]
    is_incomplete = ",".join(f"AND(COUNTA({unit})>0,COUNT({unit})<{_FIGURES})" for unit in figures)
    faults = {
        f"OR({is_incomplete})": _("Each unit needs five numbers: a, b, c, and its least and most output."),
        f'SUMPRODUCT(--({least}>{most}))+COUNTIF({least},"<0")>0': _(
            "A unit's least output must be from 0 to its most. Correct its limits."
        ),
        f'COUNTIF({units.columns(3)},">0")<COUNT({most})': _("Each unit needs a c above zero."),
        f"OR({load}<SUM({least}),{load}>SUM({most}))": _(
            "The units cannot meet this load. Change it, or their limits."
        ),
    }
    for condition, text in faults.items():
        page.checks.add(Stage.DATA, condition, text)

    def cost(row: int, output: Block) -> str:
        return f"{units.cell(row, 1)}+{units.cell(row, 2)}*{output}+{units.cell(row, 3)}*{output}^2"

    solver = page.working(
        _("Solver's model"),
        SIZE,
        (_("Name"), GENERAL, lambda row, _me: f'{units.cell(row)}&""'),
        (_("Output, MW"), NUMBER, lambda _row, _me: ""),
        (_("Cost"), NUMBER, lambda row, me: cost(row, me.cell(row, 1))),
    )
    outputs = solver.columns(1)
    page.cells |= {spot: Entry(look="input", number_format=NUMBER) for spot in outputs.area.positions()}
    page.checks.numbers_only(outputs)
    page.hidden.append((solver.columns(2), "{}=0"))
    total = page.value(_("Total cost"), formula=f"SUM({solver.columns(2)})", shown=NUMBER)
    made = page.value(_("Total output, MW"), formula=f"SUM({outputs})", shown=NUMBER)

    page.heading(_("The check: equal incremental cost"))
    price = page.value(_("Incremental cost λ"), formula="0", shown=PRECISE)
    page.row -= 1
    check = page.working(
        "",
        SIZE,
        (_("Name"), GENERAL, lambda row, _me: f'{units.cell(row)}&""'),
        (_("Output, MW"), NUMBER, lambda row, _me: f'IF({most.cell(row)}="","",{_output(units, row, price)})'),
        (_("Cost"), NUMBER, lambda row, me: f'IF({most.cell(row)}="","",{cost(row, me.cell(row, 1))})'),
        (
            "b + 2 c P",
            FINE,
            lambda row, me: f'IF({most.cell(row)}="","",{units.cell(row, 2)}+2*{units.cell(row, 3)}*{me.cell(row, 1)})',
        ),
    )
    line = (_("Output, MW"), check.columns(0), check.columns(1), "actual")
    page.chart(_("The plan"), line, kind="column", axes=(_("Units of the plant"), _("Output, MW")))
    page.end_printing()
    page.cells[price.top, 1].formula = f"IF(OR({','.join(faults)}),NA(),{_price_for(page, units, load)})"

    best = f"SUM({check.columns(2)})"
    page.conclude(_("The least cost is {cost} an hour."), cost=f"ROUND({best},2)")
    one_more = sentence(_("One more megawatt-hour would cost {price}."), price=f"ROUND({price},4)")
    page.state(f"IF({load}<SUM({most}),{one_more},{literal(_('Every unit is at its most.'))})")
    constraints = (made, "=", load), (outputs, ">=", least), (outputs, "<=", most)
    save_model(page, "min", total, outputs, f"ABS({total}-{best})+ABS({made}-{load})", *constraints, engine=_GRG_ENGINE)


def _output(units: Block, row: int, price: object) -> str:
    """Where its incremental cost equals the price, or else at the nearer limit."""
    return (
        f"MIN({units.cell(row, 5)},MAX({units.cell(row, 4)},({price}-{units.cell(row, 2)})/(2*{units.cell(row, 3)})))"
    )


def _price_for(page: Page, units: Block, load: Block) -> str:
    """The total output is a straight line between the prices at which some unit reaches a limit."""

    def at_limit(row: int, _me: Block) -> str:
        unit, limit = row // 2, 4 + row % 2
        return (
            f'IF({units.cell(unit, 5)}="","",{units.cell(unit, 2)}+2*{units.cell(unit, 3)}*{units.cell(unit, limit)})'
        )

    def output(row: int, me: Block) -> str:
        each = "+".join(f"IF({units.cell(n, 3)}>0,{_output(units, n, me.cell(row, 1))},0)" for n in range(SIZE))
        return f'IF({me.cell(row, 1)}="","",{each})'

    table = page.working(
        _("Prices at which a unit reaches a limit"),
        2 * SIZE,
        (_("Incremental cost λ"), PRECISE, at_limit),
        (
            _("In order"),
            PRECISE,
            lambda row, me: f'IF({row + 1}<=COUNT({me.columns(0)}),SMALL({me.columns(0)},{row + 1}),"")',
        ),
        (_("Total output, MW"), NUMBER, output),
    )
    below = f'MAX(1,COUNTIF({table.columns(2)},"<"&{load}))'
    (low, high), (less, more) = (
        [f"INDEX({table.columns(column)},{below}+{step})" for step in (0, 1)] for column in (1, 2)
    )
    return f"{low}+IF({more}>{less},({high}-{low})*({load}-{less})/({more}-{less}),0)"
