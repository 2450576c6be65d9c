"""The Check-up button: the manual's five-minute check, done by the add-in itself in a new workbook.

The spreadsheet makes that workbook and writes its sheet of results, so there is a sheet even if Python never starts.
Each step does what a user would, and compares what the cells then show with figures that are known beforehand.
"""

import platform
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isclose

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, Rows, error_text, label
from xlforecast.errors import Refusal
from xlforecast.functions import fault_message
from xlforecast.hosts.host import Cancelled, ExaminedHost
from xlforecast.hosts.report_buttons import KINDS, Answers, open_copy, report_on_selection
from xlforecast.hosts.solve_button import solve_and_report
from xlforecast.i18n import N_, _
from xlforecast.progress import announce
from xlforecast.solver.calculator import Spot
from xlforecast.solver.model import References
from xlforecast.templates import shipped
from xlforecast.version import __version__

# What the spreadsheet writes by itself, by the keys that its macros use.
SHEET_TEXTS = {
    "title": N_("Check-up"),
    "step": N_("Step"),
    "result": N_("Result"),
    "details": N_("Details"),
    "passed": N_("passed"),
    "failed": N_("FAILED"),
    "skipped": N_("not run"),
    "date": N_("Date"),
    "spreadsheet": N_("Spreadsheet"),
    "add_in": N_("Add-in"),
    "python": N_("Reaching Python"),
    "remedy": N_("What to do"),
    "other_steps": N_("The other steps"),
    "no_faults": N_("Every step passed. You can close this workbook, or save it and send it to the developers."),
    "faults_found": N_(
        "A step failed: see the details below. If they do not help, save this workbook and send it to the developers. "
        "It names your folders, and holds none of your data."
    ),
}

# Practical 1's first problem, and its answer in the textbook.
_TEMPLATE, _OPTIMUM, _PLAN = "practical1_linear_programs", 150.0, (0.0, 30.0, 10.0, 0.0)
# The line 2.5 + t, less 1.5 at odd steps and plus 1.5 at even ones. So the ninth value would be 10.
_SERIES, _INDICES, _NEXT_VALUE = (2.0, 6.0, 4.0, 8.0, 6.0, 10.0, 8.0, 12.0), (-1.5, 1.5), 10.0
_FORMULA, _GAP_ROW = '=SEASONAL_INDEX(A1:A8,2,"additive")', 4


class _Unexpected(Exception):
    """A step gave a wrong result. The text says what was expected, and what was found."""


@dataclass(frozen=True)
class _Step:
    """One step of the check-up. `run` returns what it saw. If it `needs_previous`, it is skipped when that fails."""

    title: str
    run: Callable[[ExaminedHost], str]
    needs_previous: bool = False


def run_check_up(host: ExaminedHost, answers: Answers) -> None:
    announce(_("Check-up"))
    versions = f"xlforecast {__version__}, Python {platform.python_version()}, {sys.executable}"
    host.record(_(SHEET_TEXTS["python"]), "passed", versions)
    _check_installation(host, answers.get("built", ""))
    try:
        _run_steps(host, [_Step(_("Templates"), _open_template), _Step(_("Solve"), _solve, needs_previous=True)])
    finally:
        host.close_opened_workbook()
    host.add_sheet(_("Trial data"))
    host.calculate([(Spot(host.active_sheet(), row, 0), value) for row, value in enumerate(_SERIES)], [])
    steps = [
        _Step(_("A formula"), _enter_formula),
        _Step(_("A gap in the data"), _make_gap, needs_previous=True),
        _Step(_("Seasonal forecast"), _forecast),
    ]
    _run_steps(host, steps)


def _check_installation(host: ExaminedHost, built: str) -> None:
    try:
        checks = host.diagnose(built)
    except Exception as fault:  # The steps that follow may still tell us something.
        return host.record(_("Installation"), "failed", _described(fault))
    for check in checks:
        host.record(_("Installation"), "failed" if check.remedy else "passed", check.sentences)
    return None


def _described(fault: Exception) -> str:
    return str(fault) if isinstance(fault, _Unexpected | Refusal) else fault_message(fault)


def _run_steps(host: ExaminedHost, steps: list[_Step]) -> None:
    has_passed = True
    for step in steps:
        if step.needs_previous and not has_passed:
            host.record(step.title, "skipped", "")
            continue
        has_passed = False
        try:
            details, has_passed = step.run(host), True
        except Cancelled:
            raise
        except Exception as fault:
            details = _described(fault)
        host.record(step.title, "passed" if has_passed else "failed", details)


def _cells(rows: Rows) -> list[Cell]:
    return [cell for row in rows for cell in row]


def _is_number(cell: Cell, number: float) -> bool:
    return isinstance(cell, float | int) and isclose(cell, number, rel_tol=1e-6, abs_tol=1e-6)


def _listed(cells: Sequence[Cell]) -> str:
    return "; ".join(label(round(cell, 6) + 0.0 if isinstance(cell, float) else cell) for cell in cells)


def _compared(found: Sequence[Cell], expected: Sequence[float]) -> str:
    if len(found) != len(expected) or not all(map(_is_number, found, expected)):
        raise _Unexpected(
            _("Expected {expected}, and found {found}.", expected=_listed(expected), found=_listed(found))
        )
    return _("The cells show {values}, as expected.", values=_listed(expected))


def _active_cells(host: ExaminedHost) -> Rows:
    return host.values(host.used_area(host.active_sheet()))


def _open_template(host: ExaminedHost) -> str:
    open_copy(host, shipped(_TEMPLATE).read_bytes())
    host.calculate([], [])
    rows = _active_cells(host)
    # The result of LP_SOLVE starts below its heading, with the status and then the optimum.
    heading = next(n for n, row in enumerate(rows) if row[0] == _("The answer by one formula"))
    status, optimum = rows[heading + 1], rows[heading + 2]
    return _compared([optimum[0] if error_text(status[0]) else optimum[1]], [_OPTIMUM])


def _solve(host: ExaminedHost) -> str:
    sheet = host.active_sheet()
    [variables] = References(host).areas("solver_adj", sheet) or []
    solve_and_report(host, {"then": "keep"})
    if host.active_sheet() == sheet:
        raise _Unexpected(_("No sheet with a report was added."))
    return _compared(_cells(host.values(variables))[: len(_PLAN)], _PLAN)


def _result_cells(host: ExaminedHost) -> Area:
    return Area(host.active_sheet(), 0, 2, len(_INDICES) - 1, 2)


def _enter_formula(host: ExaminedHost) -> str:
    host.enter_formula(_result_cells(host), _FORMULA)
    return _compared(host.calculate([], [_result_cells(host)]), _INDICES)


def _make_gap(host: ExaminedHost) -> str:
    sheet, result = host.active_sheet(), _result_cells(host)
    host.clear(Area(sheet, _GAP_ROW, 0, _GAP_ROW, 0))
    error, reason = host.calculate([], [result])
    restored = host.calculate([(Spot(sheet, _GAP_ROW, 0), _SERIES[_GAP_ROW])], [result])
    if error_text(error) != "#VALUE!" or str(_GAP_ROW + 1) not in str(reason):
        raise _Unexpected(
            _("Expected {expected}, and found {found}.", expected="#VALUE!", found=_listed([error, reason]))
        )
    _compared(restored, _INDICES)
    return _("The formula named the gap, as it should. The indices came back when the gap was filled.")


def _forecast(host: ExaminedHost) -> str:
    sheet = host.active_sheet()
    host.select(Area(sheet, 0, 0, 0, 0))
    report_on_selection(KINDS["seasonal"], host, {"period": 2, "model": "additive"})
    if host.active_sheet() == sheet:
        raise _Unexpected(_("No sheet with a report was added."))
    if not host.count_charts():
        raise _Unexpected(_("The report has no chart."))
    forecasts = [row[1] for row in _active_cells(host) if label(row[0]) == str(len(_SERIES) + 1)]
    return _compared(forecasts[:1], [_NEXT_VALUE])
