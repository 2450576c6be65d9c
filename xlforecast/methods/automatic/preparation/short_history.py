"""Outliers in a history of under three cycles, judged by the structural models.

With one or two values for each season, a fixed season cannot tell an outlier from a peak, nor which of two values is
the odd one. So the usual search, with and without the season, only names suspects. A suspect is a shock if the
structural models find the series far likelier with a free term for it.

In the code, z is the transformed series, and a term is a regression column for a shock or a driver. The method is this
project's own.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlforecast.methods.automatic.structural.posterior import Evidence, log_sum, weigh
from xlforecast.methods.checks import Floats
from xlforecast.methods.shocks import Screened, Shock, find_shocks, varying_rows

# A seasonal history counts as short if it has fewer than this many cycles.
MOST_CYCLES = 3
# The logarithm of the odds against a shock at a given step, chosen on the series of benchmarks/real_series.py. A last
# period is often incomplete, so a fall there needs less proof.
_LOG_ODDS_AGAINST = 6.0
_LOG_ODDS_AGAINST_INCOMPLETE = 1.0
# The prior density of the logarithm of a shock's size: even over five powers of e, for either sign.
_SIZE_DENSITY = 1 / 10
# The log likelihood that a normal model with a fitted variance gains when a term takes one value out of it.
_GAIN_OF_TERM = (1 + np.log(2 * np.pi)) / 2
# In a season that has been seen once, a smaller multiple of the median is taken for that season's peak.
_LARGEST_PEAK_FACTOR = 6.0
# The shocks must leave at least this many degrees of freedom.
_LEAST_FREEDOM = 5
# This is added to the diagonal of the normal equations, so that they can be solved if terms repeat each other.
_RIDGE = 1e-9


def find_shocks_in_short_history(y: Floats, periods: Mapping[int, float], drivers: Floats) -> Screened:
    """Find the shocks in a history of under three cycles, and clean it of them.

    `periods` are those that the series may have, with their prior probabilities. What `drivers` explain is no shock.
    """
    period = max(periods, key=periods.__getitem__)
    searches = [find_shocks(y, lag, drivers) for lag in sorted({1, period}) if len(y) >= 2 * lag]
    found = {shock for search in searches for shock in search.shocks}
    if not found:
        return searches[-1]
    twins = {shock.moved(steps) for shock in found for steps in (-period, period) if period > 1 and not shock.is_shift}
    suspects = [
        shock
        for shock in sorted(found | twins, key=lambda shock: (shock.start, shock.stop, shock.is_shift))
        if shock.start >= 0 and shock.stop <= len(y) and not _may_be_a_peak(y, shock, period)
    ]
    hypotheses, known = weigh(y, periods), varying_rows(drivers, len(y))
    best = _Explanation.of(hypotheses, [], known)
    while trials := [
        _Explanation.of(hypotheses, [*best.shocks, suspect], known)
        for suspect in suspects
        if _can_join(suspect, best.shocks, len(y) - 1 - len(known))
    ]:
        if (trial := max(trials, key=lambda one: one.log_posterior)).log_posterior <= best.log_posterior:
            break
        best = trial
    return best.screened(y)


def _may_be_a_peak(y: Floats, shock: Shock, period: int) -> bool:
    """Tell whether a suspect's farthest value is the only one of its season, and of a size that a season can have."""
    own = y[shock.start : shock.stop]
    farthest = shock.start + int(np.abs(own - np.median(y)).argmax())
    is_seen_once = len(y) - period <= farthest < period
    is_incomplete = shock.start == len(y) - 1 and abs(own[0]) < np.median(np.abs(y))
    is_huge = np.abs(own).max() > _LARGEST_PEAK_FACTOR * np.median(np.abs(y))
    return is_seen_once and not (shock.is_shift or is_incomplete or is_huge)


def _can_join(suspect: Shock, shocks: list[Shock], freedom: int) -> bool:
    is_apart = all(suspect.stop <= other.start or other.stop <= suspect.start for other in shocks)
    return is_apart and freedom - suspect.length - sum(other.length for other in shocks) >= _LEAST_FREEDOM


@dataclass(frozen=True)
class _Explanation:
    """A set of shocks, with the logarithm of its posterior probability.

    The other fields describe the likeliest model: its evidence, its index among the models, and the coefficient of each
    row of `terms`.
    """

    shocks: list[Shock]
    log_posterior: float
    evidence: Evidence
    model: int
    terms: Floats
    sizes: Floats

    @classmethod
    def of(cls, hypotheses: list[Evidence], shocks: list[Shock], known: Floats) -> "_Explanation":
        count = len(hypotheses[0].z)
        terms = np.vstack([*(shock.columns(count) for shock in shocks), known])
        weights, sizes = zip(
            *(_weighed(evidence, terms, len(terms) - len(known)) for evidence in hypotheses), strict=True
        )
        likeliest = int(np.argmax([log_sum(own) for own in weights]))
        model = int(weights[likeliest].argmax())
        z = hypotheses[likeliest].z
        odds = sum(
            _LOG_ODDS_AGAINST_INCOMPLETE if shock.start == count - 1 and z[-1] < np.median(z) else _LOG_ODDS_AGAINST
            for shock in shocks
        )
        total = log_sum(np.concatenate(weights)) - odds
        return cls(shocks, total, hypotheses[likeliest], model, terms, sizes[likeliest][model])

    def screened(self, y: Floats) -> Screened:
        evidence, count = self.evidence, len(y) - 1
        without_terms = evidence.z - self.sizes @ self.terms - evidence.growth[self.model] * np.arange(len(y))
        errors_of_values = evidence.predictors.whitening[self.model, :count, :count] @ np.diff(np.eye(len(y)), axis=0)
        misses = (errors_of_values @ without_terms) @ errors_of_values / np.sum(errors_of_values**2, axis=0)
        sizes = Shock.sizes_among(self.shocks, self.sizes)
        transform = evidence.transform
        return Screened.of(y, evidence.z, misses, sizes, evidence.period, transform.back, transform.in_logs)


def _weighed(evidence: Evidence, terms: Floats, shock_terms: int) -> tuple[Floats, Floats]:
    """Regress the terms out of each model's errors. Return the models' log weights, and the terms' sizes in each."""
    count = len(evidence.z) - 1
    of_terms = evidence.predictors.whitening[:, :count, :count] @ np.diff(terms).T
    normal = of_terms.mT @ of_terms + _RIDGE * np.eye(len(terms))
    with_errors = (evidence.every_error[:, None, :] @ of_terms)[:, 0]
    sizes = np.linalg.solve(normal, with_errors[:, :, None])[:, :, 0].astype(float)
    sse = evidence.sse - np.vecdot(sizes, with_errors)
    # A size is no better known than to within one error, which keeps a size of zero from seeming likely.
    spreads = np.sqrt(sizes[:, :shock_terms] ** 2 + np.maximum(sse, 1e-24)[:, None] / count)
    of_sizes = np.sum(_GAIN_OF_TERM + np.log(_SIZE_DENSITY / spreads), axis=1) - np.linalg.slogdet(normal)[1] / 2
    return evidence.log_weights_with(sse, max(1, count - len(terms))) + of_sizes, sizes
