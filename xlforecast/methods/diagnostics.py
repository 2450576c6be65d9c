"""Tests of residuals, stationarity, trend and anomalies."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods import correlogram, durbin_watson, least_squares, scores
from xlforecast.methods.checks import (
    Floats,
    as_series,
    check_same_length,
    is_constant,
    is_noise_of_rounding,
    refuse_constant,
)
from xlforecast.methods.regression import as_table

ALPHA = 0.05
_SHAPIRO_UP_TO, _SEARCHED_LAGS_UP_TO = 5000, 20_000


@dataclass(frozen=True)
class Test:
    """`verdict` is in English, and is a message of the catalogue. `passed` means that nothing is amiss at 5%."""

    name: str
    statistic: float
    p_value: float
    passed: bool
    verdict: str


def _test(name: str, statistic: float, p_value: float, fine: str, amiss: str) -> Test:
    return Test(name, float(statistic), float(p_value), not p_value < ALPHA, amiss if p_value < ALPHA else fine)


def residual_tests(residuals: ArrayLike, x: ArrayLike | None = None) -> list[Test]:
    """`x` holds the factors of the regression, with an intercept, that left the residuals."""
    from scipy import stats

    errors = as_series(residuals, "residuals", minimum=5)
    if is_constant(errors):
        raise Refusal(
            _("residuals: they are all the same, as after a perfect fit, so there is nothing to test. Check the range.")
        )
    count, scaled = len(errors), errors / np.abs(errors).max()
    mean = stats.ttest_1samp(scaled, 0)
    lags = max(1, min(10, count // 5))
    acf = correlogram.autocorrelation(scaled, lags)
    ljung_box = count * (count + 2) * np.sum(acf.values**2 / (count - acf.lags))
    normal = stats.shapiro(scaled) if count <= _SHAPIRO_UP_TO else stats.jarque_bera(scaled)
    return [
        _test("zero_mean", mean.statistic, mean.pvalue, N_("no sign of bias"), N_("the mean is not zero")),
        _durbin_watson(scaled, x),
        _test(
            "ljung_box",
            ljung_box,
            stats.chi2.sf(ljung_box, lags),
            N_("no sign of a pattern left"),
            N_("a pattern is left"),
        ),
        _test(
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
    tail = durbin_watson.lower_tail(statistic, least_squares.solve(design, errors).basis)
    if np.isnan(tail):
        raise Refusal(_("x: there are too many factors for so few residuals. Add rows, or use fewer factors."))
    verdict = (
        N_("positive autocorrelation")
        if tail < ALPHA
        else N_("negative autocorrelation")
        if tail > 1 - ALPHA
        else N_("no sign of autocorrelation")
    )
    # Without the factors the tail is near enough for a verdict, but is not the exact p-value.
    return Test("durbin_watson", statistic, np.nan if x is None else tail, ALPHA <= tail <= 1 - ALPHA, verdict)


def adf(series: Floats) -> tuple[float, float]:
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, p_value, *_rest = adfuller(
            series / series.std(), maxlag=None if len(series) <= _SEARCHED_LAGS_UP_TO else 24
        )
    return float(statistic), float(p_value)


def stationarity_tests(values: ArrayLike) -> list[Test]:
    """ADF, whose null is a unit root, and KPSS, whose null is stationarity about a level."""
    from statsmodels.tsa.stattools import kpss

    series = as_series(values, minimum=10)
    refuse_constant(series, "values")
    statistic, p_value = (np.inf, 0.0) if is_noise_of_rounding(np.diff(series, 2), series) else adf(series)
    if not abs(statistic) < 1e6:
        raise Refusal(
            _("values: the series follows an exact rule, so there is nothing to test. Select data that vary.")
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            level, level_p, *_rest = kpss(series / series.std())
        except (OverflowError, ValueError):
            # Its choice of lags divides by a sum that can be zero.
            level, level_p, *_rest = kpss(series / series.std(), nlags=int(len(series) ** 0.5))
    verdict = N_("stationary") if p_value < ALPHA else N_("may be non-stationary")
    return [
        Test("adf", statistic, p_value, p_value < ALPHA, verdict),
        _test("kpss", level, level_p, N_("may be stationary"), N_("non-stationary")),
    ]


def foster_stuart(values: ArrayLike) -> dict[str, float]:
    """Counts of new maxima and minima: their sum tests for a trend in the variance, their difference in the mean."""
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


@dataclass(frozen=True)
class Screening:
    statistics: Floats
    anomalies: np.ndarray
    cleaned: Floats


def irwin(values: ArrayLike, threshold: float = 2.5) -> Screening:
    """Jumps of more than `threshold` standard deviations. An anomaly is replaced by the mean of its neighbours."""
    series = as_series(values, minimum=3)
    refuse_constant(series, "values")
    if not threshold > 0:
        raise Refusal(_("threshold: it must be above zero. The usual one is 2.5."))
    spread = series.std(ddof=1)
    statistics = np.abs(np.diff(series, prepend=np.nan)) / spread
    cleaned, anomalies, usual = series.copy(), np.zeros(len(series), dtype=bool), np.median(series)
    for t in np.flatnonzero(statistics > threshold):
        # The fall back from a spike is no anomaly, and the first value can be the odd one.
        if abs(series[t] - cleaned[t - 1]) <= threshold * spread:
            continue
        if t == 1 and abs(series[0] - usual) > abs(series[1] - usual):
            anomalies[0], cleaned[0] = True, series[1]
        else:
            anomalies[t] = True
            cleaned[t] = (cleaned[t - 1] + series[t + 1]) / 2 if t + 1 < len(series) else cleaned[t - 1]
    return Screening(statistics, anomalies, cleaned)
