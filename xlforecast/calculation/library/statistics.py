"""Descriptive statistics, ranks, the straight line through pairs, and tests."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN
from typing import Any, NamedTuple

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.library.distributions import normal_below, special
from xlforecast.calculation.library.totals import checked_numbers, gathered, gathered_with_text, number_pairs
from xlforecast.calculation.outcomes import DIV0, require
from xlforecast.calculation.ranges import Range
from xlforecast.calculation.scalars import decimal_rounded, fifteen_digits
from xlforecast.calculation.signatures import function
from xlforecast.cells.values import NA

Numbers = Sequence[float]


def _mean(numbers: Numbers) -> float:
    return sum(numbers) / len(numbers)


def _moment(numbers: Numbers, order: int) -> float:
    """Return the sum of the deviations from the mean, each raised to this power."""
    mean = _mean(numbers)
    return 0.0 if min(numbers) == max(numbers) else sum([(number - mean) ** order for number in numbers])


def _variance(numbers: Numbers, lost: int = 1) -> float:
    return _moment(numbers, 2) / (len(numbers) - lost)


def _skewness(numbers: Numbers) -> float:
    count = len(numbers)
    return count / ((count - 1) * (count - 2)) * _moment(numbers, 3) / _variance(numbers) ** 1.5


def _kurtosis(numbers: Numbers) -> float:
    n = len(numbers)
    scaled = n * (n + 1) / ((n - 1) * (n - 2) * (n - 3)) * _moment(numbers, 4) / _variance(numbers) ** 2
    return scaled - 3 * (n - 1) ** 2 / ((n - 2) * (n - 3))


def _positive(numbers: Numbers) -> Numbers:
    require(numbers and min(numbers) > 0)
    return numbers


def _some(numbers: Numbers) -> Numbers:
    require(numbers)
    return numbers


def _mean_deviation(numbers: Numbers) -> float:
    mean = _mean(_some(numbers))
    return _mean([abs(number - mean) for number in numbers])


def _modes(numbers: Numbers) -> list[float]:
    counts = Counter(numbers)
    most = max(counts.values(), default=0)
    require(most > 1, NA)
    return [number for number, count in counts.items() if count == most]


def _interpolated(ordered: Numbers, place: float) -> float:
    place = fifteen_digits(place)
    require(0 <= place <= len(ordered) - 1)
    below = int(place)
    return ordered[below] + (place - below) * (ordered[below + 1] - ordered[below]) if place > below else ordered[below]


def _of_numbers(measure: Callable[[Numbers], Any], gather: Callable[[Any], Numbers] = gathered) -> Callable[..., Any]:
    return lambda *arguments: measure(gather(arguments))


_SPREADS: dict[tuple[str, str], Callable[[Numbers], float]] = {
    ("VAR VAR.S", "VARA"): _variance,
    ("VARP VAR.P", "VARPA"): lambda numbers: _variance(numbers, 0),
    ("STDEV STDEV.S", "STDEVA"): lambda numbers: math.sqrt(_variance(numbers)),
    ("STDEVP STDEV.P", "STDEVPA"): lambda numbers: math.sqrt(_variance(numbers, 0)),
}
for (_names, _with_text), _spread in _SPREADS.items():
    function(_names, "r*r")(_of_numbers(_spread))
    function(_with_text, "r*r")(_of_numbers(_spread, gathered_with_text))

function("DEVSQ", "r*r")(_of_numbers(lambda numbers: _moment(_some(numbers), 2)))
function("AVEDEV", "r*r")(_of_numbers(_mean_deviation))
function("SKEW", "r*r")(_of_numbers(_skewness))
function("SKEW.P", "r*r")(
    _of_numbers(lambda numbers: _moment(numbers, 3) / len(numbers) / _variance(numbers, 0) ** 1.5)
)
function("KURT", "r*r")(_of_numbers(_kurtosis))
function("GEOMEAN", "r*r")(_of_numbers(lambda numbers: math.exp(_mean(list(map(math.log, _positive(numbers)))))))
function("HARMEAN", "r*r")(_of_numbers(lambda numbers: 1 / _mean([1 / number for number in _positive(numbers)])))
function("MEDIAN", "r*r")(_of_numbers(lambda numbers: _interpolated(sorted(numbers), (len(numbers) - 1) / 2)))
function("MODE MODE.SNGL", "R*R")(_of_numbers(lambda numbers: _modes(numbers)[0]))
function("MODE.MULT", "R*R")(_of_numbers(lambda numbers: Array.column(_modes(numbers))))


def _in_order(array: Array) -> list[float]:
    return sorted(checked_numbers(array))


def _ordered(data: Any) -> list[float]:
    return data.array().view(_in_order) if type(data) in (Range, Array) else sorted(gathered([data]))


@function("SMALL", "rn")
def _smallest(data: Any, rank: float) -> float:
    ordered = _ordered(data)
    require(1 <= rank <= len(ordered))
    return ordered[int(fifteen_digits(rank)) - 1]


@function("LARGE", "rn")
def _largest(data: Any, rank: float) -> float:
    ordered = _ordered(data)
    require(1 <= rank <= len(ordered))
    return ordered[-math.ceil(fifteen_digits(rank))]


@function("PERCENTILE PERCENTILE.INC", "rn")
def _percentile(data: Any, share: float) -> float:
    require(0 <= share <= 1)
    return _interpolated(ordered := _ordered(data), share * (len(ordered) - 1))


@function("PERCENTILE.EXC", "rn")
def _exclusive_percentile(data: Any, share: float) -> float:
    return _interpolated(ordered := _ordered(data), share * (len(ordered) + 1) - 1)


function("QUARTILE QUARTILE.INC", "rn")(lambda data, quarter: _percentile(data, math.floor(quarter) / 4))
function("QUARTILE.EXC", "rn")(lambda data, quarter: _exclusive_percentile(data, math.floor(quarter) / 4))


@function("TRIMMEAN", "rn")
def _trimmed_mean(data: Any, share: float) -> float:
    ordered = _some(_ordered(data))
    require(0 <= share < 1)
    cut = int(fifteen_digits(len(ordered) * share / 2))
    return _mean(ordered[cut : len(ordered) - cut])


def _ranks(number: float, data: Any, is_ascending: bool) -> tuple[int, int]:
    """Return the first and the last rank of the values that equal the number. Errors in the data are skipped."""
    ordered = data.array().view(_in_order_without_errors) if type(data) in (Range, Array) else _ordered(data)
    below, through = bisect_left(ordered, number), bisect_right(ordered, number)
    require(through > below, NA)
    return (below + 1, through) if is_ascending else (len(ordered) - through + 1, len(ordered) - below)


def _in_order_without_errors(array: Array) -> list[float]:
    return sorted(item for item in array.filled() if type(item) is float)


function("RANK RANK.EQ", "nrb")(lambda number, data, is_ascending=False: _ranks(number, data, is_ascending)[0])
function("RANK.AVG", "nrb")(lambda number, data, is_ascending=False: sum(_ranks(number, data, is_ascending)) / 2)


def _percent_rank(is_exclusive: bool) -> Callable[..., float]:
    def rank(data: Any, number: float, digits: int = 3) -> float:
        ordered = _some(_ordered(data))
        require(digits >= 1)
        require(ordered[0] <= number <= ordered[-1], NA)
        place: float = (index := bisect_left(ordered, number))
        if ordered[index] != number:
            place -= (ordered[index] - number) / (ordered[index] - ordered[index - 1])
        share = (place + 1) / (len(ordered) + 1) if is_exclusive else place / (len(ordered) - 1) if ordered[1:] else 1.0
        return float(decimal_rounded(share, digits, ROUND_DOWN))

    return rank


function("PERCENTRANK PERCENTRANK.INC", "rni?")(_percent_rank(False))
function("PERCENTRANK.EXC", "rni?")(_percent_rank(True))


@function("FREQUENCY", "RR")
def _frequency(data: Any, bins: Any) -> Array:
    """Count the values in each bin, in the order in which the bins are given. Of equal bins, the first counts."""
    ordered, limits = _ordered(data), gathered([bins]) or [0.0]
    counts, counted = [0.0] * len(limits), 0
    for place in sorted(range(len(limits)), key=limits.__getitem__):
        through = bisect_right(ordered, limits[place])
        counts[place], counted = float(through - counted), through
    return Array.column([*counts, float(len(ordered) - counted)])


@function("PROB", "AAnn?")
def _probability(values: Array, chances: Array, lowest: float, highest: float | None = None) -> float:
    xs, ps = number_pairs(values, chances)
    require(abs(sum(ps) - 1) < 1e-7 and min(ps) >= 0)
    return sum(p for x, p in zip(xs, ps, strict=True) if lowest <= x <= (lowest if highest is None else highest))


class _Line(NamedTuple):
    """The count and means of pairs, and the sums of their squared and crossed deviations."""

    pairs: int
    mean_y: float
    mean_x: float
    yy: float
    xx: float
    xy: float

    @classmethod
    def through(cls, first: Array, second: Array) -> "_Line":
        ys, xs = number_pairs(first, second)
        mean_y, mean_x = _mean(ys), _mean(xs)
        crossed = sum([(y - mean_y) * (x - mean_x) for y, x in zip(ys, xs, strict=True)])
        return cls(len(ys), mean_y, mean_x, _moment(ys, 2), _moment(xs, 2), crossed)

    def at(self, x: float) -> float:
        return self.mean_y + self.xy / self.xx * (x - self.mean_x)


def _of_line(measure: Callable[[_Line], float]) -> Callable[[Array, Array], float]:
    return lambda first, second: measure(_Line.through(first, second))


function("CORREL PEARSON", "AA")(_of_line(lambda line: line.xy / math.sqrt(line.xx * line.yy)))
function("RSQ", "AA")(_of_line(lambda line: line.xy**2 / (line.xx * line.yy)))
function("COVAR COVARIANCE.P", "AA")(_of_line(lambda line: line.xy / line.pairs))
function("COVARIANCE.S", "AA")(_of_line(lambda line: line.xy / (line.pairs - 1)))
function("SLOPE", "AA")(_of_line(lambda line: line.xy / line.xx))
function("INTERCEPT", "AA")(_of_line(lambda line: line.at(0.0)))
function("STEYX", "AA")(_of_line(lambda line: math.sqrt(max(line.yy - line.xy**2 / line.xx, 0) / (line.pairs - 2))))
function("FORECAST FORECAST.LINEAR", "nAA")(lambda x, ys, xs: _Line.through(ys, xs).at(x))


@function("TTEST T.TEST", "AAii")
def _t_test(first: Array, second: Array, tails: int, kind: int) -> float:
    require(tails in (1, 2) and kind in (1, 2, 3))
    xs, ys = number_pairs(first, second) if kind == 1 else (checked_numbers(first), checked_numbers(second))
    m, n = len(xs), len(ys)
    if kind == 1:
        variance, freedom = _variance([x - y for x, y in zip(xs, ys, strict=True)]) / m, m - 1.0
    elif kind == 2:
        variance, freedom = (_moment(xs, 2) + _moment(ys, 2)) / (m + n - 2) * (1 / m + 1 / n), m + n - 2.0
    else:
        one, other = _variance(xs) / m, _variance(ys) / n
        variance, freedom = one + other, (one + other) ** 2 / (one**2 / (m - 1) + other**2 / (n - 1))
    return tails * special().stdtr(freedom, -abs(_mean(xs) - _mean(ys)) / math.sqrt(variance))


@function("FTEST F.TEST", "AA")
def _f_test(first: Array, second: Array) -> float:
    xs, ys = checked_numbers(first), checked_numbers(second)
    require(_variance(xs), DIV0)
    below = special().fdtr(len(xs) - 1, len(ys) - 1, _variance(xs) / _variance(ys))
    return 2 * min(below, special().fdtrc(len(xs) - 1, len(ys) - 1, _variance(xs) / _variance(ys)))


@function("CHITEST CHISQ.TEST", "AA")
def _chi_squared_test(observed: Array, expected: Array) -> float:
    statistic = sum((seen - due) ** 2 / due for seen, due in zip(*number_pairs(observed, expected), strict=True))
    freedom = (observed.height - 1) * (observed.width - 1) or observed.size - 1
    require(freedom, NA)
    return special().chdtrc(freedom, statistic)


@function("ZTEST Z.TEST", "rnn?")
def _z_test(data: Any, mean: float, deviation: float | None = None) -> float:
    numbers = gathered([data])
    require(numbers, NA)
    spread = math.sqrt(_variance(numbers)) if deviation is None else deviation
    return normal_below((mean - _mean(numbers)) / (spread / math.sqrt(len(numbers))))
