"""Filling the gaps inside a series.

A gap is filled from the straight line between its neighbours. If a period is given, the seasonal pattern is taken
out first and put back afterwards, so that a missing peak is filled as a peak.
"""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, no_numbers
from xlforecast.methods.season_means import season_means
from xlforecast.methods.seasonal import as_period

# Seasons measured around one straight line are biased where the trend bends. Those measured between neighbours are
# noisier, so they replace them only if they leave less than this share of the roughness.
_CLEARLY_SMOOTHER = 0.5
# Seasons are measured between neighbours only up to a period of this many steps, which bounds the equations' size.
_LONGEST_LOCAL_PERIOD = 400
# A seasonal pattern is used only if its F ratio is above this.
_SMALLEST_F_RATIO = 2


def fill_gaps(values: ArrayLike, period: int | None = None) -> Floats:
    """Fill the gaps inside a series by linear interpolation.

    Args:
        values: The series, with NaN for a missing value.
        period: The number of seasons in a cycle, if the season is to be kept.

    Returns:
        The filled series. Nothing is extrapolated, so NaN stays before the first number and after the last.

    Example:
        >>> fill_gaps([1, float("nan"), 5]).tolist()
        [1.0, 3.0, 5.0]
    """
    series = as_series(values, gaps=True)
    known = np.flatnonzero(~np.isnan(series))
    if not len(known):
        raise no_numbers("values")
    span = np.arange(known[0], known[-1] + 1)
    pattern = np.zeros(len(series)) if period is None else _pattern(series, known, as_period(period, len(span)))
    filled = series.copy()
    filled[span] = np.interp(span, known, (series - pattern)[known]) + pattern[span]
    filled[known] = series[known]
    return filled


def _pattern(series: Floats, known: np.ndarray, period: int) -> Floats:
    """Return the seasonal part at every position, additive or proportional to the level, whichever fits better.

    It is zero if the data show no season, so that filling a gap invents none.
    """
    season = np.arange(len(series)) % period
    counts = np.bincount(season[known], minlength=period)
    if not counts.all():
        raise Refusal(
            _(
                "values: the season of item {position} is missing in every cycle. "
                "Enter a number there, or leave the period out.",
                position=int(known[0] + (counts.argmin() - known[0]) % period) + 1,
            )
        )
    t = np.arange(len(series), dtype=float)

    def known_season_means(column: Floats) -> Floats:
        return season_means(np.where(np.isnan(series), np.nan, column), period)

    def line_and_seasons(column: Floats) -> tuple[Floats, Floats]:
        within = (t - known_season_means(t))[known]
        slope = within @ column[known] / (within @ within) if within.any() else 0.0
        seasons = known_season_means(column - slope * t)
        centre = seasons[:period].mean()
        return centre + slope * t, seasons - centre

    def roughness(pattern: Floats) -> float:
        """The variance of the slopes between known values, once the pattern is taken out."""
        return float(np.var(np.diff((series - pattern)[known]) / np.diff(known)))

    patterns = [line_and_seasons(series)[1]]
    if series[known].min() > 0:
        logs = np.log(series)
        seasons = line_and_seasons(logs)[1]
        level = np.exp(np.interp(t, known, (logs - seasons)[known]))
        proportional = level * np.expm1(seasons)
        if np.isfinite(proportional).all():
            patterns.append(proportional)
    best = min(patterns, key=roughness)
    if period <= _LONGEST_LOCAL_PERIOD:
        local = _seasons_from_slopes(series, known, period)[season]
        best = local if roughness(local) < _CLEARLY_SMOOTHER * roughness(best) else best

    # Any pattern fitted to noise takes out some roughness. A real one takes out more than its share of parameters.
    parameters, spare = period - 1, max(1, len(known) - 1 - period)
    explained, left = roughness(np.zeros(len(series))) - roughness(best), roughness(best)
    return best if explained / parameters > _SMALLEST_F_RATIO * left / spare else np.zeros(len(series))


def _seasons_from_slopes(series: Floats, known: np.ndarray, period: int) -> Floats:
    """Estimate the seasons by least squares on the slopes between neighbours, which a bend in the trend does not bias.

    Each slope is a common drift, plus the change of season over the distance.
    """
    distances, earlier, later = np.diff(known), known[:-1] % period, known[1:] % period
    slopes, drift = np.diff(series[known]) / distances, np.full(len(distances), period)
    terms = [(later, 1 / distances), (earlier, -1 / distances), (drift, np.ones(len(distances)))]
    normal, right = np.zeros((period + 1, period + 1)), np.zeros(period + 1)
    for rows, weights in terms:
        np.add.at(right, rows, weights * slopes)
        for columns, other_weights in terms:
            np.add.at(normal, (rows, columns), weights * other_weights)
    return np.linalg.lstsq(normal, right)[0][:period].astype(float)
