"""A calculator over a workbook's cells, in xlforecast's own engine."""

from collections.abc import Mapping, Sequence

from xlforecast.calculation.book import Book, Box, key_of, place_of
from xlforecast.calculation.dependencies import functions_called
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.outcomes import SPILL
from xlforecast.calculation.scalars import Value
from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, CellError, Rows
from xlforecast.i18n import _
from xlforecast.limits import SHEET_COLUMNS
from xlforecast.solver.calculator import Expression, Spot, Unsupported

# The result of these functions may rightly change its size, so a search must not skip such a point as an error.
_OF_VARYING_SIZE = ("FILTER", "UNIQUE", "SEQUENCE", "TAKE", "DROP", "OFFSET", "INDIRECT")


def key_in(book: Book, term: Spot | Expression) -> int:
    sheet = book.sheets.index(term.sheet)
    return key_of(sheet, term.row, term.column) if isinstance(term, Spot) else book.loose_formula(sheet, term.text)


def term_in(book: Book, key: int) -> Spot | Expression:
    sheet, row, column = place_of(key)
    is_cell = column < SHEET_COLUMNS
    return Spot(book.sheets[sheet], row, column) if is_cell else Expression(book.sheets[sheet], book.formulas[key].text)


def cannot_calculate(cell: str, reason: str) -> Unsupported:
    text = _(
        "{cell} cannot be calculated: {reason}. Correct it, or use the Solve button in a spreadsheet.",
        cell=cell,
        reason=reason,
    )
    return Unsupported(text)


class FileCalculator:
    def __init__(self, engine: Engine) -> None:
        self.engine, self.book = engine, engine.book
        self._sheet_numbers = {name: number for number, name in enumerate(self.book.sheets)}
        # A search asks for the same cells thousands of times.
        self._wanted: Sequence[Area | Expression] = ()
        self._wanted_keys: list[int] = []

    def sheet_names(self) -> list[str]:
        return self.book.sheets[: self.book.own_sheet_count]

    def defined_names(self, sheet: str) -> dict[str, str]:
        scopes = (None, self._sheet_numbers[sheet])
        return {name: text for scope in scopes for (own, name), text in self.book.names.items() if own == scope}

    def used_area(self, sheet: str) -> Area:
        places = [place_of(key) for key in (*self.book.constants, *self.book.formula_cells())]
        here = [place for place in places if place[0] == self._sheet_numbers[sheet]] or [(0, 0, 0)]
        return Area(sheet, 0, 0, max(place[1] for place in here), max(place[2] for place in here))

    def merged_areas(self, area: Area) -> list[Area]:
        return [Area(area.sheet, *box[1:]) for box in self.book.merged if self.book.sheets[box.sheet] == area.sheet]

    def _keys(self, part: Area | Expression) -> list[int]:
        if isinstance(part, Expression):
            return [self.engine.include(key_in(self.book, part))]
        return Box(self._sheet_numbers[part.sheet or ""], part.top, part.left, part.bottom, part.right).cell_keys()

    def values(self, area: Area) -> Rows:
        """Return an area's values, with a blank for any cell that cannot be calculated.

        A data table's cells are blank too, since they are slow to calculate and hold no labels.
        """
        keys, formulas = self._keys(area), self.book.formulas
        tables = {key for key in formulas.keys() & keys if formulas[key].kind == "table"}
        values = self.engine.values([-1 if key in tables else key for key in keys] if tables else keys)
        if not {Failure, CellError}.isdisjoint(map(type, values)):
            values = [None if type(value) is Failure else _cell(value) for value in values]
        return _in_rows(values, area)

    def formulas(self, area: Area) -> Rows:
        book = self.book
        return _in_rows(
            ["=" + book.formula_text(key) if key in book.formulas else None for key in self._keys(area)], area
        )

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        if wanted is not self._wanted:
            self._wanted, self._wanted_keys = wanted, [key for part in wanted for key in self._keys(part)]
        numbers = self._sheet_numbers
        inputs = {key_of(numbers[sheet], row, column): value for (sheet, row, column), value in changes}
        values = self._results(inputs, self._wanted_keys)
        if {Failure, CellError}.isdisjoint(map(type, values)):
            return values
        values = [SPILL if self._is_index_out_of_table(value) else value for value in values]
        for value in values:
            if type(value) is Failure:
                term = term_in(self.book, value.origin)
                raise cannot_calculate(
                    self.book.cell_name(value.origin) if isinstance(term, Spot) else term.text, value.reason
                )
        return list(map(_cell, values))

    def _results(self, changes: Mapping[int, Value], wanted: list[int]) -> list[Value]:
        self.engine.set_inputs(changes)
        return self.engine.values(wanted)

    def _is_index_out_of_table(self, value: Value) -> bool:
        """Tell whether a value failed because INDEX gave a whole line where one cell was meant.

        INDEX does that for a row of 0. Such a trial point is treated as an error, and not as an unsupported model.
        """
        if type(value) is not Failure or value.obstacle != "spill":
            return False
        box, called = self.book.formulas[value.origin].box, functions_called(self.book, value.origin)
        return box is not None and box.size == 1 and "INDEX" in called and called.isdisjoint(_OF_VARYING_SIZE)


def _cell(value: Cell) -> Cell:
    """Convert an error value to its text, as a running spreadsheet gives it."""
    return value.text if type(value) is CellError else value


def _in_rows(cells: list[Cell], area: Area) -> Rows:
    width = area.shape[1]
    return [cells[start : start + width] for start in range(0, len(cells), width)]
