"""Calculating a workbook's cells on demand, and again after inputs change.

A cell is calculated when it is first read, and the engine notes who read it. Changing an input marks its readers as
stale, and theirs in turn. So only what is asked for is calculated, and only a circle that is really followed is one.

formualizer's own evaluator is not used for this. It silently miscalculates an array given for one value, has no
implicit intersection or data tables, and takes any mention of a cell for a circle. docs/calculation.md says more.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import ROW_STEP, SHEET_STEP, Book, Formula
from xlforecast.calculation.cell_store import ANY_INPUT, BUSY, STALE, CellStore, Failure
from xlforecast.calculation.compiling import Compiler
from xlforecast.calculation.conventions import CONVENTIONS
from xlforecast.calculation.data_tables import trial_of
from xlforecast.calculation.library import built_in_functions
from xlforecast.calculation.number_formats import as_displayed
from xlforecast.calculation.outcomes import Obstacle, Uncalculable
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.scopes import Code
from xlforecast.calculation.signatures import Function
from xlforecast.cells.values import CellError
from xlforecast.errors import last_line
from xlforecast.i18n import _, listed

# Cells are calculated inside one another to this depth. A longer chain goes on from a list, and not Python's stack.
_DEEPEST = 24
_DEEPEST_DATA_TABLE = 2
# A circle is iterated past the workbook's own loose tolerance, so that its result does not depend on where it began.
# For the first rounds it must come out exactly, and after them to this share.
_SETTLED = 1e-13
_EXACT_ROUNDS = 60
_LEAST_ROUNDS = 1000


class _ReadFailure(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _TooDeep(Exception):
    pass


class Engine(CellStore):
    """Calculates a workbook's cells on demand.

    `functions` are added to Excel's. `stand_ins` are values for cells whose own formula cannot be calculated.
    """

    def __init__(
        self, book: Book, functions: Mapping[str, Function] | None = None, stand_ins: Mapping[int, Value] | None = None
    ) -> None:
        super().__init__(book)
        self.added_functions, self._stand_ins = functions or {}, stand_ins or {}
        self.functions = {**built_in_functions(), **self.added_functions}
        self.stood_in: set[int] = set()
        # The cells that keep their saved value, since they read something that the file does not hold.
        self.kept_as_saved: set[int] = set()
        self._compiler = Compiler(self, self.functions)
        self._codes: dict[tuple[int, int, bool], Code] = {}
        self._code_of: dict[Formula, Code] = {}
        self._results: dict[int, Array] = {}
        self._path: list[int] = []
        self._deepest = _DEEPEST
        self._circles: dict[int, Failure] = {}
        # Where the iteration of a circle starts, for a cell with no saved value.
        self.first_guess = 0.0
        self._guesses: dict[int, Value] = {}
        self._guessed: set[int] = set()
        self._table_depth = 0

    # What callers use.

    def values(self, keys: Iterable[int]) -> list[Value]:
        """Return the values of these cells, calculated as needed. One that cannot be calculated gives a `Failure`."""
        known, token = self._values, CONVENTIONS.set(self.book.conventions)
        try:
            return [value if (value := known.get(key)) is not STALE else self._settled(key) for key in keys]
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
            key: STALE if key in book.formulas else book.constants.get(key) for key in self.inputs if key not in inputs
        }
        self.inputs = dict(inputs)
        self._store(restored | self.inputs)

    def own_result(self, key: int) -> Value:
        """Return what the formula of a cell that is set as an input would give, from the other cells' values."""
        formula = self.book.formulas[key]
        cells = {key} if formula.box is None or formula.home in self._results else {key, formula.home}
        former = {cell: self.inputs.pop(cell) for cell in cells if cell in self.inputs}
        self._values.update(dict.fromkeys(former, STALE))
        result = self.value(key)
        self.inputs.update(former)
        self._values.update(former)
        return result

    def include(self, key: int) -> int:
        """Take in a formula that was added to the book after this engine was made."""
        self._values.setdefault(key, STALE)
        return key

    def twin(self) -> "Engine":
        """Return another engine for the same workbook, with no inputs set and nothing calculated."""
        return Engine(self.book, self.added_functions, self._stand_ins)

    def guessed_cells(self) -> list[int]:
        """Return the cells from which the iteration of a circular reference has started."""
        return list(self._guesses)

    def calculated_cells(self) -> list[int]:
        """Return the formulas that have been calculated since their inputs last changed."""
        return [
            key for key in self.book.formulas if self._values.get(key, STALE) is not STALE and key not in self.inputs
        ]

    # Calculating.

    def _settled(self, key: int) -> Value:
        self._calculate(key)
        if self._guessed:
            self._iterate(key)
        return self._values[key]

    def _calculate(self, key: int) -> None:
        """Calculate a cell and the cells that it needs, without overflowing Python's stack.

        `_path` holds the cells under way. When it grows too long, the stack unwinds and its last cell is calculated
        from here.
        """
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
            self._values.update(dict.fromkeys(path, STALE))
            path.clear()

    def _resolved(self, key: int) -> Value:
        value = self._values[key]
        if value is STALE:
            self._path.append(key)
            if len(self._path) > self._deepest:
                raise _TooDeep
            value = self._finish(key)
        elif value is BUSY:
            return self._circular_value(key)
        if type(value) is Failure:
            raise _ReadFailure(value)
        return value

    def _finish(self, key: int) -> Value:
        """Calculate the last cell of `_path`, store its value, and remove it from the path."""
        self._values[key] = BUSY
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
        if failure.obstacle == "link" and failure.origin in self.book.saved:
            self.kept_as_saved.add(failure.origin)
            return self.book.saved[failure.origin]
        return failure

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
        """Return one cell of an array formula. The first cell calculates the whole array, and the others read it."""
        assert formula.box
        if key != formula.home:
            self.read(formula.home)
            if self._values[formula.home] is BUSY:
                return self._circular_value(key)
            if formula.home in self.stood_in or formula.home not in self._results:
                obstacle: Obstacle = "link" if formula.home in self.kept_as_saved else "lacking"
                raise Uncalculable(_("its array formula cannot be calculated"), obstacle)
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
        """The separate engine in which data tables try their values, so that this engine's cells stay as they are."""
        engine = Engine(self.book, self.added_functions)
        engine._table_depth = self._table_depth + 1
        return engine

    def _table_cell(self, key: int, table: Formula) -> Value:
        if self._table_depth == _DEEPEST_DATA_TABLE:
            raise Uncalculable(_("its data table depends on itself, or on a chain of others"), "circle")
        trial = trial_of(table, key)
        self._readers[ANY_INPUT].add(key)
        tried = {cell: self.read(heading) for cell, heading in trial.headings.items()}
        self._trials.suppose(self.inputs | tried)
        value, *headings = self._trials.values([trial.result, *trial.headings.values()])
        if headings != list(tried.values()):
            # Excel's result then depends on the order in which it fills the table.
            raise Uncalculable(_("a heading of its data table depends on the table's own input cell"), "circle")
        if value is None and (len(tried) == 2 or self.book.saved.get(key)):
            # Excel leaves a table's last results in place when its formula is removed. A blank spacer has none.
            reason = _("the formula cell of its data table, {cell}, is empty", cell=self.book.cell_name(trial.result))
            raise Uncalculable(reason, "link")
        if type(value) is Failure:
            # If that cell has no value here either, the failure is passed on from it.
            self.read(value.origin)
            raise Uncalculable(f"{self.book.cell_name(value.origin)}: {value.reason}", value.obstacle)
        return value

    # Circles.

    def _circular_value(self, key: int) -> Value:
        """Return the value to use for a cell that is read while it is itself being calculated.

        That is the present guess if the workbook allows iteration. Otherwise every cell of the circle fails.
        """
        if self.book.iteration:
            self._guessed.add(key)
            saved = self.book.saved.get(key, self.first_guess)
            return self._guesses.setdefault(key, 0.0 if type(saved) is CellError else saved)
        circle = self._path[self._path.index(key) :]
        cells = listed([self.book.cell_name(cell) for cell in circle[:5]], 4)
        reason = _("it is in a circular reference ({cells}), and the workbook does not allow iteration", cells=cells)
        self._circles |= {cell: Failure(cell, reason, "circle") for cell in circle}
        raise _ReadFailure(self._circles[key])

    def _outcome(self, head: int) -> Value:
        """Return this round's result for a cell whose value was guessed.

        A later cell of an array formula may still hold its guess, so its result is taken from the array.
        """
        formula = self.book.formulas[head]
        if formula.box is None or formula.kind == "table" or head == formula.home or self._values[head] is STALE:
            return self._values[head]
        first = self._values[formula.home]
        if type(first) is Failure or formula.home not in self._results:
            return first if type(first) is Failure else self._values[head]
        item = self._results[formula.home].stretched_item(*divmod(head - formula.home, ROW_STEP))
        return 0.0 if item is None else item

    def _iterate(self, key: int) -> None:
        """Calculate again from each round's results, until the cells that were guessed at come out as guessed."""
        assert self.book.iteration
        heads: set[int] = set()
        rounds = max(self.book.iteration.rounds, _LEAST_ROUNDS)
        for done in range(rounds + 1):
            heads, self._guessed = heads | self._guessed, set()
            results = {head: value for head in heads if (value := self._outcome(head)) is not STALE}
            if failed := {head: value for head, value in results.items() if type(value) is Failure}:
                return self._abandon(key, heads, failed)
            tolerance = self.book.iteration.change if done == rounds else 0.0
            moving = [head for head, value in results.items() if value != self._guesses[head]]
            if done >= _EXACT_ROUNDS:
                moving = [head for head in moving if not _is_near(results[head], self._guesses[head], tolerance)]
            if not moving:
                return None
            if done == rounds or (done > 1 and any(type(results[head]) is CellError for head in moving)):
                break
            # An error would go round for ever. It most often comes of dividing by the first guess of 0.
            self._guesses |= {head: 1.0 if type(results[head]) is CellError else results[head] for head in moving}
            self._values.update(dict.fromkeys(moving, STALE))
            self._mark_readers(list(moving))
            for cell in (*moving, key):
                if self._values[cell] is STALE:
                    self._calculate(cell)
        reason = _("it is in a circular reference that does not settle")
        return self._abandon(key, heads, {head: Failure(head, reason, "circle") for head in moving})

    def _abandon(self, key: int, heads: set[int], failed: Mapping[int, Failure]) -> None:
        """Give up a circle. Whatever was calculated from a guess must be calculated again, and so meet the failure."""
        self._mark_readers(list(heads))
        self._values.update({**dict.fromkeys(heads, STALE), **failed})
        self._readers[ANY_INPUT].update(failed)
        for head in failed:
            del self._guesses[head]
        if self._values[key] is STALE:
            self._settled(key)


def _is_near(value: Value, guess: Value, tolerance: float) -> bool:
    if type(value) is float and type(guess) is float:
        return math.isclose(value, guess, rel_tol=_SETTLED, abs_tol=max(tolerance, _SETTLED))
    return bool(value == guess)
