"""The yearly cycle of daily and weekly data, fitted as Fourier terms because a year is no whole number of steps.

Harmonic k is a sine and a cosine of 2 pi k t / year, for the step t. The weekly means of the series z are regressed on
the harmonics by the model of `local_level`, and their number is chosen by a penalised likelihood.
"""

from functools import lru_cache

import numpy as np

from xlforecast.methods.checks import Floats, is_noise_of_rounding
from xlforecast.methods.local_level import LevelFit, first_level, fit_whitened, whitened

DAYS_IN_YEAR = 365.25
WEEKS_IN_YEAR = DAYS_IN_YEAR / 7
# The cycle needs this many years of data. It is just under two, so that 104 weeks and 730 days are enough.
_FEWEST_YEARS = 1.99
# It is fitted to at most this many of the latest years.
_MOST_YEARS = 10
# The numbers of harmonics that are tried.
_HARMONICS = (1, 2, 3, 5, 8, 13, 25)
# What a wave's sine or cosine must add to twice the log likelihood, and what the cycle as a whole must add.
_COST_OF_COLUMN = 3.0
_COST_OF_CYCLE = 12.0


def has_enough_years(count: int, year: float) -> bool:
    return count >= _FEWEST_YEARS * year


def yearly_cycle(z: Floats, horizon: int, years: tuple[float, ...]) -> tuple[Floats, float] | None:
    """Return the yearly cycle over the series and its future, and its length in steps, or None if none shows.

    The length is the one of `years` that fits best.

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
    """Return a row for the sine and a row for the cosine of each harmonic in turn."""
    angles = 2 * np.pi / year * np.outer(np.arange(1, harmonics + 1), t)
    return np.stack([np.sin(angles), np.cos(angles)], axis=1).reshape(-1, len(t))


@lru_cache(maxsize=8)
def _whitened_waves(weeks: int, year: float) -> Floats:
    return whitened(_waves(np.arange(weeks), year, _HARMONICS[-1]), 1)
