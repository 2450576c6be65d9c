"""Numbers typed as text, in English or Russian style."""

import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

from xlforecast.cells.values import Cell

_SPACES = "\u00a0\u202f\u2009\u2007'’"
_FULL_WIDTH = dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
_PLAIN = str.maketrans(dict.fromkeys(_SPACES, " ") | dict.fromkeys("−–‒－", "-") | _FULL_WIDTH)
_CURRENCY = re.compile(r"[$€£¥₽₸₴₹]|(?<![^\W\d])(?:руб|р|rub|usd|eur|gbp)\b\.?", re.IGNORECASE)
_SIMPLE = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_FRACTION = re.compile(r"(?:([0-9]+) )?([0-9]{1,3}) ?/ ?([0-9]{1,3})")


def _digits(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{separators}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return re.compile(rf"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_STYLES = {".": _digits(".", ", "), ",": _digits(",", ". ")}


class AmbiguousNumber(Exception):
    """Text such as 1,234, which reads two ways."""


def readings(text: str) -> dict[str, float]:
    """Map each decimal mark with which the text can be read to the number that it then means."""
    if _SIMPLE.fullmatch(text):
        return {".": float(text)} if "." in text else dict.fromkeys(".,", float(text))
    body = _CURRENCY.sub("", text.translate(_PLAIN)).strip()
    sign, divisor = 1.0, 1.0
    if body.startswith("(") and body.endswith(")"):
        sign, body = -1.0, body[1:-1].strip()
    elif body.startswith(("+", "-")):
        sign, body = (-1.0 if body[0] == "-" else 1.0), body[1:].strip()
    if body.endswith("%"):
        divisor, body = 100.0, body[:-1].strip()
    if (fraction := _FRACTION.fullmatch(body)) and int(fraction[3]):
        value = float(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        return dict.fromkeys(".,", sign * value / divisor)
    found = {}
    for mark, style in _STYLES.items():
        if style.fullmatch(body):
            plain = body.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")
            found[mark] = sign * float(plain) / divisor
    return found


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that these cells prove to be in use, as some can be read with no other."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and len(found := readings(cell)) == 1:
            marks.update(found)
    return marks


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell))
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def read_number(cell: Cell, marks: set[str]) -> float | None:
    """Return the number in a cell, or None. `marks` is what `decimal_marks` found in the cell's column."""
    if not isinstance(cell, str):
        try:
            return float(cell) if is_number(cell) else None
        except OverflowError:
            return float("inf")
    found = readings(cell)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    if len(marks) == 1:
        return found[next(iter(marks))]
    if not marks and "," not in cell:
        return found["."]
    raise AmbiguousNumber(cell)
