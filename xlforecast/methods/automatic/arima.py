"""Seasonal ARIMA, with a bounded stepwise search for its orders (Hyndman and Khandakar, 2008).

The series is differenced here, and statsmodels fits an ARMA model to what is left, by exact likelihood. The limits
allow for future noise and, to first order, for the error of the coefficients and of the constant. If the orders were
chosen, the limits cover the runners-up too.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.arima_orders import AFTER_ADJUSTMENT, NamedModel, Orders, parse
from xlforecast.methods.automatic.seasons import Adjustment
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.automatic.uncertainty import probabilities, season_error, squared_error
from xlforecast.methods.checks import Floats, is_constant, is_noise_of_rounding
from xlforecast.methods.forecast import with_limits

# The bounds: a longer season is taken out by decomposition, and older values are left out.
LONGEST_SEASON, MOST_VALUES, MOST_FITS, _MOST_ITERATIONS = 12, 600, 14, 50
_LONGEST_GIVEN_SEASON, _MOST_FINAL_ITERATIONS = 24, 200
# As in R's auto.arima: the share of STL's season that calls for a seasonal difference, and STL's window in cycles.
_STRONG_SEASON, _STL_CYCLES, _KPSS_5_PERCENT = 0.64, 11, 0.463
_NUDGE, _MOST_RIVALS = 1e-5, 5


def arima(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Fitted:
    from threadpoolctl import threadpool_limits

    named = parse(model) if model else None
    series, horizon, period = as_task(values, horizon, _period_of(named, period), level, minimum=6)
    if named and named.orders.is_seasonal and not 1 < period <= _LONGEST_GIVEN_SEASON:
        raise Refusal(
            _(
                "model: seasonal orders need a period from 2 to 24 and two full cycles. "
                "Check the period, or leave them out."
            )
        )
    if is_constant(series):
        return constant_forecast(series, horizon, level)
    # A named model is fitted to the series as it is, unless its name says otherwise.
    is_adjusted = named.is_adjusted if named else period > LONGEST_SEASON
    season = Adjustment.of(series, period, horizon) if is_adjusted else Adjustment.of(series, 1, horizon, False)
    y = season.remove(series)[-MOST_VALUES:]
    inner_period = 1 if is_adjusted and not (named and named.orders.is_seasonal) else period
    # Its first import turns statsmodels' warnings on, so that must come before they are turned off.
    import statsmodels.tsa.statespace.sarimax  # noqa: F401

    # The Kalman filter's matrices are tiny, and BLAS threads that wait for a busy core slow it tenfold.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        fits = list(filter(None, [_Fit.of(y, named.orders, inner_period)])) if named else _search(y, inner_period)
        if not fits:
            raise Refusal(_("model: it cannot be fitted to these values. Add data, or use a simpler model."))
        fit = fits[0].refined()
        mean = fit.forecast(y, horizon)
        if level is None or not fit.result:
            variance = np.zeros(horizon)
        else:
            rivals = [] if named else [*fits[1:_MOST_RIVALS], *_wandering_rival(y, fits[:_MOST_RIVALS], inner_period)]
            variance = _squared_error(y, mean, [fit, *(rival.refined() for rival in rivals)])
    if is_adjusted:
        # The indices were fitted to these values: they took some of their freedom, and have an error of their own.
        variance *= len(series) / (len(series) - period + 1)
        variance += variance[0] * season_error(period, len(series))
    freedom = max(2, len(y) - len(fit.differencing))
    forecast = with_limits(season.restore(mean), season.spread(np.sqrt(variance)), level, freedom)
    return Fitted(forecast, str(fit.orders) + AFTER_ADJUSTMENT * is_adjusted, period)


def _period_of(named: NamedModel | None, period: int | None) -> int | None:
    if named is None or named.period is None:
        return period
    if period not in (None, named.period):
        raise Refusal(
            _(
                "model: it names the period {named}, and the period given is {period}. Make them agree.",
                named=named.period,
                period=period,
            )
        )
    return named.period


def _differencing(orders: Orders, period: int) -> Floats:
    polynomial = np.ones(1)
    for lag in [1] * orders.d + [period] * orders.seasonal_d:
        polynomial = np.convolve(polynomial, [1, *[0] * (lag - 1), -1])
    return polynomial


@dataclass(frozen=True)
class _Fit:
    """An ARMA model of z, where the differenced series is `centre + unit * z`. No result means that it is exact."""

    orders: Orders
    differencing: Floats
    centre: float
    unit: float
    result: Any = None
    criterion: float = -np.inf

    @classmethod
    def of(cls, y: Floats, orders: Orders, period: int) -> "_Fit | None":
        """For the search's sake, the constant is the plain mean. The criterion is AICc."""
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        polynomial = _differencing(orders, period)
        size = orders.p + orders.q + orders.seasonal_p + orders.seasonal_q + orders.constant + 1
        if (count := len(y) - len(polynomial) + 1) < size + 2:
            return None
        steps = np.convolve(y, polynomial, "valid")
        centre = float(steps.mean()) if orders.constant else 0.0
        if is_noise_of_rounding((steps - centre) / 100, y):
            return cls(orders, polynomial, centre, 0.0)
        unit, seasonal = float(np.sqrt(np.mean((steps - centre) ** 2))), orders.seasonal_p + orders.seasonal_q
        try:
            result = SARIMAX(
                (steps - centre) / unit,
                order=(orders.p, 0, orders.q),
                seasonal_order=(orders.seasonal_p, 0, orders.seasonal_q, period if seasonal else 0),
            ).fit(disp=False, maxiter=_MOST_ITERATIONS, cov_type="none")
        except (ValueError, IndexError, np.linalg.LinAlgError):
            return None
        criterion = 2 * (count * np.log(unit) - result.llf) + 2 * size * count / (count - size - 1)
        return cls(orders, polynomial, centre, unit, result, criterion) if _is_sound(result) else None

    def refined(self) -> "_Fit":
        """With the constant too found by likelihood, as R finds it."""
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        if not (self.result and self.orders.constant):
            return self
        plain, start = self.result.model, np.append(0.0, self.result.params)
        model = SARIMAX(plain.endog, np.ones(plain.nobs), plain.order, plain.seasonal_order)
        try:
            result = model.fit(start, disp=False, maxiter=_MOST_FINAL_ITERATIONS, cov_type="none")
        except (ValueError, IndexError, np.linalg.LinAlgError):
            result = None
        # With a mean alone there is nothing to gain, and the optimiser's tolerance would show.
        is_better = result and _is_sound(result) and result.llf > self.result.llf + _NUDGE
        return replace(self, result=result if is_better else model.filter(start, cov_type="none"))

    def forecast(self, y: Floats, horizon: int, result: Any = None) -> Floats:
        from scipy.signal import lfilter, lfiltic

        steps = np.full(horizon, self.centre)
        if result := result or self.result:
            steps += self.unit * result.forecast(horizon, exog=np.ones(horizon) if self.orders.constant else None)
        if len(self.differencing) == 1:
            return steps
        return lfilter([1.0], self.differencing, steps, zi=lfiltic([1.0], self.differencing, y[::-1]))[0]

    def forecast_variance(self, y: Floats, horizon: int) -> Floats:
        from scipy.signal import lfilter

        if not (result := self.result):
            return np.zeros(horizon)
        memory = np.convolve(result.polynomial_reduced_ar, self.differencing)
        impulse = lfilter(result.polynomial_reduced_ma, memory, np.eye(1, horizon)[0])
        noise = self.unit**2 * result.params[-1] * np.cumsum(impulse**2)
        fitted = len(result.params) - 1
        return (noise + self._estimation_variance(y, noise)) * result.nobs / (result.nobs - fitted)

    def _estimation_variance(self, y: Floats, noise: Floats) -> Floats:
        """The delta method: how far the forecast moves with each parameter, times their covariance."""
        result, horizon = self.result, len(noise)
        fitted = len(result.params) - 1
        if not fitted:
            return np.zeros(horizon)
        mean = self.forecast(y, horizon)
        # Toward zero, so that a coefficient at the edge of stationarity stays inside it.
        nudges = np.diag(np.where(result.params > 0, -_NUDGE, _NUDGE))[:fitted]
        nudged = [result.model.filter(result.params + nudge, cov_type="none") for nudge in nudges]
        gradient = np.array([self.forecast(y, horizon, other) - mean for other in nudged]) / nudges.sum(axis=1)[:, None]
        # Gauss-Newton: the information is in how the standardized one-step errors move.
        errors = np.array([one.standardized_forecasts_error[0] for one in (result, *nudged)])
        moves = np.nan_to_num(errors[1:] - errors[0]) / nudges.sum(axis=1)[:, None]
        variance = np.sum(gradient * (np.linalg.pinv(moves @ moves.T, 1e-10) @ gradient), axis=0)
        # Where roots nearly cancel, the approximation fails. A drift from one value would be off by this much.
        return np.clip(np.nan_to_num(variance), 0, noise * np.arange(1, horizon + 1))


def _wandering_rival(y: Floats, fits: list[_Fit], period: int) -> list[_Fit]:
    """A level that wanders slowly often passes for a steady one or a straight drift, so the limits allow for it."""
    best = fits[0]
    orders = replace(best.orders, p=0, d=1, q=1, constant=False)
    is_needed = best.orders.d <= 1 and all(fit.orders != orders for fit in fits)
    if not is_needed or not (rival := _Fit.of(y, orders, period)):
        return []
    # A further difference costs it the first value, which is counted as the best model counts it.
    first_value = 0.0 if best.orders.d else 2 * (np.log(best.unit) - best.result.llf_obs[0])
    return [replace(rival, criterion=rival.criterion + first_value)] if rival.result else []


def _squared_error(y: Floats, forecast: Floats, fits: list[_Fit]) -> Floats:
    """If each model is right with its Akaike weight. The winner of a search is flattered, so its lead is halved."""
    paths = np.array([fit.forecast(y, len(forecast)) for fit in fits])
    variances = np.array([fit.forecast_variance(y, len(forecast)) for fit in fits])
    return squared_error(forecast, probabilities(np.array([fit.criterion for fit in fits]) / 2), paths, variances)


def _is_sound(result: Any) -> bool:
    """At the edge of stationarity the filter can break down, and claim one-step variances below the noise's own."""
    return bool(np.isfinite(result.llf) and result.forecasts_error_cov.min() > result.params[-1] / 2)


def _kpss_rejects(y: Floats) -> bool:
    errors, lags = y - y.mean(), int(3 * np.sqrt(len(y)) / 13)
    variance = errors @ errors + 2 * sum(
        (1 - lag / (lags + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, lags + 1)
    )
    return bool(np.sum(np.cumsum(errors) ** 2) > _KPSS_5_PERCENT * len(y) * variance)


def _has_strong_season(y: Floats, period: int) -> bool:
    """By STL, whose season may grow and change shape (Wang, Smith and Hyndman, 2006)."""
    from statsmodels.tsa.seasonal import STL

    if period == 1 or len(y) < 2 * period + 4:
        return False
    parts = STL(y, period, seasonal=_STL_CYCLES, seasonal_deg=0).fit(inner_iter=2)
    return bool(np.var(parts.resid) < (1 - _STRONG_SEASON) * np.var(parts.resid + parts.seasonal))


def _differences(y: Floats, period: int) -> Orders:
    """A strong season is differenced, then the level until KPSS accepts it."""
    seasonal = int(_has_strong_season(y, period))
    steps, d = y[period:] - y[:-period] if seasonal else y, 0
    while (
        d + seasonal < 2
        and len(steps) > 5
        and not is_noise_of_rounding((steps - steps[0]) / 100, y)
        and _kpss_rejects(steps)
    ):
        steps, d = np.diff(steps), d + 1
    return Orders(d=d, seasonal_d=seasonal, constant=d + seasonal < 2)


def _search(y: Floats, period: int) -> list[_Fit]:
    """Every model fitted on the way, best first."""
    base, seasonal = _differences(y, period), int(period > 1)
    highest = {"p": 3, "q": 3, "seasonal_p": seasonal, "seasonal_q": seasonal}
    waiting = [base, replace(base, p=1, seasonal_p=seasonal), replace(base, q=1, seasonal_q=seasonal)]
    tried: set[Orders] = set()
    fits: list[_Fit] = []
    while waiting and len(tried) < MOST_FITS:
        tried.add(orders := waiting.pop(0))
        if fit := _Fit.of(y, orders, period):
            fits = sorted([*fits, fit], key=lambda one: one.criterion)
        if fits and len(tried) >= 3:
            here = fits[0].orders
            moves: list[dict[str, Any]] = [{"constant": not here.constant}] if here.d + here.seasonal_d == 1 else []
            moves += [
                {name: value}
                for step in (1, -1)
                for name, top in highest.items()
                if 0 <= (value := getattr(here, name) + step) <= top
            ]
            waiting = [near for move in moves if (near := replace(here, **move)) not in tried]
    return fits
