"""The Simulate button. It works on a private copy of the workbook, so the user's cells are never touched."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xlforecast.calculation.book import place_of
from xlforecast.calculation.workbook_file import WorkbookFile
from xlforecast.cells.areas import AREA, Area, parse_area, sheet_prefix
from xlforecast.cells.scalars import read_count, read_scalar
from xlforecast.cells.values import Cell, is_blank, label
from xlforecast.errors import Refusal
from xlforecast.hosts.data_names import name_areas, present_areas
from xlforecast.hosts.extension import our_functions
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.report_buttons import show_report
from xlforecast.hosts.simulation_settings import with_simulation_settings
from xlforecast.hosts.solver_settings import typed_variations
from xlforecast.i18n import _
from xlforecast.progress import announce
from xlforecast.reports.kinds.simulation import simulation_report
from xlforecast.simulation.request import DEFAULT_TRIALS, Request
from xlforecast.simulation.simulating import simulate

_LIST_ITEM = re.compile(r"(?:'(?:[^']|'')*'|[^',;])+")
_VARIED_CELLS = ("vary", "vary2")


def simulate_selection(host: Host, answers: dict[str, Any]) -> None:
    """Simulate with the selected cells as outputs, or ask for others if they hold no formula."""
    announce(_("Simulating"))
    file, sheet = _copy_of_workbook(host), host.active_sheet()
    if not answers.get("cells"):
        areas = host.selection().areas
        places = [place_of(key)[1:] for key in file.book.formulas if file.book.sheets[place_of(key)[0]] == sheet]
        if any(
            area.top <= row <= area.bottom and area.left <= column <= area.right
            for area in areas
            for row, column in places
        ):
            answers["cells"] = "; ".join(map(_written, areas))
        elif not (reply := host.ask_cells(_("Which cell is the output, such as the profit or the total cost?"))):
            raise Cancelled
        else:
            answers["cells"] = reply
    _simulate(host, file, answers, sheet)


def simulate_again(host: Host, typed: dict[str, Cell]) -> None:
    """Simulate with the settings `typed` on the active sheet, following any cells that have moved."""
    announce(_("Simulating"))
    for name in ("cells", *_VARIED_CELLS):
        if not is_blank(typed.get(name)):
            typed[name] = "; ".join(_present_address(host, item) for item in _items(typed[name]))
    _simulate(host, _copy_of_workbook(host), typed, None)


def _simulate(host: Host, file: WorkbookFile, typed: dict[str, Cell], sheet: str | None) -> None:
    if is_blank(typed.get("cells")):
        raise Refusal(_("Outputs: name at least one cell, such as Model!B9."))
    typed = {"trials": DEFAULT_TRIALS, "seed": 0} | {name: cell for name, cell in typed.items() if not is_blank(cell)}
    request = Request(
        _items(typed["cells"]),
        read_count(typed["trials"], "trials"),
        read_count(typed["seed"], "seed"),
        read_scalar(typed["target"], "target") if "target" in typed else None,
        typed_variations(typed),
        sheet,
    )
    host.allow_early_finish()
    try:
        simulation = simulate(file, request)
    except KeyboardInterrupt:
        raise Cancelled from None
    # Whole addresses are kept, since the report's sheet is not the model's.
    outputs = [Area(file.book.sheets[box.sheet], *box[1:]) for box in simulation.ranges]
    varied = [parse_area(cell.address) for cell in simulation.varied]
    typed["cells"] = "; ".join(map(_written, outputs))
    typed |= zip([name for name in _VARIED_CELLS if name in typed], map(_written, varied), strict=True)
    report = simulation_report(simulation, outputs[0].sheet or "")
    show_report(host, with_simulation_settings(report, typed), _("Simulation"))
    for area in (*outputs, *varied):
        name_areas(host, _written(area), [area])


def _copy_of_workbook(host: Host) -> WorkbookFile:
    """Have the spreadsheet save a private copy of the workbook, and load it.

    The copy has the edits that are not saved yet, and says which formulas are arrays, spills and data tables.
    """
    with TemporaryDirectory(prefix="xlforecast-", dir=host.scratch_folder(), ignore_cleanup_errors=True) as folder:
        host.save_copy(path := Path(folder, "copy.xlsx"))
        return WorkbookFile.of(path.read_bytes(), path, our_functions(path))


def _items(cell: Cell) -> list[str]:
    return [item.strip() for item in _LIST_ITEM.findall(label(cell).removeprefix("=")) if item.strip()]


def _written(area: Area) -> str:
    return sheet_prefix(area.sheet or "") + area.address


def _present_address(host: Host, text: str) -> str:
    is_whole_address = re.fullmatch(AREA, text) and parse_area(text).sheet
    return _written(present_areas(host, text)[0]) if is_whole_address else text
