"""Re-entering formulas: to bind their function names, or to give a result the cells that it needs."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import uno
from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, STRING, VALUE

from xlforecast_calc import bridge

_MENTION = re.compile(rf"(?:{'|'.join(bridge.SETTINGS['functions'])})\(", re.IGNORECASE)
_SERVICE = "ORG.XLFORECAST.FUNCTIONS."


def _array_of(sheet: Any, cell: Any) -> Any:
    cursor = sheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def _bare(formula: str) -> str:
    return formula[1:-1] if formula.startswith("{") else formula


def rebind(model: Any, language: str) -> None:
    """Enter again the formulas whose xlforecast functions Calc did not recognise on loading."""
    found = {}
    for sheet in model.Sheets:
        for block in sheet.queryContentCells(FORMULA):
            corner = block.RangeAddress
            for row, texts in enumerate(block.FormulaArray, corner.StartRow):
                for column, formula in enumerate(texts, corner.StartColumn):
                    if len(_MENTION.findall(formula)) > formula.count(_SERVICE):
                        cell = sheet.getCellByPosition(column, row)
                        target = _array_of(sheet, cell) if formula.startswith("{") else cell
                        found[target.AbsoluteName] = (target, formula)
    names = [name for name in model.NamedRanges if len(_MENTION.findall(name.Content)) > name.Content.count(_SERVICE)]
    if not found and not names:
        return
    texts = [_bare(formula) for _target, formula in found.values()] + [name.Content for name in names]
    try:
        path = uno.fileUrlToSystemPath(model.URL) if model.URL.startswith("file:") else None
        mended = bridge.shared.ask({"rebind": texts, "path": path}, language)
    except bridge.WorkerFailed:
        return
    was_modified, automatic = model.isModified(), model.isAutomaticCalculationEnabled()
    model.enableAutomaticCalculation(False)
    try:
        for (target, old), new in zip(found.values(), mended):
            if new:
                with suppress(Exception):  # A protected cell stays as it is.
                    target.setArrayFormula(new) if old.startswith("{") else target.setFormula(new)
        for name, new in zip(names, mended[len(found) :]):
            if new:
                name.Content = new
    finally:
        model.enableAutomaticCalculation(automatic)
    if automatic:
        model.calculateAll()
    model.setModified(was_modified)


def expand_result(model: Any) -> str | None:
    """Make the selected formula an array formula of its result's size. Returns the key of a message if it cannot."""
    selected = model.CurrentSelection
    cell = selected.getCellByPosition(0, 0) if hasattr(selected, "RangeAddress") else None
    if cell is None or _SERVICE not in cell.Formula:
        return "no_formula"
    sheet, formula = cell.Spreadsheet, _bare(cell.Formula)
    was_array = cell.Formula.startswith("{")
    old = _array_of(sheet, cell) if was_array else cell
    corner = old.getCellByPosition(0, 0)
    top, left = corner.CellAddress.Row, corner.CellAddress.Column
    if sheet.isProtected():
        return "no_room"

    def clear(cells: Any) -> None:
        cells.clearContents(FORMULA)

    clear(old)
    target = old
    try:
        size = []
        for measure in ("ROWS", "COLUMNS"):
            corner.setArrayFormula(f"={measure}({formula[1:]})")
            size.append(max(1, int(corner.Value)))
            clear(corner)
        if top + size[0] > sheet.Rows.Count or left + size[1] > sheet.Columns.Count:
            return "no_room"
        wanted = sheet.getCellRangeByPosition(left, top, left + size[1] - 1, top + size[0] - 1)
        if wanted.queryContentCells(VALUE | DATETIME | STRING | FORMULA).Count:
            return "no_room"
        target, was_array = wanted, True
        return None
    finally:
        target.setArrayFormula(formula) if was_array else target.setFormula(formula)
