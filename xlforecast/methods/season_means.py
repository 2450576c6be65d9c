"""The mean of each season of a series. Season s holds the values at s, s + period, s + 2 period, and so on."""

import numpy as np

from xlforecast.methods.checks import Floats


def mean_of_each_season(values: Floats, period: int, first_season: int = 0) -> Floats:
    """Return one mean for each season, leaving out any value that is NaN."""
    season, is_known = (np.arange(len(values)) + first_season) % period, ~np.isnan(values)
    count = min(period, len(values) + first_season)
    return np.bincount(season[is_known], values[is_known], count) / np.bincount(season[is_known], minlength=count)


def season_means(values: Floats, period: int) -> Floats:
    """Return in place of each value the mean of all those in its season."""
    return mean_of_each_season(values, period)[np.arange(len(values)) % period]
