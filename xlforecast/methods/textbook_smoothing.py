"""Exponential smoothing as textbooks work it: Brown's, Holt's, and Holt and Winters'.

    level   L(t) = alpha y(t) / S(t-m) + (1 - alpha) (L(t-1) + T(t-1))
    trend   T(t) = beta (L(t) - L(t-1)) + (1 - beta) T(t-1)
    season  S(t) = gamma y(t) / L(t) + (1 - gamma) S(t-m)

An additive season subtracts where this divides. The start is that of Makridakis, Wheelwright and Hyndman (1998).
Written here because statsmodels updates the season from the earlier level, which a student's table would not match.

Here y is the series and m is the seasonal period. Alpha, beta and gamma are the smoothing constants, from 0 to 1.

Source: Makridakis, Wheelwright and Hyndman (1998), Forecasting: Methods and Applications, 3rd edition.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, as_whole
from xlforecast.methods.season_length import season_length
from xlforecast.methods.seasonal import Model

# A missing constant is sought on a grid of this many points.
_GRID_POINTS = 9
# So many grids are tried, each around the best point of the last.
_ZOOMS = 7
# Each grid is this many times finer than the last.
_ZOOM = 4
# The constants are fitted to at most this many of the latest values.
_MOST_VALUES_TO_FIT = 5000


@dataclass(frozen=True)
class Smoothing:
    """The states after each value, NaN where there is none. `forecast` is one step ahead, and then the future."""

    level: Floats
    trend: Floats
    season: Floats
    forecast: Floats
    constants: dict[str, float]


def smoothing(
    values: ArrayLike,
    horizon: int,
    alpha: float | None = None,
    beta: float | None = None,
    gamma: float | None = None,
    period: int | None = None,
    model: Model = "multiplicative",
) -> Smoothing:
    """Smooth a series and forecast it, fitting any constant that is needed and not given.

    The method is Holt-Winters if there is a period or a gamma, Holt's if there is a beta, and otherwise Brown's.
    """
    y, horizon = as_series(values, minimum=2), as_whole(horizon, "horizon", 0, limits.HORIZON)
    period = _period(y, period, gamma)
    in_ratios, has_trend = period > 1 and model == "multiplicative", period > 1 or beta is not None
    if in_ratios and y.min() <= 0:
        raise Refusal(_('values: a multiplicative season needs values above zero. Use the model "additive".'))
    given = {"alpha": alpha, "beta": beta if has_trend else 0.0, "gamma": gamma if period > 1 else 0.0}
    for name, value in given.items():
        if value is not None and not 0 <= value <= 1:
            raise Refusal(_("{name}: {value} is not from 0 to 1. Enter a share, such as 0.3.", name=name, value=value))

    recursion = _Recursion(period, in_ratios, has_trend)
    constants = recursion.best_constants(y[-max(_MOST_VALUES_TO_FIT, 2 * period) :], list(given.values()))
    level, trend, season, predicted = recursion.run(y, constants[:, None])[:, :, 0]
    line, ahead = level[-1] + trend[-1] * np.arange(1, horizon + 1), np.resize(season[-period:], horizon)
    absent = np.full(len(y), np.nan)
    return Smoothing(
        level,
        trend if has_trend else absent,
        season if period > 1 else absent,
        np.append(predicted, line * ahead if in_ratios else line + ahead),
        dict(zip(list(given)[: 1 + has_trend + (period > 1)], constants.tolist(), strict=False)),
    )


def _period(y: Floats, period: int | None, gamma: float | None) -> int:
    found = as_whole(period, "period", 1) if period is not None else 1 if gamma is None else season_length(y)
    if gamma and found == 1:
        raise Refusal(_("gamma: it smooths a season, and there is none. Enter the period, or leave gamma out."))
    as_series(y, minimum=2 * found)
    return found


@dataclass(frozen=True)
class _Recursion:
    period: int
    in_ratios: bool
    has_trend: bool

    def run(self, y: Floats, constants: Floats) -> Floats:
        """Return the level, trend, season and one-step prediction, for each step and each column of `constants`."""
        (alpha, beta, gamma), m = constants, self.period
        remove, restore = (np.divide, np.multiply) if self.in_ratios else (np.subtract, np.add)
        level, trend, season, predicted = states = np.full((4, len(y), len(alpha)), np.nan)
        level[m - 1] = y[:m].mean()
        trend[m - 1] = (y[m : 2 * m].mean() - y[:m].mean()) / m if self.has_trend else 0
        season[:m] = remove(y[:m], y[:m].mean())[:, None]
        for t in range(m, len(y)):
            line = level[t - 1] + trend[t - 1]
            predicted[t] = restore(line, season[t - m])
            level[t] = alpha * remove(y[t], season[t - m]) + (1 - alpha) * line
            trend[t] = beta * (level[t] - level[t - 1]) + (1 - beta) * trend[t - 1]
            season[t] = gamma * remove(y[t], level[t]) + (1 - gamma) * season[t - m]
        return states

    def best_constants(self, y: Floats, given: list[float | None]) -> Floats:
        """Return alpha, beta and gamma, choosing those not given to minimise the squared one-step errors."""
        best, reach = np.array([0.5 if value is None else value for value in given]), 0.5
        for _zoom in range(_ZOOMS if None in given else 0):
            around = np.clip(best[:, None] + np.linspace(-reach, reach, _GRID_POINTS), 0, 1)
            grid = np.array(list(product(*(line if v is None else [v] for line, v in zip(around, given, strict=True)))))
            sse = np.sum((self.run(y, grid.T)[3] - y[:, None])[self.period :] ** 2, axis=0)
            best, reach = grid[np.nan_to_num(sse, nan=np.inf).argmin()], reach / _ZOOM
        return best
