"""The uncertain inputs of a model, and how strongly each moves with an output.

An input is a cell whose formula draws. Where that formula also reads other uncertain cells, as a balance that earns a
random return does, the draw itself is measured, and not the cell's value.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlforecast.calculation.book import Book
from xlforecast.calculation.dependencies import FilledCells, boxes_mentioned, formula_nodes, functions_called
from xlforecast.calculation.trees import Call
from xlforecast.methods.chance.sampling import rank_correlations
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.trials import FIRST_TEXT, Trials
from xlforecast.simulation.draws import DRAWING
from xlforecast.simulation.streams import StreamName, Streams

_DRIVERS_KEPT = 20
# Ranks are taken from no more trials than this, which gives a correlation to about 0.01, and no more values in all.
_MOST_TRIALS = 20_000
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Driver:
    cell: int
    rank_correlation: float


class Inputs:
    """The inputs' values in the first trials. They are chosen in the first block, and gathered from as many as fit."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._sources: list[int | StreamName] = []
        self._blocks: list[Floats] = []
        self.trial_count = 0

    def gather(self, uncertain: Mapping[int, Trials], streams: Streams) -> None:
        if streams.block.start == 0:
            self._sources = self._chosen(uncertain, streams)
        is_full = self.trial_count >= _MOST_TRIALS or self.trial_count * len(self._sources) >= _MOST_VALUES
        is_whole = all(isinstance(source, StreamName) or source in uncertain for source in self._sources)
        if self._sources and is_whole and not is_full and streams.block.start == self.trial_count:
            rows = [streams.of(one) if isinstance(one, StreamName) else uncertain[one].numbers for one in self._sources]
            self._blocks.append(np.array(rows))
            self.trial_count = streams.block.stop

    def drivers(self, outputs: Floats) -> list[list[Driver]]:
        """Return for each row of `outputs` its strongest inputs. A cell with several draws counts by its strongest."""
        if not self._blocks:
            return [[] for _output in outputs]
        cells = [source.cell if isinstance(source, StreamName) else source for source in self._sources]
        found = []
        for correlations in rank_correlations(np.hstack(self._blocks), outputs[:, : self.trial_count]):
            strongest: dict[int, Driver] = {}
            for place in np.argsort(-np.abs(correlations), kind="stable").tolist():
                if len(strongest) == _DRIVERS_KEPT or not correlations[place]:
                    break
                strongest.setdefault(cells[place], Driver(cells[place], float(correlations[place])))
            found.append(list(strongest.values()))
        return found

    def _chosen(self, uncertain: Mapping[int, Trials], streams: Streams) -> list[int | StreamName]:
        book, varying = self._book, FilledCells(uncertain)
        drawing = [key for key in uncertain if not functions_called(book, key).isdisjoint(DRAWING)]
        read = {key: boxes_mentioned(book, key) for key in drawing}
        # Probabilities that are passed on as `at` would stand in the list a second time.
        probabilities = FilledCells(key for key in drawing if "DRAW_CORRELATED" in functions_called(book, key))
        passed_on = {key for boxes in read.values() for box in boxes for key in probabilities.take(box)}

        def is_its_own_input(key: int) -> bool:
            nodes = formula_nodes(book, key)
            if np.isnan(uncertain[key].numbers).all() or (
                not uncertain[key].is_plain and np.any(uncertain[key].tags >= FIRST_TEXT)
            ):
                return False
            if isinstance(nodes[0], Call) and nodes[0].name in DRAWING:
                return True
            draws_once = sum(isinstance(node, Call) and node.name in DRAWING for node in nodes) == 1
            boxes = (varying.within(box) for box in read[key])
            return draws_once and all(passed_on.issuperset(cells) for cells in boxes)

        own = [key for key in drawing if is_its_own_input(key)]
        homes = {book.formulas[key].home if book.formulas[key].box else key for key in (*own, *passed_on)}
        return [
            *(key for key in own if key not in passed_on),
            *sorted(name for name in streams.seen if name.cell not in homes),
        ]
