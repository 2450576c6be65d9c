"""Whether the spread of a regression's errors changes with its factors.

Breusch-Pagan, in Koenker's studentized form (1981), and White (1980) regress the squared residuals on the factors;
White adds their squares and products. The statistic is n R², which is chi-squared. Goldfeld-Quandt (1965) sorts the
rows, fits each half apart, and compares the two variances by F.

Source: Koenker (1981), A note on studentizing a test for heteroscedasticity, Journal of Econometrics 17.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods import least_squares
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.regression import Regression
from xlforecast.methods.significance import Test

# White's full test needs this many rows for each of its squares and products.
_ROWS_PER_TERM = 2
# Its rows times its terms are kept below this, which bounds the memory.
_MOST_WHITE_CELLS = 4_000_000
# It has at most this many terms.
_MOST_WHITE_TERMS = 100
# A singular value below this share of the largest counts as zero, so that a repeated term is not counted.
_COLLINEAR = 1e-9
SHORT_WHITE = N_("short form, on the fitted values and their squares")


def heteroscedasticity_tests(model: Regression) -> list[Test]:
    if not model.sse:
        raise Refusal(_("The fit is exact, so there are no errors to test. Check that no factor is computed from y."))
    columns = [column for column in model.design[:, model.solution.kept].T if not is_constant(column)]
    if not columns:
        raise Refusal(_("x: no factor varies, so there is nothing to test. Select data that vary."))
    factors = np.column_stack([(column - column.mean()) / column.std() for column in columns])
    squares = (model.residuals / model.std_error) ** 2
    is_short = _has_too_many_products(factors)
    standardised_fit = ((model.fitted - model.fitted.mean()) / (model.fitted.std() or 1.0))[:, None]
    white = _test("white", *_explained(squares, _with_products(standardised_fit if is_short else factors)))
    return [
        _test("breusch_pagan", *_explained(squares, factors)),
        replace(white, form=SHORT_WHITE) if is_short else white,
        _test("goldfeld_quandt", *_goldfeld_quandt(model, factors[:, 0] if len(columns) == 1 else model.fitted)),
    ]


def _test(name: str, statistic: float, p_value: float) -> Test:
    if np.isnan(p_value):
        return Test(name, np.nan, np.nan, True, N_("cannot be tested on these rows"))
    return Test.of(name, statistic, p_value, N_("no sign of unequal variance"), N_("the variance is unequal"))


def _explained(squares: Floats, terms: Floats) -> tuple[float, float]:
    """Return n R² of the squared residuals' regression on the terms, and its p-value.

    Terms that repeat others, as an indicator's square does, add no degree of freedom.
    """
    from scipy.special import chdtrc

    centred, target = terms - terms.mean(axis=0), squares - squares.mean()
    weights, _sse, rank, _singular = np.linalg.lstsq(centred, target, rcond=_COLLINEAR)
    if is_constant(squares) or not 0 < rank < len(squares) - 1:
        return np.nan, np.nan
    statistic = len(squares) * float(np.sum((centred @ weights) ** 2) / (target @ target))
    return statistic, float(chdtrc(rank, statistic))


def _has_too_many_products(factors: Floats) -> bool:
    """Tell whether the fitted value must stand for the factors in White's test (Wooldridge's short form)."""
    count, width = factors.shape
    return width * (width + 3) // 2 > min(count // _ROWS_PER_TERM, _MOST_WHITE_CELLS // count, _MOST_WHITE_TERMS)


def _with_products(factors: Floats) -> Floats:
    products = [first * second for first, second in combinations_with_replacement(factors.T, 2)]
    return np.column_stack([factors, *products])


def _goldfeld_quandt(model: Regression, key: Floats) -> tuple[float, float]:
    """Return the error variance of the half with the higher `key` over the other half's, and its two-sided p-value."""
    from scipy.special import fdtr, fdtrc

    variances, freedoms = [], []
    for rows in np.split(np.argsort(key, kind="stable"), [len(key) // 2]):
        half = least_squares.solve(model.design[rows], model.y[rows])
        freedoms.append(len(rows) - len(half.kept))
        variances.append(half.residuals @ half.residuals / freedoms[-1] if freedoms[-1] else np.nan)
    if not variances[0] > 0:
        return np.nan, np.nan
    ratio = float(variances[1] / variances[0])
    return ratio, 2 * float(min(tail(freedoms[1], freedoms[0], ratio) for tail in (fdtr, fdtrc)))
