"""The automatic forecast: a history made ready, a blend of methods, and limits checked against the series' own past."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic import intermittent
from xlforecast.methods.automatic.blend import LONG_CYCLE_MODEL, SHORT_CYCLE_MODEL, WIDEST_JUMP, Blend, blend
from xlforecast.methods.automatic.preparation.effects import Effects, find_effects
from xlforecast.methods.automatic.preparation.history import Context, History, prepare
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.checks import is_constant
from xlforecast.methods.forecast import Forecast, t_quantile

MODEL = SHORT_CYCLE_MODEL
# The nominal limits count as this many of the series' own backtests.
_TRUST_IN_MODEL, _BACKTESTS = 2, 2
# The least that backtests may leave of the limits. The autoregressions' own limits are the more cautious.
_NARROWEST = {SHORT_CYCLE_MODEL: 0.9, LONG_CYCLE_MODEL: 0.75}
_WORST_BACKTEST = 25.0


def auto_forecast(
    values: ArrayLike,
    horizon: int,
    period: int | None = None,
    level: float | None = None,
    context: Context | None = None,
) -> Fitted:
    series, horizon, _period = as_task(values, horizon, 1, level)
    context = context or Context()
    history = prepare(series, horizon, period, context)
    found = _forecast(history, history.skipped + horizon, level, context.usual_horizon or horizon)
    assert found.fitted is not None
    fitted = np.append(history.at_own_level(found.fitted), found.forecast.mean[: history.skipped])
    forecast = found.forecast.mapped(lambda part: part[history.skipped :])
    return replace(found, forecast=forecast.like_the_sign_of(series), fitted=fitted, history=history)


def _forecast(history: History, horizon: int, level: float | None, tested_horizon: int) -> Fitted:
    y, period = history.values, history.cycles.period
    if is_constant(y):
        return constant_forecast(y, horizon, level)
    effects = find_effects(history, horizon)
    if intermittent.is_intermittent(y, period) and not effects.per_unit.any():
        forecast = intermittent.intermittent_forecast(y, horizon, level)
        return Fitted(forecast, intermittent.MODEL, 1, intermittent.past_rates(y), {"rate": float(forecast.mean[0])})
    found = _with_effects(history, horizon, effects)
    forecast = Forecast(found.mean)
    if level is not None:
        multiple = t_quantile(_allowing_for_shocks(level, history), max(2, len(y) - period - 1))
        forecast = _limits(found, multiple * max(_NARROWEST[found.model], _widening(history, tested_horizon)))
    return Fitted(forecast, found.model, period, found.fitted, found.parameters, effects=effects)


def _allowing_for_shocks(level: float, history: History) -> float:
    """Shocks that keep coming will fall outside any limits, so ordinary values get up to half the risk less."""
    repeated = max(0, len(history.shocks) - 1) / len(history.values)
    return level + min(repeated, (1 - level) / 2)


def _with_effects(history: History, horizon: int, effects: Effects) -> Blend:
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
    """With logs, halfway between limits that are an equal amount away and limits that are an equal ratio away."""
    mean = found.mean
    lower, upper = mean - multiple * found.spread, mean + multiple * found.spread
    if found.log_spread is None:
        return Forecast(mean, lower, upper)
    ratio = np.exp(np.minimum(multiple * found.log_spread, np.log(WIDEST_JUMP)))
    return Forecast(mean, (np.maximum(lower, 0) + mean / ratio) / 2, (upper + mean * ratio) / 2)


def _widening(history: History, horizon: int) -> float:
    """How much larger the errors of forecasts made earlier in this series were than their limits said."""
    y = history.values
    ahead, squares = max(1, min(horizon, len(y) // 5)), [1.0] * _TRUST_IN_MODEL
    for cut in (len(y) - ahead * back for back in range(1, _BACKTESTS + 1)):
        if cut >= max(5, 2 * history.cycles.period) and not is_constant(y[:cut]):
            earlier = history.until(cut)
            found = _with_effects(earlier, ahead, find_effects(earlier, ahead))
            spread = found.spread if found.log_spread is None else (found.spread + found.mean * found.log_spread) / 2
            misses = (y[cut : cut + ahead] - found.mean) / (spread + 1e-12 * y.std())
            squares.append(min(float(np.mean(misses**2)), _WORST_BACKTEST))
    return float(np.sqrt(np.mean(squares)))
