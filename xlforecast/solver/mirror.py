"""A copy of a running spreadsheet's cells in our own engine, where a search makes its thousands of trials."""

import numpy as np

from xlforecast.calculation.book import key_of
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.extension import Extension
from xlforecast.calculation.signatures import as_result
from xlforecast.cells.values import CellError, error_text, is_moment, serial_number
from xlforecast.errors import Refusal
from xlforecast.solver.file_calculator import FileCalculator
from xlforecast.solver.linear.probe import Probe, sample_points
from xlforecast.solver.model import Model, References
from xlforecast.solver.tracing import Tracer

# Sheets with more cells than this in all are not copied.
_MOST_CELLS = 2_000_000


def mirror(model: Model, references: References, start: np.ndarray, extension: Extension) -> FileCalculator | None:
    """Copy the model into our own engine, and return a calculator of the copy.

    Return None if the sheets are too large, or if the copy's values differ from the spreadsheet's at `start` or at the
    sample points.
    """
    host, tracer = references.calculator, Tracer(references)
    book = tracer.book
    book.rewrite = extension.rewrite
    tracer.precedents([*model.terms, *model.variables])
    if sum(area.size for area in tracer.sheets_read.values()) > _MOST_CELLS:
        return None
    for sheet, area in tracer.sheets_read.items():
        for row, cells in enumerate(host.values(area), area.top):
            for column, cell in enumerate(cells, area.left):
                if cell not in (None, "") and (key := key_of(sheet, row, column)) not in book.formulas:
                    value = serial_number(cell) if is_moment(cell) else as_result(cell)
                    book.constants[key] = CellError(error) if (error := error_text(cell)) else value
    copy = FileCalculator(Engine(book, extension.declared()))
    try:
        theirs, ours = (Probe(calculator, model.variables, model.terms) for calculator in (host, copy))
        readings = [(theirs.at(point), ours.at(point)) for point in (start, *sample_points(model))]
    except Refusal:
        return None
    is_same = all(np.allclose(*pair, 1e-8, 1e-11, equal_nan=True) for pair in readings)
    return copy if is_same and any(np.isfinite(pair[0]).all() for pair in readings) else None
