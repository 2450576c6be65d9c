"""Automatic forecasting functions."""

from functools import partial

import numpy as np

from xlforecast.cells import results, tables
from xlforecast.cells.dates import from_serial
from xlforecast.cells.declaration import Code, Dates, Observations
from xlforecast.cells.drivers import read_drivers
from xlforecast.cells.factors import read_factors
from xlforecast.cells.load import read_history
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.timelines import Times, dated_values, timeline_of
from xlforecast.cells.values import Rows
from xlforecast.errors import NumberRefusal, Refusal
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, _
from xlforecast.methods import adaptive, automatic
from xlforecast.methods import load as load_model
from xlforecast.methods import season_length as detection
from xlforecast.methods.automatic import at_dates
from xlforecast.methods.automatic.comparison import CRITERIA
from xlforecast.methods.automatic.preparation.driver_range import FARTHEST_RANGES
from xlforecast.methods.automatic.preparation.history import Context
from xlforecast.methods.automatic.smoothing.theta import Variant
from xlforecast.methods.checks import as_share
from xlforecast.methods.days_off import country_of
from xlforecast.methods.forecast import Forecast

declare = partial(worksheet_function, N_("Automatic forecasting"), data="settlement_monthly")


@declare("=AUTO_FORECAST(B1:B121, 3, 12, 0.95)")
def auto_forecast(
    values: Series,
    horizon: int,
    period: int | None = None,
    level: float | None = None,
    dates: Times | None = None,
    drivers: Range | None = None,
) -> Rows:
    """A forecast of any series, with nothing to tune: a blend of sound methods, fitted without the series' shocks.

    Zeros before a launch are skipped. Spikes, episodes and an incomplete last value are set aside, and a lasting shift
    of level is followed: FIND_OUTLIERS shows them. Drivers, days that stand out by the calendar, and with two years of
    daily or weekly data the yearly cycle, are taken out by regression and put back on the forecast. Drivers that
    explain no more than chance are left out. A driver's effect is followed only as far outside its past range as that
    range is wide, and a driver that goes five times as far is refused. A step on which a driver or the season always
    brought zero, such as a closed day, is forecast as zero.

    Up to two cycles of history are forecast by a Bayesian average of structural models, which counts a season and a
    trend as far as the evidence for them goes. From there the mean of Theta, Theta on half-cycle means, a damped trend
    and Holt-Winters gradually takes the larger share. With a cycle longer than 12, as in hourly and weekly data, or 150
    values and no cycle, ridge autoregressions join in. Demand that is often zero is forecast at its recent rate. Hourly
    data get their weekly cycle if they show one. The last 2,048 values or four cycles are used, whichever is more.

    The forecast is then checked against the history. One that is out of all proportion gives way to a plain one, and
    FORECAST_MODEL says so. A series that never changed sign, never fell or never rose is not forecast to.

    The limits cover the models' disagreement, and assume that no new shock happens. An upper limit is at most four
    times the largest value, or twice the forecast.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
        level: Such as 0.95, to add columns with the lower and upper limits.
        dates: The date of each value, which gives the cycles.
        drivers: Such as price or promotion, one column each, with as many more rows than the values as the horizon.
    """
    names, table = read_drivers(values, drivers) if drivers else ([], None)
    context = Context(timeline_of(values, dates) if dates else None, table)
    fitted = automatic.auto_forecast(values.values, horizon, period, level, context)
    if fitted.history and (untried := fitted.history.untried_drivers):
        text = _(
            'drivers: "{name}" never changed in the past, so its effect is unknown. Leave it out.',
            name=names[untried[0]],
        )
        raise Refusal(text)
    excursions = fitted.history.excursions if fitted.history else []
    if far := next((excursion for excursion in excursions if excursion.ranges > FARTHEST_RANGES), None):
        text = _(
            'drivers: "{name}" was only between {lowest} and {highest} in the past, so its effect at {farthest} is '
            "unknown. Leave it out, or add history in which it varied more.",
            name=names[far.index],
            lowest=far.lowest,
            highest=far.highest,
            farthest=far.farthest,
        )
        raise Refusal(text)
    return results.forecast(fitted.forecast, values.across)


@declare("=FORECAST_AT({45658;45689;45717}, B1:B121, A1:A121)")
def forecast_at(
    target_dates: Times,
    values: Observations,
    timeline: Times,
    seasonality: int = 1,
    data_completion: Code = 1,
    aggregation: int = 0,
    level: float | None = None,
) -> Rows:
    """The automatic forecast for given dates. It takes the arguments of FORECAST.ETS, so only the name changes.

    The timeline may be unsorted, repeat dates, and lack up to 30% of its steps. It may also be plain numbers. A target
    between two steps gets a value between theirs. As in Excel, an uneven timeline or a target before its end gives
    #NUM!, and ranges of different length give #N/A. One fit serves all the cells of a filled column.

    Trading days and opening hours are learnt from the dates: weekdays and times of day that are nearly always absent do
    not count as missing, and the odd value there is left out. A target at such a time gets a value between its open
    neighbours', or zero if `data_completion` is 0.

    Args:
        target_dates: The date to forecast, or a range of them.
        values: The past values.
        timeline: The date of each value.
        seasonality: 1 (the default) finds the season, 0 is none, and any other number is its length.
        data_completion: 1 (the default) fills a missing step from its neighbours, and 0 counts it as zero.
        aggregation: For a repeated date: 1 average (the default), 2 or 3 count, 4 max, 5 median, 6 min, 7 sum.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    found = _at_dates(target_dates, values, timeline, level, seasonality, data_completion, aggregation)
    return results.forecast(found, target_dates.series.across)


@declare("=FORECAST_AT_CONFINT({45658;45689;45717}, B1:B121, A1:A121)")
def forecast_at_confint(
    target_dates: Times,
    values: Observations,
    timeline: Times,
    level: float = 0.95,
    seasonality: int = 1,
    data_completion: Code = 1,
    aggregation: int = 0,
) -> Rows:
    """Half the width of FORECAST_AT's prediction interval. It takes the arguments of FORECAST.ETS.CONFINT.

    The limits of a positive series often reach farther above the forecast than below it. For the limits themselves,
    give FORECAST_AT a level.

    Args:
        target_dates: The date to forecast, or a range of them.
        values: The past values.
        timeline: The date of each value.
        level: The confidence of the limits. By default, 0.95.
        seasonality: 1 (the default) finds the season, 0 is none, and any other number is its length.
        data_completion: 1 (the default) fills a missing step from its neighbours, and 0 counts it as zero.
        aggregation: For a repeated date: 1 average (the default), 2 or 3 count, 4 max, 5 median, 6 min, 7 sum.
    """
    try:
        as_share(level)
    except Refusal as reason:
        # As in Excel, a level out of range is #NUM!.
        raise NumberRefusal(str(reason)) from None
    found = _at_dates(target_dates, values, timeline, level, seasonality, data_completion, aggregation)
    assert found.lower is not None and found.upper is not None
    return results.vector(((found.upper - found.lower) / 2).tolist(), target_dates.series.across)


def _at_dates(targets: Times, values: Series, timeline: Times, level: float | None, *codes: int) -> Forecast:
    times, numbers = dated_values(values, timeline)
    records = at_dates.Records(times.tobytes(), numbers.tobytes(), timeline.are_dates, *codes)
    return at_dates.forecast_at(targets.series.cells, records, level)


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
    out first. Any other words are refused. It is fitted to the last 20,000 values. Its p and q are at most 5, its other
    orders at most 2, and the period of its seasonal orders at most 24.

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
    steps that fall a long period apart. A pattern of two or three values counts if it repeats almost exactly, four
    times. Hourly data with a weekly cycle may give 168.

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
    holidays, the time of year, and each driver as a line that may bend. It needs 15 days. From 400 days, it is averaged
    with a second regression, of the load's level. Outages and zero readings are set aside, unless they last for three
    days. The repeated and the missing hour at a clock change are allowed for, and a driver's occasional gaps are
    interpolated. If the flags mark the weekends too, a weekend that is not marked is a working day.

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


@declare('=IS_HOLIDAY(A2:A17, "RU")', data="settlement_monthly")
def is_holiday(dates: Dates, country: str) -> Rows:
    """1 on a public holiday or a transferred day off, and otherwise 0. It can be passed as a driver.

    The days are those of the Python package `holidays`. An ordinary weekend is 0, and so is a Saturday that is worked.
    A year that the package cannot know is refused: Russia, for one, decrees each year's transfers in the year before.

    Args:
        dates: The dates, or dates with times.
        country: A code such as "RU" or "US", or one with a region, such as "DE-BY".
    """
    known = country_of(country)
    days = [None if np.isnan(serial) else from_serial(serial).date() for serial in dates.values.tolist()]
    years = [day.year for day in days if day]
    if unknown := known.unknown_in(min(years), max(years)):
        raise NumberRefusal(unknown + " " + _("Leave the other dates out, or type their flags yourself."))
    holidays = known.days_off(min(years), max(years)).holidays
    return results.aligned(np.array([day in holidays if day else np.nan for day in days], float), dates)
