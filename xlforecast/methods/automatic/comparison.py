"""Forecasting methods compared on rolling origins: each forecasts parts of the past from what came before.

An origin is the number of values that a method is shown. Its errors over the steps after each origin are pooled, and
scored as in `scores`. Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd edition, on time
series cross-validation.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import ahp, autoregression, scores, seasonal, ssa
from xlforecast.methods.automatic.combination import auto_forecast
from xlforecast.methods.automatic.plain import seasonal_naive
from xlforecast.methods.automatic.preparation.history import Context
from xlforecast.methods.automatic.sarima.arima import arima, arima_again
from xlforecast.methods.automatic.smoothing.ets import ets
from xlforecast.methods.automatic.smoothing.theta import theta
from xlforecast.methods.automatic.task import Fitted, as_task, within_the_data
from xlforecast.methods.checks import Floats, as_series
from xlforecast.methods.forecast import Forecast
from xlforecast.progress import steps

Method = Callable[[Floats, int, int, float | None], Fitted]

CRITERIA = ("mase", "smape", "rmse", "bias", "first_step_mae", "worst_error")
# Each method forecasts from this many origins.
ORIGINS = 5
# The autoregression's order is chosen on at most this many of the latest values.
_MOST_VALUES = 5000
# The most lags that the autoregression may have.
_LONGEST_ORDER = 200


def _seasonal_naive(y: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    found = seasonal_naive(as_series(y, minimum=period + 1), horizon, period, level)
    return replace(found, forecast=found.forecast.like_the_sign_of(y))


@within_the_data
def _decomposition(y: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    if period == 1:
        raise Refusal(_("There is no season to decompose."))
    fit = seasonal.decompose(y, period, "multiplicative" if y.min() > 0 else "additive")
    return Fitted(fit.forecast(horizon, level), f"{fit.model}, linear trend", period)


def _trend_line(y: Floats, horizon: int) -> Fitted:
    """Forecast by the least-squares line, which stands in for a decomposition while no season shows."""
    intercept, slope = seasonal.fit_line(y)
    return Fitted(Forecast(intercept + slope * (len(y) + np.arange(1, horizon + 1))), "linear trend", 1)


@within_the_data
def _autoregression(y: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    order = autoregression.best_order(y[-_MOST_VALUES:], min(max(4, period + 2), _LONGEST_ORDER))
    return Fitted(autoregression.fit_ar(y[-_MOST_VALUES:], order).forecast(horizon, level), f"AR({order})", period)


@within_the_data
def _ssa(y: Floats, horizon: int, period: int, level: float | None) -> Fitted:
    spectrum = ssa.for_forecasting(y[-_MOST_VALUES:], horizon)
    return Fitted(
        Forecast(spectrum.forecast(horizon)[:, 0]), "window {}, rank {}".format(*spectrum.basis.shape), period
    )


METHODS: dict[str, Method] = {
    "combination": auto_forecast,
    "ets": ets,
    "theta": theta,
    "arima": arima,
    "decomposition": _decomposition,
    "autoregression": _autoregression,
    "ssa": _ssa,
    "seasonal_naive": _seasonal_naive,
}


@dataclass(frozen=True)
class Trial:
    """One method's backtest errors over all origins. If it failed at any origin, `failure` says why instead."""

    method: str
    model: str = ""
    errors: dict[str, float] = field(default_factory=dict)
    failure: str = ""
    priority: float = np.nan
    # A row for each origin.
    forecasts: Floats | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Comparison:
    """The result of comparing the methods by a backtest.

    `trials` are best first. Each origin is a count of values, from which `ahead` more were forecast.
    """

    trials: list[Trial]
    origins: list[int]
    ahead: int
    period: int


def compare(
    values: ArrayLike,
    horizon: int,
    period: int | None = None,
    weights: ArrayLike | None = None,
    context: Context | None = None,
    scored: np.ndarray | None = None,
) -> Comparison:
    """Compare the forecasting methods by a backtest on rolling origins.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: The number of seasons in a cycle, or 1 for none. By default, it is detected.
        weights: Weights for the first so many of `CRITERIA`, to rank by AHP. By default, the ranking is by mean
            absolute error.
        context: A `Context` with the series' dates and drivers. Only the combination uses it.
        scored: A truth value for each value of the series, if only some are to count.

    Returns:
        A `Comparison`, whose `trials` hold each method's `errors`, best first.

    Example:
        >>> profit = [72, 100, 90, 64, 70, 92, 80, 58, 62, 80, 68, 48, 52, 60, 50, 30]
        >>> "seasonal_naive" in [trial.method for trial in compare(profit, 2, period=4).trials]
        True
    """
    series, horizon, _period = as_task(values, horizon, 1, None, minimum=5)
    importance = None if weights is None else as_series(weights, "weights")
    if importance is not None and len(importance) > len(CRITERIA):
        raise Refusal(
            _("weights: give at most one for each of these, in order: {criteria}.", criteria=", ".join(CRITERIA))
        )
    ahead = max(1, min(horizon, len(series) // 4))
    last = len(series) - ahead
    asked, period = period, as_task(series[:last], 1, period, None)[2]
    earliest = min(last, max(len(series) // 2, 2 * period + 2, 8))
    stride = max(1, min(ahead, (last - earliest) // (ORIGINS - 1)))
    origins = list(range(last, earliest - 1, -stride))[:ORIGINS][::-1]
    # A period that is not given is detected at each origin, from the values before it.
    periods = {origin: period if asked else as_task(series[:origin], 1, None, None)[2] for origin in origins}
    actual = np.array([series[origin : origin + ahead] for origin in origins])
    if scored is not None and (counts := np.array([scored[origin : origin + ahead] for origin in origins]))[:, 0].any():
        actual[~counts] = np.nan
    trials = [
        _trial(name, series, periods, actual, context, asked) for name in steps(_("Comparing methods"), list(METHODS))
    ]
    passed = [trial for trial in trials if not trial.failure]
    if importance is not None:
        table = np.abs([[trial.errors[name] for name in CRITERIA[: len(importance)]] for trial in passed])
        # An error of nearly zero, which bias can be by luck, must not take a whole criterion's weight.
        table = np.nan_to_num(np.maximum(table / np.median(table, axis=0), 0.1), nan=1.0, posinf=10.0)
        passed = [
            replace(trial, priority=float(merit))
            for trial, merit in zip(passed, ahp.rank(importance, table, True), strict=True)
        ]
    passed.sort(key=lambda trial: trial.errors["mae"] if importance is None else -trial.priority)
    return Comparison(passed + [trial for trial in trials if trial.failure], origins, ahead, period)


def _trial(
    name: str, series: Floats, periods: dict[int, int], actual: Floats, context: Context | None, asked: int | None
) -> Trial:
    """Backtest one method from every origin, and score its errors.

    `periods` has the period at each origin, and `actual` a row of the values that followed it.
    """
    origins, ahead = list(periods), actual.shape[1]
    fits: list[Fitted] = []
    try:
        for origin, period in periods.items():
            past, earlier = series[:origin], fits[-1] if fits else None
            if name == "combination":
                fits.append(auto_forecast(past, ahead, asked, None, context and context.until(origin)))
            elif name == "arima" and earlier and earlier.model != "constant" and earlier.period == period:
                # ARIMA's search is slow, so it keeps the orders that it has found.
                fits.append(arima_again(past, ahead, period, earlier.model))
            elif name == "decomposition" and period == 1 and origin != origins[-1]:
                fits.append(_trend_line(past, ahead))
            else:
                fits.append(METHODS[name](past, ahead, period, None))
        guessed = np.array(
            [fit.forecast.like_the_sign_of(series[:at]).mean for fit, at in zip(fits, origins, strict=True)]
        )
        found = scores.accuracy(actual.ravel(), guessed.ravel(), series[: origins[0]], periods[origins[-1]])
    except Refusal as reason:
        return Trial(name, failure=str(reason))
    misses = np.abs(guessed - actual)
    found |= {"first_step_mae": float(np.nanmean(misses[:, 0])), "worst_error": float(np.nanmax(misses))}
    return Trial(name, fits[-1].model, found, forecasts=guessed)
