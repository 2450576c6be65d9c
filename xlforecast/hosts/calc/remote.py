"""Calc as a command sees it from the worker: each call is passed to the extension's `Document`."""

import sys
from collections.abc import Sequence
from dataclasses import astuple
from datetime import datetime
from pathlib import Path
from typing import Any

from xlforecast.cells.areas import Area
from xlforecast.cells.values import Cell, Rows
from xlforecast.errors import Refusal
from xlforecast.hosts.calc.channel import Channel
from xlforecast.hosts.host import Outcome, Selection
from xlforecast.hosts.python import Check
from xlforecast.i18n import _
from xlforecast.solver.calculator import Expression, Spot


class RemoteCalc:
    can_point = False

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def _call(self, method: str, *arguments: object) -> Any:
        self._channel.send({"call": method, "arguments": arguments})
        reply = self._channel.receive()
        if "fault" in reply:
            raise Refusal(
                _(
                    "Calc refused the step ({fault}). Check that the document is not protected or read-only.",
                    fault=reply["fault"],
                )
            )
        return reply["result"]

    def selection(self) -> Selection:
        *areas, region, used = (Area(*area) for area in self._call("selection"))
        if not areas:
            raise Refusal(_("There is no table here. Select the data, or click a cell inside them."))
        return Selection(areas, region, used)

    def read(self, area: Area) -> Rows:
        return [[_decoded(cell) for cell in row] for row in self._call("read", astuple(area))]

    def sheet_names(self) -> list[str]:
        return self._call("sheet_names")

    def active_sheet(self) -> str:
        return self._call("active_sheet")

    def defined_names(self, sheet: str) -> dict[str, str]:
        return self._call("defined_names", sheet)

    def used_area(self, sheet: str) -> Area:
        return Area(*self._call("used_area", sheet))

    def merged_areas(self, area: Area) -> list[Area]:
        return [Area(*merged) for merged in self._call("merged_areas", astuple(area))]

    def values(self, area: Area) -> Rows:
        return self._call("values", astuple(area))

    def formulas(self, area: Area) -> Rows:
        return self._call("formulas", astuple(area))

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        return self._call("calculate", changes, [astuple(part) for part in wanted])

    def remember(self, areas: Sequence[Area]) -> None:
        self._call("remember", list(map(astuple, areas)))

    def release(self, restore: bool) -> None:
        self._call("release", restore)

    def allow_early_finish(self) -> None:
        self._call("allow_early_finish")

    def counts_dates_from_1904(self) -> bool:
        return self._call("first_year") == 1904

    def scratch_folder(self) -> None:
        return None

    def save_copy(self, path: Path) -> None:
        self._call("save_copy", path.as_uri())

    def copy_sheet_from(self, workbook: Path) -> None:
        self._call("copy_sheet_from", workbook.as_uri())

    def name_area(self, name: str, area: Area) -> None:
        self._call("name_area", name, astuple(area))

    def open_workbook(self, workbook: Path) -> None:
        self._call("open_workbook", workbook.as_uri())

    def ask(self, question: str, choices: Sequence[str]) -> str | None:
        return self._call("ask", question, list(choices))

    def ask_cells(self, question: str, or_number: bool = False) -> str | None:
        return self.ask(question, ())

    def tell(self, message: str) -> None:
        self._call("tell", message)

    def show_progress(self, task: str, done: int, total: int) -> None:
        if self._call("show_progress", task, 100 * done // max(1, total)):
            raise KeyboardInterrupt

    def clear_progress(self) -> None:
        self._call("clear_progress")


class ExaminedCalc(RemoteCalc):
    """Calc during a check-up, where the extension's `CheckUp` answers."""

    def diagnose(self, built: str) -> list[Check]:
        from xlforecast.hosts.calc.install import diagnose_extension

        # unopkg is not asked: it would wait for this LibreOffice, which is waiting for us.
        return diagnose_extension(sys.executable, built)

    def record(self, step: str, outcome: Outcome, details: str) -> None:
        self._call("record", step, outcome, details)

    def tell(self, message: str) -> None:
        self.record(_("Check-up"), "failed", message)

    def close_opened_workbook(self) -> None:
        self._call("close_opened_workbook")

    def add_sheet(self, name: str) -> None:
        self._call("add_sheet", name)

    def select(self, area: Area) -> None:
        self._call("select", astuple(area))

    def enter_formula(self, area: Area, formula: str) -> None:
        self._call("enter_formula", astuple(area), formula)

    def clear(self, area: Area) -> None:
        self._call("clear", astuple(area))

    def count_charts(self) -> int:
        return self._call("count_charts")


def _decoded(cell: Cell) -> Cell:
    if not isinstance(cell, dict):
        return cell
    moment = datetime.fromisoformat(cell["moment"])
    return moment.time() if cell["time_only"] else moment
