"""A workbook as the engine needs it: its constants, formulas, names and tables, with nothing calculated.

A cell is known by one whole number, its key. Only filled cells are held, so cost does not depend on where they lie.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xlforecast.calculation.conventions import Conventions
from xlforecast.calculation.parsing import Parser, moved_text
from xlforecast.calculation.pivots import Pivot
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.trees import Node, TablePart
from xlforecast.cells.areas import sheet_prefix
from xlforecast.cells.values import address
from xlforecast.limits import SHEET_ROWS

# The first prime past the last column. A power of two would make the keys of a column collide in a dict.
ROW_STEP = 16_411
SHEET_STEP = ROW_STEP * SHEET_ROWS

# Within brackets, an apostrophe escapes the next character.
_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)


def key_of(sheet: int, row: int, column: int) -> int:
    return sheet * SHEET_STEP + row * ROW_STEP + column


def place_of(key: int) -> tuple[int, int, int]:
    """Return a key's sheet number, row and column, all counted from 0."""
    return key // SHEET_STEP, key % SHEET_STEP // ROW_STEP, key % ROW_STEP


class Box(NamedTuple):
    """A rectangle of cells on a numbered sheet, with both ends included."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    def cell_keys(self) -> list[int]:
        """Return the keys of the box's cells, row by row."""
        sheet, top, left, bottom, right = self
        first = sheet * SHEET_STEP + top * ROW_STEP + left
        starts = range(first, first + (bottom - top) * ROW_STEP + 1, ROW_STEP)
        if left == right:
            return list(starts)
        return [key for start in starts for key in range(start, start + right - left + 1)]

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def holds(self, key: int) -> bool:
        sheet, row, column = place_of(key)
        return sheet == self.sheet and self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass(eq=False, slots=True)
class Formula:
    """A formula without its =, as written in the cell `home`. The cells that it was filled into may share it.

    An array formula, a spill and a data table fill `box`. A data table has no text: `row_input` takes the values of the
    row above it, and `column_input` those of the column on its left.
    """

    text: str
    home: int
    kind: Literal["plain", "array", "spill", "table"] = "plain"
    box: Box | None = None
    row_input: int | None = None
    column_input: int | None = None
    tree: Node | None = None


@dataclass(frozen=True)
class Table:
    box: Box
    columns: list[str]
    header_rows: int
    total_rows: int

    def part(self, specifier: str, formula_row: int) -> Box | None:
        """Return the cells that a specifier such as [#Totals],[price] means, or None if there is no such part."""
        is_this_row, specifier = specifier.startswith("@"), specifier.removeprefix("@")
        items = _TABLE_ITEM.findall(specifier) if specifier.lstrip()[:1] == "[" else [specifier]
        names = [re.sub("'(.)", r"\1", item).casefold() for item in items if item and item[0] != "#"]
        if not set(names) <= set(self.columns):
            return None
        columns = [self.box.left + self.columns.index(name) for name in names] or [self.box.left, self.box.right]
        parts = [item.casefold() for item in items if item.startswith("#")] or ["#this row" if is_this_row else "#data"]
        rows = [row for part in parts if (span := self._rows(part, formula_row)) for row in (span[0], span[-1])]
        return Box(self.box.sheet, min(rows), min(columns), max(rows), max(columns)) if rows else None

    def _rows(self, part: str, formula_row: int) -> range:
        whole = range(self.box.top, self.box.bottom + 1)
        data = range(whole.start + self.header_rows, whole.stop - self.total_rows)
        if part == "#this row" and formula_row in data:
            return range(formula_row, formula_row + 1)
        headers, totals = range(whole.start, data.start), range(data.stop, whole.stop)
        return {"#all": whole, "#data": data, "#headers": headers, "#totals": totals}.get(part, range(0))


@dataclass(frozen=True)
class Iteration:
    """A workbook's settings for circular references: the most rounds, and the change at which they stop."""

    rounds: int
    change: float


@dataclass(eq=False)
class Book:
    """A workbook's sheets, cells, names and calculation settings.

    The workbook's own sheets come first. After them come the copies that it keeps of other workbooks' sheets.
    """

    sheets: list[str] = field(default_factory=list)
    own_sheet_count: int = 0
    constants: dict[int, Value] = field(default_factory=dict)
    formulas: dict[int, Formula] = field(default_factory=dict)
    # The values that the file holds for its formulas, and whether it says that they may be out of date.
    saved: dict[int, Value] = field(default_factory=dict)
    asks_for_recalculation: bool = False
    is_calculated_by_hand: bool = False
    # By the number of the sheet that they belong to, or None, and the name in lower case.
    names: dict[tuple[int | None, str], str] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    # None is a pivot table that cannot be read here.
    pivots: dict[Box, Pivot | None] = field(default_factory=dict)
    # The fields of each cell that holds a linked data type, by their names in lower case.
    linked_data: dict[int, dict[str, Value]] = field(default_factory=dict)
    merged: list[Box] = field(default_factory=list)
    hidden_rows: set[tuple[int, int]] = field(default_factory=set)
    filtered_sheets: set[int] = field(default_factory=set)
    # The number formats of dates. With precision as displayed, those of all cells.
    formats: dict[int, str] = field(default_factory=dict)
    rounds_as_displayed: bool = False
    iteration: Iteration | None = None
    conventions: Conventions = field(default_factory=Conventions)
    # Applied to each formula's text before it is parsed.
    rewrite: Callable[[str], str] | None = None
    # The nodes of each tree, with those of its names, by the tree's id and its sheet.
    nodes: dict[tuple[int, int], list[Node]] = field(default_factory=dict)
    _loose: dict[tuple[int, str], int] = field(default_factory=dict)
    _parser: Parser = field(default_factory=Parser)
    _numbers: dict[str, int] = field(default_factory=dict)

    def add_sheet(self, name: str, is_own: bool = True) -> int:
        self._numbers[name.casefold()] = len(self.sheets)
        self.sheets.append(name)
        self.own_sheet_count += is_own
        return len(self.sheets) - 1

    def sheet_number(self, name: str) -> int | None:
        return self._numbers.get(name.casefold())

    def sheet_numbers(self, name: str) -> range:
        """Return the sheets that a reference's prefix means: one, a run such as Jan:Mar, or none if it is unknown."""
        ends = [self.sheet_number(end) for end in name.split(":")]
        known = [end for end in ends if end is not None]
        return range(min(known), max(known) + 1) if len(known) == len(ends) else range(0)

    def cell_name(self, key: int) -> str:
        """Return a cell's address, such as Sheet1!A1, with the sheet in quotes if its name needs them."""
        sheet, row, column = place_of(key)
        name = self.sheets[sheet]
        return (f"{name}!" if re.fullmatch(r"\w+", name) else sheet_prefix(name)) + address(row, column)

    def formula_cells(self) -> list[int]:
        """Return the keys of the cells with formulas, in the order of sheets, rows and columns."""
        return sorted(self.formulas.keys() - self._loose.values())

    def loose_formula(self, sheet: int, text: str) -> int:
        """Add an array formula that is in no cell. Its key lies beside the sheet, where no range can reach it."""
        if (sheet, text) not in self._loose:
            place = (len(self._loose), ROW_STEP - 1)
            key = self._loose[sheet, text] = key_of(sheet, *place)
            self.formulas[key] = Formula(text, key, "array", Box(sheet, *place, *place))
        return self._loose[sheet, text]

    def parse(self, text: str, key: int = 0) -> Node:
        return self._parser.parse(self.rewrite(text) if self.rewrite else text, *place_of(key)[1:])

    def tree(self, formula: Formula) -> Node:
        if formula.tree is None:
            formula.tree = self.parse(formula.text, formula.home)
        return formula.tree

    def formula_text(self, key: int) -> str:
        """Return a cell's formula as it reads in that cell, without its =."""
        formula = self.formulas[key]
        if formula.kind == "table":
            inputs = (formula.row_input, formula.column_input)
            return f"TABLE({','.join('' if cell is None else address(*place_of(cell)[1:]) for cell in inputs)})"
        (_sheet, row, column), (_sheet, home_row, home_column) = place_of(key), place_of(formula.home)
        return formula.text if formula.box else moved_text(formula.text, row - home_row, column - home_column)

    def definition(self, sheet: str | None, name: str, home: int) -> str | None:
        """Return the formula that a name stands for, or None if it is not defined.

        `sheet` is the name's prefix, and `home` is the number of the sheet whose formula uses it.
        """
        if sheet and sheet.startswith("[") and sheet != "[0]":
            return self.names.get((None, f"{sheet.partition(']')[0]}]{name}"))
        scope = self.sheet_number(sheet) if sheet else home
        return self.names.get((scope, name)) or self.names.get((None, name))

    def table_part(self, part: TablePart, key: int) -> Box | None:
        tables: Iterator[Table] = (table for table in self.tables.values() if table.box.holds(key))
        table = self.tables.get(part.table) if part.table else next(tables, None)
        return table.part(part.specifier, place_of(key)[1]) if table else None
