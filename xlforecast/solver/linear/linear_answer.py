"""Deriving a linear program from a model's cells, solving it, and verifying the answer in the sheet."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization import LinearProgram, Sensitivity, Solution, linear_program, solve_with_ranges
from xlforecast.methods.optimization.highs import badly_scaled
from xlforecast.methods.optimization.optimum import conflict
from xlforecast.progress import announce
from xlforecast.solver.calculator import Unsupported
from xlforecast.solver.linear.linearity import Linearisation
from xlforecast.solver.model import Term
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.verified import Verified

# Linearity is tested again at these distances from the solution, in the variables' own units.
_NEARBY = np.array([0.3, 3.0, 30.0])
# A constraint holds if it is off by no more than this share of its terms.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Answer(Verified):
    tolerance = 1e-9

    solution: Solution
    ranges: Sensitivity | None


class SheetProgram:
    """A model's linear program, derived from the sheet."""

    def __init__(self, sheet: SheetModel) -> None:
        self.model, self.constraints, self._cells = sheet.model, sheet.constraints, sheet
        if self.model.orders:
            text = _('The model is not linear: it has an "all different" constraint. State it with binary variables.')
            raise Unsupported(text, "nonlinear")
        self._sheet, box = Linearisation(self.model, sheet.probe, sheet.references, sheet.tracer), sheet.box
        self._sheet.numbers_at(box.inside(box.origin + 1.2 + 0.6 * np.random.default_rng(1).random(len(box.lower))))
        self._sheet.derive(box)
        self._is_empty = self._empty_constraints()
        self.program, self._rows = self._program(bounds_as_rows=False)

    def _affine(self, terms: list[Term]) -> tuple[Any, Floats]:
        from scipy import sparse

        count = len(self.model.variables)
        slopes = sparse.vstack(
            [self._sheet.slopes, sparse.eye_array(count), sparse.csr_array((1, count))], format="csr"
        )
        rows = [slopes.shape[0] - 1 if isinstance(term, float) else self._cells.positions[term] for term in terms]
        return slopes[rows], self._cells.side(terms, self._sheet.constants, np.zeros(count))

    def _empty_constraints(self) -> np.ndarray:
        """Mark the constraints whose sides are both always 0, as in a model's spare rows. They are not reported."""
        is_empty = np.ones(len(self.constraints), dtype=bool)
        for side in ("left", "right"):
            slopes, constants = self._affine([getattr(constraint, side) for constraint in self.constraints])
            is_empty &= (abs(slopes) @ np.ones(slopes.shape[1]) == 0) & (constants == 0)
        return is_empty

    def _program(self, bounds_as_rows: bool) -> tuple[LinearProgram, list[int]]:
        model, goal = self.model, self.model.statement.goal
        left, left_constants = self._affine([constraint.left for constraint in self.constraints])
        right, right_constants = self._affine([constraint.right for constraint in self.constraints])
        is_bound = self._cells.on_variables & (np.diff(right.indptr) == 0)
        lower, upper = self._cells.bounds(is_bound, right_constants)
        if bounds_as_rows:
            lower, upper = self._cells.bounds(
                is_bound, np.array([np.inf if c.relation == "<=" else -np.inf for c in self.constraints])
            )
            upper[upper == -np.inf] = np.inf
        rows = np.flatnonzero((~is_bound | bounds_as_rows) & ~self._is_empty).tolist()
        gains, constant = self._affine([model.objective if model.objective and goal != "value" else 0.0])
        program = linear_program(
            gains.toarray(),
            (left - right)[rows],
            [self.constraints[row].relation for row in rows],
            (right_constants - left_constants)[rows],
            "max" if goal == "max" else "min",
            np.where(self._cells.integer, "integer", "continuous").tolist(),
            lower,
            upper,
            list(map(model.name, model.variables)),
            [model.text(self.constraints[row]) for row in rows],
            float(constant[0]),
        )
        return program, rows

    def _refuse_fixed_failures(self) -> None:
        """Name the constraints that fail whatever the variables are. Relaxing them is seldom the remedy."""
        (left, left_constants), (right, right_constants) = (
            self._affine([getattr(constraint, side) for constraint in self.constraints]) for side in ("left", "right")
        )
        is_fixed = (abs(left) + abs(right)) @ np.ones(left.shape[1]) == 0
        fails = self._cells.excess(left_constants, right_constants) > _TOLERANCE * (1 + np.abs(right_constants))
        if names := [self.model.text(self.constraints[row]) for row in np.flatnonzero(is_fixed & fails)]:
            text = _(
                "The problem is infeasible: the variable cells do not affect {names}, which cannot hold. "
                "Check that the variable cells are the right ones, and the inputs of these formulas.",
                names=listed(names),
            )
            raise Unsupported(text, "infeasible")

    def solve(self, time_limit: float) -> Answer:
        """Solve the program, verify the solution with the sheet's formulas, and leave it in the variable cells."""
        announce(_("Solving"))
        solution, ranges = solve_with_ranges(self.program, time_limit)
        announce(_("Solving"), 1, 1)
        if solution.status == "infeasible":
            self._refuse_fixed_failures()
            # So that a bound can be named among the conflicting constraints.
            spelt_out = self._program(bounds_as_rows=True)[0]
            solution = Solution(spelt_out, "infeasible", culprits=conflict(spelt_out))
        point = solution.required().values
        for nearby in self._cells.box.points_around(point, _NEARBY):
            self._sheet.verify(nearby)
        values = self._sheet.verify(point)
        left, right = (
            self._cells.side([getattr(c, side) for c in self.constraints], values, point) for side in ("left", "right")
        )
        sizes = 1 + np.abs(right)
        sizes[self._rows] += abs(self.program.matrix) @ np.abs(point)
        if (self._cells.excess(left, right) > _TOLERANCE * sizes).any():
            raise badly_scaled()
        objective = (
            float(self._cells.side([self.model.objective], values, point)[0]) if self.model.objective else np.nan
        )
        if ranges:
            shown = replace(ranges.constraints, value=left[self._rows], given=right[self._rows])
            ranges = replace(ranges, constraints=shown)
        shown_rows = np.flatnonzero(~self._is_empty)
        return Answer(
            self.model,
            self._cells.original_values,
            self._cells.original_objective,
            self._cells.originally_broken,
            solution.values,
            objective,
            [self.constraints[row] for row in shown_rows],
            left[shown_rows],
            right[shown_rows],
            np.searchsorted(shown_rows, self._rows).tolist(),
            bool(self.program.objective.any()),
            solution,
            ranges,
        )
