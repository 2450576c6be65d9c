"""The look of our workbooks, and writing one cell in it."""

import math
from datetime import datetime
from typing import Any

import numpy as np

from xlforecast.cells.values import Cell, CellError
from xlforecast.i18n import _
from xlforecast.methods.optimization.program import UNLIMITED
from xlforecast.reports.model import MIXED, Column, Live, Values

NAVY, ORANGE, GREY, GREEN = "#1F3864", "#D9730D", "#7F7F7F", "#3A8A5C"
NO_VALUE = "–"
LINE_PIXELS = 20
CHARACTER_PIXELS = 7
_LONGEST_TEXT = 32_000
_NUMBERS = (int, float, Live)

LOOKS: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY, "text_wrap": True},
    "subtitle": {"font_color": "#595959", "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY},
    "text": {"text_wrap": True},
    "warning": {"text_wrap": True, "font_color": "#9C3A00", "bg_color": "#FDF0E3"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "cell": {"bottom": 1, "bottom_color": "#E3E6EB"},
    "total": {"bold": True, "bg_color": "#E9EDF5", "bottom": 1, "bottom_color": "#E3E6EB"},
    "marked": {"bold": True, "bg_color": "#FFE699", "border": 1, "border_color": "#404040"},
    "problem": {"text_wrap": True, "bold": True, "font_color": "#C00000"},
    "help": {"font_color": "#595959", "font_size": 9, "text_wrap": True, "indent": 1, "align": "left"},
    "input": {"font_color": "#0000C0", "bg_color": "#FFF9DB", "border": 1, "border_color": "#D9D2A6"},
}


class Styles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[object, ...], Any] = {}

    def get(self, look: str, **more: object) -> Any:
        key = (look, *more.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "vcenter"} | LOOKS[look] | more)
        return self._formats[key]


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Write a text as text, even if it looks like a formula or a number."""
    # XlsxWriter would copy a string in this form into the file as raw XML.
    safe = text + " " if text.startswith("<r>") and text.endswith("</r>") else text
    sheet.write_string(row, column, safe[:_LONGEST_TEXT], style)


def write_value(sheet: Any, row: int, column: int, value: Cell, style: Any, undefined: str = NO_VALUE) -> None:
    if isinstance(value, bool):
        write_text(sheet, row, column, _("yes") if value else _("no"), style)
    elif isinstance(value, Live):
        sheet.write_formula(row, column, value.formula, style, float(value) if math.isfinite(value) else NO_VALUE)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, datetime):
        if value.year > 1904:
            sheet.write_datetime(row, column, value, style)
        else:
            write_text(sheet, row, column, value.date().isoformat(), style)
    elif text := shown_text(value, undefined):
        write_text(sheet, row, column, text, style)
    else:
        sheet.write_blank(row, column, None, style)


def shown_text(value: Cell, undefined: str = NO_VALUE) -> str:
    return undefined if isinstance(value, float | CellError) else "" if value is None else str(value)


def plain(values: Values) -> list[Cell]:
    if isinstance(values, np.ndarray):
        return values.tolist()
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def numbers_in(values: list[Cell]) -> np.ndarray:
    numbers = np.array([value for value in values if type(value) in _NUMBERS], dtype=float)
    return numbers[np.isfinite(numbers)]


def suitable_format(numbers: np.ndarray, digits: int = 4) -> str:
    """Return one number format for a column, with enough decimals to show `digits` digits of its larger numbers."""
    sizes = np.abs(numbers[np.abs(numbers) != UNLIMITED])
    if not sizes.any():
        return "General"
    if sizes.max() >= 1e13 or sizes.max() < 1e-5:
        return "0.000E+00"
    typical = float(np.quantile(sizes[sizes > 0], 0.75))
    decimals = 0 if not (sizes % 1).any() else min(8, max(0, digits - 1 - math.floor(math.log10(typical))))
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def cell_formats(column: Column, values: list[Cell]) -> list[str]:
    if column.number_format == MIXED:
        return [suitable_format(numbers_in([value]), digits=6) for value in values]
    usual = column.number_format or suitable_format(numbers_in(values))
    # Not one format with conditions: under those, Calc drops a minus sign.
    return ["0E+00" if type(value) is float and abs(value) == UNLIMITED else usual for value in values]


def characters_needed(value: Cell, number_format: str) -> int:
    if isinstance(value, datetime):
        return len(number_format) + 2
    if type(value) not in _NUMBERS or not math.isfinite(value):
        return len(shown_text(value))
    if abs(value) == UNLIMITED or number_format.startswith(("0.000E", "General", "[<")):
        return 10
    decimals = len(number_format.rpartition(";")[2].partition(".")[2])
    return len(f"{value * (100 if '%' in number_format else 1):,.{decimals}f}")


def wrapped_lines(text: str, pixels: int, character_pixels: float = CHARACTER_PIXELS) -> int:
    from textwrap import wrap

    return max(1, len(wrap(text, max(1, int((pixels - 10) / character_pixels)))))
