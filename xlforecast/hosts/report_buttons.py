"""The buttons that make a report, and Run again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xlforecast.batch.report import BATCH
from xlforecast.cells.areas import Area
from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import label
from xlforecast.errors import Incomplete, Refusal, Unanswered
from xlforecast.files.advice import choice_label
from xlforecast.files.output import write_bytes
from xlforecast.files.sheet import ALL_SHEETS, ReadOptions
from xlforecast.files.source import Source
from xlforecast.hosts.data_names import name_areas, present_areas
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.option_words import OPTION_LABELS, THIS_SHEET
from xlforecast.hosts.other_sheets import are_named_for_periods, read_sheets, sheets_alike
from xlforecast.hosts.ranges import Chosen, cells_in, selected_cells
from xlforecast.hosts.settings import Request, conditions, read_request, settings_block
from xlforecast.i18n import _, listed
from xlforecast.progress import announce
from xlforecast.reports import REPORTS
from xlforecast.reports.model import Chart, Finding, Findings, Page, Report, Settings
from xlforecast.reports.registry import ReportKind
from xlforecast.reports.xlsx import legal_sheet_name, render

Answers = dict[str, Any]
Offered = dict[str, list[str]]
KINDS = REPORTS | {BATCH.name: BATCH}
_SETTINGS_END_BY_ROW, _HEADING_ROWS = 300, 5


def report_on_selection(kind: ReportKind, host: Host, answers: Answers) -> None:
    chosen = selected_cells(host)
    try:
        _run(kind, host, chosen, answers)
    except Incomplete as lacking:
        # One form takes the place of a row of boxes, and shows the options that have defaults too.
        draft = Report(
            _(kind.label), [Page("", [Findings(_("What is needed"), [Finding(_needed(lacking), True)])])], {}
        )
        _show(kind, host, chosen, answers, replace(draft, source=chosen.sheet.name, found=lacking.found), {})


def run_again(host: Host, answers: Answers) -> None:
    rows = host.read(Area(host.active_sheet(), 0, 0, _SETTINGS_END_BY_ROW, 2))
    request = read_request(rows, KINDS)
    chosen = cells_in(host, present_areas(host, request.range), request.may_grow)
    try:
        _run(KINDS[request.report], host, chosen, request.answers | answers)
    except Incomplete as lacking:
        raise Refusal(_needed(lacking)) from None


def _needed(lacking: Incomplete) -> str:
    names = listed([_(OPTION_LABELS[name]) for name in lacking.options])
    return _("Fill in these yellow cells, and choose xlforecast > Run again: {names}.", names=names)


def _run(kind: ReportKind, host: Host, chosen: Chosen, answers: Answers) -> None:
    others = sheets_alike(host, chosen) if any(argument.name == "column" for argument in kind.arguments) else []
    if "sheet" not in answers and are_named_for_periods(chosen, others):
        text = _("These sheets have the same columns: {names}. Which are to be read?", names=listed(others))
        answers["sheet"] = _answer(host, Unanswered(text, "sheet", [ALL_SHEETS, THIS_SHEET]), chosen)
    joins = answers.get("sheet") == ALL_SHEETS and bool(others)
    sheets = read_sheets(host, chosen, others) if joins else [chosen.sheet]
    fixed = {"can_ask": True, "sheet": tuple(sheet.name for sheet in sheets) if joins else None}
    while True:
        announce(_(kind.label))
        try:
            source = Source(chosen.sheet.name, sheets, ReadOptions.among(answers | fixed))
            report = kind.build(source, answers)
            offered = dict(source.notes.offered)
            if others:
                offered["sheet"] = []
            return _show(kind, host, chosen, answers, report, offered)
        except Incomplete:
            raise
        except Unanswered as question:
            ask_and_record(host, question, chosen, answers)


def ask_and_record(host: Host, question: Unanswered, chosen: Chosen, answers: Answers) -> None:
    answer = _answer(host, question, chosen)
    # A table may need a choice in each of several columns.
    is_condition = question.option == "where"
    answers[question.option] = (*answers.get("where", ()), *conditions(answer)) if is_condition else answer


def _answer(host: Host, question: Unanswered, chosen: Chosen) -> str:
    choices = list(question.choices)
    if question.option == "column" and chosen.active_column is not None:
        above = {label(row[chosen.active_column - chosen.sheet.left]) for row in chosen.sheet.rows[:_HEADING_ROWS]}
        choices.sort(key=lambda choice: choice not in above)
    labels = [choice_label(question.option, choice) for choice in choices]
    answer = host.ask(str(question), labels)
    if not answer:
        raise Cancelled
    return choices[labels.index(answer)] if labels else answer


def _show(kind: ReportKind, host: Host, chosen: Chosen, answers: Answers, report: Report, offered: Offered) -> None:
    request = Request(kind.name, chosen.text, chosen.ends_table, answers)
    settings = settings_block(kind, request, report, headings(chosen), offered)
    show_report(host, _with_settings(report, settings), _(kind.label))
    name_areas(host, chosen.text, chosen.areas)


def headings(chosen: Chosen) -> list[str]:
    """Return the names in that one of the first rows which has the most."""
    heading = max(chosen.sheet.rows[:_HEADING_ROWS], key=lambda row: sum(map(is_name, row)))
    return [label(cell) for cell in heading if is_name(cell)]


def _with_settings(report: Report, settings: Settings) -> Report:
    """Insert the settings into a report, below the conclusion and its chart."""
    first, *later = report.pages
    shown = 2 if len(first.blocks) > 1 and isinstance(first.blocks[1], Chart) else 1
    return replace(report, pages=[Page(first.name, [*first.blocks[:shown], settings, *first.blocks[shown:]]), *later])


def show_report(host: Host, report: Report, sheet_name: str) -> None:
    """Add a report to the workbook as a new sheet.

    The host copies a finished sheet from a file, so the same writer serves it and no existing cell is touched.
    """
    content = render(report, legal_sheet_name(sheet_name, host.sheet_names()), host.counts_dates_from_1904())
    with scratch_file(host, content) as path:
        host.copy_sheet_from(path)


def open_copy(host: Host, content: bytes) -> None:
    with scratch_file(host, content) as path:
        host.open_workbook(path)


@contextmanager
def scratch_file(host: Host, content: bytes) -> Iterator[Path]:
    """Write the content to a temporary xlsx file, under a name that no open workbook has."""
    with TemporaryDirectory(prefix="xlforecast-", dir=host.scratch_folder(), ignore_cleanup_errors=True) as folder:
        path = Path(folder, f"{Path(folder).name}.xlsx")
        write_bytes(path, content)
        yield path
