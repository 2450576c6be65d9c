"""Reading the cells of one sheet's XML.

It is scanned here, because no workbook library gives both formulas and saved values in one pass, at a cost that follows
the filled cells.
"""

import html
import re
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import NamedTuple

from xlforecast import limits
from xlforecast.calculation.book import ROW_STEP, Book, Box, Formula, key_of, place_of
from xlforecast.calculation.linked_data import Fields
from xlforecast.calculation.scalars import Value
from xlforecast.cells.areas import parse_area
from xlforecast.cells.values import CellError, column_index, serial_number
from xlforecast.errors import Refusal
from xlforecast.i18n import _

_ROW_OR_CELL = re.compile(
    r'<(?:\w+:)?(?:c(?=[\s/>])(?: r="([A-Z]+)(\d+)")?([^>/]*)(?:/>|>(?:<v>([^<]*)</v></c>|(.*?)</(?:\w+:)?c>))'
    r"|(row\b[^>]*)>)",
    re.DOTALL,
)
_DATA = re.compile(r"<(?:\w+:)?sheetData\b")
_FORMULA = re.compile(r"<(?:\w+:)?f\b([^>/]*)(?:/>|>([^<]*)<)")
_SAVED = re.compile(r"<(?:\w+:)?v\b[^>/]*(?:/>|>([^<]*)<)")
_INLINE = re.compile(r"<(?:\w+:)?rPh\b.*?rPh>|<(?:\w+:)?t\b[^>/]*>([^<]*)<", re.DOTALL)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
TRUE_WORDS = ("1", "true")


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _xml_text(text: str) -> str:
    text = text.replace("\r\n", "\n") if "\r" in text else text
    return unescaped(html.unescape(text))


def box_at(sheet: int, cells: str) -> Box:
    area = parse_area(cells)
    return Box(sheet, area.top, area.left, area.bottom, area.right)


def key_at(sheet: int, cell: str) -> int:
    return key_of(*box_at(sheet, cell)[:3])


class _CellTag(NamedTuple):
    kind: str
    number_format: str | None
    is_dynamic: bool
    place: str | None
    # Its number in the list of linked data, from 1.
    linked_data: str | None


class CellScanner:
    """Reads the cells of sheets into a `Book`.

    `formats` holds the number format of each style, where it matters. `linked_data` is asked only if needed.
    """

    def __init__(
        self, book: Book, strings: list[str], formats: list[str | None], linked_data: Callable[[], list[Fields]]
    ) -> None:
        self._book, self._strings, self._formats, self._linked_data = book, strings, formats, cache(linked_data)
        self._cell_tag, self._column = cache(self._read_cell_tag), cache(column_index)

    def read(self, sheet: int, xml: str) -> None:
        if data := _DATA.search(xml):
            self._read_cells(sheet, xml, data.start(), xml.rindex("sheetData"))

    def _read_cell_tag(self, text: str) -> _CellTag:
        attributes = dict(_ATTRIBUTE.findall(text))
        style = int(attributes.get("s", 0))
        shown = self._formats[style] if style < len(self._formats) else None
        return _CellTag(attributes.get("t", "n"), shown, "cm" in attributes, attributes.get("r"), attributes.get("vm"))

    def _read_cells(self, sheet: int, xml: str, start: int, end: int) -> None:
        book, constants, first_key = self._book, self._book.constants, key_of(sheet, 0, 0)
        shared: dict[str, Formula] = {}
        spread: list[Formula] = []
        row, key = -1, first_key
        for found in _ROW_OR_CELL.finditer(xml, start, end):
            letters, digits, attributes, plain, content, row_tag = found.groups()
            if row_tag:
                about = dict(_ATTRIBUTE.findall(row_tag))
                row = int(about.get("r", row + 2)) - 1
                key = first_key + row * ROW_STEP - 1
                if about.get("hidden") in TRUE_WORDS:
                    book.hidden_rows.add((sheet, row))
                continue
            tag = self._cell_tag(attributes)
            if letters:
                key = first_key + (int(digits) - 1) * ROW_STEP + self._column(letters)
            else:
                key = key_at(sheet, tag.place) if tag.place else key + 1
            if plain:
                constants[key] = float(plain) if tag.kind == "n" else self.value(tag.kind, plain)
            elif content:
                self._read_cell(key, tag, content, shared, spread)
            else:
                continue
            if tag.linked_data and int(tag.linked_data) <= len(self._linked_data()):
                book.linked_data[key] = self._linked_data()[int(tag.linked_data) - 1]
            if tag.number_format:
                book.formats[key] = tag.number_format
        for formula in spread:
            self._spread(formula)

    def _read_cell(self, key: int, tag: _CellTag, content: str, shared: dict[str, Formula], spread: list) -> None:
        if tag.kind == "inlineStr":
            value: Value = _xml_text("".join(_INLINE.findall(content)))
        else:
            saved = _SAVED.search(content)
            value = self.value(tag.kind, saved[1] or "") if saved else None
        written = _FORMULA.search(content)
        about = dict(_ATTRIBUTE.findall(written[1])) if written and written[1] else {}
        if written and (written[2] or about.get("t") in ("shared", "dataTable")):
            formula = self._book.formulas[key] = _formula(key, _xml_text(written[2] or ""), about, tag, shared)
            spread += [formula] if formula.box else []
        if value is not None:
            (self._book.saved if key in self._book.formulas else self._book.constants)[key] = value

    def value(self, kind: str, text: str) -> Value:
        if kind in ("str", "inlineStr"):
            return _xml_text(text)
        if not text.strip():
            return None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text in TRUE_WORDS
        if kind == "e":
            return CellError(text)
        if kind == "d":
            offset = self._book.conventions.days_after_1900
            is_time = "-" not in text
            return serial_number(datetime.fromisoformat("1899-12-30T" * is_time + text)) - offset * (not is_time)
        return float(text)

    def _spread(self, formula: Formula) -> None:
        """Give an array formula or a data table to every cell of its range.

        A file holds the formula in the first cell only, and values in the others.
        """
        assert formula.box
        if formula.box.size > limits.RANGE_CELLS:
            name, limit = self._book.cell_name(formula.home), float(limits.RANGE_CELLS)
            raise Refusal(_("{name}: the range has more than {limit} cells. Select less.", name=name, limit=limit))
        for key in formula.box.cell_keys():
            self._book.formulas[key] = formula
            if key in self._book.constants:
                self._book.saved[key] = self._book.constants.pop(key)


def _formula(key: int, text: str, about: dict[str, str], tag: _CellTag, shared: dict[str, Formula]) -> Formula:
    kind, (sheet, row, column) = about.get("t"), place_of(key)
    box = box_at(sheet, about["ref"]) if "ref" in about and kind != "shared" else Box(sheet, row, column, row, column)
    if kind == "shared":
        if text:
            shared[about["si"]] = Formula(text, key)
        return shared.get(about["si"]) or Formula(text, key)
    if kind == "array":
        return Formula(text.removeprefix("="), key, "spill" if tag.is_dynamic else "array", box)
    if kind == "dataTable":
        first, second = (
            key_at(sheet, about[cell]) if about.get(cell) and about.get(deleted) not in TRUE_WORDS else None
            for cell, deleted in (("r1", "del1"), ("r2", "del2"))
        )
        if about.get("dt2D") in TRUE_WORDS:
            return Formula("", key, "table", box, *((None, None) if None in (first, second) else (first, second)))
        return Formula("", key, "table", box, *((first, None) if about.get("dtr") in TRUE_WORDS else (None, first)))
    return Formula(text.removeprefix("="), key)
