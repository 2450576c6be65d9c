"""Choosing the model of a workbook file, and checking that the engine can be trusted with it."""

import numpy as np

from xlforecast.errors import Unanswered
from xlforecast.i18n import _, amount
from xlforecast.solver.calculator import Spot, Unsupported, spots
from xlforecast.solver.engine import FileCalculator
from xlforecast.solver.model import Model, References
from xlforecast.solver.probe import Probe, covering
from xlforecast.solver.statement import has_model
from xlforecast.solver.tracing import RANDOM, Tracer


def _holds_model(references: References, sheet: str) -> bool:
    """Some programs save a model's names for the whole workbook. It then belongs to the sheet of its variables."""
    names = references.names(sheet)
    if not has_model(names):
        return False
    sheets = references.calculator.sheet_names()
    if any(references.names(other).get("solver_adj") != names["solver_adj"] for other in sheets):
        return True
    areas = references.areas(names["solver_adj"], sheet)
    return not areas or areas[0].sheet == sheet


def model_sheet(references: References, wanted: str | None, needs_saved_model: bool) -> str:
    sheets = references.calculator.sheet_names()
    saved = [sheet for sheet in sheets if _holds_model(references, sheet)]
    if wanted:
        sheet = next((sheet for sheet in sheets if sheet.casefold() == wanted.casefold()), None)
        if sheet is None:
            raise Unanswered(_('There is no sheet "{name}".', name=wanted), "sheet", saved or sheets)
        saved, sheets = [sheet] if sheet in saved else [], [sheet]
    if needs_saved_model and not saved:
        raise Unsupported(
            _("No Solver model is saved there. Give one with --objective, --sense, --variables and --constraint."),
            "no_model",
        )
    candidates = saved if needs_saved_model else sheets
    if len(candidates) > 1:
        raise Unanswered(_("Several sheets could hold the model."), "sheet", candidates)
    return candidates[0]


def check_engine(calculator: FileCalculator, model: Model, tracer: Tracer) -> None:
    """IFERROR can hide a function that the engine lacks, and the engine can differ from the spreadsheet."""
    terms = model.terms
    for function, term in tracer.functions(terms).items():
        if function not in RANDOM and not calculator.knows_function(function):
            raise Unsupported(
                _(
                    "{cell} uses {function}, which is not supported here. "
                    "Replace it, or use the Solve button in a spreadsheet.",
                    cell=model.name(calculator.owner(term) if isinstance(term, Spot) else term),
                    function=function,
                )
            )
    if set(RANDOM) & tracer.functions(terms).keys():
        return
    cells = [term for term in terms if isinstance(term, Spot)]
    reading = Probe(calculator, [], cells)
    computed = dict(zip(reading.terms, reading.at(np.empty(0)).tolist(), strict=True))
    for area in covering(cells):
        saved = [cell for row in calculator.saved_values(area) or () for cell in row]
        for spot, cell in zip(spots(area), saved, strict=False):
            if type(cell) is float and abs(computed[spot] - cell) > 1e-6 * (1 + abs(cell)):
                raise Unsupported(
                    _(
                        "{cell} computes to {computed} here, but was saved as {saved}. "
                        "Recalculate and save the workbook, or use the Solve button in a spreadsheet.",
                        cell=model.name(spot),
                        computed=amount(computed[spot], 8),
                        saved=amount(cell, 8),
                    )
                )
