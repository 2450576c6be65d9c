"""A regression on lagged, transformed factors, which forecasts from known values only.

The model is y(t) = a + b1 f1(x1(t - k1)) + b2 f2(x2(t - k2)) + ..., where each factor x has a lag k from
`factor_lags` and a form f from `factor_forms`. Factors that are unrelated to y, or that repeat another, are dropped.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import regression, selection
from xlforecast.methods.checks import (
    Floats,
    as_horizon,
    as_series,
    as_whole,
    check_same_length,
    is_constant,
    refuse_constant,
)
from xlforecast.methods.correlation import correlation_matrix, correlation_p_value
from xlforecast.methods.factor_forms import Form, choose_forms
from xlforecast.methods.factor_lags import choose_lags
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.regression import Regression
from xlforecast.methods.significance import SIGNIFICANCE, is_significant
from xlforecast.methods.spurious import corrected_p_values

# A correlation below this is none at all on Chaddock's scale.
UNRELATED = 0.1
# Of two factors with a stronger correlation than this, one is dropped.
COLLINEAR = 0.7


@dataclass(frozen=True)
class FactorModel:
    """A fitted regression on lagged, transformed factors.

    `forms` has the kept factors, in the order of the model's terms. The model starts at row `max(lags)`.
    """

    names: list[str]
    table: Floats
    lags: list[int]
    forms: dict[int, Form]
    reasons: dict[int, str]
    model: Regression

    @property
    def reach(self) -> int:
        """How many steps ahead the known factor values go."""
        return min((self.lags[index] for index in self.forms), default=0)

    def design(self, rows: np.ndarray, table: Floats | None = None) -> Floats:
        source = self.table if table is None else table
        return np.column_stack([form(source[rows - self.lags[index], index]) for index, form in self.forms.items()])

    def require_factors(self) -> "FactorModel":
        if not self.forms:
            raise Refusal(
                _("No factor is related to y at its lag. Try another lag or other factors, or use AUTO_FORECAST.")
            )
        return self

    def forecast(self, horizon: int, level: float | None = None) -> Forecast:
        if as_horizon(horizon) > self.require_factors().reach:
            raise Refusal(
                _(
                    "horizon: {horizon} is past the lag, {lag}, so it needs factor values that are not known yet. "
                    "Enter a shorter horizon or a longer lag.",
                    horizon=horizon,
                    lag=self.reach,
                )
            )
        return self.model.predict(self.design(len(self.table) + np.arange(as_horizon(horizon))), level)


def lagged(table: Floats, lags: Sequence[int]) -> Floats:
    start = max(lags)
    return np.column_stack([table[start - lag : len(table) - lag, index] for index, lag in enumerate(lags)])


def fit_factors(y: ArrayLike, x: ArrayLike, lag: int | None = None, names: Sequence[str] | None = None) -> FactorModel:
    """Regress a series on lagged, transformed factors. Lags are chosen first, and each form at its lag.

    Args:
        y: The series, oldest first.
        x: The factors, with a column for each.
        lag: One lag for every factor. By default, each gets its own.
        names: The factors' names. By default, they are numbered.

    Returns:
        A `FactorModel`, with the `lags`, the `forms`, the regression as `model` and a method `forecast`.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(2, 121))
        >>> cause, effect = noise[0, 1:], noise[0, :-1] + 0.3 * noise[1, 1:]
        >>> list(map(int, fit_factors(effect, cause).lags))
        [1]
    """
    table, labels = regression.as_table(x, names=names)
    width = as_whole(table.shape[1], "x", 1, limits.LAGGED_FACTORS)
    series = as_series(y, "y", minimum=width + 8 + (0 if lag is None else as_whole(lag, "lag", 0)))
    check_same_length("y", len(series), "x", len(as_series(table.sum(axis=1), "x")))
    refuse_constant(series, "y")
    lags = choose_lags(series, table) if lag is None else [int(lag)] * width
    target, shifted = series[max(lags) :], lagged(table, lags)
    refuse_constant(target, "y")

    pearson, spearman = (
        correlation_matrix(np.column_stack([target, shifted]), method)[0, 1:] for method in ("pearson", "spearman")
    )
    strength = np.fmax(np.abs(pearson), np.abs(spearman))
    reasons = {}
    for index in range(width):
        if is_constant(shifted[:, index]):
            reasons[index] = _("is constant, or follows from the other factors")
        elif strength[index] < UNRELATED or correlation_p_value(strength[index], len(target)) > SIGNIFICANCE:
            reasons[index] = _("unrelated to y: r = {r}", r=round(float(pearson[index]), 3))
    kept = [index for index in range(width) if index not in reasons]
    for removal in selection.collinear_removals(target, shifted[:, kept], [labels[index] for index in kept], COLLINEAR):
        reasons[kept[removal.factor]] = removal.reason
    kept = [index for index in kept if index not in reasons]

    while True:
        forms = choose_forms(target, shifted[:, kept], table[:, kept])
        design = np.column_stack(
            [shifted[:, :0], *(form(shifted[:, index]) for index, form in zip(kept, forms, strict=True))]
        )
        model = regression.fit(target, design, names=[labels[index] for index in kept])
        if not kept or not (weakest := selection.weakest(model, SIGNIFICANCE) or _spurious(model)):
            break
        reasons[kept.pop(weakest[0])] = weakest[1]
    reasons |= dict(zip(kept, map(selection.kept_reason, model.p_values[1:]), strict=True))
    return FactorModel(labels, table, lags, dict(zip(kept, forms, strict=True)), reasons, model)


def _spurious(model: Regression) -> tuple[int, str] | None:
    """Return the position of a factor whose link with y may be spurious, and the reason to drop it, or else None."""
    p_values = np.nan_to_num(corrected_p_values(model))
    worst = int(p_values.argmax())
    if is_significant(p_values[worst]):
        return None
    return worst, _("may be spurious: p = {p} once autocorrelation is allowed for", p=float(p_values[worst]))
