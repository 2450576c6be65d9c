"""Confirming totals by arithmetic. A word only says which lines to try: Total Care is a product."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from xlforecast.cells.numbers import decimal_marks
from xlforecast.files.layouts import vocabulary
from xlforecast.files.layouts.cell_kinds import Cells, factorised, rough_numbers

# A line with no label needs this many above it, or it could equal their sum by chance.
_FEWEST_FOR_UNLABELLED = 6
_MOST_DECIMALS = 6
_SAMPLE = 200
_SHARE_CONFIRMED = 0.8


def without_coincidences(confirmed: np.ndarray, labels: list[tuple[object, ...]]) -> np.ndarray:
    """A label that recurs, such as the grade "average", marks totals only if nearly all its lines are ones."""
    if not confirmed.any():
        return confirmed
    codes, _distinct = factorised(labels)
    counts, agreeing = np.bincount(codes), np.bincount(codes, confirmed)
    return confirmed & (agreeing >= _SHARE_CONFIRMED * counts)[codes]


def labelled(columns: Sequence[Cells], count: int, bare: bool = False) -> np.ndarray:
    """Which records have a total's word in one of these columns."""
    is_word, found = vocabulary.is_bare_total if bare else vocabulary.may_be_total, np.zeros(count, bool)
    for cells in columns:
        codes, distinct = factorised(cells)
        found |= np.array(list(map(is_word, distinct)), dtype=bool)[codes]
    return found


class Arithmetic:
    """Over a table's columns of numbers."""

    def __init__(self, columns: Sequence[Cells]) -> None:
        self._columns = columns

    @cached_property
    def _numbers(self) -> np.ndarray:
        marks = decimal_marks(cell for cells in self._columns for cell in cells[-_SAMPLE:])
        return np.column_stack([rough_numbers(cells, "," if marks == {","} else ".") for cells in self._columns])

    @cached_property
    def _rounding(self) -> np.ndarray:
        """For each column, how far a shown number may be from the true one. Whole numbers are taken as exact."""
        sample = np.nan_to_num(self._numbers[-_SAMPLE:])
        rounding = np.zeros(sample.shape[1])
        for decimals in reversed(range(_MOST_DECIMALS)):
            rounding[(sample.round(decimals) == sample).all(axis=0)] = 0.5 * 10.0**-decimals if decimals else 0
        return rounding

    def _agreement(self, record: int, parts: np.ndarray, or_mean: bool) -> tuple[int, int]:
        """In how many columns a record is the parts' sum, and in how many it has a number."""
        total, counts = self._numbers[record], np.isfinite(self._numbers[parts]).sum(axis=0)
        sums = np.nansum(self._numbers[parts], axis=0)
        agrees = np.abs(total - sums) <= self._rounding * np.sqrt(counts) + 1e-9 * np.abs(sums)
        if or_mean:
            shown_to = np.where(total % 1 == 0, 0.5, np.where(np.round(total, 1) == total, 0.05, 0.005))
            agrees |= np.abs(total - sums / np.maximum(counts, 1)) <= shown_to
        telling = np.isfinite(total) & (total != 0)
        return int((agrees & telling & (counts > 1)).sum()), int(telling.sum())

    def confirmed(
        self, suspects: np.ndarray, bare: np.ndarray, stamps: np.ndarray | None = None, strictly: bool = False
    ) -> np.ndarray:
        """Which suspects add up the records since the last total, all of them, those below, or those of their date.

        Most columns must agree. For a `bare` one, labelled Total and no more, one is enough unless `strictly`, since
        the others may hold ratios; and it may be a mean.
        """
        found = np.zeros(len(suspects), bool)
        if not suspects.any() or not self._columns:
            return found
        records, marks = np.flatnonzero(~bare), np.concatenate([[-1], np.flatnonzero(bare), [len(bare)]])
        by_date = None if stamps is None else np.argsort(stamps, kind="stable")
        ordered = None if stamps is None else stamps[by_date]
        since = -1
        for tried, record in enumerate(np.flatnonzero(suspects).tolist()):
            if tried > _SAMPLE and not found.any():
                break
            before, following = marks[marks.searchsorted(record) - 1], marks[marks.searchsorted(record, "right")]
            groups = [np.arange(max(since, before) + 1, record)]
            if bare[record] or record == len(bare) - 1:
                groups += [np.arange(record + 1, following), records[(records != record) & ~found[records]]]
            if stamps is not None and by_date is not None and ordered is not None and not np.isnat(stamps[record]):
                same = by_date[ordered.searchsorted(stamps[record]) : ordered.searchsorted(stamps[record], "right")]
                # A dated total sums up its own date, and nothing else.
                groups = [same[same != record], same[(same > since) & (same < record)]]
            for parts in groups:
                agreeing, given = self._agreement(record, parts, or_mean=bool(bare[record]))
                if agreeing and ((bare[record] and not strictly) or 2 * agreeing > given):
                    found[record], since = True, record
        return found

    def ends_with_sum(self, records: np.ndarray) -> bool:
        """Whether the last of these records, which has no label, is the sum of the others in every column."""
        if len(records) <= _FEWEST_FOR_UNLABELLED or not self._columns:
            return False
        # A total stands out, which two lines tell without reading the rest.
        before, last = np.array([rough_numbers([cells[i] for i in records[-2:]]) for cells in self._columns]).T
        if not (before < last / 2).any():
            return False
        agreeing, given = self._agreement(records[-1], records[:-1], or_mean=False)
        return 0 < agreeing == given and not (self._numbers[records] < 0).any()
