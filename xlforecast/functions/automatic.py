"""Automatic forecasting functions."""

from functools import partial

from xlforecast.cells import results, tables
from xlforecast.cells.declaration import Dates, Observations
from xlforecast.cells.factors import read_factors
from xlforecast.cells.load import read_history
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.methods import adaptive, automatic
from xlforecast.methods import load as load_model
from xlforecast.methods import season_length as detection
from xlforecast.methods.automatic.comparison import CRITERIA
from xlforecast.methods.automatic.theta import Variant

declare = partial(worksheet_function, N_("Automatic forecasting"), data="settlement_monthly")


@declare("=AUTO_FORECAST(B1:B121, 3, 12, 0.95)")
def auto_forecast(values: Series, horizon: int, period: int | None = None, level: float | None = None) -> Rows:
    """A forecast of any series, with nothing to tune: the mean of four sound methods.

    They are Theta on logs, Theta with full drift on half-cycle means, a damped trend, and Holt-Winters on logs;
    each averages over its parameters by their probability. Logs are left out if the series comes near zero. The
    limits cover the methods' disagreement, and are rescaled by the errors of two forecasts made earlier in the same
    series. A series that was never negative is not forecast negative. It uses the last 2,048 values or three cycles,
    whichever is more, and adds the weekly cycle to hourly data that show one. With fewer than two cycles, no season is
    fitted.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    return results.forecast(automatic.auto_forecast(values.values, horizon, period, level).forecast, values.across)


@declare('=ETS_FORECAST(B1:B121, 3, 12, 0.95, "MAM")')
def ets_forecast(
    values: Series, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Rows:
    """A forecast by exponential smoothing, with trend and season as needed.

    The model is chosen by AICc, and its parameters on a grid. Its limits allow for the error of both, and assume
    that the series goes on as one of these models would.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        level: Such as 0.95, to add columns with the lower and upper limits.
        model: Error (A, M), trend (N, A, Ad) and season (N, A, M), such as "AAdN". Z leaves one to be chosen.
    """
    return results.forecast(automatic.ets(values.values, horizon, period, level, model).forecast, values.across)


@declare("=THETA_FORECAST(B1:B121, 3)")
def theta_forecast(
    values: Series, horizon: int, period: int | None = None, level: float | None = None, model: Variant | None = None
) -> Rows:
    """A forecast by the Theta method: simple smoothing with a drift, after seasonal adjustment.

    The drift is half the trend line's slope, or a fitted share of it in the optimized model. Its limits allow for
    the error of the drift and the smoothing, and assume that the true drift stays the same.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        level: Such as 0.95, to add columns with the lower and upper limits.
        model: "standard" or "optimized". By default, it is chosen.
    """
    return results.forecast(automatic.theta(values.values, horizon, period, level, model).forecast, values.across)


@declare('=ARIMA_FORECAST(B1:B21, 3, 1, 0.95, "(0,1,0) with drift")', data="share_price")
def arima_forecast(
    values: Series, horizon: int, period: int | None = None, level: float | None = None, model: str | None = None
) -> Rows:
    """A forecast by a seasonal ARIMA model.

    The orders are found by at most 14 fits on the last 600 values. A season longer than 12 is then taken out by
    decomposition first. The limits allow for the error of the coefficients, and of the orders if they were chosen.

    A named model is fitted as written, in R's notation: (p,d,q), then (P,D,Q) and [period] if it is seasonal, then
    "with drift", "without drift" or "with zero mean". End it with "after seasonal adjustment" to have the season taken
    out first. Any other words are refused.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        level: Such as 0.95, to add columns with the lower and upper limits.
        model: Such as "(1,1,1)", "(0,1,0) with drift" or "(0,1,1)(0,1,1)". By default, it is chosen.
    """
    return results.forecast(automatic.arima(values.values, horizon, period, level, model).forecast, values.across)


@declare("=FORECAST_COMPARE(A1:A17, 2, 4)", data="profit_quarterly")
def forecast_compare(values: Series, horizon: int, period: int | None = None, weights: Series | None = None) -> Rows:
    """Eight forecasting methods, best first, by their errors in forecasting this series' own past.

    Each forecasts from up to five rolling origins. The horizon is cut to a quarter of the series. A period that is
    not given is detected anew at each origin. `model` is the one fitted at the last origin.
    A method that fails has #N/A, and its reason there. With `weights`, methods are ranked
    by `priority`, their weighted share of each criterion.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        weights: Weights for mase, smape, rmse, bias, first_step_mae and worst_error, or for the first few.
    """
    importance = weights.values if weights else None
    trials = results.in_english(lambda: automatic.compare(values.values, horizon, period, importance)).trials
    return results.table(
        method=[trial.method for trial in trials],
        **{name: [trial.errors.get(name) for trial in trials] for name in CRITERIA},
        model=[f"failed: {trial.failure}" if trial.failure else trial.model for trial in trials],
        **({"priority": [trial.priority for trial in trials]} if weights else {}),
    )


@declare("=SEASON_LENGTH(B1:B121)")
def season_length(values: Series) -> Rows:
    """The number of seasons in the series' cycle, or 1 if it has none.

    It is the period whose season means explain most beyond a trend and the previous value, if that is significant at
    1% after allowing for the periods tried. Waves that two previous values explain are no season, nor are a few large
    steps that fall a long period apart. Hourly data with a weekly cycle may give 168.

    Args:
        values: The series, oldest first.
    """
    return [[detection.season_length(values.values)]]


@declare("=ADAPTIVE_FORECAST(A1:A16, C1:C16, C17, 0.8, 0.95)", data="sales_factors")
def adaptive_forecast(
    y: Observations, x: Range, new_x: Range, forgetting: float | None = None, level: float | None = None
) -> Rows:
    """A prediction by a regression that discounts old observations, for relations that drift.

    Args:
        y: The series, oldest first.
        x: The factors, one column each.
        new_x: New values of the factors, a row per prediction.
        forgetting: Each row's weight beside the next, such as 0.98; 1 forgets nothing. By default, the best lately.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    factors = read_factors(x, y)
    target, table, names = tables.observations(y, factors.columns)
    points = factors.points(new_x, y.across)
    return results.forecast(adaptive.adaptive_forecast(target, table, points, forgetting, level, names), y.across)


@declare("=LOAD_FORECAST(A1:A1369, B1:B1369, 24, C1:C1369)", data="synthetic_load")
def load_forecast(
    timestamps: Dates,
    load: Series,
    horizon: int,
    drivers: Range | None = None,
    holidays: Range | None = None,
    level: float | None = None,
) -> Rows:
    """A forecast of hourly or half-hourly load, with daily and weekly cycles, holidays and drivers such as temperature.

    Each time of day has its own robust ridge regression, which discounts old days. It uses recent load, the weekday,
    holidays, the time of year, and each driver as a line that may bend. It needs 15 days, and gains from a year. The
    repeated and the missing hour at a clock change are allowed for, and a driver's occasional gaps are interpolated.

    Args:
        timestamps: The date and time of each value.
        load: The load, oldest first.
        horizon: How many steps to forecast.
        drivers: Such as temperature, one column each, with as many more rows than the load as the horizon.
        holidays: A list of dates, or a flag of 0 or 1 beside each timestamp.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    history = read_history(timestamps, load, drivers, holidays)
    return results.forecast(load_model.load_forecast(history, horizon, level), load.across)
