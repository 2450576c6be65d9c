"""Matrix functions, and least squares: LINEST, TREND and their exponential forms."""

import math
from dataclasses import dataclass

import numpy as np

from xlforecast.calculation.arrays import Array, check_size, first_error
from xlforecast.calculation.outcomes import NUM, REF, VALUE, ErrorResult, require
from xlforecast.calculation.scalars import Value, not_error
from xlforecast.calculation.signatures import as_result, function
from xlforecast.cells.values import NA

# A column that the others explain to this share of its length is left out of a fit.
_COLLINEAR = 1e-11


def _numeric(array: Array) -> np.ndarray:
    not_error(first_error(array))
    require(set(map(type, array.every_item())) == {float}, VALUE)
    return np.array(array.every_item()).reshape(array.height, array.width)


def _array(matrix: np.ndarray) -> Array:
    return Array(matrix.shape[0], matrix.shape[1], list(map(as_result, matrix.ravel().tolist())))


def _square(array: Array) -> np.ndarray:
    require(array.height == array.width, VALUE)
    return array.view(_numeric)


@function("MMULT", "AA")
def _product(first: Array, second: Array) -> Array:
    require(first.width == second.height, VALUE)
    check_size(first.height * second.width)
    with np.errstate(all="ignore"):
        return _array(first.view(_numeric) @ second.view(_numeric))


@function("MINVERSE", "A")
def _inverse(array: Array) -> Array:
    try:
        return _array(np.linalg.inv(_square(array)))
    except np.linalg.LinAlgError:
        raise ErrorResult(NUM) from None


function("MDETERM", "A")(lambda array: float(np.linalg.det(_square(array))))


@function("MUNIT", "i")
def _identity(size: int) -> Array:
    require(size >= 1, VALUE)
    check_size(size * size)
    return _array(np.eye(size))


@dataclass(frozen=True)
class _Fit:
    """A least-squares fit. A redundant column gets a slope of 0, as in Excel."""

    y: np.ndarray
    x: np.ndarray
    has_constant: bool
    slopes: np.ndarray
    constant: float
    # Of the slopes, per unit of the residual variance.
    covariance: np.ndarray
    rank: int


def _observations(ys: Array, xs: Array | None) -> np.ndarray:
    """Return the factors with a row for each observation, and a column for each factor."""
    if xs is None:
        return np.arange(1.0, ys.size + 1)[:, None]
    x = xs.view(_numeric)
    if x.shape == (ys.height, ys.width):
        return x.reshape(-1, 1)
    require((ys.width == 1 and xs.height == ys.height) or (ys.height == 1 and xs.width == ys.width), REF)
    return x if ys.width == 1 else x.T


def _fit(ys: Array, xs: Array | None, has_constant: bool, is_exponential: bool) -> _Fit:
    y, x = ys.view(_numeric).ravel(), _observations(ys, xs)
    if is_exponential:
        require((y > 0).all())
        y = np.log(y)
    mean_y, mean_x = y.mean() * has_constant, x.mean(axis=0) * has_constant
    centred, kept = x - mean_x, list[int]()
    for column in range(x.shape[1]):
        if len(kept) < len(y) - has_constant:
            unexplained = abs(np.linalg.qr(centred[:, [*kept, column]]).R[-1, -1])
            kept += [column] * bool(unexplained > _COLLINEAR * np.linalg.norm(x[:, column]))
    slopes, covariance = np.zeros(x.shape[1]), np.zeros((x.shape[1], x.shape[1]))
    if kept:
        q, r = np.linalg.qr(centred[:, kept])
        inverse = np.linalg.inv(r)
        slopes[kept], covariance[np.ix_(kept, kept)] = np.linalg.solve(r, q.T @ (y - mean_y)), inverse @ inverse.T
    return _Fit(y, x, has_constant, slopes, float(mean_y - mean_x @ slopes), covariance, len(kept))


def _statistics(fit: _Fit) -> list[list[Value]]:
    fitted = fit.constant + fit.x @ fit.slopes
    residual = float(((fit.y - fitted) ** 2).sum())
    explained = float(((fitted - fit.y.mean() * fit.has_constant) ** 2).sum())
    freedom = len(fit.y) - fit.rank - fit.has_constant
    residual, variance = (residual, residual / freedom) if freedom else (0.0, 0.0)
    means = fit.x.mean(axis=0)
    of_constant = math.sqrt(variance * (1 / len(fit.y) + means @ fit.covariance @ means)) if fit.has_constant else NA
    return [
        [*np.sqrt(variance * np.diag(fit.covariance))[::-1].tolist(), of_constant],
        [explained / (explained + residual) if explained + residual else 1.0, math.sqrt(variance)],
        [explained / fit.rank / variance if variance and fit.rank else NUM, float(freedom)],
        [explained, residual],
    ]


def _declare(estimates: str, predictions: str, is_exponential: bool) -> None:
    @function(estimates, "AA?b?b")
    def estimate(ys: Array, xs: Array | None = None, has_constant: bool = True, with_statistics: bool = False) -> Array:
        fit = _fit(ys, xs, has_constant, is_exponential)
        terms = [*fit.slopes[::-1].tolist(), fit.constant]
        rows = [list(map(math.exp, terms)) if is_exponential else terms, *(_statistics(fit) if with_statistics else ())]
        return Array.of_rows([row + [NA] * (len(terms) - len(row)) for row in rows])

    @function(predictions, "AA?A?b?")
    def predict(ys: Array, xs: Array | None = None, new: Array | None = None, has_constant: bool = True) -> Array:
        fit = _fit(ys, xs, has_constant, is_exponential)
        given = new or xs
        points = given.view(_numeric) if given else fit.x.reshape(ys.height, ys.width)
        if len(fit.slopes) == 1:
            line = fit.constant + fit.slopes[0] * points
        else:
            require(points.shape[ys.width == 1] == len(fit.slopes), REF)
            line = fit.constant + (points @ fit.slopes[:, None] if ys.width == 1 else fit.slopes[None, :] @ points)
        with np.errstate(all="ignore"):
            return _array(np.exp(line) if is_exponential else line)


_declare("LINEST", "TREND", is_exponential=False)
_declare("LOGEST", "GROWTH", is_exponential=True)
