"""A copy of a running spreadsheet's cells in our own engine, where a search makes its thousands of trials."""

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.solver.engine import Extension, FileCalculator
from xlforecast.solver.freezing import copy_with, sheets_of
from xlforecast.solver.model import Model, References
from xlforecast.solver.probe import Probe, sample_points
from xlforecast.solver.tracing import Tracer

_MOST_CELLS = 2_000_000


def mirror(model: Model, references: References, start: np.ndarray, extension: Extension) -> FileCalculator | None:
    """None unless it gives the spreadsheet's own values, at the start and at other points."""
    host, tracer = references.calculator, Tracer(references)
    needed = tracer.cells_needed(model.terms)
    sheets = sheets_of(model, tracer)
    if sum(host.used_area(sheet).size for sheet in sheets) > _MOST_CELLS:
        return None
    try:
        copy = copy_with(references, needed, sheets, extension)
        theirs, ours = (Probe(calculator, model.variables, model.terms) for calculator in (host, copy))
        readings = [(theirs.at(point), ours.at(point)) for point in (start, *sample_points(model))]
    except Refusal:
        return None
    is_same = all(np.allclose(*pair, 1e-8, 1e-11, equal_nan=True) for pair in readings)
    return copy if is_same and any(np.isfinite(pair[0]).all() for pair in readings) else None
