"""A series as a trend, one or more seasons that may change shape, and a remainder: MSTL (Bandara and others, 2021).

Each season comes from statsmodels' STL. Its own MSTL drops a period with just two cycles, so the loop is here.

Source: Bandara, Hyndman and Bergmeir (2021), MSTL: A seasonal-trend decomposition algorithm for time series with
multiple seasonal patterns, arXiv 2107.13462.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_series, as_whole

# The shortest period's season is smoothed over this many cycles, as in MSTL.
_FIRST_WINDOW = 11
# Each longer period's is smoothed over this many more.
_WINDOW_GROWTH = 4
# At most this many seasonal periods may be given.
_MOST_PERIODS = 5
# When values times period exceed this, slow curves are computed at some points and joined, as R always does.
_MOST_WORK = 5_000_000
# They are then computed at this many points in each period.
_POINTS_IN_WINDOW = 10


@dataclass(frozen=True)
class Components:
    """The parts that add up to a series. `seasons` are by period, shortest first."""

    trend: Floats
    seasons: dict[int, Floats]
    remainder: Floats


def stl(values: ArrayLike, periods: ArrayLike) -> Components:
    from statsmodels.tsa.seasonal import STL

    lengths = sorted({as_whole(period, "periods", 2) for period in as_series(periods, "periods")})
    if len(lengths) > _MOST_PERIODS:
        raise Refusal(_("periods: give at most {most} lengths of a cycle, such as 24 and 168.", most=_MOST_PERIODS))
    rest = as_series(values, minimum=2 * lengths[-1])
    seasons = {period: np.zeros(len(rest)) for period in lengths}
    for _round in range(2 if len(lengths) > 1 else 1):
        for index, period in enumerate(lengths):
            jump = 1 if len(rest) * period <= _MOST_WORK else max(1, period // _POINTS_IN_WINDOW)
            rest = rest + seasons[period]
            window = _FIRST_WINDOW + _WINDOW_GROWTH * index
            parts = STL(rest, period, seasonal=window, trend_jump=jump, low_pass_jump=jump).fit()
            seasons[period], rest = parts.seasonal, rest - parts.seasonal
    return Components(parts.trend, seasons, rest - parts.trend)
