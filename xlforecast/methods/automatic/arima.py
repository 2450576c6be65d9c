"""Seasonal ARIMA, fitted by statsmodels, with a bounded stepwise search for its orders."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.seasons import Adjustment
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.checks import Floats, is_constant, is_noise_of_rounding
from xlforecast.methods.forecast import with_limits
from xlforecast.methods.seasonal import decompose

# The bounds: a longer season is taken out by decomposition, and older values are left out.
LONGEST_SEASON, MOST_VALUES, MOST_FITS, _MOST_ITERATIONS = 12, 600, 14, 50
_LONGEST_GIVEN_SEASON = 24
_STRONG_SEASON, _KPSS_5_PERCENT = 0.64, 0.463


@dataclass(frozen=True)
class Orders:
    p: int = 0
    d: int = 0
    q: int = 0
    seasonal_p: int = 0
    seasonal_d: int = 0
    seasonal_q: int = 0
    constant: bool = False

    @property
    def is_seasonal(self) -> bool:
        return bool(self.seasonal_p or self.seasonal_d or self.seasonal_q)

    def __str__(self) -> str:
        seasonal = f"({self.seasonal_p},{self.seasonal_d},{self.seasonal_q})" * self.is_seasonal
        return f"ARIMA({self.p},{self.d},{self.q}){seasonal}" + " with drift" * (
            self.constant and self.d + self.seasonal_d > 0
        )


def _parse(model: str) -> Orders:
    text = re.sub(r"\[\d+\]", "", model)
    numbers = [int(digit) for digit in re.findall(r"\d", text)]
    if (
        len(numbers) not in (3, 6)
        or re.search(r"(?<!\d)\d\d(?!\d)|-", text)
        or max(numbers[:3]) > 5
        or numbers[1] > 2
        or max([0, *numbers[3:]]) > 2
    ):
        raise Refusal(
            _(
                'model: "{model}" is not an ARIMA model. Write it like (1,1,1) or (0,1,1)(0,1,1), with small orders.',
                model=model,
            )
        )
    p, d, q, seasonal_p, seasonal_d, seasonal_q = [*numbers, 0, 0, 0][:6]
    constant = d + seasonal_d == 0 or bool(re.search("drift|дрейф|снос", model, re.IGNORECASE))
    return Orders(p, d, q, seasonal_p, seasonal_d, seasonal_q, constant)


def arima(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Fitted:
    from scipy.signal import lfilter, lfiltic
    from threadpoolctl import threadpool_limits

    series, horizon, period = as_task(values, horizon, period, level, minimum=6)
    orders = _parse(model) if model else None
    if orders and orders.is_seasonal and not 1 < period <= _LONGEST_GIVEN_SEASON:
        raise Refusal(
            _(
                "model: seasonal orders need a period from 2 to 24 and two full cycles. "
                "Check the period, or leave them out."
            )
        )
    if is_constant(series):
        return constant_forecast(series, horizon, level)
    decomposed = period > LONGEST_SEASON and not (orders and orders.is_seasonal)
    season = Adjustment.of(series, period if decomposed else 1, horizon, None if decomposed else False)
    y, inner = season.remove(series)[-MOST_VALUES:], 1 if decomposed else period
    # The Kalman filter's matrices are tiny, and BLAS threads that wait for a busy core slow it tenfold.
    with threadpool_limits(1):
        fit = _Fit.of(y, orders, inner) if orders else _search(y, inner)
    if fit is None:
        raise Refusal(_("model: it cannot be fitted to these values. Add data, or use a simpler model."))
    steps = np.full(horizon, fit.centre) + (fit.unit * fit.result.forecast(horizon) if fit.result else 0)
    differencing = _differencing(fit.orders, inner)
    mean = (
        lfilter([1.0], differencing, steps, zi=lfiltic([1.0], differencing, y[::-1]))[0]
        if len(differencing) > 1
        else steps
    )
    std_error = np.zeros(horizon)
    if fit.result:
        memory = np.convolve(fit.result.polynomial_reduced_ar, differencing)
        impulse = lfilter(fit.result.polynomial_reduced_ma, memory, np.eye(1, horizon)[0])
        std_error = fit.unit * np.sqrt(fit.variance * np.cumsum(impulse**2))
    name = str(fit.orders) + " after seasonal adjustment" * decomposed
    return Fitted(
        with_limits(season.restore(mean), season.spread(std_error), level, max(2, len(y) - len(differencing))),
        name,
        period,
    )


def _differencing(orders: Orders, period: int) -> Floats:
    polynomial = np.ones(1)
    for lag in [1] * orders.d + [period] * orders.seasonal_d:
        polynomial = np.convolve(polynomial, [1, *[0] * (lag - 1), -1])
    return polynomial


@dataclass(frozen=True)
class _Fit:
    """An ARMA model of the differenced series, which is `centre + unit * z`. No result means that it is exact."""

    orders: Orders
    centre: float
    unit: float
    result: Any = None
    variance: float = 0.0
    criterion: float = -np.inf

    @classmethod
    def of(cls, y: Floats, orders: Orders, period: int) -> "_Fit | None":
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        polynomial = _differencing(orders, period)
        size = orders.p + orders.q + orders.seasonal_p + orders.seasonal_q + orders.constant + 1
        if (count := len(y) - len(polynomial) + 1) < size + 2:
            return None
        steps = np.convolve(y, polynomial, "valid")
        centre = float(steps.mean()) if orders.constant else 0.0
        if is_noise_of_rounding((steps - centre) / 100, y):
            return cls(orders, centre, 0.0)
        unit, seasonal = float(np.sqrt(np.mean((steps - centre) ** 2))), orders.seasonal_p + orders.seasonal_q
        try:
            with warnings.catch_warnings(action="ignore"):
                result = SARIMAX(
                    (steps - centre) / unit,
                    order=(orders.p, 0, orders.q),
                    seasonal_order=(orders.seasonal_p, 0, orders.seasonal_q, period if seasonal else 0),
                ).fit(disp=False, maxiter=_MOST_ITERATIONS, cov_type="none")
        except (ValueError, IndexError, np.linalg.LinAlgError):
            return None
        criterion = 2 * (count * np.log(unit) - result.llf) + 2 * size * count / (count - size - 1)
        variance = result.params[-1] * count / (count - size + 1)
        return cls(orders, centre, unit, result, variance, criterion) if np.isfinite(criterion) and result.llf else None


def _kpss_rejects(y: Floats) -> bool:
    errors, lags = y - y.mean(), int(3 * np.sqrt(len(y)) / 13)
    variance = errors @ errors + 2 * sum(
        (1 - lag / (lags + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, lags + 1)
    )
    return bool(np.sum(np.cumsum(errors) ** 2) > _KPSS_5_PERCENT * len(y) * variance)


def _differences(y: Floats, period: int) -> Orders:
    """Hyndman and Khandakar's rules: a strong season is differenced, then the level until KPSS accepts it."""
    seasonal = 0
    if period > 1 and len(y) >= 2 * period + 4:
        parts = decompose(y, period, "additive")
        seasonal = int(np.nanvar(parts.estimates - parts.seasonal) < (1 - _STRONG_SEASON) * np.nanvar(parts.estimates))
    steps, d = y[period:] - y[:-period] if seasonal else y, 0
    while (
        d + seasonal < 2
        and len(steps) > 5
        and not is_noise_of_rounding((steps - steps[0]) / 100, y)
        and _kpss_rejects(steps)
    ):
        steps, d = np.diff(steps), d + 1
    return Orders(d=d, seasonal_d=seasonal, constant=d + seasonal < 2)


def _search(y: Floats, period: int) -> _Fit | None:
    base, seasonal = _differences(y, period), int(period > 1)
    highest = {"p": 3, "q": 3, "seasonal_p": seasonal, "seasonal_q": seasonal}
    waiting = [base, replace(base, p=1, seasonal_p=seasonal), replace(base, q=1, seasonal_q=seasonal)]
    tried: set[Orders] = set()
    best = None
    while waiting and len(tried) < MOST_FITS:
        tried.add(orders := waiting.pop(0))
        fit = _Fit.of(y, orders, period)
        if fit and (best is None or fit.criterion < best.criterion):
            best = fit
        if best and len(tried) >= 3:
            here = best.orders
            moves: list[dict[str, Any]] = [{"constant": not here.constant}] if here.d + here.seasonal_d == 1 else []
            moves += [
                {name: value}
                for step in (1, -1)
                for name, top in highest.items()
                if 0 <= (value := getattr(here, name) + step) <= top
            ]
            waiting = [near for move in moves if (near := replace(here, **move)) not in tried]
    return best
