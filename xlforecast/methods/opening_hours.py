"""Timelines that skip the same times every week: nights, weekends, or a short Saturday.

The hours are learnt from the dates. A time of day, a weekday or a time of the week is closed if it is nearly always
absent, and gaps as frequent as the others would not do that by chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from xlforecast.methods.checks import Floats

_DAY_SECONDS = 86400
_WEEK_SECONDS = 7 * _DAY_SECONDS
_A_MONDAY = datetime(1900, 1, 1)
# A closed time may still have a value this often, as a working Saturday does.
_MOST_EXCEPTIONS_SHARE = 0.1
# A time counts as closed only if the timeline passes it on at least this many days.
_FEWEST_CLOSED_DAYS = 2
# The chance of finding a closed time among gaps that fall at random.
_FALSE_ALARMS = 0.02
# A longer timeline is not laid out step by step.
_MOST_STEPS = 5_000_000


def seconds_of(moments: Sequence[datetime]) -> np.ndarray:
    """Count the seconds from the start of a Monday to each moment."""
    return (np.array(moments, "datetime64[s]") - np.datetime64(_A_MONDAY, "s")).astype(np.int64)


@dataclass(frozen=True)
class OpeningHours:
    """The times of the week at which a series has values.

    `times` are the open steps of a week, in seconds from the start of its Monday.
    """

    times: tuple[int, ...]

    @property
    def days(self) -> int:
        """How many days of the week are open."""
        return len({time // _DAY_SECONDS for time in self.times})

    @property
    def period(self) -> int:
        """The steps in a day if every open day has the same hours, and otherwise those in a week."""
        times_of_day = len({time % _DAY_SECONDS for time in self.times})
        return times_of_day if 1 < times_of_day == len(self.times) / self.days else len(self.times)

    def positions(self, seconds: np.ndarray) -> Floats:
        """Count the open steps up to each time. A closed time falls between two whole numbers."""
        weeks, within = np.divmod(seconds - self.times[0], _WEEK_SECONDS)
        known = np.append(self.times, self.times[0] + _WEEK_SECONDS) - self.times[0]
        return weeks * len(self.times) + np.interp(within, known, np.arange(len(known)))

    def moments(self, positions: np.ndarray) -> list[datetime]:
        weeks, place = np.divmod(positions, len(self.times))
        seconds = weeks * _WEEK_SECONDS + np.array(self.times)[place]
        return [_A_MONDAY + timedelta(seconds=offset) for offset in seconds.tolist()]


def learn_opening_hours(seconds: np.ndarray) -> tuple[OpeningHours, int] | None:
    """Find the hours that rising, distinct times keep to, and their step. Return None if no time is closed."""
    step = int(np.gcd.reduce(np.diff(seconds)))
    if _DAY_SECONDS % step or (seconds[-1] - seconds[0]) // step > _MOST_STEPS:
        return None
    grid = np.arange(seconds[0], seconds[-1] + 1, step)
    is_given = np.isin(grid, seconds)
    week = np.arange(seconds[0] % step, _WEEK_SECONDS, step)
    slot, is_open = grid % _WEEK_SECONDS // step, np.ones(len(week), bool)
    groupings = (week % _DAY_SECONDS // step, week // _DAY_SECONDS, week // step)
    # Gaps at random are measured on the times of the week that usually have a value.
    is_usual = (np.bincount(slot, is_given) > _MOST_EXCEPTIONS_SHARE * np.bincount(slot))[slot]
    chance_of_gap = (np.sum(is_usual & ~is_given) + 0.5) / (is_usual.sum() + 1)
    for groups in groupings:
        counted, size = is_open[slot], groups[-1] + 1
        group = groups[slot[counted]]
        occasions, given = np.bincount(group, minlength=size), np.bincount(group, is_given[counted], size)
        # The hours of one absent day are one gap.
        days = np.bincount(np.unique(grid[counted] // _DAY_SECONDS * size + group) % size, minlength=size)
        is_beyond_chance = (days >= _FEWEST_CLOSED_DAYS) & (size * chance_of_gap**days < _FALSE_ALARMS)
        is_open &= ~(is_beyond_chance & (given <= _MOST_EXCEPTIONS_SHARE * occasions))[groups]
    if is_open.all() or not is_open.any():
        return None
    return OpeningHours(tuple(week[is_open].tolist())), step
