"""Giving a result the cells that it needs, as Excel does by itself.

A formula that the user enters becomes an array formula of its result's size, and is resized after later edits. If it
fails, or has no room, it stays a plain formula that can be edited, and a note on its cell says why. Arrays that
were sized by hand, or by a template, are left alone. A property of the document lists ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.beans.PropertyAttribute import REMOVABLE
from com.sun.star.sheet.CellFlags import ANNOTATION, DATETIME, FORMULA, STRING, VALUE
from com.sun.star.util import XChangesListener, XModifyListener

from xlforecast_calc import bridge
from xlforecast_calc.formulas import SERVICE, array_of, bare
from xlforecast_calc.undo import Step, unrecorded

_PROPERTY, _NOTE = "xlforecast results", "xlforecast: "
_watchers: dict[str, Watcher] = {}


def watcher_of(context: Any, model: Any) -> Watcher:
    if model.RuntimeUID not in _watchers:
        _watchers[model.RuntimeUID] = Watcher(context, model)
    return _watchers[model.RuntimeUID]


class Watcher(unohelper.Base, XChangesListener, XModifyListener, XCallback):
    def __init__(self, context: Any, model: Any) -> None:
        self._model, self._key, self._language = model, model.RuntimeUID, bridge.user_language(context)
        self._later = context.ServiceManager.createInstanceWithContext("com.sun.star.awt.AsyncCallback", context)
        # Calc moves these with their cells.
        self._corners = list(self._saved_corners())
        self._entered: list[Any] = []
        self._pasted: list[Any] = []
        self._is_busy = self._is_called_back = False
        self._calls_seen = bridge.recent.calls
        model.addChangesListener(self)
        model.addModifyListener(self)

    def disposing(self, event: Any) -> None:
        _watchers.pop(self._key, None)
        self._corners, self._entered, self._pasted = [], [], []

    def changesOccurred(self, event: Any) -> None:
        if self._is_busy:
            return
        for change in event.Changes:
            cells = change.ReplacedElement
            if change.Accessor == "cell-change" and hasattr(cells, "RangeAddress"):
                corner = cells.getCellByPosition(0, 0)
                if SERVICE in corner.Formula and corner.Formula.startswith("{"):
                    self._pasted.append(corner)
                elif SERVICE in corner.Formula and hasattr(cells, "CellAddress"):
                    self._entered.append(corner)
        self._look_later()

    def modified(self, event: Any) -> None:
        """Schedule a check of the results' sizes after any change to the document.

        Calc tells of some edits in no other way, among them Ctrl+Shift+Enter. It also calls this after a save.
        """
        if self._model.isModified():
            self._look_later()

    def _look_later(self) -> None:
        """Ask Calc to call `notify` once it has finished the present edit."""
        if (self._entered or self._pasted or self._corners) and not (self._is_busy or self._is_called_back):
            self._is_called_back = True
            self._later.addCallback(self, None)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Suspend the resizing of results during a command, whose trial values must not resize anything."""
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False
            self._look_later()

    def notify(self, _data: Any) -> None:
        self._is_called_back = False
        if self._is_busy:
            return
        entered, pasted, self._entered, self._pasted = self._entered, self._pasted, [], []
        with suppress(Exception):  # The document may have closed.
            if not self._model.isModified():
                # It has been saved meanwhile, and measuring would mark it as changed again.
                return None
            if self._model.UndoManager.isRedoPossible():
                # After an Undo the cells are as we once left them, and any change would cost the user the Redo.
                return self._save_corners()
            with self._working(joins_last_step=True):
                self._corners += filter(self._shows_its_whole_result, pasted)
                self._refit(entered)
        return None

    def _refit(self, entered: list[Any]) -> None:
        for corner in self._corners:
            corner.getValue()  # A formula off the screen is calculated only when it is read.
        is_stale = bridge.recent.calls != self._calls_seen
        for corner in _distinct([*entered, *self._corners]):
            if is_stale or SERVICE not in corner.Formula or _has_our_note(corner):
                self._fit(corner)
        self._calls_seen = bridge.recent.calls

    def _shows_its_whole_result(self, corner: Any) -> bool:
        """Tell whether an array formula is exactly as large as its result.

        A copy of an expanded result is. An array that was sized by hand may be cut short on purpose.
        """
        cells = _cells_of(corner)
        return self._measured(corner, bare(corner.Formula)) == (cells.Rows.Count, cells.Columns.Count, "")

    def expand_selected(self) -> str | None:
        """Expand the selected cell's result. Return the key of a message if that cannot be done."""
        selected = self._model.CurrentSelection
        cell = selected.getCellByPosition(0, 0) if hasattr(selected, "RangeAddress") else None
        if cell is None or SERVICE not in cell.Formula:
            return "no_formula"
        if cell.Spreadsheet.isProtected():
            return "no_room"
        with self._working(joins_last_step=False):
            self._fit(_cells_of(cell).getCellByPosition(0, 0))
        return None

    @contextmanager
    def _working(self, joins_last_step: bool) -> Iterator[None]:
        undo, was_busy = self._model.UndoManager, self._is_busy
        self._is_busy = True
        if joins_last_step and undo.isUndoPossible():
            undo.enterHiddenUndoContext()
        else:
            undo.enterUndoContext("xlforecast")
        try:
            yield
            self._save_corners()
        finally:
            undo.leaveUndoContext()
            self._is_busy = was_busy

    def _fit(self, corner: Any) -> None:
        self._corners = [other for other in self._corners if other.AbsoluteName != corner.AbsoluteName]
        if SERVICE not in corner.Formula:
            return _set_note(corner, "")
        old, formula = _cells_of(corner), bare(corner.Formula)
        if corner.Spreadsheet.isProtected() or _position(old) != _position(corner):
            return None
        rows, columns, note = self._measured(corner, formula)
        was_array = corner.Formula.startswith("{")
        if not note and not _has_room(old, rows, columns):
            note = bridge.text("needs_room", self._language).format(rows=rows, columns=columns)
        if note or rows * columns == 1:
            if was_array:
                old.clearContents(FORMULA)
                corner.setFormula(formula)
        elif (old.Rows.Count, old.Columns.Count) != (rows, columns):
            old.clearContents(FORMULA)
            # Calc changes no note inside an array.
            _set_note(corner, "")
            self._enter_array(_block(corner, rows, columns), formula)
        _set_note(corner, note)
        if note or rows * columns > 1 or was_array:
            self._corners.append(corner)
        return None

    def _enter_array(self, cells: Any, formula: str) -> None:
        """Enter an array formula, with a step of Redo that enters it again.

        Calc's own Redo reads the formula as if it had been typed, and then knows none of our functions in it.
        """
        cells.setArrayFormula(formula)
        sheet, place = cells.Spreadsheet, cells.RangeAddress
        corners = place.StartColumn, place.StartRow, place.EndColumn, place.EndRow

        def enter_again() -> None:
            redone = sheet.getCellRangeByPosition(*corners)
            redone.setArrayFormula(formula)
            self._corners.append(redone.getCellByPosition(0, 0))

        step = Step(self._model)
        step.add(lambda: None, enter_again)
        step.record()

    def _measured(self, corner: Any, formula: str) -> tuple[int, int, str]:
        """Return a formula's rows and columns, and the reason if its result is a refusal.

        They are calculated in an empty cell beyond the used area.
        """
        sheet, result = corner.Spreadsheet, formula[1:]
        used = sheet.createCursor()
        used.gotoEndOfUsedArea(False)
        scratch = sheet.getCellByPosition(
            min(used.RangeAddress.EndColumn + 1, sheet.Columns.Count - 1),
            min(used.RangeAddress.EndRow + 1, sheet.Rows.Count - 1),
        )
        if scratch.Formula:
            return 1, 1, ""
        corner.getValue()
        with unrecorded(self._model), bridge.recent.reused():
            try:
                reason = f'IF(ISERROR(INDEX({result};1;1));IF(ISTEXT(INDEX({result};2;1));INDEX({result};2;1);"");"")'
                scratch.setArrayFormula(f'=ROWS({result})&" "&COLUMNS({result})&" "&{reason}')
                rows, columns, note = ("1 1 " if scratch.getError() else scratch.String).split(" ", 2)
            finally:
                scratch.clearContents(FORMULA)
        return int(rows), int(columns), note if (rows, columns) == ("2", "1") else ""

    def _saved_corners(self) -> Iterator[Any]:
        saved = self._model.DocumentProperties.UserDefinedProperties
        for name in getattr(saved, _PROPERTY, "").split():
            with suppress(Exception):  # Another program may have moved the cells.
                sheet, row, column = map(int, name.split(","))
                corner = self._model.Sheets.getByIndex(sheet).getCellByPosition(column, row)
                if SERVICE in corner.Formula:
                    yield corner

    def _save_corners(self) -> None:
        saved = self._model.DocumentProperties.UserDefinedProperties
        places = (corner.CellAddress for corner in self._corners)
        names = " ".join(f"{place.Sheet},{place.Row},{place.Column}" for place in places)
        if names != getattr(saved, _PROPERTY, ""):
            if saved.PropertySetInfo.hasPropertyByName(_PROPERTY):
                saved.removeProperty(_PROPERTY)
            if names:
                saved.addProperty(_PROPERTY, REMOVABLE, names)


def _distinct(cells: list[Any]) -> list[Any]:
    return list({cell.AbsoluteName: cell for cell in cells}.values())


def _position(cells: Any) -> tuple[int, int]:
    return cells.RangeAddress.StartRow, cells.RangeAddress.StartColumn


def _cells_of(cell: Any) -> Any:
    return array_of(cell.Spreadsheet, cell) if cell.Formula.startswith("{") else cell


def _block(corner: Any, rows: int, columns: int) -> Any:
    top, left = _position(corner)
    return corner.Spreadsheet.getCellRangeByPosition(left, top, left + columns - 1, top + rows - 1)


def _has_room(old: Any, rows: int, columns: int) -> bool:
    sheet, (top, left) = old.Spreadsheet, _position(old)
    if top + rows > sheet.Rows.Count or left + columns > sheet.Columns.Count:
        return False
    filled = _block(old, rows, columns).queryContentCells(VALUE | DATETIME | STRING | FORMULA).RangeAddresses
    return all(
        part.EndRow <= old.RangeAddress.EndRow and part.EndColumn <= old.RangeAddress.EndColumn for part in filled
    )


def _has_our_note(cell: Any) -> bool:
    return cell.Annotation.String.startswith(_NOTE)


def _set_note(cell: Any, text: str) -> None:
    """Set our note on a cell, or remove it if the text is empty. A note of the user's own is left alone."""
    present, notes = cell.Annotation.String, cell.Spreadsheet.Annotations
    if (present and not _has_our_note(cell)) or present == (text and _NOTE + text):
        return
    if text:
        notes.insertNew(cell.CellAddress, _NOTE + text)
        cell.Annotation.IsVisible = True
    else:
        cell.clearContents(ANNOTATION)
