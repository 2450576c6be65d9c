"""Date and time functions, in the workbook's own date system."""

import math
import re
from datetime import date, datetime

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.conventions import (
    SECONDS_IN_DAY,
    calendar_day,
    day_serial,
    days_after_1900,
    days_in_month,
    weekday,
)
from xlforecast.calculation.outcomes import NUM, VALUE, require
from xlforecast.calculation.scalars import Value, to_integer, to_number
from xlforecast.calculation.signatures import function
from xlforecast.calculation.typed_text import typed_moment
from xlforecast.cells.values import serial_number

CLOCK_FUNCTIONS = ("TODAY", "NOW")
# For each of Excel's ways to number the days, the day that starts the week, with 0 for Monday.
_WEEK_STARTS = {1: 6, 2: 0} | {11 + day: day for day in range(7)}
_ISO_WEEKS = 21
_WEEKENDS = {1 + day: {(5 + day) % 7, (6 + day) % 7} for day in range(7)} | {
    11 + day: {(6 + day) % 7} for day in range(7)
}


def _now() -> float:
    return serial_number(datetime.now()) - days_after_1900()


def _seconds(serial: float) -> int:
    require(serial >= 0)
    return int(serial % 1 * SECONDS_IN_DAY + 0.5) % SECONDS_IN_DAY


function("NOW", "")(_now)
function("TODAY", "")(lambda: math.floor(_now()))
function("YEAR", "n")(lambda serial: calendar_day(serial)[0])
function("MONTH", "n")(lambda serial: calendar_day(serial)[1])
function("DAY", "n")(lambda serial: calendar_day(serial)[2])
function("HOUR", "n")(lambda serial: _seconds(serial) // 3600)
function("MINUTE", "n")(lambda serial: _seconds(serial) // 60 % 60)
function("SECOND", "n")(lambda serial: _seconds(serial) % 60)
function("DAYS", "nn")(lambda end, start: int(end) - int(start) if min(start, end) >= 0 else NUM)


@function("DATE", "inn")
def _date(year: int, month: float, day: float) -> float:
    require(0 <= year <= 9999)
    return day_serial(year + 1900 * (year < 1900), math.floor(month), math.floor(day))


@function("TIME", "iii")
def _time(hours: int, minutes: int, seconds: int) -> float:
    total = hours * 3600 + minutes * 60 + seconds
    require(total >= 0 and max(hours, minutes, seconds) <= 32_767)
    return total % SECONDS_IN_DAY / SECONDS_IN_DAY


def _typed(text: Value) -> float:
    serial = typed_moment(text) if type(text) is str else None
    require(serial is not None, VALUE)
    return serial or 0.0


function("DATEVALUE", "v")(lambda text: math.floor(_typed(text)))
function("TIMEVALUE", "v")(lambda text: _typed(text) % 1)


@function("EDATE", "ni")
def months_later(serial: float, months: int) -> float:
    year, month, day = calendar_day(serial)
    day_serial(year, month + months, 28)
    return day_serial(year, month + months, min(day, days_in_month(year, month + months)))


@function("EOMONTH", "ni")
def month_end(serial: float, months: int) -> float:
    year, month, _day = calendar_day(serial)
    return day_serial(year, month + months + 1, 0)


@function("WEEKDAY", "ni")
def _weekday(serial: float, kind: int = 1) -> int:
    require(kind == 3 or kind in _WEEK_STARTS)
    return weekday(serial) if kind == 3 else (weekday(serial) - _WEEK_STARTS[kind]) % 7 + 1


@function("ISOWEEKNUM", "n")
def _iso_week(serial: float) -> int:
    return date(*calendar_day(serial)).isocalendar().week if serial + days_after_1900() >= 2 else 52


@function("WEEKNUM", "ni?")
def _week(serial: float, kind: int = 1) -> int:
    if kind == _ISO_WEEKS:
        return _iso_week(serial)
    require(kind in _WEEK_STARTS)
    new_year = day_serial(calendar_day(serial)[0], 1, 1)
    return (int(serial - new_year) + (weekday(new_year) - _WEEK_STARTS[kind]) % 7) // 7 + 1


@function("DATEDIF", "nnt")
def _date_difference(start: float, end: float, unit: str) -> Value:
    require(int(start) <= int(end))
    (year, month, day), (end_year, end_month, end_day) = calendar_day(start), calendar_day(end)
    months = 12 * (end_year - year) + end_month - month - (end_day < day)
    match unit.upper():
        case "Y":
            return months // 12
        case "M":
            return months
        case "D":
            return int(end) - int(start)
        case "YM":
            return months % 12
        case "MD":
            return end_day - day + days_in_month(end_year, end_month - 1) * (end_day < day)
        case "YD":
            return day_serial(end_year - months // 12, end_month, end_day) - int(start)
    return NUM


def _ends_february(year: int, month: int, day: int) -> bool:
    return month == 2 and day == days_in_month(year, month)


@function("DAYS360", "nnb")
def days_360(start: float, end: float, is_european: bool = False) -> int:
    first, last = calendar_day(start), calendar_day(end)
    first_day = 30 if not is_european and _ends_february(*first) else min(first[2], 30)
    last_day = min(last[2], 30) if is_european or first_day == 30 else last[2]
    return 360 * (last[0] - first[0]) + 30 * (last[1] - first[1]) + last_day - first_day


def days_between(start: float, end: float, basis: int) -> float:
    """The days between two dates, by one of the five day counts of bonds."""
    require(0 <= basis <= 4)
    if basis != 0:
        return days_360(start, end, True) if basis == 4 else int(end) - int(start)
    first, last = calendar_day(start), calendar_day(end)
    if not _ends_february(*first):
        return days_360(start, end)
    return 360 * (last[0] - first[0]) + 30 * (last[1] - first[1]) + (30 if _ends_february(*last) else last[2]) - 30


@function("YEARFRAC", "nni")
def year_fraction(start: float, end: float, basis: int = 0) -> float:
    start, end = sorted((start, end))
    days = days_between(start, end, basis)
    if basis != 1:
        return days / (365 if basis == 3 else 360)
    first, last = calendar_day(start), calendar_day(end)
    years = range(first[0], last[0] + 1)
    leap_years = [year for year in years if days_in_month(year, 2) == 29]
    if len(years) == 1 or last > (first[0] + 1, *first[1:]):
        return days / (365 + len(leap_years) / len(years))
    return days / (365 + any(first <= (year, 2, 29) <= last for year in leap_years))


def _days_off(weekend: Value) -> set[int]:
    if type(weekend) is str:
        require(re.fullmatch("[01]{7}", weekend), VALUE)
        return {day for day, mark in enumerate(weekend) if mark == "1"}
    require(to_integer(weekend) in _WEEKENDS)
    return _WEEKENDS[to_integer(weekend)]


def _holidays(days: Array) -> set[int]:
    return {int(to_number(day)) for day in days.filled() if day is not None}


@function("NETWORKDAYS.INTL", "nnv?A")
def _working_days(start: float, end: float, weekend: Value = 1.0, holidays: Array | None = None) -> int:
    (first, last), off = sorted((int(start), int(end))), _days_off(weekend)
    weeks, spare = divmod(last - first + 1, 7)
    count = weeks * (7 - len(off)) + sum((weekday(first) + day) % 7 not in off for day in range(spare))
    count -= (
        sum(first <= day <= last and weekday(day) not in off for day in holidays.view(_holidays)) if holidays else 0
    )
    return count if int(start) <= int(end) else -count


@function("WORKDAY.INTL", "nnv?A")
def _working_day(start: float, count: float, weekend: Value = 1.0, holidays: Array | None = None) -> int:
    off, closed = _days_off(weekend), holidays.view(_holidays) if holidays else set()
    require(len(off) < 7, VALUE)
    day, step, left = int(start), 1 if count > 0 else -1, abs(math.floor(count))
    calendar_day(day + step * left)
    while left:
        day += step
        left -= weekday(day) not in off and day not in closed
    return day


function("NETWORKDAYS", "nnA")(lambda start, end, holidays=None: _working_days(start, end, 1.0, holidays))
function("WORKDAY", "nnA")(lambda start, count, holidays=None: _working_day(start, count, 1.0, holidays))
