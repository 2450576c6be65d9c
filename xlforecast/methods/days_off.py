"""The days on which people do not work: a country's, from the `holidays` package, or those that a user lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _, listed

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY = range(7)
# A country that still transferred days off in this year is taken to go on doing so, by a decree for each year.
_STILL_TRANSFERS_IN_YEAR = 2025
# A transfer in the `holidays` package has this many fields: two dates' months and days, and perhaps a year.
_FIELDS_OF_TRANSFER = (4, 5)
# Flags that mark this share of the weekends mark every day off, and not just the holidays.
_MARKED_WEEKENDS_SHARE = 0.8


def weekdays_of(days: np.ndarray) -> np.ndarray:
    """Number the days of the week from Monday as 0. Day 0 of numpy's calendar was a Thursday."""
    return (days.astype("datetime64[D]").astype(int) + 3) % 7


@dataclass(frozen=True)
class DaysOff:
    """A calendar of the days that are not worked.

    `holidays` include the transferred days off, and `working_weekends` are the days that are worked in return.
    """

    holidays: frozenset[date] = frozenset()
    working_weekends: frozenset[date] = frozenset()
    weekend: tuple[int, ...] = (SATURDAY, SUNDAY)

    @classmethod
    def from_flags(cls, flags: Iterable[tuple[date, bool]]) -> "DaysOff":
        """Read a flag for each date. If the weekends are flagged too, one that is not is a working day."""
        flags = list(flags)
        marked = {day for day, is_marked in flags if is_marked}
        weekends = {day for day, _is_marked in flags if day.weekday() >= SATURDAY}
        if not weekends or len(weekends & marked) < _MARKED_WEEKENDS_SHARE * len(weekends):
            return cls(frozenset(marked))
        return cls(frozenset(marked - weekends), frozenset(weekends - marked))

    def __bool__(self) -> bool:
        return bool(self.holidays or self.working_weekends)

    def __or__(self, other: "DaysOff") -> "DaysOff":
        """Join two lists of days. The weekend is the first one's."""
        holidays = self.holidays | other.holidays
        return DaysOff(holidays, (self.working_weekends | other.working_weekends) - holidays, self.weekend)

    def is_holiday(self, days: np.ndarray) -> np.ndarray:
        return np.isin(days, np.array(list(self.holidays), "datetime64[D]"))

    def is_working_weekend(self, days: np.ndarray) -> np.ndarray:
        return np.isin(days, np.array(list(self.working_weekends), "datetime64[D]"))

    def is_weekend(self, days: np.ndarray) -> np.ndarray:
        return np.isin(weekdays_of(days), self.weekend)

    def is_working_day(self, days: np.ndarray) -> np.ndarray:
        return (~self.is_weekend(days) | self.is_working_weekend(days)) & ~self.is_holiday(days)


@dataclass(frozen=True)
class Country:
    """A country or a region, and the years whose days off the package knows.

    Where each year's transfers are decreed shortly before it, they are known only to `last_year_of_transfers`.
    """

    code: str
    first_year: int
    last_year: int
    last_year_of_transfers: int

    def days_off(self, first_year: int, last_year: int) -> DaysOff:
        """Return the days off in these years, as far as they are known."""
        return _days_off(self.code, max(first_year, self.first_year), min(last_year, self.last_year))

    def unknown_in(self, first_year: int, last_year: int) -> str:
        """Return a message on which days off are not known in these years, or an empty text if all are known."""
        if first_year < self.first_year or last_year > self.last_year:
            return _(
                "The holidays of {country} are known only from {first} to {last}.",
                country=self.code,
                first=self.first_year,
                last=self.last_year,
            )
        if last_year > self.last_year_of_transfers:
            return _(
                "The transferred days off of {country} are known only to {year}, since each year's are decreed anew. "
                "A newer version of the Python package holidays may know more.",
                country=self.code,
                year=self.last_year_of_transfers,
            )
        return ""


@lru_cache(maxsize=16)
def country_of(code: str) -> Country:
    """Look up an ISO code, such as RU, or one with a region, such as DE-BY."""
    code = code.strip().upper().replace("_", "-")
    calendar = _calendar(code, years=())
    special = getattr(calendar, "special_public_holidays", {})
    transfers = [
        year
        for year, days in special.items()
        if any(len(day) in _FIELDS_OF_TRANSFER for day in (days if isinstance(days[0], tuple) else [days]))
    ]
    still_transfers = max(transfers, default=0) >= _STILL_TRANSFERS_IN_YEAR
    last_year = calendar.end_year
    return Country(code, calendar.start_year, last_year, max(transfers) if still_transfers else last_year)


def _calendar(code: str, years: Iterable[int]) -> Any:
    import holidays
    from holidays.registry import EntityLoader

    country, _dash, region = code.partition("-")
    if country not in set(EntityLoader.get_country_codes()):
        raise Refusal(
            _(
                'country: "{code}" is not known. Enter a two-letter code such as RU or US, or one with a region such '
                "as DE-BY.",
                code=code,
            )
        )
    regions = {name.upper(): name for name in holidays.country_holidays(country).subdivisions}
    if region and region not in regions:
        known = _("Its regions are: {regions}.", regions=listed(list(regions), 60)) if regions else ""
        text = _('country: no region "{region}" of {country} is known. Leave it out.', region=region, country=country)
        raise Refusal(f"{text} {known}".strip())
    return holidays.country_holidays(country, regions.get(region), years)


@lru_cache(maxsize=64)
def _days_off(code: str, first_year: int, last_year: int) -> DaysOff:
    calendar = _calendar(code, range(first_year, last_year + 1))
    return DaysOff(frozenset(calendar), frozenset(calendar.weekend_workdays), tuple(sorted(calendar.weekend)))
