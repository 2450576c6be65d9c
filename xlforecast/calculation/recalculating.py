"""A copy of a workbook with fresh values, in which nothing else has changed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from xlforecast.calculation.book import place_of
from xlforecast.calculation.checking import Difference, agree, differences, stored_value
from xlforecast.calculation.dependencies import dependents, functions_called
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.messages import difference_notes, difference_warnings, engine_warnings
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.second_opinion import office_values
from xlforecast.calculation.workbook_file import WorkbookFile
from xlforecast.files.formats.patching import Change, patched
from xlforecast.i18n import _


@dataclass(frozen=True)
class Recalculated:
    """A recalculated copy of a workbook, and what was found on the way.

    `failed` gives the reason for each cell that cannot be calculated. `emptied` counts its dependents too.
    """

    content: bytes
    calculated: int
    failed: dict[str, str]
    emptied: int
    differences: list[Difference] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def recalculated(file: WorkbookFile, as_values: bool = False, may_use_office: bool = True) -> Recalculated:
    """Calculate every formula, and compare it with its saved value. `as_values` replaces our functions by results."""
    book, engine = file.book, file.engine()
    cells = book.formula_cells()
    values = dict(zip(cells, engine.values(cells), strict=True))
    if file.settle_region(values):
        engine = file.engine()
        values = dict(zip(cells, engine.values(cells), strict=True))
    if may_use_office and (stand_ins := office_values(file.content, book, values)):
        engine = file.engine(stand_ins)
        values = dict(zip(cells, engine.values(cells), strict=True))
    values |= _undetermined(engine, values)
    found = differences(engine, values)
    ours = file.extension.functions.keys()
    replaced = {key for key in cells if as_values and not functions_called(book, key).isdisjoint(ours)}
    changes = {
        key: Change(None) if type(value) is Failure else Change(stored_value(value), key not in replaced)
        for key, value in values.items()
    }
    warnings = [*difference_warnings(book, found), *engine_warnings(engine)]
    return _copy(file, values, changes, differences=found, warnings=warnings, notes=difference_notes(book, found))


def _undetermined(engine: Engine, values: Mapping[int, Value]) -> dict[int, Failure]:
    """Return failures for the cells whose values depend on the first guess of a circle with no saved values."""
    book, other = engine.book, engine.twin()
    starts = [key for key in engine.guessed_cells() if key not in book.saved]
    if not starts or book.iteration is None:
        return {}
    other.first_guess = 1.0
    differing = {
        key
        for key, value in zip(values, other.values(values), strict=True)
        if type(values[key]) is float
        and type(value) in (float, Failure)
        and not agree(value, values[key], book.iteration.change)
    }
    reason = _("it is in a circular reference with more than one solution, and no saved value says which is meant")
    origins = [key for key in starts if key in differing]
    spoilt = {*origins, *dependents(book, origins, values)}
    return {key: Failure(key if key in origins else origins[0], reason, "circle") for key in spoilt}


def with_inputs(file: WorkbookFile, inputs: Mapping[int, float]) -> Recalculated:
    """Return a copy of the workbook with these values in their cells. Only their dependents change."""
    book, engine = file.book, file.engine()
    cells = [key for key in book.formula_cells() if key not in inputs]
    before = dict(zip(cells, engine.values(cells), strict=True))
    if file.settle_region(before):
        engine = file.engine()
        before = dict(zip(cells, engine.values(cells), strict=True))
    affected = sorted(dependents(book, inputs, cells))
    # What does not depend on the inputs keeps its saved value, even if it cannot be calculated here.
    unaffected = set(cells).difference(affected)
    engine.set_inputs({key: book.saved[key] for key in unaffected & book.saved.keys() if type(before[key]) is Failure})
    found = differences(engine, dict(zip(cells, engine.values(cells), strict=True)))
    engine.set_inputs(inputs)
    values = dict(zip(affected, engine.values(affected), strict=True))
    changes = {key: Change(None if type(value) is Failure else stored_value(value)) for key, value in values.items()}
    changes |= {key: Change(value, keeps_formula=key not in book.formulas) for key, value in inputs.items()}
    doubtful = [difference for difference in found if difference.key in values and difference.cause == "unexplained"]
    return _copy(file, values, changes, warnings=difference_warnings(book, doubtful))


def _copy(
    file: WorkbookFile, values: Mapping[int, Value], changes: Mapping[int, Change], **findings: list
) -> Recalculated:
    book, by_sheet = file.book, defaultdict[str, dict[tuple[int, int], Change]](dict)
    for key, change in changes.items():
        sheet, row, column = place_of(key)
        by_sheet[book.sheets[sheet]][row, column] = change
    failures = [value for value in values.values() if type(value) is Failure]
    reasons = {failure.origin: failure.reason for failure in failures}
    failed = {book.cell_name(key): reasons[key] for key in sorted(reasons)}
    return Recalculated(patched(file.content, by_sheet), len(values) - len(failures), failed, len(failures), **findings)
