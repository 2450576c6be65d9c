"""Singular spectrum analysis of one series, or of several at once (MSSA). No well-kept library forecasts with it.

The trajectory matrix holds every run of L consecutive values, where L is the window. Its r leading singular vectors,
where r is the rank, span the signal. Averaging along the anti-diagonals turns that back into a series, and the same
vectors give a linear recurrence that continues it.

Source: Golyandina, Nekrutkin and Zhigljavsky (2001), Analysis of Time Series Structure: SSA and Related Techniques.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_horizon, as_series, as_whole, refuse_constant
from xlforecast.methods.hankel import Trajectory
from xlforecast.methods.regression import as_table

# If no window is given, it is half the series, up to this many steps.
USUAL_WINDOW = 1000
# If no rank is given, at most this many components are considered.
USUAL_RANK = 20
# A singular value below this share of the largest is rounding error.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Spectrum:
    """The components of a singular spectrum analysis.

    `components[i]` has a column per series. `basis` holds the left singular vectors as columns.
    """

    series: Floats
    singular_values: Floats
    basis: Floats
    components: Floats

    @property
    def residual(self) -> Floats:
        return self.series - self.components.sum(axis=0)

    def forecast(self, horizon: int, rank: int | None = None) -> Floats:
        """Continue every series by the recurrence that they share, and return a column for each."""
        weights = recurrence(self.basis[:, :rank])
        if weights is None:
            raise no_recurrence()
        order = len(weights)
        path = np.vstack(
            [self.components[:rank, -order:].sum(axis=0), np.zeros((as_horizon(horizon), self.series.shape[1]))]
        )
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(len(path) - order):
                path[order + step] = weights @ path[step : step + order]
        if not (np.abs(path) < limits.LARGEST).all():
            raise Refusal(_("horizon: the forecast grows without bound. Enter a shorter horizon."))
        return path[order:]


def recurrence(basis: Floats) -> Floats | None:
    """Return the weights that give a vector's last entry from its others, or None if the basis has none."""
    spare = 1 - basis[-1] @ basis[-1]
    return basis[:-1] @ basis[-1] / spare if spare > 1e-10 else None


def no_recurrence() -> Refusal:
    return Refusal(_("No recurrence continues these components. Enter a smaller rank or a longer window."))


def _prepared(values: ArrayLike, window: int | None) -> tuple[Floats, int]:
    table = as_table(values, "values")[0]
    for column in table.T:
        refuse_constant(as_series(column, minimum=6), "values")
    usual = min(len(table) // 2, USUAL_WINDOW)
    return table, as_whole(usual if window is None else window, "window", 2, min(len(table) - 1, limits.SSA_WINDOW))


def _spectrum(table: Floats, window: int, rank: int | None) -> Spectrum:
    scale = table.std(axis=0)
    trajectory = Trajectory((table / np.where(scale > 0, scale, 1)).T, window)
    most = min(window, trajectory.width * table.shape[1], limits.SSA_RANK, max(1, limits.SSA_CELLS // table.size))
    values, basis = trajectory.leading(min(most, USUAL_RANK + 1) if rank is None else as_whole(rank, "rank", 1, most))
    return Spectrum(table, values, basis, np.array([trajectory.component(left).T * scale for left in basis.T]))


def _first(spectrum: Spectrum, rank: int) -> Spectrum:
    return Spectrum(
        spectrum.series, spectrum.singular_values[:rank], spectrum.basis[:, :rank], spectrum.components[:rank]
    )


def _exact_rank(spectrum: Spectrum) -> int:
    return int(np.sum(spectrum.singular_values > _ROUNDING * spectrum.singular_values[0]))


def decompose(values: ArrayLike, window: int | None = None, rank: int | None = None) -> Spectrum:
    """Split a series into components by singular spectrum analysis.

    Args:
        values: The series, oldest first.
        window: The length of the window. By default, half the series, up to 1,000.
        rank: How many components to keep. By default, those that stand above the noise.

    Returns:
        A `Spectrum`, with its `singular_values`, its `components` and the `residual`.

    Example:
        >>> bool(abs(decompose(list(range(20)), rank=2).residual).max() < 1e-9)
        True
    """
    table, window = _prepared(values, window)
    spectrum = _spectrum(table, window, rank)
    if rank is not None or (exact := _exact_rank(spectrum)) < len(spectrum.singular_values):
        return spectrum if rank is not None else _first(spectrum, exact)
    # The smallest value found is near the top of the noise, whose spectrum is fairly flat.
    floor = spectrum.singular_values[min(exact - 1, window // 2)]
    return _first(spectrum, max(1, int(np.sum(spectrum.singular_values > 2 * floor))))


def forecast(values: ArrayLike, horizon: int, window: int | None = None, rank: int | None = None) -> Floats:
    """Continue one series, or several together, by singular spectrum analysis.

    Args:
        values: The series, oldest first, or a table with a column for each.
        horizon: How many steps to forecast.
        window: The length of the window. By default, half the series, up to 1,000.
        rank: How many components to use. By default, as many as best forecast the latest values from the earlier ones.

    Returns:
        An array with a row for each step and a column for each series.

    Example:
        >>> forecast(list(range(20)), 2, rank=2).round(6).tolist()
        [[20.0], [21.0]]
    """
    return for_forecasting(values, horizon, window, rank).forecast(horizon)


def for_forecasting(values: ArrayLike, horizon: int, window: int | None = None, rank: int | None = None) -> Spectrum:
    """Decompose a series for a forecast. If no rank is given, it is chosen by backtests."""
    table, window = _prepared(values, window)
    if rank is not None and rank >= window:
        raise no_recurrence()
    spectrum = _spectrum(table, window, rank)
    if rank is not None or _exact_rank(spectrum) < len(spectrum.singular_values):
        # Components past the exact rank are rounding errors, and would only spoil the recurrence.
        return _first(spectrum, _exact_rank(spectrum))
    held = max(1, min(max(as_horizon(horizon), len(table) // 10), len(table) // 5))
    errors = np.zeros(max(1, min(len(spectrum.singular_values), window // 2)))
    for cut in {len(table) - held, len(table) - held - held // 2}:
        earlier = _spectrum(table[:cut], max(2, window * cut // len(table)), None)
        errors += [_trial(earlier, table[cut : cut + held], tried + 1) for tried in range(len(errors))]
    # Of ranks that did about as well, the smallest is the safest.
    for tried in (*np.flatnonzero(errors <= 1.05 * errors.min()), *np.argsort(errors)):
        if recurrence(spectrum.basis[:, : tried + 1]) is not None:
            return _first(spectrum, tried + 1)
    raise no_recurrence()


def _trial(spectrum: Spectrum, actual: Floats, rank: int) -> float:
    try:
        return float(
            np.mean(
                np.abs(spectrum.forecast(len(actual), rank) - actual) / (spectrum.series.std(axis=0) + limits.SMALLEST)
            )
        )
    except Refusal:
        return np.inf
