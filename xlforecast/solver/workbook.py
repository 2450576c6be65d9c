"""Choosing the model of a workbook file, and checking that the engine can be trusted with it."""

from xlforecast.calculation.checking import differences
from xlforecast.calculation.compiling import RANDOM
from xlforecast.calculation.engine import Failure
from xlforecast.calculation.messages import described, possible_causes, shown
from xlforecast.calculation.special_forms import SPECIAL_FORMS
from xlforecast.errors import Unanswered
from xlforecast.i18n import _
from xlforecast.solver.calculator import Expression, Spot, Unsupported
from xlforecast.solver.file_calculator import FileCalculator, term_in
from xlforecast.solver.model import Model, References
from xlforecast.solver.statement import has_model
from xlforecast.solver.tracing import Tracer

# A warning names at most this many cells that differ from their saved values.
_DIFFERENCES_SHOWN = 3
# A model's own cell is refused only if it differs by more than this, as Solver's own precision leaves that much.
_REFUSED_DIFFERENCE = 1e-6


def _holds_model(references: References, sheet: str) -> bool:
    """Tell whether a sheet has a saved Solver model.

    Some programs save a model's names for the whole workbook. It then belongs to the sheet of its variables.
    """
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


def check_engine(calculator: FileCalculator, model: Model, tracer: Tracer) -> list[str]:
    """Compare every formula that the model reads with its saved value, and give warnings of those that differ.

    A difference in one of the model's own cells is refused, unless the file says that its values may be out of date.
    """
    engine, book = calculator.engine, calculator.book
    called = tracer.functions(model.terms)
    _refuse_unknown_functions(calculator, model, called)
    if not called.keys().isdisjoint(RANDOM):
        return []
    # A formula may read more than it mentions, through OFFSET, and mention more than it now reads.
    engine.values(map(engine.include, tracer.precedents(model.terms)))
    own, read = set(map(tracer.key, model.terms)), engine.calculated_cells()
    values = {key: value for key, value in zip(read, engine.values(read), strict=True) if type(value) is not Failure}
    found = differences(engine, values)
    doubtful = [difference for difference in found if difference.cause == "unexplained"]
    if not doubtful and any(difference.cause in ("refreshed", "clock", "placeholder") for difference in found):
        return []
    names = {difference.key: model.name(term_in(book, difference.key)) for difference in found}
    warnings = [described(one, names[one.key]) for one in (doubtful or found)[:_DIFFERENCES_SHOWN]]
    for one in found if not (book.asks_for_recalculation or book.is_calculated_by_hand) else ():
        is_near = (
            type(one.calculated) is float
            and type(one.saved) is float
            and abs(one.calculated - one.saved) <= _REFUSED_DIFFERENCE
        )
        if one.key in own and type(one.saved) is float and not is_near:
            text = _(
                "{cell} computes to {computed} here, but was saved as {saved}. "
                "Recalculate and save the workbook, or use the Solve button in a spreadsheet.",
                cell=names[one.key],
                computed=shown(one.calculated),
                saved=shown(one.saved),
            )
            raise Unsupported(text if one.cause == "unexplained" else f"{warnings[0]} {text}")
    if warnings:
        doubt = _("The model reads these cells, so the answer may be wrong.")
        return [" ".join([*warnings, doubt, possible_causes(book)])]
    return []


def _refuse_unknown_functions(calculator: FileCalculator, model: Model, called: dict[str, Spot | Expression]) -> None:
    """Refuse a model that calls an unsupported function, even in a branch that the present values do not take."""
    known = {*calculator.engine.functions, *SPECIAL_FORMS, *RANDOM, "INDIRECT"}
    names = {name.upper() for _sheet, name in calculator.book.names}
    # A call inside LET or LAMBDA may be of a variable. If it is not, it is refused when it is reached.
    for function, term in called.items() if "LAMBDA" not in called else ():
        if function not in known and function not in names:
            raise Unsupported(
                _(
                    "{cell} uses {function}, which is not supported here. "
                    "Replace it, or use the Solve button in a spreadsheet.",
                    cell=model.name(term),
                    function=function,
                )
            )
