"""Plausibility checks of the automatic forecast against its history, whichever models made it.

A forecast that is out of all proportion to the recent range, or to the last cycle, gives way to a plain one. Growth
that the series has sustained is allowed for. A forecast is also kept from what the series has never done: changing
sign, or turning back.

The rules are this project's own.
"""

from dataclasses import replace

import numpy as np

from xlforecast.methods.automatic.lone_cycle import within_shown_growth
from xlforecast.methods.automatic.plain import best_plain_forecast
from xlforecast.methods.automatic.preparation.effects import Effects
from xlforecast.methods.automatic.preparation.history import History
from xlforecast.methods.automatic.task import Fitted
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast, t_quantile

PASSED = "passed"
OUTSIDE_RANGE = "replaced, as it was far outside the recent range"
UNLIKE_LAST_CYCLE = "replaced, as it was far from the last cycle"
UNPROVEN_GROWTH = "drawn toward the last cycle, as the latest rise may be a season"
NEVER_FELL = "kept from falling, as the series never fell"
NEVER_ROSE = "kept from rising, as the series never rose"

# A cycle is judged, but no fewer and no more steps than these.
_FEWEST_JUDGED_STEPS = 12
MOST_JUDGED_STEPS = 24
# The margins are set so that the checks pass all but a few in a thousand of the series of benchmarks/real_series.py.
# A forecast may move this many times as fast as the series lately has, and then a further share of the recent range.
_PACE_FACTOR = 2.0
_RANGE_MARGIN_SHARE = 1.0
# A step may differ from the last cycle by this share of the recent range, beyond what that pace allows.
_CYCLE_MARGIN_SHARE = 0.5
# A series counts as never falling, or never rising, after this many steps. A random walk keeps to one direction for so
# long less than once in a hundred times.
_FEWEST_STEPS_ONE_WAY = 8
# A limit is at most this multiple of the largest value, or that multiple of the forecast.
_LIMIT_OVER_LARGEST = 4.0
_LIMIT_OVER_FORECAST = 2.0
# A correction that is smaller than this share of the history's range is not reported.
_NOTICEABLE_SHARE = 0.01


def judged_steps(period: int) -> int:
    return min(max(period, _FEWEST_JUDGED_STEPS), MOST_JUDGED_STEPS)


def checked_against_history(found: Fitted, history: History, effects: Effects, level: float | None) -> Fitted:
    """Return the forecast if it is plausible, and otherwise a corrected or a plain one.

    The forecast and the history are compared without the effects of drivers and dates.
    """
    period, horizon = found.period, len(found.forecast.mean)
    recent = effects.remove(history.values)[-2 * max(period, _FEWEST_JUDGED_STEPS) :]
    path = effects.remove(found.forecast.mean, past=False)[: judged_steps(period)]
    if not (fault := disproportion(path, recent, period)):
        drawn = within_shown_growth(found.forecast, path, history, effects)
        return replace(found, forecast=drawn, check=UNPROVEN_GROWTH) if drawn else found
    plain = best_plain_forecast(recent, horizon, period, level)
    assert plain.fitted is not None
    forecast = effects.restore_forecast(plain.forecast, t_quantile(level, np.inf) if level else 0.0)
    return replace(plain, forecast=forecast, fitted=effects.restore(plain.fitted, True), effects=effects, check=fault)


def disproportion(path: Floats, recent: Floats, period: int) -> str:
    """Say how a forecast is out of all proportion to the recent values, or return nothing if it is not."""
    has_two_cycles = period > 1 and len(recent) >= 2 * period
    span = period if has_two_cycles else max(1, len(recent) // 4)
    earlier, later = recent[-2 * span : -span].mean(), recent[-span:].mean()
    spans_ahead, width = np.arange(1, len(path) + 1) / span, np.ptp(recent)
    # Growth away from zero may compound.
    is_growing = (recent.min() >= 0 or recent.max() <= 0) and abs(later) > abs(earlier) > 0
    compounding = min(later / earlier, 1e6) ** spans_ahead if is_growing else np.ones(len(path))

    move = _PACE_FACTOR * (later - earlier) * spans_ahead * compounding
    highest = recent.max() + np.maximum(move, 0) + _RANGE_MARGIN_SHARE * width
    lowest = recent.min() + np.minimum(move, 0) - _RANGE_MARGIN_SHARE * width
    if not ((lowest <= path) & (path <= highest)).all():
        return OUTSIDE_RANGE
    if has_two_cycles:
        steps, largest_change = min(period, len(path)), np.abs(recent[period:] - recent[:-period]).max()
        allowed = _PACE_FACTOR * largest_change * compounding[:steps] + _CYCLE_MARGIN_SHARE * width
        if (np.abs(path[:steps] - recent[-period:][:steps]) > allowed).any():
            return UNLIKE_LAST_CYCLE
    return ""


def within_what_it_has_done(
    forecast: Forecast, series: Floats, level: float | None, has_drivers: bool
) -> tuple[Forecast, str]:
    """Keep a forecast to the series' side of zero and, unless drivers move it, to the series' one direction.

    The second result names a noticeable correction of the direction.
    """
    changes, check = np.diff(series), ""
    if len(changes) >= _FEWEST_STEPS_ONE_WAY and changes.any() and not has_drivers:
        held = forecast
        if changes.min() >= 0:
            held, check = _never_falling(forecast, series, level), NEVER_FELL
        elif changes.max() <= 0:
            held, check = _mirrored(_never_falling(_mirrored(forecast), -series, level)), NEVER_ROSE
        if np.abs(held.mean - forecast.mean).max() <= _NOTICEABLE_SHARE * np.ptp(series):
            check = ""
        forecast = held
    if series.min() >= 0:
        return _never_negative(forecast, series), check
    if series.max() <= 0:
        return _mirrored(_never_negative(_mirrored(forecast), -series)), check
    return forecast, check


def _mirrored(forecast: Forecast) -> Forecast:
    return Forecast(forecast.mean, forecast.upper, forecast.lower).mapped(np.negative)


def _never_negative(forecast: Forecast, series: Floats) -> Forecast:
    forecast = forecast.like_the_sign_of(series)
    if forecast.upper is None:
        return forecast
    ceiling = np.maximum(_LIMIT_OVER_LARGEST * series.max(), _LIMIT_OVER_FORECAST * forecast.mean)
    return replace(forecast, upper=np.minimum(forecast.upper, ceiling))


def _never_falling(forecast: Forecast, series: Floats, level: float | None) -> Forecast:
    mean = np.maximum.accumulate(np.maximum(forecast.mean, series[-1]))
    if forecast.lower is None or forecast.upper is None or level is None:
        return Forecast(mean)
    # By Laplace's rule of succession, a first fall is still this likely.
    may_fall = 1 / (len(series) + 1) > (1 - level) / 2
    lower = forecast.lower if may_fall else np.maximum(forecast.lower, series[-1])
    return Forecast(mean, lower, forecast.upper + (mean - forecast.mean))
