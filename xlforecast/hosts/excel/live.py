"""A running Excel as a command sees it: through the macros of XfHost and XfDialogs alone.

Names and texts travel as arguments of macros, never inside code.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from xlforecast.cells.areas import Area, parse_area, sheet_prefix
from xlforecast.cells.values import Cell, Rows
from xlforecast.errors import Refusal
from xlforecast.hosts.excel import prompts
from xlforecast.hosts.excel.conversation import Conversation, Macro, MacroFailed
from xlforecast.hosts.excel.values import text_of
from xlforecast.hosts.host import Outcome, Selection
from xlforecast.hosts.python import Check
from xlforecast.i18n import _, percent
from xlforecast.solver.calculator import Expression, Spot
from xlforecast.solver.linear.probe import blocks


class LiveExcel:
    can_point = True

    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation

    def _run(self, *macros: Macro) -> list[Rows]:
        try:
            return self._conversation.run(*macros)
        except MacroFailed as fault:
            raise Refusal(
                _(
                    "Excel refused the step ({fault}). Check that the workbook is not protected or read-only.",
                    fault=fault,
                )
            ) from None

    def _list(self, macro: Macro) -> list[Cell]:
        """Run a macro that gives one row or nothing, and return its cells."""
        [[items]] = self._run(macro)
        return [] if items == [None] else items

    def _text(self, macro: Macro) -> str:
        return text_of(*self._run(macro))

    def selection(self) -> Selection:
        if not (found := self._list(("XfSelection",))):
            raise Refusal(_("There is no table here. Select the data, or click a cell inside them."))
        region, used, *areas = _areas(*found)
        return Selection(areas, region, used)

    def active_sheet(self) -> str:
        if not (name := self._text(("XfActiveSheet",))):
            raise Refusal(_("No worksheet is open. Go to the sheet that holds the model."))
        return name

    def sheet_names(self) -> list[str]:
        return self._list(("XfSheetNames",))

    def defined_names(self, sheet: str) -> dict[str, str]:
        found = self._list(("XfNames", sheet))
        return {name.lower(): text.removeprefix("=") for name, text in zip(found[::2], found[1::2], strict=True)}

    def used_area(self, sheet: str) -> Area:
        return _areas(sheet, self._text(("XfUsedRange", sheet)))[0]

    def merged_areas(self, area: Area) -> list[Area]:
        return list(map(parse_area, set(self._list(_on("XfMerged", area)))))

    def counts_dates_from_1904(self) -> bool:
        return self._list(("XfDate1904",)) == [True]

    def read(self, area: Area) -> Rows:
        return self._run(_on("XfRead", area))[0]

    def values(self, area: Area) -> Rows:
        return self._run(_on("XfValues", area))[0]

    def formulas(self, area: Area) -> Rows:
        # A label that starts with = is its own value.
        return [
            [text if str(text).startswith("=") and text != value else None for text, value in zip(*rows, strict=True)]
            for rows in zip(*self._run(_on("XfFormulas", area), _on("XfValues", area)), strict=True)
        ]

    def calculate(self, changes: Sequence[tuple[Spot, float]], wanted: Sequence[Area | Expression]) -> list[Cell]:
        writes = [_on("XfWrite", area, " ".join(map(repr, chain(*rows)))) for area, rows in blocks(changes)]
        reads = [
            _on("XfValues", part) if isinstance(part, Area) else ("XfCalculateText", part.sheet, part.text)
            for part in wanted
        ]
        tables = self._run(*writes, ("XfCalculate",), *reads)[len(writes) + 1 :]
        return [cell for table in tables for row in table for cell in row]

    def remember(self, areas: Sequence[Area]) -> None:
        self._run(*(_on("XfRemember", area) for area in areas))

    def release(self, restore: bool) -> None:
        self._run(("XfRelease", restore))

    def allow_early_finish(self) -> None:
        self._run(("XfAllowEarlyFinish",))

    def scratch_folder(self) -> str | None:
        """Return Excel's own temporary folder, since a Mac's sandbox allows no other."""
        folder = self._text(("XfScratchFolder",))
        return folder if folder and Path(folder).is_dir() else None

    def save_copy(self, path: Path) -> None:
        """Save a copy of the workbook. Excel writes it in the workbook's own format, whatever the path's ending."""
        if fault := self._text(("XfSaveCopy", str(path))):
            text = _("Excel cannot make a working copy ({fault}). Save the workbook as xlsx, and try again.")
            raise Refusal(text.format(fault=fault))

    def copy_sheet_from(self, workbook: Path) -> None:
        if fault := self._text(("XfCopySheet", str(workbook))):
            raise Refusal(
                _(
                    "Excel cannot add a sheet ({fault}). Unprotect the workbook, or save it as xlsx and open it again.",
                    fault=fault,
                )
            )

    def name_area(self, name: str, area: Area) -> None:
        self._run(("XfNameCells", name, f"={sheet_prefix(area.sheet or '')}{_absolute(area.address)}"))

    def open_workbook(self, workbook: Path) -> None:
        self._run(("XfOpenWorkbook", str(workbook)))

    def ask(self, question: str, choices: Sequence[str]) -> str | None:
        self.clear_progress()
        if (heading := prompts.heading(question, choices)) != question:
            self.tell(question)
        if not choices:
            return self._text(("XfAsk", heading, "")) or None
        numbered = {str(number): choice for number, choice in enumerate(choices, 1)}
        pages, page = prompts.pages(question, choices), 0
        suggested = "1" if len(pages) == 1 else prompts.NEXT_PAGE
        while answer := self._text(("XfAsk", pages[page], suggested)).strip():
            if answer in numbered or answer in choices:
                return numbered.get(answer, answer)
            if answer == prompts.NEXT_PAGE:
                page = (page + 1) % len(pages)
        return None

    def ask_cells(self, question: str, or_number: bool = False) -> str | None:
        self.clear_progress()
        given = self._list(("XfAskCells", prompts.heading(question), or_number))
        if len(given) == 1:
            return repr(float(given[0]))
        return ",".join(sheet_prefix(given[0]) + area.address for area in _areas(*given)) if given else None

    def tell(self, message: str) -> None:
        self._run(("XfTell", message))

    def show_progress(self, task: str, done: int, total: int) -> None:
        self._conversation.end_if_stopped()
        self._conversation.set_progress(f"xlforecast: {task}… {percent(done / max(1, total), 0)}")

    def clear_progress(self) -> None:
        self._conversation.set_progress("")


class ExaminedExcel(LiveExcel):
    """Excel during a check-up, where the macros of XfCheckUp answer too."""

    def diagnose(self, built: str) -> list[Check]:
        from xlforecast.hosts.excel import install

        return install.diagnose(tries_server=False)

    def record(self, step: str, outcome: Outcome, details: str) -> None:
        self._run(("XfRecord", step, outcome, details))

    def tell(self, message: str) -> None:
        self.record(_("Check-up"), "failed", message)

    def open_workbook(self, workbook: Path) -> None:
        self._run(("XfUseOpened", str(workbook)))

    def close_opened_workbook(self) -> None:
        self._run(("XfCloseOpened",))

    def add_sheet(self, name: str) -> None:
        self._run(("XfAddSheet", name))

    def select(self, area: Area) -> None:
        self._run(_on("XfSelect", area))

    def enter_formula(self, area: Area, formula: str) -> None:
        self._run(_on("XfEnterFormula", area, formula))

    def clear(self, area: Area) -> None:
        self._run(_on("XfClear", area))

    def count_charts(self) -> int:
        return int(self._list(("XfCountCharts",))[0])


def _absolute(address: str) -> str:
    return re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", address)


def _on(macro: str, area: Area, *more: str) -> Macro:
    return (macro, area.sheet or "", area.address, *more)


def _areas(sheet: str, *addresses: str) -> list[Area]:
    return [replace(parse_area(address), sheet=sheet) for address in addresses]
