"""Splitting a long or wide table into series. Their cells are read later, by the workers."""

import re
import unicodedata
from dataclasses import dataclass, replace

from xlforecast.cells.numbers import decimal_marks
from xlforecast.cells.ranges import item
from xlforecast.cells.values import Cell, label, transposed
from xlforecast.errors import Refusal
from xlforecast.files.layout import Kind, Table
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, listed

_KEY_NAME = re.compile(r"(?:.*[\W_])?(?:id|sku|key|code|series|item|store|код|артикул|ряд)(?:[\W_].*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Job:
    """One series' cells, with its dates or step numbers if the table has any."""

    name: str
    cells: list[Cell]
    times: list[Cell] | None = None

    def series(self, options: ReadOptions, period: int | None) -> TimeSeries:
        cells, dated = self.cells, bool(self.times and any(hasattr(time, "year") for time in self.times[:5]))
        if self.times and not dated:
            cells = self._by_step_number()
        columns, count = [self.times or [], cells][not dated :], len(cells)
        names, kinds = ["date", "values"][not dated :], [Kind.DATE, Kind.NUMBER][not dated :]
        table = Table(names, columns, kinds, list(range(count)), item, [""] * len(names), has_header=True)
        return Dataset(table, options, None, []).series("values", period)

    def _by_step_number(self) -> list[Cell]:
        placed = dict(zip(self.times or (), self.cells, strict=True))
        whole = all(step == step and step % 1 == 0 for step in placed)
        if not whole or len(placed) < len(self.cells) or max(placed) - min(placed) > 2 * len(placed):
            raise Refusal(_("Its step numbers repeat or are far apart. Number the steps 1, 2, 3 and so on."))
        return [placed.get(step) for step in range(int(min(placed)), int(max(placed)) + 1)]


def split(data: Dataset, series_columns: str | None, value_column: str | None) -> tuple[list[Job], ReadOptions]:
    """The series, and the options that read every one of them as the whole table shows they should be read."""
    table = data.table
    marks = decimal_marks(cell for index in data.numeric_indices[:200] for cell in table.columns[index][:20_000])
    decimal = data.options.decimal or ({",": "comma", ".": "point"}[marks.pop()] if len(marks) == 1 else None)
    options = replace(data.options, decimal=decimal, dates=None)
    moments = data.dates.moments if data.dates else None
    keys = data.find_all(series_columns, "series") if series_columns else _keys(data)
    labels = [" / ".join(map(label, key)) for key in zip(*map(data.cells, keys), strict=True)]
    if len(set(labels)) < len(labels):
        return _long(data, keys, labels, value_column), options
    columns = [
        index
        for index in range(len(table.names))
        if table.names[index] not in keys and not (data.dates and index in data.dates.indices)
    ]
    if labels and moments is None:
        data.note(_("Each row was read as a series, named in {names}.", names=listed(keys)))
        rows = transposed([table.columns[index] for index in columns])
        return [Job(name, cells) for name, cells in zip(labels, rows, strict=True)], options
    data.note(_("Each column was read as a series."))
    wanted = data.find_all(value_column, "column") if value_column else None
    columns = [index for index in columns if (table.names[index] in wanted if wanted else not data.counts_rows(index))]
    return [Job(table.names[index], table.columns[index], moments) for index in columns], options


def _keys(data: Dataset) -> list[str]:
    """The columns that tell series apart. With one record per date, the table is most likely wide."""
    if data.dates and len(set(data.dates.moments)) == len(data.dates.moments):
        lone = len(data.numeric) == 1
        return [
            name
            for name in data.text_columns
            if _KEY_NAME.fullmatch(name) or (lone and len(set(data.cells(name))) == 1)
        ]
    numbered = [name for name in data.numeric[:3] if _KEY_NAME.fullmatch(name) and len(data.numeric) > 1]
    leading = [
        name for name in data.text_columns if data.table.names.index(name) <= max(data.numeric_indices, default=0)
    ]
    keys = [name for name in leading if len(data.numeric) < 3 or data.table.names.index(name) < 3 or data.dates]
    trailing = [name for name in data.text_columns if _KEY_NAME.fullmatch(name)] or data.text_columns[:1]
    return keys + numbered or (trailing if data.dates else [])


def _long(data: Dataset, keys: list[str], labels: list[str], value_column: str | None) -> list[Job]:
    others = [name for name in data.numeric if name not in keys]
    counter = None if data.dates else next((name for name in others[:-1] if data.is_named_as_counter(name)), None)
    candidates = [name for name in others if name != counter]
    if not candidates and not value_column:
        raise Refusal(_("The table has no column of numbers. Check that the data are numbers, not text."))
    value = data.find(value_column, "column") if value_column else candidates[0]
    data.note(
        _(
            'A long table was read: series are named in {names}, and values are in "{value}".',
            names=listed(keys),
            value=value,
        )
    )
    times: list[Cell] | None = data.dates.moments if data.dates else data.numbers(counter).tolist() if counter else None
    records: dict[str, list[int]] = {}
    for record, name in enumerate(labels):
        records.setdefault(name, []).append(record)
    if times:
        _join_spellings(data, records, times)
    cells = data.cells(value)
    return [Job(name, [cells[i] for i in rows], times and [times[i] for i in rows]) for name, rows in records.items()]


def _join_spellings(data: Dataset, records: dict[str, list[int]], times: list[Cell]) -> None:
    """North and NORTH are one series, unless they share a date: then they are codes that differ by case."""
    spellings: dict[str, list[str]] = {}
    for name in records:
        spellings.setdefault(" ".join(unicodedata.normalize("NFKC", name).casefold().split()), []).append(name)
    for names in (names for names in spellings.values() if len(names) > 1):
        rows = sorted(row for name in names for row in records[name])
        if len({times[row] for row in rows}) == len(rows):
            usual = max(names, key=lambda name: len(records[name]))
            for name in set(names) - {usual}:
                del records[name]
            records[usual] = rows
            data.note(_("Read as one series: {names}.", names=listed(names)))
