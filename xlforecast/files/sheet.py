"""A sheet of cells, from a file or from a selection in a spreadsheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from xlforecast import limits
from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, Rows
from xlforecast.errors import Refusal
from xlforecast.i18n import _

ALL_SHEETS = "all"


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers to what a file may leave open. Where one `can_ask`, a likely guess is not enough.

    Several sheets, or the name `ALL_SHEETS`, are joined into one table.
    """

    sheet: str | tuple[str, ...] | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dates: str | None = None
    gaps: str | None = None
    by: str | None = None
    aggregate: str | None = None
    where: tuple[str, ...] = ()
    can_ask: bool = False
    date_column: str | None = None

    @property
    def sheet_names(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or ()

    @property
    def date_order(self) -> str | None:
        """Dates that are to be ignored must still be found, and then need no question."""
        return "dmy" if self.dates == "ignore" else self.dates

    def advice(self, text: str) -> str:
        """Words about the command line's options, which a button's user is spared."""
        return "" if self.can_ask else text

    @classmethod
    def among(cls, answers: Mapping[str, Any]) -> "ReadOptions":
        return cls(**{option.name: answers[option.name] for option in fields(cls) if option.name in answers})


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells whose corner is at row `top` and column `left`, counted from 0.

    `far_cells` lie so far from the rest that the rectangle leaves them out. They are keyed by row and column.
    """

    name: str
    rows: Rows
    top: int = 0
    left: int = 0
    hidden: bool = False
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    far_cells: Mapping[tuple[int, int], Cell] = field(default_factory=dict)

    def cells(self, area: Area) -> Rows:
        """The cells of an area, blank where it lies outside the data. A whole column or row ends with the data."""
        width = len(self.rows[0]) if self.rows else 0
        bottom = max(area.top, self.top + len(self.rows) - 1) if area.shape[0] == limits.SHEET_ROWS else area.bottom
        right = max(area.left, self.left + width - 1) if area.shape[1] == limits.SHEET_COLUMNS else area.right
        check_cell_count((bottom - area.top + 1) * (right - area.left + 1))
        columns = range(area.left - self.left, right - self.left + 1)
        rows = [
            [
                self.rows[row][column] if 0 <= row < len(self.rows) and 0 <= column < width else None
                for column in columns
            ]
            for row in range(area.top - self.top, bottom - self.top + 1)
        ]
        for (row, column), cell in self.far_cells.items():
            if area.top <= row <= bottom and area.left <= column <= right:
                rows[row - area.top][column - area.left] = cell
        return rows

    def part(self, area: Area) -> "Sheet":
        return replace(self, rows=self.cells(area), top=area.top, left=area.left, far_cells={})


def check_cell_count(count: int) -> None:
    if count > limits.FILE_CELLS:
        raise Refusal(
            _(
                "The data cover more than {limit} cells. Split them, or delete stray cells far from the table.",
                limit=float(limits.FILE_CELLS),
            )
        )
