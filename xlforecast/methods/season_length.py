"""Finding the length of a series' season. No library has a test that works on as few as three short cycles.

Each period is scored by the F-test that adds season means to a regression on time and the previous value. Two things
pass that test and are no season. Waves that keep to no calendar are told by a second lag, which explains them. A few
large steps that fall a long period apart by chance are told by counting how much evidence there is.

The method is this project's own.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from xlforecast.methods.checks import Floats, as_series, is_noise_of_rounding
from xlforecast.methods.local_level import without_season

# The periods, in steps, that calendars make common. They need less evidence than others.
CALENDAR_PERIODS = (4, 7, 12, 24, 48, 52)
# Every period up to this many steps is tested.
ALWAYS_TRIED = 60
# At most this many of the latest values are tested.
RECENT_POINTS = 30_000
# The chance of finding a season in a series that has none.
FALSE_ALARMS = 0.01
# The changes that are a period apart must agree by this many standard errors.
_AGREEMENT = 2.0
# A long period is the best of many lags, and needs this many standard errors.
_LONG_AGREEMENT = 4.0
# A short period can be judged in that way only from this many cycles.
_MANY_CYCLES = 10
# The share of the sum of squares that a season leaves unexplained counts as at least this.
_EXACT_SHARE = 1e-20
# The F-test overlooks seasons of these periods, since one or two previous values predict them as well.
_PERIODS_THAT_LAGS_MIMIC = (2, 3)
# Such a season is found if it leaves less than this share of the changes' sum of squares.
_LEFT_BY_CLOSE_REPEAT = 0.03


def season_length(values: ArrayLike) -> int:
    """Detect the number of steps in a series' seasonal cycle.

    Args:
        values: The series, oldest first.

    Returns:
        The period whose season means explain most beyond a trend and the previous values, or 1 if none is significant.

    Example:
        >>> profit = [72, 100, 90, 64, 70, 92, 80, 58, 62, 80, 68, 48, 52, 60, 50, 30]
        >>> season_length(profit)
        4
    """
    series = as_series(values)[-RECENT_POINTS:]
    if len(series) < 8:
        return 1
    variants = [series, np.log(series)] if series.min() > 0 else [series]
    candidates = _candidates(series)

    def log_p(period: int, lags: int) -> float:
        return min(log_p_of_season(variant, period, lags) for variant in variants)

    def log_tried(period: int) -> float:
        """Return the penalty on a log p-value for the number of periods tried. It is less for a calendar period."""
        return math.log(len(CALENDAR_PERIODS) if period in CALENDAR_PERIODS else 4 * len(candidates))

    def is_no_mere_wave(period: int) -> bool:
        if is_noise_of_rounding(np.diff(series[period:] - series[:-period]) / 100, series):
            return True
        penalty = 0.0 if period in CALENDAR_PERIODS else log_tried(period)
        return log_p(period, 2) + penalty < math.log(FALSE_ALARMS)

    evidence = {period: log_p(period, 1) + log_tried(period) for period in candidates}
    for period in sorted(candidates, key=evidence.__getitem__):
        if evidence[period] >= math.log(FALSE_ALARMS):
            break
        can_be_counted = period > ALWAYS_TRIED or len(series) >= _MANY_CYCLES * period
        if is_no_mere_wave(period) and (not can_be_counted or _recurs(series, period)):
            return period
    return next((period for period in _PERIODS_THAT_LAGS_MIMIC if _repeats_closely(series, period)), 1)


def _repeats_closely(series: Floats, period: int) -> bool:
    """Tell whether season means explain nearly all of the series' changes, as they would not for a drifting wave."""
    changes = np.diff(series) - np.diff(series).mean()
    if len(series) < 4 * period or is_noise_of_rounding(changes / 100, series):
        return False
    left = without_season(changes, period)
    return bool(left @ left < _LEFT_BY_CLOSE_REPEAT * (changes @ changes))


def _recurs(series: Floats, period: int) -> bool:
    """Tell whether many changes, and not just a few large ones, agree with those in the same season of other cycles.

    The products of all such pairs are summed, and compared with their spread if the signs were random. A smooth season
    hides in single steps, so changes over a twelfth and a quarter of the period are tried too.
    """
    needed = _LONG_AGREEMENT if period > ALWAYS_TRIED else _AGREEMENT
    for span in {1, max(1, period // 12), max(1, period // 4)}:
        changes = (series[span:] - series[:-span]) / series.std()
        changes = np.where(np.arange(len(changes)) % period % span == 0, changes - changes.mean(), 0)
        sums, squares, fourths = (np.bincount(np.arange(len(changes)) % period, changes**k) for k in (1, 2, 4))
        products, squared_products = np.sum(sums**2 - squares) / 2, np.sum(squares**2 - fourths) / 2
        if products > needed * np.sqrt(max(squared_products, 0)):
            return True
    return False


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


def log_p_of_season(series: Floats, period: int, lags: int = 1) -> float:
    """Return the log p-value of the F-test that adds season means to a regression on time and `lags` past values."""
    from scipy.special import betainc, betaln

    scaled = (series - series.mean()) / (series.std() or 1.0)
    columns = np.column_stack([sliding_window_view(scaled, lags + 1)[:, ::-1], np.linspace(-1, 1, len(series) - lags)])
    added, freedom = (period - 1) / 2, (len(columns) - period - lags - 1) / 2
    without = _unexplained(columns - columns.mean(axis=0))
    if freedom <= 0 or is_noise_of_rounding(without * series.std() / 100, series):
        return 0.0
    season = np.arange(len(columns)) % period
    means = np.column_stack([np.bincount(season, column) for column in columns.T]) / np.bincount(season)[:, None]
    within = _unexplained(columns - means[season])
    # The floor makes an exact period beat its own multiples.
    share = min(max(float(within @ within / (without @ without)), _EXACT_SHARE), 1.0)
    p_value = betainc(freedom, added, share)
    if p_value > 1e-300:
        return math.log(p_value)
    return float(
        freedom * math.log(share) + (added - 1) * math.log1p(-share) - math.log(freedom) - betaln(freedom, added)
    )


def _unexplained(columns: Floats) -> Floats:
    target, factors = columns[:, 0], columns[:, 1:]
    return target - factors @ np.linalg.lstsq(factors, target, rcond=1e-10)[0]
