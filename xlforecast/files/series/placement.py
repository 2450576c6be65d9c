"""Where each record of a table stands in time, and what had to be sorted, merged or skipped to put it there."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property

import numpy as np

from xlforecast.cells.values import quoted
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.date_columns import DateColumns
from xlforecast.files.layout import Table, means_no_value
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, listed
from xlforecast.methods.timeline import Timeline, fit_timeline


def moment_text(moment: datetime) -> str:
    return moment.strftime(_("%Y-%m-%d") + ("" if moment.time() == time() else " %H:%M"))


@dataclass
class Placement:
    """`numeric` indexes the columns of numbers. `counts_down` marks an undated table that is newest first."""

    table: Table
    dates: DateColumns | None
    numeric: list[int]
    options: ReadOptions
    note: Callable[[str], None]
    counts_down: bool

    def record_order(self) -> list[int]:
        """Oldest first if every record has its own date, or else as in the table."""
        self._note_empty_lines()
        if self.dates and None not in self.dates.moments and len(set(self.dates.moments)) == len(self.table.lines):
            return self._order_in_time()
        return self._undated_order()

    def _undated_order(self) -> list[int]:
        order = list(range(len(self.table.lines)))
        if self.counts_down:
            self.note(_("The records are numbered downwards, so the last one was taken as the oldest."))
            order.reverse()
        return order

    def _order_in_time(self) -> list[int]:
        assert self.dates
        moments = self.dates.moments
        order = sorted(
            (record for record, moment in enumerate(moments) if moment), key=lambda record: moments[record] or 0
        )
        if order != sorted(order):
            self.note(_("The records were sorted by date, oldest first."))
        return order

    def _place(self, record: int) -> str:
        return self.table.place(self.table.lines[record])

    def _note_empty_lines(self) -> None:
        if lines := self.table.empty_lines:
            self.note(_("Skipped as empty: {places}.", places=listed([self.table.place(line) for line in lines[:9]])))

    def _note_unread_labels(self) -> None:
        if len(self.numeric) < len(self.table.names) and self.options.dates != "ignore" and not self.counts_down:
            self.note(_("No dates were recognised, so the first record was taken as the oldest."))

    def slot_name(self, slot: int) -> str:
        slots, timeline = self.slots
        records = np.flatnonzero(slots == slot)
        if timeline:
            return moment_text(timeline.moments[slot]) + (f" ({self._place(records[0])})" if len(records) else "")
        return self._place(records[0]) if len(records) else self.table.place(self.table.lines[0] + slot)

    @cached_property
    def slots(self) -> tuple[np.ndarray, Timeline | None]:
        """Each record's position in time, or -1 for one that is skipped."""
        if self.dates is None:
            return self._undated_slots(), None
        self._note_empty_lines()
        self._refuse_undated_numbers(self.dates)
        order = self._order_in_time()
        counts = Counter(moment for record in order if (moment := self.dates.moments[record]))
        fitted = fit_timeline(list(counts))
        if fitted is None:
            raise Unanswered(
                _("The dates are not evenly spaced. Even them out with RESAMPLE, or have them ignored."),
                "dates",
                ("ignore",),
            )
        timeline, positions = fitted
        for moment, count in counts.items():
            if count == 2 and timeline.clocks_may_change(moment):
                self.note(_("{moment} occurs twice at a clock change: the mean was used.", moment=moment_text(moment)))
            elif count > 1:
                records = [record for record in order if self.dates.moments[record] == moment]
                raise Refusal(
                    _(
                        "{moment} occurs more than once: {places}. Keep one record per date.",
                        moment=moment_text(moment),
                        places=listed([self._place(record) for record in records[:9]]),
                    )
                )
        self.note(
            _(
                "The dates are in {columns}, from {first} to {last}.",
                columns=listed([f'"{self.table.names[index]}"' for index in self.dates.indices]),
                first=moment_text(timeline.moments[0]),
                last=moment_text(timeline.moments[-1]),
            )
        )
        if timeline.unit == "trading_day":
            self.note(_("The dates are trading days: weekends and holidays do not count as gaps."))
        slot_of: dict[datetime | None, int] = dict(zip(counts, positions, strict=True))
        return np.array([slot_of.get(moment, -1) for moment in self.dates.moments]), timeline

    def _undated_slots(self) -> np.ndarray:
        """In a lone column an empty line is how a missing value looks, unless every other line is empty."""
        lines = np.array(self.table.lines)
        if len(self.table.names) > 1 or self.options.gaps == "skip" or (np.diff(lines) > 1).all():
            self._note_empty_lines()
            self._note_unread_labels()
            return np.array(self._undated_order())
        empty = np.searchsorted(self.table.empty_lines, lines)
        return np.arange(len(lines)) + empty

    def _refuse_undated_numbers(self, dates: DateColumns) -> None:
        skipped = []
        for record in (record for record, moment in enumerate(dates.moments) if moment is None):
            if any(not means_no_value(self.table.columns[index][record]) for index in self.numeric):
                text = " ".join(quoted(self.table.columns[index][record]) for index in dates.indices).strip()
                raise Refusal(
                    _(
                        '{place}: "{text}" is not a date. Enter the date, or delete the record.',
                        place=self._place(record),
                        text=text,
                    )
                )
            skipped.append(self._place(record))
        if skipped:
            self.note(_("Skipped as titles or notes: {places}.", places=listed(skipped)))

    @cached_property
    def skipped_hours(self) -> list[int]:
        """Slots with no record because the clocks went forward."""
        slots, timeline = self.slots
        skipped = timeline.skipped_by_clocks(slots) if timeline else []
        if timeline and skipped:
            moments = listed([moment_text(timeline.moments[slot]) for slot in skipped])
            self.note(_("Missing at a clock change, and interpolated: {moments}.", moments=moments))
        return skipped
