"""Finding the length of a series' season. No library has a test that works on as few as three short cycles."""

import math

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods.checks import Floats, as_series, is_noise_of_rounding

CALENDAR_PERIODS = (4, 7, 12, 24, 48, 52)
ALWAYS_TRIED = 60
RECENT_POINTS = 30_000
FALSE_ALARMS = 0.01


def season_length(values: ArrayLike) -> int:
    """The period whose season means explain most beyond a trend and the previous value; 1 if none is significant."""
    series = as_series(values)[-RECENT_POINTS:]
    if len(series) < 8:
        return 1
    variants = [series, np.log(series)] if series.min() > 0 else [series]
    candidates = _candidates(series)
    evidence = {}
    for period in candidates:
        # Calendar periods are likelier beforehand, so they pay less for the number of periods tried.
        tried = len(CALENDAR_PERIODS) if period in CALENDAR_PERIODS else 4 * len(candidates)
        evidence[period] = min(log_p_of_season(variant, period) for variant in variants) + math.log(tried)
    best = min(evidence, key=lambda period: evidence[period])
    return best if evidence[best] < math.log(FALSE_ALARMS) else 1


def _candidates(series: Floats) -> list[int]:
    longest = len(series) // 2
    periods = set(range(2, min(longest, ALWAYS_TRIED) + 1))
    if longest > ALWAYS_TRIED:
        t = np.arange(len(series))
        for stationary in (np.diff(series), series - np.polyval(np.polyfit(t, series, 1), t)):
            power = np.abs(np.fft.rfft(stationary - stationary.mean(), 2 * len(series))) ** 2
            covariance = np.fft.irfft(power)[: longest + 2]
            inner = covariance[1:-1]
            peaks = 1 + np.flatnonzero((inner > covariance[:-2]) & (inner >= covariance[2:]))
            for peak in peaks[np.argsort(-covariance[peaks])[:8]]:
                periods.update(range(max(2, peak - 2), min(longest, peak + 2) + 1))
    return sorted(map(int, periods))


def log_p_of_season(series: Floats, period: int) -> float:
    """Log p-value of the F-test that adds season means to a regression on time and the previous value."""
    from scipy.special import betainc, betaln

    scaled = (series - series.mean()) / (series.std() or 1.0)
    columns = np.column_stack([scaled[1:], scaled[:-1], np.linspace(-1, 1, len(series) - 1)])
    added, freedom = (period - 1) / 2, (len(columns) - period - 2) / 2
    without = _unexplained(columns - columns.mean(axis=0))
    if freedom <= 0 or is_noise_of_rounding(without * series.std() / 100, series):
        return 0.0
    season = np.arange(len(columns)) % period
    means = np.column_stack([np.bincount(season, column) for column in columns.T]) / np.bincount(season)[:, None]
    within = _unexplained(columns - means[season])
    # The floor makes an exact period beat its own multiples.
    share = min(max(float(within @ within / (without @ without)), 1e-20), 1.0)
    p_value = betainc(freedom, added, share)
    if p_value > 1e-300:
        return math.log(p_value)
    return float(
        freedom * math.log(share) + (added - 1) * math.log1p(-share) - math.log(freedom) - betaln(freedom, added)
    )


def _unexplained(columns: Floats) -> Floats:
    target, factors = columns[:, 0], columns[:, 1:]
    return target - factors @ np.linalg.lstsq(factors, target, rcond=1e-10)[0]
