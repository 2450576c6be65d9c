"""Irwin's screening for anomalies.

Irwin's statistic is the jump |y(t) - y(t-1)| over the series' standard deviation. Alone, it takes every sharp season
for an anomaly, and one value of plain noise in thirteen. So with a period, the jump is measured without the season,
and the value must also be an outlier from a trend with season means, by Rosner's generalized ESD test (1983).

Source: Rosner (1983), Percentage points for a generalized ESD many-outlier procedure, Technometrics 25.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, as_whole, is_noise_of_rounding, refuse_constant
from xlforecast.methods.seasonal import as_period
from xlforecast.methods.significance import is_significant

# A value is tested only if its season has this many values. Of two that disagree, either may be the outlier.
_FEWEST_IN_SEASON = 3
# One suspected outlier is tested for so many degrees of freedom.
_FREEDOM_PER_SUSPECT = 10
# No more suspects than this are tested, which bounds the time.
_MOST_SUSPECTS = 100


@dataclass(frozen=True)
class Screening:
    statistics: Floats
    anomalies: np.ndarray
    cleaned: Floats


def irwin(values: ArrayLike, threshold: float = 2.5, period: int | None = None) -> Screening:
    """Find anomalies by Irwin's statistic, and replace each by the mean of its neighbours.

    Args:
        values: The series, oldest first.
        threshold: The largest normal jump, in standard deviations.
        period: The number of seasons in a cycle. By default, the series is screened as it is.

    Returns:
        A `Screening`, with the `statistics`, which values are `anomalies`, and the `cleaned` series.

    Example:
        >>> float(irwin([10, 11, 9, 10, 11, 9, 50, 11, 10, 9, 11, 10]).cleaned[6])
        10.0
    """
    series = as_series(values, minimum=3)
    refuse_constant(series, "values")
    if not threshold > 0:
        raise Refusal(_("threshold: it must be above zero. The usual one is 2.5."))
    if period is None:
        return _screen_raw(series, threshold)
    seasons = as_whole(period, "period", 1)
    return _screen_without_season(series, threshold, as_period(seasons, len(series)) if seasons > 1 else 1)


def _jumps(series: Floats) -> Floats:
    return np.abs(np.diff(series, prepend=np.nan)) / series.std(ddof=1)


def _screen_raw(series: Floats, threshold: float) -> Screening:
    statistics, spread = _jumps(series), series.std(ddof=1)
    cleaned, anomalies, usual = series.copy(), np.zeros(len(series), dtype=bool), np.median(series)
    for t in np.flatnonzero(statistics > threshold):
        # The fall back from a spike is no anomaly, and the first value can be the odd one.
        if abs(series[t] - cleaned[t - 1]) <= threshold * spread:
            continue
        if t == 1 and abs(series[0] - usual) > abs(series[1] - usual):
            anomalies[0], cleaned[0] = True, series[1]
        else:
            anomalies[t] = True
            cleaned[t] = (cleaned[t - 1] + series[t + 1]) / 2 if t + 1 < len(series) else cleaned[t - 1]
    return Screening(statistics, anomalies, cleaned)


def _screen_without_season(series: Floats, threshold: float, period: int) -> Screening:
    in_logs = _suits_logs(series, period)
    y = np.log(series) if in_logs else series
    outliers = _outliers(y, period)
    season = _SeasonalLine.of(y, period, ~outliers).season
    index = np.exp(season) if in_logs else season
    remove, restore = (np.divide, np.multiply) if in_logs else (np.subtract, np.add)
    adjusted = remove(series, index)

    is_flat = is_noise_of_rounding((adjusted - adjusted[0]) / 100, series)
    statistics = np.append(np.nan, np.zeros(len(y) - 1)) if is_flat else _jumps(adjusted)
    jump_in_or_out = np.fmax(statistics, np.append(statistics[1:], np.nan))
    anomalies = outliers & (jump_in_or_out > threshold)
    t = np.arange(len(y))
    between_neighbours = restore(np.interp(t, t[~anomalies], adjusted[~anomalies]), index)
    return Screening(statistics, anomalies, np.where(anomalies, between_neighbours, series))


@dataclass(frozen=True)
class _SeasonalLine:
    """Least squares on time and season, fitted to the `used` values. Each array has an entry for every value."""

    season: Floats
    residuals: Floats
    leverage: Floats
    season_size: np.ndarray

    @classmethod
    def of(cls, y: Floats, period: int, used: np.ndarray) -> "_SeasonalLine":
        t = np.arange(len(y))
        position = t % period
        size = np.bincount(position, used)[position]
        mean_y, mean_t = (np.bincount(position, used * column)[position] / size for column in (y, t))
        time_squares = np.sum((t - mean_t)[used] ** 2)
        slope = (t - mean_t)[used] @ (y - mean_y)[used] / time_squares
        intercepts = mean_y - slope * mean_t
        leverage = 1 / size + (t - mean_t) ** 2 / time_squares
        return cls(intercepts - intercepts[:period].mean(), y - intercepts - slope * t, leverage, size)


def _suits_logs(series: Floats, period: int) -> bool:
    """Tell whether a trend with season means fits the series better in logarithms.

    Absolute residuals are compared, so that an anomaly has little influence.
    """
    if series.min() <= 0:
        return False
    logs, every = np.log(series), np.ones(len(series), bool)
    plain, relative = (np.abs(_SeasonalLine.of(y, period, every).residuals).mean() for y in (series, logs))
    return bool(relative * np.exp(logs.mean()) < plain)


def _outliers(y: Floats, period: int) -> np.ndarray:
    """Mark the outliers from a trend with season means, by the generalized ESD test.

    Outliers can mask each other, so the worst values are removed one by one. All those up to the last significant one
    are outliers.
    """
    from scipy.special import stdtr

    used, outliers = np.ones(len(y), bool), np.zeros(len(y), bool)
    for _suspect in range(min(max(1, (len(y) - period) // _FREEDOM_PER_SUSPECT), _MOST_SUSPECTS)):
        line, freedom = _SeasonalLine.of(y, period, used), int(used.sum()) - period - 2
        can_tell = used & (line.season_size >= _FEWEST_IN_SEASON)
        if freedom < 1 or not can_tell.any() or is_noise_of_rounding(line.residuals[used] / 100, y):
            break
        # What leaving each value out would take off the sum of squares.
        blame = np.divide(line.residuals**2, 1 - line.leverage, out=np.zeros(len(y)), where=can_tell)
        worst, squares = int(blame.argmax()), np.sum(line.residuals[used] ** 2)
        variance_of_rest = max(squares - blame[worst], 1e-20 * squares) / freedom
        p_value = 2 * stdtr(freedom, -np.sqrt(blame[worst] / variance_of_rest))
        used[worst] = False
        # Every value is a chance, in logs or not.
        if is_significant(p_value, among=2 * len(y)):
            outliers = ~used
    return outliers
