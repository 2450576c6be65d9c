"""A running Excel as a command sees it. Names and texts travel as arguments of macros, never inside code."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import Rows
from xlforecast.errors import Refusal
from xlforecast.hosts.excel.places import FILE_NAME, mac_sandbox
from xlforecast.hosts.excel.values import from_excel
from xlforecast.hosts.host import Selection
from xlforecast.i18n import _, percent


class LiveExcel:
    def __init__(self, app: Any) -> None:
        self._app = app

    def _macro(self, name: str, *arguments: object) -> Any:
        return self._app.macro(f"'{FILE_NAME}'!{name}")(*arguments)

    def selection(self) -> Selection:
        addresses = (self._macro("XfSelection") or "").split()
        if not addresses:
            raise Refusal(_("There is no table here. Select the data, or click a cell inside them."))
        sheet = self._app.books.active.sheets.active.name
        region, used, *areas = (replace(parse_area(address), sheet=sheet) for address in addresses)
        return Selection(areas, region, used)

    def read(self, area: Area) -> Rows:
        cells = self._app.books.active.sheets[area.sheet].range(area.address)
        return from_excel(cells.options(ndim=2, err_to_str=True).value)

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
