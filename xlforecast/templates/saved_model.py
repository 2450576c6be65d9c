"""A Solver model saved in a template's sheet. It spans all the yellow cells, so it follows whatever is typed there."""

from xlforecast.i18n import _
from xlforecast.solver.statement import GOAL_CODES, RELATION_CODES, Goal
from xlforecast.templates.builder.blocks import Block, either, literal
from xlforecast.templates.builder.book import Page

SIZE = 6
_TOLERANCE = "0.000001"
# So that a whole row of a constraint fits on a laptop's screen.
WIDTHS = {0: 150} | dict.fromkeys(range(1, SIZE + 3), 96)


def padded(cells: list, size: int = SIZE) -> list:
    return cells + [None] * (size - len(cells))


def _count_broken(left: Block, relation: str, right: object) -> str:
    excess = {"<=": f"{left}-{right}", ">=": f"{right}-{left}", "=": f"({left}-{right})^2"}[relation]
    return f"SUMPRODUCT(--({excess}>{_TOLERANCE}*(1+ABS(SUM({right})))))"


def save_model(
    page: Page,
    goal: Goal,
    objective: Block,
    variables: Block,
    miss: str,
    *constraints: tuple[Block, str, object],
    engine: int = 2,
) -> None:
    """Solver's cells start empty, and a line says whether they are up to date, so no stale answer passes unseen.

    `miss` is how far their objective is from the right one.
    """
    settings = {"opt": objective, "adj": variables, "typ": GOAL_CODES[goal], "val": 0, "num": len(constraints)}
    settings |= {"neg": 1, "eng": engine, "rlx": 2, "ver": 3}
    for number, (left, relation, right) in enumerate(constraints, 1):
        settings |= {f"lhs{number}": left, f"rel{number}": RELATION_CODES[relation], f"rhs{number}": right}
    page.names |= {f"solver_{key}": value for key, value in settings.items()}
    unsolved = _("To check this, press Solve, or run Excel's Solver: the model is saved in this sheet.")
    broken = "+".join([f'COUNTIF({variables},"<-{_TOLERANCE}")', *(_count_broken(*one) for one in constraints)])
    is_right = f"AND({broken}=0,ABS({miss})<{_TOLERANCE}*(1+ABS({objective})))"
    verdict = either(is_right, _("Solver's cells below agree."), _("Solver's cells below differ: solve again."))
    page.state(f"IF(COUNT({variables})=0,{literal(unsolved)},{verdict})")
