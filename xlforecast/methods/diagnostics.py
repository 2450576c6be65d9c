"""Tests of a model's residuals, and of a trend.

Residuals are tested for a mean of zero, for autocorrelation and for normality. Foster and Stuart's test counts the u
new maxima and l new minima of a series: s = u + l tests for a trend in the variance, and d = u - l for one in the
mean. The tests of stationarity and of anomalies can be imported from this module too.
"""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods import correlogram, durbin_watson, least_squares, scores
from xlforecast.methods.anomalies import Screening, irwin
from xlforecast.methods.checks import (
    Floats,
    as_series,
    check_same_length,
    is_constant,
    refuse_constant,
)
from xlforecast.methods.regression import as_table
from xlforecast.methods.significance import Test, is_significant
from xlforecast.methods.stationarity import stationarity_tests

__all__ = ["Screening", "Test", "foster_stuart", "irwin", "residual_tests", "stationarity_tests"]

# Shapiro and Wilk's test is used up to this many values. Beyond it, scipy's p-value is not accurate.
_SHAPIRO_UP_TO = 5000
# Durbin-Watson's p-value is against positive autocorrelation. Negative autocorrelation is the rarer fault, and its tail
# gets this share of the level besides.
_NEGATIVE_SHARE = 0.2
# The Ljung-Box test takes at most this many lags, as Hyndman and Athanasopoulos advise.
_MOST_LJUNG_BOX_LAGS = 10
# By the same advice, each lag needs this many values.
_VALUES_PER_LAG = 5


def residual_tests(residuals: ArrayLike, x: ArrayLike | None = None) -> list[Test]:
    """Test whether a model's residuals look like noise.

    Args:
        residuals: The residuals, in their order.
        x: The factors of the regression, with an intercept, that left them.

    Returns:
        A list of tests, each with its `name`, `statistic`, `p_value`, whether it `passed`, and a `verdict` in words.

    Example:
        >>> {test.name: test.passed for test in residual_tests([1, -1] * 20)}["ljung_box"]
        False
    """
    from scipy import stats

    errors = as_series(residuals, "residuals", minimum=5)
    if is_constant(errors):
        raise Refusal(
            _("residuals: they are all the same, as after a perfect fit, so there is nothing to test. Check the range.")
        )
    count, scaled = len(errors), errors / np.abs(errors).max()
    mean = stats.ttest_1samp(scaled, 0)
    lags = max(1, min(_MOST_LJUNG_BOX_LAGS, count // _VALUES_PER_LAG))
    acf = correlogram.autocorrelation(scaled, lags)
    ljung_box = count * (count + 2) * np.sum(acf.values**2 / (count - acf.lags))
    normal = stats.shapiro(scaled) if count <= _SHAPIRO_UP_TO else stats.jarque_bera(scaled)
    return [
        Test.of("zero_mean", mean.statistic, mean.pvalue, N_("no sign of bias"), N_("the mean is not zero")),
        _durbin_watson(scaled, x),
        Test.of(
            "ljung_box",
            ljung_box,
            stats.chi2.sf(ljung_box, lags),
            N_("no sign of a pattern left"),
            N_("a pattern is left"),
        ),
        Test.of(
            "normality",
            normal.statistic,
            normal.pvalue,
            N_("consistent with a normal distribution"),
            N_("not normally distributed"),
        ),
    ]


def _durbin_watson(errors: Floats, x: ArrayLike | None) -> Test:
    design = np.ones((len(errors), 1))
    if x is not None:
        table = as_table(x)[0]
        check_same_length("residuals", len(errors), "x", len(table))
        as_series(table.sum(axis=1), "x")
        design = np.column_stack([design, table])
    statistic = scores.durbin_watson(errors, errors)
    # The distribution is that of a fit's residuals. Errors given alone, such as a forecast's, first lose their mean.
    refit = least_squares.solve(design, errors)
    tail = durbin_watson.lower_tail(
        statistic if x is not None else scores.durbin_watson(refit.residuals, errors), refit.basis
    )
    if np.isnan(tail):
        raise Refusal(_("x: there are too many factors for so few residuals. Add rows, or use fewer factors."))
    passed = not is_significant(min(tail, (1 - tail) / _NEGATIVE_SHARE))
    direction = N_("positive autocorrelation") if tail < 1 - tail else N_("negative autocorrelation")
    verdict = N_("no sign of autocorrelation") if passed else direction
    # Without the factors the tail is near enough for a verdict, but is not the exact p-value.
    return Test("durbin_watson", statistic, np.nan if x is None else tail, passed, verdict)


def foster_stuart(values: ArrayLike) -> dict[str, float]:
    """Test for a trend by counting a series' new maxima and minima.

    Args:
        values: The series, oldest first.

    Returns:
        A dictionary. `s` is the sum of the counts and `d` their difference. `p_variance` and `p_mean` are the p-values
        of a trend in the variance and in the mean.

    Example:
        >>> foster_stuart(list(range(12)))["d"]
        11
    """
    from scipy.special import stdtr

    series = as_series(values, minimum=4)
    refuse_constant(series, "values")
    highs = int(np.sum(series[1:] > np.maximum.accumulate(series)[:-1]))
    lows = int(np.sum(series[1:] < np.minimum.accumulate(series)[:-1]))
    chances = 1 / np.arange(2, len(series) + 1)
    expected = 2 * chances.sum()
    t_s = float((highs + lows - expected) / np.sqrt(expected - 4 * np.sum(chances**2)))
    t_d = float((highs - lows) / np.sqrt(expected))
    p_variance, p_mean = 2 * stdtr(len(series) - 1, -np.abs([t_s, t_d]))
    return {"s": highs + lows, "d": highs - lows, "t_s": t_s, "t_d": t_d, "p_variance": p_variance, "p_mean": p_mean}
