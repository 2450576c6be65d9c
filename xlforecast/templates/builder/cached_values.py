"""Calculating a template, so that its formulas carry their values."""

import re
from datetime import datetime
from functools import partial

from xlforecast.calculation.book import Book as Cells
from xlforecast.calculation.book import Box, Formula, key_of
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.extension import Extension
from xlforecast.calculation.signatures import as_result
from xlforecast.cells.areas import Area
from xlforecast.cells.results import finished
from xlforecast.cells.toolpak import FIRST_TERM_ROW, VARIANCE_ROWS
from xlforecast.cells.translation import translated_result
from xlforecast.cells.values import NA, Cell, CellError, Rows, serial_number
from xlforecast.functions import FUNCTIONS, evaluate
from xlforecast.functions.formula import parse_formula
from xlforecast.reports.model import P_VALUE, PERCENT
from xlforecast.templates.builder.blocks import WHOLE, Block
from xlforecast.templates.builder.book import Book, Page

_NAMED = re.compile(r"<\w+ in [^>]+>")
# The formats of figures that stand among others in one column, by their labels.
_COUNTS = re.compile(
    r"observations|df_\w+|period|lags|differences|shift|window|rank|test_size|runs|order_quantity|reorder_point|s|d",
    re.IGNORECASE,
)
_P_VALUES = re.compile(r"\w*p_value|p_mean|p_variance")


def calculate(book: Book) -> None:
    """Calculate every formula of a template, and store its value in its cell.

    Our functions are run by `evaluate`, in the order in which they were added, and the rest by the formula engine.
    """
    cells, pages = Cells(), {page.name: page for page in book.pages}
    numbers = {name: cells.add_sheet(name) for name in pages}

    def put(sheet: str, row: int, column: int, value: Cell) -> None:
        given = serial_number(value) if isinstance(value, datetime) else as_result(value)
        cells.constants[key_of(numbers[sheet], row, column)] = given

    def enter(sheet: str, row: int, column: int, formula: str) -> None:
        key = key_of(numbers[sheet], row, column)
        cells.formulas[key] = Formula(formula, key)

    def lookup(area: Area) -> Rows:
        box = Box(numbers[area.sheet or ""], area.top, area.left, area.bottom, area.right)
        values = _checked(engine.values(box.cell_keys()))
        return [values[start : start + box.shape[1]] for start in range(0, len(values), box.shape[1])]

    functions = Extension({name: partial(evaluate, name) for name in FUNCTIONS}).declared()
    waiting = []
    places: dict[str, str] = {}
    for page in book.pages:
        for (row, column), entry in page.cells.items():
            if entry.formula and _NAMED.search(entry.formula):
                waiting.append((page.name, row, column, entry))
            elif entry.formula:
                enter(page.name, row, column, entry.formula)
            elif entry.value is not None:
                put(page.name, row, column, entry.value)
    for result in book.results:
        engine = Engine(cells, functions)
        block, raw = result.block, parse_formula(result.formula).run(lookup)
        rows = finished(translated_result(raw)) if result.has_labels else raw
        _format_by_labels(pages[block.sheet], block, raw)
        for row, column in block.area.positions():
            down, across = (row - block.top) * (len(rows) > 1), (column - block.left) * (len(rows[0]) > 1)
            value = rows[down][across] if down < len(rows) and across < len(rows[0]) else NA
            pages[block.sheet].cells[row, column].value = value
            put(block.sheet, row, column, value)
        places |= {block.named(line[0]): str(block.cell(row, 1)) for row, line in enumerate(raw[: block.height])}
    for sheet, row, column, entry in waiting:
        entry.formula = _NAMED.sub(lambda found: places[found[0]], entry.formula or "")
        enter(sheet, row, column, entry.formula)
    engine = Engine(cells, functions)
    for page in book.pages:
        for (row, column), entry in page.cells.items():
            if entry.formula:
                [entry.value] = _checked([engine.value(key_of(numbers[page.name], row, column))])


def _checked(values: list[Cell]) -> list[Cell]:
    """Return the values with errors as their text, and assert that the engine could calculate them all."""
    assert not any(isinstance(value, Failure) for value in values), values
    return [value.text if isinstance(value, CellError) else value for value in values]


def _format_by_labels(page: Page, block: Block, rows: Rows) -> None:
    def show(row: int, column: int, shown: str) -> None:
        page.cells[block.top + row, block.left + column].number_format = shown

    for row, (label, *_figures) in enumerate(rows[: block.height]):
        if isinstance(label, str) and block.width > 1 and (len(rows[0]) == 2 or label == "Observations"):
            shown = WHOLE if _COUNTS.fullmatch(label) else P_VALUE if _P_VALUES.fullmatch(label) else None
            if shown or label == "fill_rate":
                show(row, 1, shown or PERCENT)
    if rows[0][0] == "SUMMARY OUTPUT":
        for row in VARIANCE_ROWS:
            show(row, 1, WHOLE)
        show(VARIANCE_ROWS[0], 5, P_VALUE)
        for row in range(FIRST_TERM_ROW, block.height):
            show(row, 4, P_VALUE)
        for row in (VARIANCE_ROWS[0] - 1, FIRST_TERM_ROW - 1):
            for column in range(block.width):
                page.cells[block.top + row, block.left + column].look = "header"
