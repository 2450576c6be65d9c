"""The yellow cells on the Solve button's report, from which Run again solves for several values of an input.

Users keep these sheets. So, as in `settings.py`, a row is known by the name that starts its third cell, and never by
its label.
"""

from dataclasses import dataclass, field, replace

from xlforecast.calculation.variations import Variation, parse_values
from xlforecast.cells.values import Cell, Rows, is_blank, is_moment, label
from xlforecast.errors import Refusal
from xlforecast.hosts.settings import read_named_settings
from xlforecast.i18n import _
from xlforecast.reports.model import Page, Report, Setting, Settings
from xlforecast.solver.statement import Statement

_HEAD = "xlforecast: solve"
_VARIED = (("vary", "values"), ("vary2", "values2"))
_STATED = ("objective", "sense", "variables", "constraints")


@dataclass(frozen=True)
class SolveRequest:
    """What the Solve button is asked to do.

    `stated` holds the answers that describe a model which its sheet has not saved, and `typed` the yellow cells.
    """

    sheet: str
    stated: dict[str, str] = field(default_factory=dict)
    typed: dict[str, Cell] = field(default_factory=dict)

    def variations(self) -> list[Variation]:
        return typed_variations(self.typed)


def typed_variations(typed: dict[str, Cell]) -> list[Variation]:
    """Read the cells to vary and their values from a report's yellow cells."""
    found = []
    for cell, values in ((typed.get(cell), typed.get(values)) for cell, values in _VARIED):
        if is_blank(cell) != is_blank(values):
            raise Refusal(_("Fill in both the cell to vary and its values, or leave both empty."))
        if is_moment(values):
            raise Refusal(_("The spreadsheet took the values for a date or a time. Type an apostrophe before them."))
        if not is_blank(cell):
            found.append(
                Variation(label(cell), [float(values)] if type(values) is float else parse_values(label(values)))
            )
    return found


def stated_answers(statement: Statement) -> dict[str, str]:
    constraints = [
        f"{one.left}{one.relation}{one.right}" if one.relation in ("<=", ">=", "=") else f"{one.left}={one.relation}"
        for one in statement.conditions
    ]
    texts = (statement.objective or "", statement.goal, statement.variables, "; ".join(constraints) or ";")
    return dict(zip(_STATED, texts, strict=True))


def with_solve_settings(report: Report, request: SolveRequest) -> Report:
    """Insert the settings right below the conclusion, where Run again finds them however long the answer is."""
    cell_help = _("An input of the model, such as a price or a limit: its address or its name.")
    values_help = _("A start, an end and a step, like 10 to 50 by 10, or a list like 1; 2; 5.")
    texts = {
        "sheet": (_("Model's sheet"), _("The sheet that holds the model.")),
        "objective": (_("The objective"), _("The objective cell.")),
        "sense": (_("Goal"), _("Whether to maximise or minimise it.")),
        "variables": (_("The variable cells"), _("The cells that solving sets.")),
        "constraints": (_("Constraints"), _("Such as F3:F5<=G3:G5; B2:E2=integer")),
        "vary": (_("The cell to vary"), cell_help),
        "values": (_("Its values"), values_help),
        "vary2": (_("A second cell to vary"), _("Optional. The model is solved for every pair of values.")),
        "values2": (_("Its values"), values_help),
    }
    given = {
        "sheet": request.sheet,
        **request.stated,
        **{name: request.typed.get(name) for pair in _VARIED for name in pair},
    }
    rows = [Setting(_("Report"), _("Solve"), _HEAD, is_input=False)]
    rows += [Setting(texts[name][0], value, f"{name}: {texts[name][1]}") for name, value in given.items()]
    note = _("To see how the answer depends on an input, fill in the yellow cells and choose xlforecast > Run again.")
    first, *later = report.pages
    # The button's report is one sheet, so the cases that were asked for come before the long tables of the answer.
    cases = later.pop(0).blocks if "sweep" in report.results else []
    blocks = [first.blocks[0], Settings(_("What if an input changes?"), note, rows), *cases, *first.blocks[1:]]
    return replace(report, pages=[Page(first.name, blocks), *later])


def read_solve_request(rows: Rows) -> SolveRequest | None:
    """Read the settings from a sheet's first three columns, or return None if it is no report of Solve."""
    found = read_named_settings(rows, _HEAD, ("sheet", *_STATED, *(name for pair in _VARIED for name in pair)))
    if found is None:
        return None
    stated = {name: label(found[name]) for name in _STATED if name in found}
    sheet = found.get("sheet")
    return SolveRequest(sheet if isinstance(sheet, str) else label(sheet), stated, found)
