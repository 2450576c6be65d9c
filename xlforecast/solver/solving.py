"""From a model's cells to a verified answer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlforecast.cells.ranges import describe
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization import LinearProgram, Sensitivity, Solution, linear_program, solve_with_ranges
from xlforecast.methods.optimization.highs import badly_scaled
from xlforecast.methods.optimization.program import UNLIMITED
from xlforecast.methods.optimization.solving import conflict
from xlforecast.progress import announce
from xlforecast.solver.calculator import Unsupported
from xlforecast.solver.linearity import Box, Linearisation
from xlforecast.solver.model import Constraint, Model, References, Term
from xlforecast.solver.probe import Probe

_NEARBY = np.array([0.3, 3.0, 30.0])


@dataclass(frozen=True)
class Answer:
    """The figures are the sheet's own. `rows` are the constraints that are more than a bound on one variable."""

    model: Model
    solution: Solution
    ranges: Sensitivity | None
    original_values: Floats
    original_objective: float
    objective: float
    constraints: list[Constraint]
    left: Floats
    right: Floats
    rows: list[int]

    @property
    def slack(self) -> Floats:
        room = np.abs(self.left - self.right)
        return np.where(room <= 1e-9 * np.maximum(1, np.abs(self.right)), 0.0, room)


class SheetProgram:
    """A model's linear program, derived from the sheet. This leaves trial values in the variable cells."""

    def __init__(self, model: Model, references: References) -> None:
        self.model, statement, calculator = model, model.statement, references.calculator
        self.constraints = list(model.constraints)
        if model.objective and statement.goal == "value":
            self.constraints.append(Constraint(model.objective, "=", statement.target))
        self._index = {spot: index for index, spot in enumerate(model.variables)}
        sides = [term for constraint in self.constraints for term in (constraint.left, constraint.right)] + [
            model.objective
        ]
        watched = [
            term for term in sides if term is not None and not isinstance(term, float) and term not in self._index
        ]
        self._probe = Probe(calculator, model.variables, watched)
        self._sheet = Linearisation(model, self._probe, references)
        self._positions: dict[Any, int] = {term: index for index, term in enumerate(self._probe.terms)}
        self._positions |= {spot: len(self._probe.terms) + index for spot, index in self._index.items()}

        self.original_values, self.original_objective = self._original(references)
        self._box = self._trial_box()
        self._sheet.derive(self._box)
        self.program, self._rows = self._program(bounds_as_rows=False)

    def _original(self, references: References) -> tuple[Floats, float]:
        objective = [self.model.objective] if self.model.objective else []
        reading = Probe(references.calculator, [], [*self.model.variables, *objective])
        values = dict(zip(reading.terms, reading.at(np.empty(0)).tolist(), strict=True))
        for term, cell in zip(reading.terms, reading.cells, strict=True):
            if term in self._index and np.isnan(values[term]):
                message = _(
                    "{cell} is {what}, and the model needs a number there. Correct it.",
                    cell=self.model.name(term),
                    what=describe(cell),
                )
                raise Unsupported(message, "invalid")
        return np.array([values[spot] for spot in self.model.variables]), values[objective[0]] if objective else np.nan

    def _side(self, terms: list[Term], values: Floats, point: Floats) -> Floats:
        known = np.concatenate([values, point])
        return np.array([term if isinstance(term, float) else known[self._positions[term]] for term in terms])

    def _bounds(self, is_bound: np.ndarray, sides: Floats) -> tuple[Floats, Floats]:
        """A lower bound of its own, even a negative one, frees a variable from the non-negative option."""
        lower, upper = np.full(len(self._index), -np.inf), np.full(len(self._index), np.inf)
        own = np.zeros(len(lower), dtype=bool)
        for row in np.flatnonzero(is_bound):
            index, relation = self._index[self.constraints[row].left], self.constraints[row].relation
            if relation != "<=":
                lower[index], own[index] = max(lower[index], sides[row]), True
            if relation != ">=":
                upper[index] = min(upper[index], sides[row])
        lower[~own & self.model.statement.non_negative] = 0
        binary = np.array(self.model.types) == "binary"
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        return np.where(lower <= -UNLIMITED, -np.inf, lower), np.where(upper >= UNLIMITED, np.inf, upper)

    @property
    def _on_variables(self) -> np.ndarray:
        return np.array([constraint.left in self._index for constraint in self.constraints], dtype=bool)

    @property
    def _integer(self) -> np.ndarray:
        return (np.array(self.model.types) != "continuous") & (not self.model.statement.ignore_integers)

    def _trial_box(self) -> Box:
        """Bounds are the constraints on a variable whose right side is the same at two points."""
        rights = [constraint.right for constraint in self.constraints]
        points = 0.2 + 0.6 * np.random.default_rng(1).random((2, len(self._index)))
        first, second = (self._side(rights, self._probe.at(point), point) for point in points)
        lower, upper = self._bounds(self._on_variables & (first == second), first)
        whole = self._integer
        box = Box(np.where(whole, np.ceil(lower - 1e-9), lower), np.where(whole, np.floor(upper + 1e-9), upper), whole)
        self._sheet.numbers_at(box.inside(box.origin + 1 + points[0]))
        return box

    def _affine(self, terms: list[Term]) -> tuple[Any, Floats]:
        from scipy import sparse

        count = len(self._index)
        slopes = sparse.vstack(
            [self._sheet.slopes, sparse.eye_array(count), sparse.csr_array((1, count))], format="csr"
        )
        rows = [slopes.shape[0] - 1 if isinstance(term, float) else self._positions[term] for term in terms]
        return slopes[rows], self._side(terms, self._sheet.constants, np.zeros(count))

    def _program(self, bounds_as_rows: bool) -> tuple[LinearProgram, list[int]]:
        model, goal = self.model, self.model.statement.goal
        left, left_constants = self._affine([constraint.left for constraint in self.constraints])
        right, right_constants = self._affine([constraint.right for constraint in self.constraints])
        is_bound = self._on_variables & (np.diff(right.indptr) == 0)
        lower, upper = self._bounds(is_bound, right_constants)
        if bounds_as_rows:
            lower, upper = self._bounds(
                is_bound, np.array([np.inf if c.relation == "<=" else -np.inf for c in self.constraints])
            )
            upper[upper == -np.inf] = np.inf
        rows = np.flatnonzero(~is_bound | bounds_as_rows).tolist()
        gains, constant = self._affine([model.objective if model.objective and goal != "value" else 0.0])
        program = linear_program(
            gains.toarray(),
            (left - right)[rows],
            [self.constraints[row].relation for row in rows],
            (right_constants - left_constants)[rows],
            "max" if goal == "max" else "min",
            np.where(self._integer, "integer", "continuous").tolist(),
            lower,
            upper,
            list(map(model.name, model.variables)),
            [model.text(self.constraints[row]) for row in rows],
            float(constant[0]),
        )
        return program, rows

    def solve(self, time_limit: float) -> Answer:
        """The answer, after the sheet's own formulas have confirmed it. It is left in the variable cells."""
        announce(_("Solving"))
        solution, ranges = solve_with_ranges(self.program, time_limit)
        announce(_("Solving"), 1, 1)
        if solution.status == "infeasible":
            # So that a bound can be named among the conflicting constraints.
            spelt_out = self._program(bounds_as_rows=True)[0]
            solution = Solution(spelt_out, "infeasible", culprits=conflict(spelt_out))
        point = solution.required().values
        for nearby in self._box.points_around(point, _NEARBY):
            self._sheet.verify(nearby)
        values = self._sheet.verify(point)
        left, right = (
            self._side([getattr(c, side) for c in self.constraints], values, point) for side in ("left", "right")
        )
        relations = np.array([constraint.relation for constraint in self.constraints])
        excess = np.where(
            relations == "<=", left - right, np.where(relations == ">=", right - left, np.abs(left - right))
        )
        sizes = 1 + np.abs(right)
        sizes[self._rows] += abs(self.program.matrix) @ np.abs(point)
        if (excess > 1e-6 * sizes).any():
            raise badly_scaled()
        objective = float(self._side([self.model.objective], values, point)[0]) if self.model.objective else np.nan
        if ranges:
            shown = replace(ranges.constraints, value=left[self._rows], given=right[self._rows])
            ranges = replace(ranges, constraints=shown)
        return Answer(
            self.model,
            solution,
            ranges,
            self.original_values,
            self.original_objective,
            objective,
            self.constraints,
            left,
            right,
            self._rows,
        )
