"""A stationary ARMA model, by exact likelihood (Ansley, 1979).

Written here because statsmodels takes over a second to import, and as long again to search for orders:
benchmarks/report_speed.py shows the gain. The model is ar(B) (z - mean) = ma(B) e, where B steps back in time. Once
ar(B) is applied to all but the first values, their covariance matrix is banded. Its Cholesky factor gives the
likelihood and the forecast. Polynomials start with their constant, 1.

In the code, z is the differenced and scaled series, e is the noise, and p and q are the degrees of `ar` and `ma`.

Source: Ansley (1979), An algorithm for the exact likelihood of a mixed autoregressive-moving average process,
Biometrika 66.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlforecast.methods.automatic.sarima.marquardt import least_squares
from xlforecast.methods.automatic.sarima.orders import Orders
from xlforecast.methods.checks import Floats

# Every residual is given this size at parameters where the likelihood cannot be computed.
_WALL = 1e3
# The largest partial autocorrelation, which keeps every root off the unit circle.
_INSIDE = 1 - 1e-7
# The change of a parameter from which a derivative is estimated.
_NUDGE = 1e-5
# The optimiser's tolerance and its most steps, while models are being compared.
_ROUGH = (1e-5, 25)
# The same for the final fit.
_EXACT = (1e-11, 200)


def continued(polynomial: Floats, past: Floats, inputs: Floats) -> Floats:
    """Continue `past` with the values x that solve polynomial(B) x = inputs. Values before the past count as zero."""
    from scipy.linalg.lapack import dtbtrs

    recent = past[max(0, len(past) - len(polynomial) + 1) :]
    right = np.array(inputs, float)
    if len(recent):
        carried = np.convolve(recent, polynomial)[len(recent) :][: len(right)]
        right[: len(carried)] -= carried
    return dtbtrs(np.repeat(polynomial[:, None], len(right), axis=1), right, uplo="L")[0]


def impulse_response(ar: Floats, ma: Floats, count: int) -> Floats:
    return continued(ar, np.empty(0), np.append(ma, np.zeros(count))[:count])


def _stationary(free: Floats) -> Floats:
    """Map unbounded parameters, through partial autocorrelations, to a stationary AR polynomial."""
    coefficients: list[float] = []
    for partial in (_INSIDE * free / np.sqrt(1 + free**2)).tolist():
        coefficients = [a - partial * b for a, b in zip(coefficients, coefficients[::-1], strict=True)] + [partial]
    return np.array([1.0, *(-a for a in coefficients)])


def _product(plain: Floats, seasonal: Floats, period: int) -> Floats:
    spread = np.zeros((len(seasonal) - 1) * period + 1)
    spread[::period] = seasonal
    return np.convolve(plain, spread)


def _invertible(ma: Floats) -> Floats:
    """Make an MA polynomial invertible, by reflecting the roots that lie inside the unit circle.

    This changes neither the likelihood nor the forecast.
    """
    inverse_roots = np.roots(ma)
    is_inside = np.abs(inverse_roots) > 1
    inverse_roots[is_inside] = 1 / inverse_roots[is_inside].conj()
    return np.poly(inverse_roots).real.astype(float) if is_inside.any() else ma


def _cholesky(ar: Floats, ma: Floats, count: int) -> Floats:
    """Return the Cholesky factor of the banded covariance matrix. Row k is the k-th diagonal below the main one."""
    from scipy.linalg.lapack import dpbtrf

    p, q = len(ar) - 1, len(ma) - 1
    band = np.zeros((max(p, q + 1), max(count, p)))
    band[: q + 1] = np.correlate(ma, ma, "full")[q:, None]
    if p:
        # The covariance of a value with the moving average k steps later; then Yule and Walker's equations.
        with_later_average = np.zeros(p + q + 1)
        with_later_average[: q + 1] = np.correlate(ma, impulse_response(ar, ma, q + 1), "full")[q:]
        lags, equations = np.arange(p + 1), np.zeros((p + 1, p + 1))
        np.add.at(equations, (lags[:, None], np.abs(lags[:, None] - lags)), ar)
        autocovariance = np.append(np.linalg.solve(equations, with_later_average[: p + 1]), np.zeros(q))
        diagonal = np.arange(len(band))[:, None]
        band[:, :p] = np.where(diagonal + lags[:p] < p, autocovariance[diagonal], with_later_average[diagonal])
    factor, failed = dpbtrf(band[:, :count], lower=1)
    if failed:
        raise np.linalg.LinAlgError
    return factor


@dataclass(frozen=True)
class Arma:
    """An ARMA model of the series `z`, at one set of parameters.

    `free` holds the ordinary and the seasonal AR parameters in the unbounded form that `_stationary` takes, and then
    the ordinary and the seasonal MA coefficients.
    """

    z: Floats
    orders: Orders
    period: int
    free: Floats

    def _parts(self) -> list[Floats]:
        p, all_p = self.orders.p, self.orders.p + self.orders.seasonal_p
        free, last_q = self.free, all_p + self.orders.q
        return [free[:p], free[p:all_p], free[all_p:last_q], free[last_q:]]

    @cached_property
    def ar(self) -> Floats:
        plain, seasonal = self._parts()[:2]
        return _product(_stationary(plain), _stationary(seasonal), self.period)

    @cached_property
    def ma(self) -> Floats:
        plain, seasonal = self._parts()[2:]
        return _product(np.append(1, plain), np.append(1, seasonal), self.period)

    @cached_property
    def _filtered(self) -> tuple[Floats, Floats, float, float]:
        """Return the standardised errors, the logarithms of their scales, the estimated mean and its precision."""
        from scipy.linalg.lapack import dtbtrs

        count, p = len(self.z), len(self.ar) - 1
        factor = _cholesky(self.ar, self.ma, count)
        columns = np.array([np.convolve(self.z, self.ar)[:count], np.full(count, self.ar.sum())])
        columns[0, :p], columns[1, :p] = self.z[:p], 1
        series, ones = dtbtrs(factor, columns.T, uplo="L")[0].T
        information = float(ones @ ones)
        mean = float(ones @ series) / information if self.orders.constant else 0.0
        return series - mean * ones, np.log(factor[0]), mean, information

    @property
    def errors(self) -> Floats:
        return self._filtered[0]

    @property
    def mean(self) -> float:
        return self._filtered[2]

    @property
    def one_step_errors(self) -> Floats:
        return self.errors * np.exp(self._filtered[1])

    @property
    def variance(self) -> float:
        return float(np.mean(self.errors**2))

    @property
    def deviances(self) -> Floats:
        """Each value's part of -2 log likelihood."""
        return np.log(2 * np.pi * self.variance) + 2 * self._filtered[1] + self.errors**2 / self.variance

    @property
    def coefficients(self) -> dict[str, float]:
        """The AR and MA coefficients, with the names and signs that R gives them."""
        ar, seasonal_ar, ma, seasonal_ma = self._parts()
        named = {"ar": -_stationary(ar)[1:], "ma": ma, "sar": -_stationary(seasonal_ar)[1:], "sma": seasonal_ma}
        return {f"{name}{lag}": float(value) for name, part in named.items() for lag, value in enumerate(part, 1)}

    @property
    def smallest_root(self) -> float:
        """The smallest modulus among the roots of the non-seasonal AR and MA polynomials."""
        ar, _seasonal_ar, ma, _seasonal_ma = self._parts()
        return 1 / max(np.abs(np.roots(part)).max(initial=1e-9) for part in (_stationary(ar), np.append(1, ma)))

    def at(self, free: Floats) -> "Arma":
        return Arma(self.z, self.orders, self.period, free)

    def forecast(self, horizon: int) -> Floats:
        count, p = len(self.z), len(self.ar) - 1
        reach = max(p, len(self.ma) - 1)
        # What the errors so far say of the next filtered values.
        inputs = np.zeros(count + reach + horizon)
        for lag, diagonal in enumerate(_cholesky(self.ar, self.ma, count + reach)):
            inputs[lag : lag + count] += diagonal[:count] * self.errors
        first = max(count, p)
        known = np.append(self.z - self.mean, inputs[count:first])
        later = continued(self.ar, known, inputs[first : first + horizon])
        return self.mean + np.append(known[count:], later)[:horizon]

    def sensitivity(self, horizon: int) -> tuple[Floats, Floats]:
        """Return the forecast's derivatives, a row for each estimate, and the estimates' Gauss-Newton covariance."""
        nudged = [self.at(self.free + nudge) for nudge in _NUDGE * np.eye(len(self.free))]
        forecast = self.forecast(horizon)
        gradient = np.array([other.forecast(horizon) - forecast for other in nudged]).reshape(-1, horizon) / _NUDGE
        moves = np.array([other.errors - self.errors for other in nudged]).reshape(-1, len(self.z)) / _NUDGE
        size = len(nudged) + self.orders.constant
        covariance = np.zeros((size, size))
        covariance[: len(nudged), : len(nudged)] = np.linalg.pinv(moves @ moves.T, 1e-10)
        if self.orders.constant:
            # With no mean to return to, a constant series would be forecast this far from itself.
            without_mean = Arma(np.ones(len(self.z)), self.orders.without_constant(), self.period, self.free)
            gradient = np.vstack([gradient, 1 - without_mean.forecast(horizon)])
            covariance[-1, -1] = 1 / self._filtered[3]
        return gradient, self.variance * covariance

    def _residuals(self, free: Floats) -> Floats:
        """Return the errors, scaled so that minimising their sum of squares maximises the likelihood."""
        try:
            errors, log_sizes = self.at(free)._filtered[:2]
        except np.linalg.LinAlgError:
            return np.full(len(self.z), _WALL)
        return np.nan_to_num(errors * np.exp(log_sizes.mean()), nan=_WALL)

    def _climbed(self, tolerance: float, most_steps: int) -> "Arma":
        if not len(self.free):
            return self
        ar, seasonal_ar, *averages = self.at(least_squares(self._residuals, self.free, tolerance, most_steps))._parts()
        free = np.concatenate([ar, seasonal_ar, *(_invertible(np.append(1, part))[1:] for part in averages)])
        return self.at(free)

    def refined(self) -> "Arma":
        return self._climbed(*_EXACT)


def fit_arma(z: Floats, orders: Orders, period: int) -> Arma:
    """Fit an ARMA model precisely enough to compare it with others. `z` must be scaled to a size of about 1."""
    start = np.zeros(orders.p + orders.q + orders.seasonal_p + orders.seasonal_q)
    return Arma(z, orders, period, start)._climbed(*_ROUGH)
