"""Calculating a workbook's cells on demand, and again after inputs change.

A cell is calculated when it is first read, and the engine notes who read it. Changing an input marks its readers as
stale, and theirs in turn. So only what is asked for is calculated, and only a circle that is really followed is one.

formualizer's own evaluator is not used for this. It silently miscalculates an array given for one value, has no
implicit intersection or data tables, and takes any mention of a cell for a circle; tests/calculation has the cases.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlforecast.calculation.arrays import Array, Summary, check_size
from xlforecast.calculation.book import ROW_STEP, SHEET_STEP, Book, Box, Formula, key_of
from xlforecast.calculation.compiling import Code, Compiler
from xlforecast.calculation.conventions import CONVENTIONS
from xlforecast.calculation.data_tables import trial_of
from xlforecast.calculation.dependencies import BoxIndex, FilledCells
from xlforecast.calculation.library import built_in_functions
from xlforecast.calculation.number_formats import as_displayed
from xlforecast.calculation.outcomes import Obstacle, Uncalculable
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.signatures import Function
from xlforecast.cells.values import CellError
from xlforecast.errors import last_line
from xlforecast.i18n import _, listed

# Cells are calculated inside one another to this depth. A longer chain goes on from a list, and not Python's stack.
_DEEPEST = 24
# A range of more cells than this is cut after its last filled row.
_SMALL_RANGE = 1024
# A total over more cells than this is built on the total of the range that is one row shorter, if that is known.
_RUNNING_TOTAL = 32
_MOST_CACHED_ITEMS = 6_000_000
_DEEPEST_DATA_TABLE = 2
# A circle is iterated past the workbook's own loose tolerance, so that its result does not depend on where it began.
_SETTLED = 1e-13
_LEAST_ROUNDS = 1000
# What every cell of a data table is taken to read.
_ANY_INPUT = "any input"


@dataclass(frozen=True, slots=True)
class Failure:
    """What a cell has in place of a value. `origin` is the cell that cannot be calculated: itself, or one it reads."""

    origin: int
    reason: str
    obstacle: Obstacle = "lacking"


# Two states of a formula's cell. They share the class of failures, so that reading a value takes a single test.
_STALE, _BUSY = Failure(-1, "stale"), Failure(-1, "busy")


class _ReadFailure(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _TooDeep(Exception):
    pass


class Engine:
    """`functions` are added to Excel's. `stand_ins` are values for cells whose own formula cannot be calculated."""

    def __init__(
        self, book: Book, functions: Mapping[str, Function] | None = None, stand_ins: Mapping[int, Value] | None = None
    ) -> None:
        self.book, self.added_functions, self._stand_ins = book, functions or {}, stand_ins or {}
        self.functions = {**built_in_functions(), **self.added_functions}
        self.inputs: dict[int, Value] = {}
        self.stood_in: set[int] = set()
        self._values: dict[int, Any] = book.constants | dict.fromkeys(book.formulas, _STALE)
        self._compiler = Compiler(self, self.functions)
        self._codes: dict[tuple[int, int, bool], Code] = {}
        self._code_of: dict[Formula, Code] = {}
        # Cells, ranges and totals are all nodes. A range is kept as an `Array`, and a total as a `Summary`.
        self._readers: dict[Hashable, set[Any]] = defaultdict(set)
        self._cached: dict[Hashable, Any] = {}
        self._cached_items = 0
        self._boxes = BoxIndex()
        self._results: dict[int, Array] = {}
        self._reader: Hashable = None
        self._path: list[int] = []
        self._deepest = _DEEPEST
        self._circles: dict[int, Failure] = {}
        self._guesses: dict[int, Value] = {}
        self._guessed: set[int] = set()
        self._table_depth = 0

    # What callers use.

    def values(self, keys: Iterable[int]) -> list[Value]:
        """The values of these cells, calculated as needed. One that cannot be calculated gives a `Failure`."""
        known, token = self._values, CONVENTIONS.set(self.book.conventions)
        try:
            return [value if (value := known.get(key)) is not _STALE else self._settled(key) for key in keys]
        finally:
            CONVENTIONS.reset(token)

    def value(self, key: int) -> Value:
        return self.values((key,))[0]

    def set_inputs(self, changes: Mapping[int, Value]) -> None:
        """Give cells these values, in place of their constants or formulas."""
        self.inputs.update(changes)
        self._store(changes)

    def suppose(self, inputs: Mapping[int, Value]) -> None:
        """Make these the only inputs that are set. Any set before return to what the workbook holds."""
        book = self.book
        restored = {
            key: _STALE if key in book.formulas else book.constants.get(key) for key in self.inputs if key not in inputs
        }
        self.inputs = dict(inputs)
        self._store(restored | self.inputs)

    def own_result(self, key: int) -> Value:
        """What the formula of a cell that is set as an input would give, from the present values of the others."""
        formula = self.book.formulas[key]
        cells = {key} if formula.box is None or formula.home in self._results else {key, formula.home}
        former = {cell: self.inputs.pop(cell) for cell in cells if cell in self.inputs}
        self._values.update(dict.fromkeys(former, _STALE))
        result = self.value(key)
        self.inputs.update(former)
        self._values.update(former)
        return result

    def include(self, key: int) -> int:
        """Take in a formula that was added to the book after this engine was made."""
        self._values.setdefault(key, _STALE)
        return key

    def twin(self) -> "Engine":
        """Another engine for the same workbook, with no inputs set and nothing calculated."""
        return Engine(self.book, self.added_functions, self._stand_ins)

    def calculated_cells(self) -> list[int]:
        """The formulas that have been needed since their inputs last changed."""
        return [
            key for key in self.book.formulas if self._values.get(key, _STALE) is not _STALE and key not in self.inputs
        ]

    # What formulas use.

    def read(self, key: int) -> Value:
        self._readers[key].add(self._reader)
        value = self._values.get(key)
        return self._resolved(key) if type(value) is Failure else value

    def block(self, box: Box) -> Array:
        self._readers[box].add(self._reader)
        array = self._cached.get(box)
        return array if array is not None else self._gathered(box, *self._peek(box))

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
                    self._cached[node] = Summary().including(self.block(box).items)
            finally:
                self._reader = reader
        return self._cached[node]

    def pick(self, box: Box, places: Sequence[int]) -> list[Value]:
        """The items at these places of a range. Its other cells are not calculated, so they can make no circle."""
        if box not in self._cached and len(places) * _RUNNING_TOTAL > self.filled_height(box):
            keys, items = self._peek(box)
            if Failure not in set(map(type, items)):
                self._gathered(box, keys, items)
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

    def _peek(self, box: Box) -> tuple[Sequence[int], list[Any]]:
        """The keys of a range down to its last filled row, and what they hold now."""
        height, width = self.filled_height(box), box.right - box.left + 1
        check_size(height * width)
        first = box.sheet * SHEET_STEP + box.top * ROW_STEP + box.left
        if width == 1 or height == 1:
            keys: Sequence[int] = (
                range(first, first + height * ROW_STEP, ROW_STEP) if width == 1 else range(first, first + width)
            )
            return keys, list(map(self._values.get, keys))
        keys = box._replace(bottom=box.top + height - 1).cell_keys()
        return keys, list(map(self._values.get, keys))

    def _gathered(self, box: Box, keys: Sequence[int], items: list[Any]) -> Array:
        self._boxes.add(box)
        if Failure in set(map(type, items)):
            items = [
                self._resolved(key) if type(item) is Failure else item for key, item in zip(keys, items, strict=True)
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
            former = known.get(key)
            known[key] = value
            if former != value or type(former) is not type(value):
                changed.append(key)
        if changed:
            self._mark_readers([*changed, _ANY_INPUT])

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
                elif known[reader] is not _STALE and reader not in inputs:
                    known[reader] = _STALE
                    waiting.append(reader)

    # Calculating.

    def _settled(self, key: int) -> Value:
        self._calculate(key)
        if self._guessed:
            self._iterate(key)
        return self._values[key]

    def _calculate(self, key: int) -> None:
        """`_path` holds the cells under way. When it grows too long, its last cell is calculated from here."""
        path = self._path
        path.append(key)
        try:
            while path:
                length = len(path)
                self._deepest = length + _DEEPEST
                try:
                    self._finish(path[-1])
                except _TooDeep:
                    pass
                except RecursionError:
                    if len(path) == length:
                        self._values[path[-1]] = Failure(path.pop(), _("its formula is nested too deeply"))
        finally:
            # After Ctrl+C, the engine is still asked for the best answer so far.
            self._values.update(dict.fromkeys(path, _STALE))
            path.clear()

    def _resolved(self, key: int) -> Value:
        value = self._values[key]
        if value is _STALE:
            self._path.append(key)
            if len(self._path) > self._deepest:
                raise _TooDeep
            value = self._finish(key)
        elif value is _BUSY:
            return self._circular_value(key)
        if type(value) is Failure:
            raise _ReadFailure(value)
        return value

    def _finish(self, key: int) -> Value:
        """Calculate the last cell of the path, and take it off."""
        self._values[key] = _BUSY
        reader, self._reader = self._reader, key
        try:
            value = self._evaluate(key, self.book.formulas[key])
        except _ReadFailure as read:
            value = self._circles.pop(key, read.failure)
        except Uncalculable as obstacle:
            value = self._stand_in(Failure(key, obstacle.reason, obstacle.obstacle))
        except (_TooDeep, RecursionError, MemoryError):
            raise
        except Exception as fault:
            reason = _("the formula engine failed on it ({fault})", fault=last_line(repr(fault))[:80])
            value = self._stand_in(Failure(key, reason))
        finally:
            self._reader = reader
        self._values[key] = value
        self._path.pop()
        return value

    def _stand_in(self, failure: Failure) -> Value:
        if failure.origin in self._stand_ins:
            self.stood_in.add(failure.origin)
            return self._stand_ins[failure.origin]
        # A link to another workbook stands for its saved value, as in Excel while that one is closed.
        return self.book.saved.get(failure.origin, failure) if failure.obstacle == "link" else failure

    def _code(self, formula: Formula) -> Code:
        tree, sheet, takes_arrays = self.book.tree(formula), formula.home // SHEET_STEP, formula.box is not None
        shape = (id(tree), sheet, takes_arrays)
        if shape not in self._codes:
            self._codes[shape] = self._compiler.formula(tree, sheet, takes_arrays)
        code = self._code_of[formula] = self._codes[shape]
        return code

    def _evaluate(self, key: int, formula: Formula) -> Value:
        if formula.box is None:
            value = (self._code_of.get(formula) or self._code(formula))(key)
            if type(value) is Array:
                value = value.item(0, 0)
        else:
            value = self._table_cell(key, formula) if formula.kind == "table" else self._array_cell(key, formula)
        if value is None:
            return 0.0
        if self.book.rounds_as_displayed and type(value) is float and key in self.book.formats:
            return as_displayed(value, self.book.formats[key])
        return value

    def _array_cell(self, key: int, formula: Formula) -> Value:
        """The first cell calculates the whole array, and the others pick their items from it."""
        assert formula.box
        if key != formula.home:
            self.read(formula.home)
            if formula.home in self.stood_in or formula.home not in self._results:
                raise Uncalculable(
                    _("its array formula cannot be calculated"), "link" if key in self.book.saved else "lacking"
                )
            return self._results[formula.home].stretched_item(*divmod(key - formula.home, ROW_STEP))
        self._results.pop(key, None)
        result = (self._code_of.get(formula) or self._code(formula))(key)
        if formula.box.size == 1 and type(result) is not Array:
            return result
        array = result if type(result) is Array else Array(1, 1, [result])
        if formula.kind == "spill" and (array.height, array.width) != formula.box.shape:
            raise Uncalculable(_("its result no longer has the size that was saved"), "spill")
        self._results[key] = array
        return array.item(0, 0)

    @cached_property
    def _trials(self) -> "Engine":
        """Where data tables try their values, so that this engine's cells stay as they are."""
        engine = Engine(self.book, self.added_functions)
        engine._table_depth = self._table_depth + 1
        return engine

    def _table_cell(self, key: int, table: Formula) -> Value:
        if self._table_depth == _DEEPEST_DATA_TABLE:
            raise Uncalculable(_("its data table depends on itself, or on a chain of others"), "circle")
        trial = trial_of(table, key)
        self._readers[_ANY_INPUT].add(key)
        tried = {cell: self.read(heading) for cell, heading in trial.headings.items()}
        self._trials.suppose(self.inputs | tried)
        value, *headings = self._trials.values([trial.result, *trial.headings.values()])
        if headings != list(tried.values()):
            # Excel's result then depends on the order in which it fills the table.
            raise Uncalculable(_("a heading of its data table depends on the table's own input cell"), "circle")
        if type(value) is Failure:
            # If that cell has no value here either, the failure is passed on from it.
            self.read(value.origin)
            raise Uncalculable(f"{self.book.cell_name(value.origin)}: {value.reason}", value.obstacle)
        return value

    # Circles.

    def _circular_value(self, key: int) -> Value:
        """What a cell is read as while it is itself being calculated."""
        if self.book.iteration:
            self._guessed.add(key)
            saved = self.book.saved.get(key, 0.0)
            return self._guesses.setdefault(key, 0.0 if type(saved) is CellError else saved)
        circle = self._path[self._path.index(key) :]
        cells = listed([self.book.cell_name(cell) for cell in circle[:5]], 4)
        reason = _("it is in a circular reference ({cells}), and the workbook does not allow iteration", cells=cells)
        self._circles |= {cell: Failure(cell, reason, "circle") for cell in circle}
        raise _ReadFailure(self._circles[key])

    def _iterate(self, key: int) -> None:
        """Calculate again from each round's results, until the cells that were guessed at come out as guessed."""
        assert self.book.iteration
        heads: set[int] = set()
        rounds = max(self.book.iteration.rounds, _LEAST_ROUNDS)
        for done in range(rounds + 1):
            heads, self._guessed = heads | self._guessed, set()
            results = {head: value for head in heads if type(value := self._values[head]) is not Failure}
            tolerance = self.book.iteration.change if done == rounds else 0.0
            moving = [head for head, value in results.items() if not _is_near(value, self._guesses[head], tolerance)]
            if not moving:
                return
            if done == rounds or (done > 1 and any(type(results[head]) is CellError for head in moving)):
                break
            # An error would go round for ever. It most often comes of dividing by the first guess of 0.
            self._guesses |= {head: 1.0 if type(results[head]) is CellError else results[head] for head in moving}
            self._values.update(dict.fromkeys(moving, _STALE))
            self._mark_readers(list(moving))
            for cell in (*moving, key):
                if self._values[cell] is _STALE:
                    self._calculate(cell)
        self._mark_readers(list(moving))
        reason = _("it is in a circular reference that does not settle")
        self._values.update({head: Failure(head, reason, "circle") for head in moving})
        self._readers[_ANY_INPUT].update(moving)
        for head in moving:
            del self._guesses[head]
        if self._values[key] is _STALE:
            self._settled(key)


def _is_near(value: Value, guess: Value, tolerance: float) -> bool:
    if type(value) is float and type(guess) is float:
        return math.isclose(value, guess, rel_tol=_SETTLED, abs_tol=max(tolerance, _SETTLED))
    return bool(value == guess)
