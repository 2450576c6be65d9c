"""Whether a series keeps to a level or a line: the augmented Dickey-Fuller and KPSS tests, run by statsmodels.

The two have opposite null hypotheses. Dickey and Fuller's is a unit root, so a small p-value speaks for
stationarity. KPSS's is stationarity, so a small p-value speaks against it. Source: statsmodels' documentation of
`adfuller` and `kpss`.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods.checks import Floats, as_series, as_whole, is_noise_of_rounding, refuse_constant
from xlforecast.methods.significance import Test, is_significant

# A test needs this many values before it can have any lags.
_FEWEST_VALUES = 10
# A search among many lags on few values finds stationarity by chance, so each lag needs this many more.
_VALUES_PER_LAG = 8
# Up to this many values, the longest lag follows Schwert's rule, as in statsmodels.
_SEARCHED_LAGS_UP_TO = 20_000
# A longer series takes this many lags, which bounds the time.
_LAGS_OF_LONG_SERIES = 24
# The most lags that a user may ask for.
_MOST_GIVEN_LAGS = 200
# From this many values on, the large-sample p-value is used.
_ASYMPTOTIC_FROM = 80
# The same for the test with a trend.
_ASYMPTOTIC_WITH_TREND_FROM = 200
# An ADF statistic of this size means that the series follows an exact rule, with no noise.
_EXACT_RULE = 1e6


def _is_short(count: int, trend: bool) -> bool:
    return count < (_ASYMPTOTIC_WITH_TREND_FROM if trend else _ASYMPTOTIC_FROM)


def _longest_lag(count: int, trend: bool) -> int:
    schwert = int(np.ceil(12 * (count / 100) ** 0.25)) if count <= _SEARCHED_LAGS_UP_TO else _LAGS_OF_LONG_SERIES
    affordable = max(0, (count - _FEWEST_VALUES) // _VALUES_PER_LAG - trend)
    return min(schwert, affordable) if _is_short(count, trend) else schwert


def adf(series: Floats, trend: bool = False, lags: int | None = None) -> tuple[float, float]:
    """Return the augmented Dickey-Fuller statistic and its p-value.

    If `lags` are not given, they are chosen by AIC, or by BIC in a short series.
    """
    from statsmodels.tsa.stattools import adfuller

    terms, is_short = "ct" if trend else "c", _is_short(len(series), trend)
    longest, criterion = (
        (_longest_lag(len(series), trend), "BIC" if is_short else "AIC") if lags is None else (lags, None)
    )
    with warnings.catch_warnings(action="ignore"):
        statistic, p_value, _lags, rows, *_rest = adfuller(series / series.std(), longest, terms, criterion)
    return float(statistic), _small_sample_p_value(statistic, terms, rows) if is_short else float(p_value)


def _small_sample_p_value(statistic: float, terms: str, rows: int) -> float:
    """Return the ADF p-value, corrected for a small sample.

    MacKinnon's p-values (1994) are asymptotic. His critical values for `rows` (2010) say how far to shift them.
    """
    from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

    finite, asymptotic = mackinnoncrit(1, terms, rows), mackinnoncrit(1, terms)
    # The shift fades out toward the middle of the distribution.
    shift = np.interp(statistic, [*finite, finite[-1] + 1], [*(asymptotic - finite), 0])
    return float(mackinnonp(statistic + shift, terms))


def _kpss(series: Floats, trend: bool, lags: int | None) -> tuple[float, float]:
    from statsmodels.tsa.stattools import kpss

    scaled, terms = series / series.std(), "ct" if trend else "c"
    if lags is None and _is_short(len(series), trend):
        # Kwiatkowski's short rule. On few values the automatic one rejects too often.
        lags = min(int(4 * (len(series) / 100) ** 0.25), len(series) // _FEWEST_VALUES)
    with warnings.catch_warnings(action="ignore"):
        try:
            statistic, p_value, *_rest = kpss(scaled, terms, "auto" if lags is None else lags)
        except (OverflowError, ValueError):
            # Its choice of lags divides by a sum that can be zero.
            statistic, p_value, *_rest = kpss(scaled, terms, int(len(series) ** 0.5))
    return float(statistic), float(p_value)


def stationarity_tests(values: ArrayLike, trend: bool = False, lags: int | None = None) -> list[Test]:
    """Test whether a series is stationary, by the augmented Dickey-Fuller test and by KPSS.

    Args:
        values: The series, oldest first.
        trend: Whether to test for stationarity about a line, and not about a level.
        lags: How many lags both tests use. By default, they are chosen from the data.

    Returns:
        The two tests, each with its `statistic`, `p_value`, whether it `passed`, and a `verdict` in words.

    Example:
        >>> import numpy as np
        >>> [test.passed for test in stationarity_tests(np.random.default_rng(0).normal(1, 1, 200).cumsum())]
        [False, False]
    """
    series = as_series(values, minimum=_FEWEST_VALUES)
    refuse_constant(series, "values")
    if lags is not None:
        lags = as_whole(lags, "lags", 0, min(len(series) // 2 - 3 - trend, _MOST_GIVEN_LAGS))
    is_line = is_noise_of_rounding(np.diff(series, 2), series)
    statistic, p_value = (np.inf, 0.0) if is_line else adf(series, trend, lags)
    if not abs(statistic) < _EXACT_RULE:
        raise Refusal(
            _("values: the series follows an exact rule, so there is nothing to test. Select data that vary.")
        )
    is_stationary = is_significant(p_value)
    verdict = N_("stationary") if is_stationary else N_("may be non-stationary")
    return [
        Test("adf", statistic, p_value, is_stationary, verdict),
        Test.of("kpss", *_kpss(series, trend, lags), N_("may be stationary"), N_("non-stationary")),
    ]
