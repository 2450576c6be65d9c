"""Finding when each record of a table happened."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from xlforecast.cells.dates import from_serial, is_date, month_number, quarter_number, read_dates, time_of_day
from xlforecast.cells.numbers import readings
from xlforecast.cells.values import Cell, is_blank, label
from xlforecast.files.calendar_grid import year_number
from xlforecast.files.layout import Kind, Table

_DATE_NAME = re.compile(
    r"(?:date|time|day|month|period|week|ds|дата|время|день|месяц|период|неделя)(?:\b|_|stamp|time)"
)
_YEAR_NAME = re.compile(r"(?:years?|yr|годы?)\W*$")
_MONTH_NAME = re.compile(r"(?:month|mon|месяц|мес)\W*$")
_QUARTER_NAME = re.compile(r"(?:quarter|qtr|q|квартал|кв)\W*$")
_DAY_NAME = re.compile(r"(?:day|день|число)\W*$")
_HOUR_NAME = re.compile(r"(?:hour|hr|he|h|time|час|ч|время)(?:\b|_)")

Moments = list[datetime | None]


@dataclass(frozen=True)
class DateColumns:
    indices: list[int]
    moments: Moments


def find_dates(table: Table, order: str | None) -> DateColumns | None:
    found = _from_parts(table)
    for index in range(len(table.names)):
        if found is None and (moments := dates_of_column(table, index, order)):
            found = DateColumns([index], moments)
    return found and _with_hours(table, found)


def dates_of_column(table: Table, index: int, order: str | None) -> Moments | None:
    cells = table.columns[index]
    if table.kinds[index] == Kind.DATE:
        return read_dates(cells, order) if any(map(is_date, cells[:50])) else None
    named = bool(_DATE_NAME.match(table.names[index].casefold()))
    if table.kinds[index] == Kind.NUMBER and len(table.names) > 1 and (named or index == 0):
        return _from_numbers(cells, named)
    return None


def _plain_numbers(cells: Sequence[Cell]) -> np.ndarray | None:
    numbers = []
    for cell in cells:
        options = list(readings(cell).values()) if isinstance(cell, str) else [cell]
        if not options or not isinstance(options[0], int | float):
            return None
        numbers.append(min(options))
    return np.array(numbers, dtype=float)


def _from_numbers(cells: Sequence[Cell], named: bool) -> Moments | None:
    """Dates that look like numbers: 01.2015, 2015.01, 20150131, 201501, 2015 or a serial number."""
    numbers = _plain_numbers(cells)
    if numbers is None or len(set(numbers)) < 3:
        return None
    low, high, whole = numbers.min(), numbers.max(), bool((numbers % 1 == 0).all())
    if low > 1 and high < 13 and not whole:
        texts = [f"{number:.4f}" for number in numbers]
    elif low > 1800 and high < 2200:
        texts = [f"{number:.0f}-01" if whole else f"{number:.2f}" for number in numbers]
    elif low > 1800_00 and high < 2200_00 and whole:
        texts = [f"{number / 100:.2f}" for number in numbers]
    elif low > 1800_00_00 and high < 2200_00_00 and whole:
        texts = [re.sub(r"(....)(..)(..)", r"\1-\2-\3", f"{number:.0f}") for number in numbers]
    elif low > 10_000 and high < 80_000:
        texts = []
    else:
        return None
    moments: Moments = read_dates(texts) if texts else [from_serial(number) for number in numbers]
    days = np.array(sorted({(moment - datetime.min) / timedelta(days=1) for moment in moments if moment}))
    if None in moments or len(days) < 3:
        return None
    steps = np.diff(days)
    usual = float(np.median(steps))
    on_calendar = usual <= 1 or any(abs(usual - step) <= step / 14 for step in (7, 30, 91, 365))
    even = np.mean(np.abs(steps - usual) <= usual / 10) >= 0.75
    return moments if named or (on_calendar and even) else None


def _named(table: Table, pattern: re.Pattern[str]) -> int | None:
    return next((index for index, name in enumerate(table.names) if pattern.match(name.casefold())), None)


def _small_number(cell: Cell, highest: int) -> int | None:
    text = label(cell)
    return int(text) if re.fullmatch(r"\d\d?", text) and 1 <= int(text) <= highest else None


def _months(table: Table, index: int) -> list[int | None]:
    name = table.names[index].casefold()
    months: list[int | None] = []
    for cell in table.columns[index]:
        quarter = _small_number(cell, 4) if _QUARTER_NAME.match(name) else None
        month = _small_number(cell, 12) if _MONTH_NAME.match(name) else None
        quarter = quarter or quarter_number(cell)
        months.append(month or month_number(cell) or (3 * quarter - 2 if quarter else None))
        if len(months) == 10 and not any(months):
            break
    return months


def _from_parts(table: Table) -> DateColumns | None:
    """A column of years beside one of months or quarters, and perhaps one of days."""
    year_index = _named(table, _YEAR_NAME)
    if year_index is None and year_number(table.columns[0][0]):
        year_index = 0
    if year_index is None:
        return None
    years: list[int | None] = []
    for cell in table.columns[year_index]:
        # The year is often written once, in a merged cell.
        years.append(years[-1] if years and is_blank(cell) else year_number(cell))
    for index in range(len(table.names)):
        months = _months(table, index) if index != year_index else []
        if 2 * sum(map(bool, months)) > len(years):
            day_index = _named(table, _DAY_NAME)
            days = [1] * len(years) if day_index is None else [_small_number(c, 31) for c in table.columns[day_index]]
            texts = [f"{year}-{month}-{day}" for year, month, day in zip(years, months, days, strict=True)]
            return DateColumns([year_index, index, *([] if day_index is None else [day_index])], read_dates(texts))
    if all(years) and _YEAR_NAME.match(table.names[year_index].casefold()) and Kind.DATE not in table.kinds:
        return DateColumns([year_index], [datetime(year or 1, 1, 1) for year in years])
    return None


def _with_hours(table: Table, days: DateColumns) -> DateColumns:
    """The dates with the time of day added from a column of its own."""
    if len(set(days.moments)) == len(days.moments):
        return days
    for index in range(len(table.names)):
        clocks = _clocks(table, index) if index not in days.indices else None
        if clocks:
            moments: Moments = []
            day = None
            for cell, written, clock in zip(table.columns[days.indices[0]], days.moments, clocks, strict=True):
                day = day if written is None and is_blank(cell) else written
                moments.append(day + clock if day and clock is not None else None)
            return DateColumns([*days.indices, index], moments)
    return days


def _clocks(table: Table, index: int) -> list[timedelta | None] | None:
    cells = table.columns[index]
    if table.kinds[index] == Kind.DATE and time_of_day(cells[0]) is not None:
        return [time_of_day(cell) for cell in cells]
    numbers = _plain_numbers(cells) if _HOUR_NAME.match(table.names[index].casefold()) else None
    if numbers is None or numbers.min() < 0 or numbers.max() > 25:
        return None
    # Below 1 they are fractions of a day; from 1 to 24 they name the hour that ends.
    hours = numbers * 24 if numbers.max() < 1 else numbers - (numbers.min() == 1 and numbers.max() >= 24)
    return [timedelta(seconds=round(hour * 3600)) for hour in hours]
