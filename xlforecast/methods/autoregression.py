"""Autoregression: a series regressed on its own past, alone or with one factor.

    AR(p):  y(t) = a + c1 y(t-1) + ... + cp y(t-p) + e(t)
    ARX:    y(t) = a + b x(t) + c y(t-1) + e(t)

Here e is the error. In the second model, b is the short-run multiplier and b / (1 - c) the long-run one. A forecast
applies the equation step by step to its own results. Source: Hyndman and Athanasopoulos, Forecasting: Principles and
Practice, 3rd edition, on autoregressive models.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import regression
from xlforecast.methods.checks import (
    Floats,
    as_horizon,
    as_series,
    as_whole,
    check_choice,
    check_same_length,
    refuse_constant,
)
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.nested_fits import lags_by_bic
from xlforecast.methods.regression import Regression

Estimator = Literal["ols", "two-step", "2sls"]
# Doubt about the errors' growth lowers the prediction limits' degrees of freedom to no fewer than this.
_LEAST_FREEDOM = 4
# Durbin's h is normal only in long series. In short ones its tails are Student's with about this share of the freedom.
_SHARE_OF_FREEDOM_FOR_H = 1 / 2


def lags(series: Floats, order: int) -> Floats:
    """Return a table of lags 1 to `order`, with a row for each value after the first `order`."""
    if order * len(series) > limits.RANGE_CELLS * 4:
        raise Refusal(_("So many lags of so long a series do not fit in memory. Use fewer lags or less data."))
    return sliding_window_view(series[:-1], order)[:, ::-1]


def _is_stable(lag_coefficients: Floats) -> bool:
    return bool(np.abs(np.roots([1, *-lag_coefficients])).max(initial=0) < 1 - 1e-9)


@dataclass(frozen=True)
class Autoregression:
    """A fitted autoregression.

    The terms of `model` are the intercept, the factor if there is one, then the lags.
    """

    values: Floats
    order: int
    model: Regression
    errors: Floats

    @property
    def lag_coefficients(self) -> Floats:
        return np.nan_to_num(self.model.coefficients[-self.order :])

    @property
    def is_stable(self) -> bool:
        return _is_stable(self.lag_coefficients)

    def multipliers(self, count: int) -> Floats:
        """Return the effect on y of a lasting unit rise in the factor, after 0, 1, ... steps."""
        return self.model.coefficients[1] * np.cumsum(self.lag_coefficients[0] ** np.arange(count))

    def factor_statistics(self) -> dict[str, float]:
        from scipy.special import stdtr

        statistics, count = self.model.statistics(), self.model.observations
        short_run, spare = float(self.model.coefficients[1]), 1 - count * self.model.std_errors[-1] ** 2
        h = (1 - statistics["durbin_watson"] / 2) * math.sqrt(count / spare) if spare > 0 else np.nan
        return statistics | {
            "short_run": short_run,
            "long_run": short_run / (1 - float(self.lag_coefficients[0])) if self.is_stable else np.nan,
            "durbin_h": h,
            "durbin_h_p_value": float(2 * stdtr(self.model.freedom * _SHARE_OF_FREEDOM_FOR_H, -abs(h))),
            "breusch_godfrey_p_value": self._breusch_godfrey_p_value(),
        }

    def _breusch_godfrey_p_value(self) -> float:
        """Return the p-value of the Breusch-Godfrey test for autocorrelation of the errors at lag 1.

        Unlike Durbin's h, it can be computed however uncertain the lag's coefficient is.
        """
        if self.model.freedom < 2 or not self.model.sse:
            return np.nan
        previous = np.append(0.0, self.errors[:-1])
        return float(regression.fit(self.errors, np.column_stack([self.model.design[:, 1:], previous])).p_values[-1])

    def forecast(self, horizon: int, level: float | None = None, factor: ArrayLike | None = None) -> Forecast:
        """Forecast by applying the equation step by step.

        The limits allow for future noise and, to first order, for the error of the coefficients. Least squares
        understates a short series' persistence, so the limits use lag coefficients that are corrected for that bias.
        """
        horizon = as_horizon(horizon)
        given = np.ones((horizon, 1))
        if len(self.model.terms) > self.order + 1:
            given = np.column_stack([given, as_series([] if factor is None else factor, "factor", horizon)[:horizon]])
        coefficients, order = np.nan_to_num(self.model.coefficients), self.order
        path = np.concatenate([self.values[-order:], np.zeros(horizon)])
        for step in range(horizon):
            path[order + step] = np.concatenate([given[step], path[step : step + order][::-1]]) @ coefficients
            if not abs(path[order + step]) < limits.LARGEST:
                raise Refusal(_("horizon: the forecast grows without bound. Enter a shorter horizon."))
        if level is None:
            return Forecast(path[order:])
        memory = self._unbiased_lags()
        growth = self._error_growth(given, path, memory)
        variance = self.errors @ self.errors / self.model.freedom * growth
        # Past the first step the growth is itself uncertain, which thickens the tails (Satterthwaite).
        shorter = memory * (1 - min(1.0, self._error_of_lag_sum() / (np.abs(memory).sum() or 1.0)))
        doubt = np.log(growth / self._error_growth(given, path, shorter)) ** 2
        freedom = np.maximum(2 / (2 / self.model.freedom + doubt), min(self.model.freedom, _LEAST_FREEDOM))
        return with_limits(path[order:], np.sqrt(variance), level, freedom)

    def _error_of_lag_sum(self) -> float:
        solution = self.model.solution
        is_lag = np.array(solution.kept) >= len(self.model.terms) - self.order
        return self.model.std_error * float(np.linalg.norm(solution.inverse_r[is_lag].sum(axis=0)))

    def _error_growth(self, given: Floats, path: Floats, lag_coefficients: Floats) -> Floats:
        """Return each step's forecast variance as a multiple of the one-step variance.

        Both the noise and the error of the coefficients are carried into later steps.
        """
        from scipy.signal import lfilter

        memory, solution = np.append(1, -lag_coefficients), self.model.solution
        impulse = lfilter([1.0], memory, np.eye(1, len(given))[0])
        gradients = lfilter([1.0], memory, np.column_stack([given, lags(path, self.order)]), axis=0)
        return np.cumsum(impulse**2) + np.sum((gradients[:, solution.kept] @ solution.inverse_r) ** 2, axis=1)

    def _unbiased_lags(self) -> Floats:
        """Return the lag coefficients, corrected for the bias of least squares.

        Their sum r is too low by about (1 + 3r) / n (Kendall, 1954). The correction stops short of a unit root.
        """
        fitted, total = self.lag_coefficients, float(self.lag_coefficients.sum())
        if len(self.model.terms) > self.order + 1 or not self.is_stable:
            return fitted
        bias = max(0.0, (1 + 3 * total) / self.model.observations)
        for share in np.linspace(1, 0, 10, endpoint=False):
            if _is_stable(corrected := fitted + share * bias * np.eye(1, self.order)[0]):
                return corrected
        return fitted


def fit_ar(values: ArrayLike, order: int = 1) -> Autoregression:
    """Fit an autoregression by least squares.

    Args:
        values: The series, oldest first.
        order: How many past values each value is regressed on.

    Returns:
        An `Autoregression`, with its regression as `model`, its `lag_coefficients` and a method `forecast`.

    Example:
        >>> fit_ar([64, 32, 16, 8, 4, 2, 1]).lag_coefficients.round(2).tolist()
        [0.5]
    """
    order = as_whole(order, "order", 1, limits.FACTORS)
    series = as_series(values, minimum=2 * order + 2)
    refuse_constant(series, "values")
    model = regression.fit(series[order:], lags(series, order), names=[f"lag_{lag + 1}" for lag in range(order)])
    return Autoregression(series, order, model, model.residuals)


def best_order(values: ArrayLike, longest: int) -> int:
    """Return the order with the least Bayesian information criterion, judging all on the same observations."""
    series = as_series(values, minimum=4)
    longest = max(1, min(longest, (len(series) - 2) // 4))
    centred = series - series.mean()
    return lags_by_bic(centred[longest:], lags(centred, longest))


def fit_arx(y: ArrayLike, x: ArrayLike, method: Estimator = "ols") -> Autoregression:
    """Fit the model y(t) = a + b x(t) + c y(t-1).

    Args:
        y: The series, oldest first.
        x: The factor, of the same length.
        method: "ols" is least squares. "two-step" replaces y(t-1) by its fit on x(t-1), and reports the second
            regression as it stands. "2sls" uses x(t-1) as the instrument, and its standard errors are valid.

    Returns:
        An `Autoregression`, with its regression as `model`, its `multipliers` and a method `forecast`.

    Example:
        >>> x, y = [0, 1, 3, 2, 5, 4, 1], [8, 7, 10.5, 10.25, 16.125, 17.0625, 11.53125]
        >>> fit_arx(y, x).model.coefficients.round(2).tolist()
        [1.0, 2.0, 0.5]
    """
    check_choice(method, "method", get_args(Estimator))
    series, factor = as_series(y, "y", minimum=5), as_series(x, "x")
    check_same_length("y", len(series), "x", len(factor))
    refuse_constant(series, "y")
    refuse_constant(factor, "x")
    previous = series[:-1]
    if method != "ols":
        instruments = factor[:-1] if method == "two-step" else np.column_stack([factor[1:], factor[:-1]])
        previous = regression.fit(previous, instruments).fitted
    model = regression.fit(series[1:], np.column_stack([factor[1:], previous]), names=["x", "lag_1"])
    if model.redundant:
        raise Refusal(
            _('The effects of x and of the previous y cannot be told apart. Use method "ols", or another factor.')
        )
    errors = model.residuals + model.coefficients[2] * (previous - series[:-1])
    if method == "2sls":
        model = replace(model, solution=replace(model.solution, residuals=errors))
    return Autoregression(series, 1, model, errors)
