"""Running the trials of a workbook, block by block, for the workbook as it is and for each case of a decision."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlforecast.calculation.book import SHEET_STEP, Book
from xlforecast.calculation.dependencies import FilledCells
from xlforecast.calculation.engine import Failure
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import Function
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats
from xlforecast.progress import steps
from xlforecast.simulation.arrays.engine import ArrayEngine
from xlforecast.simulation.arrays.trials import Trials
from xlforecast.simulation.checking import Fault, find_fault, first_disagreement, trials_to_check
from xlforecast.simulation.draws import Draws
from xlforecast.simulation.drivers import Inputs
from xlforecast.simulation.ordinary import OrdinaryEngine
from xlforecast.simulation.streams import Streams

# A block holds about this many values over all the model's cells, which is 160 MB, and no more trials than this.
_BLOCK_VALUES = 20_000_000
_BLOCK_TRIALS = 10_000
# With fewer trials than this in a block, walking the formulas costs more than the arithmetic. So a large model may
# take more memory, up to 400 MB.
_EFFICIENT_TRIALS = 1_000
_LARGE_BLOCK_VALUES = 50_000_000
# For each output, the error is traced to its source in at most this many trials.
_ERRORS_EXAMINED = 10


@dataclass
class Run:
    """The raw results of a simulation's trials.

    `values` has a table for each case, with a row for each output. NaN stands where an output was no number.

    `obstacle` is the cell that kept the whole model from being calculated in arrays, if one did.
    """

    values: Floats
    inputs: Inputs
    depends_on_a_draw: bool = False
    checked_trials: int = 0
    slow_cells: list[int] = field(default_factory=list)
    obstacle: int | None = None
    faults: dict[int, Counter[Fault]] = field(default_factory=lambda: defaultdict(Counter))
    model: set[int] = field(default_factory=set)


def run_trials(
    book: Book,
    functions: Mapping[str, Function],
    outputs: Sequence[int],
    cases: Sequence[Mapping[int, float]],
    design: Design,
) -> Run:
    """Run all the trials for each case, on the same draws. The inputs' values are gathered from the first case."""
    with np.errstate(all="ignore"):
        runner = _Runner(book, functions, outputs, cases, design)
        try:
            return runner.run(None)
        except _ArraysFailed as failed:
            return runner.run(failed.cell)


class _ArraysFailed(Exception):
    def __init__(self, cell: int) -> None:
        self.cell = cell


class _Runner:
    def __init__(
        self,
        book: Book,
        functions: Mapping[str, Function],
        outputs: Sequence[int],
        cases: Sequence[Mapping[int, float]],
        design: Design,
    ) -> None:
        self._book, self._outputs, self._cases, self._design = book, outputs, cases, design
        self._ordinary = OrdinaryEngine(book, functions, Draws())
        self._arrays = ArrayEngine(self._ordinary)

    def run(self, obstacle: int | None) -> Run:
        shape = (len(self._cases), len(self._outputs), self._design.trials)
        run = Run(np.empty(shape), Inputs(self._book), obstacle=obstacle)
        size = max(1, self._model_size())
        least = min(_EFFICIENT_TRIALS, _LARGE_BLOCK_VALUES // size)
        blocks = self._design.blocks(min(_BLOCK_TRIALS, max(least, _BLOCK_VALUES // size)))
        sheets = sorted({key // SHEET_STEP for key in self._book.formulas})
        streams = Streams(self._design, blocks[0], sheets)
        for block, case in steps(_("Simulating"), [(block, case) for block in blocks for case in range(shape[0])]):
            if streams.block != block:
                streams = Streams(self._design, block, sheets)
            self._ordinary.start(streams, self._cases[case])
            table = run.values[case, :, block.start : block.stop]
            if obstacle is None:
                self._fill_from_arrays(table, run, streams, self._cases[case])
            else:
                self._fill_trial_by_trial(table, run, streams)
            if case == 0:
                run.inputs.gather(self._arrays.uncertain if obstacle is None else {}, streams)
            self._examine_errors(table, run)
        run.slow_cells = list(self._arrays.slow_cells) if obstacle is None else []
        return run

    def _model_size(self) -> int:
        """Count the formulas that the outputs need, by one trial in the ordinary engine."""
        self._ordinary.start(Streams(Design(1, self._design.seed), range(1)), self._cases[0])
        self._ordinary.turn_to(0)
        self._ordinary.values(self._outputs)
        return len(self._ordinary.calculated) + len(self._ordinary.streams.seen)

    def _fill_from_arrays(self, table: Floats, run: Run, streams: Streams, decisions: Mapping[int, float]) -> None:
        values = self._arrays.block_values(self._outputs, streams, decisions)
        for row, value in zip(table, values, strict=True):
            if type(value) is Failure:
                raise self._refusal(value) if value.obstacle == "chance" else _ArraysFailed(value.origin)
            row[:] = value.numbers if type(value) is Trials else _number(value)
        run.depends_on_a_draw |= Trials in map(type, values)
        run.model.update(self._arrays.calculated)
        for index in trials_to_check(table) if streams.block.start == 0 else ():
            if (cell := first_disagreement(self._arrays, self._ordinary, self._outputs, index)) is not None:
                raise _ArraysFailed(cell)
            run.checked_trials += 1

    def _fill_trial_by_trial(self, table: Floats, run: Run, streams: Streams) -> None:
        for index in steps(_("Simulating trial by trial"), range(len(streams.block))):
            self._ordinary.turn_to(index)
            values = self._ordinary.values(self._outputs)
            if failure := next((value for value in values if type(value) is Failure), None):
                raise self._refusal(failure)
            table[:, index] = list(map(_number, values))
        run.depends_on_a_draw |= bool(streams.seen)
        run.model.update(self._ordinary.calculated)

    def _examine_errors(self, table: Floats, run: Run) -> None:
        for output, row in zip(self._outputs, table, strict=True):
            for index in np.flatnonzero(np.isnan(row))[: max(0, _ERRORS_EXAMINED - run.faults[output].total())]:
                run.faults[output][find_fault(self._ordinary, self._filled, output, int(index))] += 1

    @cached_property
    def _filled(self) -> FilledCells:
        return FilledCells([*self._book.formulas, *self._book.constants])

    def _refusal(self, failure: Failure) -> Refusal:
        cell = self._book.cell_name(failure.origin)
        if failure.obstacle == "chance":
            return Refusal(f"{cell}: {failure.reason}")
        text = _(
            "{cell} cannot be simulated: {reason}. Rewrite its formula, or type its value if it is not uncertain.",
            cell=cell,
            reason=failure.reason,
        )
        return Refusal(text)


def _number(value: Value) -> float:
    """Convert an output to a number, or to NaN. TRUE counts as 1, so the mean of a test is its probability."""
    return float(value) if type(value) in (float, bool) else np.nan
