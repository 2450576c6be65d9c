"""Exponential smoothing for a whole grid of parameters at once, with no loop over time and nothing to compile.

The one-step errors of a smoother with an additive, damped trend are a linear filter of the data and the initial
states. The filters are computed once; each series then costs one matrix product. benchmarks/m3.py shows the gain.

For the series y, the one-step error is e = y - (level + phi * slope). The level then becomes level + phi * slope +
alpha * e, and the slope becomes phi * slope + beta * e.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

import numpy as np

from xlforecast.methods.checks import Floats

_OfLength = TypeVar("_OfLength", bound=Callable[..., Any])
# A smoother uses at most this many of the latest values, since older ones do not affect its forecast.
LONGEST = 2048
# Up to this many steps, results are cached and a convolution is a matrix product. Longer ones use the FFT.
_SHORT = 256
# Responses are kept at a few lengths: the start of a much longer row lies badly in the processor's cache.
_KEPT_LENGTHS = (24, 40, 72, 104, 136, 200, _SHORT + 8, LONGEST + 8)
# A prior precision of the initial slope that is too small to shrink it, but keeps the equations solvable.
FLAT_PRIOR = 1e-9
# Smaller responses than this are set to zero, since subnormal numbers slow every product.
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True, eq=False)
class Grid:
    """Sets of smoothing parameters that are tried together, with one entry of each array for each set.

    The level moves by alpha times the error, and the slope by beta times the error. Phi damps the slope at each step.
    """

    alpha: Floats
    beta: Floats
    phi: Floats

    @classmethod
    def of(cls, alphas: Floats, trends: list[tuple[float, float]]) -> "Grid":
        """Pair every alpha with every trend. A trend is (beta / alpha, phi), and a phi of 0 means no trend."""
        alpha, share, phi = np.array([(alpha, *trend) for trend in trends for alpha in alphas]).T
        return cls(alpha, alpha * share, phi)

    def __getitem__(self, chosen: np.ndarray) -> "Grid":
        return Grid(self.alpha[chosen], self.beta[chosen], self.phi[chosen])

    def point(self, index: int) -> dict[str, float]:
        return {"alpha": float(self.alpha[index]), "beta": float(self.beta[index]), "phi": float(self.phi[index])}

    def reach(self, horizon: int) -> Floats:
        """Return phi + phi^2 + ... + phi^h for each step h ahead: the multiple of the slope in its forecast."""
        return np.repeat(self.phi[:, None], horizon, axis=1).cumprod(axis=1).cumsum(axis=1)

    def carry_over(self, horizon: int, reach: Floats | None = None) -> Floats:
        """Return the share of an error that is still in the forecast 0, 1, ... steps later.

        Pass the result of `reach` if it has already been computed.
        """
        slopes = self.reach(horizon - 1) if reach is None else reach[:, :-1]
        carried = np.ones((len(self.phi), horizon))
        carried[:, 1:] = self.alpha[:, None] + self.beta[:, None] * slopes
        return carried


def kept_if_short(function: _OfLength) -> _OfLength:
    """Cache a function's results when its first argument, a length, is short. Long ones would take too much memory."""
    kept = lru_cache(maxsize=128)(function)
    return cast(_OfLength, lambda length, *rest: (kept if length <= _SHORT else function)(length, *rest))


@kept_if_short
def growth_ahead(horizon: int, grid: Grid) -> tuple[Floats, Floats]:
    """Return `Grid.reach`, and each step's forecast variance as a multiple of the one-step variance."""
    reach = grid.reach(horizon)
    return reach, np.cumsum(grid.carry_over(horizon, reach) ** 2, axis=1)


@cache
def _responses(grid: Grid, length: int) -> Floats:
    """Return the errors that follow a unit first value, initial level and initial slope, and the powers of phi.

    The powers fall to the zeroth, as they weigh the errors. A product with a reversed view would be much slower.
    """
    level, slope = np.zeros((2, 3, len(grid.alpha)))
    level[1] = slope[2] = 1
    errors = np.empty((4, len(grid.alpha), length))
    for t in range(length):
        slope *= grid.phi
        level += slope
        error = -level
        error[0] += t == 0
        level += grid.alpha * error
        slope += grid.beta * error
        errors[:3, :, t] = error
    errors[3] = grid.phi[:, None] ** np.arange(length)[::-1]
    errors[np.abs(errors) < _NEGLIGIBLE] = 0
    return errors


def _responses_of_length(grid: Grid, count: int) -> tuple[Floats, Floats]:
    responses = _responses(grid, _KEPT_LENGTHS[bisect_left(_KEPT_LENGTHS, count)])
    return responses[:3, :, :count], responses[3, :, -count:]


@lru_cache(maxsize=512)
def _products_of_responses(grid: Grid, count: int) -> tuple[Floats, ...]:
    """Return the sums of products that the least-squares initial states need, and the first slope's effect on the last.

    The first three results are the products of the responses: level with level, level with slope, and slope with slope.
    The other two are the share of the first slope that is left in the last, without and with its effect on the errors.
    """
    (_impulse, by_level, by_slope), decay = _responses_of_length(grid, count)
    surviving = decay[:, 0] * grid.phi
    return (
        np.vecdot(by_level, by_level),
        np.vecdot(by_level, by_slope),
        np.vecdot(by_slope, by_slope),
        surviving,
        surviving + grid.beta * np.vecdot(decay, by_slope),
    )


@dataclass(frozen=True)
class Smoothed:
    """The result of smoothing a series, with an entry for each point of the grid.

    `log_volume` is what integrating out the initial states adds to -2 log likelihood.
    """

    errors: Floats
    penalised_sse: Floats
    log_volume: Floats
    first_level: Floats
    first_slope: Floats
    level: Floats
    slope: Floats
    slope_variance: Floats


def filtered(grid: Grid, y: Floats) -> tuple[Floats, Floats]:
    """Return the one-step errors from initial states of zero, and the responses cut to the series' length."""
    responses = _responses_of_length(grid, len(y))[0]
    return _convolved(responses[0], y), responses


def _convolved(impulse_responses: Floats, y: Floats) -> Floats:
    """Apply each filter to the series. A filter is a row of `impulse_responses`, as long as the series."""
    count = len(y)
    if count > _SHORT:
        size = 1 << (2 * count).bit_length()
        return np.fft.irfft(np.fft.rfft(impulse_responses, size) * np.fft.rfft(y, size))[:, :count]
    padded = np.concatenate([np.zeros(count), y])
    # Row k is the series k steps late.
    lagged = np.ndarray((count, count), float, padded, count * padded.itemsize, (-padded.itemsize, padded.itemsize))
    return impulse_responses @ lagged.copy()


def smooth(grid: Grid, y: Floats, slope_precision: Floats | float = FLAT_PRIOR) -> Smoothed:
    """Smooth a series at every point of the grid, with the initial states fitted by least squares.

    `slope_precision` shrinks the initial slope toward zero.
    """
    responses, decay = _responses_of_length(grid, len(y))
    raw = _convolved(responses[0], y)
    # The normal equations are [[ll, ls], [ls, ss]] (level, slope) = (on_level, on_slope), solved by Cramer's rule.
    ll, ls, ss, surviving, last_by_first_slope = _products_of_responses(grid, len(y))
    ss = ss + slope_precision
    (on_level, on_slope), determinant = -np.vecdot(responses[1:], raw), ll * ss - ls**2
    first_level = (ss * on_level - ls * on_slope) / determinant
    first_slope = (ll * on_slope - ls * on_level) / determinant
    first_states = np.array([first_level, first_slope]).T[:, None]
    errors = raw + (first_states @ responses[1:].transpose(1, 0, 2))[:, 0]
    first_slope_variance = ll / determinant
    return Smoothed(
        errors=errors,
        penalised_sse=np.vecdot(errors, errors) + slope_precision * first_slope**2,
        log_volume=np.log(determinant / slope_precision),
        first_level=first_level,
        first_slope=first_slope,
        level=y[-1] - (1 - grid.alpha) * errors[:, -1],
        # What has not decayed of the first slope, and of each error's share.
        slope=surviving * first_slope + grid.beta * np.vecdot(decay, errors),
        slope_variance=last_by_first_slope**2 * first_slope_variance,
    )


def error_from_first_states(grid: Grid, points: np.ndarray, count: int, horizon: int) -> Floats:
    """Return the variance that estimating the initial states adds to each step's forecast, in one-step variances."""
    every_response, every_decay = _responses_of_length(grid, count)
    chosen, responses, decay = grid[points], every_response[1:, points].transpose(1, 0, 2), every_decay[points]
    last_level = -(1 - chosen.alpha[:, None]) * responses[:, :, -1]
    last_slope = chosen.beta[:, None] * np.einsum("gst,gt->gs", responses, decay)
    last_slope[:, 1] += decay[:, 0] * chosen.phi
    gradient = last_level[:, :, None] + last_slope[:, :, None] * chosen.reach(horizon)[:, None]
    information = responses @ responses.transpose(0, 2, 1) + np.diag([0, FLAT_PRIOR])
    return np.sum(gradient * np.linalg.solve(information, gradient), axis=1)
