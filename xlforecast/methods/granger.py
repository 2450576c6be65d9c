"""The classical Granger test: does one series' past add to the other's own, in a regression?"""

from collections.abc import Sequence
from dataclasses import dataclass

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
from xlforecast.methods.diagnostics import ALPHA, adf

_LONGEST_CHOSEN = 12


@dataclass(frozen=True)
class GrangerTest:
    f: float
    p_value: float
    lags: int
    differences: int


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


def differences_needed(series: Sequence[Floats]) -> int:
    """0 unless ADF leaves a unit root possible in some series; 2 only if differencing again calms one further."""
    if any(is_noise_of_rounding(np.diff(values, 2), values) for values in series):
        raise perfect_fit()
    if all(adf(values)[1] < ALPHA for values in series):
        return 0
    steps = [np.diff(values) for values in series]
    return 2 if any(np.diff(step).std() < 0.6 * step.std() and not adf(step)[1] < ALPHA for step in steps) else 1


def granger_test(effect: ArrayLike, cause: ArrayLike, lags: int | None = None) -> GrangerTest:
    """Given `lags`, the series are tested as they are. Otherwise they are differenced, and the lags chosen by BIC."""
    from scipy.special import fdtrc

    order = 0 if lags is None else as_whole(lags, "lags", 1, limits.FACTORS // 2)
    y, x = as_pair(effect, cause, 3 * order + 2 if order else 16)
    differences = 0 if order else differences_needed([y, x])
    y, x = np.diff(y, differences), np.diff(x, differences)
    order = order or _best_lags(y, x)
    alone = regression.fit(y[order:], lag_columns(y, order))
    joint = regression.fit(y[order:], np.hstack([lag_columns(y, order), lag_columns(x, order)]))
    added = alone.freedom - joint.freedom
    if not added or is_noise_of_rounding(joint.residuals / 1e3, y):
        raise perfect_fit()
    f = max(0.0, (alone.sse - joint.sse) / added / (joint.sse / joint.freedom))
    return GrangerTest(f, float(fdtrc(added, joint.freedom, f)), order, differences)


def _best_lags(y: Floats, x: Floats) -> int:
    longest = max(1, min(_LONGEST_CHOSEN, len(y) // 10))
    both = np.stack([lag_columns(series / series.std(), longest) for series in (y, x)], axis=2).reshape(
        len(y) - longest, -1
    )
    table = np.column_stack([np.ones(len(both)), both, y[longest:] / y.std()])
    parts = np.asarray(np.linalg.qr(table, mode="r"))[:, -1] ** 2
    sse = np.cumsum(parts[::-1])[::-1][3::2] + 1e-20
    return 1 + int(np.argmin(len(table) * np.log(sse) + 2 * np.log(len(table)) * np.arange(len(sse))))
