"""Choosing the factors of a regression: collinear ones go first, then insignificant ones.

Of two factors that are too strongly correlated, the one that is less related to y is dropped. Then comes backward
elimination: the factor with the largest p-value is dropped and the model is fitted again, until every p-value is at
most alpha.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.i18n import _
from xlforecast.methods import regression
from xlforecast.methods.checks import Floats, as_share, is_noise_of_rounding, refuse_constant
from xlforecast.methods.correlation import correlation_matrix
from xlforecast.methods.regression import Regression
from xlforecast.methods.significance import SIGNIFICANCE
from xlforecast.progress import announce

# A model with more terms than this is not refitted after every removal.
_MANY_TERMS = 40
# It is refitted after at most this many removals.
_REMOVALS_PER_FIT = 30
# It is refitted every time if a term's uncentred variance inflation factor reaches this.
_LARGEST_INFLATION = 1e6


@dataclass(frozen=True)
class Removal:
    """A factor that was dropped, and why. `before` is the model that it was judged in, if that was fitted."""

    factor: int
    reason: str
    before: Regression | None = None


@dataclass(frozen=True)
class Selection:
    """The factors that were kept and dropped. `model` is fitted on the rows that are complete in every candidate."""

    names: list[str]
    kept: list[int]
    removals: list[Removal]
    model: Regression


def collinear_removals(y: Floats, table: Floats, names: Sequence[str], threshold: float) -> list[Removal]:
    """List the factors to drop as collinear.

    Of each pair that is correlated above the threshold, closest pair first, the one less correlated with y is dropped.
    """
    matrix = correlation_matrix(np.column_stack([y, table]))
    with_y, between = np.abs(matrix[0, 1:]), np.triu(np.nan_to_num(np.abs(matrix[1:, 1:])), 1)
    removals = []
    while between.max(initial=0) > threshold:
        first, second = (int(index) for index in np.unravel_index(between.argmax(), between.shape))
        weaker, stronger = (first, second) if with_y[first] < with_y[second] - 1e-12 else (second, first)
        reason = _(
            "correlates at {r} with {other}, which is closer to y",
            r=float(matrix[first + 1, second + 1]),
            other=names[stronger],
        )
        removals.append(Removal(weaker, reason))
        between[weaker, :] = between[:, weaker] = 0
    return removals


def select(
    y: ArrayLike,
    x: ArrayLike,
    alpha: float = SIGNIFICANCE,
    max_correlation: float = 0.8,
    names: Sequence[str] | None = None,
    intercept: bool = True,
) -> Selection:
    """Choose a regression's factors: drop the collinear ones, and then the insignificant ones.

    Args:
        y: The dependent variable, with one value for each row.
        x: The factors, with a column for each.
        alpha: The largest p-value that a factor may keep.
        max_correlation: The strongest correlation allowed between two factors.
        names: The factors' names. By default, they are numbered.
        intercept: Whether the model has a constant term.

    Returns:
        A `Selection`, with the places of the factors that are `kept`, the `removals` and the final `model`.

    Example:
        >>> import numpy as np
        >>> x, noise = np.random.default_rng(0).normal(size=(2, 40, 3))
        >>> list(select(5 * x[:, 1] + noise[:, 0], x, alpha=0.001).kept)
        [1]
    """
    as_share(alpha, "alpha", SIGNIFICANCE)
    if max_correlation != 1:
        as_share(max_correlation, "max_correlation", 0.8)
    table, labels = regression.as_table(x, names=names)
    target, rows = regression.complete_rows(y, table)
    refuse_constant(target[rows], "y")
    removals = collinear_removals(target[rows], table[rows], labels, max_correlation)
    kept = [index for index in range(len(labels)) if all(removal.factor != index for removal in removals)]
    # A gap in any candidate keeps the row out of every model, so that they can be compared.
    target = np.where(np.isnan(table).any(axis=1), np.nan, target)
    while True:
        announce(_("Choosing factors"), len(removals), len(labels))
        model = regression.fit(target, table[:, kept], intercept, [labels[index] for index in kept])
        worst = weakest(model, alpha) if len(kept) > (not intercept) else None
        if worst is None:
            announce(_("Choosing factors"), 1, 1)
            return Selection(labels, kept, removals, model)
        for turn, (position, reason) in enumerate(_weakest_in_turn(model, alpha) or [worst]):
            removals.append(Removal(kept.pop(position), reason, None if turn else model))


def _weakest_in_turn(model: Regression, alpha: float) -> list[tuple[int, str]]:
    """Return the next few removals from a large model, as refitting after each would give them.

    Dropping term j adds b[j]² / V[j, j] to the residual sum of squares, where V is the inverse of X'X, and updates b
    and V by one rank. That loses digits on nearly collinear factors, which get no such short cut.
    """
    from scipy.special import stdtr

    first, coefficients = int(model.has_intercept), model.coefficients
    if len(coefficients) <= _MANY_TERMS or model.redundant or not model.sse:
        return []
    inverse = model.solution.inverse_r @ model.solution.inverse_r.T
    if not (np.diag(inverse) * (model.design**2).sum(axis=0) < _LARGEST_INFLATION).all():
        return []
    sse, freedom = model.sse, model.freedom
    found: list[tuple[int, str]] = []
    while len(found) < _REMOVALS_PER_FIT and len(coefficients) > _MANY_TERMS:
        added_squares = coefficients**2 / np.diag(inverse)
        term = first + int(added_squares[first:].argmin())
        p_value = float(2 * stdtr(freedom, -np.sqrt(added_squares[term] * freedom / sse)))
        if p_value <= alpha:
            break
        found.append((term - first, _("p = {p} is above {alpha}", p=p_value, alpha=alpha)))
        sse, freedom = sse + added_squares[term], freedom + 1
        weights = inverse[:, term] / inverse[term, term]
        coefficients = np.delete(coefficients - weights * coefficients[term], term)
        inverse = np.delete(np.delete(inverse - np.outer(weights, inverse[term]), term, axis=0), term, axis=1)
    return found


def weakest(model: Regression, alpha: float) -> tuple[int, str] | None:
    """Return the position of the factor to drop next and the reason, or None if all are needed."""
    first = int(model.has_intercept)
    coefficients, p_values = model.coefficients[first:], model.p_values[first:]
    if np.isnan(coefficients).any():
        return int(np.isnan(coefficients).argmax()), _("is constant, or follows from the other factors")
    if not model.sse:
        idle = [
            is_noise_of_rounding(b * column / 1e3, model.y)
            for b, column in zip(coefficients, model.design.T[first:], strict=True)
        ]
        return (idle.index(True), _("the fit is exact without it")) if any(idle) else None
    worst = int(p_values.argmax())
    return (
        (worst, _("p = {p} is above {alpha}", p=float(p_values[worst]), alpha=alpha))
        if p_values[worst] > alpha
        else None
    )


def kept_reason(p_value: float) -> str:
    return _("the exact fit needs it") if np.isnan(p_value) else _("significant, p = {p}", p=float(p_value))
