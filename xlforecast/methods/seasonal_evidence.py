"""Tests of whether a classical decomposition's trend and season are statistically significant.

The trend's slope gets a t-test, and the season means an F-test. In the code, r is the lag-1 autocorrelation of the
residuals.
"""

import numpy as np

from xlforecast.methods import scores
from xlforecast.methods.checks import is_noise_of_rounding
from xlforecast.methods.season_length import log_p_of_season
from xlforecast.methods.seasonal import Decomposition


def trend_p_value(fit: Decomposition) -> float:
    """Return the p-value of the t-test of the trend's slope.

    Residuals with the autocorrelation r count as (1 - r) / (1 + r) times as many independent ones (Santer, 2000).
    """
    from scipy.special import stdtr

    errors, centred = fit.deseasonalized - fit.trend, fit.t - fit.t.mean()
    if is_noise_of_rounding(errors / 100, fit.values):
        return float(is_noise_of_rounding(fit.slope * centred / 100, fit.values))
    freedom = len(errors) - fit.period - 1
    r = max(0.0, 1 - scores.durbin_watson(errors, errors) / 2)
    variance = errors @ errors / freedom / (centred @ centred) * (1 + r) / (1 - r)
    return float(2 * stdtr(freedom, -abs(fit.slope) / np.sqrt(variance)))


def season_p_value(fit: Decomposition) -> float:
    """Return the p-value of the F-test that adds season means to a trend.

    If the residuals are strongly autocorrelated, the previous value is in the regression too.
    """
    y = np.log(fit.values) if fit.model == "multiplicative" else fit.values
    if is_noise_of_rounding(fit.errors / 100, fit.values):
        return float(is_noise_of_rounding((fit.indices - fit.indices[0]) / 100, fit.values))
    wanders = scores.durbin_watson(fit.errors, fit.errors) < 1
    return float(np.exp(log_p_of_season(y, fit.period, lags=int(wanders))))
