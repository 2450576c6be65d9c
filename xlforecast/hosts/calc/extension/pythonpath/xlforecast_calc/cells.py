"""Calc's values as JSON, and back. Calc carries an error as a NaN whose low bits are the error's code."""

from __future__ import annotations

import struct
from typing import Any

_CODES = {"#NUM!": 503, "#VALUE!": 519, "#NULL!": 521, "#REF!": 524, "#NAME?": 525, "#DIV/0!": 532, "#N/A": 32767}
_TEXTS = {code: text for text, code in _CODES.items()}
_QUIET_NAN = 0x7FF8 << 48


def error_text(code: int) -> str:
    return _TEXTS.get(code, "#VALUE!")


def from_calc(value: Any) -> Any:
    if isinstance(value, tuple):
        return [from_calc(item) for item in value]
    if isinstance(value, float) and value != value:
        return error_text(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)
    return value


def to_calc(rows: list[list[Any]]) -> tuple[tuple[Any, ...], ...]:
    return tuple(tuple(map(_to_calc, row)) for row in rows)


def _to_calc(value: Any) -> Any:
    if isinstance(value, dict):
        return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | _CODES.get(value["error"], 519)))[0]
    return value if isinstance(value, str) else float(value)
