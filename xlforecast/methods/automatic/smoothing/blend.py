"""The blend of smoothers in the automatic forecast, and when each takes part.

Theta, a damped trend and Holt-Winters always do. Coarse Theta joins them where the cycle is short. Where it is long,
as in hourly and weekly data, their mean is blended with ridge autoregressions.

In the code, y is the series, a member is one method of the blend, and a spread is a standard error. The blend is this
project's own.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from xlforecast.methods.automatic.continuation import continued_path, continued_spread, growth_ceiling
from xlforecast.methods.automatic.preparation.cycles import Cycles
from xlforecast.methods.automatic.ridge import ridge_autoregression
from xlforecast.methods.automatic.smoothing import members
from xlforecast.methods.automatic.smoothing.kernel import LONGEST
from xlforecast.methods.automatic.smoothing.seasons import Adjustment
from xlforecast.methods.checks import Floats
from xlforecast.methods.local_level import gain_from_logs

# Logarithms suit a series that varies in proportion, not one that jumps by this factor from near zero.
WIDEST_JUMP = 50.0
# The constants below were chosen on origins inside the public sets' histories, and on M1 and Tourism.
# A series whose range is wider than this factor loses its logarithms if they make its errors this much larger.
_WIDE_RANGE_FACTOR = 4.0
_MOST_LOSS_FROM_LOGS = 0.05
# A cycle gets autoregressions if its steps are more than the first number and no more than the second, and the series
# has at least the third number of values.
_LONGEST_SHORT_CYCLE = 12
_LONGEST_RIDGE_CYCLE = 700
_FEWEST_VALUES_FOR_RIDGE = 24
# A series with no cycle gets one autoregression if it has this many values, with the next number of lags.
_FEWEST_VALUES_WITHOUT_CYCLE = 150
_LAGS_WITHOUT_CYCLE = 54
# Beside the autoregressions, the smoothers need only the recent past.
_RECENT_VALUES = 256
# The members are solved for this many steps, or four cycles. A longer forecast continues their last cycle.
_EXACT_STEPS = 2048


@dataclass(frozen=True)
class Blend:
    """The smoothers' blended forecast.

    `spread` is its standard error, and `log_spread` that of its logarithm if logarithms were used.

    `fitted` are one-step predictions of the last so many values.
    """

    mean: Floats
    spread: Floats
    log_spread: Floats | None
    fitted: Floats
    has_ridge: bool
    parameters: dict[str, float] = field(default_factory=dict)


def blend(y: Floats, horizon: int, cycles: Cycles, period: int) -> Blend:
    """Forecast a series by the smoothers. `period` is the season that is still in `y`."""
    cycle = cycles.period
    found = _solved(y, min(horizon, max(_EXACT_STEPS, 4 * cycle)), cycles, period)
    mean, spread = continued_path(found.mean, horizon, cycle), continued_spread(found.spread, horizon, cycle)
    if found.log_spread is None:
        return replace(found, mean=mean, spread=spread)
    log_spread = continued_spread(found.log_spread, horizon, cycle)
    return replace(found, mean=np.maximum(mean, 0), spread=spread, log_spread=log_spread)


def _solved(y: Floats, horizon: int, cycles: Cycles, period: int) -> Blend:
    in_logs = _suits_logs(y, period)
    shapes = _ridge_shapes(len(y), cycles)
    smoothing = _smoothing(y, horizon, period, in_logs, is_short_cycle=not shapes)
    if not shapes:
        return smoothing
    ridges = [ridge_autoregression(np.log(y) if in_logs else y, horizon, lags, span) for lags, span in shapes]

    back = _from_logs(y) if in_logs else np.asarray
    paths = np.array([smoothing.mean, *(back(ridge.mean) for ridge in ridges)])
    mean = np.median(paths, axis=0)
    shared = min(len(ridge.fitted) for ridge in ridges)
    fitted = smoothing.fitted.copy()
    fitted[-shared:] = np.median([fitted[-shared:], *(back(ridge.fitted[-shared:]) for ridge in ridges)], axis=0)
    std_error = np.mean([ridge.std_error for ridge in ridges], axis=0)
    disagreement = np.median(np.abs(paths - mean), axis=0)
    spread = np.hypot(std_error * mean if in_logs else std_error, disagreement)
    parameters = smoothing.parameters | _named("ridge", ridges[0])
    return Blend(mean, spread, spread / (mean + 1e-300) if in_logs else None, fitted, True, parameters)


def _suits_logs(y: Floats, period: int) -> bool:
    """Tell whether the series should be forecast in logarithms."""
    if y.min() <= 0 or np.abs(np.log(y[period:] / y[:-period])).max() >= np.log(WIDEST_JUMP):
        return False
    # A rate moves as much near zero as far from it.
    return bool(y.max() < _WIDE_RANGE_FACTOR * y.min() or gain_from_logs(y, period) > -_MOST_LOSS_FROM_LOGS)


def _ridge_shapes(count: int, cycles: Cycles) -> list[tuple[int, int]]:
    """List the autoregressions to fit, each as its number of lags and the span of the changes that it predicts.

    The lags reach just past the longest cycle. Hourly data also get two short ones, on changes over a day and a week.
    """
    day = cycles.day
    cycle = 7 * day if day and count >= 21 * day else cycles.nominal
    if not (_LONGEST_SHORT_CYCLE < cycle <= _LONGEST_RIDGE_CYCLE and count >= _FEWEST_VALUES_FOR_RIDGE):
        return [(_LAGS_WITHOUT_CYCLE, 1)] if count >= _FEWEST_VALUES_WITHOUT_CYCLE and cycle == 1 else []
    span = day or (0 if cycles.is_weekly else cycle)
    if span and cycle == cycles.period and count < 3 * cycle:
        return []
    shapes = [(cycle + 2, 1), (cycle + 2, span)] if span and count >= 4 * span else [(cycle + 2, 1)]
    return [*shapes, (2 * day + 2, day), (day + 2, cycle)] if day and count >= 21 * day else shapes


def _from_logs(y: Floats) -> Callable[[Floats], Floats]:
    ceiling = growth_ceiling(np.log(y))
    return lambda logs: np.exp(np.minimum(logs, ceiling))


def _smoothing(y: Floats, horizon: int, period: int, in_logs: bool, is_short_cycle: bool) -> Blend:
    season = Adjustment.of(y, period, horizon, in_logs)
    adjusted = season.remove(y)[-(LONGEST if is_short_cycle else _RECENT_VALUES) :]
    back = _from_logs(y) if in_logs else np.asarray
    theta = members.theta(np.log(adjusted) if in_logs else adjusted, horizon)
    trend = members.damped_trend(adjusted, horizon)
    moving = members.holt_winters(np.log(y) if in_logs else y, horizon, period)
    straight = [trend.mean, *([members.coarse_theta_path(adjusted, horizon, period // 2)] * is_short_cycle)]
    paths = [back(theta.mean), *(_above_zero(path, adjusted) if in_logs else path for path in straight)]
    together = np.array([*map(season.restore, paths), back(moving.mean)])
    mean = together.sum(axis=0) / len(together)
    disagreement = np.sqrt(((together - mean) ** 2).sum(axis=0) / len(together))

    fitted = back(moving.fitted).copy()
    shared = min(len(fitted), len(adjusted))
    others = season.restore_past((back(theta.fitted) + trend.fitted)[-shared:] / 2)
    fitted[-shared:] = (fitted[-shared:] + 2 * others) / 3
    parameters = _named("theta", theta) | _named("trend", trend) | _named("holt_winters", moving)
    if not in_logs:
        spread = np.hypot((trend.std_error + moving.std_error) / 2, disagreement)
        return Blend(mean, spread, None, fitted, False, parameters)
    spread = np.hypot(season.spread(trend.std_error), disagreement)
    log_spread = np.hypot(moving.std_error, disagreement / (mean + 1e-300))
    return Blend(mean, spread, log_spread, fitted, False, parameters)


def _named(member: str, prediction: members.Prediction) -> dict[str, float]:
    return {f"{member}_{name}": value for name, value in prediction.parameters.items()}


def _above_zero(path: Floats, adjusted: Floats) -> Floats:
    """Keep a falling forecast above zero, by turning its linear decline into an exponential one."""
    start = max(path[0], adjusted[-3:].min() / 2)
    return np.where(path < start, start * np.exp(np.minimum(path - start, 0) / start), path)
