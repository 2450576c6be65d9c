"""Seasonal ARIMA, with a bounded stepwise search for its orders (Hyndman and Khandakar, 2008).

The series is differenced here, and an ARMA model is fitted to what is left, by exact likelihood. The limits
allow for future noise and, to first order, for the error of the coefficients and of the constant. If the orders were
chosen, the limits cover the runners-up too.

A model ARIMA(p,d,q)(P,D,Q)[m] has p autoregressive terms, d differences and q moving-average terms, and P, D and Q
of each at the seasonal period m.

Source: Hyndman and Khandakar (2008), Automatic time series forecasting: the forecast package for R, Journal of
Statistical Software 27.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.sarima.arma import Arma, continued, fit_arma, impulse_response
from xlforecast.methods.automatic.sarima.differences import differences
from xlforecast.methods.automatic.sarima.named_arma import fit_named_arma
from xlforecast.methods.automatic.sarima.orders import AFTER_ADJUSTMENT, NamedModel, Orders, parse
from xlforecast.methods.automatic.smoothing.seasons import Adjustment
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast, within_the_data
from xlforecast.methods.automatic.uncertainty import probabilities, season_error, squared_error
from xlforecast.methods.checks import Floats, is_constant, is_noise_of_rounding
from xlforecast.methods.forecast import with_limits

Estimator = Callable[[Floats, Orders, int], Arma]

# A season of more steps than this is taken out by decomposition, which keeps the search quick.
LONGEST_SEASON = 12
# The search uses at most this many of the latest values.
MOST_VALUES = 600
# It fits at most this many models.
MOST_FITS = 14
# A named model is one fit, and so can take more values in the same time.
_MOST_VALUES_IF_NAMED = 20_000
# The prediction limits allow for this many of the best models.
_MOST_RIVALS = 5
# As in R, the search passes over a model with a root of smaller modulus than this, since it forecasts badly.
_SMALLEST_ROOT = 1.01


@within_the_data
def arima(
    values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Fitted:
    """Forecast by a seasonal ARIMA model.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: The number of seasons in a cycle, or 1 for none. By default, it is detected.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.
        model: The orders, such as "(1,1,1)" or "(0,1,1)(0,1,1)". By default, they are chosen by AICc.

    Returns:
        A `Fitted`, whose `forecast` has `mean`, `lower` and `upper`, and whose `model` names what was used.

    Example:
        >>> profit = [72, 100, 90, 64, 70, 92, 80, 58, 62, 80, 68, 48, 52, 60, 50, 30]
        >>> arima(profit, 2, period=4, model="(0,0,0)(0,1,0)").forecast.mean.round().tolist()
        [52.0, 60.0]
    """
    return _arima(
        values, horizon, period, level, model, fit_named_arma, _MOST_VALUES_IF_NAMED if model else MOST_VALUES
    )


def arima_again(values: ArrayLike, horizon: int, period: int, model: str) -> Fitted:
    """Forecast with orders that a search has already found, by the quick estimator and with no prediction limits."""
    return _arima(values, horizon, period, None, model, fit_arma, MOST_VALUES)


def _arima(
    values: ArrayLike,
    horizon: int,
    period: int | None,
    level: float | None,
    model: str | None,
    estimate: Estimator,
    most_values: int,
) -> Fitted:
    from threadpoolctl import threadpool_limits

    named = parse(model) if model else None
    series, horizon, period = as_task(values, horizon, _period_of(named, period), level, minimum=6)
    if named and named.orders.is_seasonal and not 1 < period <= limits.ARIMA_PERIOD:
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
    y = season.remove(series)[-most_values:]
    inner_period = 1 if is_adjusted and not (named and named.orders.is_seasonal) else period
    # The matrices are tiny, and BLAS threads that wait for a busy core slow them tenfold.
    with threadpool_limits(1), np.errstate(all="ignore"):
        fits = (
            list(filter(None, [_Fit.of(y, named.orders, inner_period, estimate)]))
            if named
            else _search(y, inner_period)
        )
        if not fits:
            raise Refusal(_("model: it cannot be fitted to these values. Add data, or use a simpler model."))
        fit = fits[0] if named else fits[0].refined()
        mean, variance = fit.forecast(y, horizon), np.zeros(horizon)
        if level is not None and fit.arma:
            rivals = [] if named else [*fits[1:_MOST_RIVALS], *_wandering_rival(y, fits[:_MOST_RIVALS], inner_period)]
            variance = _squared_error(y, mean, [fit, *rivals])
    if is_adjusted:
        # The indices were fitted to these values: they took some of their freedom, and have an error of their own.
        variance *= len(series) / (len(series) - period + 1)
        variance += variance[0] * season_error(period, len(series))
    freedom = max(2, len(y) - len(fit.differencing))
    forecast = with_limits(season.restore(mean), season.spread(np.sqrt(variance)), level, freedom)
    name, fitted = str(fit.orders) + AFTER_ADJUSTMENT * is_adjusted, season.restore_past(fit.fitted(y))
    return Fitted(
        forecast,
        name,
        period,
        fitted,
        fit.parameters,
        fit.criterion if fit.arma else None,
        left_out=len(series) - len(y),
    )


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
    """A fitted ARIMA model, with its AICc as `criterion`.

    `arma` models z, where the differenced series is `centre + unit * z`. It is None if the fit is exact without it.
    """

    orders: Orders
    differencing: Floats
    centre: float
    unit: float
    arma: Arma | None = None
    criterion: float = -np.inf

    @classmethod
    def of(cls, y: Floats, orders: Orders, period: int, estimate: Estimator = fit_arma) -> "_Fit | None":
        polynomial = _differencing(orders, period)
        if len(y) - len(polynomial) + 1 < _size(orders) + 2:
            return None
        steps = np.convolve(y, polynomial, "valid")
        centre = float(steps.mean()) if orders.constant else 0.0
        if is_noise_of_rounding((steps - centre) / 100, y):
            return cls(orders, polynomial, centre, 0.0)
        unit = float(np.sqrt(np.mean((steps - centre) ** 2)))
        return cls(orders, polynomial, centre, unit)._with(estimate((steps - centre) / unit, orders, period))

    def _with(self, arma: Arma) -> "_Fit | None":
        """Return this fit with the ARMA model and its AICc, or None if the likelihood cannot be computed."""
        count, size = len(arma.z), _size(self.orders)
        try:
            criterion = arma.deviances.sum() + 2 * count * np.log(self.unit) + 2 * size * count / (count - size - 1)
        except np.linalg.LinAlgError:
            return None
        return replace(self, arma=arma, criterion=float(criterion)) if np.isfinite(criterion) else None

    def refined(self) -> "_Fit":
        return (self.arma and self._with(self.arma.refined())) or self

    @property
    def parameters(self) -> dict[str, float]:
        found = self.arma.coefficients if self.arma else {}
        if self.orders.constant:
            constant = self.centre + (self.unit * self.arma.mean if self.arma else 0)
            # As in R, a drift is per step, though a seasonal difference spans a cycle.
            steps = len(self.differencing) - 1 if self.orders.d + self.orders.seasonal_d == 1 else 1
            found["drift" if len(self.differencing) > 1 else "mean"] = constant / steps
        return found

    def fitted(self, y: Floats) -> Floats:
        return y[len(self.differencing) - 1 :] - (self.unit * self.arma.one_step_errors if self.arma else 0)

    def forecast(self, y: Floats, horizon: int) -> Floats:
        steps = self.centre + (self.unit * self.arma.forecast(horizon) if self.arma else np.zeros(horizon))
        return continued(self.differencing, y, steps)

    def forecast_variance(self, horizon: int) -> Floats:
        if not (arma := self.arma):
            return np.zeros(horizon)
        impulse = impulse_response(np.convolve(arma.ar, self.differencing), arma.ma, horizon)
        noise = arma.variance * np.cumsum(impulse**2)
        count, estimates = len(arma.z), _size(self.orders) - 1
        return self.unit**2 * (noise + self._estimation_variance(arma, noise)) * count / (count - estimates)

    def _estimation_variance(self, arma: Arma, noise: Floats) -> Floats:
        """Return the forecast variance that is due to the error of the estimates, by the delta method."""
        horizon = len(noise)
        try:
            of_steps, covariance = arma.sensitivity(horizon)
        except np.linalg.LinAlgError:
            return np.zeros(horizon)
        gradient = np.array([continued(self.differencing, np.empty(0), row) for row in of_steps]).reshape(-1, horizon)
        variance = np.sum(gradient * (covariance @ gradient), axis=0)
        # Where roots nearly cancel, the approximation fails. A drift from one value would be off by this much.
        return np.clip(np.nan_to_num(variance), 0, noise * np.arange(1, horizon + 1))


def _size(orders: Orders) -> int:
    """Count the model's parameters, including the error variance."""
    return orders.p + orders.q + orders.seasonal_p + orders.seasonal_q + orders.constant + 1


def _wandering_rival(y: Floats, fits: list[_Fit], period: int) -> list[_Fit]:
    """Fit a variant of the best model with p = 0, d = 1 and q = 1, for the prediction limits to allow for.

    A level that wanders slowly is often mistaken for a steady level or a straight drift. The list is empty if the
    variant is among the fits already, if the best model has two differences, or if it cannot be fitted.
    """
    best = fits[0]
    orders = replace(best.orders, p=0, d=1, q=1, constant=False)
    is_needed = best.orders.d <= 1 and all(fit.orders != orders for fit in fits)
    if not is_needed or not (rival := _Fit.of(y, orders, period)):
        return []
    # A further difference costs it the first value, which is counted as the best model counts it.
    first_value = 0.0 if best.orders.d or not best.arma else 2 * np.log(best.unit) + best.arma.deviances[0]
    return [replace(rival, criterion=rival.criterion + first_value)] if rival.arma else []


def _squared_error(y: Floats, forecast: Floats, fits: list[_Fit]) -> Floats:
    """Return the forecast's mean squared error, averaged over the models by their Akaike weights.

    The differences in AICc are halved, because a search flatters its winner.
    """
    paths = np.array([fit.forecast(y, len(forecast)) for fit in fits])
    variances = np.array([fit.forecast_variance(len(forecast)) for fit in fits])
    return squared_error(forecast, probabilities(np.array([fit.criterion for fit in fits]) / 2), paths, variances)


def _search(y: Floats, period: int) -> list[_Fit]:
    """Search stepwise for the orders, and return the acceptable fits, with the lowest AICc first."""
    base, seasonal = differences(y, period), int(period > 1)
    highest = {"p": 3, "q": 3, "seasonal_p": seasonal, "seasonal_q": seasonal}
    waiting = [base, replace(base, p=1, seasonal_p=seasonal), replace(base, q=1, seasonal_q=seasonal)]
    tried: set[Orders] = set()
    fits: list[_Fit] = []
    while waiting and len(tried) < MOST_FITS:
        tried.add(orders := waiting.pop(0))
        if (fit := _Fit.of(y, orders, period)) and not (fit.arma and fit.arma.smallest_root < _SMALLEST_ROOT):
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
