"""Comparing calculated values with those that the file saved, and finding where each difference begins.

A cell that differs is calculated once more, from the saved values of the cells that it reads. If it then gives its own
saved value, it only follows a difference elsewhere. If not, the difference begins in it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from xlforecast.calculation.book import Book
from xlforecast.calculation.data_tables import trial_of
from xlforecast.calculation.dependencies import functions_called
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.library.dates import CLOCK_FUNCTIONS
from xlforecast.calculation.outcomes import CALC, SPILL, VALUE
from xlforecast.calculation.scalars import Value
from xlforecast.cells.values import CellError

# "unexplained" is a fault of the engine, a stale saved value, or an input that was changed without recalculating.
Cause = Literal["unexplained", "placeholder", "refreshed", "clock", "follows"]
_CAUSE_ORDER: list[Cause] = ["unexplained", "placeholder", "refreshed", "clock", "follows"]

# Excel's own IRR and RATE are right to about this share.
_RELATIVE_TOLERANCE = 1e-6
_ABSOLUTE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Difference:
    key: int
    saved: Value
    calculated: Value
    cause: Cause


def stored_value(value: Value) -> Value:
    """Return a value as a file stores it, where #SPILL! and #CALC! become #VALUE!."""
    return VALUE if type(value) is CellError and value in (SPILL, CALC) else value


def agree(saved: Value, calculated: Value, tolerance: float = _ABSOLUTE_TOLERANCE) -> bool:
    if type(saved) is float and type(calculated) is float:
        return math.isclose(saved, calculated, rel_tol=_RELATIVE_TOLERANCE, abs_tol=tolerance)
    return type(saved) is type(calculated) and stored_value(saved) == stored_value(calculated)


def is_placeholder(book: Book, key: int) -> bool:
    """Tell whether a cell's saved value only stands in for a result.

    A library that cannot calculate saves 0 or nothing for a formula, and asks for a recalculation.
    """
    return book.asks_for_recalculation and book.saved.get(key) in (0.0, "") and book.saved[key] is not False


def differences(engine: Engine, calculated: Mapping[int, Value]) -> list[Difference]:
    """List the cells whose calculated value is not the saved one. Those where a difference begins come first."""
    book = engine.book
    tolerance = max(book.iteration.change, _ABSOLUTE_TOLERANCE) if book.iteration else _ABSOLUTE_TOLERANCE
    differing = {
        key: value
        for key, value in calculated.items()
        if key in book.saved and type(value) is not Failure and not agree(book.saved[key], value, tolerance)
    }
    if not differing:
        return []
    as_saved = engine.twin()
    known = {key: value for key, value in calculated.items() if type(value) is not Failure}
    as_saved.set_inputs(known | {key: value for key, value in book.saved.items() if not is_placeholder(book, key)})
    added = engine.added_functions.keys()

    def cause(key: int) -> Cause:
        if is_placeholder(book, key):
            return "placeholder"
        formula, called = book.formulas[key], functions_called(book, key)
        if formula.kind == "table":
            trial = trial_of(formula, key)
            return (
                "follows"
                if not differing.keys().isdisjoint({trial.result, *trial.headings.values()})
                else "unexplained"
            )
        if not called.isdisjoint(added):
            return "refreshed"
        if not called.isdisjoint(CLOCK_FUNCTIONS):
            return "clock"
        if key in engine.stood_in:
            return "unexplained"
        return "follows" if agree(book.saved[key], as_saved.own_result(key), tolerance) else "unexplained"

    found = [Difference(key, book.saved[key], value, cause(key)) for key, value in sorted(differing.items())]
    return sorted(found, key=lambda difference: _CAUSE_ORDER.index(difference.cause))
