"""Reading an xlsx or xlsm into a `Book`.

The sheets are scanned here, because no workbook library gives both formulas and saved values in one pass, at a cost
that follows the filled cells.
"""

import html
import re
import zipfile
from collections.abc import Callable
from datetime import datetime
from functools import cache, cached_property
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from xlforecast import limits
from xlforecast.calculation.book import ROW_STEP, Book, Box, Formula, Iteration, Table, key_of, place_of
from xlforecast.calculation.number_formats import BUILT_IN_FORMATS, shows_date
from xlforecast.calculation.pivots import read_pivot
from xlforecast.calculation.regions import likely_conventions
from xlforecast.calculation.scalars import Value
from xlforecast.cells.areas import parse_area
from xlforecast.cells.values import CellError, column_index, serial_number
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive, relations, sheet_parts
from xlforecast.files.formats.workbook import damage_refused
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
_MERGED = re.compile(r'mergeCell ref="([^"]+)"')
_ACTIVE_FILTER = re.compile(r"<(?:\w+:)?filterColumn\b[^>/]*>")
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")


def load_book(content: bytes, rewrite: Callable[[str], str] | None = None) -> Book:
    with damage_refused():
        return _Loader(checked_archive(content), Book(rewrite=rewrite)).load()


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _xml_text(text: str) -> str:
    text = text.replace("\r\n", "\n") if "\r" in text else text
    return _unescaped(html.unescape(text))


def _box(sheet: int, cells: str) -> Box:
    area = parse_area(cells)
    return Box(sheet, area.top, area.left, area.bottom, area.right)


def _key(sheet: int, cell: str) -> int:
    return key_of(*_box(sheet, cell)[:3])


class _CellTag(NamedTuple):
    kind: str
    number_format: str | None
    is_dynamic: bool
    place: str | None
    # Its number in the list of linked data, from 1.
    linked_data: str | None


class _Loader:
    def __init__(self, archive: zipfile.ZipFile, book: Book) -> None:
        self._archive, self._book = archive, book
        self._parts = relations(archive, "xl/workbook.xml")
        self._root = self._xml("xl/workbook.xml")
        self._strings: list[str] = []
        self._formats: list[str | None] = []
        self._cell_tag, self._column = cache(self._read_cell_tag), cache(column_index)
        self._pivot_cache = cache(self._xml)

    def load(self) -> Book:
        styles = self._part_ending("styles.xml")
        self._read_settings(styles)
        self._read_strings()
        self._read_formats(styles)
        for name, part in sheet_parts(self._archive).items():
            self._read_sheet(self._book.add_sheet(name), part)
        for entry in self._root.findall("{*}definedNames/{*}definedName"):
            scope, text = entry.get("localSheetId"), (entry.text or "").strip().removeprefix("=")
            self._book.names[int(scope) if scope else None, entry.attrib["name"].lower()] = text
        for number, link in enumerate(self._root.findall("{*}externalReferences/{*}externalReference"), 1):
            self._read_link(number, self._xml(self._parts.get(next(iter(link.attrib.values())), "")))
        return self._book

    def _xml(self, part: str) -> ElementTree.Element:
        """A part of the file, or an empty element if it is not there."""
        is_there = part in self._archive.namelist()
        return ElementTree.fromstring(self._archive.read(part)) if is_there else ElementTree.Element("none")

    def _part_ending(self, ending: str) -> ElementTree.Element:
        return self._xml(next((part for part in self._parts.values() if part.lower().endswith(ending)), ""))

    def _read_settings(self, styles: ElementTree.Element) -> None:
        book = self._book
        settings = {
            key: value
            for tag in ("workbookPr", "calcPr")
            for element in self._root.findall("{*}" + tag)
            for key, value in element.attrib.items()
        }
        word = self._xml("docProps/app.xml").findtext("{*}HeadingPairs//{*}lpstr") or "Worksheets"
        codes = (entry.get("formatCode", "") for entry in styles.findall("{*}numFmts/{*}numFmt"))
        book.conventions = likely_conventions(word, codes, settings.get("date1904") in _TRUE)
        book.asks_for_recalculation = settings.get("fullCalcOnLoad") in _TRUE
        book.is_calculated_by_hand = settings.get("calcMode") == "manual"
        book.rounds_as_displayed = settings.get("fullPrecision", "1") not in _TRUE
        if settings.get("iterate") in _TRUE:
            book.iteration = Iteration(
                int(settings.get("iterateCount", 100)), float(settings.get("iterateDelta", 1e-3))
            )

    def _read_strings(self) -> None:
        for item in self._part_ending("sharedstrings.xml"):
            runs = [run for run in item if not run.tag.endswith("}rPh")]
            texts = (part.text or "" for run in runs for part in run.iter() if part.tag.endswith("}t"))
            self._strings.append(_unescaped("".join(texts)))

    def _read_formats(self, styles: ElementTree.Element) -> None:
        codes = BUILT_IN_FORMATS | {
            int(entry.attrib["numFmtId"]): entry.attrib["formatCode"]
            for entry in styles.findall("{*}numFmts/{*}numFmt")
        }
        for style in styles.findall("{*}cellXfs/{*}xf"):
            code = codes.get(int(style.get("numFmtId", 0)))
            self._formats.append(code if code and (self._book.rounds_as_displayed or shows_date(code)) else None)

    def _read_cell_tag(self, text: str) -> _CellTag:
        attributes = dict(_ATTRIBUTE.findall(text))
        style = int(attributes.get("s", 0))
        shown = self._formats[style] if style < len(self._formats) else None
        return _CellTag(attributes.get("t", "n"), shown, "cm" in attributes, attributes.get("r"), attributes.get("vm"))

    def _read_sheet(self, sheet: int, part: str) -> None:
        book, content = self._book, self._archive.read(part)
        # The scan below would pass over damage in silence.
        expat.ParserCreate().Parse(content, True)
        xml = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
        if data := _DATA.search(xml):
            self._read_cells(sheet, xml, data.start(), xml.rindex("sheetData"))
        book.merged += [_box(sheet, cells) for cells in _MERGED.findall(xml)]
        related = relations(self._archive, part).values()
        for pivot in (target for target in related if target.startswith("xl/pivotTables/")):
            self._read_pivot(sheet, pivot)
        for table in (self._xml(target) for target in related if target.startswith("xl/tables/")):
            columns = table.findall("{*}tableColumns/{*}tableColumn")
            book.tables[table.attrib["displayName"].lower()] = Table(
                _box(sheet, table.attrib["ref"]),
                [_unescaped(column.attrib["name"]).casefold() for column in columns],
                int(table.get("headerRowCount", 1)),
                int(table.get("totalsRowCount", 0)),
            )
            if table.find("{*}autoFilter/{*}filterColumn/*") is not None:
                book.filtered_sheets.add(sheet)
        if "filterColumn" in xml and _ACTIVE_FILTER.search(xml):
            book.filtered_sheets.add(sheet)

    def _read_pivot(self, sheet: int, part: str) -> None:
        table, source = self._xml(part), next(iter(relations(self._archive, part).values()), "")
        if (location := table.find("{*}location")) is not None:
            self._book.pivots[_box(sheet, location.attrib["ref"])] = read_pivot(table, self._pivot_cache(source))

    @cached_property
    def _linked_data(self) -> list[dict[str, Value]]:
        """The fields of each linked data type, such as a share, in the order in which cells refer to them."""
        metadata, structures = self._xml("xl/metadata.xml"), self._xml("xl/richData/rdrichvaluestructure.xml")
        records: list[dict[str, Value]] = []
        for record in self._xml("xl/richData/rdrichvalue.xml").findall("{*}rv"):
            pairs = zip(structures[int(record.attrib["s"])], record.findall("{*}v"), strict=False)
            records.append(
                {
                    key.attrib["n"].lower(): (field.text or "") if key.get("t") == "s" else float(field.text or 0)
                    for key, field in pairs
                    if key.get("t", "d") in ("s", "d", "i") or key.attrib["n"] == "%cvi"
                }
            )
        # A cell's record may only point at the one that holds its fields.
        records = [records[int(record["%cvi"])] if "%cvi" in record else record for record in records]
        places = [int(entry.attrib["i"]) for entry in metadata.findall(".//{*}rvb")]
        numbers = (int(entry.attrib["v"]) for entry in metadata.findall("{*}valueMetadata/{*}bk/{*}rc"))
        return [records[places[number]] if number < len(places) else {} for number in numbers]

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
                if about.get("hidden") in _TRUE:
                    book.hidden_rows.add((sheet, row))
                continue
            tag = self._cell_tag(attributes)
            if letters:
                key = first_key + (int(digits) - 1) * ROW_STEP + self._column(letters)
            else:
                key = _key(sheet, tag.place) if tag.place else key + 1
            if plain:
                constants[key] = float(plain) if tag.kind == "n" else self._value(tag.kind, plain)
            elif content:
                self._read_cell(key, tag, content, shared, spread)
            else:
                continue
            if tag.linked_data and int(tag.linked_data) <= len(self._linked_data):
                book.linked_data[key] = self._linked_data[int(tag.linked_data) - 1]
            if tag.number_format:
                book.formats[key] = tag.number_format
        for formula in spread:
            self._spread(formula)

    def _read_cell(self, key: int, tag: _CellTag, content: str, shared: dict[str, Formula], spread: list) -> None:
        if tag.kind == "inlineStr":
            value = _xml_text("".join(_INLINE.findall(content)))
        else:
            saved = _SAVED.search(content)
            value = self._value(tag.kind, saved[1] or "") if saved else None
        written = _FORMULA.search(content)
        about = dict(_ATTRIBUTE.findall(written[1])) if written and written[1] else {}
        if written and (written[2] or about.get("t") in ("shared", "dataTable")):
            formula = self._book.formulas[key] = _formula(key, _xml_text(written[2] or ""), about, tag, shared)
            spread += [formula] if formula.box else []
        if value is not None:
            (self._book.saved if key in self._book.formulas else self._book.constants)[key] = value

    def _value(self, kind: str, text: str) -> Value:
        if kind in ("str", "inlineStr"):
            return _xml_text(text)
        if not text.strip():
            return None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return CellError(text)
        if kind == "d":
            offset = self._book.conventions.days_after_1900
            is_time = "-" not in text
            return serial_number(datetime.fromisoformat("1899-12-30T" * is_time + text)) - offset * (not is_time)
        return float(text)

    def _spread(self, formula: Formula) -> None:
        """A file holds the formula of an array or a data table in its first cell only, and values in the others."""
        assert formula.box
        if formula.box.size > limits.RANGE_CELLS:
            name, limit = self._book.cell_name(formula.home), float(limits.RANGE_CELLS)
            raise Refusal(_("{name}: the range has more than {limit} cells. Select less.", name=name, limit=limit))
        for key in formula.box.cell_keys():
            self._book.formulas[key] = formula
            if key in self._book.constants:
                self._book.saved[key] = self._book.constants.pop(key)

    def _read_link(self, number: int, link: ElementTree.Element) -> None:
        """Excel keeps the cells that it last read from another workbook, and uses them while that one is closed."""
        names = [entry.get("val", "") for entry in link.findall(".//{*}sheetName")]
        for data in link.findall(".//{*}sheetData"):
            if len(data) or data.get("refreshError") not in _TRUE:
                sheet = self._book.add_sheet(f"[{number}]{names[int(data.attrib['sheetId'])]}", is_own=False)
                for cell in data.findall("{*}row/{*}cell"):
                    kind, text = cell.get("t", "n"), html.escape(cell.findtext("{*}v") or "")
                    if (value := self._value("str" if kind == "s" else kind, text)) is not None:
                        self._book.constants[_key(sheet, cell.attrib["r"])] = value
        for entry in link.findall(".//{*}definedName"):
            if (cells := entry.get("refersTo", "")).startswith("='"):
                self._book.names[None, f"[{number}]{entry.attrib['name'].lower()}"] = f"'[{number}]{cells[2:]}"


def _formula(key: int, text: str, about: dict[str, str], tag: _CellTag, shared: dict[str, Formula]) -> Formula:
    kind, (sheet, row, column) = about.get("t"), place_of(key)
    box = _box(sheet, about["ref"]) if "ref" in about and kind != "shared" else Box(sheet, row, column, row, column)
    if kind == "shared":
        if text:
            shared[about["si"]] = Formula(text, key)
        return shared.get(about["si"]) or Formula(text, key)
    if kind == "array":
        return Formula(text.removeprefix("="), key, "spill" if tag.is_dynamic else "array", box)
    if kind == "dataTable":
        first, second = (
            _key(sheet, about[cell]) if about.get(cell) and about.get(deleted) not in _TRUE else None
            for cell, deleted in (("r1", "del1"), ("r2", "del2"))
        )
        if about.get("dt2D") in _TRUE:
            return Formula("", key, "table", box, *((None, None) if None in (first, second) else (first, second)))
        return Formula("", key, "table", box, *((first, None) if about.get("dtr") in _TRUE else (None, first)))
    return Formula(text.removeprefix("="), key)
