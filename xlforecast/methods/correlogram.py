"""Correlation of series with their own past and with each other's, lag by lag.

With the mean taken out of y, the autocorrelation at lag k is the sum of y(t) y(t-k) over the sum of y(t)². For n
values of noise it lies within 1.96 / sqrt(n) of zero 95% of the time. The sums are taken by FFT, which needs no slow
import. Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd edition, on autocorrelation.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.methods.checks import Floats, as_series, as_whole, check_same_length, refuse_constant

# The standard normal quantile that leaves 2.5% above it.
_Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Correlogram:
    """The correlation at each lag.

    Correlations beyond `bound` are significant at 5% for a series of independent values.
    """

    lags: np.ndarray
    values: Floats
    bound: float


def lagged_products(x: Floats, y: Floats, longest: int) -> Floats:
    """Return the sums of x(t) y(t + lag), for lags from -longest to longest."""
    size = 1 << (len(x) + longest).bit_length()
    sums = np.fft.irfft(np.fft.rfft(x, size).conj() * np.fft.rfft(y, size), size)
    return sums[np.arange(-longest, longest + 1)]


def correlations(x: Floats, y: Floats, longest: int) -> Floats:
    x, y = x - x.mean(), y - y.mean()
    return lagged_products(x, y, longest) / (np.linalg.norm(x) * np.linalg.norm(y) or np.inf)


def _max_lag(given: int | None, count: int, lowest: int) -> int:
    usual = max(1, min(int(10 * np.log10(count)), count // 2 - 1))
    return as_whole(usual if given is None else given, "max_lag", lowest, min(count - 2, limits.LAGS))


def autocorrelation(values: ArrayLike, max_lag: int | None = None) -> Correlogram:
    """Correlate a series with its own past, lag by lag.

    Args:
        values: The series, oldest first.
        max_lag: The longest lag. By default, it suits the length of the series.

    Returns:
        A `Correlogram`, with the `lags`, their `values` and the `bound` that chance stays within.

    Example:
        >>> autocorrelation([1, 2, 3, 4, 5], max_lag=2).values.round(2).tolist()
        [0.4, -0.1]
    """
    series = as_series(values, minimum=4)
    refuse_constant(series, "values")
    longest = _max_lag(max_lag, len(series), 1)
    return Correlogram(
        np.arange(1, longest + 1), correlations(series, series, longest)[longest + 1 :], _Z_95 / len(series) ** 0.5
    )


def partial_autocorrelation(acf: Floats) -> Floats:
    """Compute the partial autocorrelations from the autocorrelations at lags 1, 2 and so on.

    It uses the Durbin-Levinson recursion, as R does and as statsmodels' method "ywm" does.
    """
    partial, weights = np.empty(len(acf)), np.empty(0)
    for lag in range(len(acf)):
        partial[lag] = (acf[lag] - weights @ acf[:lag][::-1]) / (1 - weights @ acf[:lag])
        weights = np.append(weights - partial[lag] * weights[::-1], partial[lag])
    return partial


def lagged_pearson(values: ArrayLike, longest: int) -> Floats:
    """Return Pearson's r of the series with itself at lags 1 to `longest`, each part about its own mean."""
    series = as_series(values)
    series = series - series.mean()
    counts = len(series) - np.arange(1, longest + 1)
    (head, head_squares), (tail, tail_squares) = (
        (np.cumsum(part)[counts - 1], np.cumsum(part**2)[counts - 1]) for part in (series, series[::-1])
    )
    spreads = np.array([head_squares - head**2 / counts, tail_squares - tail**2 / counts])
    spreads = np.sqrt(np.where(spreads > 1e-12 * (series @ series), spreads, np.nan))
    return np.clip(
        (lagged_products(series, series, longest)[longest + 1 :] - head * tail / counts) / spreads.prod(axis=0), -1, 1
    )


def cross_correlation(x: ArrayLike, y: ArrayLike, max_lag: int | None = None) -> Correlogram:
    """Correlate two series at each shift of one against the other.

    Args:
        x: The series that leads at a positive lag.
        y: The other series, of the same length.
        max_lag: The longest lag. By default, it suits the length of the series.

    Returns:
        A `Correlogram`, with the `lags`, their `values` and the `bound` that chance stays within.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(2, 121))
        >>> cause, effect = noise[0, 1:], noise[0, :-1] + 0.3 * noise[1, 1:]
        >>> found = cross_correlation(cause, effect)
        >>> int(found.lags[found.values.argmax()])
        1
    """
    first, second = as_series(x, "x", minimum=4), as_series(y, "y")
    check_same_length("x", len(first), "y", len(second))
    refuse_constant(first, "x")
    refuse_constant(second, "y")
    longest = _max_lag(max_lag, len(first), 0)
    return Correlogram(
        np.arange(-longest, longest + 1), correlations(first, second, longest), _Z_95 / len(first) ** 0.5
    )
