"""The prediction limits of the smoothers' blend, calibrated by backtests on the series' own past.

A limit lies Student's t times the blend's standard error from the forecast. That distance is multiplied by the root
mean square of the backtests' standardised errors. The method is this project's own.
"""

from dataclasses import replace

import numpy as np

from xlforecast.methods.automatic.preparation.effects import Effects, find_effects
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.automatic.smoothing.blend import WIDEST_JUMP, Blend, blend
from xlforecast.methods.checks import is_constant
from xlforecast.methods.forecast import Forecast, t_quantile

# The constants below were chosen on origins inside the public sets' histories, and on M1 and Tourism. The first is the
# number of backtests that are run.
_BACKTESTS = 2
# The model's own standard error has the weight of this many backtests.
_TRUST_IN_MODEL = 2
# Backtests may narrow the limits to no less than this share of their width. The autoregressions' own limits are the
# more cautious, so they may narrow more.
_NARROWEST_SHARE = 0.9
_NARROWEST_SHARE_WITH_RIDGE = 0.75
# One backtest's mean squared error counts as at most this many forecast variances.
_WORST_BACKTEST = 25.0


def with_checked_limits(found: Blend, history: History, level: float | None, tested_horizon: int) -> Forecast:
    """Give a blend its limits, rescaled by the errors of forecasts of `tested_horizon` steps on the past, if any."""
    if level is None:
        return Forecast(found.mean)
    multiple = t_quantile(level, max(2, len(history.values) - history.cycles.period - 1))
    if not tested_horizon:
        return _limits(found, multiple)
    narrowest = _NARROWEST_SHARE_WITH_RIDGE if found.has_ridge else _NARROWEST_SHARE
    return _limits(found, multiple * max(narrowest, _widening(history, tested_horizon)))


def blend_with_effects(history: History, horizon: int, effects: Effects) -> Blend:
    """Blend the smoothers on the series without its effects, and put the effects back."""
    cycles, adjusted = history.cycles, effects.remove(history.values)
    period = cycles.period if len(adjusted) >= 2 * cycles.period else 1
    if cycles.is_weekly and effects.year:
        # The year has been taken out, at its true length.
        period = 1
    found = blend(adjusted, horizon, cycles, period)
    mean, fitted = effects.restore(found.mean), effects.restore(found.fitted, past=True)
    if effects.in_logs:
        spread = np.hypot(effects.restore(found.spread), mean * effects.std_error)
        log_spread = None if found.log_spread is None else np.hypot(found.log_spread, effects.std_error)
    else:
        spread = np.hypot(found.spread, effects.std_error)
        log_spread = found.log_spread
        if log_spread is not None and effects.future.any():
            spread, log_spread = np.hypot((found.spread + found.mean * log_spread) / 2, effects.std_error), None
    return replace(found, mean=mean, spread=spread, log_spread=log_spread, fitted=fitted)


def _limits(found: Blend, multiple: float) -> Forecast:
    """Return the forecast with prediction limits at this multiple of its standard error.

    If logarithms were used, each limit is the mean of the additive limit and the multiplicative one.
    """
    mean = found.mean
    lower, upper = mean - multiple * found.spread, mean + multiple * found.spread
    if found.log_spread is None:
        return Forecast(mean, lower, upper)
    ratio = np.exp(np.minimum(multiple * found.log_spread, np.log(WIDEST_JUMP)))
    return Forecast(mean, (np.maximum(lower, 0) + mean / ratio) / 2, (upper + mean * ratio) / 2)


def _widening(history: History, horizon: int) -> float:
    """Return the factor by which to scale the limits: the root mean square of the backtests' standardised errors.

    The factor is shrunk toward 1, since there are few backtests.
    """
    y = history.values
    ahead, squares = max(1, min(horizon, len(y) // 5)), [1.0] * _TRUST_IN_MODEL
    for cut in (len(y) - ahead * back for back in range(1, _BACKTESTS + 1)):
        if cut >= max(5, 2 * history.cycles.period) and not is_constant(y[:cut]):
            earlier = history.until(cut)
            found = blend_with_effects(earlier, ahead, find_effects(earlier, ahead))
            spread = found.spread if found.log_spread is None else (found.spread + found.mean * found.log_spread) / 2
            misses = (y[cut : cut + ahead] - found.mean) / (spread + 1e-12 * y.std())
            squares.append(min(float(np.mean(misses**2)), _WORST_BACKTEST))
    return float(np.sqrt(np.mean(squares)))
