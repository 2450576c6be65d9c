"""Changing the values of cells in an xlsx, and nothing else. Any library would rewrite the charts and formats too."""

import html
import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass

from xlforecast.cells.values import Cell, CellError, address, column_index, is_moment, serial_number
from xlforecast.files.formats.archive import checked_archive, sheet_parts

_DATA = re.compile(r"<(?P<prefix>\w+:|)sheetData\s*(?:/>|>(?P<rows>.*)</(?:\w+:)?sheetData>)", re.DOTALL)
_ROW, _CELL = (
    re.compile(rf"<(?:\w+:)?{tag}\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?{tag}>)", re.DOTALL) for tag in ("row", "c")
)
_FORMULA = re.compile(r"<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)")
_PLACE = re.compile(r'\br="(\w+)"')
# What XML cannot hold, and the start of text that would be taken for its escaped form.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Change:
    """A value of None leaves the cell with none, so that no old one passes for fresh. `formula` is a new one."""

    value: Cell
    keeps_formula: bool = True
    formula: str | None = None


Changes = Mapping[tuple[int, int], Change]


def patched(content: bytes, changes: Mapping[str, Changes]) -> bytes:
    archive = checked_archive(content)
    parts = sheet_parts(archive)
    new: dict[str, bytes | None] = {
        parts[sheet]: _sheet(archive.read(parts[sheet]).decode(), cells).encode()
        for sheet, cells in changes.items()
        if cells
    }
    drops_formulas = any(not change.keeps_formula for cells in changes.values() for change in cells.values())
    if drops_formulas and "xl/calcChain.xml" in archive.namelist():
        # Excel calls a file damaged if this list names a cell with no formula. It makes a new list by itself.
        new["xl/calcChain.xml"] = None
        for part in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
            new[part] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", archive.read(part))
    return with_parts(archive, new)


def with_parts(archive: zipfile.ZipFile, changed: Mapping[str, bytes | None]) -> bytes:
    """A copy in which every other part is byte for byte the same. None leaves a part out."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in archive.namelist():
            if (content := changed[name] if name in changed else archive.read(name)) is not None:
                copy.writestr(zipfile.ZipInfo(name, archive.getinfo(name).date_time), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _sheet(xml: str, changes: Changes) -> str:
    data = _DATA.search(xml)
    assert data
    prefix, by_row = data["prefix"], dict[int, dict[int, Change]]()
    for (row, column), change in changes.items():
        by_row.setdefault(row, {})[column] = change
    rows, number = {}, -1
    for found in _ROW.finditer(data["rows"] or ""):
        number = int(place[1]) - 1 if (place := _PLACE.search(found[1])) else number + 1
        rows[number] = (
            _row(prefix, number, found[1], found[2] or "", by_row.pop(number)) if number in by_row else found[0]
        )
    rows |= {number: _row(prefix, number, f' r="{number + 1}"', "", cells) for number, cells in by_row.items()}
    joined = "".join(rows[number] for number in sorted(rows))
    return f"{xml[: data.start()]}<{prefix}sheetData>{joined}</{prefix}sheetData>{xml[data.end() :]}"


def _row(prefix: str, number: int, attributes: str, content: str, changes: dict[int, Change]) -> str:
    cells, column = {}, -1
    for found in _CELL.finditer(content):
        column = column_index(place[1].rstrip("0123456789")) if (place := _PLACE.search(found[1])) else column + 1
        cells[column] = _cell(prefix, found[1], found[2] or "", changes.pop(column)) if column in changes else found[0]
    if changes:
        # It is only a hint of which columns the row has.
        attributes = re.sub(r' spans="[^"]*"', "", attributes)
    cells |= {
        column: _cell(prefix, f' r="{address(number, column)}"', "", change) for column, change in changes.items()
    }
    return f"<{prefix}row{attributes}>{''.join(cells[column] for column in sorted(cells))}</{prefix}row>"


def _cell(prefix: str, attributes: str, content: str, change: Change) -> str:
    formula = found[0] if change.keeps_formula and (found := _FORMULA.search(content)) else ""
    if change.formula is not None:
        formula = f"<{prefix}f>{html.escape(change.formula, quote=False)}</{prefix}f>"
    attributes = re.sub(r' (?:t|vm)="[^"]*"' if formula else r' (?:t|vm|cm)="[^"]*"', "", attributes)
    value = change.value
    if is_moment(value):
        value = serial_number(value)
    if value is None or (value == "" and not change.keeps_formula):
        return f"<{prefix}c{attributes}>{formula}</{prefix}c>"
    if isinstance(value, str):
        kind, text = "str", html.escape(_CONTROL.sub(lambda mark: f"_x{ord(mark[0]):04X}_", value), quote=False)
        if not formula:
            inline = f'<{prefix}is><{prefix}t xml:space="preserve">{text}</{prefix}t></{prefix}is>'
            return f'<{prefix}c{attributes} t="inlineStr">{inline}</{prefix}c>'
    elif isinstance(value, CellError | bool):
        kind, text = ("b", str(int(value))) if isinstance(value, bool) else ("e", value.text)
    else:
        kind, text = "", repr(float(value) + 0.0).removesuffix(".0")
    typed = f' t="{kind}"' if kind else ""
    return f"<{prefix}c{attributes}{typed}>{formula}<{prefix}v>{text}</{prefix}v></{prefix}c>"
