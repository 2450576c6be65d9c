"""What a command needs from a running spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Protocol

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Rows
from xlforecast.hosts.python import Check
from xlforecast.solver.calculator import Calculator

# Of a row on the check-up's sheet. A row that is only noted has no verdict.
Outcome = Literal["passed", "failed", "skipped", "noted"]


class Cancelled(Exception):
    """The user changed their mind, and needs no message."""


@dataclass(frozen=True)
class Selection:
    """What the user has selected.

    `region` is the table around the active cell, and `used` is the part of the sheet that holds anything.
    """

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
        """Return the folder where the spreadsheet may read temporary files, or None for the usual one."""

    def save_copy(self, path: Path) -> None:
        """Write the workbook as it now is to this file, and leave it open and unchanged."""

    def copy_sheet_from(self, workbook: Path) -> None:
        """Add the only sheet of an xlsx file after the active sheet, and show it."""

    def name_area(self, name: str, area: Area) -> None:
        """Define a name for these cells on the sheet that was just added."""

    def open_workbook(self, workbook: Path) -> None:
        """Open a copy as a new, unsaved workbook."""

    def ask(self, question: str, choices: Sequence[str]) -> str | None:
        """Ask a question, and return one of the choices, or any text if there are none. A cancel gives None."""

    def ask_cells(self, question: str, or_number: bool = False) -> str | None:
        """Ask for cells, and return their reference in Excel's syntax, or None if the user cancels."""

    def tell(self, message: str) -> None: ...

    def show_progress(self, task: str, done: int, total: int) -> None: ...

    def clear_progress(self) -> None: ...


class ExaminedHost(Host, Protocol):
    """A spreadsheet during a check-up. It starts on a new workbook, and turns to any that `open_workbook` opens.

    It shows no message: what `tell` is given goes on the sheet of results, as a failure.
    """

    def diagnose(self, built: str) -> list[Check]:
        """Run the checks of `xlforecast doctor`. `built` is the running add-in's fingerprint, if it gave one."""

    def record(self, step: str, outcome: Outcome, details: str) -> None:
        """Add a row to the sheet of results."""

    def close_opened_workbook(self) -> None:
        """Close the opened workbook without saving, and return to the workbook of results."""

    def add_sheet(self, name: str) -> None:
        """Add an empty sheet, and show it."""

    def select(self, area: Area) -> None: ...

    def enter_formula(self, area: Area, formula: str) -> None:
        """Enter a formula as a user of this spreadsheet would, so that its result fills the area."""

    def clear(self, area: Area) -> None: ...

    def count_charts(self) -> int:
        """Count the charts on the active sheet."""
