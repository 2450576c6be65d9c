"""Least squares to the accuracy of the data, in plain doubles.

Written here because a library's QR or SVD loses all digits on NIST's Filip set and half on Wampler5. A QR solution
is refined with residuals computed in twice the working precision (Björck's method).

X is the design matrix, y the target, b the coefficients and r the residuals. In X = QR, the code calls Q the basis and
R the triangle.

Source: Björck (1967), Iterative refinement of linear least squares solutions I, BIT 7.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats

# A column is redundant if what the others leave of it is this small beside the terms that cancel.
REDUNDANT = 1e-13
# Columns that are this many times farther from redundancy than that are accepted without a test of each.
_MARGIN = 100
# The solution is refined at most this many times.
_REFINEMENTS = 6
# The residuals are refined in blocks of this many cells of the design matrix.
_BLOCK_CELLS = 1 << 16


@dataclass(frozen=True)
class Solution:
    """A least-squares solution, for the `kept` columns of X.

    `inverse_r @ inverse_r.T` is the inverse of X'X, and `basis` is an orthonormal basis of X.
    """

    kept: list[int]
    coefficients: Floats
    residuals: Floats
    inverse_r: Floats
    basis: Floats


def solve(design: Floats, target: Floats) -> Solution:
    """Solve a least-squares problem, leaving out any column that is a combination of those on its left."""
    # Powers of two scale without rounding.
    scale = np.ldexp(1.0, -np.frexp(np.abs(design).max(axis=0, initial=0.0))[1])
    scaled = design * scale
    basis, triangle = np.linalg.qr(scaled)
    kept = _independent(triangle)
    if len(kept) < design.shape[1]:
        scaled = scaled[:, kept]
        basis, triangle = np.linalg.qr(scaled)
    inverse = np.linalg.inv(triangle)
    coefficients = np.linalg.solve(triangle, basis.T @ target)
    residuals = target - scaled @ coefficients
    for _step in range(_REFINEMENTS if kept else 0):
        misfit, slope = _defects(scaled, target, coefficients, residuals)
        part = basis.T @ misfit - np.linalg.solve(triangle.T, slope)
        correction = np.linalg.solve(triangle, part)
        coefficients += correction
        residuals += misfit - basis @ part
        if (np.abs(correction) <= 1e-13 * np.abs(coefficients)).all():
            break
    return Solution(kept, coefficients * scale[kept], residuals, inverse * scale[kept, None], basis)


def _independent(triangle: Floats) -> list[int]:
    sizes = np.linalg.norm(triangle, axis=0)
    kept = list(range(triangle.shape[1]))
    if _is_clearly_independent(triangle, sizes):
        return kept
    position = 0
    while position < len(kept):
        if position < len(triangle):
            weights = np.linalg.solve(triangle[:position, :position], triangle[:position, position])
            cancelled = sizes[kept[position]] + np.abs(weights) @ sizes[kept[:position]]
            if abs(triangle[position, position]) > REDUNDANT * cancelled:
                position += 1
                continue
        del kept[position]
        triangle = np.asarray(np.linalg.qr(np.delete(triangle, position, axis=1), mode="r"))
    return kept


def _is_clearly_independent(triangle: Floats, sizes: Floats) -> bool:
    """Tell whether no column is near to being redundant.

    One inverse holds every column's weights on those before it, which is quicker than solving for each.
    """
    if triangle.shape[0] != triangle.shape[1] or not (np.abs(np.diag(triangle)) > REDUNDANT * sizes).all():
        return False
    with np.errstate(all="ignore"):
        return bool((_MARGIN * REDUNDANT * (sizes @ np.abs(np.linalg.inv(triangle))) < 1).all())


def _defects(design: Floats, target: Floats, coefficients: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """Compute y - r - Xb and -X'r in twice the working precision. Both are zero at the solution."""
    misfits, slopes = [], []
    block = max(1, _BLOCK_CELLS // design.shape[1])
    for start in range(0, len(target), block):
        rows = slice(start, start + block)
        product, error = _exact_product(design[rows], -coefficients)
        high, low = _exact_sum(np.column_stack([target[rows], -residuals[rows], product]).T)
        misfits.append(high + (low + error.sum(axis=1)))
        product, error = _exact_product(design[rows], -residuals[rows, None])
        high, low = _exact_sum(product)
        slopes += [high, low + error.sum(axis=0)]
    return np.concatenate(misfits), np.add(*_exact_sum(np.array(slopes)))


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Return the rounded product and its rounding error (Dekker)."""

    def halves(x: Floats) -> tuple[Floats, Floats]:
        spread = x * (2.0**27 + 1)
        high = spread - (spread - x)
        return high, x - high

    product, (a_high, a_low), (b_high, b_low) = a * b, halves(a), halves(b)
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


def _exact_sum(terms: Floats) -> tuple[Floats, Floats]:
    """Return the column sums in two parts, of which the larger has no rounding error (Rump's extraction)."""
    shift = np.ldexp(1.0, np.frexp(np.abs(terms).max(axis=0))[1] + (len(terms) + 2).bit_length())
    high = (shift + terms) - shift
    return high.sum(axis=0), (terms - high).sum(axis=0)
