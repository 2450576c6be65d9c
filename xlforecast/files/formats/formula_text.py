"""Rewriting the formulas of an xlsx into forms that the formula engine can calculate."""

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterator

from xlforecast.cells.areas import AREA, parse_area, sheet_prefix
from xlforecast.files.formats.archive import checked_archive, sheet_parts

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_PUNCTUATION = re.compile(rf"{_QUOTED}|[(){{}},]")
_FORMULA = re.compile(r"(<(?:\w+:)?(?:f|definedName)(?: [^>]*)?(?<!/)>)([^<]+)")
_ARRAY = re.compile(r'<(?:\w+:)?f (?=[^>]*t="array")[^>]*ref="([\w:]+)"')
_NEWER_REFERENCES = re.compile(r"_xlfn\.(?:SINGLE|ANCHORARRAY)", re.IGNORECASE)


def array_ranges(xml: str) -> list[str]:
    return _ARRAY.findall(xml) if 't="array"' in xml else []


def with_calls(formula: str, name: str, rewrite: Callable[[str, list[str]], str | None]) -> str:
    """With each call of a function that the pattern `name` matches rewritten from its name and its arguments."""
    calls = re.finditer(rf"{_QUOTED}|(?<![\w.])({name})\(", formula, re.IGNORECASE)
    for call in reversed([call for call in calls if call[1]]):
        *arguments, end = _argument_bounds(formula, call.end())
        texts = [formula[start : stop - 1] for start, stop in zip(arguments, [*arguments[1:], end], strict=True)]
        if (new := rewrite(call[1], texts)) is not None:
            formula = formula[: call.start()] + new + formula[end:]
    return formula


def _argument_bounds(formula: str, start: int) -> Iterator[int]:
    """Where each argument starts, and then where the call has ended."""
    yield start
    depth = 0
    for mark in _PUNCTUATION.finditer(formula, start):
        depth += (mark[0] in ("(", "{")) - (mark[0] in (")", "}"))
        if depth < 0 or (not depth and mark[0] == ","):
            yield mark.end()
        if depth < 0:
            return
    yield len(formula) + 1


def _intersection(_name: str, arguments: list[str]) -> str:
    """@ takes the cell of a range that is in the formula's own row or column, and the first of any other result."""
    cells = arguments[0].strip()
    if re.fullmatch(AREA, cells) and parse_area(cells).size == 1:
        return cells
    if not re.fullmatch(rf"{AREA}|[\w.!]+", cells):
        return f"XF_FIRST({cells})"
    row, column = (
        f"IF({size}({cells})>1,{own}()-MIN({own}({cells}))+1,1)"
        for size, own in (("ROWS", "ROW"), ("COLUMNS", "COLUMN"))
    )
    return f"IF(MIN({row},{column})<1,#VALUE!,INDEX({cells},{row},{column}))"


def with_plain_formulas(content: bytes, also: Callable[[str], str] | None = None) -> bytes:
    """Without @ and A1#. A spill keeps the size that it was saved with. `also` rewrites every formula."""
    archive = checked_archive(content)
    sheets = {part: sheet for sheet, part in sheet_parts(archive).items()}
    texts = {part: archive.read(part).decode() for part in (*sheets, "xl/workbook.xml")}
    spills = {
        (sheets.get(part), cells.partition(":")[0]): cells for part, xml in texts.items() for cells in array_ranges(xml)
    }

    def rewritten(part: str) -> str:
        def spill(_name: str, arguments: list[str]) -> str | None:
            if not re.fullmatch(AREA, arguments[0].strip()):
                return None
            anchor = parse_area(arguments[0])
            sheet = anchor.sheet or sheets.get(part, "")
            return sheet_prefix(sheet) + re.sub(
                r"([A-Z]+)(\d+)", r"$\1$\2", spills.get((sheet, anchor.address), anchor.address)
            )

        def formula(found: re.Match[str]) -> str:
            text = plain = html.unescape(found[2])
            if _NEWER_REFERENCES.search(text):
                text = with_calls(with_calls(text, r"_xlfn\.ANCHORARRAY", spill), r"_xlfn\.SINGLE", _intersection)
            text = also(text) if also else text
            return found[0] if text == plain else found[1] + html.escape(text, quote=False)

        return _FORMULA.sub(formula, texts[part])

    changed = {part: new.encode() for part, xml in texts.items() if (new := rewritten(part)) != xml}
    return with_parts(archive, dict(changed)) if changed else content


def with_parts(archive: zipfile.ZipFile, changed: dict[str, bytes | None]) -> bytes:
    """A copy in which every other part is byte for byte the same. None leaves a part out."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in archive.namelist():
            if (content := changed[name] if name in changed else archive.read(name)) is not None:
                copy.writestr(zipfile.ZipInfo(name, archive.getinfo(name).date_time), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
