"""The commands of Excel's ribbon and Calc's menu."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal
from zlib import crc32

from xlforecast.cells.areas import Area
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.output import write_bytes
from xlforecast.files.series.selecting import EVERY
from xlforecast.files.sheet import ReadOptions, Sheet, check_cell_count
from xlforecast.files.source import Source
from xlforecast.functions import FUNCTIONS, fault_message
from xlforecast.hosts.help import help_report
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.solving import solve_active_sheet
from xlforecast.i18n import N_, _
from xlforecast.progress import announce, watched_by
from xlforecast.reports import REPORTS
from xlforecast.reports.model import Report
from xlforecast.reports.registry import ReportKind
from xlforecast.reports.xlsx import legal_sheet_name, render
from xlforecast.templates import TEMPLATES, shipped
from xlforecast.version import __version__

Answers = dict[str, Any]
GROUPS = {"reports": N_("Reports"), "tools": N_("Tools")}

_CHOICE_LABELS = {
    ("dates", "dmy"): N_("Day first"),
    ("dates", "mdy"): N_("Month first"),
    ("dates", "ignore"): N_("Ignore the dates"),
    ("gaps", "fill"): N_("Fill the gaps by interpolation"),
    ("gaps", "zero"): N_("Count them as 0"),
    ("gaps", "skip"): N_("Skip them"),
    ("by", "day"): N_("Days"),
    ("by", "week"): N_("Weeks"),
    ("by", "month"): N_("Months"),
    ("by", "quarter"): N_("Quarters"),
    ("by", "year"): N_("Years"),
    ("aggregate", "sum"): N_("Add them up"),
    ("aggregate", "mean"): N_("Average them"),
    ("aggregate", "last"): N_("Take the last"),
    ("aggregate", "count"): N_("Count them"),
    ("decimal", "comma"): N_("The comma"),
    ("decimal", "point"): N_("The point"),
}


@dataclass(frozen=True)
class Command:
    name: str
    label: str
    tip: str
    icon: str
    group: Literal["reports", "tools"]
    action: Callable[[Host, Answers], None]


def commands() -> list[Command]:
    reports = [
        Command(kind.name, kind.label, kind.summary, kind.icon, "reports", partial(_report, kind))
        for kind in REPORTS.values()
    ]
    return [
        *reports,
        Command(
            "solve",
            N_("Solve"),
            N_("Solve the Solver model of this sheet, with no limit on its variables."),
            "WhatIfAnalysisMenu",
            "tools",
            _solve,
        ),
        Command(
            "function",
            N_("Insert Function"),
            N_("Open the function wizard, where xlforecast's functions have their help."),
            "FunctionWizard",
            "tools",
            lambda host, answers: host.open_function_wizard(),
        ),
        Command(
            "templates",
            N_("Templates"),
            N_("Open a copy of a worked example, to paste your own data into."),
            "FileNew",
            "tools",
            _template,
        ),
        Command("help", N_("Help"), N_("Open the list of commands and functions."), "Help", "tools", _help),
    ]


def fingerprint() -> str:
    """Differs when an installed add-in no longer matches this package."""
    offered = [*(function.signature for function in FUNCTIONS.values()), *(command.name for command in commands())]
    return f"{__version__}-{crc32(' '.join(offered).encode()):08x}"


def run_command(name: str, host: Host, answers: Mapping[str, object] | None = None) -> None:
    """Run a command to its end. `answers` are given beforehand to questions that it might ask."""
    command = next(command for command in commands() if command.name == name)
    message = None
    try:
        with watched_by(host.show_progress):
            command.action(host, dict(answers or {}))
    except Cancelled:
        pass
    except Refusal as reason:
        message = str(reason)
    except Exception as fault:
        message = fault_message(fault)
    finally:
        host.clear_progress()
    if message:
        host.tell(message)


def _report(kind: ReportKind, host: Host, answers: Answers) -> None:
    sheet = _selected_cells(host)
    while True:
        announce(_(kind.label))
        try:
            source = Source(sheet.name, [sheet], ReadOptions.among(answers | {"can_ask": True}))
            return show_report(host, kind.build(source, answers), _(kind.label))
        except Unanswered as question:
            answer = _answer(host, question)
            # A table may need a choice in each of several columns.
            answers[question.option] = (*answers.get("where", ()), answer) if question.option == "where" else answer


def _answer(host: Host, question: Unanswered) -> str:
    labels = [_label(question.option, choice) for choice in question.choices]
    answer = host.ask(str(question), labels)
    if not answer:
        raise Cancelled
    return question.choices[labels.index(answer)] if labels else answer


def _label(option: str, choice: str) -> str:
    if option == "where" and choice.endswith("=" + EVERY):
        return _("All of them together")
    return _(label) if (label := _CHOICE_LABELS.get((option, choice))) else choice


def _selected_cells(host: Host) -> Sheet:
    selection = host.selection()
    areas = sorted(selection.areas, key=lambda area: area.left)
    if len(areas) == 1 and areas[0].size == 1:
        areas = [selection.region]
    first, used = areas[0], selection.used
    if any((area.top, area.bottom) != (first.top, first.bottom) for area in areas):
        raise Refusal(_("The selected ranges cover different rows. Select one table, or columns of equal height."))
    bottom, right = min(first.bottom, used.bottom), min(max(area.right for area in areas), used.right)
    if bottom < first.top or right < first.left or (bottom, right) == (first.top, first.left):
        raise Refusal(_("There is no table here. Select the data, or click a cell inside them."))
    whole = replace(first, bottom=bottom, right=right)
    check_cell_count(whole.size)
    rows = host.read(whole)
    if len(areas) > 1:
        rows = [
            [cell if _covers(areas, column) else None for column, cell in enumerate(row, whole.left)] for row in rows
        ]
    return Sheet(f"{whole.sheet}!{whole.address}", rows, whole.top, whole.left)


def _covers(areas: list[Area], column: int) -> bool:
    return any(area.left <= column <= area.right for area in areas)


def show_report(host: Host, report: Report, sheet_name: str) -> None:
    """The host copies a finished sheet, so the one writer serves it too and no existing cell is touched."""
    content = render(report, legal_sheet_name(sheet_name, host.sheet_names()), host.counts_dates_from_1904())
    with _scratch_file(host, content) as path:
        host.copy_sheet_from(path)


@contextmanager
def _scratch_file(host: Host, content: bytes) -> Iterator[Path]:
    """Under a name that no open workbook has."""
    with TemporaryDirectory(prefix="xlforecast-", dir=host.scratch_folder(), ignore_cleanup_errors=True) as folder:
        path = Path(folder, f"{Path(folder).name}.xlsx")
        write_bytes(path, content)
        yield path


def _solve(host: Host, answers: Answers) -> None:
    show_report(host, solve_active_sheet(host, answers), _("Solution"))


def _open_copy(host: Host, content: bytes) -> None:
    with _scratch_file(host, content) as path:
        host.open_workbook(path)


def _template(host: Host, answers: Answers) -> None:
    names = {_(template.title): name for name, template in TEMPLATES.items()}
    name = answers.get("template") or names.get(host.ask(_("Which template?"), list(names)) or "")
    if not name:
        raise Cancelled
    _open_copy(host, shipped(name).read_bytes())


def _help(host: Host, answers: Answers) -> None:
    _open_copy(host, render(help_report({command.label: command.tip for command in commands()})))
