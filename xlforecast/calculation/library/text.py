"""Text functions."""

import math
import re
from collections.abc import Sequence
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.conventions import depends_on_region, has_decimal_comma, is_russian
from xlforecast.calculation.library.matching import wildcard_pattern
from xlforecast.calculation.library.totals import grids_in
from xlforecast.calculation.number_formats import formatted, formatted_text
from xlforecast.calculation.operators import LONGEST_TEXT
from xlforecast.calculation.outcomes import VALUE, require
from xlforecast.calculation.scalars import Value, decimal_rounded, to_number, to_text
from xlforecast.calculation.signatures import function
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import NA

_LAST_ASCII = 127
_NO_BREAK_SPACE = 160
_MOST_DECIMALS = 127

function("LEN", "t")(lambda text: len(text.encode("utf-16-le", "surrogatepass")) // 2)
function("LOWER", "t")(lambda text: text.lower())
function("UPPER", "t")(lambda text: "ß".join(part.upper() for part in text.split("ß")))
function("PROPER", "t")(lambda text: re.sub(r"[^\W\d_]+", lambda word: word[0].capitalize(), text))
function("TRIM", "t")(lambda text: " ".join(filter(None, text.split(" "))))
function("CLEAN", "t")(lambda text: re.sub("[\x00-\x1f]", "", text))
function("EXACT", "tt")(lambda first, second: first == second)
function("CONCATENATE", "t*t")(lambda *texts: _within_limit("".join(texts)))
function("UNICODE", "t")(lambda text: ord(text[0]) if text else VALUE)
function("UNICHAR", "i")(lambda code: chr(code) if 1 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF else VALUE)
function("LEFT", "ti")(lambda text, count=1: text[:count] if count >= 0 else VALUE)
function("RIGHT", "ti")(lambda text, count=1: text[max(len(text) - count, 0) :] if count >= 0 else VALUE)
function("MID", "tii")(lambda text, start, count: text[start - 1 :][:count] if start >= 1 and count >= 0 else VALUE)
function("REPT", "ti")(lambda text, count: text * count if count >= 0 and len(text) * count <= LONGEST_TEXT else VALUE)


def _within_limit(text: str) -> str:
    require(len(text) <= LONGEST_TEXT, VALUE)
    return text


def _code_page(needed_for: object) -> str:
    return "cp1251" if is_russian(needed_for) else "cp1252"


@function("CHAR", "i")
def _character(code: int) -> str:
    require(1 <= code <= 255, VALUE)
    if code <= _LAST_ASCII or code == _NO_BREAK_SPACE:
        return chr(code)
    return bytes([code]).decode(_code_page(f"CHAR({code})"), "ignore") or chr(code)


@function("CODE", "t")
def _code(text: str) -> int:
    require(text, VALUE)
    code = ord(text[0])
    return code if code <= _NO_BREAK_SPACE else text[0].encode(_code_page(text[0]), "replace")[0]


@function("REPLACE", "tiit")
def _replace(text: str, start: int, count: int, new: str) -> str:
    require(start >= 1 and count >= 0, VALUE)
    return text[: start - 1] + new + text[start - 1 + count :]


@function("SUBSTITUTE", "ttti")
def _substitute(text: str, old: str, new: str, which: int | None = None) -> str:
    require(which is None or which >= 1, VALUE)
    parts = text.split(old) if old else [text]
    if which is None:
        return _within_limit(new.join(parts))
    return old.join(parts[:which]) + new + old.join(parts[which:]) if which < len(parts) else text


@function("FIND", "tti")
def _find(wanted: str, text: str, start: int = 1) -> int:
    place = text.find(wanted, start - 1)
    require(start >= 1 and place >= 0, VALUE)
    return place + 1


@function("SEARCH", "tti")
def _search(wanted: str, text: str, start: int = 1) -> Value:
    require(1 <= start <= len(text) + (not wanted), VALUE)
    found = wildcard_pattern(wanted).search(text, start - 1)
    return found.start() + 1 if found else VALUE


def _texts(arguments: Sequence[Any], skips_empty: bool) -> list[str]:
    items: list[Value] = []
    for argument in arguments:
        arrays = [grid.array() for grid in grids_in(argument)] or [Array(1, 1, [argument])]
        items += [item for array in arrays for item in (array.filled() if skips_empty else array.every_item())]
    return [text for text in map(to_text, items) if text or not skips_empty]


function("CONCAT", "r*r")(lambda *arguments: _within_limit("".join(_texts(arguments, True))))


@function("TEXTJOIN", "ab?r*r")
def _join(delimiters: Array, skips_empty: bool = True, *arguments: Any) -> str:
    marks, texts = _texts([delimiters], False), _texts(arguments, skips_empty)
    joined = "".join((marks[(index - 1) % len(marks)] if index else "") + text for index, text in enumerate(texts))
    return _within_limit(joined)


@function("VALUE", "v")
def _value(value: Value) -> float:
    require(type(value) is not bool, VALUE)
    return to_number(value)


@function("NUMBERVALUE", "tt?t?")
def _number_value(text: str, point: str | None = None, grouping: str | None = None) -> float:
    if point is None:
        point = "," if re.search("[.,]", text) and has_decimal_comma(text) else "."
    require(point and point[0] != (grouping or "")[:1], VALUE)
    whole, mark, fraction = "".join(text.split()).partition(point[0])
    digits = whole.replace((grouping or ("," if point[0] == "." else " "))[0], "") + "." * bool(mark) + fraction
    found = re.fullmatch(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|)(%*)", digits)
    if not found:
        require(not mark, VALUE)
        return to_number(text)
    return float(found[1] or 0) / 100 ** len(found[2])


@function("TEXT", "vt")
def _text(value: Value, code: str) -> str:
    number = typed_number(value) if type(value) is str else None if type(value) is bool else value or 0.0
    return formatted_text(to_text(value), code) if number is None else formatted(number, code)


@function("FIXED", "ni?b")
def _fixed(number: float, decimals: int = 2, is_ungrouped: bool = False) -> str:
    require(decimals <= _MOST_DECIMALS, VALUE)
    rounded = decimal_rounded(number, decimals)
    text = f"{rounded or abs(rounded):{'' if is_ungrouped else ','}f}"
    if not re.search("[.,]", text) or not has_decimal_comma(text):
        return text
    if "," in text and not is_russian(text):
        raise depends_on_region(text)
    return text.replace(",", "\xa0").replace(".", ",")


@function("DOLLAR", "ni?")
def _dollar(number: float, decimals: int = 2) -> str:
    if is_russian("DOLLAR") or has_decimal_comma("DOLLAR"):
        raise depends_on_region("DOLLAR")
    text = "$" + _fixed(abs(number), decimals)
    return f"({text})" if number < 0 else text


def _delimiters(marks: Array, ignores_case: bool) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, _texts([marks], False))), re.IGNORECASE if ignores_case else 0)


def _around(is_after: bool) -> Any:
    def part(
        text: str,
        marks: Array,
        number: float = 1,
        ignores_case: bool = False,
        ends_count: bool = False,
        other: Value = NA,
    ) -> Value:
        which = math.floor(number)
        require(which and abs(which) <= max(len(text), 1), VALUE)
        require(not text or any(len(mark) <= len(text) for mark in _texts([marks], False)), VALUE)
        spans = [found.span() for found in _delimiters(marks, ignores_case).finditer(text)]
        spans = spans if which > 0 else spans[::-1]
        spans += [(len(text), len(text)) if which > 0 else (0, 0)] * ends_count
        if abs(which) > len(spans):
            return other
        start, end = spans[abs(which) - 1]
        return text[end:] if is_after else text[:start]

    return part


function("TEXTBEFORE", "tAn?bbe?")(_around(False))
function("TEXTAFTER", "tAn?bbe?")(_around(True))


@function("TEXTSPLIT", "tA?A?bbe?")
def _split(
    text: str,
    across: Array | None = None,
    down: Array | None = None,
    skips_empty: bool = False,
    ignores_case: bool = False,
    filler: Value = NA,
) -> Array:
    def pieces(whole: str, marks: Array | None) -> list[str]:
        require(marks is None or all(_texts([marks], False)), VALUE)
        parts = _delimiters(marks, ignores_case).split(whole) if marks else [whole]
        return [part for part in parts if part or not skips_empty]

    require(text, VALUE)
    rows = [pieces(line, across) for line in pieces(text, down)]
    width = max(map(len, rows), default=0)
    return Array.of_rows([row + [filler] * (width - len(row)) for row in rows])
