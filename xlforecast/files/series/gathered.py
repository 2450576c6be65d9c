"""A dataset whose records are the periods that `--by` has gathered."""

from functools import cached_property

import numpy as np

from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.cell_kinds import Kind
from xlforecast.files.layouts.table import Table, distinct
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.series.gathered_column import default_column
from xlforecast.files.series.gathering import Gathering
from xlforecast.files.series.placement import moment_text
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats


class Gathered(Dataset):
    """A record per period. A column is gathered when it is first read, so a fault in another does not matter."""

    def __init__(self, records: Dataset) -> None:
        self._gathering = Gathering(records, [])
        starts, source = self._gathering.starts, records.table
        kept = [
            name
            for name in records.numeric
            if name in records.measured or source.kinds[source.names.index(name)] == Kind.FLAG
        ]
        *_kept, date_name, self._count_name = distinct([*kept, _("date"), _("count")])
        self._sources = kept
        names = [date_name, *kept, self._count_name]
        letters = ["", *(source.letters[source.names.index(name)] for name in kept), ""]
        table = Table(
            names,
            [starts.tolist(), *[[]] * (len(names) - 1)],
            [Kind.DATE, *[Kind.NUMBER] * (len(names) - 1)],
            np.arange(len(starts)),
            lambda period: moment_text(starts[period].item()),
            letters,
            axis=Axis([0], starts),
        )
        super().__init__(table, records.options, None, records.notes)
        self._placement.source_columns = [source.names[index] for index in source.time_columns]

    @cached_property
    def numeric(self) -> list[str]:
        return self._sources

    @cached_property
    def measured(self) -> list[str]:
        return self._gathering.data.measured

    @cached_property
    def targets(self) -> list[str]:
        return self._gathering.data.targets

    def first_of(self, names: list[str], option: str, asks: bool = True) -> str:
        return self._gathering.data.first_of(names, option, asks)

    def is_identifier(self, name: str) -> bool:
        return False

    def target(self, wanted: str | None, option: str = "column") -> str:
        records = self._gathering.data
        if wanted and wanted != self._count_name and (name := records.find(wanted, option)):
            return name if name in self._sources else self.find(wanted, option)
        return (not wanted and default_column(self._gathering.data, option=option)) or self._count_name

    def numbers(self, name: str) -> Floats:
        return self._gathering.values(None if name == self._count_name else name)[0]
