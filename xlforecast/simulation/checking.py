"""The checks that a simulation makes of itself, and the search for the cell in which an error begins."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlforecast.calculation.book import Book
from xlforecast.calculation.checking import differences
from xlforecast.calculation.dependencies import FilledCells, boxes_mentioned, functions_called
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.messages import difference_warnings, engine_warnings, shown
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import Function
from xlforecast.cells.values import CellError
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.engine import ArrayEngine
from xlforecast.simulation.draws import DRAWING
from xlforecast.simulation.ordinary import OrdinaryEngine

# So many trials are checked as they come, besides the extreme ones and one with an error.
_FIRST_TRIALS = 3
# The two engines may differ by this share of a cell's largest value, since they round differently.
_TOLERANCE = 1e-8


def trials_to_check(outputs: Floats) -> list[int]:
    """Choose the trials to check in the ordinary engine: the first few, the extremes and one with an error.

    `outputs` has a row for each output. The extremes are where a rare branch shows.
    """
    last, has_error = np.nan_to_num(outputs[-1]), np.isnan(outputs).any(axis=0)
    chosen = [*range(min(_FIRST_TRIALS, len(last))), last.argmin(), last.argmax(), has_error.argmax()]
    return list(dict.fromkeys(map(int, chosen)))


def first_disagreement(arrays: ArrayEngine, ordinary: OrdinaryEngine, outputs: Sequence[int], index: int) -> int | None:
    """Calculate one trial again in the ordinary engine, and return the first cell that has another value there."""
    ordinary.turn_to(index)
    ordinary.values(outputs)
    for key, trials in arrays.uncertain.items():
        expected, found = ordinary.present_value(key), arrays.texts.value_in(trials, index)
        if expected is None or (type(expected) is type(found) and (expected == found or type(found) is CellError)):
            continue
        if type(expected) is not float or type(found) is not float:
            return key
        if abs(expected - found) > _TOLERANCE * np.nanmax(np.abs(trials.numbers)):
            return key
    steady = (key for key in outputs if key not in arrays.uncertain)
    return next((key for key in steady if not _is_same(arrays.value(key), ordinary.value(key))), None)


def _is_same(first: Value, second: Value) -> bool:
    return type(first) is type(second) and first == second


@dataclass(frozen=True)
class Fault:
    """The cell in which an output's error begins, and what it holds there, as it is shown."""

    cell: int
    value: str


def find_fault(ordinary: OrdinaryEngine, formulas: FilledCells, output: int, index: int) -> Fault:
    """Follow an output that is no number in this trial back to the first cell with an error."""
    ordinary.turn_to(index)
    cell, value, seen = output, ordinary.value(output), {output}
    while type(value) is CellError and cell in ordinary.book.formulas:
        read = (key for box in boxes_mentioned(ordinary.book, cell) for key in formulas.within(box) if key not in seen)
        earlier = next((key for key in read if ordinary.present_value(key) == value), None)
        if earlier is None:
            break
        seen.add(cell := earlier)
    return Fault(cell, value.text if type(value) is CellError else "" if value is None else shown(value))


def saved_value_warnings(book: Book, functions: Mapping[str, Function], model: Iterable[int]) -> list[str]:
    """Warn if the model does not reproduce the workbook's saved values from its saved draws."""
    engine, cells = Engine(book, functions), [key for key in model if key in book.formulas]
    drawing = {key for key in cells if not functions_called(book, key).isdisjoint(DRAWING)}
    if not drawing <= book.saved.keys():
        return []
    engine.set_inputs({key: book.saved[key] for key in drawing})
    cells = [key for key in cells if key not in drawing]
    values = {key: value for key, value in zip(cells, engine.values(cells), strict=True) if type(value) is not Failure}
    doubtful = [difference for difference in differences(engine, values) if difference.cause == "unexplained"]
    return [*difference_warnings(book, doubtful), *engine_warnings(engine)]
