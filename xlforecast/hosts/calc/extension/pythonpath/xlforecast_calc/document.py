"""The open document, as the worker's commands use it. An area is [sheet, top, left, bottom, right]."""

from __future__ import annotations

from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import uno
from com.sun.star.util.NumberFormat import DATE, TIME

from xlforecast_calc import dialogs
from xlforecast_calc.bridge import properties, text, user_language
from xlforecast_calc.calculation import Calculation
from xlforecast_calc.stopping import StopWindow
from xlforecast_calc.undo import lock_again, unrecorded

_PAGE_SETTINGS = ("IsLandscape", "Width", "Height", "LeftMargin", "RightMargin", "TopMargin", "BottomMargin")
# A command that ends sooner than this never shows its Stop button.
_SECONDS_BEFORE_STOP_BUTTON = 1.5


class Document(Calculation):
    def __init__(self, context: Any, frame: Any) -> None:
        self.context, self.frame = context, frame
        super().__init__(frame.Controller.Model)
        self._indicator: Any = None
        self._stoppable_from: float | None = None
        self._stop_window: StopWindow | None = None

    def _create(self, service: str) -> Any:
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def active_sheet(self) -> str:
        return self.frame.Controller.ActiveSheet.Name

    def selection(self) -> list[list[Any]]:
        """Return the selected areas, then the table around the first, then the used part of the sheet."""
        selected, sheet = self.model.CurrentSelection, self.frame.Controller.ActiveSheet
        areas = []
        if hasattr(selected, "RangeAddresses"):
            areas = [self._area(address) for address in selected.RangeAddresses]
        elif hasattr(selected, "RangeAddress"):
            areas = [self._area(selected.RangeAddress)]
        used = sheet.createCursor()
        used.gotoEndOfUsedArea(False)
        region = sheet.createCursorByRange(self._range(areas[0]) if areas else used)
        region.collapseToCurrentRegion()
        return [*areas, self._area(region.RangeAddress), self._area(used.RangeAddress)]

    def read(self, area: list[Any]) -> list[list[Any]]:
        """Return an area's values, marking those that Calc shows as dates or times."""
        rows = self.values(area)
        null = self.model.NullDate
        epoch = datetime(null.Year, null.Month, null.Day)
        for alike in self._range(area).UniqueCellFormatRanges:
            kind = self.model.NumberFormats.getByKey(alike.NumberFormat).Type
            for block in alike.RangeAddresses if kind & (DATE | TIME) else ():
                for row in rows[block.StartRow - area[1] : block.EndRow - area[1] + 1]:
                    for column in range(block.StartColumn - area[2], block.EndColumn - area[2] + 1):
                        if isinstance(days := row[column], float) and abs(days) < 600_000:
                            moment = epoch + timedelta(seconds=round(days * 86400))
                            row[column] = {"moment": moment.isoformat(), "time_only": not kind & DATE and days < 1}
        return rows

    def first_year(self) -> int:
        return self.model.NullDate.Year

    def _load(self, url: str, **options: Any) -> Any:
        return self._create("com.sun.star.frame.Desktop").loadComponentFromURL(url, "_blank", 0, properties(**options))

    def save_copy(self, url: str) -> None:
        self.model.storeToURL(url, properties(FilterName="Calc MS Excel 2007 XML"))

    def copy_sheet_from(self, url: str) -> None:
        self.clear_progress()
        if self.model.isProtected() or self.model.isReadonly():
            raise PermissionError("no sheet can be added")
        neighbour, sheets = self.frame.Controller.ActiveSheet, self.model.Sheets
        position, content = neighbour.RangeAddress.Sheet + 1, Path(uno.fileUrlToSystemPath(url)).read_bytes()

        def undo() -> None:
            # By its name, since a sheet inserted from a file shifts the positions and leaves no step of Undo.
            self.frame.Controller.setActiveSheet(sheets.getByIndex(max(0, sheets.ElementNames.index(name) - 1)))
            lock_again(self.model)
            sheets.removeByName(name)

        def redo() -> None:
            with TemporaryDirectory() as folder:
                Path(folder, "report.xlsx").write_bytes(content)
                self._import_sheet(Path(folder, "report.xlsx").as_uri(), position)

        with unrecorded(self.model):
            self._import_sheet(url, position)
        name = self.active_sheet()
        self.step.add(undo, redo)

    def name_area(self, name: str, area: list[Any]) -> None:
        """Give the active sheet, which this command has added, a name of its own for some cells."""
        owner, reference = self.active_sheet(), self._range(area).AbsoluteName

        def define() -> None:
            sheet = self.model.Sheets.getByName(owner)
            sheet.NamedRanges.addNewByName(name, reference, sheet.getCellByPosition(0, 0).CellAddress, 0)

        with unrecorded(self.model):
            define()
        # Undo removes the name with its sheet.
        self.step.add(lambda: None, define)

    def _import_sheet(self, url: str, position: int) -> None:
        source = self._load(url, Hidden=True, ReadOnly=True)
        try:
            original = source.Sheets.getByIndex(0)
            copy = self.model.Sheets.getByIndex(self.model.Sheets.importSheet(source, original.Name, position))
            lock_again(self.model)
            copy.PrintAreas = tuple(_on_sheet(area, position) for area in original.PrintAreas)
            copy.PageStyle = self._page_style_like(_page_styles(source).getByName(original.PageStyle))
            self.frame.Controller.setActiveSheet(copy)
            for shape, placed in zip(copy.DrawPage, original.DrawPage):
                _place_like(shape, copy, placed)
        finally:
            source.close(True)
        self.model.setModified(True)

    def _page_style_like(self, original: Any) -> str:
        """Return the name of a page style like the original, and create it if it is missing.

        Calc copies a sheet's page breaks, but not the page style that they were placed for.
        """
        name, styles = "xlforecast " + ("landscape" if original.IsLandscape else "portrait"), _page_styles(self.model)
        if not styles.hasByName(name):
            styles.insertByName(name, self.model.createInstance("com.sun.star.style.PageStyle"))
            style = styles.getByName(name)
            style.ScaleToPagesX, style.HeaderIsOn = 1, False
            for setting in _PAGE_SETTINGS:
                setattr(style, setting, getattr(original, setting))
        return name

    def open_workbook(self, url: str) -> None:
        self._load(url, AsTemplate=True)

    def _dispatch(self, command: str) -> None:
        self._create("com.sun.star.frame.DispatchHelper").executeDispatch(self.frame, command, "", 0, ())

    def finish_typing(self) -> None:
        """Enter what is being typed into a cell. Calc does so before its own commands, but not before ours."""
        self._dispatch(".uno:AcceptFormula")

    def open_function_wizard(self) -> None:
        self._dispatch(".uno:FunctionDialog")

    def ask(self, question: str, choices: list[str]) -> str | None:
        self.clear_progress()
        return dialogs.ask(self.context, self.frame, question, choices)

    def tell(self, message: str) -> None:
        self.clear_progress()
        dialogs.tell(self.frame, message)

    def allow_early_finish(self) -> None:
        self._stoppable_from = self._stoppable_from or monotonic() + _SECONDS_BEFORE_STOP_BUTTON

    def show_progress(self, task: str, percent: int) -> bool:
        """Show a task's progress, and tell whether the user has asked to stop."""
        if self._indicator is None:
            self._indicator = self.frame.createStatusIndicator()
            self._indicator.start(task, 100)
        self._indicator.setText(task)
        self._indicator.setValue(percent)
        if self._stop_window is None and self._stoppable_from and monotonic() > self._stoppable_from:
            self._stop_window = StopWindow(self.context, self.frame, text("stop", user_language(self.context)))
        return self._stop_window is not None and self._stop_window.was_pressed(f"{task}… {percent}%")

    def clear_progress(self) -> None:
        if self._stop_window is not None:
            self._stop_window.close()
            self._stop_window = self._stoppable_from = None
        if self._indicator is not None:
            self._indicator.end()
            self._indicator = None

    def finish(self) -> None:
        """End a command, even if the worker died: restore trial values, record the Undo step and clear the progress."""
        self.release(restore=True)
        self.step.record()
        self.clear_progress()


def _page_styles(model: Any) -> Any:
    return model.StyleFamilies.getByName("PageStyles")


def _place_like(shape: Any, sheet: Any, original: Any) -> None:
    """Put a copied chart back on its cell: Calc anchored it before the rows got their heights.

    Never anchor it to the sheet on the way. Calc keeps two records of an anchor, and only the first comes back when
    the shape is anchored to a cell again. At the next change of a row or a sheet it makes up the second, at row -1.
    Saving as .ods then looks for that row without end.
    """
    at = original.Anchor.CellAddress
    cell = sheet.getCellByPosition(at.Column, at.Row)
    shape.Anchor = cell
    shape.Size, shape.Position = original.Size, cell.Position


def _on_sheet(address: Any, sheet: int) -> Any:
    address.Sheet = sheet
    return address
