"""One series of a batch, as a worker gets it."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlforecast.cells.ranges import item
from xlforecast.cells.values import Cell
from xlforecast.errors import Refusal
from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.axis.model import as_stamps
from xlforecast.files.layouts.cell_kinds import Cells, Kind
from xlforecast.files.layouts.table import Table
from xlforecast.files.notes import Notes
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.placement import moment_text
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats


@dataclass(frozen=True, slots=True)
class Job:
    """One series' cells, with its dates or step numbers if the table has any. `measure` names what they are.

    Cells and times may be arrays, which take a tenth of the memory of lists.
    """

    name: str
    cells: Cells
    times: Cells | None = None
    measure: str = ""
    drivers: dict[str, Floats] = field(default_factory=dict)

    @property
    def column(self) -> str:
        return self.measure or _("values")

    def in_lists(self) -> "Job":
        return replace(self, cells=_as_list(self.cells), times=None if self.times is None else _as_list(self.times))

    def series(self, options: ReadOptions, period: int | None, notes: Notes) -> TimeSeries:
        return self.dataset(options, notes).series(self.column, period)

    def dataset(self, options: ReadOptions, notes: Notes) -> Dataset:
        names, columns = (
            [self.column, *self.drivers],
            [_as_list(cells) for cells in (self.cells, *self.drivers.values())],
        )
        kinds, axis, times = [Kind.NUMBER] * len(names), None, [] if self.times is None else _as_list(self.times)
        if any(hasattr(time, "year") for time in times[:5]):
            axis = Axis([0], as_stamps(times))
            names, columns, kinds = [_("date"), *names], [times, *columns], [Kind.DATE, *kinds]
        elif times:
            columns = [_by_step_number(times, cells) for cells in columns]

        def place(record: int) -> str:
            return moment_text(moment) if axis and (moment := axis.moments[record]) else item(record)

        table = Table(names, list(columns), kinds, np.arange(len(columns[0])), place, [""] * len(names), axis=axis)
        return Dataset(table, options, None, notes)


def _as_list(cells: Cells) -> list[Cell]:
    return cells.tolist() if isinstance(cells, np.ndarray) else list(cells)


def _by_step_number(steps: list[Cell], cells: list[Cell]) -> list[Cell]:
    placed = dict(zip(steps, cells, strict=True))
    whole = all(step == step and step % 1 == 0 for step in placed)
    if not whole or len(placed) < len(cells) or max(placed) - min(placed) > 2 * len(placed):
        raise Refusal(_("Its step numbers repeat or are far apart. Number the steps 1, 2, 3 and so on."))
    return [placed.get(step) for step in range(int(min(placed)), int(max(placed)) + 1)]
