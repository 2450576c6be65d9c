"""The document's cells and names, and trial calculations. An area is [sheet, top, left, bottom, right]."""

from __future__ import annotations

from typing import Any

from com.sun.star.sheet import AddressConvention, FormulaLanguage
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.sheet.FormulaResult import ERROR

from xlforecast_calc.cells import error_text
from xlforecast_calc.undo import Step, put_unrecorded, unrecorded


class Calculation:
    def __init__(self, model: Any) -> None:
        self.model = model
        self._remembered: list[tuple[Any, Any]] | None = None
        self._parser: Any = None
        self.step = Step(model)

    def _range(self, area: list[Any]) -> Any:
        sheet, top, left, bottom, right = area
        return self.model.Sheets.getByName(sheet).getCellRangeByPosition(left, top, right, bottom)

    def _area(self, address: Any) -> list[Any]:
        name = self.model.Sheets.getByIndex(address.Sheet).Name
        return [name, address.StartRow, address.StartColumn, address.EndRow, address.EndColumn]

    def _excel_syntax(self) -> Any:
        if self._parser is None:
            mapper = self.model.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
            self._parser = self.model.createInstance("com.sun.star.sheet.FormulaParser")
            self._parser.CompileEnglish = True
            self._parser.FormulaConvention = AddressConvention.XL_A1
            self._parser.OpCodeMap = mapper.getAvailableMappings(FormulaLanguage.XL_ENGLISH, 0x7FFFFFFF)
        return self._parser

    def sheet_names(self) -> list[str]:
        return list(self.model.Sheets.ElementNames)

    def defined_names(self, sheet: str) -> dict[str, str]:
        scopes = (self.model.NamedRanges, self.model.Sheets.getByName(sheet).NamedRanges)
        parser = self._excel_syntax()
        return {
            name.Name.lower(): parser.printFormula(name.Tokens, name.ReferencePosition)
            for scope in scopes
            for name in scope
        }

    def used_area(self, sheet: str) -> list[Any]:
        cursor = self.model.Sheets.getByName(sheet).createCursor()
        cursor.gotoEndOfUsedArea(False)
        return [sheet, 0, 0, cursor.RangeAddress.EndRow, cursor.RangeAddress.EndColumn]

    def merged_areas(self, area: list[Any]) -> list[list[Any]]:
        sheet, found = self.model.Sheets.getByName(area[0]), []
        whole = sheet.createCursorByRange(self._range(area))
        whole.collapseToMergedArea()
        # Merging is part of a cell's format, so a merged cell's corner starts a block of like cells.
        for block in whole.CellFormatRanges:
            if block.getIsMerged():
                _name, top, left, bottom, right = self._area(block.RangeAddress)
                for row, column in ((y, x) for y in range(top, bottom + 1) for x in range(left, right + 1)):
                    cursor = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
                    cursor.collapseToMergedArea()
                    found.append(self._area(cursor.RangeAddress))
        return found

    def values(self, area: list[Any]) -> list[list[Any]]:
        cells = self._range(area)
        rows = [list(row) for row in cells.DataArray]
        if any(None in row for row in rows):
            for cell in cells.queryFormulaCells(ERROR).Cells:
                rows[cell.CellAddress.Row - area[1]][cell.CellAddress.Column - area[2]] = error_text(cell.getError())
        return rows

    def formulas(self, area: list[Any]) -> list[list[str | None]]:
        rows: list[list[str | None]] = [[None] * (area[4] - area[2] + 1) for _row in range(area[1], area[3] + 1)]
        for cell in self._range(area).queryContentCells(FORMULA).Cells:
            at = cell.CellAddress
            rows[at.Row - area[1]][at.Column - area[2]] = "=" + self._excel_syntax().printFormula(cell.Tokens, at)
        return rows

    def calculate(self, changes: list[Any], wanted: list[list[Any]]) -> list[Any]:
        """Set cells, recalculate, and return the wanted values. A wanted item is an area, or a sheet and a formula."""
        for (sheet, row, column), value in changes:
            put_unrecorded(self.model.Sheets.getByName(sheet).getCellByPosition(column, row), value)
        self.model.calculate()
        tables = (self._evaluate(*part) if len(part) == 2 else self.values(part) for part in wanted)
        return [cell for table in tables for row in table for cell in row]

    def _evaluate(self, sheet: str, formula: str) -> list[list[Any]]:
        """Calculate a formula in an empty cell beyond the used area, and clear that cell again."""
        *_corner, bottom, right = self.used_area(sheet)
        area = [sheet, bottom + 1, right + 1, bottom + 1, right + 1]
        cells = self._range(area)
        tokens = self._excel_syntax().parseFormula(formula, cells.getCellByPosition(0, 0).CellAddress)
        try:
            with unrecorded(self.model):
                cells.setArrayTokens(tokens)
            self.model.calculate()
            return self.values(area)
        finally:
            with unrecorded(self.model):
                cells.clearContents(FORMULA)

    def remember(self, areas: list[list[Any]]) -> None:
        ranges = [self._range(area) for area in areas]
        if self.model.isReadonly() or any(r.Spreadsheet.isProtected() and r.CellProtection.IsLocked for r in ranges):
            raise PermissionError("the variable cells are locked")
        self._remembered = [(cells, cells.DataArray) for cells in ranges]

    def release(self, restore: bool) -> None:
        if self._remembered is not None:
            before, self._remembered = self._remembered, None
            if restore:
                _put(before)
            else:
                after = [(cells, cells.DataArray) for cells, _values in before]
                self.step.add(lambda: _put(before), lambda: _put(after))
            self.model.calculate()


def _put(contents: list[tuple[Any, Any]]) -> None:
    for cells, rows in contents:
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                put_unrecorded(cells.getCellByPosition(column, row), value)
