"""Seasonal adjustment for forecasting, and smoothing with a season that moves.

The seasonal indices of the series y are weighted means of its ratios to, or differences from, a centred moving average.
In Holt-Winters, gamma is the share of an error by which an index moves. `kernel` explains alpha, beta and phi.
"""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from xlforecast.methods.automatic.smoothing.kernel import Grid, kept_if_short
from xlforecast.methods.checks import Floats
from xlforecast.methods.seasonal import moving_average

# In the seasonal indices, each cycle has this share of the weight of the one after it.
RECENT = 0.75


def seasonal_pattern(y: Floats, period: int, multiplicative: bool, recency: float = RECENT) -> Floats:
    """Estimate the seasonal indices from a centred moving average.

    Each harmonic is shrunk by how little it stands above the noise, so a weak season fades out and needs no test. A
    `recency` below 1 favours late cycles, and one above 1 favours early ones.
    """
    if period == 1:
        return np.array([float(multiplicative)])
    known, season, shares, noise_of_mean = _weighting(len(y), period, recency)
    average = moving_average(y, period)[known]
    estimates = y[known] / average - 1 if multiplicative else y[known] - average
    means: np.ndarray = np.bincount(season, shares * estimates, period)
    if (freedom := len(estimates) - period) >= 2:
        scatter = estimates - means[season]
        shrunk = _shrunk(means - means.sum() / period, scatter @ scatter / freedom * noise_of_mean)
        # Ringing must not take a ratio to zero.
        means = shrunk if not multiplicative or shrunk.min() > means.min() / 2 - 0.5 else means
    middle = means.sum() / period
    return (1 + means) / (1 + middle) if multiplicative else means - middle


@kept_if_short
def _weighting(count: int, period: int, recency: float) -> tuple[slice, np.ndarray, Floats, float]:
    """Return how the values are weighted in the means of their seasons.

    The results are the slice of values that have a centred average, their seasons, their weights, and the variance of a
    season's mean as a multiple of one value's.
    """
    known = slice(period // 2, count - period // 2)
    t = np.arange(count)[known]
    season, age = t % period, (t[-1] - t if recency <= 1 else t[0] - t) / period
    weights = np.maximum(recency**age, 1e-100)
    shares = weights / np.bincount(season, weights, period)[season]
    return known, season, shares, float(shares @ shares / period)


def _shrunk(pattern: Floats, noise: float) -> Floats:
    """Shrink each harmonic of a seasonal pattern by its share of signal, given the variance `noise`.

    A harmonic's power is estimated as the mean of its own and that of all harmonics. `pattern` must sum to zero.
    """
    period, harmonics = len(pattern), np.fft.rfft(pattern)
    signal = np.maximum(np.abs(harmonics) ** 2 / (2 * period) + (pattern @ pattern / (2 * period - 2) - noise), 0)
    return np.fft.irfft(harmonics * (signal / (signal + (noise + 1e-300))), period)


@dataclass(frozen=True)
class Adjustment:
    """The seasonal indices for each step of a series and of its future.

    Unless told otherwise, they are ratios if every value is above zero, and differences if not.
    """

    past: Floats
    future: Floats
    multiplicative: bool

    @classmethod
    def of(cls, y: Floats, period: int, horizon: int, multiplicative: bool | None = None) -> "Adjustment":
        ratios = bool(y.min() > 0) if multiplicative is None else multiplicative
        laid = np.resize(seasonal_pattern(y, period, ratios), len(y) + horizon)
        return cls(laid[: len(y)], laid[len(y) :], ratios)

    def remove(self, y: Floats) -> Floats:
        return y / self.past if self.multiplicative else y - self.past

    def restore(self, forecast: Floats) -> Floats:
        return forecast * self.future if self.multiplicative else forecast + self.future

    def restore_past(self, fitted: Floats) -> Floats:
        """Put the season back on fitted values, which end at the series' last value."""
        pattern = self.past[-len(fitted) :]
        return fitted * pattern if self.multiplicative else fitted + pattern

    def spread(self, std_error: Floats) -> Floats:
        return std_error * self.future if self.multiplicative else std_error


@dataclass(frozen=True)
class SeasonalPass:
    """The one-step predictions and final states of Holt-Winters, for each point of a grid.

    `seasons[:, 0]` is the seasonal index of the first step ahead.
    """

    predictions: Floats
    level: Floats
    slope: Floats
    seasons: Floats


def seasonal_pass(
    y: Floats, grid: Grid, gamma: Floats, level: Floats, slope: Floats, pattern: Floats, multiplicative: bool = False
) -> SeasonalPass:
    """Run Holt-Winters from the given initial states, for every point of the grid at once."""
    level, slope, alpha, beta, phi = level.copy(), slope.copy(), grid.alpha, grid.beta, grid.phi
    seasons = np.repeat(pattern[:, None], len(gamma), axis=1)
    predictions = np.empty((len(y), len(gamma)))
    combine = np.multiply if multiplicative else np.add
    # numpy takes a row sooner than a Python number.
    values = np.broadcast_to(y[:, None], predictions.shape)
    for value, season, predicted in zip(values, cycle(seasons), predictions):
        slope *= phi
        level += slope
        error = value - combine(level, season, predicted)
        adjusted = error / season if multiplicative else error
        season += gamma * (error / level if multiplicative else error)
        level += alpha * adjusted
        slope += beta * adjusted
    return SeasonalPass(predictions.T, level, slope, seasons[(np.arange(len(seasons)) + len(y)) % len(seasons)].T)


def carry_over(grid: Grid, gamma: Floats, period: int, horizon: int) -> Floats:
    carried = grid.carry_over(horizon)
    carried[:, period::period] += gamma[:, None]
    return carried


def recent(y: Floats, period: int, longest: int) -> Floats:
    """Return the latest `longest` values, or three cycles if that is more."""
    return y[-max(longest, 3 * period) :]
