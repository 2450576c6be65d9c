"""The formula engine over a block of trials. A formula that the arrays cannot do goes to the ordinary engine."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import Formula
from xlforecast.calculation.cell_store import BUSY, Failure
from xlforecast.calculation.data_tables import trial_of
from xlforecast.calculation.dependencies import boxes_mentioned
from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.calculation.scalars import Value
from xlforecast.cells.values import CellError
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.progress import steps
from xlforecast.simulation.arrays.compiling import ArrayCompiler
from xlforecast.simulation.arrays.trials import BLANK, NUMBER, Texts, TrialByTrial, Trials, is_uncertain, simplest
from xlforecast.simulation.drawing_engine import TURN, DrawingEngine
from xlforecast.simulation.draws import Stream, as_single_trial, refuse_impossible, takes_ranges
from xlforecast.simulation.ordinary import OrdinaryEngine
from xlforecast.simulation.streams import StreamName, Streams


class _Stopped(BaseException):
    """Carries a user's cancel out through the engine, which takes any `Exception` for a fault of the formula."""


class ArrayEngine(DrawingEngine):
    """Calculates a block of trials at once. `slow_cells` are those that had to go trial by trial."""

    def __init__(self, ordinary: OrdinaryEngine) -> None:
        super().__init__(ordinary.book, ordinary.added_functions, ordinary.draws)
        self.texts, self._ordinary = Texts(), ordinary
        self._compiler = ArrayCompiler(self, self.texts)
        self.slow_cells: dict[int, None] = {}
        # The cells that differ from trial to trial in the present block, each after those that it reads.
        self.uncertain: dict[int, Trials] = {}

    def block_values(self, keys: Iterable[int], streams: Streams, decisions: Mapping[int, Value]) -> list[Value]:
        self.streams = streams
        self.uncertain.clear()
        self.take_turn(decisions)
        try:
            return self.values(keys)
        except _Stopped as stopped:
            raise stopped.args[0] from None

    def _probabilities(self, name: StreamName) -> Floats:
        return self.streams.of(name)

    def _drawn(self, function: str, arguments: Sequence[Value], stream: Stream) -> Value:
        if takes_ranges(function) and any(map(is_uncertain, arguments[: 2 if function == "DRAW_DISCRETE" else None])):
            if function == "DRAW_FORECAST":
                raise Refusal(_("Its history depends on a draw. Give it past values that are known."))
            raise TrialByTrial
        refuse_impossible(function, arguments)
        items_drawn: list[int] = []

        def noted_stream(item: int) -> Floats:
            items_drawn.append(item)
            return stream(item)

        result = self.draws.of(function, arguments, noted_stream)
        # With a fixed `at` and fixed parameters, the result is the same in every trial.
        if not items_drawn and not any(map(is_uncertain, arguments)):
            return as_single_trial(result)
        if any(
            len(item.numbers) != len(self.streams.block)
            for item in (result.items if type(result) is Array else [result])
        ):
            raise TrialByTrial
        return result

    def _circular_value(self, key: int) -> Value:
        raise Uncalculable(_("it is in a circular reference"), "circle")

    def _evaluate(self, key: int, formula: Formula) -> Value:
        try:
            value = super()._evaluate(key, formula)
            if type(value) is Trials and self.book.rounds_as_displayed and key in self.book.formats:
                raise TrialByTrial
        except TrialByTrial:
            value = self._trial_by_trial(key, formula)
        if type(value) is Trials:
            if not value.is_plain and np.any(value.tags == BLANK):
                # A formula that gives a blank cell shows 0.
                value = Trials(value.numbers, simplest(np.maximum(value.tags, NUMBER)))
            self.uncertain[key] = value
        return value

    def _table_cell(self, key: int, table: Formula) -> Value:
        if any(is_uncertain(self.block(box)) for box in boxes_mentioned(self.book, key)):
            raise self.table_of_trials(trial_of(table, key).result)
        return super()._table_cell(key, table)

    def _trial_by_trial(self, key: int, formula: Formula) -> Value:
        """Calculate one formula in the ordinary engine, from each trial's values of the cells that it reads."""
        box = formula.box if key == formula.home and formula.kind != "table" else None
        cells, ordinary = box.cell_keys() if box else [key], self._ordinary
        self.read(TURN)
        if is_slow := ordinary.depends_on_a_draw(key):
            read = self._uncertain_precedents(key)
            self.slow_cells[key] = None
            try:
                rows = [self._one_trial(index, cells, read) for index in self._counted_trials(key)]
            except Exception as stop:
                raise _Stopped(stop) from None
        else:
            rows = [ordinary.values(cells)]
        if failure := next((value for row in rows for value in row if type(value) is Failure), None):
            raise Uncalculable(failure.reason, failure.obstacle)
        values = list(map(self.texts.gathered, zip(*rows, strict=True))) if is_slow else rows[0]
        if box:
            self._results[key] = Array(*box.shape, values)
        return values[0]

    def _counted_trials(self, key: int) -> Iterable[int]:
        return steps(
            _("Calculating {cell} trial by trial", cell=self.book.cell_name(key)), range(len(self.streams.block))
        )

    def _uncertain_precedents(self, key: int) -> dict[int, Trials]:
        mentioned = [cell for box in boxes_mentioned(self.book, key) for cell in self._filled.within(box)]
        values = {cell: self.read(cell) for cell in mentioned if self._values[cell] is not BUSY}
        return {cell: value for cell, value in values.items() if type(value) is Trials}

    def _one_trial(self, index: int, cells: list[int], read: Mapping[int, Trials]) -> list[Value]:
        known = {cell: self.texts.value_in(trials, index) for cell, trials in read.items()}
        # The arrays do not know which error a cell has, so the ordinary engine finds that by itself.
        self._ordinary.turn_to(index, {cell: value for cell, value in known.items() if type(value) is not CellError})
        return self._ordinary.values(cells)
