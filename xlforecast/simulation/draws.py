"""The functions that draw, as functions of uniform probabilities that are handed to them."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array, check_size, item_by_item
from xlforecast.calculation.extension import as_rows
from xlforecast.calculation.outcomes import NUM, Uncalculable
from xlforecast.calculation.ranges import whole_value
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.trees import Omitted
from xlforecast.cells import ranges, scalars
from xlforecast.cells.uncertain import read_copula, read_discrete
from xlforecast.cells.values import is_blank
from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods.chance.distributions import DISTRIBUTIONS, Distribution
from xlforecast.methods.chance.futures import Futures
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.trials import Trials, finite, numbers_of

_PARAMETER_COUNTS = dict.fromkeys(DISTRIBUTIONS, 2) | {"DRAW_POISSON": 1, "DRAW_TRIANGULAR": 3, "DRAW_PERT": 3}
_FROM_RANGES = ("DRAW_DISCRETE", "DRAW_CORRELATED", "DRAW_FORECAST")
DRAWING = frozenset(("RAND", "RANDBETWEEN", "RANDARRAY", *DISTRIBUTIONS, *_FROM_RANGES))
_MOST_SOURCES_KEPT = 2_000

_BETWEEN = Distribution(
    lambda low, high: (low + high) / 2,
    lambda at, low, high: np.ceil(low) + np.floor(at * np.maximum(np.floor(high) - np.ceil(low) + 1, 1)),
    lambda low, high: low <= high,
    N_("low is above high. Correct them."),
)

# Gives one item's probabilities, for the trials that are being calculated.
Stream = Callable[[int], Floats]


def takes_ranges(name: str) -> bool:
    return name in _FROM_RANGES


class Draws:
    """Makes the draws of calls, as `Trials` or an `Array` of them. Fitted sources are kept from call to call."""

    def __init__(self) -> None:
        self._fitted: dict[str, Any] = {}

    def of(self, name: str, arguments: Sequence[Value], stream: Stream) -> Value:
        """Draw the result of one call from its stream. An omitted argument is `Omitted`."""
        given = [argument for argument in arguments if not isinstance(argument, Omitted)]
        if name in _FROM_RANGES:
            return self._from_ranges(name, [None if isinstance(one, Omitted) else one for one in arguments], stream)
        if name == "RAND" and not arguments:
            return Trials(stream(0))
        if name == "RANDARRAY" and len(arguments) <= 5:
            return _random_array(arguments, stream)
        distribution, needed = (
            (_BETWEEN, 2) if name == "RANDBETWEEN" else (DISTRIBUTIONS.get(name), _PARAMETER_COUNTS.get(name, 0))
        )
        if distribution is None or not needed <= len(given) <= needed + (name != "RANDBETWEEN"):
            raise Uncalculable(_("{function} is given the wrong number of arguments", function=name))
        items = count()

        def draw(*values: Value) -> Trials:
            if name != "RANDBETWEEN" and any(value is None for value in values[:needed]):
                raise Refusal(_("One of its parameters is empty. Enter it."))
            at = values[needed] if values[needed:] and values[needed] is not None else Trials(stream(next(items)))
            return _quantile(distribution, at, values[:needed])

        places = [place for place, argument in enumerate(given) if type(argument) is Array]
        if not places:
            return draw(*given)
        whole = [Array(one.height, one.width, one.every_item()) if type(one) is Array else one for one in given]
        return item_by_item(draw, whole, places)

    def _from_ranges(self, name: str, arguments: list[Value], stream: Stream) -> Value:
        at = whole_value(arguments[2]) if name == "DRAW_DISCRETE" and arguments[2:] else None
        rows = [as_rows(argument) for argument in [*arguments, None, None][: 2 if name == "DRAW_DISCRETE" else 3]]
        if (source := self._fitted.get(given := repr((name, rows)))) is None:
            if len(self._fitted) >= _MOST_SOURCES_KEPT:
                self._fitted.clear()
            source = self._fitted[given] = _source(name, *rows)
        if name == "DRAW_DISCRETE":
            chances = stream(0) if at is None else np.atleast_1d(numbers_of(at))
            return Trials(np.where((chances >= 0) & (chances <= 1), source.quantile(chances), np.nan))
        items = list(map(Trials, source.draw(np.array([stream(item) for item in range(source.draws_needed)]))))
        return Array(1, len(items), items) if name == "DRAW_CORRELATED" else Array(len(items), 1, items)


def _source(name: str, first: Any, second: Any, third: Any = None) -> Any:
    def is_given(rows: Any) -> bool:
        return len(rows) > 1 or len(rows[0]) > 1 or not is_blank(rows[0][0])

    if name == "DRAW_CORRELATED":
        return read_copula(ranges.read_range(first, "correlations"))
    if name == "DRAW_DISCRETE":
        weights = ranges.read_observations(second, "weights") if is_given(second) else None
        return read_discrete(ranges.read_observations(first, "values"), weights)
    period = scalars.read_count(third, "period") if is_given(third) else None
    return Futures.of(ranges.read_series(first, "values").values, scalars.read_count(second, "horizon"), period)


def _quantile(distribution: Distribution, at: Value, values: Sequence[Value]) -> Trials:
    """Return a distribution's quantiles at these probabilities, with an error wherever parameters are impossible."""
    chances, parameters = np.atleast_1d(numbers_of(at)), list(map(numbers_of, values))
    is_possible = distribution.is_possible(*parameters) & (chances >= 0) & (chances <= 1)
    if is_possible.all():
        return finite(distribution.quantile(chances, *parameters))
    result = np.full(len(is_possible), np.nan)
    possible = (np.broadcast_to(one, result.shape)[is_possible] for one in (chances, *parameters))
    result[is_possible] = distribution.quantile(*possible)
    return finite(result)


def as_single_trial(result: Value) -> Value:
    """Turn a result that holds one trial into an ordinary value."""
    if type(result) is Array:
        return Array(result.height, result.width, list(map(as_single_trial, result.items)))
    return NUM if np.isnan(number := float(result.numbers[0])) else number


def refuse_impossible(name: str, arguments: Sequence[Value]) -> None:
    """Refuse parameters that are the same in every trial, and impossible."""
    distribution = _BETWEEN if name == "RANDBETWEEN" else DISTRIBUTIONS.get(name)
    parameters = arguments[: _PARAMETER_COUNTS.get(name, 2)]
    if (
        distribution
        and len(parameters) == _PARAMETER_COUNTS.get(name, 2)
        and all(type(one) is float for one in parameters)
    ):
        distribution.refuse_impossible(*parameters)


def _random_array(arguments: Sequence[Value], stream: Stream) -> Array:
    defaults = [1.0, 1.0, 0.0, 1.0, False]
    height, width, low, high, is_whole = [
        default if isinstance(given, Omitted) else given for default, given in zip(defaults, arguments, strict=False)
    ] + defaults[len(arguments) :]
    if (
        any(type(one) in (Trials, Array) for one in (height, width, is_whole))
        or not min(map(numbers_of, (height, width))) >= 1
    ):
        raise Refusal(_("RANDARRAY needs a fixed number of rows and of columns, each at least 1."))
    rows, columns = int(numbers_of(height)), int(numbers_of(width))
    check_size(rows * columns)
    distribution = _BETWEEN if numbers_of(is_whole) else DISTRIBUTIONS["DRAW_UNIFORM"]
    items = [_quantile(distribution, Trials(stream(item)), (low, high)) for item in range(rows * columns)]
    return Array(rows, columns, items)
