"""A calculator over an xlsx or xlsm file. The file is only read, and its macros never run."""

import html
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import Cell, Rows, is_blank
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive, sheet_parts
from xlforecast.files.formats.formula_engine import engine_value, load_engine, with_matrix_functions
from xlforecast.files.formats.table_references import with_plain_references
from xlforecast.files.formats.workbook import ZIP_MARK, damage_refused, saved_sheets
from xlforecast.files.sheet import Sheet
from xlforecast.files.source import read_file
from xlforecast.i18n import _
from xlforecast.solver.calculator import Expression, Spot
from xlforecast.solver.probe import blocks

_LINKED_CELL = re.compile(rb'c r="(\w+)"[^>]*><(?:\w+:)?f[^>]*>(?:[^<]*[^\w<])?\[\d+\]')


class FileCalculator:
    def __init__(self, path: Path) -> None:
        self._content = read_file(path)
        with damage_refused():
            if (
                not self._content.startswith(ZIP_MARK)
                or "xl/workbook.xml" not in checked_archive(self._content).namelist()
            ):
                raise Refusal(_("{path} is not an xlsx or xlsm workbook. Save it as one.", path=path))
            self._content = with_plain_references(self._content)
            self._archive = checked_archive(self._content)
            self._book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            self._parts = sheet_parts(self._archive)
        self._merged: dict[str, list[Area]] = {}
        self._scratch: dict[Expression, Area] = {}
        self._ranges: dict[Area, tuple[Any, Any]] = {}

    @cached_property
    def engine(self) -> Any:
        import formualizer

        with damage_refused():
            engine = load_engine(self._content)
            # A link to another workbook stands for its saved value, as in Excel when that one is closed.
            for sheet in self._parts:
                xml = self._xml(sheet)
                for cell in _LINKED_CELL.findall(xml) if re.search(rb"\[\d+\]", xml) else ():
                    area = parse_area(cell.decode())
                    [[saved]] = self._saved[sheet].cells(area)
                    unknown = formualizer.LiteralValue.error("Ref", None)
                    engine.set_value(sheet, area.top + 1, area.left + 1, unknown if is_blank(saved) else saved)
            return engine

    @cached_property
    def _saved(self) -> dict[str, Sheet]:
        return {sheet.name: sheet for sheet in saved_sheets(self._content)}

    def saved_values(self, area: Area) -> Rows | None:
        """As the spreadsheet last calculated them, unless the file says that they may be stale."""
        settings = self._book.find("{*}calcPr")
        if settings is not None and (
            settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcMode") == "manual"
        ):
            return None
        return self._saved[area.sheet or ""].cells(area)

    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def defined_names(self, sheet: str) -> dict[str, str]:
        scopes = (None, str(self.sheet_names().index(sheet)))
        names = self._book.findall("{*}definedNames/{*}definedName")
        return {
            name.attrib["name"].lower(): (name.text or "").strip().removeprefix("=")
            for scope in scopes
            for name in names
            if name.get("localSheetId") == scope
        }

    def _xml(self, sheet: str) -> bytes:
        return self._archive.read(self._parts[sheet])

    def used_area(self, sheet: str) -> Area:
        cells = self._saved[sheet]
        found = re.search(rb'dimension ref="([^"]+)"', self._xml(sheet)[:4000])
        stated = parse_area(found[1].decode() if found else "A1")
        bottom, right = cells.top + len(cells.rows) - 1, cells.left + len(cells.rows[0] if cells.rows else ()) - 1
        return Area(sheet, 0, 0, max(bottom, stated.bottom), max(right, stated.right))

    def merged_areas(self, area: Area) -> list[Area]:
        sheet = area.sheet or ""
        if sheet not in self._merged:
            found = re.findall(rb'mergeCell ref="([^"]+)"', self._xml(sheet))
            self._merged[sheet] = [parse_area(html.unescape(cells.decode())) for cells in found]
        return self._merged[sheet]

    def _range(self, area: Area) -> tuple[Any, Any]:
        if area not in self._ranges:
            from formualizer import RangeAddress

            corners = (area.top + 1, area.left + 1, area.bottom + 1, area.right + 1)
            self._ranges[area] = self.engine.sheet(area.sheet), RangeAddress(area.sheet or "", *corners)
        return self._ranges[area]

    def values(self, area: Area) -> Rows:
        sheet, cells = self._range(area)
        return [[engine_value(cell) for cell in row] for row in sheet.get_values(cells)]

    def formulas(self, area: Area) -> Rows:
        sheet, cells = self._range(area)
        return [["=" + text.removeprefix("=") if text else None for text in row] for row in sheet.get_formulas(cells)]

    def _place(self, expression: Expression) -> Area:
        """A cell for it, below and to the right of everything, where no whole row or column includes it."""
        if expression not in self._scratch:
            used = self.used_area(expression.sheet)
            spot = Spot(expression.sheet, used.bottom + 2 + len(self._scratch), used.right + 2)
            self.engine.set_formula(spot.sheet, spot.row + 1, spot.column + 1, "=" + expression.text)
            self._scratch[expression] = spot.area
        return self._scratch[expression]

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        engine = self.engine
        try:
            ranges = [self._range(self._place(part) if isinstance(part, Expression) else part) for part in wanted]
            for area, rows in blocks(changes):
                engine.set_values_batch(area.sheet, area.top + 1, area.left + 1, rows)
            # Its evaluate_cell is faster, but gives stale values.
            engine.evaluate_all()
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as fault:  # A panic in a Rust library is no Exception.
            raise Refusal(
                _(
                    "The workbook cannot be calculated here ({fault}). Use the Solve button in a spreadsheet.",
                    fault=str(fault)[:200],
                )
            ) from None
        return [
            cell if type(cell) is float else engine_value(cell)
            for sheet, cells in ranges
            for row in sheet.get_values(cells)
            for cell in row
        ]

    def knows_function(self, name: str) -> bool:
        import formualizer

        trial = with_matrix_functions(formualizer.Workbook())
        trial.add_sheet("trial")
        try:
            trial.set_formula("trial", 1, 1, f"={name}()")
            return engine_value(trial.evaluate_cell("trial", 1, 1)) != "#NAME?"
        except Exception as fault:
            return "#NAME" not in str(fault)
