"""The posterior probability of each structural model given a series, and each model's forecast.

Under each model the series' changes are jointly normal, so its likelihood and its forecast are exact. Taking changes
removes the unknown level. A series is tried as it is and under a few transforms, and one with no known period is
tried with several. All of these compete in one posterior.

In the code, y is the series, z is the transformed series, and sse is the sum of a model's squared standardised one-step
errors.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlforecast.methods.automatic.structural.models import PARTS, Predictors, predictors_for
from xlforecast.methods.checks import Floats

Form = Literal["log", "root", "plain", "arcsinh"]

# This share of the mean is added before logarithms or roots are taken of a series that jumps by this factor from near
# zero. Otherwise a zero would be infinitely precise.
_OFFSET_SHARE = 0.01
_JUMP_FACTOR = 20.0
# Chosen on the training series of benchmarks/real_series.py.
_PRIOR_CHANCES_ON_ONE_SIDE_OF_ZERO: dict[Form, float] = {"log": 0.45, "root": 0.35, "plain": 0.2}
_PRIOR_CHANCES_ON_BOTH_SIDES: dict[Form, float] = {"plain": 0.8, "arcsinh": 0.2}
# A slope in logarithms compounds, so one that is over this many times the usual grows unlikely, by this power.
_STEEP_SLOPE_FACTOR = 13.0
_STEEP_SLOPE_POWER = 3.0
# An exact fit is taken to have errors of this size, on scales where the series is about 1.
_LEAST_ERROR = 1e-12
# Beyond this the exponential would overflow the numbers that a cell may hold.
_LARGEST_LOG = 50.0


@dataclass(frozen=True)
class Transform:
    """A transform that scales a series to its usual size, and may make the variance of its errors constant.

    Logarithms suit changes in proportion, and roots suit counts. The inverse hyperbolic sine tames large values of
    either sign. `has_natural_zero` says that the series keeps to one side of zero, so that the prior knows how large
    its changes tend to be. The `unit` of a series that is never positive is negative.
    """

    unit: float
    form: Form
    has_natural_zero: bool
    offset: float = 0.0

    @property
    def in_logs(self) -> bool:
        return self.form == "log"

    def to(self, y: Floats) -> Floats:
        x = y / self.unit
        if self.form == "log":
            return np.log(x + self.offset)
        if self.form == "root":
            return 2 * np.sqrt(x + self.offset)
        return np.arcsinh(x) if self.form == "arcsinh" else x

    def back(self, z: Floats) -> Floats:
        if self.form == "log":
            return self.unit * (np.exp(np.minimum(z, _LARGEST_LOG)) - self.offset)
        if self.form == "root":
            return self.unit * (np.maximum(z / 2, 0) ** 2 - self.offset)
        return self.unit * (np.sinh(np.clip(z, -_LARGEST_LOG, _LARGEST_LOG)) if self.form == "arcsinh" else z)

    def mean_log_derivative(self, z: Floats) -> float:
        """Measure how much the transform stretches these values, so that likelihoods can be compared."""
        if self.form == "log":
            return float(-z.mean())
        if self.form == "root":
            return float(-np.log(z / 2).mean())
        return float(-np.log(np.cosh(z)).mean()) if self.form == "arcsinh" else 0.0


def transforms_of(y: Floats) -> dict[Transform, float]:
    """Return the transforms that a series allows, with their prior chances."""
    if y.min() < 0 < y.max():
        unit = float(np.median(np.abs(y[y != 0])))
        return {Transform(unit, form, False): chance for form, chance in _PRIOR_CHANCES_ON_BOTH_SIDES.items()}
    unit = float(y.mean()) or 1.0
    sizes = np.abs(y)
    has_jump = (np.maximum(sizes[1:], sizes[:-1]) >= _JUMP_FACTOR * np.minimum(sizes[1:], sizes[:-1])).any()
    offset = _OFFSET_SHARE if has_jump else 0.0
    return {Transform(unit, form, True, offset): chance for form, chance in _PRIOR_CHANCES_ON_ONE_SIDE_OF_ZERO.items()}


@dataclass(frozen=True)
class Evidence:
    """The fit of all the models of one period to a transformed series `z`.

    `chance` is the prior probability of that period and that transform together.
    """

    predictors: Predictors
    transform: Transform
    z: Floats
    chance: float

    @property
    def period(self) -> int:
        return self.predictors.models.period

    @cached_property
    def growth(self) -> Floats:
        """The change that each model expects of a step."""
        return self.predictors.models.growth * self.transform.has_natural_zero

    def errors(self, chosen: np.ndarray | slice) -> Floats:
        """Compute the standardised one-step errors of the chosen models."""
        count = len(self.z) - 1
        changes = np.diff(self.z) - self.growth[chosen, None]
        return (self.predictors.whitening[chosen, :count, :count] @ changes[:, :, None])[:, :, 0]

    @cached_property
    def every_error(self) -> Floats:
        return self.errors(slice(None))

    @cached_property
    def sse(self) -> Floats:
        """Each model's sum of squared errors.

        By the formula of Gohberg and Semencul it is a quadratic form in the model's last predictor alone. That is ten
        times quicker than computing the errors.
        """
        count, sse = len(self.z) - 1, np.empty(len(self.growth))
        for growth in {self.growth.min(), self.growth.max()}:
            shifted = sliding_window_view(np.append(np.diff(self.z) - growth, np.zeros(count - 1)), count).copy()
            products = shifted @ shifted
            form = products[::-1, ::-1].copy()
            form[:-1, :-1] -= products[1:, 1:]
            own = self.growth == growth
            last = self.predictors.whitening[own, count - 1, :count]
            sse[own] = np.vecdot(last @ form, last)
        return sse

    @cached_property
    def log_weights(self) -> Floats:
        """Each model's prior times its likelihood, in logarithms."""
        return self.log_weights_with(self.sse, len(self.z) - 1)

    def log_weights_with(self, sse: Floats, freedom: int) -> Floats:
        """Weigh the models by these sums of squares, with the errors' size integrated out.

        The likelihood of that size is nearly normal in logarithms, as its prior is.
        """
        models, count = self.predictors.models, len(self.z) - 1
        log_size = np.log(np.maximum(sse / freedom, _LEAST_ERROR**2)) / 2
        log_jacobian = count * self.transform.mean_log_derivative(self.z)
        log_likelihood = log_jacobian - self.predictors.log_volume[:, count - 1] - freedom * log_size
        weights = np.log(self.chance) + models.log_prior + log_likelihood
        if self.transform.in_logs:
            steepness = models.numbers[:, PARTS.index("slope")] * np.exp(log_size) / models.usual_slope
            weights -= _STEEP_SLOPE_POWER * np.log1p((steepness / _STEEP_SLOPE_FACTOR) ** 2)
        if not self.transform.has_natural_zero:
            return weights
        variance = models.size_variance + 1 / (2 * freedom)
        return weights - (log_size**2 / variance + np.log(variance)) / 2

    def ahead(self, chosen: np.ndarray, errors: Floats, horizon: int) -> tuple[Floats, Floats]:
        """Return the mean and the variance of the future of `z` under each chosen model, whose `errors` are given."""
        count, steps = len(self.z) - 1, np.arange(1, horizon + 1)
        covariances = self.predictors.covariances[chosen, : count + horizon]
        running = np.cumsum(covariances, axis=1)
        # The covariance of the move to each step ahead with each past change, and then with each past error.
        windows = sliding_window_view(running, horizon + 1, axis=1)[:, ::-1]
        with_errors = self.predictors.whitening[chosen, :count, :count] @ (windows[:, :, 1:] - windows[:, :, :1])
        means = self.z[-1] + self.growth[chosen, None] * steps + (errors[:, None, :] @ with_errors)[:, 0]
        unconditional = np.cumsum(2 * running[:, :horizon] - covariances[:, :1], axis=1)
        unexplained = np.maximum(unconditional - np.einsum("mth,mth->mh", with_errors, with_errors), 0)
        return means, unexplained * np.vecdot(errors, errors)[:, None] / count


def weigh(y: Floats, periods: Mapping[int, float]) -> list[Evidence]:
    """Try a series with each of its transforms and each of the periods, which are given with their prior chances."""
    return [
        Evidence(predictors_for(period, len(y) - 1), transform, transform.to(y), chance * chance_of_transform)
        for period, chance in periods.items()
        for transform, chance_of_transform in transforms_of(y).items()
    ]


def log_sum(log_weights: Floats) -> float:
    """Add up weights that are given, and returned, in logarithms."""
    largest = log_weights.max()
    return float(largest + np.log(np.exp(log_weights - largest).sum()))
