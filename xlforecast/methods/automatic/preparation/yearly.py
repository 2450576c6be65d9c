"""The year in daily and weekly data. It is no whole number of steps, so it is fitted as waves, and as single days."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.checks import Floats, is_noise_of_rounding
from xlforecast.methods.local_level import LevelFit, first_level, fit_whitened, whitened, without_season

DAYS_IN_YEAR = 365.25
WEEKS_IN_YEAR = DAYS_IN_YEAR / 7
# Just under two, so that 104 weeks and 730 days are enough.
_FEWEST_YEARS, _MOST_YEARS = 1.99, 10
_HARMONICS = (1, 2, 3, 5, 8, 13, 25)
# What a wave's sine or cosine must add to twice the log likelihood, and what the cycle as a whole must add.
_COST_OF_COLUMN, _COST_OF_CYCLE = 3.0, 12.0
# A special day is compared with the median of the month around it, in robust standard deviations.
_MONTH, _EVERY_YEAR, _ON_AVERAGE, _MOST_SPECIAL_DAYS = 29, 2.0, 5.0, 30
_DEVIATION_PER_MEDIAN = 1.4826


def has_enough_years(count: int, year: float) -> bool:
    return count >= _FEWEST_YEARS * year


def yearly_cycle(z: Floats, horizon: int, years: tuple[float, ...]) -> tuple[Floats, float] | None:
    """The cycle over the series and its future, and which of `years`, in steps, it has. None if none shows.

    Days are averaged into weeks, where a slow wave stands out from weather and from the weekday.
    """
    week = max(1, round(years[0] / WEEKS_IN_YEAR))
    count = min(len(z), int(_MOST_YEARS * years[0])) // week * week
    weeks = z[-count:].reshape(-1, week).mean(axis=1)
    if is_noise_of_rounding(np.diff(weeks, 2) / 100, weeks):
        return None
    first, series = np.split(whitened(np.vstack([first_level(len(weeks)), weeks - weeks[0]]), 1), 2, axis=1)

    def fit(year: float, harmonics: int) -> LevelFit:
        waves = _whitened_waves(len(weeks), year / week)[:, : 2 * harmonics]
        return fit_whitened(np.concatenate([first, waves, series], axis=1), 1)

    def deviance(one: LevelFit) -> float:
        columns = len(one.coefficients)
        return (len(weeks) - columns / 2) * np.log(one.sse / plain.sse + 1e-12) + _COST_OF_COLUMN * columns

    plain = fit(years[0], 0)
    fits = {(year, harmonics): fit(year, harmonics) for year in years for harmonics in _HARMONICS}
    (year, harmonics), best = min(fits.items(), key=lambda item: deviance(item[1]))
    if deviance(best) > -_COST_OF_CYCLE:
        return None
    # Each wave is shrunk by how far it stands above its own error.
    power = (best.coefficients**2).reshape(-1, 2).sum(axis=1)
    noise = best.variance * np.diag(best.covariance).reshape(-1, 2).sum(axis=1)
    kept = np.repeat(np.maximum(1 - noise / (power + 1e-300), 0), 2)
    from_first_week = np.arange(len(z) + horizon) - (len(z) - count) - (week - 1) / 2
    return (kept * best.coefficients) @ _waves(from_first_week, year, harmonics), year


def _waves(t: np.ndarray, year: float, harmonics: int) -> Floats:
    """The sine and the cosine of each harmonic in turn."""
    angles = 2 * np.pi / year * np.outer(np.arange(1, harmonics + 1), t)
    return np.stack([np.sin(angles), np.cos(angles)], axis=1).reshape(-1, len(t))


@lru_cache(maxsize=8)
def _whitened_waves(weeks: int, year: float) -> Floats:
    return whitened(_waves(np.arange(weeks), year, _HARMONICS[-1]), 1)


def special_days(z: Floats, period: int, day_of_year: np.ndarray) -> Floats:
    """A row of flags for each date that stands out every year, as New Year does. `day_of_year` runs on ahead."""
    adjusted, days = without_season(z, period), day_of_year[: len(z)]
    misses = adjusted - np.median(sliding_window_view(np.pad(adjusted, _MONTH // 2, "reflect"), _MONTH), axis=1)
    misses /= max(_DEVIATION_PER_MEDIAN * np.median(np.abs(misses)), 0.1 * misses.std(), 1e-9 * z.std()) or 1.0
    years = np.bincount(days)
    agreeing = np.maximum(np.bincount(days, misses > _EVERY_YEAR), np.bincount(days, misses < -_EVERY_YEAR))
    strength = np.abs(np.bincount(days, misses)) / np.sqrt(np.maximum(years, 1))
    # A holiday that falls on a Sunday may not show.
    strength[agreeing < np.maximum(2, 0.7 * years)] = 0
    strongest = np.argsort(-strength, kind="stable")[:_MOST_SPECIAL_DAYS]
    return (day_of_year == strongest[strength[strongest] > _ON_AVERAGE, None]).astype(float)
