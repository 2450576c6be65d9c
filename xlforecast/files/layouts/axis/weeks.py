"""A year with the number of a week, in two columns or in one: 2019-W02, or 201902 under the name of a week."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

import numpy as np

from xlforecast.cells.values import label
from xlforecast.files.layouts import vocabulary
from xlforecast.files.layouts.axis.model import Axis, Column, as_stamps
from xlforecast.files.layouts.axis.split_dates import year_columns
from xlforecast.files.layouts.cell_kinds import Kind, factorised

Week = tuple[int, int]

_WITH_LETTER = re.compile(r"((?:19|20)\d\d)[-_/ ]?w(?:eek|k)? ?(\d\d?)", re.IGNORECASE)
_BARE = re.compile(r"((?:19|20)\d\d)[-_/ ]?(\d\d)")
_NUMBER = re.compile(r"(?:w|wk|week|нед\w*)?\.? ?(\d\d?)", re.IGNORECASE)
_SAMPLE = 50


def axes(columns: list[Column]) -> Iterator[Axis]:
    for column in columns:
        is_named = column.is_named(vocabulary.WEEK)
        for pattern in (_WITH_LETTER, _BARE) if is_named else (_WITH_LETTER,):
            if any(pattern.fullmatch(label(cell)) for cell in column.cells[:_SAMPLE]):
                yield _dated([column.index], *_read(column, pattern).T)
        if is_named and column.count(Kind.DATE) <= 1:
            for year_column, years in year_columns(columns):
                yield _dated([year_column.index, column.index], years, _read(column, _NUMBER)[:, 0])


def _read(column: Column, pattern: re.Pattern[str]) -> np.ndarray:
    codes, distinct = factorised(column.cells)
    matches = (pattern.fullmatch(label(cell)) for cell in distinct)
    return np.array([found.groups() if found else [np.nan] * pattern.groups for found in matches], dtype=float)[codes]


def _first_week(year: int, weekday: int) -> datetime:
    """Week 1 holds 4 January, both in ISO's weeks from Monday and in American weeks from Sunday."""
    fourth = datetime(year, 1, 4)
    return fourth - timedelta(days=(fourth.weekday() - weekday) % 7)


def _by_calendar(weekday: int) -> Callable[[list[Week]], list[datetime]]:
    return lambda weeks: [_first_week(year, weekday) + timedelta(weeks=week - 1) for year, week in weeks]


def _by_counting(weeks: list[Week]) -> list[datetime]:
    """For a firm's own calendar: a year has a week 53, or a week 0, only if the data do."""
    position, positions = 0, []
    for (earlier_year, earlier_week), (year, week) in zip([weeks[0], *weeks], weeks, strict=False):
        first_week = min(1, week) if year > earlier_year else 1
        position += week - earlier_week + (year > earlier_year) * (max(52, earlier_week) + 1 - first_week)
        position += 52 * max(0, year - earlier_year - 1)
        positions.append(position)
    [last] = _by_calendar(0)(weeks[-1:])
    return [last - timedelta(weeks=positions[-1] - position) for position in positions]


def _dated(columns: list[int], years: np.ndarray, numbers: np.ndarray) -> Axis:
    """By the first calendar in which the weeks follow one another best."""
    is_week = np.isfinite(years) & (numbers <= 53)
    keys, positions = np.unique((100 * years + numbers)[is_week].astype(int), return_inverse=True)
    weeks = [divmod(key, 100) for key in keys.tolist()]
    stamps = as_stamps([None]).repeat(len(years))
    if weeks:
        calendars = (as_stamps(start(weeks)) for start in (_by_calendar(0), _by_calendar(6), _by_counting))
        stamps[is_week] = min(calendars, key=lambda starts: (np.diff(starts) != np.timedelta64(7, "D")).sum())[
            positions
        ]
    return Axis(columns, stamps)
