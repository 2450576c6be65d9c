"""Probabilities with given rank correlations, by a Gaussian copula.

Normal variables with the correlation 2 * sin(pi * r / 6) have the rank correlation r.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast import limits
from xlforecast.errors import NumberRefusal
from xlforecast.i18n import _
from xlforecast.methods.chance.distributions import special
from xlforecast.methods.checks import Floats, as_whole

# A correlation matrix's eigenvalue may be this far below zero from rounding alone.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Copula:
    """A Gaussian copula, whose `loadings` turn independent normal variables into correlated ones."""

    loadings: Floats

    @classmethod
    def of(cls, correlations: Floats) -> "Copula":
        """Build the copula for a matrix of rank correlations.

        One half of the matrix may be blank, as NaN. A single number is the correlation of a pair.
        """
        matrix = _completed(correlations)
        if np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
            text = _(
                "correlations: they cannot all hold together. If A moves with B, and B with C, then A must move with C "
                "too. Bring the strongest ones nearer to 0."
            )
            raise NumberRefusal(text)
        sizes, axes = np.linalg.eigh(2 * np.sin(np.pi * matrix / 6))
        # At the very edge of what is possible, the normal correlations are a little beyond it.
        loadings = (axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T
        return cls(loadings / np.linalg.norm(loadings, axis=1, keepdims=True))

    @property
    def draws_needed(self) -> int:
        return len(self.loadings)

    def draw(self, uniforms: Floats) -> Floats:
        """Turn independent uniform probabilities into correlated ones.

        `uniforms` and the result have a row for each variable, and a column for each trial.
        """
        return np.clip(special().ndtr(self.loadings @ special().ndtri(uniforms)), 1e-16, 1 - 1e-16)


def _completed(given: Floats) -> Floats:
    if given.shape == (1, 1):
        given = np.array([[1, given[0, 0]], [given[0, 0], 1]])
    if given.shape[0] != given.shape[1]:
        raise NumberRefusal(_("correlations: select a square table, with a row and a column for each input."))
    as_whole(len(given), "correlations", 1, limits.CORRELATED_INPUTS)
    matrix = np.where(np.isnan(given), given.T, given)
    matrix = np.where(np.isnan(matrix), np.eye(len(matrix)), matrix)
    is_sound = np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1) and np.abs(matrix).max() <= 1
    if not is_sound:
        text = _(
            "correlations: they must be from -1 to 1, with 1 on the diagonal, and the same on both sides of it. "
            "One side may be left empty."
        )
        raise NumberRefusal(text)
    return matrix
