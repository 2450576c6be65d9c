"""Each case simulates a function's own model once, and gives the truth and a way to get limits at a level."""

from datetime import datetime, timedelta
from functools import partial

import numpy as np

from benchmarks.calibration import series
from xlforecast import evaluate


def forecast(name, make, count, horizon, arguments):
    """`arguments` places the horizon and the level among the function's own."""

    def case(rng):
        values = make(rng, count + horizon)
        return values[count:], lambda level: evaluate(name, values[:count], *arguments(horizon, level))

    return case


def automatic(name, make, count, horizon=6, period=1, model=None):
    named = [model] if model else []
    return forecast(name, make, count, horizon, lambda steps, level: (steps, period, level, *named))


def at_dates(count, horizon=6):
    def case(rng):
        values, times = series.smoothing(rng, count + horizon), np.arange(count + horizon)
        known = (values[:count], times[:count])
        return values[count:], lambda level: evaluate("FORECAST_AT", times[count:], *known, 0, 1, 1, level)

    return case


def half_widths(count, horizon=6):
    """The forecast plus and minus FORECAST_AT_CONFINT, as people use Excel's."""

    def case(rng):
        values, times = series.smoothing(rng, count + horizon), np.arange(count + horizon)
        task = (times[count:], values[:count], times[:count])
        mean = np.array(evaluate("FORECAST_AT", *task, 0))
        return values[
            count:
        ], lambda level: mean + np.array(evaluate("FORECAST_AT_CONFINT", *task, level, 0)) * [0, -1, 1]

    return case


def seasonal(make, count, period, model):
    return forecast("SEASONAL_FORECAST", make, count, period, lambda steps, level: (period, steps, model, level))


def autoregression(count, *ar):
    make = partial(series.arma, ar=ar)
    return forecast("AR_FORECAST", make, count, 6, lambda steps, level: (steps, len(ar), level))


def prediction(name, count, *settings):
    def case(rng):
        y, x = series.regression(rng, count + 5)
        return y[count:], lambda level: evaluate(name, y[:count], x[:count], x[count:], *settings, level)

    return case


def lagged_factor(count):
    def case(rng):
        x = rng.normal(10, 2, count + 6)
        y = 3 * x[:-3] + rng.normal(size=count + 3)
        return y[count:], lambda level: evaluate("FACTOR_FORECAST", y[:count], x[3:-3], 3, 3, level)

    return case


def load(days):
    def case(rng):
        values = series.hourly_load(rng, 24 * (days + 1))
        hours = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(24 * days)]
        return values[-24:], lambda level: evaluate("LOAD_FORECAST", hours, values[:-24], 24, None, None, level)

    return case


def _coefficient(rows, term):
    return [[rows[term][1], *rows[term][5:7]]]


def slope(count, errors):
    """The noise is as each kind of standard error allows: even, growing with the factor, or autocorrelated."""

    def case(rng):
        x, noise = (series.arma(rng, count, (0.5,) * (errors == "newey-west")) - 100 for _ in range(2))
        y = x + noise * (0.5 + np.abs(x) if errors == "robust" else 1)
        return [1.0], lambda level: _coefficient(evaluate("REGRESSION", y, x, True, level, errors), 2)

    return case


def lag_weight(count):
    def case(rng):
        values = series.arma(rng, count, (0.5,))
        return [0.5], lambda level: _coefficient(evaluate("AR_FIT", values, 1, level), 2)

    return case


def factor_weight(count, method):
    def case(rng):
        x = 3 * rng.normal(size=count + series.BURN_IN)
        y = series.lfilter([1], [1, -0.5], x + rng.normal(size=len(x)))
        return [1.0], lambda level: _coefficient(evaluate("ARX_FIT", y[-count:], x[-count:], method, level), 2)

    return case


_TRENDED, _QUARTERLY = partial(series.smoothing, trend=True), partial(series.smoothing, trend=True, period=4)
_MONTHLY, _DRIFTING = partial(series.smoothing, trend=True, period=12), partial(series.smoothing, drift=0.2)
_AR_1, _DRIFTING_WALK = partial(series.arma, ar=(0.6,)), partial(series.walk, drift=0.5)

CASES = {
    "SEASONAL_FORECAST additive, 12": seasonal(partial(series.additive_season, period=4), 12, 4, "additive"),
    "SEASONAL_FORECAST additive, 24": seasonal(series.additive_season, 24, 12, "additive"),
    "SEASONAL_FORECAST additive, 48": seasonal(series.additive_season, 48, 12, "additive"),
    "SEASONAL_FORECAST rising, 16": seasonal(partial(series.multiplicative_season, period=4), 16, 4, None),
    "SEASONAL_FORECAST rising, 48": seasonal(series.multiplicative_season, 48, 12, None),
    "SEASONAL_FORECAST falling, 48": seasonal(partial(series.multiplicative_season, slope=-1), 48, 12, None),
    **{f"AR_FORECAST 0.5, {n}": autoregression(n, 0.5) for n in (12, 60)},
    **{f"AR_FORECAST 0.9, {n}": autoregression(n, 0.9) for n in (15, 30, 100)},
    "AR_FORECAST order 2, 20": autoregression(20, 1.1, -0.4),
    **{f"ETS_FORECAST level, {n}": automatic("ETS_FORECAST", series.smoothing, n) for n in (15, 60)},
    **{f"ETS_FORECAST trend, {n}": automatic("ETS_FORECAST", _TRENDED, n) for n in (15, 60)},
    "ETS_FORECAST ANN, 15": automatic("ETS_FORECAST", series.smoothing, 15, model="ANN"),
    "ETS_FORECAST AAN, 20": automatic("ETS_FORECAST", _TRENDED, 20, model="AAN"),
    "ETS_FORECAST quarterly, 20": automatic("ETS_FORECAST", _QUARTERLY, 20, 4, 4),
    "ETS_FORECAST monthly, 48": automatic("ETS_FORECAST", _MONTHLY, 48, 12, 12),
    "ETS_FORECAST multiplicative, 48": automatic("ETS_FORECAST", series.relative_smoothing, 48, 12, 12),
    **{f"THETA_FORECAST drift, {n}": automatic("THETA_FORECAST", _DRIFTING, n) for n in (15, 60)},
    "THETA_FORECAST level, 30": automatic("THETA_FORECAST", series.smoothing, 30),
    "THETA_FORECAST monthly, 48": automatic("THETA_FORECAST", partial(_DRIFTING, period=12), 48, 12, 12),
    "ARIMA_FORECAST (1,0,0), 20": automatic("ARIMA_FORECAST", _AR_1, 20, model="(1,0,0)"),
    "ARIMA_FORECAST drift, 12": automatic("ARIMA_FORECAST", _DRIFTING_WALK, 12, model="(0,1,0) with drift"),
    "ARIMA_FORECAST (0,1,1), 20": automatic("ARIMA_FORECAST", series.smoothing, 20, model="(0,1,1)"),
    "ARIMA_FORECAST airline, 32": automatic("ARIMA_FORECAST", series.airline, 32, 4, 4, "(0,1,1)(0,1,1)"),
    **{f"ARIMA_FORECAST chosen, {n}": automatic("ARIMA_FORECAST", series.smoothing, n) for n in (20, 60)},
    **{f"AUTO_FORECAST trend, {n}": automatic("AUTO_FORECAST", _TRENDED, n) for n in (15, 60)},
    "AUTO_FORECAST level, 30": automatic("AUTO_FORECAST", series.smoothing, 30),
    **{f"AUTO_FORECAST monthly, {n}": automatic("AUTO_FORECAST", _MONTHLY, n, 12, 12) for n in (18, 48)},
    "FORECAST_AT level, 30": at_dates(30),
    "FORECAST_AT_CONFINT level, 30": half_widths(30),
    **{f"LOAD_FORECAST, {days} days": load(days) for days in (21, 60)},
    "REGRESSION_PREDICT, 8": prediction("REGRESSION_PREDICT", 8),
    "ADAPTIVE_FORECAST 0.9, 15": prediction("ADAPTIVE_FORECAST", 15, 0.9),
    "ADAPTIVE_FORECAST chosen, 40": prediction("ADAPTIVE_FORECAST", 40, None),
    **{f"FACTOR_FORECAST, {n}": lagged_factor(n) for n in (16, 60)},
    "REGRESSION classical, 8": slope(8, "classical"),
    **{f"REGRESSION {errors}, {n}": slope(n, errors) for errors in ("robust", "newey-west") for n in (25, 60, 200)},
    **{f"AR_FIT, {n}": lag_weight(n) for n in (15, 60)},
    **{f"ARX_FIT {method}, 15": factor_weight(15, method) for method in ("ols", "2sls")},
}


def cover(name, trials, level):
    """The share of true values inside the limits, and that share's standard error."""
    shares = []
    for seed in range(trials):
        truth, limits_at = CASES[name](np.random.default_rng([seed, *name.encode()]))
        _mean, lower, upper = np.array(limits_at(level), float).T
        shares.append(np.mean((lower <= truth) & (truth <= upper)))
    return np.mean(shares), np.std(shares) / np.sqrt(trials)
