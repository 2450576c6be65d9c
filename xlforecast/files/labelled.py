"""Tables whose rows and columns are named things, not records: programs, cost tables and judgements."""

import numpy as np

from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import is_name, not_a_number, read_numbers
from xlforecast.cells.values import Cell, Rows, address, error_text, is_blank, label
from xlforecast.errors import Refusal
from xlforecast.files.layouts.marks import means_no_value
from xlforecast.files.series.amounts import settled_numbers
from xlforecast.files.sheet import Sheet
from xlforecast.files.source import Source
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats, no_numbers


class Grid:
    """A sheet without its empty rows and columns, which remembers where each cell was."""

    def __init__(self, source: Source, sheet: Sheet | None = None) -> None:
        if source.options.where or source.options.by:
            raise Refusal(_("This report reads a whole table, and no records. Leave out --where and --by."))
        self.source, self.sheet = source, sheet or source.main_sheet()
        cells = self.sheet.rows
        self._rows = [index for index, row in enumerate(cells) if not all(map(is_blank, row))]
        if not self._rows:
            raise no_numbers(source.name)
        self._columns = [index for index in range(len(cells[0])) if not all(is_blank(row[index]) for row in cells)]
        self.rows: Rows = [[cells[row][column] for column in self._columns] for row in self._rows]
        self.width = len(self._columns)

    def address(self, row: int, column: int) -> str:
        return address(self.sheet.top + self._rows[row], self.sheet.left + self._columns[column])

    def numbers(self, rows: list[int], columns: list[int]) -> Floats:
        """A block of numbers, with NaN for a blank or a dash."""
        places = [(row, column) for row in rows for column in columns]
        cells = [self._cell(*place) for place in places]
        cells = settled_numbers(cells, self.source.decimal_mark(self.sheet))
        numbers = read_numbers(
            cells, self.source.name, lambda index: _("cell {cell}", cell=self.address(*places[index]))
        )
        return np.reshape(numbers, (len(rows), len(columns)))

    def _cell(self, row: int, column: int) -> Cell:
        cell = self.rows[row][column]
        # #N/A is no blank here, where a blank means zero.
        if error_text(cell) or (means_no_value(cell) and any(character.isalpha() for character in cell or "")):
            raise not_a_number(self.source.name, _("cell {cell}", cell=self.address(row, column)), cell)
        return None if means_no_value(cell) else cell

    def drop_remarks(self) -> None:
        """Forget the columns of text to the right of the numbers."""
        while self.width > 2:
            last = [row[-1] for row in self.rows]
            if any(map(is_number, last)) or sum(map(is_name, last)) < 2:
                break
            name = label(next(filter(is_name, last)))
            self.source.notes.note(_("Columns of text were skipped: {names}.", names=name))
            self.rows, self.width = [row[:-1] for row in self.rows], self.width - 1

    def naming_row(self, candidates: list[int], columns: list[int]) -> list[int]:
        """The header among the last two rows above a table, if any. Units repeat more than names do."""

        def variety(row: int) -> int:
            return len({label(self.rows[row][c]) for c in columns if not means_no_value(self.rows[row][c])})

        return sorted(filter(variety, candidates[-2:]), key=variety)[-1:]

    def note_unused(self, used: list[int]) -> None:
        rows = [
            _("row {row}", row=self.sheet.top + line + 1) for index, line in enumerate(self._rows) if index not in used
        ]
        if rows:
            self.source.notes.note(_("Skipped as titles or notes: {places}.", places=listed(rows)))
