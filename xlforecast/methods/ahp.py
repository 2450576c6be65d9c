"""The analytic hierarchy process: weights from pairwise judgements, and a ranking from weights.

The judgement a(i, j) says how many times item i outweighs item j. The weights are the rows' geometric means, or the
principal eigenvector. With n items and the largest eigenvalue L, the consistency index is (L - n) / (n - 1), and the
consistency ratio divides that by the index of random judgements.

Source: Saaty (1977), A scaling method for priorities in hierarchical structures, Journal of Mathematical Psychology
15.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats, as_series, check_choice

Method = Literal["geometric", "eigenvector"]
Place = Callable[[int, int], str]

# The largest consistency ratio that Saaty accepts.
ACCEPTABLE = 0.1
# Saaty's consistency index of random judgements, for 1 to 15 criteria.
_RANDOM_INDEX = (0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
# A judgement times its reciprocal may differ from 1 by this much, since 0.13 typed for 1/8 is off by 4%.
_ROUNDED_RECIPROCAL = 0.045
# No judgement may say that one item outweighs another more times than this.
_STRONGEST = 1000


@dataclass(frozen=True)
class Priorities:
    judgements: Floats
    weights: Floats
    lambda_max: float

    @property
    def consistency_index(self) -> float:
        size = len(self.weights)
        return max(0.0, round((self.lambda_max - size) / (size - 1), 14))

    @property
    def consistency_ratio(self) -> float:
        size = len(self.weights)
        # Past the table, Alonso and Lamata's line.
        by_chance = _RANDOM_INDEX[size - 1] if size <= len(_RANDOM_INDEX) else (1.7699 * size - 4.3513) / (size - 1)
        return self.consistency_index / by_chance if by_chance else 0.0

    def worst_judgement(self) -> tuple[int, int, float]:
        """Return the row and column of the least consistent judgement, and the value that the others imply."""
        logs, size = np.log(self.judgements), len(self.weights)
        departure = np.triu(np.abs(logs - np.log(self.weights[:, None] / self.weights)) + 1e-300, 1)
        row, column = (int(index) for index in np.unravel_index(departure.argmax(), departure.shape))
        indirect = (
            (logs[row].sum() + logs[:, column].sum() - 2 * logs[row, column]) / (size - 2)
            if size > 2
            else logs[row, column]
        )
        return row, column, float(np.exp(indirect))


def _position(row: int, column: int) -> str:
    return _("row {row} of column {column}", row=row + 1, column=column + 1)


def _completed(comparisons: ArrayLike, place: Place) -> Floats:
    """Check a table of judgements, and fill each blank with the reciprocal of its mirror image."""
    given = np.atleast_2d(as_floats(comparisons, "comparisons"))
    size = len(given)
    if given.shape != (size, size) or not 2 <= size <= limits.FACTORS:
        raise Refusal(
            _(
                "comparisons: the table is {rows} by {columns}. "
                "Give a row and a column for each of two or more criteria.",
                rows=size,
                columns=given.shape[1],
            )
        )
    diagonal = np.eye(size, dtype=bool)
    given[diagonal & np.isnan(given)] = 1
    for wrong, message in (
        (
            (given < 1 / _STRONGEST) | (given > _STRONGEST),
            _(
                "comparisons: {cell} is {value}. Enter a judgement from 1/9 to 9; "
                "type =1/3 if the spreadsheet makes a date of 1/3."
            ),
        ),
        (diagonal & (given != 1), _("comparisons: {cell} is {value}, but a criterion equals itself. Enter 1.")),
        (np.isnan(given) & np.isnan(given.T), _("comparisons: {cell} and {mirror} are both blank. Enter one of them.")),
        (
            np.abs(given * given.T - 1) > _ROUNDED_RECIPROCAL,
            _(
                "comparisons: {cell} is {value} and {mirror} is {other}, which are not reciprocal. "
                "Correct one, or leave it blank."
            ),
        ),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0].tolist()
            values = {"value": f"{given[row, column]:.4g}", "other": f"{given[column, row]:.4g}"}
            raise Refusal(message.format(cell=place(row, column), mirror=place(column, row), **values))
    # Of a pair, the larger is the one that was not rounded.
    return np.where(np.isnan(given) | (given < given.T), 1 / given.T, given)


def priorities(comparisons: ArrayLike, method: Method = "geometric", place: Place = _position) -> Priorities:
    """Turn pairwise judgements into weights.

    Args:
        comparisons: A square table of how many times each row outweighs each column. One triangle is enough, since NaN
            is taken as the reciprocal of its mirror.
        method: "geometric" or "eigenvector".
        place: A function that names a cell of the table, for messages.

    Returns:
        A `Priorities`, with the `weights` and the `consistency_ratio`.

    Example:
        >>> priorities([[1, 3], [1 / 3, 1]]).weights.round(2).tolist()
        [0.75, 0.25]
    """
    check_choice(method, "method", get_args(Method))
    judgements = _completed(comparisons, place)
    if method == "geometric":
        weights = np.exp(np.log(judgements).mean(axis=1))
    else:
        values, vectors = np.linalg.eig(judgements)
        weights = np.abs(vectors[:, values.real.argmax()])
    weights = weights / weights.sum()
    return Priorities(judgements, weights, float(judgements.sum(axis=0) @ weights))


def rank(weights: ArrayLike, scores: ArrayLike, lower_is_better: ArrayLike = False) -> Floats:
    """Score alternatives by the weighted sum of their shares of each criterion.

    Args:
        weights: The criteria's weights.
        scores: A row for each alternative, and a column for each criterion.
        lower_is_better: Whether a low score is good, for all the criteria or for each.

    Returns:
        Each alternative's priority. They add up to 1.

    Example:
        >>> rank([0.75, 0.25], [[4, 1], [1, 4]]).round(2).tolist()
        [0.65, 0.35]
    """
    importance, table = as_series(weights, "weights"), np.atleast_2d(as_floats(scores, "scores"))
    reverse = np.ravel(lower_is_better).astype(bool)
    if table.shape[1] != len(importance) or len(reverse) not in (1, len(importance)):
        raise Refusal(
            _(
                "There are {count} weights. Give scores, and lower_is_better, for as many criteria.",
                count=len(importance),
            )
        )
    if importance.min() < 0 or not importance.any():
        raise Refusal(_("weights: one is negative, or all are zero. Use the result of AHP_WEIGHTS."))
    if (wrong := ~(table >= 0) | (reverse & (table == 0))).any():
        raise Refusal(
            _(
                "scores: {cell} is blank, negative, or zero where lower is better. Enter a score above zero.",
                cell=_position(*np.argwhere(wrong)[0].tolist()),
            )
        )
    merit = np.divide(1, table, out=table.copy(), where=np.broadcast_to(reverse, table.shape))
    merit[:, ~merit.any(axis=0)] = 1
    return merit / merit.sum(axis=0) @ importance / importance.sum()


def standings(merits: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices from best to worst, and the rank of each. Equal scores share a rank."""
    rounded = -np.round(merits, 12)
    order = np.argsort(rounded, kind="stable")
    return order, 1 + np.searchsorted(rounded[order], rounded[order])
