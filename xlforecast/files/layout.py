"""Finding the table on a sheet, among titles, notes, totals and empty rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from enum import IntEnum
from functools import lru_cache
from itertools import chain

import numpy as np

from xlforecast.cells.dates import is_date, time_of_day
from xlforecast.cells.numbers import decimal_marks, is_number, readings
from xlforecast.cells.values import Cell, Rows, column_letters, error_text, is_blank, label, quoted, transposed
from xlforecast.files.sheet import Sheet
from xlforecast.i18n import _, listed

_TOTAL = re.compile(
    r"\W*(?:\d{4}\W*)?(?:(?:grand |sub-?)?totals?|sum|average|mean|(?:общий )?итог[ои]?|всего|сумма|среднее)\b",
    re.IGNORECASE,
)
_NO_VALUE = {
    "",
    "-",
    "--",
    "–",
    "—",
    "…",
    "...",
    "?",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "н/д",
    "нд",
    "нет данных",
}
# Such a cell belongs to the data, where it is refused, and must not pass for a header.
_SPOILT_NUMBER = re.compile(r"\W*(?:inf|infinity|(?:about|approx|ca|около|примерно)?\W*\d[\d., ]*)\W*", re.IGNORECASE)
_HEADER_DEPTH = 50


class Kind(IntEnum):
    BLANK = 0
    MISSING = 1
    TEXT = 2
    NUMBER = 3
    DATE = 4


def means_no_value(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _NO_VALUE)


def kind_of(cell: Cell) -> Kind:
    if type(cell) is float or (type(cell) is str and cell.replace(".", "", 1).isdecimal()):
        return Kind.NUMBER
    return _kind_of_other(cell)


@lru_cache(maxsize=4096, typed=True)
def _kind_of_other(cell: Cell) -> Kind:
    if is_blank(cell):
        return Kind.BLANK
    if is_number(cell):
        return Kind.NUMBER
    if means_no_value(cell) or error_text(cell):
        return Kind.MISSING
    if isinstance(cell, date | time | timedelta) or is_date(cell) or time_of_day(cell) is not None:
        return Kind.DATE
    return Kind.MISSING if isinstance(cell, str) and _SPOILT_NUMBER.fullmatch(cell) else Kind.TEXT


def kinds_of(rows: Rows) -> np.ndarray:
    return np.fromiter(map(kind_of, chain.from_iterable(rows)), np.int8).reshape(len(rows), -1 if rows else 0)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


@dataclass
class Table:
    """Named columns. `lines[i]` is where record i was on the sheet, and `place` words that for a message."""

    names: list[str]
    columns: Rows
    kinds: list[Kind]
    lines: list[int]
    place: Callable[[int], str]
    letters: list[str]
    has_header: bool
    notes: list[str] = field(default_factory=list)
    empty_lines: list[int] = field(default_factory=list)


def find_table(sheet: Sheet, kinds: np.ndarray) -> Table:
    """The one table of a sheet that has numbers, with a column per variable however it was laid out."""
    if not _lies_across(kinds):
        return _cut(sheet.rows, kinds, lambda line: _("row {row}", row=sheet.top + line + 1), sheet.left)
    table = _cut(
        transposed(sheet.rows),
        kinds.T,
        lambda line: _("column {column}", column=column_letters(sheet.left + line)),
        None,
    )
    table.notes.append(_("The data lie across the sheet, and were read from left to right."))
    return table


def _lies_across(kinds: np.ndarray) -> bool:
    dates, numbers = kinds == Kind.DATE, kinds == Kind.NUMBER
    if max(dates.sum(axis=1).max(), dates.sum(axis=0).max()) >= 3:
        return bool(dates.sum(axis=1).max() > dates.sum(axis=0).max())
    height, width = numbers.sum(axis=0).max(), numbers.sum(axis=1).max()
    headed = ((kinds == Kind.TEXT)[:, numbers.any(axis=0)].sum(axis=1) * 2 > width).any()
    labelled = (kinds == Kind.TEXT)[numbers.sum(axis=1) * 2 > width].any(axis=1).all()
    return bool(width > max(height, 3) and (height == 1 or (not headed and (labelled or height == 2))))


def _cut(rows: Rows, kinds: np.ndarray, place: Callable[[int], str], left: int | None) -> Table:
    values, text = kinds >= Kind.NUMBER, kinds == Kind.TEXT
    filled = (kinds != Kind.BLANK).any(axis=1)
    counts = values.sum(axis=0)
    main = (2 * counts >= counts.max()) & (counts >= text.sum(axis=0) * (counts < counts.max()))
    value_count, text_count = values[:, main].sum(axis=1), text[:, main].sum(axis=1)
    # A date in the column of dates makes a line a record, whatever spoils its other cells.
    dated = (kinds[:, main & (2 * (kinds == Kind.DATE).sum(axis=0) > counts)] == Kind.DATE).any(axis=1)
    spoilt = ((kinds[:, main] == Kind.MISSING).any(axis=1) & (text_count == 0)) | (dated & (text_count > 0))
    first, last = _body_span(value_count, text_count, spoilt, filled)

    body = (first + np.flatnonzero(filled[first : last + 1])).tolist()
    headers = _header_lines(kinds, main, filled, first)
    word_lines, word_columns = (index.tolist() for index in np.nonzero(text[first : last + 1]))
    wordy = [first + line for line in dict.fromkeys(word_lines)]
    words = zip(word_lines, word_columns, strict=True)
    totals = sorted({first + line for line, column in words if is_total(rows[first + line][column])})
    if 2 * len(totals) > len(body):
        totals = []
    repeats = [line for line in wordy if headers and rows[line] == rows[headers[-1]]]
    dropped = {*totals, *repeats}
    body = [line for line in body if line not in dropped]
    if _ends_with_sum(rows, body, np.flatnonzero((kinds[body[-1]] == Kind.NUMBER) & main)):
        totals.append(body.pop())

    used = [int(column) for column in np.flatnonzero((kinds[body] != Kind.BLANK).any(axis=0))]
    letters = [column_letters(left + column) if left is not None else "" for column in used]
    names = _names([[rows[line][column] for column in used] for line in headers], letters)
    around = [int(line) for line in np.flatnonzero(filled) if not (first <= line <= last or line in headers)]
    notes = [
        message.format(places=listed([describe(line) for line in lines[:9]]))
        for lines, message, describe in (
            (around, _("Skipped as titles or notes: {places}."), lambda line: f"{place(line)} ({_start(rows[line])})"),
            (totals, _("Skipped as totals: {places}."), place),
            (repeats, _("Skipped as a repeated header: {places}."), place),
        )
        if lines
    ]
    return Table(
        names,
        [[rows[line][column] for line in body] for column in used],
        [_column_kind(kinds[body, column]) for column in used],
        body,
        place,
        letters,
        bool(headers),
        notes,
        [int(line) for line in body[0] + np.flatnonzero(~filled[body[0] : body[-1]])],
    )


def _start(row: list[Cell]) -> str:
    return quoted(next(cell for cell in row if not is_blank(cell)))


def _body_span(values: np.ndarray, texts: np.ndarray, spoilt: np.ndarray, filled: np.ndarray) -> tuple[int, int]:
    """The first and last lines of data, from each line's count of values and of texts in the main columns."""
    clean = (values > 0) & (texts == 0)
    full = np.flatnonzero(clean & (2 * values > values.max()))
    if not len(full):
        full = np.flatnonzero(values)
    first, last = int(full[0]), int(full[-1])
    # A lone year or date can be a title: then an empty line and a header stand between it and the data.
    if len(full) > 3 and texts[first : full[1]].any() and not filled[first : full[1]].all():
        first = int(full[1])
    while first > 0 and (values[first - 1] > texts[first - 1] or spoilt[first - 1]):
        first -= 1
    while last + 1 < len(values) and (values[last + 1] >= max(1, texts[last + 1]) or spoilt[last + 1]):
        last += 1
    return first, last


def _header_lines(kinds: np.ndarray, main: np.ndarray, filled: np.ndarray, first: int) -> list[int]:
    above = [line for line in range(max(0, first - _HEADER_DEPTH), first) if filled[line]]
    used = (kinds[first : first + _HEADER_DEPTH] != Kind.BLANK).any(axis=0)
    present = {line: (kinds[line] != Kind.BLANK) & used for line in above}
    # A caption in one cell may stand between the header and the data.
    lower = next((line for line in reversed(above) if 2 * (present[line] & main).sum() > main.sum()), None)
    if lower is None:
        lower = next((line for line in reversed(above) if (present[line] & main).any()), None)
    if lower is None:
        return []
    lines = [lower]
    if lower + 1 in present and present[lower + 1].sum() and (present[lower + 1] != present[lower])[used][0]:
        lines.append(lower + 1)
    elif (
        (upper := present.get(lower - 1)) is not None
        and upper.sum() > 1
        and (kinds[lower - 1] >= Kind.NUMBER).sum() != 1
    ):
        lines.insert(0, lower - 1)
    return lines


def _names(headers: Rows, letters: list[str]) -> list[str]:
    names = [label(cell) for cell in headers[-1]] if headers else [""] * len(letters)
    if len(headers) == 2:
        lower, group = list(names), ""
        units_below = all(map(label, headers[0]))
        for index, cell in enumerate(headers[0]):
            group = label(cell) or group
            if not lower[index].strip("-–—"):
                names[index] = label(cell)
            elif units_below or lower.count(lower[index]) > 1:
                names[index] = f"{group} {lower[index]}".strip()
    return distinct(
        [
            name or _("column {column}", column=letter or index + 1)
            for index, (name, letter) in enumerate(zip(names, letters, strict=True))
        ]
    )


def distinct(given: list[str]) -> list[str]:
    """The names, with a number after each repeat."""
    names = list(given)
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        seen[name] = seen.get(name, 0) + 1
        if seen[name] > 1:
            names[index] = f"{name} ({seen[name]})"
    return names


def _column_kind(kinds: np.ndarray) -> Kind:
    counts = np.bincount(kinds, minlength=len(Kind))
    return (
        max((Kind.NUMBER, Kind.DATE, Kind.TEXT), key=lambda kind: counts[kind])
        if counts[Kind.TEXT :].any()
        else Kind.TEXT
    )


def _ends_with_sum(rows: Rows, body: list[int], columns: np.ndarray) -> bool:
    """Whether the last line is a total with no label."""
    if len(body) < 7 or not len(columns):
        return False
    for column in columns:
        cells = [rows[line][column] for line in body]
        mark = next(iter(decimal_marks(cells[-100:])), ".")
        total, running = _lenient(cells[-1], mark), 0.0
        for cell in cells[:-1]:
            running += (value := _lenient(cell, mark))
            if value < 0 or running > total * 1.001:
                return False
        if not total or abs(running - total) > 1e-9 * total or _lenient(cells[-2], mark) >= total / 2:
            return False
    return True


def _lenient(cell: Cell, mark: str) -> float:
    if isinstance(cell, str):
        return readings(cell).get(mark, 0.0)
    return float(cell) if is_number(cell) else 0.0
