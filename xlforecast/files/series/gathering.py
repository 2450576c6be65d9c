"""`--by`: gathering a dataset's records into days, weeks, months, quarters or years."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.layouts import words
from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.kinds import Kind
from xlforecast.files.layouts.long import records_of_each, series_codes
from xlforecast.files.layouts.table import Table, distinct
from xlforecast.files.notes import first_few
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.series.periods import coverage, fitting_periods
from xlforecast.files.series.placement import moment_text, refuse_undated_records
from xlforecast.i18n import N_, _, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.resampling import Frequency, period_numbers, period_starts
from xlforecast.methods.timeline import DAY, WEEK, nearest_timeline

AGGREGATES = {"sum": N_("sum"), "mean": N_("mean"), "last": N_("last value"), "count": N_("count")}
_PERIOD_NAMES = {
    "day": N_("day"), "week": N_("week"), "month": N_("month"), "quarter": N_("quarter"), "year": N_("year"),
}  # fmt: skip


class Gathering:
    """A value per series and period. With no `keys`, all the records are one series."""

    def __init__(self, data: Dataset, keys: list[str]) -> None:
        if data.dates is None:
            raise Refusal(_("No dates were recognised, so the records cannot be gathered. Add a column of dates."))
        refuse_undated_records(data.table, data.numeric, data.notes)
        self.data, self.by, self._axis = data, cast(Frequency, data.options.by), data.dates
        self.codes = series_codes(data.table, keys)
        self._series_count = int(self.codes.max()) + 1
        # Where records are events, a period with none is a period of nothing.
        self._are_events = data.layout == "transactions" or data.options.gaps == "zero"
        self._refuse_finer_than_the_data()
        self._firsts, self._lasts = self._whole_periods()
        periods = np.arange(self._firsts.min(), self._lasts.max() + 1)
        if len(periods) < 2:
            question = _("The records cover fewer than two whole periods. Choose a shorter period.")
            raise Unanswered(question, "by", fitting_periods(self._axis.distinct))
        if len(periods) * self._series_count > limits.FILE_CELLS:
            raise Unanswered(_("There would be too many periods. Choose a longer period."), "by")
        self.starts, self._origin = period_starts(periods, self.by), periods[0]
        if others := [name for name in data.keys if name not in keys]:
            data.warn(_("The series named in {names} were taken together.", names=listed(others)))

    def _refuse_finer_than_the_data(self) -> None:
        fitting = fitting_periods(self._axis.distinct)
        numbers = period_numbers(self._axis.distinct, self.by)
        if not self._are_events and len(numbers) > 1 and np.median(np.diff(numbers)) > 1:
            raise Unanswered(_("The records are farther apart than that. Choose a longer period."), "by", fitting)

    def _whole_periods(self) -> tuple[np.ndarray, np.ndarray]:
        """Each series' first and last. Events are judged by the whole file, since one product may pause."""
        if self._are_events:
            covered = [coverage(self.data.all_moments, self.by)] * self._series_count
        else:
            covered = [coverage(self._axis.at(records).distinct, self.by) for records in records_of_each(self.codes)]
        if partial := sorted({start for cover in covered for start in cover.partial}):
            self.data.warn(
                _(
                    "Left out, since the records cover only part of it: the {period} from {starts}.",
                    period=_(_PERIOD_NAMES[self.by]),
                    starts=first_few(partial, moment_text),
                )
            )
        return np.array([cover.first for cover in covered]), np.array([cover.last for cover in covered])

    def values(self, name: str | None) -> Floats:
        """A row per series and a column per period, with NaN outside a series' life. No name counts the records."""
        amounts = self.data.numbers(name) if name else np.ones(len(self.codes))
        how = self._aggregate(name) if name else "count"
        dated = self._axis.is_dated
        periods = period_numbers(np.where(dated, self._axis.stamps, self.starts[0]), self.by)
        inside = dated & (periods >= self._firsts[self.codes]) & (periods <= self._lasts[self.codes])
        used = inside & ~np.isnan(amounts)
        shape = self._series_count, len(self.starts)
        cells = self.codes * shape[1] + periods - self._origin

        def tally(records: np.ndarray, weights: Floats | None = None) -> np.ndarray:
            return np.bincount(cells[records], weights, shape[0] * shape[1]).reshape(shape)

        counts = tally(used)
        if how == "last":
            gathered = np.zeros(shape)
            in_time = np.flatnonzero(used)[np.argsort(self._axis.stamps[used], kind="stable")]
            gathered.flat[cells[in_time]] = amounts[in_time]
        elif how == "count":
            gathered = counts.astype(float)
        else:
            gathered = tally(used, amounts[used]) / (np.maximum(counts, 1) if how == "mean" else 1)
        gathered[counts == 0] = np.nan
        self._tell_of(name, how, counts, int((inside & ~used).sum()))
        return self._with_zeros(gathered, tally(inside) == 0) if how in ("sum", "count") else gathered

    def _aggregate(self, name: str) -> str:
        """Sales add up, and prices do not."""
        if self.data.options.aggregate:
            return self.data.options.aggregate
        if _is_amount(name) or not words.LEVEL.match(name):
            if self.data.layout == "transactions" and not self._axis.repeats and not _is_amount(name):
                question = _('Is "{name}" an amount to add up, or a reading to average?', name=name)
                raise Unanswered(question, "aggregate", list(AGGREGATES))
            return "sum"
        return "mean"

    def _tell_of(self, name: str | None, how: str, counts: np.ndarray, blanks: int) -> None:
        data, options = self.data, self.data.options
        text = _(
            'For each {period}, "{name}" is the {aggregate} of its records.',
            period=_(_PERIOD_NAMES[self.by]),
            name=name or _("count"),
            aggregate=_(AGGREGATES[how]),
        )
        is_guess = name and not options.aggregate and counts.max() > 1 and not _is_amount(name)
        data.warn(
            f"{text} {options.advice(_('Choose otherwise with --aggregate.'))}".strip()
        ) if is_guess else data.note(text)
        if how != "sum" or counts.max() < 2:
            return
        fitted = None if self._are_events else nearest_timeline(self._axis.distinct.tolist())
        if fitted and fitted[0].seconds >= WEEK and fitted[0].unit == "second":
            data.warn(_("Weeks do not divide evenly into months, so some sums have one week more than others."))
        absent = 0
        if fitted and fitted[0].seconds <= DAY and self._series_count == 1:
            absent = len(fitted[0].moments) - len(fitted[1]) - len(fitted[0].skipped_by_clocks(np.array(fitted[1])))
        if missing := absent + blanks * (options.gaps != "zero"):
            data.warn(
                _('Values of "{name}" are missing ({count}), so some sums are too low.', name=name, count=missing)
            )

    def _with_zeros(self, gathered: Floats, has_no_record: np.ndarray) -> Floats:
        """From a series' first record on: before it, the product may not have existed."""
        if not self._are_events or self.data.options.gaps == "fill":
            return gathered
        is_idle = has_no_record & np.logical_or.accumulate(~has_no_record, axis=1)
        if is_idle.any():
            self.data.warn(_("Periods with no record were counted as 0 ({count}).", count=int(is_idle.sum())))
        return np.where(is_idle, 0, gathered)

    def default_column(self, keys: Sequence[str] = (), option: str = "column") -> str | None:
        """Money before a quantity, and that before anything else. None if the records are only counted."""
        data = self.data
        if data.options.aggregate == "count":
            return None
        if not (targets := [name for name in data.targets if name not in keys]):
            raise Unanswered(
                _("The table has no column of amounts. Its records can be counted."), "aggregate", ["count"]
            )
        if data.layout == "transactions":
            # Every order may be for one piece.
            targets += [name for name in data.measured if _is_amount(name) and data.roles.is_constant(name)]
            targets = list(dict.fromkeys(targets))
            targets.sort(key=lambda name: (not _is_amount(name), not words.MONEY.match(name)))
        return data.first_of(targets, option)


def _is_amount(name: str) -> bool:
    is_named = words.MONEY.match(name) or words.QUANTITY.match(name)
    return (bool(is_named) and not words.LEVEL.match(name)) or name.casefold().startswith("total")


class Gathered(Dataset):
    """A record per period. A column is gathered when it is first read, so a fault in another does not matter."""

    def __init__(self, records: Dataset) -> None:
        self._gathering = Gathering(records, [])
        starts, source = self._gathering.starts, records.table
        kept = [
            name
            for name in records.numeric
            if name in records.measured or source.kinds[source.names.index(name)] == Kind.FLAG
        ]
        *_kept, date_name, self._count_name = distinct([*kept, _("date"), _("count")])
        self._sources = kept
        names = [date_name, *kept, self._count_name]
        letters = ["", *(source.letters[source.names.index(name)] for name in kept), ""]
        table = Table(
            names,
            [starts.tolist(), *[[]] * (len(names) - 1)],
            [Kind.DATE, *[Kind.NUMBER] * (len(names) - 1)],
            np.arange(len(starts)),
            lambda period: moment_text(starts[period].item()),
            letters,
            axis=Axis([0], starts),
        )
        super().__init__(table, records.options, None, records.notes)

    @cached_property
    def numeric(self) -> list[str]:
        return self._sources

    @cached_property
    def measured(self) -> list[str]:
        return self._gathering.data.measured

    @cached_property
    def targets(self) -> list[str]:
        return self._gathering.data.targets

    def is_identifier(self, name: str) -> bool:
        return False

    def target(self, wanted: str | None, option: str = "column") -> str:
        records = self._gathering.data
        if wanted and wanted != self._count_name and (name := records.find(wanted, option)):
            return name if name in self._sources else self.find(wanted, option)
        return (not wanted and self._gathering.default_column(option=option)) or self._count_name

    def numbers(self, name: str) -> Floats:
        return self._gathering.values(None if name == self._count_name else name)[0]
