"""The worksheet functions of single numbers, over trials. NaN or an infinity stands where Excel gives an error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlforecast.methods.chance.distributions import DISTRIBUTIONS, special
from xlforecast.simulation.arrays.operators import SAME_SHARE, power


def _only(condition: Any, result: Any) -> Any:
    return result if np.all(condition) else np.where(condition, result, np.nan)


def whole_part(number: Any) -> Any:
    """Drop the fraction of a number as it reads to 15 digits."""
    return np.trunc(number * (1 + SAME_SHARE))


def _rounded(to_whole: Callable[[Any], Any]) -> Callable[..., Any]:
    def rounded(number: Any, digits: Any = 0) -> Any:
        places = np.trunc(digits)
        # Only a whole power of ten is exact, so a number is multiplied by one or divided by one.
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        return np.sign(number) * to_whole(np.abs(number) * up / down) * down / up

    return rounded


def _floor(number: Any) -> Any:
    return np.floor(number + SAME_SHARE * np.abs(number))


def _multiple(number: Any, step: Any, is_upward: Any) -> Any:
    """Round to a multiple of the step. Dividing by a whole number keeps three steps of 0.1 at exactly 0.3."""
    steps, in_one = np.where(is_upward, -_floor(-number / step), _floor(number / step)), np.round(1 / step)
    return np.where(step == 0, 0 * number, np.where(in_one * step == 1, steps / in_one, steps * step))


def _either_way(is_upward: bool) -> Callable[..., Any]:
    """Return CEILING.MATH or FLOOR.MATH, whose last argument reverses the direction for negative numbers."""
    return lambda number, step=1.0, mode=0: (
        _multiple(number, np.abs(step), is_upward ^ ((mode != 0) & (number < 0))) + 0 * mode
    )


def _annuity(rate: Any, periods: Any, in_advance: Any) -> tuple[Any, Any]:
    """Return the future values of 1 paid now, and of 1 paid in each period."""
    growth = (1 + rate) ** periods
    paid = np.where(rate == 0, periods, (growth - 1) / rate * (1 + rate * (in_advance != 0)))
    return _only((rate > -1) & (in_advance == in_advance), growth), paid


def _future_value(rate: Any, periods: Any, payment: Any, present: Any = 0, in_advance: Any = 0) -> Any:
    growth, paid = _annuity(rate, periods, in_advance)
    return -(present * growth + payment * paid)


def _present_value(rate: Any, periods: Any, payment: Any, future: Any = 0, in_advance: Any = 0) -> Any:
    growth, paid = _annuity(rate, periods, in_advance)
    return -(future + payment * paid) / growth


def _payment(rate: Any, periods: Any, present: Any, future: Any = 0, in_advance: Any = 0) -> Any:
    growth, paid = _annuity(rate, periods, in_advance)
    return -(future + present * growth) / paid


def _normal_distribution(x: Any, mean: Any = 0, sd: Any = 1, is_cumulative: Any = 1) -> Any:
    z = _only(sd > 0, (x - mean) / sd) + 0 * is_cumulative
    return np.where(is_cumulative != 0, special().ndtr(z), np.exp(-(z**2) / 2) / (sd * np.sqrt(2 * np.pi)))


def _normal_inverse(chance: Any, mean: Any = 0, sd: Any = 1) -> Any:
    return _only(sd > 0, mean + sd * special().ndtri(chance))


def _beta_inverse(chance: Any, alpha: Any, beta: Any, low: Any = 0, high: Any = 1) -> Any:
    return _only((chance > 0) & (low < high), low + (high - low) * special().betaincinv(alpha, beta, chance))


def _binomial_inverse(trials: Any, chance: Any, criterion: Any) -> Any:
    is_possible = (trials >= 0) & (chance >= 0) & (chance <= 1) & (criterion >= 0) & (criterion <= 1)
    trials, chance = (np.where(is_possible, part, 0) if not np.all(is_possible) else part for part in (trials, chance))
    return _only(is_possible, DISTRIBUTIONS["DRAW_BINOMIAL"].quantile(criterion, whole_part(trials), chance))


_BY_NAMES: dict[str, Callable[..., Any]] = {
    "ABS": np.abs,
    "SIGN": np.sign,
    "SQRT": np.sqrt,
    "EXP": np.exp,
    "LN": np.log,
    "LOG10": np.log10,
    "LOG": lambda number, base=10: _only(base > 0, np.log(number) / np.log(base)),
    "POWER": lambda base, exponent: power(base, exponent).numbers,
    "SIN": np.sin,
    "COS": np.cos,
    "TAN": np.tan,
    "ATAN": np.arctan,
    "INT": _floor,
    "CEILING": lambda number, step: _only((number <= 0) | (step >= 0), _multiple(number, step, True)),
    "FLOOR": lambda number, step: _only(
        (step > 0) | (number == 0) | ((number < 0) & (step < 0)), _multiple(number, step, False)
    ),
    "CEILING.MATH": _either_way(is_upward=True),
    "FLOOR.MATH": _either_way(is_upward=False),
    "MROUND": lambda number, step: _only(number * step >= 0, _multiple(number + step / 2, step, False)),
    "MOD": lambda number, divisor: np.mod(number, divisor),
    "ROUND": _rounded(lambda size: np.floor(size * (1 + SAME_SHARE) + 0.5)),
    "ROUNDUP": _rounded(lambda size: np.ceil(size * (1 - SAME_SHARE))),
    "ROUNDDOWN TRUNC": _rounded(whole_part),
    "FV": _future_value,
    "PV": _present_value,
    "PMT": _payment,
    "NORM.DIST NORMDIST NORMSDIST": _normal_distribution,
    "NORM.S.DIST": lambda z, is_cumulative: _normal_distribution(z, 0, 1, is_cumulative),
    "NORM.INV NORMINV NORM.S.INV NORMSINV": _normal_inverse,
    "LOGNORM.INV LOGINV": lambda chance, mean, sd: _only(chance > 0, np.exp(_normal_inverse(chance, mean, sd))),
    "BETA.INV BETAINV": _beta_inverse,
    "GAMMA.INV GAMMAINV": lambda chance, shape, scale: _only(scale > 0, scale * special().gammaincinv(shape, chance)),
    "T.INV": lambda chance, freedom: _only((chance > 0) & (chance < 1), special().stdtrit(whole_part(freedom), chance)),
    "BINOM.INV CRITBINOM": _binomial_inverse,
}
ELEMENTWISE = {name: function for names, function in _BY_NAMES.items() for name in names.split()}
