"""A linear program, and what solving it can find."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats, as_floats, check_choice

Sense = Literal["max", "min"]
Relation = Literal["<=", ">=", "="]
VariableType = Literal["continuous", "integer", "binary"]
Status = Literal["optimal", "time_limit", "infeasible", "unbounded"]

# As in Solver, a bound or limit of this size counts as infinite.
UNLIMITED = 1e30
# The tolerance within which a constraint counts as met.
FEASIBLE = 1e-6


@dataclass(frozen=True)
class LinearProgram:
    """A linear or integer program. `matrix` is a scipy CSR array, with a row for each constraint."""

    objective: Floats
    matrix: Any
    relations: np.ndarray
    limits: Floats
    sense: Sense
    integer: np.ndarray
    lower: Floats
    upper: Floats
    variables: Sequence[str]
    constraints: Sequence[str]
    constant: float = 0.0

    @property
    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.where(self.relations == "<=", -np.inf, self.limits), np.where(
            self.relations == ">=", np.inf, self.limits
        )

    def slack(self, values: Floats) -> Floats:
        """Return each constraint's distance from its limit: 0 if it binds, and negative if it is broken."""
        activity, (low, high) = self.matrix @ values, self.row_bounds
        room = np.minimum(activity - low, high - activity)
        return np.where(np.abs(room) <= 1e-9 * (abs(self.matrix) @ np.abs(values)), 0.0, room)

    def is_met_by(self, values: Floats) -> bool:
        noise = 1e-3 * np.abs(values).max(initial=0) * (abs(self.matrix) @ np.ones(len(values)))
        sizes = abs(self.matrix) @ np.abs(values) + np.minimum(noise, 1)
        within = FEASIBLE * (1 + np.abs(values))
        return bool(
            (self.slack(values) >= -FEASIBLE * sizes).all()
            and (values >= self.lower - within).all()
            and (values <= self.upper + within).all()
        )


@dataclass(frozen=True)
class Solution:
    """The result of solving a program.

    `culprits` are an infeasible program's conflicting constraints, or an unbounded one's runaway variables.

    With status "time_limit" the values are the best found, and `gap` is how much better the optimum might be.
    """

    program: LinearProgram
    status: Status
    values: Floats = field(default_factory=lambda: np.empty(0))
    gap: float = 0.0
    culprits: Sequence[int] = ()

    @property
    def objective(self) -> float:
        return float(self.program.objective @ self.values + self.program.constant) if len(self.values) else np.nan

    def required(self) -> "Solution":
        """Return this solution if it has values, and otherwise raise a refusal that says why it has none."""
        if self.status == "unbounded":
            names = listed([self.program.variables[index] for index in self.culprits])
            raise NoSolution(
                self,
                _("The problem is unbounded: nothing stops {names}. Add a limit, or check the signs.", names=names),
            )
        if self.status == "infeasible":
            raise NoSolution(self, self._conflict())
        if not len(self.values):
            raise NoSolution(self, out_of_time())
        return self

    def _conflict(self) -> str:
        if not self.culprits:
            crossed = np.flatnonzero(self.program.lower > self.program.upper).tolist()
            names = listed([self.program.variables[index] for index in crossed])
            return _("The problem is infeasible: no value lies within the bounds of {names}. Widen them.", names=names)
        names = listed([self.program.constraints[index] for index in self.culprits], most=12)
        if self.program.integer.any():
            return _(
                "The problem is infeasible: these cannot all hold with the variables' bounds and types: {names}. "
                "Relax one.",
                names=names,
            )
        return _(
            "The problem is infeasible: these cannot all hold within the variables' bounds: {names}. Relax one.",
            names=names,
        )


class NoSolution(Refusal):
    def __init__(self, solution: Solution, message: str) -> None:
        super().__init__(message)
        self.solution = solution


def _each(values: Any, count: int, name: str) -> np.ndarray:
    """Return `count` values, from either that many or a single one that stands for all."""
    array = np.ravel(values)
    if len(array) not in (1, count):
        raise Refusal(
            _(
                "{name}: there are {found} values where {count} are needed. Check the range.",
                name=name,
                found=len(array),
                count=count,
            )
        )
    return np.broadcast_to(array, count).copy()


def _limits(values: ArrayLike, count: int, name: str, missing: float) -> Floats:
    numbers = _each(as_floats(np.clip(np.asarray(values, dtype=float), -UNLIMITED, UNLIMITED), name), count, name)
    numbers[np.isnan(numbers)] = missing
    return np.where(np.abs(numbers) >= UNLIMITED, np.copysign(np.inf, numbers), numbers)


def linear_program(
    objective: ArrayLike,
    matrix: Any,
    relations: str | Sequence[str],
    limits: ArrayLike,
    sense: Sense = "max",
    types: str | Sequence[str] = "continuous",
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    variables: Sequence[str] = (),
    constraints: Sequence[str] = (),
    constant: float = 0.0,
) -> LinearProgram:
    """Check the parts of a linear or integer program, and put them together.

    Args:
        objective: The objective's coefficient for each decision variable.
        matrix: The constraints' coefficients, dense or sparse, with a row for each constraint. NaN is 0.
        relations: "<=", ">=" or "=", for all the constraints or for each.
        limits: The constraints' right-hand sides.
        sense: "max" or "min".
        types: "continuous", "integer" or "binary", for all the variables or for each.
        lower: The variables' lower bounds.
        upper: The variables' upper bounds.
        variables: The variables' names.
        constraints: The constraints' names.
        constant: A number that is added to the objective.

    Returns:
        A `LinearProgram`, for `solve` and `sensitivity`.

    Example:
        >>> program = linear_program([3, 5], [[1, 0], [0, 2], [3, 2]], "<=", [4, 12, 18])
        >>> program.limits.tolist()
        [4.0, 12.0, 18.0]
    """
    from scipy import sparse

    check_choice(sense, "sense", get_args(Sense))
    costs = np.nan_to_num(as_floats(objective, "objective").ravel())
    rows = sparse.csr_array(
        matrix if sparse.issparse(matrix) else np.nan_to_num(np.atleast_2d(as_floats(matrix, "matrix")))
    )
    height, width = rows.shape
    if width != len(costs):
        raise Refusal(
            _(
                "matrix: it has {found} columns, and the objective has {count} coefficients. "
                "Give one column per variable.",
                found=width,
                count=len(costs),
            )
        )
    signs, kinds = _each(relations, height, "relations"), _each(types, width, "types")
    for words, name, choices in ((signs, "relations", Relation), (kinds, "types", VariableType)):
        for word in set(words.tolist()):
            check_choice(word, name, get_args(choices))
    low, high = _limits(lower, width, "lower", 0.0), _limits(upper, width, "upper", np.inf)
    binary, integer = kinds == "binary", kinds != "continuous"
    low[binary], high[binary] = np.maximum(low[binary], 0), np.minimum(high[binary], 1)
    low[integer], high[integer] = np.ceil(low[integer] - 1e-9), np.floor(high[integer] + 1e-9)
    return LinearProgram(
        costs,
        rows,
        signs,
        _limits(limits, height, "limits", 0.0),
        sense,
        integer,
        low,
        high,
        list(variables) or [f"x{number + 1}" for number in range(width)],
        list(constraints) or [f"constraint {number + 1}" for number in range(height)],
        constant,
    )


def out_of_time() -> str:
    return _("No solution was found in the time allowed. Raise the time limit, or simplify the model.")
