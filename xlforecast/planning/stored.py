"""The plan workbook as a stored format: the tags that mark its columns, and reading back what a planner saved.

Planners keep these workbooks, and sort, rename and convert them. So nothing that is read depends on a sheet's name, a
heading's language, the order of the rows or a formula's saved result. A sheet is known by a hidden row of tags, one
above each column, which starts with the name of the format and its version. docs/planning.md lists them.
"""

import io
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from pathlib import Path

from xlforecast.cells.numbers import read_number
from xlforecast.cells.values import Cell, Rows, address, is_blank, label
from xlforecast.errors import Refusal
from xlforecast.files.formats.workbook import ZIP_MARK
from xlforecast.files.source import open_source, read_file
from xlforecast.i18n import _, listed

VERSION = 1
PLAN_SHEET = "xlforecast plan"
LOG_SHEET = "xlforecast overrides"
# In the first column, which is hidden, this marks the row of headings. The records are below it.
HEADING_MARK = "#"
KEY, FORECAST, OVERRIDE, FINAL = "key", "forecast", "override", "final"
REASON, DATE, CHECK, OTHER = "reason", "date", "check", "other"

_ROWS_SEARCHED_FOR_TAGS = 30
# Other programs may round a number to 15 digits as they save it.
_SAME_NUMBER = 1e-9


def tag(kind: str, detail: str | datetime = "") -> str:
    return f"{kind} {detail.date().isoformat() if isinstance(detail, datetime) else detail}".strip()


@dataclass(frozen=True)
class Override:
    """One period of one item. `value` is a number, or whatever else the planner typed."""

    keys: dict[str, str]
    date: datetime
    value: float | str
    reason: str


@dataclass(frozen=True)
class StoredRow:
    keys: dict[str, str]
    forecast: list[float]
    reason: str


@dataclass(frozen=True)
class StoredPlan:
    """`overrides` were on the plan itself, and `set_aside` waited on the sheet of those that it could not hold."""

    name: str
    dates: list[datetime]
    rows: list[StoredRow] = field(default_factory=list)
    overrides: list[Override] = field(default_factory=list)
    set_aside: list[Override] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Formula:
    """A cell whose result is looked up only if it is needed."""

    result: Callable[[], Cell]


@dataclass(frozen=True)
class _TaggedSheet:
    """`records` are the rows below the headings, each with its number on the sheet."""

    tags: list[str]
    headings: list[Cell]
    records: list[tuple[int, list[Cell]]]

    def columns(self, kind: str) -> dict[str, int]:
        """Map what follows the kind, in each tag of that kind, to its column."""
        parts = (text.partition(" ") for text in self.tags)
        return {detail: index for index, (word, _space, detail) in enumerate(parts) if word == kind}

    def text(self, cells: list[Cell], kind: str) -> str:
        return " ".join(label(_result(cells[index])) for index in self.columns(kind).values())


def read_plan(path: Path) -> StoredPlan:
    sheets = _sheets_of(path)
    plans = _tagged(sheets, PLAN_SHEET, path)
    if not plans:
        text = _(
            "{path} is not a plan that xlforecast wrote, or the hidden first row of its plan was deleted. "
            "Name the workbook that holds last period's plan.",
            path=path,
        )
        raise Refusal(text)
    if len(plans) > 1:
        raise Refusal(_("{path} has more than one copy of the plan's sheet. Keep the one that is meant.", path=path))
    plan = _read_rows(path.name, plans[0])
    for log in _tagged(sheets, LOG_SHEET, path):
        plan.set_aside.extend(_read_log(log))
    return plan


def _sheets_of(path: Path) -> dict[str, Rows]:
    """Read every sheet from A1. In an xlsx file, formulas are told from the numbers that were typed."""
    import openpyxl

    results = cache(lambda: open_source(path))

    def whole(name: str) -> Rows:
        sheet = results().named(name)
        return [[] for _row in range(sheet.top)] + [[None] * sheet.left + list(row) for row in sheet.rows]

    whole_once = cache(whole)

    def formula(name: str, row: int, column: int) -> _Formula:
        return _Formula(lambda: whole_once(name)[row][column])

    content = read_file(path)
    if not (content.startswith(ZIP_MARK) and b"xl/workbook.xml" in content):
        return {sheet.name: whole(sheet.name) for sheet in results().sheets}
    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True).worksheets:
                sheet.reset_dimensions()
                top = sheet.iter_rows(max_row=_ROWS_SEARCHED_FOR_TAGS, values_only=True)
                if any(label(cell).startswith((PLAN_SHEET, LOG_SHEET)) for row in top for cell in row):
                    sheets[sheet.title] = [
                        [
                            formula(sheet.title, r, c) if cell.data_type == "f" else cell.value
                            for c, cell in enumerate(row)
                        ]
                        for r, row in enumerate(sheet.iter_rows())
                    ]
    except Exception:  # The usual reader either reads it, or says what is wrong with it.
        return {sheet.name: whole(sheet.name) for sheet in results().sheets}
    return sheets


def _tagged(sheets: dict[str, Rows], kind: str, path: Path) -> list[_TaggedSheet]:
    found = []
    for rows in sheets.values():
        marks = [
            (top, left, cell.removeprefix(kind).strip())
            for top, row in enumerate(rows[:_ROWS_SEARCHED_FOR_TAGS])
            for left, cell in enumerate(row)
            if isinstance(cell, str) and cell.startswith(kind) and cell.removeprefix(kind).strip().isdecimal()
        ]
        if not marks:
            continue
        top, left, version = marks[0]
        if int(version) > VERSION:
            raise Refusal(_("{path} was written by a later version of xlforecast. Install that version.", path=path))
        width = max(map(len, rows))
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
        # A sort may have moved the headings among the records, which alone have a number in this column.
        heading = next((index for index, row in enumerate(rows) if row[left] == HEADING_MARK), top)
        records = [
            (index, row)
            for index, row in enumerate(rows)
            if isinstance(row[left], int | float) or (index > heading and is_blank(row[left]))
        ]
        found.append(_TaggedSheet([label(cell) for cell in rows[top]], rows[heading], records))
    return found


def _result(cell: Cell) -> Cell:
    return cell.result() if isinstance(cell, _Formula) else cell


def _number(cell: Cell) -> float:
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else math.nan


def _typed(cell: Cell) -> float | str:
    """Read an override. Text counts as a number only if it can be read in just one way."""
    if not math.isnan(number := _number(cell)):
        return number
    try:
        found = read_number(cell, set()) if isinstance(cell, str) and "%" not in cell else None
    except Refusal:
        found = None
    return label(cell) if found is None else found


def _read_rows(name: str, sheet: _TaggedSheet) -> StoredPlan:
    keys, forecasts, overrides, finals = map(sheet.columns, (KEY, FORECAST, OVERRIDE, FINAL))
    days = sorted({*forecasts, *overrides})
    if not (keys and days):
        raise Refusal(_("{path}: the plan's columns of names or of periods were deleted. Restore them.", path=name))
    plan = StoredPlan(name, [datetime.fromisoformat(day) for day in days])
    typed_over, edited, check = [], [], sheet.columns(CHECK).get("")
    for row, cells in sheet.records:
        labels = {key: label(_result(cells[index])) for key, index in keys.items()}
        if not any(labels.values()) and all(is_blank(cells[index]) for index in overrides.values()):
            continue
        forecast = [_number(_result(cells[forecasts[day]])) if day in forecasts else math.nan for day in days]
        reason = sheet.text(cells, REASON)
        plan.rows.append(StoredRow(labels, forecast, reason))
        if check is not None and _differ(sum(forecast), _number(cells[check])):
            edited.append(" / ".join(labels.values()))
        for day, date, expected in zip(days, plan.dates, forecast, strict=True):
            cell = _result(cells[overrides[day]]) if day in overrides else None
            if is_blank(cell) and day in finals and _differ(_number(cells[finals[day]]), expected):
                cell = cells[finals[day]]
                typed_over.append(address(row, finals[day]))
            if not is_blank(cell):
                plan.overrides.append(Override(labels, date, _typed(cell), reason))
    plan.warnings.extend(_doubts(sheet, typed_over, edited))
    return plan


def _differ(one: float, other: float) -> bool:
    """Tell whether two numbers are both known, and differ."""
    return abs(one - other) > _SAME_NUMBER * max(1, abs(other))


def _doubts(sheet: _TaggedSheet, typed_over: list[str], edited: list[str]) -> list[str]:
    added = [
        label(heading) or address(0, index)[:-1]
        for index, (text, heading) in enumerate(zip(sheet.tags, sheet.headings, strict=True))
        if not text and any(not is_blank(cells[index]) for _row, cells in sheet.records)
    ]
    doubts = {
        _(
            "In the previous plan, numbers were typed over the final plan. They were taken as overrides: {places}."
        ): typed_over,
        _(
            "In the previous plan, the forecast itself was changed for these items. Such changes are no overrides, "
            "and are not carried forward: {places}."
        ): edited,
        _("The columns that were added to the previous plan are not carried forward: {places}."): added,
    }
    return [text.replace("{places}", listed(places)) for text, places in doubts.items() if places]


def _read_log(sheet: _TaggedSheet) -> list[Override]:
    keys, found = sheet.columns(KEY), []
    for _row, cells in sheet.records:
        value = sheet.text(cells, OVERRIDE) and _result(cells[sheet.columns(OVERRIDE)[""]])
        try:
            date = datetime.fromisoformat(sheet.text(cells, DATE))
        except ValueError:
            continue
        if not is_blank(value):
            labels = {key: label(_result(cells[index])) for key, index in keys.items()}
            found.append(Override(labels, date, _typed(value), sheet.text(cells, REASON)))
    return found
