"""Searching for the best point of a non-linear model, and verifying it in the sheet."""

import re
from dataclasses import dataclass

import numpy as np

from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.nonlinear import Found, Problem, search
from xlforecast.methods.optimization.nonlinear.problem import TOLERANCE, Trials
from xlforecast.solver.calculator import Calculator, Unsupported
from xlforecast.solver.linear.probe import Probe
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.verified import Verified

# With any of these among its formulas, a model may have kinks or steps.
_ROUGH = re.compile(
    r"(?:_XLFN\.)?(?:IFS?|IFERROR|SWITCH|CHOOSE|AND|OR|M(?:IN|AX)(?:IFS)?|ABS|SIGN|INT|TRUNC|MOD|M?ROUND(?:UP|DOWN)?"
    r"|CEILING.*|FLOOR.*|INDEX|MATCH|.?LOOKUP|OFFSET|(?:COUNT|SUM)IFS?|MEDIAN|LARGE|SMALL|RANK.*|PERCENTILE.*|AVEDEV)"
)


@dataclass(frozen=True)
class Options:
    time_limit: float
    fresh: bool = False
    seed: int = 0


@dataclass(frozen=True)
class Searched(Verified):
    tolerance = TOLERANCE

    found: Found
    why: str


def searched(sheet: SheetModel, engine: Calculator | None, options: Options, obstacle: Unsupported) -> Searched:
    """Search for a non-linear model's best point, and verify it in the sheet.

    The trials are calculated by `engine` if there is one, and again in the sheet if the two disagree. `obstacle` says
    why the model is not a linear program.
    """
    model = sheet.model
    quick = Probe(engine, model.variables, sheet.probe.terms) if engine else sheet.probe
    objectives: set[float] = set()
    found = search(_problem(sheet, quick, options, objectives), options.time_limit, options.seed)
    if found.best is None:
        raise (
            obstacle
            if obstacle.status == "invalid"
            else Unsupported(_("The model is an error at every point tried."), "invalid")
        )
    sheet.probe.forget()
    checked = Trials(_problem(sheet, sheet.probe, options, objectives), np.inf).at(found.best.x)
    if not found.best.is_feasible:
        if engine and not np.isclose(checked.miss, found.best.miss):
            return searched(sheet, None, options, obstacle)
        failing = np.flatnonzero(np.where(_relations(sheet) == "=", np.abs(checked.excess), checked.excess) > 1e-9)
        text = _(
            "No point that meets every constraint was found, which does not prove that there is none. The "
            "nearest fails: "
            "{names}. Check them, or start from values that meet them.",
            names=listed([model.text(sheet.constraints[row]) for row in failing]),
        )
        raise Unsupported(text, "not_found")
    if not checked.is_feasible or not np.isclose(checked.objective, found.best.objective, 1e-6, 1e-9):
        if engine:
            return searched(sheet, None, options, obstacle)
        raise Unsupported(_("The sheet gives different results for the same values, so it cannot be solved."))
    objective, left, right = sheet.sides(sheet.probe.at(checked.x), checked.x)
    why = str(obstacle).rpartition(". ")[0] + "." if obstacle.status == "nonlinear" else ""
    rows = np.flatnonzero(~sheet.is_bound).tolist()
    original, moves = (sheet.original_values, sheet.original_objective, sheet.originally_broken), len(objectives) > 1
    return Searched(model, *original, checked.x, objective, sheet.constraints, left, right, rows, moves, found, why)


def _relations(sheet: SheetModel) -> np.ndarray:
    return np.array([constraint.relation for constraint in sheet.constraints], str)


def _problem(sheet: SheetModel, probe: Probe, options: Options, objectives: set[float]) -> Problem:
    """State the model as a minimisation problem for the search.

    The first two different values of the objective are added to `objectives`, to show whether it varies at all.
    """
    model, box = sheet.model, sheet.box
    if (box.lower > box.upper).any():
        names = listed([model.name(model.variables[index]) for index in np.flatnonzero(box.lower > box.upper)])
        text = _("The problem is infeasible: no value lies within the bounds of {names}. Widen them.", names=names)
        raise Unsupported(text, "infeasible")
    sign = {"max": -1, "min": 1, "value": 0}[model.statement.goal] if model.objective else 0

    def evaluate(x: Floats) -> tuple[float, Floats, Floats]:
        objective, left, right = sheet.sides(probe.at(x), x)
        if len(objectives) < 2 and np.isfinite(objective):
            objectives.add(objective)
        # The box holds the bounds already.
        return sign * objective if sign else 0.0, np.where(sheet.is_bound, right - 1, left), right

    start = None if options.fresh else sheet.original_values
    orders = [np.array([model.variables.index(spot) for spot in order]) for order in model.orders]
    is_smooth = not any(map(_ROUGH.fullmatch, sheet.varying_functions))
    relations = np.where(sheet.is_bound, "<=", _relations(sheet))
    return Problem(evaluate, relations, box.lower, box.upper, box.integer, start, orders, bool(sign), is_smooth)
