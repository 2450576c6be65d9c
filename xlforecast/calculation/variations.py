"""The values that `--vary` asks an input cell to take."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from xlforecast import limits
from xlforecast.cells.numbers import readings
from xlforecast.errors import Refusal
from xlforecast.i18n import _

# For a spreadsheet, which would take 10:50:10 for a time of day.
_SPAN_IN_WORDS = re.compile(r"(?:from |от )?(\S+) (?:to|до) (\S+?),? (?:by|step|шаг|с шагом) (\S+)", re.IGNORECASE)


@dataclass(frozen=True)
class Variation:
    """An input cell and the values to try in it. `cell` is an address or a name, as the user wrote it."""

    cell: str
    values: list[float]


def parse_variation(text: str) -> Variation:
    """Parse a cell and its values, such as `B2=10:50:10` or `B2=1,2,5`."""
    cell, _sign, values = text.rpartition("=")
    if not cell.strip():
        raise Refusal(_('"{text}" does not name a cell and its values. Write it like B2=10:50:10.', text=text))
    return Variation(cell.strip(), parse_values(values))


def parse_values(text: str) -> list[float]:
    """Parse a start, an end and a step, or a list of values.

    Where semicolons or colons separate them, a comma is a decimal mark.
    """
    if span := _SPAN_IN_WORDS.fullmatch(text.strip()):
        text = ":".join(span.groups())
    separator = ":" if ":" in text else ";" if ";" in text else ","
    found = [readings(part.strip().replace(",", ".")).get(".") for part in text.strip(" ;").split(separator)]
    numbers = [number for number in found if number is not None and math.isfinite(number)]
    if len(numbers) < len(found) or (separator == ":" and len(numbers) != 3):
        raise Refusal(
            _(
                '"{text}" is not a list of values. Write a start, an end and a step like 10 to 50 by 10, '
                "or a list like 1;2;5.",
                text=text,
            )
        )
    if separator != ":":
        return list(dict.fromkeys(numbers))
    # In decimals, so that 0.1:0.3:0.1 ends at 0.3.
    start, end, step = (Decimal(repr(number)) for number in numbers)
    if not step or (end - start) * step < 0:
        raise Refusal(_('"{text}": the step does not lead from the start to the end. Correct it.', text=text))
    check_variation_count(count := int((end - start) / step) + 1)
    return [float(start + index * step) for index in range(count)]


def check_variation_count(count: int) -> None:
    if count > limits.VARIED_CASES:
        text = _("That makes more than {limit} cases. Take a larger step or fewer values.")
        raise Refusal(text.format(limit=limits.VARIED_CASES))
