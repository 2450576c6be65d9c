"""Turning references such as Goods[price] into addresses, since the formula engine does not load a file's tables."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

from xlforecast.cells.areas import Area, parse_area, sheet_prefix
from xlforecast.cells.values import address
from xlforecast.files.formats.archive import checked_archive, relations, sheet_parts

# Within brackets, an apostrophe escapes the next character.
_ITEM = r"(?:'.|[^\[\]'])*"
_REFERENCE = re.compile(
    rf"""\"(?:[^"]|"")*"|'(?:[^']|'')*'!|(?<![\w.!])(?P<table>[^\W\d][\w.]*)(?![\w.(!])"""
    rf"(?:\[(?P<items>(?:\s*\[{_ITEM}\]\s*[,:]?)+|{_ITEM})\])?",
    re.DOTALL,
)
_FORMULA = re.compile(
    r'(?P<start>c r="[A-Z]+(?P<row>\d+)"[^>]*>\s*<(?:\w+:)?f(?: [^>]*)?(?<!/)>|<(?:\w+:)?definedName [^>]*(?<!/)>)'
    r"(?P<text>[^<]+)"
)


@dataclass(frozen=True)
class _Table:
    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int

    def address(self, specifier: str, formula_row: int | None) -> str | None:
        """None if the table has no such part. The engine then gives an error in that cell."""
        items = re.findall(rf"\[({_ITEM})\]", specifier, re.DOTALL) if specifier.lstrip()[:1] == "[" else [specifier]
        names = [re.sub("'(.)", r"\1", item).casefold() for item in items if item and item[0] != "#"]
        if not set(names) <= set(self.columns):
            return None
        columns = [self.area.left + self.columns.index(name) for name in names] or [self.area.left, self.area.right]
        parts = [item.casefold() for item in items if item.startswith("#")] or ["#data"]
        spans = [self._rows(part, formula_row) for part in parts]
        if not all(spans):
            return None
        # A shared formula is stored once for a whole column, so its own row must stay relative.
        pattern = r"$\1\2" if parts == ["#this row"] else r"$\1$\2"
        corners = (min(span[0] for span in spans), min(columns)), (max(span[-1] for span in spans), max(columns))
        cells = dict.fromkeys(re.sub(r"(\D+)(\d+)", pattern, address(*corner)) for corner in corners)
        return sheet_prefix(self.area.sheet or "") + ":".join(cells)

    def _rows(self, part: str, formula_row: int | None) -> range:
        whole = range(self.area.top, self.area.bottom + 1)
        data = range(whole.start + self.header_rows, whole.stop - self.total_rows)
        if part == "#this row" and formula_row is not None and formula_row in data:
            return range(formula_row, formula_row + 1)
        headers, totals = range(whole.start, data.start), range(data.stop, whole.stop)
        return {"#all": whole, "#data": data, "#headers": headers, "#totals": totals}.get(part, range(0))


def _tables(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Table]]:
    for sheet, part in sheet_parts(archive).items():
        for target in relations(archive, part).values():
            if target.startswith("xl/tables/"):
                table = ElementTree.fromstring(archive.read(target))
                area = parse_area(sheet_prefix(sheet) + table.attrib["ref"])
                columns = [
                    re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), column.attrib["name"]).casefold()
                    for column in table.findall("{*}tableColumns/{*}tableColumn")
                ]
                counts = int(table.get("headerRowCount", 1)), int(table.get("totalsRowCount", 0))
                yield table.attrib["displayName"].casefold(), _Table(area, columns, *counts)


def with_plain_references(content: bytes) -> bytes:
    """A copy of an xlsx whose formulas and names refer to its tables by address."""
    archive = checked_archive(content)
    tables = dict(_tables(archive))
    if not tables:
        return content

    def rewritten(formula: re.Match[str]) -> str:
        row = int(formula["row"]) - 1 if formula["row"] else None

        def plain(found: re.Match[str]) -> str:
            table = tables.get((found["table"] or "").casefold())
            return (table and table.address(found["items"] or "", row)) or found[0]

        return formula["start"] + html.escape(_REFERENCE.sub(plain, html.unescape(formula["text"])), quote=False)

    with_formulas = {"xl/workbook.xml", *sheet_parts(archive).values()}
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            part = archive.read(name)
            target.writestr(name, _FORMULA.sub(rewritten, part.decode()) if name in with_formulas else part)
    return copy.getvalue()
