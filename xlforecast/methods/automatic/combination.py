"""The automatic forecast: prepare the history, mix two families of models, and check that the result is plausible.

The two families are the structural models, which weigh a season and a trend by their evidence, and the smoothers.

The method is this project's own. benchmarks/m3.py and benchmarks/short_histories.py measure it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic import intermittent, mixing
from xlforecast.methods.automatic.plausibility import (
    UNPROVEN_GROWTH,
    checked_against_history,
    judged_steps,
    within_what_it_has_done,
)
from xlforecast.methods.automatic.preparation.effects import Effects, find_effects
from xlforecast.methods.automatic.preparation.history import Context, History, prepare
from xlforecast.methods.automatic.smoothing.blend_limits import blend_with_effects, with_checked_limits
from xlforecast.methods.automatic.structural.average import StructuralAverage, structural_average
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.checks import is_constant
from xlforecast.methods.forecast import t_quantile

STRUCTURAL_MODEL = "Bayesian average of structural models"
MIXED_MODEL = "blend of structural models, Theta, damped trend and Holt-Winters"
SHORT_CYCLE_MODEL = "mean of Theta, coarse Theta, damped trend and Holt-Winters"
LONG_CYCLE_MODEL = "blend of Theta, damped trend, Holt-Winters and ridge autoregression"

# The structural models are not fitted if their share of the mix would be less than this.
_NEGLIGIBLE_SHARE = 0.001


def auto_forecast(
    values: ArrayLike,
    horizon: int,
    period: int | None = None,
    level: float | None = None,
    context: Context | None = None,
) -> Fitted:
    """Forecast a series automatically, with nothing to tune.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: The number of seasons in a cycle, or 1 for none. By default, it comes from the dates or is detected.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.
        context: A `Context` with the series' dates and drivers, if they are known.

    Returns:
        A `Fitted`, whose `forecast` has `mean`, `lower` and `upper`, and whose `model` names what was used.

    Example:
        >>> auto_forecast([10, 30, 20, 40] * 8, 2, period=4).forecast.mean.round().tolist()
        [10.0, 30.0]
    """
    series, horizon, _period = as_task(values, horizon, 1, level)
    context = context or Context()
    history = prepare(series, horizon, period, context)
    # The same steps are judged whatever the horizon, so that a longer forecast begins as a shorter one does.
    steps = history.skipped + max(horizon, judged_steps(history.cycles.nominal))
    found = _forecast(history.reaching(steps), steps, level, context.usual_horizon or history.skipped + horizon)

    assert found.fitted is not None
    fitted = np.append(history.at_own_level(found.fitted), found.forecast.mean[: history.skipped])
    fitted[history.closed[: len(series) - history.start][-len(fitted) :]] = 0
    is_open = ~history.closed[len(series) - history.start :]
    forecast = found.forecast.mapped(lambda part: is_open * part[history.skipped : history.skipped + horizon])
    has_drivers = bool(found.effects and found.effects.per_unit.any()) or not is_open.all()
    forecast, held = within_what_it_has_done(forecast, series[history.launch :], level, has_drivers)
    check = (held or found.check) if found.check in ("", UNPROVEN_GROWTH) else found.check
    return replace(found, forecast=forecast, fitted=fitted, history=history, check=check)


def _forecast(history: History, horizon: int, level: float | None, tested_horizon: int) -> Fitted:
    y = history.values
    if is_constant(y):
        return constant_forecast(y, horizon, level)
    effects = find_effects(history, horizon)
    if intermittent.is_intermittent(y, history.cycles.nominal) and not effects.per_unit.any():
        forecast = intermittent.intermittent_forecast(y, horizon, level)
        return Fitted(forecast, intermittent.MODEL, 1, intermittent.past_rates(y), {"rate": float(forecast.mean[0])})
    level = level and _allowing_for_shocks(level, history)
    found = _mixed(history, horizon, effects, level, tested_horizon)
    return checked_against_history(found, history, effects, level)


def _allowing_for_shocks(level: float, history: History) -> float:
    """Return a confidence level that is raised to allow for shocks that recur.

    Such shocks fall outside any limits, so the share of values that they took is added to the level, up to half of 1 -
    level.
    """
    lengths = sorted(shock.length for shock in history.shocks)
    # One shock, however long, is not taken to come again.
    repeated = sum(lengths[:-1]) / len(history.values)
    return level + min(repeated, (1 - level) / 2)


def _mixed(history: History, horizon: int, effects: Effects, level: float | None, tested_horizon: int) -> Fitted:
    """Mix the structural models and the smoothers. A family with no share is not run."""
    y, cycles = history.values, history.cycles
    if mixing.structural_share(len(y), cycles.nominal) < _NEGLIGIBLE_SHARE:
        return _by_smoothers(history, horizon, effects, level, tested_horizon)
    average = _by_structural_models(history, horizon, effects.without_year(), level)
    period = average.period if cycles.nominal > 1 or _has_season(average) else 1
    share = mixing.structural_share(len(y), max(period, cycles.nominal))
    period = period if len(y) > period else 1
    parts = {f"{part}_share": value for part, value in average.shares.items()}
    if share == 1:
        shares = {"structural_weight": share} | parts
        return Fitted(average.forecast, STRUCTURAL_MODEL, period, average.fitted, effects=effects, shares=shares)

    # Beside the structural models' limits, backtests of the smoothers' would take a third of the time and add nothing.
    smoothers = _by_smoothers(
        history, horizon, effects, level, tested_horizon * (share < mixing.LASTING_STRUCTURAL_SHARE)
    )
    assert smoothers.fitted is not None
    judged = smoothers.forecast.mean[: judged_steps(cycles.nominal)]
    share = 1 - (1 - share) * mixing.credibility(judged, average, y[-cycles.period :])
    # The structural models spend their first cycle learning the season.
    learnt = average.fitted[period:][-len(smoothers.fitted) :]
    forecast = mixing.weighted(
        mixing.at_recent_spread(average.forecast, y, learnt),
        mixing.at_recent_spread(smoothers.forecast, y, smoothers.fitted),
        share,
        level,
    )
    fitted = smoothers.fitted.copy()
    fitted[-len(learnt) :] += share * (learnt - fitted[-len(learnt) :])
    shares = {"structural_weight": share} | parts
    return replace(smoothers, forecast=forecast, model=MIXED_MODEL, period=period, fitted=fitted, shares=shares)


def _has_season(average: StructuralAverage) -> bool:
    """Tell whether a period that was only guessed accounts for most of the variance."""
    return average.shares["rough_season"] + average.shares["smooth_season"] > 1 / 2


def _by_smoothers(history: History, horizon: int, effects: Effects, level: float | None, tested_horizon: int) -> Fitted:
    found = blend_with_effects(history, horizon, effects)
    forecast = with_checked_limits(found, history, level, tested_horizon)
    model = LONG_CYCLE_MODEL if found.has_ridge else SHORT_CYCLE_MODEL
    return Fitted(forecast, model, history.cycles.period, found.fitted, found.parameters, effects=effects)


def _by_structural_models(history: History, horizon: int, effects: Effects, level: float | None) -> StructuralAverage:
    y = effects.remove(history.values)
    found = structural_average(y, horizon, history.cycles, level)
    forecast = effects.restore_forecast(found.forecast, t_quantile(level, np.inf) if level else 0.0)
    std_error = effects.restore(found.std_error) if effects.in_logs else found.std_error
    return replace(found, forecast=forecast, std_error=std_error, fitted=effects.restore(found.fitted, past=True))
