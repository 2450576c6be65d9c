"""Curves, lagged factors, singular spectra and causality."""

from dataclasses import asdict
from functools import partial

import numpy as np

from xlforecast.cells import results, tables
from xlforecast.cells.dates import from_serial
from xlforecast.cells.declaration import Dates, Observations
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.values import Rows
from xlforecast.errors import Refusal
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, _
from xlforecast.methods import curves, factors, granger, resampling, ssa
from xlforecast.methods import granger_ssa as out_of_sample
from xlforecast.methods.granger_ssa import as_test_size, joint_forecast

declare = partial(worksheet_function, N_("Factors, spectra, causality"), data="synthetic_generation")


@declare("=CURVE_FIT(A1:A17, C1:C17)", data="sales_factors")
def curve_fit(y: Observations, x: Observations) -> Rows:
    """Linear, hyperbolic, exponential, logarithmic and power curves through the points, best first.

    Each is fitted by least squares after straightening, as a trendline is. R², MAPE and F are on y's own scale, so
    they can be compared. A form that the data's signs rule out has #N/A.

    Args:
        y: The values to explain.
        x: The factor.
    """
    fitted = curves.fit_curves(*tables.side_by_side(tables.as_columns(y), tables.as_columns(x)))
    return [[*asdict(fitted[0]), "equation"], *([*asdict(curve).values(), curve.equation] for curve in fitted)]


@declare("=FACTOR_MODEL(B1:B337, C1:F337)")
def factor_model(y: Series, x: Range, lag: int | None = None) -> Rows:
    """A regression on lagged factors, each in the form that suits it, and why the others were dropped.

    A factor's lag is its autocorrelation peak, unless its surprises plainly reach y at another lag. At that lag it is
    dropped if it is unrelated to y (both correlations below 0.1, or not significant), if it correlates above 0.7 with
    a better factor, or if its p-value is above 0.05, as it stands or once the residuals' autocorrelation is allowed
    for: series that merely wander look related. Its form is linear, hyperbolic, logarithmic or exponential, by
    the Bayesian criterion beside the other factors. `expression` is what the coefficient multiplies.

    Args:
        y: The series, oldest first.
        x: The factors, one column each.
        lag: One lag for every factor. By default, each gets its own.
    """
    series, table, names = tables.series_with_factors(y, x)
    fit = results.in_english(lambda: factors.fit_factors(series, table, lag, names))
    estimates = dict(zip([-1, *fit.forms], zip(fit.model.coefficients, fit.model.p_values, strict=True), strict=True))
    rows: Rows = [["term", "kept", "reason", "form", "lag", "coefficient", "p_value", "expression"]]
    rows.append(["intercept", True, "always kept", "constant", None, *estimates[-1], "1"])
    for index, name in enumerate(names):
        form = fit.forms.get(index)
        described = [fit.reasons[index], form and form.name, fit.lags[index]]
        rows.append([name, form is not None, *described, *estimates.get(index, (None, None)), form and form.text(name)])
    return rows


@declare("=FACTOR_FORECAST(B1:B337, C1:F337, 3)")
def factor_forecast(y: Series, x: Range, horizon: int, lag: int | None = None, level: float | None = None) -> Rows:
    """A forecast by FACTOR_MODEL, from factor values that are already known. It cannot go past the shortest lag.

    Args:
        y: The series, oldest first.
        x: The factors, one column each.
        horizon: How many steps to forecast.
        lag: One lag for every factor. By default, each gets its own.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    series, table, names = tables.series_with_factors(y, x)
    if np.isnan(tables.observations(y, x)[1][-1]).any():
        raise Refusal(_("x: a factor ends before y does. Enter its latest values."))
    found = factors.fit_factors(series, table, lag, names).forecast(horizon, level)
    return results.forecast(found.like_the_sign_of(series) if lag is None else found, y.across)


@declare("=SSA_DECOMPOSE(B1:B121, 24, 3)", data="settlement_monthly")
def ssa_decompose(values: Series, window: int | None = None, rank: int | None = None) -> Rows:
    """A series as a sum of trend-like and wave-like components, by singular spectrum analysis.

    A wave takes two neighbouring components. The columns add up to the series.

    Args:
        values: The series, oldest first.
        window: The length of the window. By default, half the series, up to 1,000.
        rank: How many components to use. By default, chosen from the data.
    """
    found = ssa.decompose(values.values, window, rank)
    parts = {f"component_{number}": part[:, 0].tolist() for number, part in enumerate(found.components, 1)}
    return results.table(**parts, residual=found.residual[:, 0].tolist())


@declare("=SSA_FORECAST(B1:B121, 3, 36, 3)", data="settlement_monthly")
def ssa_forecast(values: Range, horizon: int, window: int | None = None, rank: int | None = None) -> Rows:
    """A forecast by singular spectrum analysis. Several columns are forecast jointly.

    The series are scaled alike and share one recurrence. A line plus sinusoids is continued exactly. The default rank
    is the one that best forecasts the latest values from the earlier ones.

    Args:
        values: One series or several side by side, oldest first.
        horizon: How many steps to forecast.
        window: The length of the window. By default, half the series, up to 1,000.
        rank: How many components to use. By default, chosen from the data.
    """
    across = values.shape[0] == 1
    columns = tables.read_columns(values, across)
    names = columns.names if columns.top or len(columns.names) > 1 else ["values"]
    table = tables.common_span(columns.cells, names)
    if np.isnan(columns.filled[-1]).any():
        raise Refusal(_("values: the series end in different rows. Select the rows that all of them have."))
    future = ssa.forecast(table, horizon, window, rank)
    if rank is None:
        future = np.where(table.min(axis=0) >= 0, np.maximum(future, 0), future)
    return (future.T if across else future).tolist()


@declare("=GRANGER_TEST(B1:B145, C1:C145)", data="synthetic_freight")
def granger_test(effect: Series, cause: Series, lags: int | None = None) -> Rows:
    """Whether one series' past helps to explain another, beyond that one's own past. It is no proof of cause.

    Without `lags`, a season found in either series is taken out of both, and `period` gives its length. Both are
    differenced if the ADF test leaves a unit root possible in either, and the lags are chosen by the Bayesian
    criterion.

    Args:
        effect: The series to forecast, oldest first.
        cause: The series that may help, for the same periods.
        lags: How many past values to use. If given, the series are tested as they are.
    """
    return results.pairs(asdict(granger.granger_test(*tables.series_pair(effect, cause), lags)))


@declare("=GRANGER_SSA(B1:B145, C1:C145)", data="synthetic_freight")
def granger_ssa(
    effect: Series, cause: Series, window: int | None = None, rank: int | None = None, test_size: int | None = None
) -> Rows:
    """Whether one series improves SSA forecasts of another on held-out data. It is no proof of cause.

    The differencing, scaling, shift, window and rank are chosen before the test period. The trajectory matrices are
    stacked, so that news in the cause can reach the effect. `statistic` is (N - 2k) / k × (mse_alone - mse_joint) /
    mse_joint, for N test points and rank k. It is not F-distributed: the p-value comes from surrogates, made by
    rotating the cause's share of the forecast in time. `helps` means a lower error and a p-value below 0.05.

    Args:
        effect: The series to forecast, oldest first.
        cause: The series that may help, for the same periods.
        window: The length of the window. By default, chosen from the data.
        rank: How many components to use. By default, chosen from the data.
        test_size: How many of the latest values to test on. By default, a quarter.
    """
    found = out_of_sample.granger_ssa(*tables.series_pair(effect, cause), window, rank, test_size)
    return results.pairs(asdict(found) | {"helps": found.helps()})


@declare('=RESAMPLE(A1:A121, B1:B121, "year", "sum")', data="settlement_monthly")
def resample(dates: Dates, values: Observations, frequency: resampling.Frequency, how: resampling.How = "mean") -> Rows:
    """A dated series at another frequency: averaged or summed to a coarser one, interpolated to a finer one.

    Each date is the start of its period, and weeks start on Monday. `count` is how many observations fell in the
    period, so that an incomplete one shows. Interpolation keeps the values' level; it does not share out a total.

    Args:
        dates: The date of each value.
        values: The values.
        frequency: "hour", "day", "week", "month", "quarter" or "year".
        how: "mean" (the default) or "sum".
    """
    days, numbers = tables.side_by_side(tables.as_columns(dates), tables.as_columns(values))
    if (undated := np.isnan(days) & ~np.isnan(numbers)).any():
        raise Refusal(
            _("dates: item {position} is blank beside a value. Enter the date.", position=int(undated.argmax()) + 1)
        )
    dated = ~np.isnan(days)
    found = resampling.resample([from_serial(day) for day in days[dated].tolist()], numbers[dated], frequency, how)
    return results.table(date=found.dates, value=found.values, count=found.counts)


@declare("=GRANGER_FORECAST(B1:B146, C1:C146, 6)", data="synthetic_freight")
def granger_forecast(effect: Series, cause: Series, horizon: int) -> Rows:
    """A forecast of one series with the help of another, by the model of GRANGER_SSA.

    It is the causality report's forecast, and uses the cause whether or not it was shown to help.

    Args:
        effect: The series to forecast, oldest first.
        cause: The series that may help, for the same periods.
        horizon: How many steps to forecast.
    """
    y, x = granger.as_pair(*tables.series_pair(effect, cause), minimum=1)
    if len(y) < len(effect.values) and y[-1] != effect.values[-1]:
        raise Refusal(_("values: the series end in different rows. Select the rows that all of them have."))
    found = joint_forecast(y, [x], [1], horizon, as_test_size(None, len(y)), None)
    return results.forecast(found.like_the_sign_of(y), effect.across)
