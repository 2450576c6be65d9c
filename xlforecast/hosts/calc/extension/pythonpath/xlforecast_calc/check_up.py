"""The Check-up command's side in Calc. It writes its sheet of results itself, so that it needs no other Python.

The steps are in xlforecast.hosts.check_up. If that cannot be reached, the sheet says why.
"""

from __future__ import annotations

import platform
import time
from typing import Any

from com.sun.star.awt.FontWeight import BOLD
from com.sun.star.sheet.CellFlags import VALUE
from com.sun.star.table.CellVertJustify2 import TOP

from xlforecast_calc import bridge, spilling
from xlforecast_calc.document import Document
from xlforecast_calc.undo import Step

_SUMMARY_ROW, _HEADER_ROW = 1, 3
# In hundredths of a millimetre. Together they fit a portrait page.
_COLUMN_WIDTHS = (4500, 2300, 10000)
_ROW_HEIGHTS = {0: 800, _SUMMARY_ROW: 1400}
_COLOURS = {"passed": 0x00703C, "failed": 0xC00000}


class CheckUp(Document):
    def __init__(self, context: Any, frame: Any, language: str) -> None:
        super().__init__(context, frame)
        self._language, self._results = language, self._load("private:factory/scalc")
        self._sheet, self._row, self._faults = self._results.Sheets.getByIndex(0), _HEADER_ROW, 0
        self._work_on(self._results)

    def _text(self, key: str) -> str:
        return bridge.text(key, self._language)

    def run(self, worker: bridge.Worker) -> None:
        self._lay_out()
        self.record(self._text("date"), "noted", time.strftime("%Y-%m-%d %H:%M"))
        self.record(self._text("spreadsheet"), "noted", self._versions())
        self.record(self._text("add_in"), "noted", f"{bridge.SETTINGS['fingerprint']}, {bridge.SETTINGS['worker'][0]}")
        try:
            worker.ask(
                {"command": "checkup", "answers": {"built": bridge.SETTINGS["fingerprint"]}}, self._language, self
            )
        except bridge.WorkerFailed as failure:
            self.record(self._text("python"), "failed", "\n".join(failure.log) or str(failure))
            self.record(self._text("remedy"), "noted", bridge.SETTINGS["repair"][self._language])
            self.record(self._text("other_steps"), "skipped", "")
        finally:
            self.close_opened_workbook()
            self._sum_up()

    def _versions(self) -> str:
        provider = self._create("com.sun.star.configuration.ConfigurationProvider")
        setup = provider.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationAccess", bridge.properties(nodepath="/org.openoffice.Setup")
        )
        office = f"{setup.Product.ooName} {setup.Product.ooSetupVersionAboutBox} ({setup.L10N.ooLocale})"
        return f"{office}, Python {platform.python_version()}, {platform.platform()}"

    # The sheet of results.

    def _lay_out(self) -> None:
        self._sheet.Name = self._text("title")
        for index, width in enumerate(_COLUMN_WIDTHS):
            column = self._sheet.Columns.getByIndex(index)
            column.Width, column.IsTextWrapped, column.VertJustify = width, True, TOP
        for row in (0, _SUMMARY_ROW):
            self._sheet.getCellRangeByPosition(0, row, 2, row).merge(True)
        for row, height in _ROW_HEIGHTS.items():
            self._sheet.Rows.getByIndex(row).Height = height
        title = self._sheet.getCellByPosition(0, 0)
        title.String, title.CharHeight, title.CharWeight = "xlforecast: " + self._text("title"), 14, BOLD
        self._write_row(*map(self._text, ("step", "result", "details"))).CharWeight = BOLD

    def _write_row(self, *texts: str) -> Any:
        cells = self._sheet.getCellRangeByPosition(0, self._row, 2, self._row)
        for column, text in enumerate(texts):
            cells.getCellByPosition(column, 0).String = text
        self._row += 1
        return cells

    def record(self, step: str, outcome: str, details: str) -> None:
        cells = self._write_row(step, "" if outcome == "noted" else self._text(outcome), details)
        if outcome in _COLOURS:
            verdict = cells.getCellByPosition(1, 0)
            verdict.CharColor, verdict.CharWeight = _COLOURS[outcome], BOLD
        self._faults += outcome == "failed"

    def _sum_up(self) -> None:
        summary = self._sheet.getCellByPosition(0, _SUMMARY_ROW)
        summary.String = self._text("faults_found" if self._faults else "no_faults")
        summary.CharColor, summary.CharWeight = _COLOURS["failed" if self._faults else "passed"], BOLD
        self.frame.Controller.setActiveSheet(self._sheet)
        self._results.UndoManager.clear()
        self.frame.ContainerWindow.toFront()

    # What the steps do in a user's place.

    def _work_on(self, model: Any) -> None:
        self.clear_progress()
        self.model, self.frame = model, model.CurrentController.Frame
        self.step, self._parser = Step(model), None

    def open_workbook(self, url: str) -> None:
        """Open a copy of a workbook, and make it the one that the following steps work on."""
        self._work_on(self._load(url, AsTemplate=True))

    def close_opened_workbook(self) -> None:
        opened = self.model
        self._work_on(self._results)
        if opened != self._results:
            opened.close(True)

    def add_sheet(self, name: str) -> None:
        self.model.Sheets.insertNewByName(name, self.model.Sheets.Count)
        self.frame.Controller.setActiveSheet(self.model.Sheets.getByName(name))

    def select(self, area: list[Any]) -> None:
        self.frame.Controller.select(self._range(area))

    def enter_formula(self, area: list[Any], formula: str) -> None:
        """Type a formula into the area's first cell, and let it expand to the others as a user's would."""
        corner = self._range(area).getCellByPosition(0, 0)
        corner.Formula = formula.replace(",", ";")
        self.frame.Controller.select(corner)
        spilling.watcher_of(self.context, self.model).expand_selected()

    def clear(self, area: list[Any]) -> None:
        self._range(area).clearContents(VALUE)

    def count_charts(self) -> int:
        return self.frame.Controller.ActiveSheet.Charts.Count
