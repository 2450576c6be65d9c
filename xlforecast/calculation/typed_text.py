"""Reading text as a number, as Excel does where a formula needs one: "1,000", "$5", "12%", "2010/01/31" or "8:30"."""

import re
from dataclasses import replace
from datetime import date

from xlforecast.calculation.conventions import (
    CONVENTIONS,
    SECONDS_IN_DAY,
    day_serial,
    days_in_month,
    depends_on_region,
    has_decimal_comma,
    is_russian,
)
from xlforecast.calculation.outcomes import ErrorResult

ENGLISH_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
RUSSIAN_MONTHS = (
    "Январь", "Февраль", "Март", "Апрель", "Май", "Июнь",
    "Июль", "Август", "Сентябрь", "Октябрь", "Ноябрь", "Декабрь",
)  # fmt: skip

_DIGIT = re.compile("[0-9]")
_WHOLE = re.compile(r"[+-]?[0-9]{1,300}")
_AMOUNT = re.compile(r"([+-]?) *[$€£₽]? *([+-]?)([0-9.,][0-9., \xa0]*?)([eE][+-]?[0-9]{1,3})? *(%|[€₽]|)")
_POINT_DIGITS = re.compile(r"[0-9]+(?:,[0-9]{3,})*(?:\.[0-9]*)?|\.[0-9]+")
_POINT_GROUPS = re.compile(r"[0-9]+(?:\.[0-9]{3})+(?:,[0-9]*)?")
_COMMA_DIGITS = re.compile(r"[0-9]+(?:[ \xa0][0-9]{3})*(?:,[0-9]*)?|,[0-9]+")
_FRACTION = re.compile(r"([0-9]+) ([0-9]+)/([1-9][0-9]*)")
_CLOCK = re.compile(r"(?:^| +)([0-9]{1,4})(?::([0-9]{1,4})(?::([0-9]{1,4}(?:\.[0-9]+)?))?|(?= [ap]))(?: +([ap])m?)?$")
_DATE_PART = re.compile(r"[0-9]+|[^\W\d]+")
_DATE_MARKS = re.compile(r"\w+(?:(?: *[-/.] *|,? +)\w+){0,2}")
_NUMERIC_DATE = re.compile(r"[0-9] *[-/] *[0-9]|[0-9]\.[0-9]+\.[0-9]")
_LAST_SHORT_YEAR = 29


def typed_number(text: str) -> float | None:
    """Return the number that Excel reads from the text, or None if it reads none."""
    if not _DIGIT.search(text):
        return None
    is_indented, text = text[0] == " ", text.strip(" ")
    if _WHOLE.fullmatch(text):
        return float(text)
    amount = _amount(text)
    # A space may come before a number or a time, but not before a date.
    return typed_moment(text) if amount is None and (not is_indented or _CLOCK.match(text.lower())) else amount


def criterion_number(text: str) -> float | None:
    """Read a criterion's text as a number, and fail if that depends on whether the day comes first.

    A date in the wrong order gives no error in a criterion, but silently matches nothing.
    """
    conventions = CONVENTIONS.get()
    if conventions.puts_day_first is not None or not _NUMERIC_DATE.search(text):
        return typed_number(text)
    readings = set()
    for puts_day_first in (False, True):
        token = CONVENTIONS.set(replace(conventions, puts_day_first=puts_day_first))
        try:
            readings.add(typed_number(text))
        finally:
            CONVENTIONS.reset(token)
    if len(readings) > 1:
        raise depends_on_region(text)
    return readings.pop()


def _amount(text: str) -> float | None:
    if text[0] == "(" and text[-1] == ")" and len(text) > 2:
        inside = _amount(text[1:-1])
        return None if inside is None else -inside
    if found := _FRACTION.fullmatch(text):
        return int(found[1]) + int(found[2]) / int(found[3])
    found = _AMOUNT.fullmatch(text)
    if not found or (found[1] and found[2]):
        return None
    digits = found[3]
    if not digits.isdigit():
        styles = [style for style in (_POINT_DIGITS, _COMMA_DIGITS, _POINT_GROUPS) if style.fullmatch(digits)]
        if not styles:
            return None
        if not has_decimal_comma(text):
            if _POINT_DIGITS not in styles:
                return None
            digits = digits.replace(",", "")
        elif _COMMA_DIGITS in styles or (_POINT_GROUPS in styles and not is_russian(text)):
            digits = re.sub(r"[ \xa0.]", "", digits).replace(",", ".")
        else:
            return None
    number = float(found[1] + found[2] + digits + (found[4] or ""))
    return None if abs(number) == float("inf") else number / 100 if found[5] == "%" else number


def typed_moment(text: str) -> float | None:
    """Read a date, a time or both as a serial number, or return None."""
    text, time = text.strip(" ").lower(), 0.0
    if clock := _CLOCK.search(text):
        hours, half = int(clock[1]), clock[4]
        if half and hours > 12:
            return None
        hours = hours % 12 + 12 * (half == "p") if half else hours
        time = (hours * 3600 + int(clock[2] or 0) * 60 + float(clock[3] or 0)) / SECONDS_IN_DAY
        text = text[: clock.start()]
        if not text:
            return time
    parts = _day_parts(text) if _DATE_MARKS.fullmatch(text) else None
    if not parts or not _is_day(*parts):
        return None
    try:
        return day_serial(*parts) + time
    except ErrorResult:
        return None


def _is_day(year: int, month: int, day: int) -> bool:
    return 1900 <= year <= 9999 and 1 <= month <= 12 and 1 <= day <= days_in_month(year, month)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def _month_named(word: str) -> int | None:
    names = RUSSIAN_MONTHS if CONVENTIONS.get().language == "russian" else ENGLISH_MONTHS
    for number, name in enumerate(map(str.lower, names), 1):
        genitive = name + "а" if name[-1] == "т" else name[:-1] + "я"
        if len(word) >= 3 and (name.startswith(word) or word == genitive):
            return number
    return None


def _day_parts(text: str) -> tuple[int, int, int] | None:
    parts = _DATE_PART.findall(text)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) not in (2, 3) or len(numbers) < len(parts) - 1 or max(map(len, numbers)) > 4:
        return None
    if len(numbers) < len(parts):
        month = _month_named(next(part for part in parts if part not in numbers))
        return _with_named_month(month, numbers) if month else None
    if not re.search("[-/.]", text) or ("." in text and not has_decimal_comma(text)):
        return None
    if len(parts[0]) == 4:
        return int(parts[0]), int(parts[1]), int(parts[2]) if len(parts) == 3 else 1
    if len(parts) == 2 and (len(parts[1]) == 4 or int(parts[1]) > 31):
        return _year(parts[1]), int(parts[0]), 1
    first, second = int(parts[0]), int(parts[1])
    year = _year(parts[2]) if len(parts) == 3 else date.today().year
    if (day_first := CONVENTIONS.get().puts_day_first) is not None:
        return (year, second, first) if day_first else (year, first, second)
    # A date that only one order can read is taken to be in that order.
    readings = {reading for reading in ((year, first, second), (year, second, first)) if _is_day(*reading)}
    if len(readings) > 1:
        raise depends_on_region(text)
    return readings.pop() if readings else None


def _with_named_month(month: int, numbers: list[str]) -> tuple[int, int, int]:
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _year(year), month, int(day)
    this_year, number = date.today().year, int(numbers[0])
    return (this_year, month, number) if _is_day(this_year, month, number) else (_year(numbers[0]), month, 1)
