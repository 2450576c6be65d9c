"""The functions that draw, as functions of uniform probabilities that are handed to them.

Each call in a formula is numbered, so that it has a stream of probabilities of its own, in every cell that the formula
was filled into. The arrays and the ordinary engine read the same streams, and so can be compared trial by trial.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array, check_size, item_by_item
from xlforecast.calculation.book import Book, place_of
from xlforecast.calculation.dependencies import nodes_of
from xlforecast.calculation.extension import as_rows
from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.calculation.ranges import whole_value
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.trees import Call, Chain, Constant, Invocation, Name, Node, Omitted, Unary, walk
from xlforecast.cells import ranges, scalars
from xlforecast.cells.uncertain import read_copula, read_discrete
from xlforecast.cells.values import is_blank
from xlforecast.errors import Refusal
from xlforecast.i18n import N_, _
from xlforecast.methods.chance.distributions import DISTRIBUTIONS, Distribution
from xlforecast.methods.chance.futures import Futures
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.trials import Trials, finite, numbers_of

# A numbered call has this before its name, and its number as a first argument.
NUMBERED = "#"
_PARAMETER_COUNTS = dict.fromkeys(DISTRIBUTIONS, 2) | {"DRAW_POISSON": 1, "DRAW_TRIANGULAR": 3, "DRAW_PERT": 3}
_FROM_RANGES = ("DRAW_DISCRETE", "DRAW_CORRELATED", "DRAW_FORECAST")
DRAWING = frozenset(("RAND", "RAND.NV", "RANDBETWEEN", "RANDBETWEEN.NV", "RANDARRAY", *DISTRIBUTIONS, *_FROM_RANGES))
_MAY_DRAW = re.compile("RAND|DRAW_", re.IGNORECASE)
_DEEPEST_NAME = 20

_BETWEEN = Distribution(
    lambda low, high: (low + high) / 2,
    lambda at, low, high: np.ceil(low) + np.floor(at * np.maximum(np.floor(high) - np.ceil(low) + 1, 1)),
    lambda low, high: low <= high,
    N_("low is above high. Correct them."),
)

# Gives one item's probabilities, for the trials that are being calculated.
Stream = Callable[[int], Floats]


def number_draws(book: Book) -> None:
    """Give every formula that draws a tree in which its calls are numbered. Other formulas are not even parsed."""
    names_draw = any(map(_MAY_DRAW.search, book.names.values()))
    numbered: dict[tuple[int, int], tuple[Node, Node]] = {}
    for formula in set(book.formulas.values()):
        if formula.kind != "table" and (names_draw or _MAY_DRAW.search(formula.text)):
            try:
                tree, sheet = book.tree(formula), place_of(formula.home)[0]
            except (Uncalculable, RecursionError):
                continue
            if (id(tree), sheet) not in numbered:
                # The old tree is kept too, so that its id is not used again.
                numbered[id(tree), sheet] = tree, _Numbering(book, sheet).of(tree)
            formula.tree = numbered[id(tree), sheet][1]
    book.nodes.clear()


class _Numbering:
    def __init__(self, book: Book, sheet: int) -> None:
        self._book, self._sheet, self._numbers = book, sheet, count()

    def of(self, node: Node, depth: int = 0) -> Node:
        inner = partial(self.of, depth=depth)
        match node:
            case Call("LAMBDA", _):
                # Its calls stay as they are, and are refused: they would need a draw each time that it runs.
                return node
            case Call(name, arguments) if name in DRAWING:
                number = Constant(float(next(self._numbers)))
                return Call(NUMBERED + name.removesuffix(".NV"), (number, *map(inner, arguments)))
            case Call(_, arguments) | Invocation(_, arguments):
                return replace(node, arguments=tuple(map(inner, arguments)))
            case Unary(operator, operand):
                return Unary(operator, inner(operand))
            case Chain(first, steps):
                return Chain(inner(first), tuple((sign, inner(operand)) for sign, operand in steps))
            case Name(sheet, name) if depth < _DEEPEST_NAME and (text := self._book.definition(sheet, name, self._sheet)):
                # A name is calculated anew wherever it is used, so one that draws is written out in its place.
                if any(isinstance(one, Call) and one.name in DRAWING for one in nodes_of(self._book, node, self._sheet)):
                    return Unary("(", self.of(self._book.parse(text), depth + 1))
        return node


def draws_in(tree: Node) -> bool:
    return any(isinstance(node, Call) and node.name.startswith(NUMBERED) for node in walk(tree))


def takes_ranges(name: str) -> bool:
    return name in _FROM_RANGES


@dataclass(frozen=True)
class _Fitted:
    arguments: object
    source: Any


class Draws:
    """Draws for one call. A result is `Trials`, or an `Array` of them. Fitted sources are kept from call to call."""

    def __init__(self) -> None:
        self._fitted: dict[object, _Fitted] = {}

    def of(self, name: str, call: object, arguments: Sequence[Value], stream: Stream) -> Value:
        """`call` tells this call from all others. An omitted argument is `Omitted`."""
        given = [argument for argument in arguments if not isinstance(argument, Omitted)]
        if name in _FROM_RANGES:
            return self._from_ranges(name, call, [None if isinstance(one, Omitted) else one for one in arguments], stream)
        if name == "RAND" and not arguments:
            return Trials(stream(0))
        if name == "RANDARRAY" and len(arguments) <= 5:
            return _random_array(arguments, stream)
        distribution, needed = (_BETWEEN, 2) if name == "RANDBETWEEN" else (DISTRIBUTIONS.get(name), _PARAMETER_COUNTS.get(name, 0))
        if distribution is None or not needed <= len(given) <= needed + (name != "RANDBETWEEN"):
            raise Uncalculable(_("{function} is given the wrong number of arguments", function=name))
        items = count()

        def draw(*values: Value) -> Trials:
            if name != "RANDBETWEEN" and any(value is None for value in values[:needed]):
                raise Refusal(_("One of its parameters is empty. Enter it."))
            at = values[needed] if values[needed:] and values[needed] is not None else Trials(stream(next(items)))
            return _quantile(distribution, at, values[:needed], len(stream(0)) if type(at) is not Trials else 0)

        places = [place for place, argument in enumerate(given) if type(argument) is Array]
        if not places:
            return draw(*given)
        whole = [Array(one.height, one.width, one.every_item()) if type(one) is Array else one for one in given]
        return item_by_item(draw, whole, places)

    def _from_ranges(self, name: str, call: object, arguments: list[Value], stream: Stream) -> Value:
        at = whole_value(arguments[2]) if name == "DRAW_DISCRETE" and arguments[2:] else None
        rows = [as_rows(argument) for argument in [*arguments, None, None][: 2 if name == "DRAW_DISCRETE" else 3]]
        if call not in self._fitted or self._fitted[call].arguments != rows:
            if call in self._fitted and name == "DRAW_FORECAST":
                raise Refusal(_("Its history depends on a draw. Give it past values that are known."))
            self._fitted[call] = _Fitted(rows, _source(name, *rows))
        source = self._fitted[call].source
        if name == "DRAW_DISCRETE":
            chances = stream(0) if at is None else numbers_of(at) + 0 * stream(0)
            return Trials(np.where((chances >= 0) & (chances <= 1), source.quantile(chances), np.nan))
        items = list(map(Trials, source.draw(np.array([stream(item) for item in range(source.draws_needed)]))))
        return Array(1, len(items), items) if name == "DRAW_CORRELATED" else Array(len(items), 1, items)

    def forget(self) -> None:
        self._fitted.clear()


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


def _quantile(distribution: Distribution, at: Value, values: Sequence[Value], count_if_fixed: int) -> Trials:
    """Parameters that are impossible give an error in their trials."""
    chances, parameters = numbers_of(at), list(map(numbers_of, values))
    if count_if_fixed:
        chances = np.full(count_if_fixed, chances)
    is_possible = distribution.is_possible(*parameters) & (chances >= 0) & (chances <= 1)
    if is_possible.all():
        return finite(distribution.quantile(chances, *parameters))
    result = np.full(len(chances), np.nan)
    result[is_possible] = distribution.quantile(*(np.broadcast_to(one, result.shape)[is_possible] for one in (chances, *parameters)))
    return finite(result)


def refuse_impossible(name: str, arguments: Sequence[Value]) -> None:
    """Refuse parameters that are the same in every trial, and impossible."""
    distribution = _BETWEEN if name == "RANDBETWEEN" else DISTRIBUTIONS.get(name)
    parameters = arguments[: _PARAMETER_COUNTS.get(name, 2)]
    if distribution and len(parameters) == _PARAMETER_COUNTS.get(name, 2) and all(type(one) is float for one in parameters):
        distribution.refuse_impossible(*parameters)


def _random_array(arguments: Sequence[Value], stream: Stream) -> Array:
    defaults = [1.0, 1.0, 0.0, 1.0, False]
    height, width, low, high, is_whole = [
        default if isinstance(given, Omitted) else given for default, given in zip(defaults, arguments, strict=False)
    ] + defaults[len(arguments) :]
    if any(type(one) in (Trials, Array) for one in (height, width, is_whole)) or not min(map(numbers_of, (height, width))) >= 1:
        raise Refusal(_("RANDARRAY needs a fixed number of rows and of columns, each at least 1."))
    rows, columns = int(numbers_of(height)), int(numbers_of(width))
    check_size(rows * columns)
    distribution = _BETWEEN if numbers_of(is_whole) else DISTRIBUTIONS["DRAW_UNIFORM"]
    items = [_quantile(distribution, Trials(stream(item)), (low, high), 0) for item in range(rows * columns)]
    return Array(rows, columns, items)
