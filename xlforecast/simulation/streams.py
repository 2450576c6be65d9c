"""The uniform probabilities behind one block of trials."""

from typing import NamedTuple

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats

# Probabilities are kept for the ordinary engine up to this many bytes, and beyond that drawn again.
_MOST_KEPT_BYTES = 250_000_000


class StreamName(NamedTuple):
    """`run` counts the times that a call in a LAMBDA has run. `item` is a place in the array that a call gives."""

    cell: int
    call: int
    run: int
    item: int


class Streams:
    def __init__(self, design: Design, block: range) -> None:
        self.design, self.block = design, block
        self.seen: set[StreamName] = set()
        self._kept: dict[StreamName, Floats] = {}

    def of(self, name: StreamName) -> Floats:
        if (found := self._kept.get(name)) is None:
            self.seen.add(name)
            if len(self.seen) > limits.DRAWS_IN_TRIAL:
                text = _("One trial needs more than {limit} draws. Choose an output that depends on fewer.")
                raise Refusal(text.format(limit=limits.DRAWS_IN_TRIAL))
            found = self.design.uniforms(self.block, name)
            if len(self._kept) * found.nbytes < _MOST_KEPT_BYTES:
                self._kept[name] = found
        return found
