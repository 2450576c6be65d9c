"""Regression and autoregression functions."""

from functools import partial

import numpy as np

from xlforecast.cells import results, tables
from xlforecast.cells.declaration import Observations
from xlforecast.cells.factors import read_factors
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.toolpak import summary_output
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, language
from xlforecast.methods import autoregression, correlation, selection
from xlforecast.methods.autoregression import Estimator
from xlforecast.methods.heteroscedasticity import heteroscedasticity_tests
from xlforecast.methods.regression import Errors, Regression, fit
from xlforecast.methods.significance import SIGNIFICANCE

declare = partial(worksheet_function, N_("Regression and autoregression"), data="sales_factors")


def _coefficients(model: Regression, level: float) -> Rows:
    lower, upper = model.confidence_limits(level)
    return results.table(
        term=model.terms,
        coefficient=model.coefficients,
        std_error=model.std_errors,
        t=model.t_values,
        p_value=model.p_values,
        lower=lower,
        upper=upper,
    )


def _fit(y: Series, x: Range, intercept: bool = True, errors: Errors = "classical") -> tuple[Regression, int]:
    """The model, and how many rows were offered to it."""
    target, table, names = tables.observations(y, read_factors(x, y, intercept).columns)
    return fit(target, table, intercept, names, errors), len(target)


@declare("=REGRESSION(A1:A17, C1:F17)")
def regression(
    y: Observations, x: Range, intercept: bool = True, level: float = 0.95, errors: Errors = "classical"
) -> Rows:
    """Coefficients of a linear regression, with their errors, tests and confidence limits.

    A column that follows from those on its left gets #N/A, and so do the tests of a perfect fit. Incomplete rows
    are dropped, and a column `observations` then says how many were used. A column of words becomes an indicator for
    each word but the first, and their coefficients are differences from that word.

    "robust" errors (HC3) allow for unequal variances. "newey-west" errors allow for autocorrelation too, with the
    rows in order of time. They equal R's `NeweyWest`: prewhitened, with automatic lags. As they are loosely estimated,
    their p-values and limits use a tenth of the degrees of freedom, which a last column `degrees_of_freedom` shows.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        intercept: FALSE to fit through the origin.
        level: The confidence of the limits. By default, 0.95.
        errors: The kind of standard errors: "classical" (the default), "robust" or "newey-west".
    """
    model, offered = _fit(y, x, intercept, errors)
    rows = results.with_count(_coefficients(model, level), model.observations, offered)
    return results.with_column(rows, "degrees_of_freedom", model.t_freedom) if errors == "newey-west" else rows


@declare("=REGRESSION_STATS(A1:A17, C1:F17)")
def regression_stats(y: Observations, x: Range, intercept: bool = True) -> Rows:
    """How well a linear regression fits: R², F, Durbin-Watson and more.

    Without an intercept R² is uncentred, as in Excel and NIST.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        intercept: FALSE to fit through the origin.
    """
    return results.pairs(_fit(y, x, intercept)[0].statistics())


@declare("=REGRESSION_SUMMARY(A1:A17, C1:F17)")
def regression_summary(y: Observations, x: Range, intercept: bool = True, level: float = 0.95) -> Rows:
    """The Analysis ToolPak's regression output, cell for cell, but live.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        intercept: FALSE to fit through the origin.
        level: The confidence of the limits. By default, 0.95.
    """
    return summary_output(_fit(y, x, intercept)[0], level)


@declare("=REGRESSION_PREDICT(A1:A17, C1:F17, C16:F17, 0.95)")
def regression_predict(y: Observations, x: Range, new_x: Range, level: float | None = None) -> Rows:
    """What a linear regression predicts for new values of its factors.

    The limits are for a single new observation. A row of `new_x` with a gap gives #N/A.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        new_x: New values of the factors, a row per prediction.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    factors = read_factors(x, y)
    target, table, names = tables.observations(y, factors.columns)
    return results.forecast(fit(target, table, names=names).predict(factors.points(new_x, y.across), level), y.across)


@declare("=REGRESSION_RESIDUALS(A1:A17, C1:F17)")
def regression_residuals(y: Observations, x: Range, intercept: bool = True) -> Rows:
    """Each row's fitted value and residual, and how much it sways the fit.

    `row` counts from the first row below the names, and an incomplete row is left out. `studentized` is the residual
    over its standard error, estimated without that row; beyond 3 is rare. A Cook's distance above 1 is large.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        intercept: FALSE to fit through the origin.
    """
    factors = read_factors(x, y, intercept).columns
    target, table = tables.side_by_side(tables.as_columns(y), factors)
    model = fit(target, table, intercept, factors.names)
    return results.table(
        row=model.rows + 1,
        fitted=model.fitted,
        residual=model.residuals,
        studentized=model.studentized,
        leverage=model.leverage,
        cooks_distance=model.cooks_distance,
    )


@declare("=HETEROSCEDASTICITY_TEST(A1:A17, C1:D17)")
def heteroscedasticity_test(y: Observations, x: Range) -> Rows:
    """Whether a regression's errors vary more in some rows than in others, at the 5% level.

    If they do, use REGRESSION's "robust" errors. Breusch-Pagan is studentized. White uses the factors' squares and
    products, or the fitted value and its square if those would be too many for the rows. Goldfeld-Quandt sorts the
    rows by the factor, or by the fitted value if there are several, and compares the halves; its p-value is two-sided.
    When White's test has the short form, a column `form` says so.

    Args:
        y: The values to explain.
        x: The factors, one column each.
    """
    return results.tests(heteroscedasticity_tests(_fit(y, x)[0]))


@declare("=REGRESSION_SELECT(A1:A17, B1:F17)")
def regression_select(y: Observations, x: Range, alpha: float = SIGNIFICANCE, max_correlation: float = 0.8) -> Rows:
    """Which factors to keep in a regression, and why the others go.

    Of a collinear pair it drops the one less correlated with y. Then it drops the factor with the largest p-value,
    and fits again, until all are significant. Those p-values flatter the model, since it was chosen by them.

    Args:
        y: The values to explain.
        x: The factors, one column each.
        alpha: The largest p-value that is significant. By default, 0.05.
        max_correlation: Factors correlated above this are collinear. By default, 0.8.
    """
    target, table, names = tables.observations(y, read_factors(x, y).columns)
    chosen = results.in_english(lambda: selection.select(target, table, alpha, max_correlation, names))
    with language("en"):
        reasons = dict(zip(chosen.kept, map(selection.kept_reason, chosen.model.p_values[1:]), strict=True))
    reasons |= {removal.factor: removal.reason for removal in chosen.removals}
    steps = {removal.factor: step for step, removal in enumerate(chosen.removals, 1)}
    factors = range(len(names))
    rows = results.table(
        term=names,
        kept=[i in chosen.kept for i in factors],
        step=map(steps.get, factors),
        reason=map(reasons.get, factors),
    )
    return results.with_count(rows, chosen.model.observations, len(target))


@declare("=CORRELATION_MATRIX(A1:D17)")
def correlation_matrix(data: Range, method: correlation.Method = "pearson") -> Rows:
    """The correlation of every column with every other.

    Incomplete rows are dropped, and a last row `observations` then says how many were used.

    Args:
        data: The variables, one column each.
        method: "pearson" (the default) or "spearman".
    """
    columns = tables.read_columns(data)
    matrix = correlation.correlation_matrix(columns.cells, method)
    rows: Rows = [["term", *columns.names], *([name, *row] for name, row in zip(columns.names, matrix, strict=True))]
    used = _complete_rows(columns)
    return rows + [["observations", *[used] * len(matrix)]] * (used < len(columns.filled))


def _complete_rows(columns: tables.Columns) -> int:
    return int((~np.isnan(columns.cells).any(axis=1)).sum())


@declare("=VARIANCE_INFLATION(B1:F17)")
def variance_inflation(x: Range) -> Rows:
    """How much the other factors inflate the variance of each coefficient. Above 10 is usually too much.

    A factor that the others determine exactly gets #N/A.

    Args:
        x: The factors, one column each.
    """
    columns = read_factors(x).columns
    rows = results.table(term=columns.names, vif=correlation.variance_inflation(columns.cells))
    return results.with_count(rows, _complete_rows(columns), len(columns.filled))


@declare("=AR_FIT(B1:B21)", data="share_price")
def ar_fit(values: Series, order: int = 1, level: float = 0.95) -> Rows:
    """Coefficients of a regression of a series on its own past.

    Args:
        values: The series, oldest first.
        order: How many past values to use. By default, 1.
        level: The confidence of the limits. By default, 0.95.
    """
    return _coefficients(autoregression.fit_ar(values.values, order).model, level)


@declare("=AR_FORECAST(B1:B21, 4)", data="share_price")
def ar_forecast(values: Series, horizon: int, order: int = 1, level: float | None = None) -> Rows:
    """A forecast from a regression of a series on its own past.

    The limits allow for future noise and for the error of the coefficients.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        order: How many past values to use. By default, 1.
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    return results.forecast(autoregression.fit_ar(values.values, order).forecast(horizon, level), values.across)


@declare('=ARX_FIT(A1:A13, B1:B13, "2sls")', data="arx_annual")
def arx_fit(y: Series, x: Series, method: Estimator = "ols", level: float = 0.95) -> Rows:
    """Coefficients of y(t) = a + b x(t) + c y(t-1).

    "two-step" is the textbook way: it replaces y(t-1) by its fit on x(t-1), and reports the second regression as it
    stands. "2sls" uses x(t-1) as the instrument, and its standard errors are valid.

    Args:
        y: The series, oldest first.
        x: The factor, for the same periods.
        method: "ols" (the default), "two-step" or "2sls".
        level: The confidence of the limits. By default, 0.95.
    """
    return _coefficients(autoregression.fit_arx(*tables.series_pair(y, x), method).model, level)


@declare('=ARX_STATS(A1:A13, B1:B13, "two-step")', data="arx_annual")
def arx_stats(y: Series, x: Series, method: Estimator = "ols") -> Rows:
    """The fit of y(t) = a + b x(t) + c y(t-1), its multipliers, and Durbin's h.

    `long_run` is b / (1 - c), and undefined unless |c| < 1. `durbin_h` is undefined when n var(c) is 1 or more; its
    p-value is two-sided, from Student's t with half the degrees of freedom, since the normal one is too small
    in a short series. Breusch and Godfrey's p-value tests the same thing, and is defined where h is not.

    Args:
        y: The series, oldest first.
        x: The factor, for the same periods.
        method: "ols" (the default), "two-step" or "2sls".
    """
    return results.pairs(autoregression.fit_arx(*tables.series_pair(y, x), method).factor_statistics())
