"""A table of records, and a layout's offer of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlforecast.cells.areas import Area
from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.kinds import Cells, Kind, labels_of, taken
from xlforecast.files.notes import Notes


@dataclass
class Table:
    """Named columns. `lines[i]` is where record i was on the sheet, and `place` words that for a message."""

    names: list[str]
    columns: list[Cells]
    kinds: list[Kind]
    lines: np.ndarray
    place: Callable[[int], str]
    letters: list[str]
    has_header: bool = True
    axis: Axis | None = None
    notes: Notes = field(default_factory=Notes)
    empty_lines: list[int] = field(default_factory=list)
    # The range that holds the records on two lines and between them, where there is such a range.
    area_of: Callable[[int, int], Area] | None = None
    # For series laid across: under each heading of the label columns, every series' label.
    traits: dict[str, list[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def time_columns(self) -> list[int]:
        return self.axis.columns if self.axis else []

    @property
    def measures(self) -> list[str]:
        """The columns of numbers that do not tell the time."""
        return self.names_of(Kind.NUMBER)

    def names_of(self, *kinds: Kind) -> list[str]:
        """The columns of these kinds, without those that tell the time."""
        time = self.time_columns
        return [name for index, name in enumerate(self.names) if self.kinds[index] in kinds and index not in time]

    def with_cells(self, changed: dict[str, Cells]) -> "Table":
        return replace(self, columns=[changed.get(*pair) for pair in zip(self.names, self.columns, strict=True)])

    def cells(self, name: str) -> Cells:
        return self.columns[self.names.index(name)]

    def labels(self, name: str) -> tuple[np.ndarray, list[str]]:
        """A column's distinct labels, and each record's position among them."""
        if name not in self._labels:
            self._labels[name] = labels_of(self.cells(name))
        return self._labels[name]

    @cached_property
    def _labels(self) -> dict[str, tuple[np.ndarray, list[str]]]:
        return {}

    def place_of(self, record: int) -> str:
        return self.place(int(self.lines[record]))

    def with_records(self, kept: np.ndarray) -> "Table":
        """`kept` is a mask."""
        positions = np.flatnonzero(kept)
        columns = [taken(column, positions) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[positions], axis=self.axis and self.axis.at(positions))

    def with_columns(self, kept: list[int]) -> "Table":
        """The columns of time must be among them."""
        axis = self.axis and replace(self.axis, columns=[kept.index(column) for column in self.axis.columns])
        return replace(
            self,
            names=[self.names[index] for index in kept],
            columns=[self.columns[index] for index in kept],
            kinds=[self.kinds[index] for index in kept],
            letters=[self.letters[index] for index in kept],
            axis=axis,
            traits={name: [labels[index] for index in kept] for name, labels in self.traits.items()},
        )


@dataclass(frozen=True)
class Reading:
    """One way to read a block, with its evidence: the labels of time that it explains, down and across.

    `keys` are the columns that tell a long table's series apart.
    """

    layout: str
    table: Table
    area: Area
    times_down: int = 0
    times_across: int = 0
    keys: tuple[str, ...] = ()

    @property
    def is_dated(self) -> bool:
        return self.table.axis is not None

    @property
    def size(self) -> int:
        """The records, or the series if there are more of those."""
        return max(len(self.table), self.table.kinds.count(Kind.NUMBER))


def find_name(wanted: str, names: Sequence[str], letters: Sequence[str] = ()) -> str | None:
    """The one column with this name, letter, number or part of a name."""
    typed = wanted.strip().casefold()
    for matches in (
        [name for name in names if name == wanted],
        [name for name in names if name.casefold() == typed],
        [name for name, letter in zip(names, letters, strict=False) if letter and letter.casefold() == typed],
        [name for number, name in enumerate(names, 1) if str(number) == typed],
        [name for name in names if typed and typed in name.casefold()],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def distinct(given: list[str]) -> list[str]:
    """The names, with a number after each repeat."""
    names = list(given)
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        seen[name] = seen.get(name, 0) + 1
        if seen[name] > 1:
            names[index] = f"{name} ({seen[name]})"
    return names
