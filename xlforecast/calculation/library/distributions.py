"""Probability distributions, from scipy's special functions."""

import math
from bisect import bisect_left
from functools import cache
from statistics import NormalDist
from typing import Any

from xlforecast.calculation.outcomes import require
from xlforecast.calculation.signatures import function

_STANDARD = NormalDist()


@cache
def special() -> Any:
    from scipy import special

    return special


@function("NORMSDIST", "n")
def normal_below(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


@function("NORMDIST NORM.DIST", "nnnb")
def _normal(x: float, mean: float, deviation: float, is_cumulative: bool) -> float:
    require(deviation > 0)
    z = (x - mean) / deviation
    return normal_below(z) if is_cumulative else _STANDARD.pdf(z) / deviation


@function("NORMINV NORM.INV", "nnn")
def _normal_quantile(chance: float, mean: float, deviation: float) -> float:
    require(0 < chance < 1 and deviation > 0)
    return mean + deviation * _STANDARD.inv_cdf(chance)


function("NORM.S.DIST", "nb")(lambda z, is_cumulative: _normal(z, 0.0, 1.0, is_cumulative))
function("NORMSINV NORM.S.INV", "n")(lambda chance: _normal_quantile(chance, 0.0, 1.0))
function("PHI", "n")(lambda z: _STANDARD.pdf(z))
function("GAUSS", "n")(lambda z: normal_below(z) - 0.5)
function("LOGINV LOGNORM.INV", "nnn")(
    lambda chance, mean, deviation: math.exp(_normal_quantile(chance, mean, deviation))
)


@function("STANDARDIZE", "nnn")
def _standardized(x: float, mean: float, deviation: float) -> float:
    require(deviation > 0)
    return (x - mean) / deviation


@function("LOGNORMDIST LOGNORM.DIST", "nnnb")
def _lognormal(x: float, mean: float, deviation: float, is_cumulative: bool = True) -> float:
    require(x > 0)
    return _normal(math.log(x), mean, deviation, is_cumulative) / (1 if is_cumulative else x)


@function("CONFIDENCE CONFIDENCE.NORM", "nni")
def _normal_margin(alpha: float, deviation: float, count: int) -> float:
    require(0 < alpha < 1 and count >= 1)
    return -_normal_quantile(alpha / 2, 0.0, deviation) / math.sqrt(count)


@function("CONFIDENCE.T", "nni")
def _t_margin(alpha: float, deviation: float, count: int) -> float:
    require(0 < alpha < 1 and deviation > 0 and count >= 1)
    return deviation / math.sqrt(count * (count > 1)) * _t_two_tailed_quantile(alpha, count - 1)


@function("T.DIST", "nib")
def _t(x: float, freedom: int, is_cumulative: bool) -> float:
    require(freedom >= 1)
    if is_cumulative:
        return special().stdtr(freedom, x)
    return (1 + x * x / freedom) ** (-(freedom + 1) / 2) / (math.sqrt(freedom) * special().beta(0.5, freedom / 2))


@function("TDIST", "nii")
def _t_tails(x: float, freedom: int, tails: int) -> float:
    require(x >= 0 and tails in (1, 2))
    return tails * _t(-x, freedom, True)


@function("T.INV", "ni")
def _t_quantile(chance: float, freedom: int) -> float:
    require(0 < chance < 1 and freedom >= 1)
    return 0.0 if chance == 0.5 else special().stdtrit(freedom, chance)


@function("TINV T.INV.2T", "ni")
def _t_two_tailed_quantile(chance: float, freedom: int) -> float:
    return -_t_quantile(chance / 2, freedom)


function("T.DIST.RT", "ni")(lambda x, freedom: _t(-x, freedom, True))
function("T.DIST.2T", "ni")(lambda x, freedom: _t_tails(x, freedom, 2))


@function("GAMMADIST GAMMA.DIST", "nnnb")
def _gamma(x: float, shape: float, scale: float, is_cumulative: bool) -> float:
    require(x >= 0 and shape > 0 and scale > 0)
    if is_cumulative:
        return special().gammainc(shape, x / scale)
    return math.exp(special().xlogy(shape - 1, x / scale) - x / scale - math.lgamma(shape)) / scale


@function("GAMMAINV GAMMA.INV", "nnn")
def _gamma_quantile(chance: float, shape: float, scale: float) -> float:
    require(0 <= chance < 1 and shape > 0 and scale > 0)
    return scale * special().gammaincinv(shape, chance)


function("CHISQ.DIST", "nib")(lambda x, freedom, is_cumulative: _gamma(x, freedom / 2, 2.0, is_cumulative))
function("CHISQ.INV", "ni")(lambda chance, freedom: _gamma_quantile(chance, freedom / 2, 2.0))


@function("CHIDIST CHISQ.DIST.RT", "ni")
def _chi_squared_above(x: float, freedom: int) -> float:
    require(x >= 0 and freedom >= 1)
    return special().chdtrc(freedom, x)


@function("CHIINV CHISQ.INV.RT", "ni")
def _chi_squared_upper_quantile(chance: float, freedom: int) -> float:
    require(0 < chance <= 1 and freedom >= 1)
    return special().chdtri(freedom, chance)


@function("BETA.DIST", "nnnbn?n?")
def _beta(x: float, a: float, b: float, is_cumulative: bool, low: float = 0.0, high: float = 1.0) -> float:
    require(a > 0 and b > 0 and low <= x <= high and low < high)
    share = (x - low) / (high - low)
    if is_cumulative:
        return special().betainc(a, b, share)
    logarithm = special().xlogy(a - 1, share) + special().xlog1py(b - 1, -share) - special().betaln(a, b)
    return math.exp(logarithm) / (high - low)


@function("BETAINV BETA.INV", "nnnn?n?")
def _beta_quantile(chance: float, a: float, b: float, low: float = 0.0, high: float = 1.0) -> float:
    require(0 < chance < 1 and a > 0 and b > 0 and low < high)
    return low + (high - low) * special().betaincinv(a, b, chance)


function("BETADIST", "nnnn?n?")(lambda x, a, b, low=0.0, high=1.0: _beta(x, a, b, True, low, high))


@function("F.DIST", "niib")
def _f(x: float, first: int, second: int, is_cumulative: bool) -> float:
    require(x >= 0 and min(first, second) >= 1)
    total = first * x + second
    found = _beta(first * x / total, first / 2, second / 2, is_cumulative)
    return found if is_cumulative else found * first * second / total**2


@function("FDIST F.DIST.RT", "nii")
def _f_above(x: float, first: int, second: int) -> float:
    require(x >= 0 and min(first, second) >= 1)
    return special().fdtrc(first, second, x)


@function("F.INV", "nii")
def _f_quantile(chance: float, first: int, second: int) -> float:
    require(0 <= chance < 1 and min(first, second) >= 1)
    return special().fdtri(first, second, chance)


@function("FINV F.INV.RT", "nii")
def _f_upper_quantile(chance: float, first: int, second: int) -> float:
    require(0 < chance <= 1)
    return 1 / _f_quantile(chance, second, first) if chance < 1 else 0.0


@function("EXPONDIST EXPON.DIST", "nnb")
def _exponential(x: float, rate: float, is_cumulative: bool) -> float:
    require(x >= 0 and rate > 0)
    return -math.expm1(-rate * x) if is_cumulative else rate * math.exp(-rate * x)


@function("WEIBULL WEIBULL.DIST", "nnnb")
def _weibull(x: float, shape: float, scale: float, is_cumulative: bool) -> float:
    require(x >= 0 and shape > 0 and scale > 0)
    hazard = (x / scale) ** shape
    return -math.expm1(-hazard) if is_cumulative else shape / scale * (x / scale) ** (shape - 1) * math.exp(-hazard)


@function("POISSON POISSON.DIST", "inb")
def _poisson(count: int, mean: float, is_cumulative: bool) -> float:
    require(count >= 0 and mean >= 0)
    if is_cumulative:
        return special().pdtr(count, mean)
    return math.exp(special().xlogy(count, mean) - mean - math.lgamma(count + 1))


def _log_choices(count: int, chosen: int) -> float:
    return -math.log(count + 1) - special().betaln(count - chosen + 1, chosen + 1)


@function("BINOMDIST BINOM.DIST", "iinb")
def _binomial(successes: int, trials: int, chance: float, is_cumulative: bool) -> float:
    require(0 <= successes <= trials and 0 <= chance <= 1)
    if is_cumulative:
        return 1.0 if successes == trials else special().betainc(trials - successes, successes + 1, 1 - chance)
    logarithm = special().xlogy(successes, chance) + special().xlog1py(trials - successes, -chance)
    return math.exp(_log_choices(trials, successes) + logarithm)


@function("BINOM.DIST.RANGE", "inii?")
def _binomial_range(trials: int, chance: float, least: int, most: int | None = None) -> float:
    most = least if most is None else most
    require(least <= most <= trials)
    return sum(_binomial(successes, trials, chance, False) for successes in range(least, most + 1))


@function("CRITBINOM BINOM.INV", "inn")
def _binomial_quantile(trials: int, chance: float, level: float) -> int:
    require(trials >= 0 and 0 < chance < 1 and 0 < level < 1)
    return bisect_left(range(trials), level * (1 - 1e-14), key=lambda count: _binomial(count, trials, chance, True))


@function("NEGBINOMDIST NEGBINOM.DIST", "iinb")
def _negative_binomial(failures: int, successes: int, chance: float, is_cumulative: bool = False) -> float:
    require(failures >= 0 and successes >= 1 and 0 <= chance <= 1)
    if is_cumulative:
        return special().betainc(successes, failures + 1, chance)
    return chance * _binomial(successes - 1, failures + successes - 1, chance, False)


@function("HYPGEOMDIST HYPGEOM.DIST", "iiiib")
def _hypergeometric(found: int, drawn: int, marked: int, total: int, is_cumulative: bool = False) -> float:
    require(found >= 0 and 0 < drawn <= total and 0 < marked <= total)
    possible = range(max(0, drawn + marked - total), min(drawn, marked, found) + 1)
    return sum(
        math.exp(_log_choices(marked, count) + _log_choices(total - marked, drawn - count) - _log_choices(total, drawn))
        for count in possible
        if is_cumulative or count == found
    )
