"""Calendar periods, and which of them a set of records covers whole."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from xlforecast.methods.resampling import Frequency, period_numbers, period_starts

PERIODS: tuple[Frequency, ...] = ("day", "week", "month", "quarter", "year")

# An edge is short of records only if it misses this share of the period more than other periods' edges do.
_MISSING_THAT_MATTERS = 0.02
_FEWEST_PERIODS = 3
_FEWEST_RECENT_PAUSES = 8
_SHARE_WITH_RECORDS = 0.8
_MONTHS_FOR_A_SEASON = 24


@dataclass(frozen=True)
class Coverage:
    """The numbers of the first and last whole periods, and the partial ones beside them."""

    first: int
    last: int
    partial: list[datetime]


def coverage(moments: np.ndarray, by: Frequency) -> Coverage:
    """For distinct moments in order of time.

    A first or last period is partial if its records begin later, or end earlier, than both the usual pause between
    records and the other periods explain. So a shop that is shut at weekends loses no month that ends on one.
    """
    numbers = period_numbers(moments, by)
    periods, firsts = np.unique(numbers, return_index=True)
    first, last = int(periods[0]), int(periods[-1])
    if len(periods) < 2:
        return Coverage(first, last, [])
    starts, ends = period_starts(periods, by), period_starts(periods + 1, by)
    leads = (moments[firsts] - starts).astype(float)
    slacks = (ends - moments[np.append(firsts[1:], len(moments)) - 1]).astype(float)
    pause = np.quantile(np.diff(moments).astype(float), 0.9, method="lower")
    margin = _MISSING_THAT_MATTERS * (ends[0] - starts[0]).astype(float)

    def is_unusual(edge: float, others: np.ndarray) -> bool:
        return edge > np.quantile(others, 0.95, method="higher") and edge > np.median(others) + margin

    begins_late = leads[0] >= pause and is_unusual(leads[0], leads[1:])
    ends_early = slacks[-1] > pause and is_unusual(slacks[-1], slacks[:-1])
    # Long pauses in a slow past do not explain a silence after busy days.
    recent = np.diff(moments[firsts[-2] :]).astype(float)
    ends_early |= len(recent) >= _FEWEST_RECENT_PAUSES and slacks[-1] > 2 * recent.max() + margin
    partial = starts[[0] * bool(begins_late) + [-1] * bool(ends_early)].tolist()
    return Coverage(first + bool(begins_late), last - bool(ends_early), partial)


def spanned(start: np.datetime64, end: np.datetime64, by: Frequency) -> Coverage:
    """The periods that lie whole between two moments."""
    first, last = period_numbers(np.array([start, end]), by).tolist()
    starts = period_starts(np.array([first, last]), by)
    is_partial = starts < np.array([start, end])
    return Coverage(first + int(is_partial[0]), last - 1, starts[is_partial].tolist())


def are_whole_months(moments: np.ndarray) -> bool:
    """Whether each is a month's first day, as the dates of monthly records are."""
    return len(moments) > 1 and bool((moments == moments.astype("datetime64[M]")).all())


def fitting_periods(moments: np.ndarray) -> list[str]:
    """Those of which there are enough, nearly all with a record. Months come first if they can show a season."""
    counts: dict[str, int] = {}
    for by in PERIODS:
        numbers = period_numbers(moments, by)
        spanned, filled = int(np.ptp(numbers)) + 1, 1 + np.count_nonzero(np.diff(numbers))
        if spanned >= _FEWEST_PERIODS and filled >= _SHARE_WITH_RECORDS * spanned:
            counts[by] = spanned
    return sorted(counts, key=lambda by: by != "month" or counts[by] < _MONTHS_FOR_A_SEASON)
