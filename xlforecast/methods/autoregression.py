"""Autoregression, alone or with one factor."""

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
from xlforecast.methods.regression import Regression

Estimator = Literal["ols", "two-step", "2sls"]


def lags(series: Floats, order: int) -> Floats:
    """Columns lag 1 to lag `order`, for each value after the first `order`."""
    if order * len(series) > limits.RANGE_CELLS * 4:
        raise Refusal(_("So many lags of so long a series do not fit in memory. Use fewer lags or less data."))
    return sliding_window_view(series[:-1], order)[:, ::-1]


@dataclass(frozen=True)
class Autoregression:
    """The terms of `model` are the intercept, the factor if there is one, then the lags."""

    values: Floats
    order: int
    model: Regression
    errors: Floats

    @property
    def lag_coefficients(self) -> Floats:
        return np.nan_to_num(self.model.coefficients[-self.order :])

    @property
    def is_stable(self) -> bool:
        return bool(np.abs(np.roots([1, *-self.lag_coefficients])).max(initial=0) < 1 - 1e-9)

    def multipliers(self, count: int) -> Floats:
        """The effect on y of a lasting unit rise in the factor, after 0, 1, ... steps."""
        return self.model.coefficients[1] * np.cumsum(self.lag_coefficients[0] ** np.arange(count))

    def factor_statistics(self) -> dict[str, float]:
        statistics, count = self.model.statistics(), self.model.observations
        short_run, spare = float(self.model.coefficients[1]), 1 - count * self.model.std_errors[-1] ** 2
        h = (1 - statistics["durbin_watson"] / 2) * math.sqrt(count / spare) if spare > 0 else np.nan
        return statistics | {
            "short_run": short_run,
            "long_run": short_run / (1 - float(self.lag_coefficients[0])) if self.is_stable else np.nan,
            "durbin_h": h,
            "durbin_h_p_value": math.erfc(abs(h) / math.sqrt(2)),
        }

    def forecast(self, horizon: int, level: float | None = None, factor: ArrayLike | None = None) -> Forecast:
        """Limits allow for future noise and, to first order, for the error of the coefficients."""
        horizon, order = as_horizon(horizon), self.order
        given = np.ones((horizon, 1))
        if len(self.model.terms) > order + 1:
            given = np.column_stack([given, as_series([] if factor is None else factor, "factor", horizon)[:horizon]])
        coefficients, oldest_first = np.nan_to_num(self.model.coefficients), self.lag_coefficients[::-1]
        path = np.concatenate([self.values[-order:], np.zeros(horizon)])
        impulse = np.zeros(order + horizon)
        gradients = np.zeros((order, len(coefficients)))
        estimation = np.zeros(horizon)
        for step in range(horizon):
            terms = np.concatenate([given[step], path[step : step + order][::-1]])
            path[order + step] = terms @ coefficients
            if not abs(path[order + step]) < limits.LARGEST:
                raise Refusal(_("horizon: the forecast grows without bound. Enter a shorter horizon."))
            if level is not None:
                impulse[order + step] = oldest_first @ impulse[step : step + order] + (step == 0)
                gradients = np.vstack([gradients[1:], terms + oldest_first @ gradients])
                estimation[step] = np.sum(
                    (gradients[-1, self.model.solution.kept] @ self.model.solution.inverse_r) ** 2
                )
        variance = self.errors @ self.errors / self.model.freedom * (np.cumsum(impulse[order:] ** 2) + estimation)
        return with_limits(path[order:], np.sqrt(variance), level, self.model.freedom)


def fit_ar(values: ArrayLike, order: int = 1) -> Autoregression:
    order = as_whole(order, "order", 1, limits.FACTORS)
    series = as_series(values, minimum=2 * order + 2)
    refuse_constant(series, "values")
    model = regression.fit(series[order:], lags(series, order), names=[f"lag_{lag + 1}" for lag in range(order)])
    return Autoregression(series, order, model, model.residuals)


def best_order(values: ArrayLike, longest: int) -> int:
    """The order with the least Bayesian information criterion, all judged on the same observations."""
    series = as_series(values, minimum=4)
    longest = max(1, min(longest, (len(series) - 2) // 4))
    centred = series - series.mean()
    table = np.column_stack([np.ones(len(series) - longest), lags(centred, longest), centred[longest:]])
    # The last column of R holds what each further lag explains.
    parts = np.asarray(np.linalg.qr(table, mode="r"))[:, -1] ** 2
    sse = np.cumsum(parts[::-1])[::-1][2:] + 1e-20 * parts.sum() + 1e-300
    return 1 + int(np.argmin(len(table) * np.log(sse) + np.log(len(table)) * np.arange(len(sse))))


def fit_arx(y: ArrayLike, x: ArrayLike, method: Estimator = "ols") -> Autoregression:
    """y(t) = a + b x(t) + c y(t-1).

    "two-step" replaces y(t-1) by its fit on x(t-1), and reports the second regression as it stands. "2sls" uses
    x(t-1) as the instrument, and its standard errors are valid.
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
