"""Linear regression, with the statistics of Excel's LINEST and Analysis ToolPak.

The model is y = X b + e, where X has a column for each factor, and one of ones for the intercept. The coefficients b
minimise the sum of squared errors, SSE. With n rows and k coefficients, the errors' variance is estimated as SSE /
(n - k), and the coefficients' covariance as that times the inverse of X'X. The tests compare the results with the
certified values of NIST's Statistical Reference Datasets.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods import least_squares, robust_errors, scores
from xlforecast.methods.checks import (
    Floats,
    as_floats,
    as_series,
    check_choice,
    check_same_length,
    is_constant,
    is_noise_of_rounding,
)
from xlforecast.methods.forecast import Forecast, t_quantile, with_limits

Errors = Literal["classical", "robust", "newey-west"]


@dataclass(frozen=True)
class Regression:
    """A fitted model. `rows` are the complete rows that it used; a redundant term has NaN for its estimates.

    `errors` is the kind of the coefficients' standard errors, tests and limits. Nothing else depends on it.
    """

    terms: list[str]
    has_intercept: bool
    rows: np.ndarray
    y: Floats
    design: Floats
    solution: least_squares.Solution
    errors: Errors = "classical"

    @property
    def observations(self) -> int:
        return len(self.y)

    @property
    def residuals(self) -> Floats:
        errors = self.solution.residuals
        return np.zeros_like(errors) if is_noise_of_rounding(errors, self.y) else errors

    @property
    def fitted(self) -> Floats:
        return self.y - self.residuals

    @property
    def freedom(self) -> int:
        return self.observations - len(self.solution.kept)

    @property
    def model_freedom(self) -> int:
        return len(self.solution.kept) - self.has_intercept

    @property
    def redundant(self) -> list[str]:
        return [term for index, term in enumerate(self.terms) if index not in self.solution.kept]

    @property
    def sse(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def total_squares(self) -> float:
        """The total sum of squares: about the mean, or about zero if there is no intercept, as in Excel and NIST."""
        if not self.has_intercept:
            return float(self.y @ self.y)
        return 0.0 if is_constant(self.y) else float(np.sum((self.y - self.y.mean()) ** 2))

    @property
    def std_error(self) -> float:
        return float(np.sqrt(self.sse / self.freedom))

    @property
    def r_squared(self) -> float:
        return 1 - self.sse / self.total_squares if self.total_squares else np.nan

    def _per_term(self, values: Floats) -> Floats:
        spread = np.full(len(self.terms), np.nan)
        spread[self.solution.kept] = values
        return spread

    @property
    def coefficients(self) -> Floats:
        return self._per_term(self.solution.coefficients)

    @cached_property
    def std_errors(self) -> Floats:
        if self.sse and self.errors == "robust":
            return self._per_term(robust_errors.hc3(self.solution))
        if self.sse and self.errors == "newey-west":
            is_factor = np.array(self.solution.kept) >= self.has_intercept
            return self._per_term(robust_errors.newey_west(self.solution, is_factor))
        return self._per_term(self.std_error * np.linalg.norm(self.solution.inverse_r, axis=1))

    @property
    def t_freedom(self) -> float:
        return robust_errors.newey_west_freedom(self.freedom) if self.errors == "newey-west" else self.freedom

    @property
    def t_values(self) -> Floats:
        return self.coefficients / np.where(self.std_errors > 0, self.std_errors, np.nan)

    @property
    def p_values(self) -> Floats:
        from scipy.special import stdtr

        return 2 * stdtr(self.t_freedom, -np.abs(self.t_values))

    def confidence_limits(self, level: float) -> tuple[Floats, Floats]:
        margin = t_quantile(level, self.t_freedom) * self.std_errors
        return self.coefficients - margin, self.coefficients + margin

    @property
    def leverage(self) -> Floats:
        return np.sum(self.solution.basis**2, axis=1)

    @property
    def studentized(self) -> Floats:
        """Each residual over its standard error, which is estimated without that row: R's rstudent."""
        with np.errstate(divide="ignore", invalid="ignore"):
            share_left = np.where(self.leverage < 1 - 1e-12, 1 - self.leverage, np.nan)
            variance_of_rest = (self.sse - self.residuals**2 / share_left) / (self.freedom - 1)
            return self.residuals / np.sqrt(variance_of_rest * share_left)

    @property
    def cooks_distance(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = self.residuals / (self.std_error * (1 - self.leverage))
        return np.where(self.leverage < 1 - 1e-12, scaled**2 * self.leverage / len(self.solution.kept), np.nan)

    def statistics(self) -> dict[str, float]:
        from scipy.special import fdtrc

        explained, r_squared = self.total_squares - self.sse, self.r_squared
        f = explained / self.model_freedom / (self.sse / self.freedom) if self.sse and self.model_freedom else np.nan
        return {
            "multiple_r": float(np.sqrt(np.maximum(r_squared, 0))),
            "r_squared": r_squared,
            "adjusted_r_squared": 1 - (1 - r_squared) * (self.observations - self.has_intercept) / self.freedom,
            "std_error": self.std_error,
            "observations": self.observations,
            "f": f,
            "f_p_value": float(fdtrc(self.model_freedom, self.freedom, np.maximum(f, 0))),
            "durbin_watson": scores.durbin_watson(self.residuals, self.y),
            "ss_regression": explained,
            "ss_residual": self.sse,
            "df_regression": self.model_freedom,
            "df_residual": self.freedom,
            "mape": scores.mape(self.y, self.fitted),
        }

    def new_design(self, new_x: ArrayLike) -> Floats:
        """Turn rows of new factor values into rows of the design matrix, without its redundant columns."""
        points, width = as_floats(new_x, "new_x"), len(self.terms) - self.has_intercept
        if points.ndim < 2 or (min(points.shape) == 1 and points.shape[1] != width):
            points = points.reshape(-1, 1) if width == 1 else points.reshape(1, -1)
        if points.shape[1] != width:
            raise Refusal(
                _(
                    "new_x: each row needs {needed} values, one per column of x, and has {count}. "
                    "Select the same columns.",
                    needed=width,
                    count=points.shape[1],
                )
            )
        design = np.column_stack([np.ones(len(points)), points]) if self.has_intercept else points
        kept = design[:, self.solution.kept]
        for index in set(range(len(self.terms))) - set(self.solution.kept):
            weights = self.solution.inverse_r @ (self.solution.basis.T @ self.design[:, index])
            if (np.abs(kept @ weights - design[:, index]) > 1e-6 * (np.abs(kept) @ np.abs(weights))).any():
                raise Refusal(
                    _(
                        'new_x: "{term}" follows from the other columns in x but not here, so its effect is unknown. '
                        "Remove it from both.",
                        term=self.terms[index],
                    )
                )
        return kept

    def predict(self, new_x: ArrayLike, level: float | None = None) -> Forecast:
        """Predict y at each row of `new_x`, with prediction limits for a single new observation."""
        design = self.new_design(new_x)
        spread = np.sqrt(1 + np.sum((design @ self.solution.inverse_r) ** 2, axis=1))
        return with_limits(design @ self.solution.coefficients, self.std_error * spread, level, self.freedom)


def as_table(x: ArrayLike, name: str = "x", names: Sequence[str] | None = None) -> tuple[Floats, list[str]]:
    """Return the factors as columns, and their names: those given, those of a pandas object, or x1, x2 and so on."""
    table = as_floats(x, name)
    table = table.reshape(-1, 1) if table.ndim < 2 else table
    if table.shape[1] > limits.FACTORS:
        raise Refusal(_("{name}: there are more than {limit} columns. Select fewer.", name=name, limit=limits.FACTORS))
    labels = names or [str(label) for label in getattr(x, "columns", ())]
    return table, list(labels or (f"x{number + 1}" for number in range(table.shape[1])))


def too_few_rows(count: int, needed: int) -> Refusal:
    return Refusal(
        _(
            "There are too few complete rows: {count}, and at least {needed} are needed. "
            "Add rows, or use fewer factors.",
            count=count,
            needed=needed,
        )
    )


def complete_rows(y: ArrayLike, table: Floats) -> tuple[Floats, np.ndarray]:
    """Return y as an array, and the indices of the rows that have no gap in y or in the table."""
    target = as_series(y, "y", gaps=True)
    check_same_length("y", len(target), "x", len(table))
    return target, np.flatnonzero(~np.isnan(target) & ~np.isnan(table).any(axis=1))


def fit(
    y: ArrayLike, x: ArrayLike, intercept: bool = True, names: Sequence[str] | None = None, errors: Errors = "classical"
) -> Regression:
    """Fit a linear regression by ordinary least squares, on the rows that have no NaN.

    Args:
        y: The dependent variable, with one value for each row.
        x: The factors, with a column for each.
        intercept: Whether the model has a constant term.
        names: The factors' names. By default, they are numbered.
        errors: The kind of standard errors: "classical", "robust" or "newey-west".

    Returns:
        A `Regression`, with `coefficients`, `std_errors`, `p_values`, `r_squared` and a method `predict`.

    Example:
        >>> x, y = [1, 2, 3, 4, 5], [2, 4, 5, 4, 5]
        >>> fit(y, x).coefficients.round(2).tolist()
        [2.2, 0.6]
    """
    check_choice(errors, "errors", get_args(Errors))
    table, terms = as_table(x, names=names)
    target, rows = complete_rows(y, table)
    # Stored by columns, as LAPACK and every sum down a column want it.
    design = np.ones((len(rows), intercept + table.shape[1]), order="F")
    design[:, int(intercept) :] = table if len(rows) == len(table) else table[rows]
    solution = least_squares.solve(design, target[rows]) if len(rows) else None
    if solution is None or len(rows) <= len(solution.kept):
        raise too_few_rows(len(rows), design.shape[1] + 1)
    if not solution.kept:
        raise Refusal(_("x: every factor is zero. Select the cells that hold the data."))
    return Regression(["intercept"] * intercept + terms, intercept, rows, target[rows], design, solution, errors)
