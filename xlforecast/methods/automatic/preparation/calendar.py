"""Days and weeks that stand out by a rule of the calendar, learnt from the dates.

A rule picks one day of each month or year: the 25th, the last working day, 1 January, the Friday after the fourth
Thursday of November, the day before Easter. It is kept if the series was far from its neighbours on most such days, and
in the same direction. A week stands for all its days.

In the code, z is the series, in logarithms if it is positive, and a miss is a value's distance from the median around
it, in robust standard deviations. The method is this project's own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.checks import Floats
from xlforecast.methods.local_level import without_season

# A value is compared with the median of so many days, or weeks, around it.
_DAYS_AROUND = 29
_WEEKS_AROUND = 7
# The standard deviation of a normal variable, in median absolute deviations.
_SD_PER_MEDIAN_DEVIATION = 1.4826
# The constants below are set so that fewer than one in twenty series without such days gets one.
# A rule's days must add up to this many standard deviations of their sum.
_LEAST_STRENGTH_SD = 5.0
# This share of them must stand out, each by its part of that many standard deviations. A holiday that falls on a Sunday
# may not show.
_AGREEING_SHARE = 0.7
_AGREEING_STRENGTH_SD = 2.8
# A yearly rule needs at least this many years.
_FEWEST_YEARS = 2
# A monthly rule needs at least this many months.
_FEWEST_MONTHS = 3
# At most this many rules for special days are taken.
_MOST_RULES = 30
# A rule that is less usual must be this much stronger to be preferred.
_PREFERENCE_FACTOR = 1.02
# The days that are tried around a moving feast, counted from it.
_DAYS_AROUND_FEAST = range(-3, 5)
# Weekdays and months are numbered from 0, for Monday and January.
_THURSDAY = 3
_NOVEMBER = 10


@dataclass(frozen=True)
class _Family:
    """Rules of one kind. `keys` has each day's rule, or -1 if it has none, and a row for each step."""

    keys: np.ndarray
    fewest_occurrences: int = _FEWEST_YEARS


def special_days(z: Floats, period: int, days: np.ndarray | None, steps: int) -> Floats:
    """Return a row of flags for each rule that stands out in daily data, over so many steps from the first.

    `days` are the steps' dates. Without them, only the place in a year of 365 steps is known.
    """
    misses = _misses(without_season(z, period), _DAYS_AROUND)
    if days is None:
        return _flags(misses, [_Family(np.arange(steps)[:, None] % 365)])
    return _flags(misses, [*_monthly_rules(days[:, None]), *_yearly_rules(days[:, None])])


def special_weeks(z: Floats, first_days: np.ndarray) -> Floats:
    """Return a row of flags for each rule that stands out in weekly data, dated by the weeks' first days.

    Weeks that keep their place in the year are left to the season, so only the moving feasts are tried of a year's
    rules.
    """
    days = first_days[:, None] + np.arange(7)
    return _flags(_misses(z, _WEEKS_AROUND), [*_monthly_rules(days), *_moving_feasts(days)])


def _misses(z: Floats, window: int) -> Floats:
    """Measure how far each value is from the median around it, in robust standard deviations."""
    misses = z - np.median(sliding_window_view(np.pad(z, window // 2, "reflect"), window), axis=1)
    # A value that is itself the median says nothing of the spread.
    usual = _SD_PER_MEDIAN_DEVIATION * np.median(np.abs(misses[misses != 0])) if misses.any() else 1.0
    is_mostly_exact = np.mean(misses == 0) > 1 / 2
    return misses / max(0.0 if is_mostly_exact else usual, 0.1 * misses.std(), 1e-9 * np.abs(z).max(), 1e-300)


def _monthly_rules(days: np.ndarray) -> Iterator[_Family]:
    months = days.astype("datetime64[M]")
    first, following = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    yield _Family((days - first).astype(int), _FEWEST_MONTHS)
    yield _Family((following - days).astype(int), _FEWEST_MONTHS)
    for working_days in (np.busday_count(first, days), np.busday_count(days, following)):
        yield _Family(np.where(np.is_busday(days), working_days, -1), _FEWEST_MONTHS)


def _yearly_rules(days: np.ndarray) -> Iterator[_Family]:
    """Yield the families of rules that pick one day of a year, the most usual first.

    The order breaks ties, since a few years of data can fit several rules that differ in the next year.
    """
    months = days.astype("datetime64[M]")
    month, day = months.astype(int) % 12, (days - months.astype("datetime64[D]")).astype(int)
    days_left = ((months + 1).astype("datetime64[D]") - days).astype(int) - 1
    # Day 0 of numpy's calendar was a Thursday.
    weekday_of_month = 7 * month + (days.astype(int) + _THURSDAY) % 7
    yield _Family(31 * month + day)
    yield from _moving_feasts(days)
    yield _Family(np.where(day < 28, 4 * weekday_of_month + day // 7, -1))
    yield _Family(np.where(days_left < 7, weekday_of_month, -1))


def _moving_feasts(days: np.ndarray) -> Iterator[_Family]:
    """Yield the days around Thanksgiving, among which is Black Friday, and around each church's Easter."""
    from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

    years, year_of_day = np.unique(days.astype("datetime64[Y]"), return_inverse=True)
    novembers = (years.astype("datetime64[M]") + _NOVEMBER).astype("datetime64[D]")
    feasts = [np.busday_offset(novembers, 3, roll="forward", weekmask="Thu")]
    for church in (EASTER_WESTERN, EASTER_ORTHODOX):
        feasts.append(np.array([easter(year.year, church) for year in years.tolist()], "datetime64[D]"))
    for feast in feasts:
        place = (days - feast[year_of_day.reshape(days.shape)]).astype(int) - _DAYS_AROUND_FEAST.start
        yield _Family(np.where((place >= 0) & (place < len(_DAYS_AROUND_FEAST)), place, -1))


def _flags(misses: Floats, families: list[_Family]) -> Floats:
    """Return a row of flags for each rule that stands out.

    The strongest rule is taken first and its days are set aside, so that no day is explained twice.
    """
    rows: list[np.ndarray] = []
    is_free = np.ones(len(misses), bool)
    while len(rows) < _MOST_RULES:
        strengths = [
            _strengths(misses, is_free, family) / _PREFERENCE_FACTOR**rank for rank, family in enumerate(families)
        ]
        best = int(np.argmax([own.max(initial=0) for own in strengths]))
        if not strengths[best].any():
            break
        rows.append((families[best].keys == strengths[best].argmax()).any(axis=1))
        is_free &= ~rows[-1][: len(misses)]
    return np.array(rows, float).reshape(-1, len(families[0].keys))


def _strengths(misses: Floats, is_free: np.ndarray, family: _Family) -> Floats:
    """Measure each rule of a family in standard deviations. One that does not stand out gets zero."""
    keys = family.keys[: len(misses)]
    step, place = np.nonzero((keys >= 0) & is_free[:, None])
    rule, own = keys[step, place], misses[step]
    occurrences = np.maximum(np.bincount(rule), 1)
    sums = np.bincount(rule, own)
    agreeing = np.bincount(rule, own * np.sign(sums)[rule] > _AGREEING_STRENGTH_SD / np.sqrt(occurrences[rule]))
    strength = np.abs(sums) / np.sqrt(occurrences)
    is_regular = agreeing >= np.maximum(family.fewest_occurrences, _AGREEING_SHARE * occurrences)
    return np.where(is_regular & (strength > _LEAST_STRENGTH_SD), strength, 0)
