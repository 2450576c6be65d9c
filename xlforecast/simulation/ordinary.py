"""The ordinary formula engine, made to calculate one trial at a time from the same draws as the arrays."""

from collections.abc import Mapping, Sequence

from xlforecast.calculation.cell_store import STALE
from xlforecast.calculation.scalars import Value
from xlforecast.methods.checks import Floats
from xlforecast.simulation.drawing_engine import DrawingEngine
from xlforecast.simulation.draws import Stream, as_single_trial
from xlforecast.simulation.streams import StreamName, Streams


class OrdinaryEngine(DrawingEngine):
    _index = 0
    _decisions: Mapping[int, Value] = {}

    def start(self, streams: Streams, decisions: Mapping[int, Value]) -> None:
        """Begin a block of trials, in all of which the `decisions` hold."""
        self.streams, self._decisions = streams, decisions

    def turn_to(self, index: int, known: Mapping[int, Value] | None = None) -> None:
        """Make this trial of the block the present one. `known` are the values of cells that need no calculating."""
        self._index = index
        self.take_turn({**self._decisions, **(known or {})})

    def depends_on_a_draw(self, key: int) -> bool:
        self.turn_to(0)
        self.value(key)
        self.turn_to(0)
        return self._values.get(key) is STALE

    def present_value(self, key: int) -> Value:
        """Return a cell's value if this trial has needed it, and otherwise None."""
        return None if (value := self._values.get(key)) is STALE else value

    def _probabilities(self, name: StreamName) -> Floats:
        return self.streams.of(name)[self._index : self._index + 1]

    def _drawn(self, function: str, arguments: Sequence[Value], stream: Stream) -> Value:
        return as_single_trial(self.draws.of(function, arguments, stream))
