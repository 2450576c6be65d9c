"""The ordinary formula engine, made to calculate one trial at a time from the same draws as the arrays."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from xlforecast import limits
from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import ROW_STEP, Book
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.outcomes import NUM, Uncalculable
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import Context, Function
from xlforecast.cells.values import CellError
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.trials import Trials
from xlforecast.simulation.draws import DRAWING, NUMBERED, Draws, takes_ranges

# Every draw reads this key, which is no cell's. Setting it makes them all stale.
_TRIAL = ROW_STEP - 2
# Probabilities are kept for the ordinary engine up to this many bytes, and beyond that drawn again.
_MOST_KEPT_BYTES = 250_000_000


class Streams:
    """The probabilities of one block of trials, by the cell, the call in it and the item of an array."""

    def __init__(self, design: Design, block: range) -> None:
        self.design, self.block = design, block
        self.seen: set[tuple[int, int, int]] = set()
        self._kept: dict[tuple[int, int, int], Floats] = {}

    def of(self, at: int, call: int, item: int) -> Floats:
        if (found := self._kept.get(name := (at, call, item))) is None:
            self.seen.add(name)
            if len(self.seen) > limits.DRAWS_IN_TRIAL:
                text = _("One trial needs more than {limit} draws. Choose an output that depends on fewer.")
                raise Refusal(text.format(limit=limits.DRAWS_IN_TRIAL))
            found = self.design.uniforms(self.block, name)
            if len(self._kept) * found.nbytes < _MOST_KEPT_BYTES:
                self._kept[name] = found
        return found


class OrdinaryEngine:
    """`fixed` are inputs that hold in every trial, such as the decision of a case."""

    def __init__(self, book: Book, functions: Mapping[str, Function], stand_ins: Mapping[int, Value]) -> None:
        self.draws = Draws()
        drawing = {NUMBERED + name: self._declared(name) for name in DRAWING} | {name: _refused(name) for name in DRAWING}
        self.engine = Engine(book, {**functions, **drawing}, stand_ins)
        self.streams = Streams(Design(1, 0), range(1))
        self._fixed: dict[int, Value] = {}
        self._index, self._turn = 0, 0.0

    def fix(self, inputs: Mapping[int, Value]) -> None:
        self._fixed = dict(inputs)
        self.draws.forget()
        self.turn_to(0)

    def turn_to(self, index: int, known: Mapping[int, Value] | None = None) -> None:
        """Make this trial of the block the present one. `known` are the values of cells that need no calculating."""
        self._index, self._turn = index, self._turn + 1
        self.engine.suppose({**self._fixed, **(known or {}), _TRIAL: self._turn})

    def _declared(self, name: str) -> Function:
        return Function(name, "@i*R" if takes_ranges(name) else "@i*e", partial(self._draw, name))

    def _draw(self, name: str, context: Context, call: int, *arguments: Any) -> Value:
        context.cells.read(_TRIAL)
        if error := next((argument for argument in arguments if type(argument) is CellError), None):
            return error

        def stream(item: int) -> Floats:
            return self.streams.of(context.at, call, item)[self._index : self._index + 1]

        try:
            with np.errstate(all="ignore"):
                result = self.draws.of(name, (context.at, call), arguments, stream)
        except Refusal as reason:
            raise Uncalculable(str(reason).rstrip("."), "chance") from None
        if type(result) is Array:
            return Array(result.height, result.width, list(map(_single, result.items)))
        return _single(result)


def _single(trials: Trials) -> Value:
    return NUM if np.isnan(number := float(trials.numbers[0])) else number


def _refused(name: str) -> Function:
    def refuse(*_arguments: Any) -> Value:
        raise Uncalculable(_("{function} is inside LAMBDA, where it cannot be simulated", function=name), "chance")

    return Function(name, "*r", refuse)
