"""Operations on a table that has a row for each day and a column for each time of day."""

import numpy as np

from xlforecast.methods.checks import Floats


def back(table: Floats, days: int) -> Floats:
    """Replace each day's row by that of so many days before."""
    return table[np.maximum(np.arange(len(table)) - days, 0)]


def mean_before(table: Floats, days: int) -> Floats:
    """Replace each day's row by the mean of those of so many days before it."""
    sums = np.cumsum(np.vstack([np.repeat(table[:1], days + 1, axis=0), table[:-1]]), axis=0)
    return (sums[days:] - sums[:-days]) / days


def all_day(column: Floats, like: Floats) -> Floats:
    """Give each day's one number to all of its times."""
    return np.broadcast_to(column[:, None], like.shape)


def daily_mean(table: Floats) -> Floats:
    return all_day(table.mean(axis=1), table)


def daily_range(table: Floats) -> Floats:
    return all_day(np.ptp(table, axis=1), table)


def trailing_mean(today: Floats, yesterday: Floats, hours: int) -> Floats:
    """Average so many hours up to each time, reaching into the day before."""
    per_day = today.shape[1]
    steps, sums = hours * per_day // 24, np.cumsum(np.hstack([yesterday, today]), axis=1)
    return (sums[:, per_day:] - sums[:, per_day - steps : -steps]) / steps
