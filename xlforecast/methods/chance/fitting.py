"""Fitting the distributions of the DRAW_ functions to data, by maximum likelihood.

Fits are ranked by Akaike's criterion (AIC). The likelihood of a whole number is the probability of the interval that
rounds to it, so that counts and continuous distributions can be compared. The distance is Kolmogorov and Smirnov's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.distributions import pert_shapes
from xlforecast.methods.checks import Floats, as_series, is_constant

# A distribution is fitted only to at least this many values.
_FEWEST_VALUES = 5
# Bounded distributions are fitted to this many quantiles of longer data, since their likelihood needs a search.
_MOST_SEARCHED = 1000


@dataclass(frozen=True)
class Fit:
    name: str
    parameters: tuple[float, ...]
    aic: float
    distance: float


def fit_distributions(values: Floats) -> list[Fit]:
    from scipy import stats

    data = np.sort(as_series(values, minimum=_FEWEST_VALUES))
    if is_constant(data):
        raise Refusal(_("values: they are all the same, so there is no distribution to fit."))
    is_whole = not (data % 1).any()
    margin = max((data[-1] - data[0]) / (len(data) - 1), 0.5 * is_whole)
    low, high = data[0] - margin, data[-1] + margin

    def triangular(low: float, likely: float, high: float) -> tuple[Any, ...]:
        return stats.triang, (likely - low) / (high - low), low, high - low

    def pert(low: float, likely: float, high: float) -> tuple[Any, ...]:
        return stats.beta, *pert_shapes(low, likely, high), low, high - low

    candidates: list[tuple[str, tuple[Any, ...], tuple[Any, ...]]] = [
        ("normal", (data.mean(), data.std(ddof=1)), (stats.norm, data.mean(), data.std(ddof=1))),
        ("uniform", (low, high), (stats.uniform, low, high - low)),
    ]
    for name, law in (("triangular", triangular), ("PERT", pert)):
        three = _three_estimates(data, law, is_whole)
        candidates.append((name, three, law(*three)))
    if data[0] > 0:
        logs = np.log(data)
        lognormal = (stats.lognorm, logs.std(), 0, np.exp(logs.mean()))
        candidates.append(
            ("lognormal", (stats.lognorm.mean(*lognormal[1:]), stats.lognorm.std(*lognormal[1:])), lognormal)
        )
    if is_whole and data[0] >= 0:
        candidates.append(("Poisson", (data.mean(),), (stats.poisson, data.mean())))
    fits = [
        Fit(
            name,
            tuple(map(float, given)),
            2 * len(given) - 2 * _log_likelihood(data, law, is_whole),
            _distance(data, law, is_whole),
        )
        for name, given, law in candidates
    ]
    return sorted(fits, key=lambda fit: fit.aic)


def _log_likelihood(data: Floats, law: tuple[Any, ...], is_whole: bool) -> float:
    family, *parameters = law
    if not is_whole:
        return float(np.maximum(family.logpdf(data, *parameters), np.log(1e-300)).sum())
    # Each tail is subtracted from its own side, where its probabilities are not lost beside 1.
    below = family.cdf(data + 0.5, *parameters) - family.cdf(data - 0.5, *parameters)
    above = family.sf(data - 0.5, *parameters) - family.sf(data + 0.5, *parameters)
    return float(np.log(np.maximum(np.where(data > np.median(data), above, below), 1e-300)).sum())


def _distance(data: Floats, law: tuple[Any, ...], is_whole: bool) -> float:
    (family, *parameters), half = law, 0.5 * is_whole
    reached, before = (np.searchsorted(data, data, side) / len(data) for side in ("right", "left"))
    gaps = [reached - family.cdf(data + half, *parameters), before - family.cdf(data - half, *parameters)]
    return float(np.abs(gaps).max())


def _three_estimates(data: Floats, law: Callable[..., tuple[Any, ...]], is_whole: bool) -> tuple[float, ...]:
    """Search for the low, likely and high values. The ends stay outside the data, and the likely value between them."""
    from scipy.optimize import minimize
    from scipy.special import expit, logit

    sample, span = data[np.linspace(0, len(data) - 1, min(len(data), _MOST_SEARCHED)).astype(int)], np.ptp(data)

    def estimates(point: Floats) -> tuple[float, ...]:
        below, above = span * np.exp(np.clip(point[[0, 2]], -12, 3))
        low, high = data[0] - below, data[-1] + above
        return low, low + (high - low) * expit(point[1]), high

    start = [-3, logit(np.clip((np.median(data) - data[0]) / span, 0.05, 0.95)), -3]
    found = minimize(
        lambda point: -_log_likelihood(sample, law(*estimates(point)), is_whole),
        start,
        method="Nelder-Mead",
        options={"xatol": 0.01, "fatol": 0.01},
    )
    return estimates(found.x)
