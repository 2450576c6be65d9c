"""The interface to whatever calculates a workbook: a formula engine over a file, or a running spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from xlforecast.cells.areas import Area, sheet_prefix
from xlforecast.cells.values import Cell, Rows, address
from xlforecast.errors import Refusal


class Spot(NamedTuple):
    """One cell of a workbook. Rows and columns count from 0."""

    sheet: str
    row: int
    column: int

    @property
    def area(self) -> Area:
        return Area(self.sheet, self.row, self.column, self.row, self.column)

    def name(self, home: str) -> str:
        """Return the cell's address, with its sheet unless that is `home`."""
        return (sheet_prefix(self.sheet) if self.sheet != home else "") + address(self.row, self.column)


def spots(area: Area) -> list[Spot]:
    return [Spot(area.sheet or "", row, column) for row, column in area.positions()]


@dataclass(frozen=True)
class Expression:
    """A formula that is in no cell, such as a constraint's right side, in Excel's syntax and without the =."""

    sheet: str
    text: str


class Unsupported(Refusal):
    """A model that cannot be solved here. `status` is the word for it in JSON."""

    def __init__(self, message: str, status: str = "unsupported") -> None:
        super().__init__(message)
        self.status = status


class Calculator(Protocol):
    def sheet_names(self) -> list[str]: ...

    def defined_names(self, sheet: str) -> dict[str, str]:
        """Map the lower-case names that a sheet sees to their formulas, in Excel's syntax and without the =."""

    def used_area(self, sheet: str) -> Area: ...

    def merged_areas(self, area: Area) -> list[Area]:
        """Return the merged areas that overlap this area. Others may be included."""

    def values(self, area: Area) -> Rows: ...

    def formulas(self, area: Area) -> Rows:
        """Return each cell's formula with its =, or None for a cell that has none."""

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        """Set cells, recalculate, and give the wanted values in one list, each area row by row."""
