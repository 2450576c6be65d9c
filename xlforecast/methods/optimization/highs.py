"""Handing a program to HiGHS."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.optimization.program import LinearProgram


def _scale(sizes: Floats | float, largest: float) -> Floats:
    """Return the powers of two that bring sizes to between 1 and `largest`, as the solver's tolerances are absolute."""
    size = np.where(np.asarray(sizes) > 0, sizes, 1.0)
    return np.exp2(np.ceil(np.log2(np.clip(size, 1, largest) / size)))


@dataclass(frozen=True)
class Scaling:
    """The factors by which a program is scaled for HiGHS.

    HiGHS minimises `cost` times the objective, over variables `unit` times ours, with rows `rows` times ours.
    """

    cost: float
    unit: float
    rows: Floats

    @classmethod
    def of(cls, program: LinearProgram) -> "Scaling":
        matrix = abs(program.matrix)
        rows = _scale(matrix.max(axis=1).toarray().ravel() if matrix.nnz else np.ones(matrix.shape[0]), 1e9)
        sides = np.abs(np.concatenate([program.limits * rows, program.lower, program.upper]))
        unit = 1.0 if program.integer.any() else float(_scale(sides[np.isfinite(sides)].max(initial=0), 1e15))
        cost = float(_scale(np.abs(program.objective).max(), 1e9))
        return cls(-cost if program.sense == "max" else cost, unit, rows)


def new_solver(**options: Any) -> Any:
    import highspy

    solver = highspy.Highs()
    settings: dict[str, Any] = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "small_matrix_value": 1e-12,
    }
    for name, value in (settings | {"infinite_bound": 1e29} | options).items():
        solver.setOptionValue(name, value)
    return solver


def as_highs(program: LinearProgram, scaling: Scaling) -> Any:
    import highspy

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = program.matrix.shape
    model.col_cost_ = program.objective * scaling.cost
    model.offset_ = program.constant * scaling.cost * scaling.unit
    model.col_lower_, model.col_upper_ = program.lower * scaling.unit, program.upper * scaling.unit
    model.row_lower_, model.row_upper_ = (bound * scaling.rows * scaling.unit for bound in program.row_bounds)
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_ = program.matrix.indptr, program.matrix.indices
    model.a_matrix_.value_ = program.matrix.data * np.repeat(scaling.rows, np.diff(program.matrix.indptr))
    if program.integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    return model


def run(program: LinearProgram, seconds: float, **options: object) -> tuple[Any, str, Scaling]:
    """Run HiGHS on a program, and return the solver, its status (such as "Optimal") and the scaling used."""
    scaling = Scaling.of(program)
    solver = new_solver(time_limit=max(seconds, 1e-3), **options)
    if solver.passModel(as_highs(program, scaling)).name == "kError":
        raise badly_scaled()
    solver.run()
    return solver, solver.getModelStatus().name[1:], scaling


def badly_scaled() -> Refusal:
    return Refusal(_("The model's numbers differ too much in size to be solved reliably. Change their units."))
