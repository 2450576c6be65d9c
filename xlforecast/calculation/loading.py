"""Reading an xlsx or xlsm into a `Book`."""

import html
import re
import zipfile
from collections.abc import Callable
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat

from xlforecast.calculation.book import Book, Iteration, Table
from xlforecast.calculation.cell_scanning import TRUE_WORDS, CellScanner, box_at, key_at, unescaped
from xlforecast.calculation.linked_data import read_linked_data
from xlforecast.calculation.number_formats import BUILT_IN_FORMATS, shows_date
from xlforecast.calculation.pivots import read_pivot
from xlforecast.calculation.regions import likely_conventions
from xlforecast.files.formats.archive import checked_archive, relations, sheet_parts
from xlforecast.files.formats.workbook import damage_refused

_MERGED = re.compile(r'mergeCell ref="([^"]+)"')
_ACTIVE_FILTER = re.compile(r"<(?:\w+:)?filterColumn\b[^>/]*>")


def load_book(content: bytes, rewrite: Callable[[str], str] | None = None) -> Book:
    with damage_refused():
        return _Loader(checked_archive(content), Book(rewrite=rewrite)).load()


class _Loader:
    def __init__(self, archive: zipfile.ZipFile, book: Book) -> None:
        self._archive, self._book = archive, book
        self._parts = relations(archive, "xl/workbook.xml")
        self._root = self._xml("xl/workbook.xml")
        self._strings: list[str] = []
        self._formats: list[str | None] = []
        self._cells = CellScanner(book, self._strings, self._formats, lambda: read_linked_data(self._xml))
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
        """Parse a part of the file, or return an empty element if it is not there."""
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
        book.conventions = likely_conventions(word, codes, settings.get("date1904") in TRUE_WORDS)
        book.asks_for_recalculation = settings.get("fullCalcOnLoad") in TRUE_WORDS
        book.is_calculated_by_hand = settings.get("calcMode") == "manual"
        book.rounds_as_displayed = settings.get("fullPrecision", "1") not in TRUE_WORDS
        if settings.get("iterate") in TRUE_WORDS:
            book.iteration = Iteration(
                int(settings.get("iterateCount", 100)), float(settings.get("iterateDelta", 1e-3))
            )

    def _read_strings(self) -> None:
        for item in self._part_ending("sharedstrings.xml"):
            runs = [run for run in item if not run.tag.endswith("}rPh")]
            texts = (part.text or "" for run in runs for part in run.iter() if part.tag.endswith("}t"))
            self._strings.append(unescaped("".join(texts)))

    def _read_formats(self, styles: ElementTree.Element) -> None:
        codes = BUILT_IN_FORMATS | {
            int(entry.attrib["numFmtId"]): entry.attrib["formatCode"]
            for entry in styles.findall("{*}numFmts/{*}numFmt")
        }
        for style in styles.findall("{*}cellXfs/{*}xf"):
            code = codes.get(int(style.get("numFmtId", 0)))
            self._formats.append(code if code and (self._book.rounds_as_displayed or shows_date(code)) else None)

    def _read_sheet(self, sheet: int, part: str) -> None:
        book, content = self._book, self._archive.read(part)
        # The scan below would pass over damage in silence.
        expat.ParserCreate().Parse(content, True)
        xml = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
        self._cells.read(sheet, xml)
        book.merged += [box_at(sheet, cells) for cells in _MERGED.findall(xml)]
        related = relations(self._archive, part).values()
        for pivot in (target for target in related if target.startswith("xl/pivotTables/")):
            self._read_pivot(sheet, pivot)
        for table in (self._xml(target) for target in related if target.startswith("xl/tables/")):
            columns = table.findall("{*}tableColumns/{*}tableColumn")
            book.tables[table.attrib["displayName"].lower()] = Table(
                box_at(sheet, table.attrib["ref"]),
                [unescaped(column.attrib["name"]).casefold() for column in columns],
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
            self._book.pivots[box_at(sheet, location.attrib["ref"])] = read_pivot(table, self._pivot_cache(source))

    def _read_link(self, number: int, link: ElementTree.Element) -> None:
        """Load the cells that Excel last read from another workbook, which it uses while that one is closed."""
        names = [entry.get("val", "") for entry in link.findall(".//{*}sheetName")]
        for data in link.findall(".//{*}sheetData"):
            if len(data) or data.get("refreshError") not in TRUE_WORDS:
                sheet = self._book.add_sheet(f"[{number}]{names[int(data.attrib['sheetId'])]}", is_own=False)
                for cell in data.findall("{*}row/{*}cell"):
                    kind, text = cell.get("t", "n"), html.escape(cell.findtext("{*}v") or "")
                    if (value := self._cells.value("str" if kind == "s" else kind, text)) is not None:
                        self._book.constants[key_at(sheet, cell.attrib["r"])] = value
        for entry in link.findall(".//{*}definedName"):
            if (cells := entry.get("refersTo", "")).startswith("='"):
                self._book.names[None, f"[{number}]{entry.attrib['name'].lower()}"] = f"'[{number}]{cells[2:]}"
