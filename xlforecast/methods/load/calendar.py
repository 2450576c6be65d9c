"""What the calendar tells of load: the weekday, days off and the time of year.

The features were chosen on the year before the one that benchmarks/load.py scores.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.days_off import DaysOff, weekdays_of

# The time of year is among the features once the history has this many days.
DAYS_FOR_YEAR = 400
_DAYS_IN_YEAR = 365.25
# Flags are given this size, so that the ridge penalty holds them back less than it does the other features.
_FLAG_SIZE = 3.0
# The flags of a holiday and of the day after it are this many times larger still. They are rare and have large effects,
# which the penalty must leave nearly whole.
_OWN_HOLIDAY_WEIGHT = 4
# The amplitude of the sines and cosines that describe the time of year.
_WAVE_SIZE = _FLAG_SIZE / 2
# Holidays are flagged at these offsets in days from the day forecast: the next day, the day itself, and the days whose
# load is among the features.
_DAYS_THAT_COUNT = (1, 0, -1, -2, -7, -8)
# The numbers of yearly harmonics in the model of changes, and in the model of levels.
_WAVES_OF_CHANGE = 2
_WAVES_OF_LEVEL = 6
# A day at the same time of year has its weight in a fit raised by this share, and one half a year away lowered by it.
_SEASONAL_WEIGHT = 0.8


@dataclass(frozen=True)
class Calendar:
    """The calendar features of the load models.

    `dates` is a table of the steps' dates, of which `known_days` rows are in the past.
    """

    dates: np.ndarray
    days_off: DaysOff
    known_days: int

    @property
    def has_year(self) -> bool:
        return self.known_days >= DAYS_FOR_YEAR

    @cached_property
    def _weekdays(self) -> np.ndarray:
        """The weekday of each step. A working Saturday counts as the last working day of a week."""
        last_working_day = (self._first_day_off - 1) % 7
        return np.where(self.days_off.is_working_weekend(self.dates), last_working_day, weekdays_of(self.dates))

    @property
    def _first_day_off(self) -> int:
        return min(self.days_off.weekend, key=lambda day: (day - 1) % 7 in self.days_off.weekend)

    @cached_property
    def _angles(self) -> Floats:
        return 2 * np.pi * self.dates.astype(int) / _DAYS_IN_YEAR

    @cached_property
    def _days_from_new_year(self) -> np.ndarray:
        """Each step's distance in days from New Year, where 31 December is -1 and 1 January is 0."""
        return (self.dates - (self.dates + 31).astype("datetime64[Y]")).astype(int)

    def _waves(self, count: int) -> list[Floats]:
        return [wave(turns * self._angles) for turns in range(1, count + 1) for wave in (np.sin, np.cos)]

    def _is_holiday(self, shift: int = 0, on_weekend: bool = False) -> np.ndarray:
        days = self.dates + shift
        return self.days_off.is_holiday(days) & (self.days_off.is_weekend(days) == on_weekend)

    def change_features(self) -> list[Floats]:
        """Return the features for the model of changes, which describe each day and those it is compared with."""
        flags = [self._weekdays == day for day in range(7)]
        if self.days_off:
            for shift in _DAYS_THAT_COUNT:
                is_worked = self.days_off.is_working_weekend(self.dates + shift) & (shift < 0)
                flags.append(
                    (_OWN_HOLIDAY_WEIGHT if shift in (0, -1) else 1) * (1.0 * self._is_holiday(shift) - is_worked)
                )
            flags += [self._is_holiday(shift, on_weekend=True) for shift in (0, -1)]
        if not self.has_year:
            return [_FLAG_SIZE * flag for flag in flags]
        flags += [self._days_from_new_year == day for day in (-1, 0, 1)]
        if self.days_off:
            flags += self._runs_of_days_off()
        first_day_back = (self._first_day_off + len(self.days_off.weekend)) % 7
        weekend_step = 1.0 * (self._weekdays == self._first_day_off) - (self._weekdays == first_day_back)
        flags += [wave * weekend_step for wave in self._waves(1)]
        return [*(_FLAG_SIZE * flag for flag in flags), *(_WAVE_SIZE * wave for wave in self._waves(_WAVES_OF_CHANGE))]

    def _runs_of_days_off(self) -> list[Floats]:
        """Flag a holiday after or before another day off, a lone working day after one, and a week that had some."""
        off_before, off_after = (~self.days_off.is_working_day(self.dates + shift) for shift in (-1, 1))
        is_bridge = self.days_off.is_working_day(self.dates) & self._is_holiday(-1) & off_after
        in_last_week = np.sum([self._is_holiday(-days) for days in range(1, 8)], axis=0) / _FLAG_SIZE
        return [self._is_holiday() & off_before, self._is_holiday() & off_after, is_bridge, in_last_week]

    def level_features(self) -> list[Floats]:
        """Return the calendar's features for the model of levels, which describe each day by itself.

        A holiday counts as the weekend's last day, and has a flag of its own too.
        """
        is_holiday, after, before = (self.days_off.is_holiday(self.dates + shift) for shift in (0, -1, 1))
        is_working, from_new_year = self.days_off.is_working_day(self.dates), self._days_from_new_year
        kinds = np.where(is_holiday, (self._first_day_off + len(self.days_off.weekend) - 1) % 7, self._weekdays)
        flags = [kinds == day for day in range(7)]
        flags += [is_holiday, self._is_holiday(on_weekend=True), is_holiday & after]
        flags += [is_working & after, is_working & before]
        flags += [from_new_year == day for day in (-1, 0, 1)]
        flags += [(from_new_year >= -7) & (from_new_year < -1), (from_new_year > 1) & (from_new_year <= 7)]
        flags += [wave * ~is_working for wave in self._waves(1)]
        return [*(_FLAG_SIZE * flag for flag in flags), *(_WAVE_SIZE * wave for wave in self._waves(_WAVES_OF_LEVEL))]

    def seasonal_weights(self) -> Floats:
        """Weigh each past day by how near its time of year is to that of the first day ahead."""
        angles = self._angles[: self.known_days + 1, 0]
        return 1 + _SEASONAL_WEIGHT * self.has_year * np.cos(angles[:-1] - angles[-1])
