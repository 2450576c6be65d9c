"""A running Excel as a command sees it. Names and texts travel as arguments of macros, never inside code."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import Cell, Rows
from xlforecast.errors import Refusal
from xlforecast.hosts.excel.places import FILE_NAME, mac_sandbox
from xlforecast.hosts.excel.values import from_excel
from xlforecast.hosts.host import Selection
from xlforecast.i18n import _, percent
from xlforecast.solver.calculator import Expression, Spot
from xlforecast.solver.probe import blocks


class LiveExcel:
    def __init__(self, app: Any) -> None:
        self._app = app

    def _macro(self, name: str, *arguments: object) -> Any:
        return self._app.macro(f"'{FILE_NAME}'!{name}")(*arguments)

    def _range(self, area: Area) -> Any:
        return self._app.books.active.sheets[area.sheet].range(area.address)

    def selection(self) -> Selection:
        addresses = (self._macro("XfSelection") or "").split()
        if not addresses:
            raise Refusal(_("There is no table here. Select the data, or click a cell inside them."))
        sheet = self.active_sheet()
        region, used, *areas = (replace(parse_area(address), sheet=sheet) for address in addresses)
        return Selection(areas, region, used)

    def read(self, area: Area) -> Rows:
        return from_excel(self._range(area).options(ndim=2, err_to_str=True).value)

    def sheet_names(self) -> list[str]:
        return self._macro("XfSheetNames").split("/")[:-1]

    def counts_dates_from_1904(self) -> bool:
        return bool(self._macro("XfDate1904"))

    def scratch_folder(self) -> str | None:
        return str(mac_sandbox()) if sys.platform == "darwin" else None

    def copy_sheet_from(self, workbook: Path) -> None:
        if fault := self._macro("XfCopySheet", str(workbook)):
            raise Refusal(
                _(
                    "Excel cannot add a sheet ({fault}). Unprotect the workbook, or save it as xlsx and open it again.",
                    fault=fault,
                )
            )

    def open_workbook(self, workbook: Path) -> None:
        self._macro("XfOpenWorkbook", str(workbook))

    def open_function_wizard(self) -> None:
        self._macro("XfOpenWizardSoon")

    def ask(self, question: str, choices: Sequence[str]) -> str | None:
        if not choices:
            return self._macro("XfAsk", question, "") or None
        numbered = {str(number): choice for number, choice in enumerate(choices, 1)}
        prompt = "\n".join([question, *(f"{number}  {choice}" for number, choice in numbered.items())])
        while answer := (self._macro("XfAsk", prompt[:1000], "1") or "").strip():
            if answer in numbered or answer in choices:
                return numbered.get(answer, answer)
        return None

    def tell(self, message: str) -> None:
        self._app.alert(message, title="xlforecast")

    def show_progress(self, task: str, done: int, total: int) -> None:
        self._app.status_bar = f"xlforecast: {task}… {percent(done / max(1, total), 0)}"

    def clear_progress(self) -> None:
        self._app.status_bar = False

    def active_sheet(self) -> str:
        return self._app.books.active.sheets.active.name

    def defined_names(self, sheet: str) -> dict[str, str]:
        lines = (line.partition("\t") for line in (self._macro("XfNames", sheet) or "").split("\n") if line)
        return {name.lower(): formula.removeprefix("=") for name, _tab, formula in lines}

    def used_area(self, sheet: str) -> Area:
        return replace(parse_area(self._app.books.active.sheets[sheet].used_range.address), sheet=sheet)

    def merged_areas(self, area: Area) -> list[Area]:
        return list(map(parse_area, set((self._macro("XfMerged", area.sheet, area.address) or "").split())))

    def values(self, area: Area) -> Rows:
        if sys.platform == "darwin":
            return self.read(area)
        # Value would round a cell formatted as currency to four decimals.
        return from_excel(_as_rows(self._range(area).api.Value2))

    def formulas(self, area: Area) -> Rows:
        return [
            [text if str(text).startswith("=") else None for text in row] for row in _as_rows(self._range(area).formula)
        ]

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        for area, rows in blocks(changes):
            self._range(area).value = rows
        self._app.calculate()
        tables = (
            self.values(part) if isinstance(part, Area) else [[self._macro("XfCalculateText", part.sheet, part.text)]]
            for part in wanted
        )
        return [cell for table in tables for row in table for cell in row]

    def remember(self, areas: Sequence[Area]) -> None:
        for area in areas:
            self._macro("XfRemember", area.sheet, area.address)

    def release(self, restore: bool) -> None:
        self._macro("XfRelease", restore)


def _as_rows(cells: Any) -> Rows:
    return [list(row) for row in cells] if isinstance(cells, list | tuple) else [[cells]]
