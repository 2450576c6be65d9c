"""The values of cells and ranges, with a note of who read each, so that a change makes only its readers stale."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlforecast.calculation.arrays import Array, Summary, check_size
from xlforecast.calculation.book import ROW_STEP, SHEET_STEP, Book, Box, key_of
from xlforecast.calculation.dependencies import BoxIndex, FilledCells
from xlforecast.calculation.outcomes import Obstacle
from xlforecast.calculation.scalars import Value

# A range of more cells than this is cut after its last filled row.
_SMALL_RANGE = 1024
# In a range that is still larger than this, only the filled cells are looked up. One stray cell can make it so.
_LARGE_RANGE = 200_000
# A total over more cells than this is built on the total of the range that is one row shorter, if that is known.
_RUNNING_TOTAL = 32
_MOST_CACHED_ITEMS = 6_000_000
_MOST_KEY_LISTS = 256
# What every cell of a data table is taken to read.
ANY_INPUT = "any input"


@dataclass(frozen=True, slots=True)
class Failure:
    """What a cell has in place of a value. `origin` is the cell that cannot be calculated: itself, or one it reads."""

    origin: int
    reason: str
    obstacle: Obstacle = "lacking"


# Two states of a formula's cell. They share the class of failures, so that reading a value takes a single test.
STALE, BUSY = Failure(-1, "stale"), Failure(-1, "busy")


class CellStore(ABC):
    def __init__(self, book: Book) -> None:
        self.book = book
        self.inputs: dict[int, Value] = {}
        self._values: dict[int, Any] = book.constants | dict.fromkeys(book.formulas, STALE)
        # Cells, ranges and totals are all nodes. A range is kept as an `Array`, and a total as a `Summary`.
        self._readers: dict[Hashable, set[Any]] = defaultdict(set)
        self._cached: dict[Hashable, Any] = {}
        self._cached_items = 0
        self._boxes = BoxIndex()
        self._picked: dict[Box, int] = defaultdict(int)
        # While inputs are being set, the same ranges are read again and again.
        self._keys_read_again: dict[Box, list[int]] = {}
        self._reader: Hashable = None

    @abstractmethod
    def _resolved(self, key: int) -> Value:
        """Return the value of a formula's cell that is stale, is being calculated or has failed."""

    def read(self, key: int) -> Value:
        self._readers[key].add(self._reader)
        value = self._values.get(key)
        return self._resolved(key) if type(value) is Failure else value

    def block(self, box: Box) -> Array:
        self._readers[box].add(self._reader)
        array = self._cached.get(box)
        return array if array is not None else self._gathered(box, self._peek(box))

    def known_block(self, box: Box) -> Array | None:
        """Return a range's values if they are cached, and otherwise None. Nothing is calculated."""
        return self.block(box) if box in self._cached else None

    def summary(self, box: Box) -> Summary:
        if box.size <= _RUNNING_TOTAL:
            return Summary().including(self.block(box).items)
        node, shorter = (box,), (box._replace(bottom=box.bottom - 1),)
        self._readers[node].add(self._reader)
        if node not in self._cached:
            reader, self._reader = self._reader, node
            try:
                if shorter in self._cached:
                    self._readers[shorter].add(node)
                    self._cached[node] = self._cached[shorter].including(self.block(box._replace(top=box.bottom)).items)
                else:
                    self._cached[node] = Summary().including(self.contents(box))
            finally:
                self._reader = reader
        return self._cached[node]

    def contents(self, box: Box) -> list[Value]:
        """Return a range's values row by row. Any of its blanks may be left out."""
        if box.size <= _LARGE_RANGE or self.filled_height(box) * box.shape[1] <= _LARGE_RANGE:
            return self.block(box).items
        self._readers[box].add(self._reader)
        self._boxes.add(box)
        return list(map(self.read, sorted(self._filled.within(box))))

    def pick(self, box: Box, places: Sequence[int]) -> list[Value]:
        """Return the items at these places of a range.

        Its other cells are not calculated, so they can make no circular reference.
        """
        if box not in self._cached:
            # Reading it whole pays once many of its cells are wanted, by this formula or by several.
            self._picked[box] += len(places)
            if max(len(places) * _RUNNING_TOTAL, self._picked[box]) > self.filled_height(box):
                del self._picked[box]
                if Failure not in set(map(type, items := self._peek(box))):
                    self._gathered(box, items)
        if box in self._cached:
            items = self.block(box).items
            return [items[place] if place < len(items) else None for place in places]
        first, width = key_of(*box[:3]), box.shape[1]
        return [self.read(first + place // width * ROW_STEP + place % width) for place in places]

    def filled_height(self, box: Box) -> int:
        return box.bottom - box.top + 1 if box.size <= _SMALL_RANGE else self._filled.height_within(box)

    # Ranges.

    @cached_property
    def _filled(self) -> FilledCells:
        return FilledCells(self._values)

    def _peek(self, box: Box) -> list[Any]:
        """Return what a range's cells hold now, down to its last filled row, without calculating them."""
        if keys := self._keys_read_again.get(box):
            return list(map(self._values.get, keys))
        height, width = self.filled_height(box), box.right - box.left + 1
        check_size(height * width)
        first = box.sheet * SHEET_STEP + box.top * ROW_STEP + box.left
        if height * width > _LARGE_RANGE:
            items: list[Any] = [None] * (height * width)
            for key in self._filled.within(box):
                row, column = divmod(key - first, ROW_STEP)
                items[row * width + column] = self._values[key]
            return items
        if width == 1:
            return list(map(self._values.get, range(first, first + height * ROW_STEP, ROW_STEP)))
        keys = box._replace(bottom=box.top + height - 1).cell_keys()
        if (
            self.inputs
            and len(self._keys_read_again) < _MOST_KEY_LISTS
            and len(keys) * _MOST_KEY_LISTS < _MOST_CACHED_ITEMS
        ):
            self._keys_read_again[box] = keys
        return list(map(self._values.get, keys))

    def _gathered(self, box: Box, items: list[Any]) -> Array:
        self._boxes.add(box)
        if Failure in set(map(type, items)):
            first, width = key_of(*box[:3]), box.shape[1]
            items = [
                self._resolved(first + place // width * ROW_STEP + place % width) if type(item) is Failure else item
                for place, item in enumerate(items)
            ]
        self._cached_items += len(items)
        if self._cached_items > _MOST_CACHED_ITEMS:
            self._cached = {node: kept for node, kept in self._cached.items() if type(kept) is Summary}
            self._cached_items = len(items)
        array = self._cached[box] = Array(box[3] - box[1] + 1, box[4] - box[2] + 1, items)
        return array

    # Marking cells as stale.

    def _store(self, changes: Mapping[int, Any]) -> None:
        known, changed = self._values, []
        for key, value in changes.items():
            if key not in known and "_filled" in vars(self):
                self._filled.add(key)
                self._keys_read_again.clear()
            former = known.get(key)
            known[key] = value
            if former != value or type(former) is not type(value):
                changed.append(key)
        if changed:
            self._mark_readers([*changed, ANY_INPUT])

    def _mark_readers(self, waiting: list[Any]) -> None:
        known, readers, inputs, holding = self._values, self._readers, self.inputs, self._boxes.holding
        while waiting:
            node = waiting.pop()
            if type(node) is int:
                waiting += holding(node)
            elif type(dropped := self._cached.pop(node, None)) is Array:
                self._cached_items -= len(dropped.items)
            for reader in readers.pop(node, ()):
                if type(reader) is not int:
                    waiting.append(reader)
                elif known[reader] is not STALE and reader not in inputs:
                    known[reader] = STALE
                    waiting.append(reader)
