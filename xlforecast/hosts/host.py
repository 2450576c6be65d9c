"""What a command needs from a running spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Rows
from xlforecast.solver.calculator import Calculator


class Cancelled(Exception):
    """The user changed their mind, and needs no message."""


@dataclass(frozen=True)
class Selection:
    """`region` is the table around the active cell, and `used` is the part of the sheet that holds anything."""

    areas: list[Area]
    region: Area
    used: Area


class Host(Calculator, Protocol):
    # Whether `ask_cells` lets the user point with the mouse.
    can_point: bool

    def selection(self) -> Selection: ...

    def read(self, area: Area) -> Rows: ...

    def active_sheet(self) -> str: ...

    def remember(self, areas: Sequence[Area]) -> None:
        """Keep these cells' values. The spreadsheet puts them back by itself if Python stops before `release`."""

    def release(self, restore: bool) -> None: ...

    def allow_early_finish(self) -> None:
        """From now on, the user's first cancel arrives as a KeyboardInterrupt, and the command goes on."""

    def counts_dates_from_1904(self) -> bool: ...

    def scratch_folder(self) -> str | None:
        """Where the spreadsheet may read temporary files, if not in the usual place."""

    def copy_sheet_from(self, workbook: Path) -> None:
        """Add the only sheet of an xlsx file after the active sheet, and show it."""

    def open_workbook(self, workbook: Path) -> None:
        """Open a copy as a new, unsaved workbook."""

    def open_function_wizard(self) -> None: ...

    def ask(self, question: str, choices: Sequence[str]) -> str | None:
        """One of the choices, or any text if there are none. None if the user cancels."""

    def ask_cells(self, question: str, or_number: bool = False) -> str | None:
        """A reference in Excel's syntax. None if the user cancels."""

    def tell(self, message: str) -> None: ...

    def show_progress(self, task: str, done: int, total: int) -> None: ...

    def clear_progress(self) -> None: ...
