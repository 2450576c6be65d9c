"""What publishers write in place of a number, or after it."""

import re

from xlforecast.cells.numbers import is_number
from xlforecast.cells.values import Cell

_NO_VALUE = {
    "", "-", "--", "–", "—", ".", "..", "...", "…", ":", "?", "na", "n/a", "n.a.", "n/e", "nan", "null", "none",
    "н/д", "нд", "нет данных",
}  # fmt: skip
# Eurostat adds its reason to the colon, and NASA fills the field with stars.
_NO_VALUE_WITH_REASON = re.compile(r": ?[a-z@]{1,3}|\*{2,}|\[[a-z]\]|(?:…|\.\.\.) ?\d\)")
# These are names elsewhere, so they mean no value only among numbers.
_WITHHELD = {"x", "х", "nd", "n.d.", "(d)", "(na)", "(x)", "(s)", "m", "f"}

_FLAG = r" (?!bn)[bcdefnprsuz]{1,3}| [EPRF]|(?<=\d)[epr]| ?\([a-zA-Z]{1,2}\)| ?\[[\w ,]{1,12}\]"
_FOOTNOTE = r" ?[*†‡]+\)?| ?[⁰¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]?| ?\d(?:\), ?\d)*\)| \(\d\)"
_MARKED = re.compile(rf"([^()]*?[\d%.])(?:{_FLAG}|{_FOOTNOTE})+")
_BELOW = re.compile(r"< ?(\d[\d.,]*%?)")

_TRUTHS = dict.fromkeys(["true", "yes", "y", "истина", "да"], 1.0) | dict.fromkeys(
    ["false", "no", "n", "ложь", "нет"], 0.0
)


def means_no_value(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is None
    text = cell.strip().casefold()
    return text in _NO_VALUE or bool(_NO_VALUE_WITH_REASON.fullmatch(text))


def is_withheld(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in _WITHHELD


def without_marks(cell: Cell) -> Cell:
    """270 p, 12.5* and 104,52) without the flag or the footnote's mark. Any other cell is returned itself."""
    found = _MARKED.fullmatch(" ".join(cell.split())) if isinstance(cell, str) and len(cell) < 60 else None
    return found[1] if found else cell


def upper_bound(cell: Cell) -> str | None:
    """The 1 of <1."""
    found = _BELOW.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return found[1] if found and is_number(found[1]) else None


def truth_value(cell: Cell) -> float | None:
    if isinstance(cell, bool):
        return float(cell)
    return _TRUTHS.get(cell.strip().casefold()) if isinstance(cell, str) else None
