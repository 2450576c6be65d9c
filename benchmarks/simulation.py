"""The speed of `simulate` on the three workbooks under XLFORECAST_REFERENCE_DATA, and its memory on a synthetic one."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xlsxwriter
from scipy.stats import spearmanr

from benchmarks.measure import best_seconds, in_new_process, verdict
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.extension import random_functions
from xlforecast.calculation.workbook_file import WorkbookFile
from xlforecast.cli.calc_command import open_workbook
from xlforecast.methods.chance.sampling import Design
from xlforecast.simulation.request import Request, WorkbookCells
from xlforecast.simulation.running import run_trials
from xlforecast.simulation.simulating import simulate

FOLDER = Path(os.environ["XLFORECAST_REFERENCE_DATA"], "simulation")
TRIALS, RECALCULATIONS_TIMED = 10_000, 500
Model = Callable[[np.random.Generator], tuple[np.ndarray, np.ndarray]]


def savings(chance: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    returns, balance = chance.normal(0.07, 0.15, (40, TRIALS)), np.zeros(TRIALS)
    for year in returns:
        balance = (balance + 6000) * (1 + year)
    return returns, balance


def value_at_risk(chance: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    first, second = shocks = chance.normal(size=(2, TRIALS))
    mixed, root_of_time = 0.2 * first + np.sqrt(1 - 0.2**2) * second, np.sqrt(5 / 250)
    return shocks, 17_000 * np.expm1(0.3 * root_of_time * first) + 70_000 * np.expm1(0.4 * root_of_time * mixed)


def three_estimates(chance: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    estimates = chance.integers(1000, 2001, (1, TRIALS))
    return estimates, estimates[0] / 6


MODELS: dict[str, tuple[str, Model]] = {
    "savings": ("'Monte Carlo Simulation'!D48", savings),
    "value_at_risk": ("'T3-EJ8'!L9", value_at_risk),
    "three_estimates": ("Sheet1!D7", three_estimates),
}


def by_hand(model: Model) -> None:
    """The model in numpy, with the figures that the report gives."""
    inputs, output = model(np.random.default_rng(0))
    output.mean(), output.std(), np.percentile(output, [1, 5, 10, 25, 50, 75, 90, 95, 99])
    spearmanr(inputs.T, output)


def recalculating(file: WorkbookFile, output: int) -> None:
    """Only the cells that the output needs are calculated, so this peer is quicker than a whole recalculation."""
    engine = Engine(file.book, random_functions(0))
    engine.value(output)
    drawing = [key for key in engine.calculated_cells() if "RAND" in file.book.formulas[key].text]
    for _trial in range(RECALCULATIONS_TIMED):
        engine.suppose(dict.fromkeys(drawing, 0.0))
        engine.suppose({})
        engine.value(output)


def compare(name: str, cell: str, model: Model) -> None:
    file, request = open_workbook(FOLDER / f"{name}.xlsx"), Request([cell], TRIALS)
    [output] = WorkbookCells(file.book).outputs(request)[0].cell_keys()
    trials_alone, whole, hand, model_alone, slow = best_seconds(
        partial(run_trials, file.book, {}, [output], [{}], Design(TRIALS, 0)),
        partial(simulate, file, request),
        partial(by_hand, model),
        partial(model, np.random.default_rng(0)),
        partial(recalculating, file, output),
        repeats=7,
    )
    slow *= TRIALS / RECALCULATIONS_TIMED
    print(f"{name}: the trials take {1000 * trials_alone:.1f} ms, and with figures and checks {1000 * whole:.1f} ms")
    verdict("  recalculating over the trials", slow / trials_alone, at_least=50)
    verdict("  the trials over the model in numpy", trials_alone / model_alone, at_most=3)
    verdict("  with figures and checks, over numpy and scipy", whole / hand, at_most=3)


def memory() -> None:
    with TemporaryDirectory() as folder:
        with xlsxwriter.Workbook(path := Path(folder, "model.xlsx")) as book:
            sheet = book.add_worksheet()
            for row in range(2, 502):
                sheet.write_row(row - 1, 0, ["=NORM.INV(RAND(),0,0.01)", f"=(B{row - 1}+1)*(1+A{row})"])
        arguments = ["simulate", str(path), "--cell", "B501", "--trials", "1000000"]
        seconds, megabytes = in_new_process(f"from xlforecast.cli import main; main({arguments})")
    verdict(f"A million trials of 1,000 formulas, in {seconds:.0f} s: MB", megabytes, at_most=1000)


def main() -> None:
    for name, (cell, model) in MODELS.items():
        compare(name, cell, model)
    memory()


if __name__ == "__main__":
    main()
