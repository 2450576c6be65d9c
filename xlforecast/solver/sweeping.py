"""Solving a model again for each value of one or two input cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from xlforecast.calculation.variations import Variation, check_variation_count
from xlforecast.cells.ranges import describe
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.progress import steps, watched_by
from xlforecast.solver.answering import answer_status, refusal_status
from xlforecast.solver.calculator import Spot, Unsupported
from xlforecast.solver.linear.linear_answer import Answer
from xlforecast.solver.linear.probe import Probe, as_number
from xlforecast.solver.model import Model, References
from xlforecast.solver.searching import Searched
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.tracing import Tracer

MOST_INPUTS = 2
# A model with one of these statuses may still have an answer for other inputs.
NO_ANSWER = ("infeasible", "unbounded", "not_found")


@dataclass(frozen=True)
class Case:
    """The result of solving the model for one combination of the inputs.

    If there is no answer, the objective is NaN, there are no variables, and `message` says why.
    """

    inputs: tuple[float, ...]
    status: str
    objective: float = np.nan
    variables: Floats | None = None
    message: str = ""


@dataclass(frozen=True)
class Sweep:
    """The results of solving the model for every combination of the inputs.

    `cases` go through the second input's values for each of the first's. `unread` are inputs with no effect.
    """

    model: Model
    cells: list[Spot]
    values: list[list[float]]
    cases: list[Case]
    unread: list[Spot]
    was_stopped: bool


def input_cells(variations: Sequence[Variation], model: Model, references: References) -> list[Spot]:
    """Return the cells to vary, after checking that each is a single cell that holds an input."""
    if len(variations) > MOST_INPUTS:
        raise Refusal(_("At most two cells can be varied at once. Leave one out."))
    check_variation_count(prod(len(variation.values) for variation in variations))
    calculator, cells = references.calculator, []
    for variation in variations:
        found = references.visible(references.cells(variation.cell, model.statement.sheet, _("The cell to vary")))
        if len(found) != 1 or found[0] in cells:
            raise Refusal(_("{cell}: give one cell to vary, and each cell only once.", cell=variation.cell))
        name, [[value]] = model.name(found[0]), calculator.values(found[0].area)
        if found[0] in model.variables:
            raise Refusal(
                _("{cell} is a variable cell, which solving sets. Vary an input, such as a limit.", cell=name)
            )
        if calculator.formulas(found[0].area)[0][0]:
            raise Refusal(_("{cell} holds a formula. Vary one of the cells that it is calculated from.", cell=name))
        if np.isnan(as_number(value)):
            text = _(
                "{cell} is {what}, and the model needs a number there. Correct it.", cell=name, what=describe(value)
            )
            raise Unsupported(text, "invalid")
        cells += found
    return cells


def sweep(
    model: Model,
    references: References,
    variations: Sequence[Variation],
    solve: Callable[[SheetModel], Answer | Searched],
) -> Sweep:
    """Solve the model for every combination of the inputs' values.

    Every case starts from the variables' present values. The variables and the inputs are restored at the end.
    """
    cells, tracer = input_cells(variations, model, references), Tracer(references)
    calculator = references.calculator
    reading = Probe(calculator, [], [*model.variables, *cells])
    start = {
        spot: value
        for spot, value in zip(reading.terms, reading.at(np.empty(0)).tolist(), strict=True)
        if isinstance(spot, Spot)
    }
    grid = list(product(*(variation.values for variation in variations)))
    cases: list[Case] = []
    for inputs in steps(_("Solving for each value"), grid):
        calculator.calculate(list((start | dict(zip(cells, inputs, strict=True))).items()), [])
        try:
            with watched_by(None):
                found = solve(SheetModel(model, references, tracer))
        except Refusal as reason:
            cases.append(Case(inputs, refusal_status(reason), message=str(reason)))
            continue
        cases.append(Case(inputs, answer_status(found), found.objective, found.values))
        if isinstance(found, Searched) and found.found.ended_by == "cancel":
            break
    calculator.calculate(list(start.items()), [])
    was_stopped = len(cases) < len(grid)
    cases += [Case(inputs, "stopped") for inputs in grid[len(cases) :]]
    unread = [cell for cell in cells if not tracer.may_read(model.terms, cell)]
    return Sweep(model, cells, [variation.values for variation in variations], cases, unread, was_stopped)
