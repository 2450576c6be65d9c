"""Programs for other solvers: as .lp or .mps text, or solved through PuLP."""

import re
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import check_choice
from xlforecast.methods.optimization import highs
from xlforecast.methods.optimization.optimum import solve
from xlforecast.methods.optimization.program import LinearProgram, Solution


def _portable(names: Sequence[str], letter: str) -> list[str]:
    """Return names that any reader of .lp and .mps files accepts.

    Each gets a letter and a number, which keep it distinct and keep it from being read as a keyword.
    """
    return [
        f"{letter}{number}_{re.sub('[^A-Za-z0-9]+', '_', name)[:40]}".rstrip("_")
        for number, name in enumerate(names, 1)
    ]


@contextmanager
def _in_scratch_folder() -> Iterator[str]:
    """Work in a temporary folder, so that solvers can be given bare file names.

    On Windows HiGHS opens no Cyrillic path, and PuLP splits a path at spaces.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        yield folder


def exported(program: LinearProgram, suffix: str) -> bytes:
    """Return the program as an .lp or .mps file. HiGHS writes it, as PuLP would drop the objective's constant."""
    import highspy

    if suffix.lower() not in (".lp", ".mps"):
        raise Refusal(_("{path}: give it a name that ends in {suffix}.", path="export", suffix=".lp / .mps"))
    model = highs.as_highs(program, highs.Scaling(1.0, 1.0, np.ones(len(program.limits))))
    model.sense_ = highspy.ObjSense.kMaximize if program.sense == "max" else highspy.ObjSense.kMinimize
    model.col_names_, model.row_names_ = _portable(program.variables, "x"), _portable(program.constraints, "c")
    solver = highs.new_solver()
    if solver.passModel(model).name == "kError":
        raise highs.badly_scaled()
    with _in_scratch_folder() as folder:
        path = Path("model" + suffix.lower())
        if solver.writeModel(path.name).name == "kError":
            raise Refusal(_("The model could not be written in {folder}. Free some space there.", folder=folder))
        return path.read_bytes()


def solve_with(program: LinearProgram, solver_name: str, time_limit: float) -> Solution:
    """Solve with a solver that PuLP finds. HiGHS still explains a program that has no optimum."""
    import pulp

    available = pulp.listSolvers(onlyAvailable=True)
    name = next((name for name in available if solver_name.upper() in (name.upper(), *name.split("_"))), solver_name)
    check_choice(name, "solver", available)
    problem = pulp.LpProblem("model", pulp.LpMaximize if program.sense == "max" else pulp.LpMinimize)
    variables = [
        pulp.LpVariable(
            f"x{index}", *(b if np.isfinite(b) else None for b in bounds), "Integer" if whole else "Continuous"
        )
        for index, (*bounds, whole) in enumerate(zip(program.lower, program.upper, program.integer, strict=True))
    ]
    problem += pulp.LpAffineExpression(zip(variables, program.objective.tolist(), strict=True))
    senses = {"<=": pulp.LpConstraintLE, ">=": pulp.LpConstraintGE, "=": pulp.LpConstraintEQ}
    for index in np.flatnonzero(np.isfinite(program.limits)):
        row = program.matrix[[index]]
        terms = pulp.LpAffineExpression(zip((variables[i] for i in row.indices), row.data.tolist(), strict=True))
        problem += pulp.LpConstraint(terms, senses[program.relations[index]], rhs=float(program.limits[index]))
    try:
        solver = pulp.getSolver(name, msg=False, timeLimit=time_limit)
        solver.tmpDir = ""
        with _in_scratch_folder():
            problem.solve(solver)
    except pulp.PulpSolverError as fault:
        raise Refusal(
            _("The solver {name} failed ({fault}). Use another.", name=name, fault=str(fault)[:100])
        ) from None
    values = np.array([variable.varValue or 0.0 for variable in variables])
    values = np.where(program.integer, np.round(values), values)
    statuses = (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    if problem.sol_status in statuses and program.is_met_by(values):
        proven = problem.sol_status == pulp.LpSolutionOptimal
        return Solution(program, "optimal" if proven else "time_limit", values, 0.0 if proven else np.nan)
    solve(program, time_limit).required()
    raise Refusal(_("The solver {name} failed ({fault}). Use another.", name=name, fault=pulp.LpStatus[problem.status]))
