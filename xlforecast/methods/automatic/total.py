"""The sum of a forecast over its horizon, with limits.

Errors of successive steps are alike, so the steps' limits neither add up nor cancel. What each step adds to the
variance is taken as the part of an error that stays so long, as in any linear model. A further share of each error is
taken as common to all steps: that of the level, the trend and the model themselves.
"""

import numpy as np

from xlforecast.methods.automatic import intermittent
from xlforecast.methods.automatic.task import Fitted
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast

# The share of each error's variance that is common to all steps. It was chosen on rolling origins, and
# benchmarks/public_series.py reports the coverage.
COMMON_SHARE = 0.15
# A forecast or a width below this share of the widest interval counts as zero.
_NEXT_TO_ZERO = 1e-12


def total_over_horizon(fitted: Fitted, level: float) -> Forecast:
    """Forecast the sum over the horizon, with prediction limits.

    Intermittent demand is too skewed to combine the limits of single periods, so its total is computed directly.
    """
    if fitted.model == intermittent.MODEL and fitted.history:
        return intermittent.intermittent_total(fitted.history.values, len(fitted.forecast.mean), level)
    return total_of(fitted.forecast)


def total_of(forecast: Forecast) -> Forecast:
    """Add a forecast's periods into one total, allowing for correlated errors."""
    total = forecast.mean.sum(keepdims=True)
    if forecast.lower is None or forecast.upper is None:
        return Forecast(total)
    below, above = forecast.mean - forecast.lower, forecast.upper - forecast.mean
    share = _share_that_adds_up(below + above, forecast.mean)
    # The skew of single steps fades in their sum, as far as their errors cancel.
    skew = share * (above - below).sum() / 2
    margin = share * (above + below).sum() / 2
    lower = np.maximum(total - margin + share * skew, forecast.lower.sum())
    return Forecast(total, lower, total + margin + skew)


def error_growth(widths: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """Return how the errors grow with the step, and the part of an error that stays after each number of steps."""
    # A season may scale the widths, and must not pass for their growth.
    is_positive = min(mean.min(), widths.min()) > _NEXT_TO_ZERO * widths.max()
    scales = [np.ones(len(widths)), *([mean, np.sqrt(mean)] if is_positive else [])]
    scale = min(scales, key=lambda one: np.abs(np.diff(widths / one)).sum() / (widths / one).mean())
    growth = np.maximum.accumulate(widths / scale)
    return growth, np.sqrt(np.diff(growth**2, prepend=0))


def _share_that_adds_up(widths: Floats, mean: Floats) -> float:
    """Return the width of the total's prediction interval, as a share of the sum of the periods' widths."""
    if len(widths) == 1 or not widths.any():
        return 1.0
    growth, staying = error_growth(widths, mean)
    weights, size = widths / np.where(growth > 0, growth, 1), 2 * len(widths)
    # What the error that arises at each step adds to the sum.
    reach = np.fft.irfft(np.fft.rfft(weights, size) * np.fft.rfft(staying, size).conj(), size)[: len(widths)]
    own = reach @ reach / widths.sum() ** 2
    return float(np.sqrt(min(1, COMMON_SHARE + (1 - COMMON_SHARE) * own)))
