"""Making a workbook quick to probe. Formulas that the model never reads become values, and OFFSET becomes an address.

Either could be wrong where references are computed, so the model's cells are compared before and after.
"""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlforecast.cells.areas import AREA, parse_area, sheet_prefix
from xlforecast.cells.values import error_text
from xlforecast.files.formats.formula_text import with_calls
from xlforecast.solver.calculator import Expression, Spot
from xlforecast.solver.engine import Extension, FileCalculator
from xlforecast.solver.model import Model, References
from xlforecast.solver.probe import Probe, sample_points
from xlforecast.solver.tracing import Tracer


def quickened(calculator: FileCalculator, model: Model, tracer: Tracer) -> FileCalculator:
    """Another calculator for the same cells, or this one if nothing is gained or the two differ."""
    needed, formulas = tracer.cells_needed(model.terms), tracer.all_formulas(calculator.sheet_names())
    offsets = {spot: text for spot, text in needed.items() if "OFFSET(" in text.upper()}
    if not offsets and formulas.keys() <= needed.keys():
        return calculator
    references = References(calculator)
    if offsets:
        tracer = Tracer(references)
        tracer.rewrite(_without_offsets(references, model, offsets, calculator.extension))
        needed = tracer.cells_needed(model.terms)
    quick = copy_with(references, needed, sheets_of(model, tracer), calculator.extension)
    original = Probe(calculator, [], model.variables)
    start = dict(zip(original.terms, original.at(np.empty(0)), strict=True))
    is_same = agree(calculator, quick, model)
    for one in (calculator, quick):
        one.calculate([(spot, start[spot]) for spot in model.variables if np.isfinite(start[spot])], [])
    return quick if is_same and np.isfinite(list(start.values())).all() else calculator.copy()


def sheets_of(model: Model, tracer: Tracer) -> list[str]:
    return sorted({*tracer.sheets_read, model.statement.sheet, *(spot.sheet for spot in model.variables)})


def copy_with(
    references: References, formulas: Mapping[Spot, str], sheets: Sequence[str], extension: Extension
) -> FileCalculator:
    """A workbook with these formulas, and every other cell's present value. The engine loads quickly, but edits
    slowly.
    """
    import xlsxwriter

    stream, source = io.BytesIO(), references.calculator
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        for number, name in enumerate(sheets):
            sheet, area = book.add_worksheet(name), source.used_area(name)
            for row, cells in enumerate(source.values(area), area.top):
                for column, cell in enumerate(cells, area.left):
                    if error := error_text(cell):
                        sheet.write_formula(row, column, f"={error}")
                    elif cell not in (None, ""):
                        sheet.write(row, column, cell)
            for defined, text in references.names(name).items():
                if not defined.startswith(("solver_", "_xl")):
                    book.defined_names.append([defined, number, text, False])
        for spot, formula in formulas.items():
            book.get_worksheet_by_name(spot.sheet).write_formula(spot.row, spot.column, formula)
    return FileCalculator(stream.getvalue(), extension)


def agree(first: FileCalculator, second: FileCalculator, model: Model) -> bool:
    one, other = (Probe(calculator, model.variables, model.terms) for calculator in (first, second))
    return all(np.allclose(one.at(x), other.at(x), 1e-9, 1e-12, equal_nan=True) for x in sample_points(model))


def _without_offsets(
    references: References, model: Model, formulas: dict[Spot, str], extension: Extension
) -> dict[Spot, str]:
    """Where an OFFSET's numbers stay the same as the variables change."""
    numbers: dict[Expression, float] = {}

    def collect(sheet: str, arguments: list[str]) -> None:
        numbers.update({Expression(sheet, text): np.nan for text in arguments[1:] if text.strip() and "(" not in text})

    for spot, text in formulas.items():
        with_calls(text, "OFFSET", lambda _name, arguments: collect(spot.sheet, arguments))  # noqa: B023
    # Each number gets a cell below everything, in a copy with the formulas that it needs.
    used = {sheet: references.calculator.used_area(sheet) for sheet in {one.sheet for one in numbers}}
    cells = {Spot(one.sheet, used[one.sheet].bottom + 2 + row, 0): f"={one.text}" for row, one in enumerate(numbers)}
    tracer = Tracer(references)
    needed = tracer.cells_needed(list(numbers))
    probe = Probe(
        copy_with(references, needed | cells, [*{*sheets_of(model, tracer), *used}], extension), model.variables, cells
    )
    readings = np.array([probe.at(point) for point in sample_points(model)])[:, _places(probe, list(cells))]
    steady = np.where((readings == readings[0]).all(axis=0), readings[0], np.nan)
    numbers.update(zip(numbers, steady.tolist(), strict=True))

    def addressed(sheet: str, arguments: list[str]) -> str | None:
        found = [numbers.get(Expression(sheet, text), np.nan) for text in arguments[1:]]
        if not re.fullmatch(AREA, arguments[0].strip()) or len(found) < 2 or not np.isfinite(found).all():
            return None
        base = parse_area(arguments[0])
        down, across, height, width = [*map(int, found), *base.shape[len(found) - 2 :]]
        top, left = base.top + down, base.left + across
        area = replace(base, top=top, left=left, bottom=top + height - 1, right=left + width - 1)
        return sheet_prefix(base.sheet or sheet) + area.address if min(top, left, height - 1, width - 1) >= 0 else None

    return {
        spot: with_calls(text, "OFFSET", lambda _name, arguments: addressed(spot.sheet, arguments))  # noqa: B023
        for spot, text in formulas.items()
    }


def _places(probe: Probe, cells: list[Spot]) -> list[int]:
    place = {term: index for index, term in enumerate(probe.terms)}
    return [place[spot] for spot in cells]
