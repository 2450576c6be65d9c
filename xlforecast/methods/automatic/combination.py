"""The automatic forecast: a history made ready, two families of models mixed, and a check of the result.

The structural models weigh a season and a trend by their evidence, and forecast a short history alone. The smoothers
need whole cycles to start from, so their share grows from nothing as the history does.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.automatic import intermittent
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
from xlforecast.methods.automatic.structural.models import LONGEST_PERIOD
from xlforecast.methods.automatic.task import Fitted, as_task, constant_forecast
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.forecast import Forecast, t_quantile

STRUCTURAL_MODEL = "Bayesian average of structural models"
MIXED_MODEL = "blend of structural models, Theta, damped trend and Holt-Winters"
SHORT_CYCLE_MODEL = "mean of Theta, coarse Theta, damped trend and Holt-Winters"
LONG_CYCLE_MODEL = "blend of Theta, damped trend, Holt-Winters and ridge autoregression"

# The constants below were chosen on the training series of benchmarks/real_series.py.
# Between these numbers of cycles, the structural models' share falls from all to their lasting share.
_SHARE_FALLS_BETWEEN_CYCLES = (2, 4)
_LASTING_STRUCTURAL_SHARE = 0.35
# A shorter cycle, or none, is counted as this many steps.
_SHORTEST_COUNTED_CYCLE = 3
# The structural models see only the latest values, so between these lengths their share falls to nothing.
_SHARE_ENDS_BETWEEN_VALUES = (300, 500)
_NEGLIGIBLE_SHARE = 0.001
# With a longer cycle, the autoregressions among the smoothers take the structural models' place.
_LONGEST_CYCLE_OF_LASTING_SHARE = 12
# The smoothers lose half their share when they are this many standard errors from the structural forecast. Real trends
# often break, so it is farther if the smoothers are the ones that stay nearer the latest level.
_HALVING_DISTANCE_IF_BOLDER_SD = 0.7
_HALVING_DISTANCE_IF_MORE_CAUTIOUS_SD = 4.5
# The smoothers' margins count as at most this many times the structural models', while those have their share.
_MOST_MARGIN_FACTOR = 1.25
# An even mix of the two families has errors this much smaller than theirs.
_GAIN_OF_EVEN_MIX = 0.05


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
    return checked_against_history(found, y, effects, history.cycles.nominal, level)


def _allowing_for_shocks(level: float, history: History) -> float:
    """Raise the level by up to half the risk, since shocks that keep coming will fall outside any limits."""
    lengths = sorted(shock.length for shock in history.shocks)
    # One shock, however long, is not taken to come again.
    repeated = sum(lengths[:-1]) / len(history.values)
    return level + min(repeated, (1 - level) / 2)


def _mixed(history: History, horizon: int, effects: Effects, level: float | None, tested_horizon: int) -> Fitted:
    """Mix the structural models and the smoothers. A family with no share is not run."""
    count, cycles = len(history.values), history.cycles
    if (share := structural_share(count, cycles.nominal)) < _NEGLIGIBLE_SHARE:
        return _by_smoothers(history, horizon, effects, level, tested_horizon)
    average = _by_structural_models(history, horizon, effects.without_year(), level)
    period = average.period if cycles.nominal > 1 or _has_season(average) else 1
    if cycles.nominal == 1:
        share = structural_share(count, period)
    shares = {f"{part}_share": value for part, value in average.shares.items()}
    period = period if count > period else 1
    if share == 1:
        shares = {"structural_weight": 1.0} | shares
        return Fitted(average.forecast, STRUCTURAL_MODEL, period, average.fitted, effects=effects, shares=shares)

    # Beside the structural models' limits, backtests of the smoothers' would take a third of the time and add nothing.
    smoothers = _by_smoothers(history, horizon, effects, level, tested_horizon * (share < _LASTING_STRUCTURAL_SHARE))
    share = 1 - (1 - share) * _credibility(smoothers.forecast.mean, average, history)
    forecast = _weighted(average.forecast, smoothers.forecast, share)
    assert smoothers.fitted is not None
    # The structural models spend their first cycle learning the season.
    fitted, shared = smoothers.fitted.copy(), min(len(smoothers.fitted), len(average.fitted) - period)
    fitted[-shared:] += share * (average.fitted[-shared:] - fitted[-shared:])
    shares = {"structural_weight": share} | shares
    return replace(smoothers, forecast=forecast, model=MIXED_MODEL, period=period, fitted=fitted, shares=shares)


def _weighted(structural: Forecast, smoothers: Forecast, share: float) -> Forecast:
    """Average two forecasts, and their margins. One wild margin of the smoothers must not set the limits."""
    mean = share * structural.mean + (1 - share) * smoothers.mean
    if structural.lower is None or structural.upper is None or smoothers.lower is None or smoothers.upper is None:
        return Forecast(mean)
    ours, theirs = (np.abs([one.lower - one.mean, one.upper - one.mean]) for one in (structural, smoothers))
    widest = _MOST_MARGIN_FACTOR * max(1, _LASTING_STRUCTURAL_SHARE / share) * ours
    below, above = share * ours + (1 - share) * np.minimum(theirs, widest)
    narrowing = 1 - _GAIN_OF_EVEN_MIX * 4 * share * (1 - share)
    return Forecast(mean, mean - narrowing * below, mean + narrowing * above)


def structural_share(count: int, period: int) -> float:
    """Return the structural models' share of the forecast. It changes little with one more value."""
    if period > LONGEST_PERIOD:
        return 0.0 if count >= 2 * period else structural_share(count, 1)
    lasting = np.interp(count, _SHARE_ENDS_BETWEEN_VALUES, (_LASTING_STRUCTURAL_SHARE, 0))
    lasting *= period <= _LONGEST_CYCLE_OF_LASTING_SHARE
    return float(np.interp(count / max(period, _SHORTEST_COUNTED_CYCLE), _SHARE_FALLS_BETWEEN_CYCLES, (1, lasting)))


def _has_season(average: StructuralAverage) -> bool:
    """Tell whether a period that was only guessed accounts for most of the variance."""
    return average.shares["rough_season"] + average.shares["smooth_season"] > 1 / 2


def _credibility(path: Floats, average: StructuralAverage, history: History) -> float:
    """Rate the smoothers' forecast from 0 to 1, by how likely the structural models find it.

    Those can be sure of steady growth, of a curve that levels off, or of noise, which the smoothers all miss.
    """
    steps, latest = judged_steps(history.cycles.nominal), history.values[-history.cycles.period :].mean()
    theirs, ours = path[:steps], average.forecast.mean[:steps]
    std_error = average.std_error[:steps] + 1e-12 * np.abs(history.values).max()
    is_bolder = abs(theirs.mean() - latest) > abs(ours.mean() - latest)
    halving = _HALVING_DISTANCE_IF_BOLDER_SD if is_bolder else _HALVING_DISTANCE_IF_MORE_CAUTIOUS_SD
    return float(1 / (1 + np.mean(((theirs - ours) / std_error / halving) ** 2) ** 2))


def _by_smoothers(history: History, horizon: int, effects: Effects, level: float | None, tested_horizon: int) -> Fitted:
    found = blend_with_effects(history, horizon, effects)
    forecast = with_checked_limits(found, history, level, tested_horizon)
    model = LONG_CYCLE_MODEL if found.has_ridge else SHORT_CYCLE_MODEL
    return Fitted(forecast, model, history.cycles.period, found.fitted, found.parameters, effects=effects)


def _by_structural_models(history: History, horizon: int, effects: Effects, level: float | None) -> StructuralAverage:
    y = effects.remove(history.values)
    found = structural_average(y, horizon, history.cycles.candidates(len(y)), level)
    forecast = effects.restore_forecast(found.forecast, t_quantile(level, np.inf) if level else 0.0)
    std_error = effects.restore(found.std_error) if effects.in_logs else found.std_error
    return replace(found, forecast=forecast, std_error=std_error, fitted=effects.restore(found.fitted, past=True))
