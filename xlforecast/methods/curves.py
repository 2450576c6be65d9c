"""One-factor curves, fitted by least squares after straightening, as a spreadsheet's trendlines are.

Each form has two coefficients, a and b, and becomes a straight line once x or y is replaced by its logarithm or its
reciprocal. For example, y = a x^b becomes ln y = ln a + b ln x.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods import regression, scores
from xlforecast.methods.checks import Floats, as_series, is_noise_of_rounding, refuse_constant

_EQUATIONS = {
    "linear": "y = {a:.6g} + {b:.6g} * x",
    "hyperbolic": "y = {a:.6g} + {b:.6g} / x",
    "exponential": "y = {a:.6g} * exp({b:.6g} * x)",
    "logarithmic": "y = {a:.6g} + {b:.6g} * ln(x)",
    "power": "y = {a:.6g} * x ^ {b:.6g}",
}


@dataclass(frozen=True)
class Curve:
    """One fitted curve. Its figures are NaN if the form cannot be used on the data.

    R², MAPE and F are on y's own scale, and the t values are those of the straightened fit.
    """

    form: str
    a: float = np.nan
    b: float = np.nan
    r_squared: float = np.nan
    mape: float = np.nan
    f: float = np.nan
    t_a: float = np.nan
    t_b: float = np.nan

    @property
    def equation(self) -> str | None:
        return None if np.isnan(self.a) else _EQUATIONS[self.form].format(a=self.a, b=self.b).replace("+ -", "- ")


def fit_curves(y: ArrayLike, x: ArrayLike) -> list[Curve]:
    """Fit every form of curve to one factor, on the rows that have both values.

    Args:
        y: The dependent variable, with one value for each row.
        x: The factor, of the same length.

    Returns:
        A list of curves, best first, each with its `form`, its coefficients `a` and `b`, and its `r_squared`.

    Example:
        >>> fit_curves([3, 12, 27, 48, 75], [1, 2, 3, 4, 5])[0].form
        'power'
    """
    factor = as_series(x, "x", gaps=True)
    target, rows = regression.complete_rows(y, factor[:, None])
    if len(rows) < 3:
        raise regression.too_few_rows(len(rows), 3)
    refuse_constant(target[rows], "y")
    refuse_constant(factor[rows], "x")
    curves = [_fit(form, target[rows], factor[rows]) for form in _EQUATIONS]
    return sorted(curves, key=lambda curve: np.inf if np.isnan(curve.r_squared) else -round(curve.r_squared, 13))


def _fit(form: str, y: Floats, x: Floats) -> Curve:
    in_logs, sign = form in ("exponential", "power"), np.sign(y[0])
    with np.errstate(all="ignore"):
        across = 1 / x if form == "hyperbolic" else np.log(x) if form in ("logarithmic", "power") else x
        up = np.log(sign * y) if in_logs else y
        if not (np.abs(across) < 1e99).all() or not np.isfinite(up).all():
            return Curve(form)
        line = regression.fit(up, across)
        a, b = line.coefficients
        a, fitted = (sign * np.exp(a), sign * np.exp(line.fitted)) if in_logs else (a, line.fitted)
    if not np.isfinite([a, b]).all() or (in_logs and not a):
        return Curve(form)
    r_squared = scores.r_squared(y, fitted)
    f = (
        np.nan
        if is_noise_of_rounding((y - fitted) / 100, y) or not 0 <= r_squared < 1
        else r_squared / (1 - r_squared) * (len(y) - 2)
    )
    return Curve(form, float(a), float(b), r_squared, scores.mape(y, fitted), f, *line.t_values)
