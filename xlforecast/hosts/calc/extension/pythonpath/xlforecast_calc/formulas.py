"""Entering formulas again, to bind their function names."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import uno
from com.sun.star.sheet.CellFlags import FORMULA

from xlforecast_calc import bridge

_MENTION = re.compile(rf"(?:{'|'.join(bridge.SETTINGS['functions'])})\(", re.IGNORECASE)
SERVICE = "ORG.XLFORECAST.FUNCTIONS."


def array_of(sheet: Any, cell: Any) -> Any:
    cursor = sheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def bare(formula: str) -> str:
    return formula[1:-1] if formula.startswith("{") else formula


def rebind(model: Any, language: str) -> None:
    """Enter again the formulas whose xlforecast functions Calc did not recognise on loading."""
    found = {}
    for sheet in model.Sheets:
        for block in sheet.queryContentCells(FORMULA):
            corner = block.RangeAddress
            for row, texts in enumerate(block.FormulaArray, corner.StartRow):
                for column, formula in enumerate(texts, corner.StartColumn):
                    if len(_MENTION.findall(formula)) > formula.count(SERVICE):
                        cell = sheet.getCellByPosition(column, row)
                        target = array_of(sheet, cell) if formula.startswith("{") else cell
                        found[target.AbsoluteName] = (target, formula)
    names = [name for name in model.NamedRanges if len(_MENTION.findall(name.Content)) > name.Content.count(SERVICE)]
    if not found and not names:
        return
    texts = [bare(formula) for _target, formula in found.values()] + [name.Content for name in names]
    try:
        path = uno.fileUrlToSystemPath(model.URL) if model.URL.startswith("file:") else None
        mended = bridge.shared.ask({"rebind": texts, "path": path}, language)
    except bridge.WorkerFailed:
        return
    was_modified, automatic = model.isModified(), model.isAutomaticCalculationEnabled()
    has_history = model.UndoManager.isUndoPossible() or model.UndoManager.isRedoPossible()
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
    if not has_history:
        # Undo would take the formulas back to #NAME?. Calc records these changes even while recording is locked.
        model.UndoManager.clear()
    model.setModified(was_modified)
