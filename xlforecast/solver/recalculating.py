"""A copy of a workbook with fresh values, in which nothing else has changed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlforecast.cells.values import Cell, CellError, error_text, is_moment, serial_number
from xlforecast.files.formats.patching import Change, patched
from xlforecast.i18n import _
from xlforecast.solver.calculator import Spot, spots
from xlforecast.solver.engine import FileCalculator
from xlforecast.solver.model import References
from xlforecast.solver.tracing import RANDOM, Tracer, functions_in


@dataclass(frozen=True)
class Recalculated:
    """`problems` name the cells that could not be calculated. They, and `emptied` cells in all, have no value."""

    content: bytes
    calculated: int
    problems: list[str]
    emptied: int


def recalculated(
    calculator: FileCalculator, inputs: Mapping[Spot, float] | None = None, as_values: bool = False
) -> Recalculated:
    """With `inputs`, only the formulas that depend on them change. `as_values` replaces our functions by their
    results.
    """
    tracer = Tracer(References(calculator))
    formulas = tracer.all_formulas(calculator.sheet_names())
    cells = [spot for spot in formulas if not calculator.is_helper(spot)]
    calculator.calculate([], [])
    faults = {spot: fault for spot, text in formulas.items() if (fault := _fault(calculator, spot, text))}
    if inputs:
        affected = tracer.dependents(inputs, formulas)
        cells = [spot for spot in cells if spot in affected]
        # What does not depend on the inputs keeps its saved value, even if it cannot be calculated here.
        unknown = [*faults, *tracer.dependents(faults, formulas)]
        calculator.with_saved_values(
            spot for spot in unknown if spot not in affected and not calculator.is_helper(spot)
        )
        calculator.calculate([], [])
        differing = {spot: _("it computes to another value than was saved") for spot in _differing(calculator, cells)}
        faults = differing | {spot: fault for spot, fault in faults.items() if spot in affected}
        calculator.calculate(list(inputs.items()), [])
    faults |= {
        spots(area)[0]: _("its result no longer has the size that was saved") for area in calculator.resized_spills()
    }
    unsure = {*faults, *(spot for area in calculator.resized_spills() for spot in spots(area))}
    spoilt = unsure | tracer.dependents(unsure, formulas)
    changes: dict[str, dict[tuple[int, int], Change]] = {sheet: {} for sheet in calculator.sheet_names()}
    for spot in cells:
        is_replaced = as_values and spot not in spoilt and calculator.calls_extension(spot, formulas[spot])
        changes[spot.sheet][spot[1:]] = Change(None if spot in spoilt else _stored(calculator, spot), not is_replaced)
    for spot, value in (inputs or {}).items():
        changes[spot.sheet][spot[1:]] = Change(value, keeps_formula=spot not in formulas)
    problems = [f"{calculator.owner(spot).name('')}: {fault}" for spot, fault in sorted(faults.items())]
    emptied = len(spoilt.intersection(cells))
    return Recalculated(patched(calculator.original, changes), len(cells) - emptied, problems, emptied)


def _fault(calculator: FileCalculator, spot: Spot, formula: str) -> str:
    if formula.startswith("=#ERROR"):
        return _("its formula cannot be read")
    for function in functions_in(formula):
        if function in RANDOM or not calculator.knows_function(function):
            return _("{function} is not supported here", function=function)
    return ""


def _differing(calculator: FileCalculator, cells: Sequence[Spot]) -> list[Spot]:
    def differs(spot: Spot) -> bool:
        saved, computed = (calculator.saved_values(spot.area) or [[None]])[0][0], _stored(calculator, spot)
        return type(saved) is float and not (
            type(computed) is float and math.isclose(saved, computed, rel_tol=1e-6, abs_tol=1e-6)
        )

    return list(filter(differs, cells))


def _stored(calculator: FileCalculator, spot: Spot) -> Cell:
    value = calculator.engine.get_value(spot.sheet, spot.row + 1, spot.column + 1)
    if isinstance(value, dict):
        return CellError(error_text(calculator.values(spot.area)[0][0]) or "#VALUE!")
    if is_moment(value):
        return serial_number(value)
    # A reference to a blank shows as 0.
    return 0.0 if value is None else float(value) if type(value) is int else value
