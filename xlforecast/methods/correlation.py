"""Correlation between columns, and how much each repeats the others.

Pearson's r is the covariance of two columns over the product of their standard deviations. Spearman's is Pearson's r
of their ranks. A column's variance inflation factor is 1 / (1 - R²), where R² is that of its regression on the
others.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.methods import least_squares
from xlforecast.methods.checks import Floats, check_choice, is_constant, is_noise_of_rounding
from xlforecast.methods.regression import as_table, too_few_rows

Method = Literal["pearson", "spearman"]


def _complete(data: ArrayLike, name: str, minimum: int) -> Floats:
    table = as_table(data, name)[0]
    table = table[~np.isnan(table).any(axis=1)]
    if len(table) < minimum:
        raise too_few_rows(len(table), minimum)
    return table


def ranks(column: Floats) -> Floats:
    _values, group, counts = np.unique(column, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[group]


def correlation_matrix(data: ArrayLike, method: Method = "pearson") -> Floats:
    """Correlate every column with every other, on the rows that have no NaN.

    Args:
        data: A table with a column for each variable.
        method: "pearson" or "spearman".

    Returns:
        A square array. A constant column's correlations are NaN.

    Example:
        >>> correlation_matrix([[1, 9], [2, 4], [3, 1]], "spearman").round(2).tolist()
        [[1.0, -1.0], [-1.0, 1.0]]
    """
    check_choice(method, "method", get_args(Method))
    columns = _complete(data, "data", 2).T
    if method == "spearman":
        columns = np.array([ranks(column) for column in columns])
    centred = columns - columns.mean(axis=1, keepdims=True)
    varies = np.array([not is_constant(column) for column in columns])
    unit = centred / np.where(varies, np.linalg.norm(centred, axis=1), np.nan)[:, None]
    matrix = np.clip(unit @ unit.T, -1, 1)
    np.fill_diagonal(matrix, np.where(varies, 1, np.nan))
    return matrix


def pearson(first: Floats, second: Floats) -> float:
    return float(correlation_matrix(np.column_stack([first, second]))[0, 1])


def correlation_p_value(r: ArrayLike, count: int) -> Floats:
    from scipy.special import betainc

    return betainc((count - 2) / 2, 0.5, 1 - np.square(r))


def variance_inflation(x: ArrayLike) -> Floats:
    """Measure how much each factor repeats the others.

    Args:
        x: The factors, with a column for each.

    Returns:
        For each column, 1 / (1 - R²) of its regression on the others. It is NaN for a column that they determine.

    Example:
        >>> variance_inflation([[1, 2], [2, 4], [3, 5], [4, 4], [5, 5]]).round(2).tolist()
        [2.5, 2.5]
    """
    width = as_table(x)[0].shape[1]
    table = _complete(x, "x", width + 1)
    design = np.column_stack([np.ones(len(table)), table])
    solution = least_squares.solve(design, design[:, 0])
    inflation = np.full(width + 1, np.nan)
    squares = np.sum((design - design.mean(axis=0)) ** 2, axis=0)
    inflation[solution.kept] = squares[solution.kept] * np.sum(solution.inverse_r**2, axis=1)
    for redundant in set(range(width + 1)) - set(solution.kept):
        weights = solution.inverse_r @ (solution.basis.T @ design[:, redundant])
        for index, weight in zip(solution.kept, weights, strict=True):
            if not is_noise_of_rounding(weight * design[:, index] / 1e4, design[:, redundant]):
                inflation[index] = np.nan
    return inflation[1:]
