"""Solving a sheet's model: by HiGHS if it is linear, and otherwise by a search."""

from collections.abc import Callable

from xlforecast.errors import Refusal
from xlforecast.methods.optimization import LinearProgram
from xlforecast.methods.optimization.program import NoSolution
from xlforecast.solver.calculator import Calculator, Unsupported
from xlforecast.solver.linear.linear_answer import Answer, SheetProgram
from xlforecast.solver.searching import Options, Searched, searched
from xlforecast.solver.sheet_model import SheetModel


def answer_status(found: Answer | Searched) -> str:
    return found.solution.status if isinstance(found, Answer) else "feasible"


def refusal_status(reason: Refusal) -> str:
    """Return the status that the JSON output gives for a model with no answer."""
    if isinstance(reason, NoSolution):
        return reason.solution.status
    return reason.status if isinstance(reason, Unsupported) else "refused"


def answer(
    sheet: SheetModel,
    options: Options,
    quick_engine: Callable[[], Calculator | None] = lambda: None,
    export: Callable[[LinearProgram], None] | None = None,
) -> Answer | Searched:
    """Solve the model as a linear program, or by a search if it is not linear.

    The solution is left in the variable cells. `export` is given the linear program before it is solved, so a non-
    linear model is refused if it is set. `quick_engine` may supply a faster calculator for the search.
    """
    try:
        derived = SheetProgram(sheet)
        if export:
            export(derived.program)
        return derived.solve(options.time_limit)
    except Unsupported as obstacle:
        # An error at one trial point may be a wall of a valid model, such as the logarithm of zero.
        if export or obstacle.status not in ("nonlinear", "invalid"):
            raise
        return searched(sheet, quick_engine(), options, obstacle)
