"""The forecast of the structural models, averaged by their posterior probability.

A season or a trend counts as far as the evidence for it goes, at any length of history: there is no test to pass.

The method is this project's own. `models` describes the models, and `posterior` how they are weighed.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.automatic.continuation import continued_path, continued_spread, growth_ceiling
from xlforecast.methods.automatic.preparation.cycles import Cycles
from xlforecast.methods.automatic.structural.last_cycle import hedge_for
from xlforecast.methods.automatic.structural.models import EXACT_STEPS, PARTS, SEASONS, values_remembered
from xlforecast.methods.automatic.structural.posterior import Evidence, log_sum, weigh
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast, t_quantile

# For speed, only the likeliest models are solved: at most so many, and none with less than this posterior chance.
_MOST_MODELS = 24
_LEAST_CHANCE = 0.004
# This is subtracted from the probability of each pair of a period and a transform, which drops the unlikely ones.
_LEAST_CHANCE_OF_TRANSFORM = 0.05
# Real errors have a sharper peak and heavier tails than normal ones. Student's distribution is given the scale and the
# degrees of freedom with which the limits hold on the training series of benchmarks/real_series.py.
_STUDENT_SCALE = 0.95
# The degrees of freedom are the first number, plus the second for each value.
_LEAST_FREEDOM = 2.8
_FREEDOM_PER_VALUE = 1 / 6


@dataclass(frozen=True)
class StructuralAverage:
    """The averaged forecast of the structural models.

    `std_error` is in the series' units, and `fitted` are one-step predictions of the last so many values.

    `period` is the likeliest one. `shares` say how much of the models' variance is in each of their parts.
    """

    forecast: Forecast
    std_error: Floats
    fitted: Floats
    period: int
    shares: dict[str, float]


def structural_average(y: Floats, horizon: int, cycles: Cycles, level: float | None) -> StructuralAverage:
    """Forecast a series by the structural models, over each of the periods that it may have."""
    periods = cycles.candidates(len(y))
    y = y[-values_remembered(max(periods)) :]
    hypotheses = weigh(y, periods)
    totals = np.array([log_sum(evidence.log_weights) for evidence in hypotheses])
    chances = np.exp(totals - log_sum(totals))
    chances = np.maximum(chances - _LEAST_CHANCE_OF_TRANSFORM, 0)
    chances /= chances.sum()
    multiple = (
        0.0 if level is None else _STUDENT_SCALE * t_quantile(level, _LEAST_FREEDOM + _FREEDOM_PER_VALUE * len(y))
    )
    quantiles, fitted, shares = np.zeros((5, horizon)), np.zeros(len(y) - 1), np.zeros(len(PARTS))
    for evidence, chance in zip(hypotheses, chances, strict=True):
        if chance:
            mixture = _Mixture.of(evidence, horizon)
            quantiles += chance * mixture.quantiles(np.array([0, -multiple, multiple, -1, 1]))
            fitted += chance * evidence.transform.back(mixture.fitted)
            shares += chance * mixture.shares
    period = hypotheses[int(chances.argmax())].period
    median, *ends, one_below, one_above = quantiles
    pull = hedge_for(cycles, period).pull(y, median, period, shares[SEASONS].sum())
    # The pull is a hedge, so the limits cover the forecast with it and without it.
    lower, upper = np.min(ends, axis=0) + np.minimum(pull, 0), np.max(ends, axis=0) + np.maximum(pull, 0)
    forecast = Forecast(median + pull) if level is None else Forecast(median + pull, lower, upper)
    parts = dict(zip(PARTS, shares.tolist(), strict=True))
    return StructuralAverage(forecast, np.abs(one_above - one_below) / 2, fitted, period, parts)


@dataclass(frozen=True)
class _Mixture:
    """The likeliest models of one period and one transform, mixed. The arrays are on the transformed scale."""

    evidence: Evidence
    mean: Floats
    std_error: Floats
    fitted: Floats
    shares: Floats

    @classmethod
    def of(cls, evidence: Evidence, horizon: int) -> "_Mixture":
        chances = np.exp(evidence.log_weights - log_sum(evidence.log_weights))
        chosen = np.argsort(-chances, kind="stable")[:_MOST_MODELS]
        chosen = chosen[chances[chosen] >= min(_LEAST_CHANCE, chances.max())]
        weights, errors = chances[chosen] / chances[chosen].sum(), evidence.errors(chosen)

        means, variances = evidence.ahead(chosen, errors, min(horizon, EXACT_STEPS))
        mean = weights @ means
        std_error = np.sqrt(weights @ (variances + (means - mean) ** 2))
        fitted = evidence.z[1:] - weights @ (errors * evidence.predictors.error_sd[chosen, : errors.shape[1]])
        parts = evidence.predictors.models.numbers[chosen, : len(PARTS)] ** 2
        return cls(
            evidence,
            continued_path(mean, horizon, evidence.period),
            continued_spread(std_error, horizon, evidence.period),
            fitted,
            weights @ (parts / parts.sum(axis=1, keepdims=True)),
        )

    def quantiles(self, multiples: Floats) -> Floats:
        """Return the path so many standard errors from the mean, in the series' units: a row for each multiple."""
        transform = self.evidence.transform
        mean = np.minimum(self.mean, growth_ceiling(self.evidence.z)) if transform.in_logs else self.mean
        if transform.form == "arcsinh":
            mean = np.clip(mean, -growth_ceiling(-self.evidence.z), growth_ceiling(self.evidence.z))
        return transform.back(mean + np.outer(multiples, self.std_error))
