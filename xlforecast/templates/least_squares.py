"""A regression in ordinary formulas, by LINEST, with the figures that the course reads from the ToolPak."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlforecast.i18n import _
from xlforecast.reports.model import P_VALUE
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, PRECISE, WHOLE, Block, either, literal
from xlforecast.templates.builder.book import Page


@dataclass(frozen=True)
class Fit:
    """`terms` has a row for the intercept and then for each factor: name, coefficient, error, t, p, verdict."""

    terms: Block
    r_squared: Block
    f: Block
    significance: Block

    def coefficient(self, term: int) -> Block:
        return self.terms.cell(term, 1)


def regression_by_steps(
    page: Page, title: str, y: str, x: str, count: object, names: Sequence[str], alpha: Block
) -> Fit:
    """`count` is how many of the factors are in `x`, and `names` are formulas."""

    def linest(row: int, column: object) -> str:
        return f"INDEX(LINEST({y},{x},TRUE,TRUE),{row},{column})"

    def of_term(row: int, term: int) -> str:
        # LINEST gives the factors backwards, and then the intercept.
        return f"IF({term}<={count},{linest(row, f'{count}+1-{term}')},NA())"

    def verdict(p_value: Block) -> str:
        return either(f"{p_value}<{alpha}", _("significant"), _("not significant"))

    labels = [literal(_("Intercept")), *names]
    terms = page.working(
        title,
        len(labels),
        (_("Variable"), GENERAL, lambda row, _me: f"IF({row}<={count},{labels[row]},NA())"),
        (_("Coefficient"), PRECISE, lambda row, _me: of_term(1, row)),
        (_("Standard Error"), PRECISE, lambda row, _me: of_term(2, row)),
        (_("t Stat"), NUMBER, lambda row, me: f"{me.cell(row, 1)}/{me.cell(row, 2)}"),
        (
            _("P-value"),
            P_VALUE,
            lambda row, me: f"IF({row}<={count},TDIST(ABS({me.cell(row, 3)}),{linest(4, 2)},2),NA())",
        ),
        (_("Verdict"), GENERAL, lambda row, me: verdict(me.cell(row, 4))),
    )
    page.row -= 1
    whole = page.working(
        "",
        1,
        (_("Observations"), WHOLE, lambda _row, _me: f"{linest(4, 2)}+{count}+1"),
        (_("R Square"), PRECISE, lambda _row, _me: linest(3, 1)),
        (_("Adjusted R Square"), PRECISE, lambda _row, me: f"1-(1-{me.cell(0, 1)})*({me.cell(0)}-1)/{linest(4, 2)}"),
        ("F", NUMBER, lambda _row, _me: linest(4, 1)),
        (_("Significance F"), P_VALUE, lambda _row, me: f"FDIST({me.cell(0, 3)},{count},{linest(4, 2)})"),
        (_("The equation"), GENERAL, lambda _row, me: verdict(me.cell(0, 4))),
    )
    page.starts.pop()
    return Fit(terms, whole.cell(0, 1), whole.cell(0, 3), whole.cell(0, 4))


def coefficients(page: Page, formula: str, terms: int) -> Block:
    """From one of our functions."""
    formats = [GENERAL, PRECISE, PRECISE, NUMBER, P_VALUE, PRECISE, PRECISE]
    return page.table(_("Coefficients"), formula, terms + 1, formats)
