"""Regression on a series whose level wanders, with a drift and a fixed season.

Plain least squares would credit a column with whatever the level happened to do. So the series and the columns are
first turned into the one-step errors of simple smoothing, which are independent. That is generalized least squares.
Shocks, drivers and the yearly cycle are all measured this way.

The series is y, and alpha is the smoothing constant: the share of each error by which the level moves. To whiten a row
is to turn it into those errors.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from xlforecast.methods.checks import Floats

# The smoothing constants that are tried.
ALPHAS = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0])
# This is added to the diagonal of the normal equations, so that they can be solved if columns repeat each other or the
# season. Columns are about 1 in size.
_RIDGE = 1e-9
# Up to this length, a matrix product is quicker than a Fourier transform.
_SHORT = 160


@dataclass(frozen=True)
class LevelFit:
    """A fitted regression with a local level.

    `best` is the index of the likeliest of `ALPHAS`, and `errors` are the one-step errors with that alpha.

    The other arrays have an entry for every alpha, and for each column after the unknown first level.
    """

    best: int
    errors: Floats
    freedom: int
    every_sse: Floats
    every_coefficients: Floats
    normal: Floats

    @property
    def alpha(self) -> float:
        return float(ALPHAS[self.best])

    @property
    def coefficients(self) -> Floats:
        return self.every_coefficients[self.best, 1:]

    @property
    def covariance(self) -> Floats:
        """The covariance matrix of the coefficients, in one-step variances."""
        return self._inverse[self.best, 1:, 1:]

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.inv(self.normal).astype(float)

    @cached_property
    def sse(self) -> float:
        return float(self.errors @ self.errors)

    @property
    def variance(self) -> float:
        return self.sse / max(self.freedom, 1)

    def explained_by(self, first: int, count: int) -> float:
        """Return how much the sum of squares grows without `count` columns from `first`, if alpha is refitted."""
        span = slice(1 + first, 1 + first + count)
        own = self.every_coefficients[:, span, None]
        growth = np.sum(own * np.linalg.solve(self._inverse[:, span, span], own), axis=(1, 2))
        return float(np.min(self.every_sse + growth) - self.every_sse.min())

    @cached_property
    def pull(self) -> Floats:
        """Half the derivative of the sum of squared errors with respect to each value of the series."""
        after_a_unit = _responses(_padded_length(len(self.errors)))[self.best, : len(self.errors)]
        return np.convolve(self.errors[::-1], after_a_unit)[: len(self.errors)][::-1]


def fit_level(y: Floats, period: int, columns: Floats | None = None) -> LevelFit:
    """Regress a series on a local level, a season and the regressors, which are the rows of `columns`."""
    rows = np.vstack([first_level(len(y)), *(() if columns is None else (columns,)), y - y[0]])
    return fit_whitened(whitened(rows, period), period)


def first_level(count: int) -> Floats:
    """Return the regressor for the unknown level before the first value, which is a column of ones."""
    return np.ones(count)


def whitened(rows: Floats, period: int) -> Floats:
    """Return each row's one-step errors under simple smoothing with each alpha, less their season means.

    The smoothing starts from a level of zero.
    """
    count = rows.shape[1]
    if count <= _SHORT:
        errors = rows @ _short_filters()[:, :count, :count]
    else:
        size = _padded_length(count)
        errors = np.fft.irfft(_spectra(size)[:, None] * np.fft.rfft(rows, size), size)[:, :, :count]
    return without_season(errors, period)


def fit_whitened(rows: Floats, period: int) -> LevelFit:
    """Fit the regression to whitened rows, of which the first is the first level's and the last is the series'."""
    _alphas, size, count = rows.shape
    products = rows @ rows.transpose(0, 2, 1)
    normal, with_target = products[:, :-1, :-1] + _RIDGE * np.eye(size - 1), products[:, :-1, -1]
    coefficients = np.linalg.solve(normal, with_target[:, :, None])[:, :, 0].astype(float)
    sse = np.maximum(products[:, -1, -1] - np.sum(coefficients * with_target, axis=1), 1e-300)
    freedom = count - period - size + 1
    # The second term integrates the first level out. Without it, a level that never moves is favoured.
    best = int(np.argmin(max(freedom, 1) * np.log(sse) + np.log(normal[:, 0, 0])))
    return LevelFit(best, rows[best, -1] - coefficients[best] @ rows[best, :-1], freedom, sse, coefficients, normal)


def _padded_length(count: int) -> int:
    return 1 << (2 * count - 1).bit_length()


@lru_cache(maxsize=16)
def _responses(length: int) -> Floats:
    """Return the one-step errors that follow a single value of 1, for each alpha."""
    alpha = ALPHAS[:, None]
    errors = np.hstack([np.ones_like(alpha), -alpha * (1 - alpha) ** np.arange(length // 2 - 1)])
    # Subnormal numbers would slow every later product.
    return np.where(np.abs(errors) < 1e-30, 0, errors)


@lru_cache(maxsize=16)
def _spectra(size: int) -> np.ndarray:
    return np.fft.rfft(_responses(size), size)


@cache
def _short_filters() -> Floats:
    later_by = np.arange(_SHORT) - np.arange(_SHORT)[:, None]
    return np.ascontiguousarray(np.where(later_by >= 0, _responses(2 * _SHORT)[:, later_by], 0))


def without_season(rows: Floats, period: int) -> Floats:
    """Subtract the mean of each season, along the last axis."""
    if period == 1:
        return rows - rows.mean(axis=-1, keepdims=True)
    count = rows.shape[-1]
    cycles = -(-count // period)
    padded = np.zeros((*rows.shape[:-1], cycles * period))
    padded[..., :count] = rows
    by_cycle = padded.reshape(*rows.shape[:-1], cycles, period)
    by_cycle -= by_cycle.sum(axis=-2, keepdims=True) / np.bincount(np.arange(count) % period)
    return padded[..., :count]


def gain_from_logs(y: Floats, period: int, columns: Floats | None = None) -> float:
    """Measure how much better a positive series is fitted in logarithms. A result above zero favours them.

    It is the logarithm of the ratio of the one-step errors' sizes, without logarithms and with them.
    """
    logs = np.log(y)
    plain, proportional = (fit_level(one, period, columns).sse + 1e-24 for one in (y / np.exp(logs.mean()), logs))
    return float(np.log(plain / proportional) / 2)
