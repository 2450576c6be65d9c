"""Finding a series' seasonal cycles: from the period given, from its dates, or from its values.

A period is counted in steps of the series y. One that is neither given nor shown by the dates is detected by
`season_length`. Hourly data are also tested for a weekly cycle on top of the daily one.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.automatic.preparation.yearly import DAYS_IN_YEAR, WEEKS_IN_YEAR, has_enough_years
from xlforecast.methods.automatic.structural.models import LONGEST_PERIOD
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.methods.season_length import log_p_of_season, season_length
from xlforecast.methods.timeline import DAY, WEEK, Timeline

# The steps in a day of hourly, half-hourly and quarter-hourly data.
_STEPS_IN_DAY = (24, 48, 96)
# A weekly cycle on top of a daily one is looked for only in at least this many weeks of data.
_FEWEST_WEEKS = 3
_TRADING_DAYS_IN_YEAR = DAYS_IN_YEAR * 5 / 7
# The logarithm of the p-value below which a weekly cycle is accepted.
_SIGNIFICANT = np.log(0.01)
# Up to this many values, the test for a period misses most seasons, so the usual periods are weighed instead.
MOST_VALUES_TO_GUESS = 36
# Each usual period, in steps, with its prior probability.
_USUAL_PERIODS = {1: 0.6, 12: 0.25, 4: 0.1, 7: 0.05}


@dataclass(frozen=True)
class Cycles:
    """The seasonal cycles of a series.

    `nominal` is the period that such data would have. `period` is the same if there are two full cycles, and otherwise
    1.

    `day` is the steps in a day, for data by the hour or finer. `years` are the lengths of a year worth trying.
    `has_calendar` is false if a period of 1 was asked for, which rules special days out too. `last_month` is the month
    of the last value, from 1 to 12, if the steps are known to be months.
    """

    period: int
    nominal: int
    day: int = 0
    years: tuple[float, ...] = ()
    is_detected: bool = False
    has_calendar: bool = True
    last_month: int = 0

    def is_guessed(self, count: int) -> bool:
        """Tell whether no period was given or found, though the values are too few to rule one out."""
        return self.is_detected and self.nominal == 1 and count <= MOST_VALUES_TO_GUESS

    def candidates(self, count: int) -> dict[int, float]:
        """Return the periods that the structural models should try on so many values, with their prior chances."""
        if self.is_guessed(count):
            return {period: chance for period, chance in _USUAL_PERIODS.items() if period <= count}
        return {self.nominal if self.nominal <= LONGEST_PERIOD else 1: 1.0}

    @property
    def is_weekly(self) -> bool:
        return self.nominal == 52

    @property
    def has_days_of_year(self) -> bool:
        return self.years == (DAYS_IN_YEAR,) or (bool(self.years) and self.nominal == 5)


def find_cycles(y: Floats, period: int | None, timeline: Timeline | None) -> Cycles:
    given = as_whole(period, "period", 1) if period is not None else timeline and timeline.assumed_period
    nominal = given or _detected(y)
    day = next((steps for steps in _STEPS_IN_DAY if nominal in (steps, 7 * steps)), 0)
    if timeline and day * timeline.seconds != DAY:
        day = 0
    if nominal == day and _has_weekly_cycle(y, day, 7):
        nominal *= 7
    elif timeline and (hours := timeline.opening_hours) and nominal * hours.days == len(hours.times) > hours.days:
        nominal *= hours.days if _has_weekly_cycle(y, nominal, hours.days) else 1
    years = tuple(year for year in _years(period, nominal, timeline) if has_enough_years(len(y), year))
    last_month = timeline.moments[-1].month if timeline and (timeline.unit, timeline.step) == ("month", 1) else 0
    return Cycles(nominal if len(y) >= 2 * nominal else 1, nominal, day, years, not given, period != 1, last_month)


def _detected(y: Floats) -> int:
    """Detect the seasonal period.

    A year is not a whole number of days or weeks, so its length is found a little off. A year of weeks gives 52, and a
    year of days gives 7 if there is a weekly season, or else 1.
    """
    found = season_length(y)
    if abs(found - DAYS_IN_YEAR) < 6:
        return 7 if log_p_of_season(y, 7) < _SIGNIFICANT else 1
    is_years_of_weeks = found > 1 and abs(found / WEEKS_IN_YEAR - round(found / WEEKS_IN_YEAR)) < 0.02
    return 52 if is_years_of_weeks and found > 50 else found


def _has_weekly_cycle(y: Floats, day: int, days_in_week: int) -> bool:
    if days_in_week == 1 or len(y) < _FEWEST_WEEKS * days_in_week * day:
        return False
    days = y[len(y) % day :].reshape(-1, day).mean(axis=1)[-365:]
    return log_p_of_season(days, days_in_week) < _SIGNIFICANT


def _years(asked: int | None, nominal: int, timeline: Timeline | None) -> tuple[float, ...]:
    """Return the lengths, in steps, that a yearly cycle may have in this series.

    Without dates, a period of 1 or 7 is taken for days, and one of 52 for weeks, whose 53rd may have been dropped.
    """
    if asked == 1:
        return ()
    if timeline is None:
        return {1: (DAYS_IN_YEAR,), 7: (DAYS_IN_YEAR,), 52: (WEEKS_IN_YEAR, 52.0)}.get(nominal, ())
    if timeline.unit == "trading_day":
        days = (timeline.moments[-1] - timeline.moments[0]).days
        return (_TRADING_DAYS_IN_YEAR if timeline.period else DAYS_IN_YEAR * (len(timeline.moments) - 1) / days,)
    if timeline.opening_hours:
        return (WEEKS_IN_YEAR * timeline.opening_hours.days,) if timeline.seconds == DAY else ()
    if timeline.seconds == DAY and nominal < DAYS_IN_YEAR / 2:
        return (DAYS_IN_YEAR,)
    return (WEEKS_IN_YEAR,) if timeline.seconds == WEEK else ()
