"""Filling the gaps inside a series."""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, no_numbers
from xlforecast.methods.seasonal import as_period


def fill_gaps(values: ArrayLike, period: int | None = None) -> Floats:
    """Replace each NaN between two numbers by linear interpolation, of the deseasonalised series if given a period.

    Nothing is extrapolated: NaNs before the first and after the last number stay.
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
    """The seasonal part at every position, additive or proportional to the level, whichever fits better."""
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

    def season_means(column: Floats) -> Floats:
        return (np.bincount(season[known], column[known], period) / counts)[season]

    def line_and_seasons(column: Floats) -> tuple[Floats, Floats]:
        within = (t - season_means(t))[known]
        slope = within @ column[known] / (within @ within) if within.any() else 0.0
        seasons = season_means(column - slope * t)
        centre = seasons[:period].mean()
        return centre + slope * t, seasons - centre

    def roughness(pattern: Floats) -> float:
        return float(np.var(np.diff((series - pattern)[known]) / np.diff(known)))

    patterns = [line_and_seasons(series)[1]]
    if series[known].min() > 0:
        logs = np.log(series)
        seasons = line_and_seasons(logs)[1]
        level = np.exp(np.interp(t, known, (logs - seasons)[known]))
        proportional = level * np.expm1(seasons)
        if np.isfinite(proportional).all():
            patterns.append(proportional)
    return min(patterns, key=roughness)
