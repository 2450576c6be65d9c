"""A transportation problem of practical 1, also saved as a Solver model."""

from xlforecast.cells.values import Rows
from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import ANY_NUMBER, GENERAL, Block, Entry
from xlforecast.templates.builder.book import Page
from xlforecast.templates.saved_model import SIZE, WIDTHS, padded, save_model

_NO_ZEROS = "General;-General;"


def transport(
    page: Page, title: str, task: str, roles: tuple[str, str], costs: Rows, supply: list[float], demand: list[float]
) -> None:
    """`roles` name a source and a destination."""
    page.introduce(title, task, _("A blank cost closes the route."))
    page.widths = dict(WIDTHS)
    sources, goals = ([f"{role} {n + 1}" for n in range(SIZE)] for role in roles)
    rows = [
        [name, *padded(line or []), stock]
        for name, line, stock in zip(sources, padded(costs), padded(supply), strict=True)
    ]
    given = page.inputs(
        _("Cost per unit"), [*rows, [_("Demand"), *demand]], SIZE + 1, SIZE + 2, ["", *goals, _("Supply")]
    )
    named = given.rows(0, SIZE).columns(0, SIZE + 1)
    prices, stocks, needs = (
        named.columns(1, SIZE),
        given.rows(0, SIZE).columns(SIZE + 1),
        given.rows(SIZE).columns(1, SIZE),
    )

    page.checks.names_beside(named)
    page.checks.numbers_only(given.columns(1, SIZE + 1))

    # Only open routes count, so the rows of a source or a destination that is not in use hold no variable.
    table = page.inputs(_("Solver's model"), [[None]], SIZE, SIZE + 1, ["", *goals, _("Sent")])
    cells, sent_out, received = table.columns(1, SIZE), table.columns(SIZE + 1), Block(page.name, page.row, 1, 1, SIZE)
    page.cells[page.row, 0] = Entry(_("Received"))
    for n in range(SIZE):
        page.cells[table.top + n, 0] = Entry(formula=f'{given.cell(n)}&""')
        page.cells[sent_out.top + n, sent_out.left] = Entry(
            formula=f"SUMIF({prices.rows(n, 1)},{ANY_NUMBER},{cells.rows(n, 1)})"
        )
        page.cells[received.top, 1 + n] = Entry(formula=f"SUMIF({prices.columns(n)},{ANY_NUMBER},{cells.columns(n)})")
    page.row += 1
    objective = page.value(_("Cost"), formula=f"SUMPRODUCT({cells},{prices})")
    closed = page.value(_("On closed routes"), formula=f"SUM({cells})-SUMIF({prices},{ANY_NUMBER},{cells})")

    formula = f"TRANSPORT_SOLVE({named},{stocks},{needs})"
    plan = page.array(_("Shipments, by one formula"), formula, SIZE, [GENERAL, *[_NO_ZEROS] * SIZE], ["", *goals])
    least = page.value(_("Least cost"), formula=f"SUMPRODUCT({prices},{plan.columns(1, SIZE)})")
    lines = [(goal, plan.columns(0), plan.columns(n + 1), "other") for n, goal in enumerate(goals)]
    page.chart(_("Shipments"), *lines, kind="stacked", axes=(_("From"), _("Units")))
    page.conclude(_("The least cost of meeting every demand is {cost}."), cost=f"ROUND({least},2)")
    page.conclude(_("Supply left over: {amounts}."), amounts=f"ROUND(SUM({stocks})-SUM({plan.columns(1, SIZE)}),6)")
    constraints = (sent_out, "<=", stocks), (received, "=", needs), (closed, "=", 0)
    save_model(page, "min", objective, cells, f"{objective}-{least}", *constraints)
