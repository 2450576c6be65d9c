"""What a workbook's results depend on besides its cells: the date system, and the regional settings of its author.

Where a result depends on a setting that is not known, the formula is named as one that cannot be calculated.
"""

import calendar
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from xlforecast.calculation.outcomes import Uncalculable, require
from xlforecast.i18n import _

SECONDS_IN_DAY = 86_400
_DAYS_FROM_1900_TO_1904 = 1462
LAST_SERIAL = 2_958_465
# Excel counts a 29 February 1900, which never was.
_FALSE_LEAP_DAY = 60
_DAY_ZERO = date(1899, 12, 30).toordinal()


@dataclass(frozen=True)
class Conventions:
    """A workbook's date system and regional settings. None is a setting that is not known.

    The language is that of the names of months, and of the codes in TEXT.
    """

    from_1904: bool = False
    language: Literal["english", "russian"] | None = "english"
    has_decimal_comma: bool | None = False
    puts_day_first: bool | None = None

    @property
    def days_after_1900(self) -> int:
        """What to add to the workbook's serial numbers to get those of the 1900 date system."""
        return _DAYS_FROM_1900_TO_1904 if self.from_1904 else 0


CONVENTIONS = ContextVar("conventions", default=Conventions())  # noqa: B039 (It is frozen.)


def depends_on_region(text: object) -> Uncalculable:
    reason = _('its result for "{text}" depends on the regional settings', text=str(text)[:40])
    return Uncalculable(reason, "region")


def is_russian(text: object) -> bool:
    """Tell whether the workbook's language is Russian and not English.

    If that is not known, the formula cannot be calculated, and the message quotes `text`.
    """
    language = CONVENTIONS.get().language
    if language is None:
        raise depends_on_region(text)
    return language == "russian"


def has_decimal_comma(text: object) -> bool:
    comma = CONVENTIONS.get().has_decimal_comma
    if comma is None:
        raise depends_on_region(text)
    return comma


def days_after_1900() -> int:
    return CONVENTIONS.get().days_after_1900


def calendar_day(serial: float) -> tuple[int, int, int]:
    """Return the year, month and day of a serial number."""
    days = int(serial + 0.5 / SECONDS_IN_DAY) + days_after_1900()
    require(serial >= 0 and days <= LAST_SERIAL)
    if days in (0, _FALSE_LEAP_DAY):
        return (1900, 2, 29) if days else (1900, 1, 0)
    day = date.fromordinal(_DAY_ZERO + days + (days < _FALSE_LEAP_DAY))
    return day.year, day.month, day.day


def day_serial(year: int, month: int, day: int) -> float:
    """Return the serial number of a day. A month or a day past its end runs on into the next."""
    year, month = year + (month - 1) // 12, (month - 1) % 12 + 1
    require(1 <= year <= 9999)
    first = date(year, month, 1).toordinal() - _DAY_ZERO
    days = first - (first <= _FALSE_LEAP_DAY) + day - 1
    require(days_after_1900() <= days <= LAST_SERIAL)
    return float(days - days_after_1900())


def days_in_month(year: int, month: int) -> int:
    return calendar.monthrange(year + (month - 1) // 12, (month - 1) % 12 + 1)[1]


def weekday(serial: float) -> int:
    """Return a serial number's day of the week, with 0 for Monday."""
    require(serial >= 0)
    return (int(serial + 0.5 / SECONDS_IN_DAY) + days_after_1900() - 2) % 7


def moment_of(serial: float) -> datetime:
    return datetime.fromordinal(_DAY_ZERO) + timedelta(days=serial + days_after_1900())
