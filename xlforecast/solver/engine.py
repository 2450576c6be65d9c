"""A calculator over a workbook file. The file is only read, and its macros never run."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import Cell, Rows, column_index, is_blank, is_moment, serial_number
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive, sheet_parts
from xlforecast.files.formats.converting import as_xlsx
from xlforecast.files.formats.formula_engine import Arrays, Functions, engine_value, load_engine, new_engine
from xlforecast.files.formats.formula_text import with_plain_formulas
from xlforecast.files.formats.table_references import with_plain_references
from xlforecast.files.formats.workbook import OLE_MARK, ZIP_MARK, damage_refused, saved_sheets
from xlforecast.files.sheet import Sheet
from xlforecast.files.source import read_file
from xlforecast.i18n import _
from xlforecast.solver.calculator import Expression, Spot
from xlforecast.solver.probe import blocks, covering

# Blank variable cells may lie past the used ones.
_CLEAR = 200
_LINKED_CELL = re.compile(rb'c r="(\w+)"[^>]*><(?:\w+:)?f[^>]*>(?:[^<]*[^\w<])?\[\d+\]')


def _plain(cell: Cell) -> Cell:
    return serial_number(cell) if is_moment(cell) else cell if isinstance(cell, float | int | str | None) else str(cell)


@dataclass(frozen=True)
class Extension:
    """Functions that the engine lacks, and a rewriting of each formula so that it calls them by their plain names."""

    functions: Functions = field(default_factory=dict)
    rewrite: Callable[[str], str] | None = None


def _as_xlsx(path: Path) -> bytes:
    content = read_file(path)
    with damage_refused():
        parts = checked_archive(content).namelist() if content.startswith(ZIP_MARK) else []
    if "xl/workbook.xml" in parts:
        return content
    if content.startswith(OLE_MARK) or "content.xml" in parts or "xl/workbook.bin" in parts:
        return as_xlsx(content, path, ".ods" if "content.xml" in parts else ".xlsb" if parts else ".xls")
    raise Refusal(_("{path} is not an xlsx or xlsm workbook. Save it as one.", path=path))


class FileCalculator:
    """`original` is the file as xlsx or xlsm."""

    def __init__(self, source: Path | bytes, extension: Extension | None = None) -> None:
        self.original, self.extension = (
            source if isinstance(source, bytes) else _as_xlsx(source),
            extension or Extension(),
        )
        with damage_refused():
            self._content = with_plain_formulas(with_plain_references(self.original), self.extension.rewrite)
            self._archive = checked_archive(self._content)
            self._book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            self._parts = sheet_parts(self._archive)
        self._merged: dict[str, list[Area]] = {}
        self._known: dict[str, bool] = {}
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._scratch: dict[Expression, Area] = {}
        self._ranges: dict[Area, tuple[Any, Any]] = {}
        self._used: dict[str, Area] = {}
        self._is_calculated = False
        vars(self).pop("_loaded", None)

    def copy(self) -> "FileCalculator":
        """With the file's own values, in an engine of its own."""
        other = copy(self)
        other._start_afresh()
        return other

    @property
    def suffix(self) -> str:
        return ".xlsm" if b"sheet.macroEnabled" in self._archive.read("[Content_Types].xml") else ".xlsx"

    @property
    def engine(self) -> Any:
        return self._loaded[0]

    @cached_property
    def _loaded(self) -> tuple[Any, Arrays]:
        import formualizer

        with damage_refused():
            engine, arrays = load_engine(self._content, self.extension.functions)
            # A link to another workbook stands for its saved value, as in Excel when that one is closed.
            for sheet in self._parts:
                xml = self._xml(sheet)
                for cell in _LINKED_CELL.findall(xml) if re.search(rb"\[\d+\]", xml) else ():
                    area = parse_area(cell.decode())
                    [[saved]] = self._saved[sheet].cells(area)
                    unknown = formualizer.LiteralValue.error("Ref", None)
                    engine.set_value(sheet, area.top + 1, area.left + 1, unknown if is_blank(saved) else saved)
            return engine, arrays

    def is_helper(self, spot: Spot) -> bool:
        return spot in self._loaded[1].helpers

    def owner(self, spot: Spot) -> Spot:
        """The cell in which the user sees this one's formula."""
        area = self._loaded[1].helpers.get(spot)
        return Spot(spot.sheet, area.top, area.left) if area else spot

    def resized_spills(self) -> list[Area]:
        return self._loaded[1].resized_spills()

    def calls_extension(self, spot: Spot, formula: str) -> bool:
        if item := re.match(r"=XF_ITEM\((\w+),", formula):
            formula = self.formulas(replace(parse_area(item[1]), sheet=spot.sheet))[0][0]
        return any(name in self.extension.functions for name in re.findall(r"([\w.]+)\(", formula.upper()))

    def with_saved_values(self, cells: Iterable[Spot]) -> None:
        """Their formulas give way to their saved values, if those can be trusted."""
        for area in covering(cells):
            if (rows := self.saved_values(area)) is not None:
                plain = [[_plain(cell) for cell in row] for row in rows]
                self.engine.set_values_batch(area.sheet, area.top + 1, area.left + 1, plain)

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
        if sheet not in self._used:
            area, helpers = self._stated_area(sheet), self._loaded[1].helpers
            self._used[sheet] = replace(
                area, right=max([area.right, *(column for home, _row, column in helpers if home == sheet)])
            )
        return self._used[sheet]

    def _stated_area(self, sheet: str) -> Area:
        cells = self._saved[sheet]
        # A formula with no saved value is not among those cells, and a stated dimension may span empty formats.
        places = re.findall(rb' r="([A-Z]+)(\d+)"[^>]*>\s*<(?:\w+:)?f', self._xml(sheet)) or [(b"A", b"1")]
        stated = Area(
            sheet,
            0,
            0,
            max(int(row) for _column, row in places) - 1,
            max(column_index(c.decode()) for c in {c for c, _row in places}),
        )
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
        if not self._is_calculated:
            # Until then, the engine takes a millisecond to find each formula.
            self.calculate([], [])
        sheet, cells = self._range(area)
        return [["=" + text.removeprefix("=") if text else None for text in row] for row in sheet.get_formulas(cells)]

    def _place(self, expression: Expression) -> Area:
        """A cell for it, below and to the right of everything, where no whole row or column includes it."""
        if expression not in self._scratch:
            used = self.used_area(expression.sheet)
            spot = Spot(expression.sheet, used.bottom + _CLEAR + len(self._scratch), used.right + _CLEAR)
            self.engine.set_formula(spot.sheet, spot.row + 1, spot.column + 1, "=" + expression.text)
            self._scratch[expression] = spot.area
        return self._scratch[expression]

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        engine, self._is_calculated = self.engine, True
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
        if name not in self._known:
            self._known[name] = name in (*self.extension.functions, "XF_KEEP", "XF_ITEM") or self._tries_well(name)
        return self._known[name]

    def _tries_well(self, name: str) -> bool:
        trial = new_engine()
        trial.add_sheet("trial")
        try:
            trial.set_formula("trial", 1, 1, f"={name}()")
            return engine_value(trial.evaluate_cell("trial", 1, 1)) != "#NAME?"
        except Exception as fault:
            return "#NAME" not in str(fault)
