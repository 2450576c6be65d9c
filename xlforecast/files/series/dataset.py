"""A user's table, ready for a method: columns by name, in order of time, with a note of everything done to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlforecast.cells.numbers import decimal_marks, readings
from xlforecast.cells.ranges import is_name, read_numbers
from xlforecast.cells.values import Cell, quoted
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.date_columns import DateColumns, find_dates
from xlforecast.files.layout import Kind, Table, means_no_value
from xlforecast.files.series.placement import Placement
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats, as_floats, no_numbers
from xlforecast.methods.gaps import fill_gaps
from xlforecast.methods.timeline import Timeline

_COUNTER_NAME = re.compile(
    r"(?:№.*|#|n|no\.?|t|ds|step|id|index|time|period|year|quarter|month|год|квартал|месяц|период|номер.*)"
)
# A few holes in a factor, such as a weather feed, are filled without asking. The target's never are.
_FACTOR_GAPS = 0.02


@dataclass(frozen=True)
class TimeSeries:
    """`lead` counts the records with no value before the first, which still count as seasons."""

    name: str
    values: Floats
    timeline: Timeline | None
    lead: int = 0


def settled_numbers(cells: Sequence[Cell], mark: str | None) -> list[Cell]:
    """The cells with text such as 1,234 read by the file's decimal mark, where their own column shows none."""
    if mark is None or len(decimal_marks(cells)) == 1:
        return list(cells)
    return [found[mark] if isinstance(cell, str) and len(found := readings(cell)) == 2 else cell for cell in cells]


class Dataset:
    def __init__(self, table: Table, options: ReadOptions, delimiter: str | None, notes: list[str]) -> None:
        self.table, self.options, self.notes = table, options, notes
        self._delimiter = delimiter
        self.note(*table.notes)

    def note(self, *notes: str) -> None:
        self.notes.extend(note for note in notes if note not in self.notes)

    @cached_property
    def dates(self) -> DateColumns | None:
        return None if self.options.dates == "ignore" else find_dates(self.table, self.options.dates)

    @cached_property
    def _placement(self) -> Placement:
        return Placement(self.table, self.dates, self.numeric_indices, self.options, self.note, self._counts_down())

    def _counts_down(self) -> bool:
        """Whether a column such as t runs 16, 15, 14: the newest record is then the first."""
        return self.dates is None and any(
            self.is_named_as_counter(name)
            and self.counts_rows(index)
            and bool((np.diff(self.numbers(name)) == -1).all())
            for index, name in zip(self.numeric_indices, self.numeric, strict=True)
            if len(self.table.lines) > 2
        )

    @cached_property
    def numeric_indices(self) -> list[int]:
        """The columns of numbers, without those that tell the time."""
        dated = self.dates.indices if self.dates else []
        return [index for index, kind in enumerate(self.table.kinds) if kind == Kind.NUMBER and index not in dated]

    @cached_property
    def numeric(self) -> list[str]:
        return [self.table.names[index] for index in self.numeric_indices]

    @cached_property
    def measured(self) -> list[str]:
        """The numeric columns, without those that only count the rows."""
        return [
            self.table.names[index] for index in self.numeric_indices if not self.counts_rows(index)
        ] or self.numeric

    @property
    def text_columns(self) -> list[str]:
        used = {*self.numeric_indices, *(self.dates.indices if self.dates else ())}
        return [name for index, name in enumerate(self.table.names) if index not in used]

    @staticmethod
    def is_named_as_counter(name: str) -> bool:
        return bool(_COUNTER_NAME.fullmatch(name.casefold()))

    def counts_rows(self, index: int) -> bool:
        name = self.table.names[index]
        if (
            len(self.numeric) == 1
            or self.table.kinds[index] != Kind.NUMBER
            or (index and not self.is_named_as_counter(name))
        ):
            return False
        if any(map(is_name, self.table.columns[index])):
            return False
        numbers = self.numbers(name)
        steps = np.diff(numbers)
        # Seasons counted 1, 2, 3, 4, 1, 2 count rows too.
        return bool(((steps == 1) | (numbers[1:] == np.nanmin(numbers))).all() and (steps == 1).any()) or bool(
            (steps == -1).all()
        )

    def find(self, wanted: str, option: str) -> str:
        """The column with this name, part of a name, letter or number."""
        names, typed = self.table.names, wanted.strip().casefold()
        for matches in (
            [name for name in names if name == wanted],
            [name for name in names if name.casefold() == typed],
            [
                name
                for name, letter in zip(names, self.table.letters, strict=True)
                if letter and letter.casefold() == typed
            ],
            [name for number, name in enumerate(names, 1) if str(number) == typed],
            [name for name in names if typed and typed in name.casefold()],
        ):
            if len(matches) == 1:
                return matches[0]
        raise Unanswered(_('No single column is called "{name}".', name=wanted), option, self.numeric)

    def find_all(self, wanted: str, option: str) -> list[str]:
        """The columns in a list separated by commas or semicolons."""
        parts = [wanted] if wanted in self.table.names else wanted.split(";" if ";" in wanted else ",")
        return list(dict.fromkeys(self.find(part.strip(), option) for part in parts if part.strip()))

    def target(self, wanted: str | None, option: str = "column") -> str:
        """The column asked for, or else the first that measures something."""
        if wanted:
            return self.find(wanted, option)
        if not self.measured:
            raise Refusal(_("The table has no column of numbers. Check that the data are numbers, not text."))
        first, *others = self.measured
        if others and (self.options.can_ask or not self.table.has_header or f"{first} (2)" in others):
            raise Unanswered(_("Which column is the one to explain or forecast?"), option, self.measured)
        if others:
            self.note(
                _(
                    'The first column of numbers, "{name}", was analysed. The others: {others}.',
                    name=first,
                    others=listed(others),
                )
            )
        return first

    def cells(self, name: str) -> list[Cell]:
        return self.table.columns[self.table.names.index(name)]

    def place(self, record: int) -> str:
        return self.table.place(self.table.lines[record])

    def numbers(self, name: str) -> Floats:
        """A column in the sheet's order, NaN where it is missing."""
        cells = [None if means_no_value(cell) else cell for cell in self.cells(name)]
        doubtful = next((c for c in cells if isinstance(c, str) and len(set(readings(c).values())) == 2), None)
        if doubtful is not None and len(decimal_marks(cells)) != 1:
            cells = settled_numbers(cells, self._decimal_mark(name, doubtful))
        return as_floats(read_numbers(cells, name, self.place, dates=True), name)

    def _decimal_mark(self, name: str, doubtful: str) -> str:
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        marks = self._file_marks
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and "," not in doubtful and self._delimiter != ";":
            return "."
        if not marks and "," in doubtful and self._delimiter == ";":
            self.note(_('In "{name}", the comma was read as a decimal mark.', name=name))
            return ","
        raise Unanswered(
            _(
                'In "{name}", "{text}" reads two ways. Which is the decimal mark?',
                name=name,
                text=quoted(doubtful),
            ),
            "decimal",
            ("comma", "point"),
        )

    @cached_property
    def _file_marks(self) -> set[str]:
        return decimal_marks(cell for name in self.numeric for cell in self.cells(name))

    def records(self, names: Sequence[str]) -> tuple[Floats, list[int]]:
        """Columns side by side, oldest first if every record has its own date, and each row's record number."""
        order = self._placement.record_order()
        return np.column_stack([self.numbers(name) for name in names])[order], order

    def series(self, name: str, period: int | None = None) -> TimeSeries:
        """One column as a time series with no gaps. `period` guides the filling of gaps, if that was asked for."""
        values, timeline = self.in_time([name])
        known = np.flatnonzero(~np.isnan(values[:, 0]))
        if not len(known):
            raise no_numbers(name)
        span = slice(known[0], known[-1] + 1)
        if span.stop - span.start < len(values):
            self.note(_('Records before the first and after the last number of "{name}" were skipped.', name=name))
        timeline = timeline and timeline.part(span)
        return TimeSeries(name, self.without_gaps(name, values[span, 0], span.start, period), timeline, int(span.start))

    def series_with_factors(self, name: str, factors: Sequence[str]) -> tuple[TimeSeries, Floats, Floats]:
        """A series and its factors where all are known, and the factors' values past the series' end."""
        table, timeline = self.in_time([name, *factors])
        known = ~np.isnan(table)
        start, ends = int(known.argmax(axis=0).max()), len(table) - known[::-1].argmax(axis=0)
        stop, last = int(ends.min()), int(ends[1:].min())
        if stop <= start or not known.any(axis=0).all():
            raise Refusal(_("The columns have no period in common. Check their dates and their numbers."))
        if start or stop < ends[0]:
            self.note(_("Only the records for which every column has begun and none has ended were used."))
        x = np.column_stack(
            [
                self.without_gaps(factor, table[start:last, i], start, tolerated=_FACTOR_GAPS)
                for i, factor in enumerate(factors, 1)
            ]
        )
        timeline = timeline and timeline.part(slice(start, stop))
        series = TimeSeries(name, self.without_gaps(name, table[start:stop, 0], start), timeline, start)
        return series, x[: stop - start], x[stop - start :]

    def in_time(self, names: Sequence[str]) -> tuple[Floats, Timeline | None]:
        """Columns on an even timeline, with NaN for what is missing."""
        slots, timeline = self._placement.slots
        table = np.column_stack([self.numbers(name) for name in names])
        placed = slots >= 0
        length = int(slots.max()) + 1
        columns = []
        for column in table.T:
            known = placed & ~np.isnan(column)
            counts = np.bincount(slots[known], minlength=length)
            values = np.bincount(slots[known], column[known], length) / np.where(counts, counts, np.nan)
            if (skipped := self._placement.skipped_hours) and known.any():
                values[skipped] = fill_gaps(values)[skipped]
            columns.append(values)
        return np.column_stack(columns), timeline

    def without_gaps(
        self, name: str, values: Floats, first_slot: int = 0, period: int | None = None, tolerated: float = 0
    ) -> Floats:
        """Gaps are filled if that was asked for, or if they are within the `tolerated` share."""
        gaps = np.flatnonzero(np.isnan(values))
        if not len(gaps):
            return values
        timeline = self._placement.slots[1]
        places = listed([self._placement.slot_name(first_slot + int(gap)) for gap in gaps[:9]])
        if self.options.gaps != "fill" and len(gaps) > tolerated * len(values):
            empty = timeline is None and bool(self.table.empty_lines)
            raise Unanswered(
                _(
                    '"{name}" has no value at {places}. Enter the numbers, or have the gaps filled.',
                    name=name,
                    places=places,
                ),
                "gaps",
                ("fill", "skip") if empty else ("fill",),
            )
        self.note(
            _(
                'Gaps in "{name}" were filled by interpolation ({count}): {places}.',
                name=name,
                count=len(gaps),
                places=places,
            )
        )
        period = period or (timeline.period if timeline else None)
        try:
            return fill_gaps(values, period)
        except Refusal:
            return fill_gaps(values)
