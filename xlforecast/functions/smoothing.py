"""Functions that show a forecast's working: its model, its fit, smoothing by hand, seasons and outliers."""

from functools import partial
from typing import Literal

import numpy as np

from xlforecast.cells import results
from xlforecast.cells.ranges import Series
from xlforecast.cells.scalars import read_word
from xlforecast.cells.values import Rows
from xlforecast.errors import Refusal
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, _
from xlforecast.methods import automatic, scores
from xlforecast.methods.automatic.plausibility import MOST_JUDGED_STEPS, PASSED
from xlforecast.methods.automatic.preparation import outliers
from xlforecast.methods.checks import Floats
from xlforecast.methods.seasonal import Model
from xlforecast.methods.stl import stl
from xlforecast.methods.textbook_smoothing import smoothing

declare = partial(worksheet_function, N_("Smoothing and fit"), data="settlement_monthly")
Method = Literal["auto", "ets", "theta", "arima"]


@declare('=FORECAST_MODEL(B1:B121, "ets", 12)')
def forecast_model(
    values: Series, method: Method = "auto", period: int | None = None, model: str | None = None
) -> Rows:
    """The model behind a forecast: its name, its parameters, and its errors one step ahead.

    The errors are those of FORECAST_FITTED. They come from the values that the model was fitted to, so they flatter
    it: FORECAST_COMPARE tests on unseen ones. `aicc` compares ETS models with each other, or ARIMA models with the
    same differences. ETS's beta and gamma are shares of the error, as in R.

    For "auto", the likeliest parameters of each smoother that takes part are shown. The last rows give the structural
    models' weight in the forecast, and each of their parts' share of the variance. `check` is "passed", or says how the
    forecast of the next 24 steps was corrected against the history.

    Args:
        values: The series, oldest first.
        method: "auto" (the default), "ets", "theta" or "arima".
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        model: As in that method's forecast function. By default, it is chosen.
    """
    fit, fitted = _fit(values.values, method, period, model)
    errors = scores.accuracy(values.values, fitted, values.values, fit.period)
    return results.pairs(
        {"model": fit.model, "period": fit.period, **fit.parameters}
        | ({} if fit.aicc is None else {"aicc": fit.aicc})
        | {name: errors[name] for name in ("mae", "rmse", "mape", "smape", "mase", "bias", "observations")}
        | fit.shares
        | ({"check": fit.check or PASSED} if method == "auto" else {})
    )


@declare('=FORECAST_FITTED(A1:A17, "ets", 4)', data="profit_quarterly")
def forecast_fitted(
    values: Series, method: Method = "auto", period: int | None = None, model: str | None = None
) -> Rows:
    """Each value beside the model's prediction of it from one step before.

    The parameters and the season come from the whole series. Values that the model does not predict, such as the
    first of a differenced series, have #N/A.

    Args:
        values: The series, oldest first.
        method: "auto" (the default), "ets", "theta" or "arima".
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        model: As in that method's forecast function. By default, it is chosen.
    """
    y = values.values
    fitted = _fit(y, method, period, model)[1]
    return results.table(t=_steps(y), value=y, fitted=fitted, residual=y - fitted)


def _fit(y: Floats, method: Method, period: int | None, model: str | None) -> tuple[automatic.Fitted, Floats]:
    """And a fitted value, or NaN, for each value."""
    if method == "auto":
        if model:
            raise Refusal(_('model: the automatic forecast takes none. Enter a method too, such as "ets".'))
        fit = automatic.auto_forecast(y, MOST_JUDGED_STEPS, period)
    else:
        if method == "theta" and model:
            model = read_word(model, "model", ("standard", "optimized"))
        fit = getattr(automatic, method)(y, 1, period, None, model)
    assert fit.fitted is not None
    return fit, np.append(np.full(len(y) - len(fit.fitted), np.nan), fit.fitted)


@declare("=EXP_SMOOTHING(A1:A17, 2, 0.3, 0.1, 0.2, 4)", data="profit_quarterly")
def exp_smoothing(
    values: Series,
    horizon: int,
    alpha: float | None = None,
    beta: float | None = None,
    gamma: float | None = None,
    period: int | None = None,
    model: Model = "multiplicative",
) -> Rows:
    """Exponential smoothing with your own constants, step by step: Brown's, Holt's or Holt-Winters.

    With alpha alone it is Brown's, and `forecast` is the ToolPak's column for a damping factor of 1 - alpha. A beta
    adds Holt's trend, and a period or a gamma adds the trend and Winters' season. A constant that is needed and not
    given is the one with the least squared errors. Each such constant is shown in a column on the right.

    The level starts at the first value, and the trend at the first change. With a season, the level starts at the
    first cycle's mean, the trend at the change per step to the second cycle's, and the indices at the first cycle's
    values over its mean, or less it.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        alpha: The weight of each new value in the level, from 0 to 1. By default, it is fitted.
        beta: The same for the trend. Leave it out for no trend, unless there is a season.
        gamma: The same for the season.
        period: Seasons in a cycle. By default there are none, or they are detected if gamma is given.
        model: "multiplicative" (the default) or "additive".
    """
    found = smoothing(values.values, horizon, alpha, beta, gamma, period, model)
    past = {"value": values.values, "level": found.level, "trend": found.trend, "season": found.season}
    padded = {name: np.append(column, np.full(int(horizon), np.nan)) for name, column in past.items()}
    given = {"alpha": alpha, "beta": beta, "gamma": gamma}
    constants = {name: [value] * len(found.forecast) for name, value in found.constants.items() if given[name] is None}
    return results.table(t=_steps(found.forecast), **padded, forecast=found.forecast, **constants)


@declare("=STL_DECOMPOSE(A1:A17, 4)", data="profit_quarterly")
def stl_decompose(values: Series, periods: Series) -> Rows:
    """A series as a trend, one or more seasons that may change shape, and a remainder.

    The method is STL, repeated for several periods (MSTL). The columns add up to the series; for a season in
    proportion to the level, pass the logarithms. Each period needs two full cycles.

    Args:
        values: The series, oldest first.
        periods: The length of each cycle: 12 for months; for hours, a range with 24 and 168.
    """
    parts = stl(values.values, periods.values)
    seasons = {f"season_{period}": season for period, season in parts.seasons.items()}
    return results.table(
        t=_steps(values.values), value=values.values, trend=parts.trend, **seasons, remainder=parts.remainder
    )


@declare("=FIND_OUTLIERS(B1:B121, 12)")
def find_outliers(values: Series, period: int | None = None) -> Rows:
    """Spikes, episodes and shifts of level in a series, once its season is allowed for; and the series without them.

    `expected` is what the values on both sides suggest. `kind` is empty for an ordinary value. `cleaned` replaces
    spikes and episodes; a shift is marked at its first value, and stays. A shock must stand far above the errors of
    the whole series, of its neighbours and of the same season, so a peak that recurs is none. It needs 10 values, and
    finds none in demand that is often zero. In a season that has been seen only once, a value counts as that season's
    peak unless it is over six times the median. A gentle shift, which AUTO_FORECAST follows unaided, is listed too.

    Args:
        values: The series, oldest first.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
    """
    y = values.values
    found, kinds = outliers.find_outliers(y, period), [""] * len(y)
    for shock in found.shocks:
        kinds[shock.start : shock.stop] = [shock.kind] * shock.length
    return results.table(t=_steps(y), value=y, expected=found.expected, kind=kinds, cleaned=found.cleaned)


def _steps(column: Floats) -> range:
    return range(1, len(column) + 1)
