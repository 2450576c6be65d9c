"""A typed formula: calls of our functions on ranges and constants. It has no operators and no other functions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from xlforecast.cells.areas import AREA, Area, parse_area
from xlforecast.cells.values import CellError, Rows
from xlforecast.errors import Refusal
from xlforecast.functions import evaluate
from xlforecast.i18n import _

Lookup = Callable[[Area], Rows]

_TEXT = r'"(?:[^"]|"")*"'
_SWITCHES = {"TRUE": True, "FALSE": False, "ИСТИНА": True, "ЛОЖЬ": False}
_MAX_DEPTH = 64


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple[object, ...]

    def values(self, lookup: Lookup) -> list[object]:
        """The arguments as a host would pass them."""
        return [
            part.run(lookup) if isinstance(part, Call) else lookup(part) if isinstance(part, Area) else part
            for part in self.arguments
        ]

    def run(self, lookup: Lookup) -> Rows:
        return evaluate(self.name, *self.values(lookup))


def parse_formula(formula: str) -> Call:
    """Arguments are separated by `,` or by `;`. With `;`, a comma inside a number is its decimal mark."""
    parser = _Parser(formula.strip().removeprefix("="))
    call = parser.value(0)
    if not isinstance(call, Call) or parser.text[parser.position :].strip():
        parser.fail()
    return call


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.separator = ";" if ";" in re.sub(rf"{_TEXT}|'[^']*'|\{{[^}}]*\}}", "", text) else ","

    def take(self, pattern: str) -> str | None:
        found = re.compile(rf"\s*({pattern})", re.IGNORECASE).match(self.text, self.position)
        if not found:
            return None
        self.position = found.end()
        return found[1]

    def fail(self) -> NoReturn:
        raise Refusal(
            _(
                'The formula cannot be read at "{rest}". Write it like =SEASONAL_INDEX(A2:A17, 4), '
                "with ranges, constants and xlforecast's functions only.",
                rest=self.text[self.position :][:30] or self.text[-30:],
            )
        )

    def value(self, depth: int) -> object:
        if depth > _MAX_DEPTH:
            self.fail()
        if self.take(r"(?:TRUE|ИСТИНА)\(\)"):
            return True
        if self.take(r"(?:FALSE|ЛОЖЬ)\(\)"):
            return False
        if name := self.take(r"[A-Z_][\w.]*\s*\("):
            arguments = [self.value(depth + 1)]
            while self.take(self.separator):
                arguments.append(self.value(depth + 1))
            if not self.take(r"\)"):
                self.fail()
            return Call(name[:-1].strip(), tuple(arguments))
        if self.take(r"\{"):
            return self.array()
        if area := self.take(AREA):
            return parse_area(area)
        return self.constant(decimal_marks=".," if self.separator == ";" else ".")

    def constant(self, decimal_marks: str) -> object:
        if text := self.take(_TEXT):
            return text[1:-1].replace('""', '"')
        if number := self.take(rf"[+-]?(?:\d+(?:[{decimal_marks}]\d+)?|\.\d+)(?:E[+-]?\d+)?%?"):
            return float(number.rstrip("%").replace(",", ".")) / (100 if number.endswith("%") else 1)
        if switch := self.take("|".join(_SWITCHES)):
            return _SWITCHES[switch.upper()]
        return CellError("#N/A") if self.take("#N/A|#Н/Д") else None

    def array(self) -> Rows:
        # Russian Excel writes {1,5;2:3;4} for the English {1.5,2;3,4}.
        russian = self.separator == ";"
        between_cells, between_rows = (";", ":") if russian else (",", ";")
        rows: Rows = [[]]
        while True:
            rows[-1].append(self.constant(".," if russian else "."))
            if self.take(r"\}"):
                return rows
            if self.take(between_rows):
                rows.append([])
            elif not self.take(between_cells):
                self.fail()
