"""A model's cells as functions of its variables, and the bounds of those. Trial values stay in the variable cells."""

from functools import cached_property
from typing import Any

import numpy as np

from xlforecast.calculation.compiling import RANDOM
from xlforecast.cells.ranges import describe
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.program import UNLIMITED
from xlforecast.solver.calculator import Expression, Unsupported
from xlforecast.solver.linear.linearity import Box
from xlforecast.solver.linear.probe import Probe
from xlforecast.solver.model import Constraint, Model, References, Term
from xlforecast.solver.tracing import Tracer

# A constraint that is off by more than this share of its right side, or of 1, is broken by any standard.
_CLEARLY_BROKEN = 1e-4


class SheetModel:
    def __init__(self, model: Model, references: References, tracer: Tracer | None = None) -> None:
        self.model, self.references, self.tracer = model, references, tracer or Tracer(references)
        self.constraints = list(model.constraints)
        if model.objective and model.statement.goal == "value":
            self.constraints.append(Constraint(model.objective, "=", model.statement.target))
        self._index = {spot: index for index, spot in enumerate(model.variables)}
        self.probe = Probe(references.calculator, model.variables, model.terms)
        self.positions: dict[Any, int] = {term: index for index, term in enumerate(self.probe.terms)}
        self.positions |= {spot: len(self.probe.terms) + index for spot, index in self._index.items()}
        self._refuse_chance()
        self.original_values, self.original_objective = self._original(references)
        self.originally_broken = self._broken_now()
        self.is_bound, self.box = self._box()

    def _refuse_chance(self) -> None:
        for function, term in self.tracer.functions(self.model.terms).items():
            if function in RANDOM:
                text = _(
                    "{cell} uses {function}, so the model changes at every trial. Replace those cells by their values.",
                    cell=self.model.name(term),
                    function=function,
                )
                raise Unsupported(text)

    @cached_property
    def varying_functions(self) -> set[str]:
        """The functions whose arguments may change with the variables, as far as the formulas' text shows."""
        return self.tracer.varying_functions(self.model.terms, self.model.variables)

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

    def _broken_now(self) -> list[Constraint]:
        """Return the constraints that the variables' present values break by more than Solver's own tolerance."""
        values = Probe(self.references.calculator, [], self.model.terms).at(np.empty(0))
        _objective, left, right = self.sides(values, self.original_values)
        fails = self.excess(left, right) > _CLEARLY_BROKEN * np.maximum(1, np.abs(right))
        return [self.constraints[row] for row in np.flatnonzero(fails)]

    def excess(self, left: Floats, right: Floats) -> Floats:
        """Return the amount by which each constraint is violated, which is zero or less if it holds."""
        relations = np.array([constraint.relation for constraint in self.constraints], str)
        return np.where(
            relations == "<=", left - right, np.where(relations == ">=", right - left, np.abs(left - right))
        )

    def side(self, terms: list[Term], values: Floats, point: Floats) -> Floats:
        known = np.concatenate([values, point])
        return np.array([term if isinstance(term, float) else known[self.positions[term]] for term in terms])

    def bounds(self, is_bound: np.ndarray, sides: Floats) -> tuple[Floats, Floats]:
        """Return the variables' lower and upper bounds, from the constraints that `is_bound` marks.

        As in Solver, a variable's own lower bound, even a negative one, overrides the non-negative option, unless that
        bound is written as a formula.
        """
        lower, upper = np.full(len(self._index), -np.inf), np.full(len(self._index), np.inf)
        own = np.zeros(len(lower), dtype=bool)
        for row in np.flatnonzero(is_bound):
            index, relation = self._index[self.constraints[row].left], self.constraints[row].relation
            if relation != "<=":
                lower[index] = max(lower[index], sides[row])
                own[index] |= not isinstance(self.constraints[row].right, Expression)
            if relation != ">=":
                upper[index] = min(upper[index], sides[row])
        lower = np.where(~own & self.model.statement.non_negative, np.maximum(lower, 0), lower)
        binary = np.array(self.model.types) == "binary"
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        return np.where(lower <= -UNLIMITED, -np.inf, lower), np.where(upper >= UNLIMITED, np.inf, upper)

    @property
    def on_variables(self) -> np.ndarray:
        return np.array([constraint.left in self._index for constraint in self.constraints], dtype=bool)

    @property
    def integer(self) -> np.ndarray:
        types = np.array(self.model.types)
        return (types != "continuous") & (not self.model.statement.ignore_integers) | (types == "all different")

    def _box(self) -> tuple[np.ndarray, Box]:
        """Return which constraints are simple bounds, and the bounds that they set.

        A constraint is a bound if its left side is a variable and its right side is the same at two random points.
        """
        rights = [constraint.right for constraint in self.constraints]
        points = 0.2 + 0.6 * np.random.default_rng(1).random((2, len(self._index)))
        first, second = (self.side(rights, self.probe.at(point), point) for point in points)
        is_bound, whole = self.on_variables & (first == second), self.integer
        lower, upper = self.bounds(is_bound, first)
        for order in self.model.orders:
            cells = [self._index[spot] for spot in order]
            lower[cells], upper[cells] = np.maximum(lower[cells], 1), np.minimum(upper[cells], len(order))
        return is_bound, Box(
            np.where(whole, np.ceil(lower - 1e-9), lower), np.where(whole, np.floor(upper + 1e-9), upper), whole
        )

    @cached_property
    def _sides(self) -> tuple[np.ndarray, Floats]:
        """The positions of the objective and of each constraint's sides, and the constants among them.

        A position counts through the probe's values, then the variables, then those constants.
        """
        sides = [getattr(constraint, side) for side in ("left", "right") for constraint in self.constraints]
        terms = [self.model.objective or np.nan, *sides]
        places = [
            len(self.positions) + n if isinstance(term, float) else self.positions[term] for n, term in enumerate(terms)
        ]
        return np.array(places), np.array([term if isinstance(term, float) else 0.0 for term in terms])

    def sides(self, values: Floats, point: Floats) -> tuple[float, Floats, Floats]:
        """Return the objective, the left sides and the right sides, from the probe's values at a point."""
        places, constants = self._sides
        found, count = np.concatenate([values, point, constants])[places], len(self.constraints)
        return float(found[0]), found[1 : 1 + count], found[1 + count :]
