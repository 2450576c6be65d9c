"""A quicker calculator for the trials of a search from the command line. The ordinary one verifies its answer."""

from collections.abc import Mapping

from xlforecast.calculation.replaying import Replay, replay_of
from xlforecast.calculation.scalars import Value
from xlforecast.solver.file_calculator import FileCalculator
from xlforecast.solver.sheet_model import SheetModel


class ReplayCalculator(FileCalculator):
    """Calculates trial points by replaying the formulas in a fixed order.

    If the replay meets a cell that has no value, the calculator uses its own copy of the ordinary engine from then on.
    """

    def __init__(self, source: FileCalculator, replay: Replay) -> None:
        super().__init__(source.engine.twin())
        self._replay: Replay | None = replay
        self._inputs = dict(source.engine.inputs)

    def _results(self, changes: Mapping[int, Value], wanted: list[int]) -> list[Value]:
        if self._replay:
            self._inputs.update(changes)
            # A replay that is interrupted is left half done.
            replay, self._replay = self._replay, None
            if (values := replay.results(changes, wanted)) is not None:
                self._replay = replay
                return values
        waiting, self._inputs = self._inputs, {}
        return super()._results({**waiting, **changes}, wanted)


def replay_calculator(sheet: SheetModel) -> ReplayCalculator | None:
    """Return a replaying calculator for the model, or None if its formulas have no fixed order."""
    source, tracer, model = sheet.references.calculator, sheet.tracer, sheet.model
    assert isinstance(source, FileCalculator)
    formulas = list(map(source.engine.include, tracer.precedents(model.terms)))
    replay = replay_of(source.engine, list(map(tracer.key, model.variables)), formulas)
    return ReplayCalculator(source, replay) if replay else None
