"""The uncertain inputs of a model, and how strongly each moves with an output.

An input is a cell whose formula draws. Where that formula also reads other uncertain cells, as a balance that earns a
random return does, the draw itself is measured, and not the cell's value. A bare RAND() stands for the cell that reads
it.

A series is a run of like cells that the sheet calls by one name, such as a demand in each month. It counts as one
input, by its total, where that moves with the output more than any one of its cells does.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from xlforecast.calculation.book import ROW_STEP, Book
from xlforecast.calculation.dependencies import FilledCells, boxes_mentioned, formula_nodes, functions_called
from xlforecast.calculation.trees import Call
from xlforecast.methods.chance.sampling import rank_correlations
from xlforecast.methods.checks import Floats
from xlforecast.simulation.arrays.trials import FIRST_TEXT, Trials
from xlforecast.simulation.draws import DRAWING
from xlforecast.simulation.labels import Labels
from xlforecast.simulation.streams import StreamName, Streams

# At most this many inputs are listed for an output.
_DRIVERS_KEPT = 20
# A series has at least this many cells.
_SHORTEST_SERIES = 3
# Ranks are taken from no more trials than this, which gives a correlation to about 0.01, and no more values in all.
_MOST_TRIALS = 20_000
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Driver:
    """An input and its rank correlation with an output. A series runs from `cell` to `last_cell`."""

    cell: int
    rank_correlation: float
    last_cell: int | None = None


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

    def drivers(self, outputs: Floats, labels: Labels) -> list[list[Driver]]:
        """Return for each row of `outputs` its strongest inputs. A cell with several draws counts by its strongest."""
        if not self._blocks:
            return [[] for _output in outputs]
        cells = [source.cell if isinstance(source, StreamName) else source for source in self._sources]
        table = np.hstack(self._blocks)
        self._blocks = [table]
        series = self._series(cells, labels)
        totals = [np.nansum(table[places], axis=0) for places in series]
        found = []
        for row in rank_correlations([*table, *totals], outputs[:, : self.trial_count]):
            own, of_totals = row[: len(cells)], row[len(cells) :].tolist()
            candidates = {place: Driver(cell, float(own[place])) for place, cell in enumerate(cells)}
            for places, correlation in zip(series, of_totals, strict=True):
                if abs(correlation) > np.abs(own[places]).max():
                    for place in places:
                        del candidates[place]
                    candidates[places[0]] = Driver(cells[places[0]], correlation, cells[places[-1]])
            found.append(_strongest(candidates.values()))
        return found

    def _series(self, cells: Sequence[int], labels: Labels) -> list[list[int]]:
        """Return the places of each series' sources. A series that is the model's only input is left as its cells."""
        headings = labels.headings(cells)
        calls = [source.call if isinstance(source, StreamName) else None for source in self._sources]
        kinds = [(call, frozenset(functions_called(self._book, cell))) for call, cell in zip(calls, cells, strict=True)]
        left = {(cell, kind): place for place, (cell, kind) in enumerate(zip(cells, kinds, strict=True))}

        def continues(cell: int, kind: tuple[int | None, frozenset[str]], step: int) -> bool:
            return (cell, kind) in left and (cell - step, kind) in left and headings[cell] == headings[cell - step]

        series = []
        for step in (ROW_STEP, 1):
            firsts = [(cell, kind) for cell, kind in left if not continues(cell, kind, step)]
            for first, kind in firsts:
                places, cell = [left[first, kind]], first + step
                while continues(cell, kind, step):
                    places.append(left[cell, kind])
                    cell += step
                if str(headings[first]) and _SHORTEST_SERIES <= len(places) < len(cells):
                    series.append(places)
                    for place in places:
                        del left[cells[place], kind]
        return series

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
        made = _made_from_random_numbers(book, uncertain, drawing)
        return [
            *(made.get(key, key) for key in own if key not in passed_on),
            *sorted(name for name in streams.seen if name.cell not in homes),
        ]


def _strongest(candidates: Iterable[Driver]) -> list[Driver]:
    strongest: dict[int, Driver] = {}
    for driver in sorted(candidates, key=lambda one: -abs(one.rank_correlation)):
        if len(strongest) == _DRIVERS_KEPT or not driver.rank_correlation:
            break
        strongest.setdefault(driver.cell, driver)
    return list(strongest.values())


def _made_from_random_numbers(book: Book, uncertain: Mapping[int, Trials], drawing: Sequence[int]) -> dict[int, int]:
    """Find for each cell that holds a bare RAND() the one cell that turns it, and nothing else, into an input."""
    bare = {key for key in drawing if len(formula_nodes(book, key)) == 1 and "RAND" in functions_called(book, key)}
    varying, readers, draws = FilledCells(uncertain), defaultdict(list), set(drawing)
    for key in uncertain if bare else ():
        # Two cells of a range are enough to show that its reader has more than one source.
        read = {cell for box in boxes_mentioned(book, key) for cell in islice(varying.within(box), 2)}
        is_an_input = len(read) == 1 and key not in draws and uncertain[key].is_plain
        for cell in read & bare:
            readers[cell].append(key if is_an_input else cell)
    return {cell: keys[0] for cell, keys in readers.items() if len(keys) == 1}
