"""The estimates of an ARMA model that the user names. They come from statsmodels, checked by our own optimiser.

The likelihood of a mixed model can have several peaks, and optimisers differ in which they reach. A named model's
figures must stay the same from release to release, so statsmodels' stand unless ours finds a clearly higher peak.
"""

import warnings
from typing import Any

import numpy as np

from xlforecast.methods.automatic.sarima.arma import Arma, fit_arma
from xlforecast.methods.automatic.sarima.orders import Orders
from xlforecast.methods.checks import Floats

# The optimiser's most iterations in the first fit, and in the final one that also estimates the mean.
_MOST_ITERATIONS = 50
_MOST_FINAL_ITERATIONS = 200
# The final fit is kept only if it raises the log likelihood by more than this.
_REAL_GAIN = 1e-5
# A fall of -2 log likelihood by less than this changes no choice among models by AICc.
_CLEAR_GAIN = 1.0
# statsmodels takes seconds on more values, so on a longer series it only gives a start.
_MOST_VALUES_FOR_STATSMODELS = 600
_FAILURES = (ValueError, IndexError, np.linalg.LinAlgError)


def fit_named_arma(z: Floats, orders: Orders, period: int) -> Arma:
    if not orders.p + orders.q + orders.seasonal_p + orders.seasonal_q:
        return fit_arma(z, orders, period)
    ours = fit_arma(z, orders, period).refined()
    if (theirs := _by_statsmodels(z, orders, period)) is None:
        return ours
    best = min(theirs.refined(), ours, key=_deviance)
    is_whole = len(z) <= _MOST_VALUES_FOR_STATSMODELS
    return theirs if is_whole and _deviance(theirs) < _deviance(best) + _CLEAR_GAIN else best


def _deviance(arma: Arma) -> float:
    try:
        return float(np.nan_to_num(arma.deviances.sum(), nan=np.inf))
    except np.linalg.LinAlgError:
        return np.inf


def _by_statsmodels(z: Floats, orders: Orders, period: int) -> Arma | None:
    # Its first import turns statsmodels' warnings on, so that must come before they are turned off.
    import statsmodels.tsa.statespace.sarimax  # noqa: F401
    from statsmodels.tsa.statespace.tools import unconstrain_stationary_univariate as unbounded

    with warnings.catch_warnings(action="ignore"):
        result = _estimated(z[-_MOST_VALUES_FOR_STATSMODELS:], orders, period)
    if result is None:
        return None
    ar, ma, seasonal_ar, seasonal_ma = np.split(
        result.params[-1 - orders.p - orders.q - orders.seasonal_p - orders.seasonal_q : -1],
        np.cumsum([orders.p, orders.q, orders.seasonal_p]),
    )
    free = [-unbounded(part) if len(part) else part for part in (ar, seasonal_ar)]
    return Arma(z, orders, period, np.concatenate([*free, ma, seasonal_ma]))


def _estimated(z: Floats, orders: Orders, period: int) -> Any:
    """Fit the model with statsmodels, and return its result, or None if the fit fails.

    It is fitted first around the sample mean. If it has a constant, the mean is then estimated by likelihood too, as in
    R.
    """
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    seasonal = (orders.seasonal_p, 0, orders.seasonal_q, period if orders.seasonal_p + orders.seasonal_q else 0)
    shape, best = ((orders.p, 0, orders.q), seasonal), None
    try:
        plain = SARIMAX(z, None, *shape).fit(disp=False, maxiter=_MOST_ITERATIONS, cov_type="none")
        best = plain if _is_sound(plain) else None
        if best and orders.constant:
            full = SARIMAX(z, np.ones(len(z)), *shape).fit(
                np.append(0.0, plain.params), disp=False, maxiter=_MOST_FINAL_ITERATIONS, cov_type="none"
            )
            return full if _is_sound(full) and full.llf > plain.llf + _REAL_GAIN else plain
    except _FAILURES:
        pass
    return best


def _is_sound(result: Any) -> bool:
    """Tell whether a fit can be trusted.

    At the edge of stationarity the Kalman filter can break down, and give one-step variances below the noise's own.
    """
    return bool(np.isfinite(result.llf) and result.forecasts_error_cov.min() > result.params[-1] / 2)
