"""Diagnostics."""

from functools import partial

import numpy as np

from xlforecast.cells import results, tables
from xlforecast.cells.declaration import Observations
from xlforecast.cells.factors import read_factors
from xlforecast.cells.ranges import Range, Series, read_observations
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.methods import correlogram, diagnostics, scores

declare = partial(worksheet_function, N_("Diagnostics"), data="settlement_monthly")


@declare("=AUTOCORRELATION(B1:B121, 12)")
def autocorrelation(values: Series, max_lag: int | None = None) -> Rows:
    """How a series correlates with its own past, lag by lag.

    `pacf` is by the Durbin-Levinson recursion. Values beyond `bound` are significant at 5%. `lagged_r` is Pearson's r
    of the series with itself shifted, as textbooks compute it.

    Args:
        values: The series, oldest first.
        max_lag: The longest lag. By default, it suits the length of the series.
    """
    found = correlogram.autocorrelation(values.values, max_lag)
    return results.table(
        lag=found.lags,
        acf=found.values,
        pacf=correlogram.partial_autocorrelation(found.values),
        bound=[found.bound] * len(found.lags),
        lagged_r=correlogram.lagged_pearson(values.values, len(found.lags)),
    )


@declare("=CROSS_CORRELATION(C1:C121, B1:B121, 2)")
def cross_correlation(x: Series, y: Series, max_lag: int | None = None) -> Rows:
    """How two series correlate when one is shifted. At a positive lag, x leads y.

    `bound` holds only if at least one series has no trend or cycle: difference them first.

    Args:
        x: The first series, oldest first.
        y: The second series, for the same periods.
        max_lag: The longest lag. By default, it suits the length of the series.
    """
    found = correlogram.cross_correlation(*tables.series_pair(x, y), max_lag)
    return results.table(lag=found.lags, correlation=found.values, bound=[found.bound] * len(found.lags))


@declare("=RESIDUAL_TESTS(B1:B17, C1:D17)", data="sales_residuals")
def residual_tests(residuals: Series, x: Range | None = None) -> Rows:
    """Whether residuals are unbiased, free of autocorrelation and normal, at the 5% level.

    The Durbin-Watson p-value is one-sided, against positive autocorrelation. It needs `x`, and is exact up to 1,000
    rows. Its verdict is positive autocorrelation below 0.05, and negative autocorrelation above 0.99. Ljung-Box uses
    up to 10 lags. Normality is by Shapiro-Wilk, or by Jarque-Bera past 5,000 rows.

    Args:
        residuals: A model's errors, oldest first.
        x: The regression's factors, for the exact Durbin-Watson p-value.
    """
    if x is None:
        return results.tests(diagnostics.residual_tests(residuals.values))
    return results.tests(
        diagnostics.residual_tests(*tables.series_with_factors(residuals, read_factors(x, residuals).columns)[:2])
    )


@declare("=STATIONARITY_TEST(B1:B121)")
def stationarity_test(values: Series, trend: bool = False, lags: int | None = None) -> Rows:
    """Whether a series keeps to a steady level, by the ADF and KPSS tests.

    ADF's lags are chosen by AIC. Below 80 values, or 200 with a trend, they are chosen by BIC among few, and its
    p-value is corrected for the length. KPSS's p-value comes from a table, and stays between 0.01 and 0.1.

    Args:
        values: The series, oldest first.
        trend: TRUE to test whether it keeps to a straight line instead.
        lags: How many lags both tests use. By default, chosen from the data.
    """
    return results.tests(diagnostics.stationarity_tests(values.values, trend, lags))


@declare("=FOSTER_STUART(B1:B121)")
def foster_stuart(values: Series) -> Rows:
    """The Foster-Stuart test for a trend in the mean and in the variance, from a series' new highs and lows.

    The p-values are two-sided, from Student's t.

    Args:
        values: The series, oldest first.
    """
    return results.pairs(diagnostics.foster_stuart(values.values))


@declare("=IRWIN_TEST(B1:B121, 2.5, 12)")
def irwin_test(values: Series, threshold: float = 2.5, period: int | None = None) -> Rows:
    """Irwin's screening for anomalies: jumps that are large beside the series' standard deviation.

    `cleaned` has the mean of its neighbours in place of an anomaly. The fall back from a spike is not an anomaly.

    Without a period this is the textbook rule, which also flags a sharp season, and one value of plain noise in
    thirteen. With a period, jumps and neighbours are taken without the season, and a value must also be a significant
    outlier from the trend and season. That takes three cycles, and flags fewer than one clean series in twenty.

    Args:
        values: The series, oldest first.
        threshold: The largest normal jump, in standard deviations. By default, 2.5.
        period: Seasons in a cycle, or 1 for none. By default, the series is screened as it is.
    """
    found = diagnostics.irwin(values.values, threshold, period)
    t = range(1, len(found.cleaned) + 1)
    return results.table(
        t=t, value=values.values, statistic=found.statistics, anomaly=found.anomalies, cleaned=found.cleaned
    )


@declare("=FORECAST_ACCURACY(B110:B121, SEASONAL_FORECAST(B2:B109, 12, 12), B2:B109, 12)")
def forecast_accuracy(actual: Observations, forecast: Range, history: Series | None = None, period: int = 1) -> Rows:
    """How far a forecast was from what happened.

    `mape` and `smape` are in percent, and the `within` figures are shares. `bias` is the forecast less the actual.
    `mase` needs the history. Of a forecast with limits, the first column is used.

    Args:
        actual: What happened.
        forecast: What was forecast, for the same periods.
        history: The data before the forecast, to scale MASE.
        period: Seasons in a cycle, to scale MASE by the seasonal naive error.
    """
    has_limits = forecast.shape[1] == 3 and (forecast.shape[0] > 1 or len(actual.cells) == 1)
    guessed = read_observations([row[:1] for row in forecast.rows] if has_limits else forecast.rows, forecast.argument)
    both = np.hstack(tables.side_by_side(tables.as_columns(actual), tables.as_columns(guessed)))
    return results.pairs(scores.accuracy(both[:, 0], both[:, 1], history.values if history else None, period))
