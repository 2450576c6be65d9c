"""The uniform probabilities behind one block of trials."""

from collections.abc import Sequence
from typing import NamedTuple

from xlforecast import limits
from xlforecast.calculation.book import key_of, place_of
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats

# Probabilities are kept for the ordinary engine up to this many bytes, and beyond that drawn again.
_MOST_KEPT_BYTES = 250_000_000


class StreamName(NamedTuple):
    """The identity of one stream of random numbers.

    `run` counts the times that a call in a LAMBDA has run. `item` is a place in the array that a call gives.
    """

    cell: int
    call: int
    run: int
    item: int


class Streams:
    """The streams of uniform probabilities for one block of trials, drawn as they are needed.

    `model_sheets` are the numbers of the sheets that have formulas, in order.

    A stream depends on its sheet's place among those alone, so a seed still repeats after a report's sheet is added.
    """

    def __init__(self, design: Design, block: range, model_sheets: Sequence[int] = ()) -> None:
        self.design, self.block, self._model_sheets = design, block, model_sheets
        self.seen: set[StreamName] = set()
        self._kept: dict[StreamName, Floats] = {}

    def of(self, name: StreamName) -> Floats:
        if (found := self._kept.get(name)) is None:
            self.seen.add(name)
            if len(self.seen) > limits.DRAWS_IN_TRIAL:
                text = _("One trial needs more than {limit} draws. Choose an output that depends on fewer.")
                raise Refusal(text.format(limit=limits.DRAWS_IN_TRIAL))
            sheet, row, column = place_of(name.cell)
            place = self._model_sheets.index(sheet) if self._model_sheets else sheet
            found = self.design.uniforms(self.block, name._replace(cell=key_of(place, row, column)))
            if len(self._kept) * found.nbytes < _MOST_KEPT_BYTES:
                self._kept[name] = found
        return found
