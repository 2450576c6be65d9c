"""The classical Granger test (1969): does one series' past add to the other's own, in a regression?

The effect y is fitted on its own lags, and then on the cause's lags too; F compares the two sums of squared errors.
Two series that merely wander, or share a season, would pass it. So unless the lags are given, both are differenced as
needed, and a season is taken out of every column of both fits.

Source: Granger (1969), Investigating causal relations by econometric models and cross-spectral methods, Econometrica
37.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import regression
from xlforecast.methods.autoregression import lags as lag_columns
from xlforecast.methods.checks import (
    Floats,
    as_series,
    as_whole,
    check_same_length,
    is_noise_of_rounding,
    refuse_constant,
)
from xlforecast.methods.nested_fits import lags_by_bic
from xlforecast.methods.season_length import season_length
from xlforecast.methods.season_means import season_means
from xlforecast.methods.significance import is_significant
from xlforecast.methods.stationarity import adf

# The most lags that are tried when none are given.
_LONGEST_CHOSEN = 12
# Each lag that is tried needs this many values.
_VALUES_PER_LAG = 10
# A shorter pair of series is refused.
_FEWEST_VALUES = 16
# A second difference is taken only if it cuts the spread to this share.
_CALMER = 0.6
# With so many cycles, each season gets a slope as well as a mean, so that the swing may grow.
_CYCLES_FOR_SLOPES = 3.5
# Ratios are taken only if they cut the noise to this share.
_EVENER = 0.97


@dataclass(frozen=True)
class GrangerTest:
    """The result of a Granger test. `period` is that of the season that was taken out, or 1."""

    f: float
    p_value: float
    lags: int
    differences: int
    period: int = 1


def as_pair(effect: ArrayLike, cause: ArrayLike, minimum: int) -> tuple[Floats, Floats]:
    first, second = as_series(effect, "effect", minimum), as_series(cause, "cause")
    check_same_length("effect", len(first), "cause", len(second))
    refuse_constant(first, "effect")
    refuse_constant(second, "cause")
    return first, second


def perfect_fit() -> Refusal:
    return Refusal(
        _("A series follows an exact rule or repeats the other, so there is nothing to test. Select data with noise.")
    )


def differences_needed(series: Sequence[Floats], are_adjusted: bool = False) -> int:
    """Return how many times the series must be differenced to be stationary: 0, 1 or 2.

    It is 0 if the ADF test rejects a unit root in all of them, and 2 only if a second difference clearly lowers the
    spread of one.

    Series that have lost their season and trend need one lag only. More would cost ADF its power, and differencing what
    is already stationary leaves a pattern that passes for a link.
    """

    def is_stationary(values: Floats) -> bool:
        return is_significant((adf(values, trend=True, lags=1) if are_adjusted else adf(values))[1])

    if any(is_noise_of_rounding(np.diff(values, 2), values) for values in series):
        raise perfect_fit()
    if all(map(is_stationary, series)):
        return 0
    steps = [np.diff(values) for values in series]
    return 2 if any(np.diff(step).std() < _CALMER * step.std() and not is_stationary(step) for step in steps) else 1


def granger_test(effect: ArrayLike, cause: ArrayLike, lags: int | None = None) -> GrangerTest:
    """Test whether one series' past helps to explain another, by Granger's F-test.

    Args:
        effect: The series to be forecast.
        cause: The series that may help to forecast it, of the same length.
        lags: How many past values to use. If it is given, the series are tested as they are. Otherwise it is chosen by
            BIC.

    Returns:
        A `GrangerTest`, with `f`, `p_value`, and the `lags` and `differences` that were used.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(2, 121))
        >>> cause, effect = noise[0, 1:], noise[0, :-1] + 0.3 * noise[1, 1:]
        >>> bool(granger_test(effect, cause).p_value < 0.001)
        True
    """
    if lags is not None:
        order = as_whole(lags, "lags", 1, limits.FACTORS // 2)
        return GrangerTest(*_f_test(*as_pair(effect, cause, 3 * order + 2), order, _Season(1)), order, 0)
    y, x = as_pair(effect, cause, _FEWEST_VALUES)
    period = next((found for found in map(season_length, (y, x)) if found > 1), 1)
    season = _Season(period, has_slopes=period > 1 and len(y) >= _CYCLES_FOR_SLOPES * period)
    adjusted = season.removed(np.column_stack([y, x])).T
    if any(is_noise_of_rounding(left / 1e3, series) for left, series in zip(adjusted, (y, x), strict=True)):
        raise perfect_fit()
    if period > 1:
        y, x = _with_even_noise(y, adjusted[0]), _with_even_noise(x, adjusted[1])
    differences = differences_needed(list(season.removed(np.column_stack([y, x])).T), season.has_slopes)
    y, x = np.diff(y, differences), np.diff(x, differences)
    order = _best_lags(y, x, season)
    return GrangerTest(*_f_test(y, x, order, season), order, differences, period)


def _with_even_noise(series: Floats, noise: Floats) -> Floats:
    """Divide a series by its trend and season if its noise grows with them, since F assumes a constant variance."""
    pattern = series - noise
    if pattern.min() <= 0:
        return series
    relative = np.std(noise / pattern) * np.exp(np.log(pattern).mean())
    return series / pattern if relative < _EVENER * noise.std() else series


@dataclass(frozen=True)
class _Season:
    """The seasonal terms of the test's regressions.

    Taking seasonal terms out of every column is the same as adding them to the fit (Frisch and Waugh).
    """

    period: int
    has_slopes: bool = False

    @property
    def terms(self) -> int:
        """The number of seasonal terms, not counting the intercept."""
        return self.period * (1 + self.has_slopes) - 1

    def removed(self, table: Floats) -> Floats:
        if self.period == 1:
            return table
        by_season = partial(season_means, period=self.period)
        columns = [column - by_season(column) for column in table.T]
        if self.has_slopes:
            t = np.arange(float(len(table)))
            t -= by_season(t)
            columns = [column - t * by_season(t * column) / by_season(t**2) for column in columns]
        return np.column_stack(columns)


def _lag_table(y: Floats, x: Floats, order: int, season: _Season) -> tuple[Floats, Floats]:
    """Return the target and the columns y(t-1), x(t-1), y(t-2), x(t-2) and so on, all without the season."""
    lagged = np.stack([lag_columns(y, order), lag_columns(x, order)], axis=2).reshape(len(y) - order, -1)
    table = season.removed(np.column_stack([y[order:], lagged]))
    return table[:, 0], table[:, 1:]


def _best_lags(y: Floats, x: Floats, season: _Season) -> int:
    longest = max(1, min(_LONGEST_CHOSEN, (len(y) - season.terms) // _VALUES_PER_LAG))
    return lags_by_bic(*_lag_table(y / y.std(), x / x.std(), longest, season), per_lag=2, spent=season.terms)


def _f_test(y: Floats, x: Floats, order: int, season: _Season) -> tuple[float, float]:
    from scipy.special import fdtrc

    target, both = _lag_table(y, x, order, season)
    alone, joint = regression.fit(target, both[:, ::2]), regression.fit(target, both)
    added, freedom = alone.freedom - joint.freedom, joint.freedom - season.terms
    if not added or freedom < 1 or is_noise_of_rounding(joint.residuals / 1e3, y):
        raise perfect_fit()
    f = max(0.0, (alone.sse - joint.sse) / added / (joint.sse / freedom))
    return f, float(fdtrc(added, freedom, f))
