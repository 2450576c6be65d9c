"""What an answer holds, whether HiGHS or a search found it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.solver.model import Constraint, Model


@dataclass(frozen=True)
class Verified:
    """A solution whose figures were calculated by the sheet's own formulas.

    `rows` are the indices of the constraints that are more than a bound on one variable.
    """

    # Less room than this share of a right side, or of 1, is none.
    tolerance: ClassVar[float]

    model: Model
    original_values: Floats
    original_objective: float
    originally_broken: list[Constraint]
    values: Floats
    objective: float
    constraints: list[Constraint]
    left: Floats
    right: Floats
    rows: list[int]
    # False if the objective was the same at every point tried.
    objective_moves: bool

    @property
    def slack(self) -> Floats:
        room = np.abs(self.left - self.right)
        return np.where(room <= self.tolerance * np.maximum(1, np.abs(self.right)), 0.0, room)
