"""What the arrays and the ordinary engine share: an engine in which RAND and the DRAW_ functions read streams."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import ROW_STEP, Book, Formula
from xlforecast.calculation.compiling import Compiler
from xlforecast.calculation.dependencies import boxes_mentioned, formula_nodes
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.calculation.ranges import Range
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.scopes import Arguments, Code, Scope, constant
from xlforecast.calculation.signatures import Function
from xlforecast.calculation.trees import Node, Omitted
from xlforecast.cells.values import CellError
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats
from xlforecast.simulation.draws import DRAWING, Draws, Stream, takes_ranges
from xlforecast.simulation.numbering import name_and_number, with_numbered_draws
from xlforecast.simulation.streams import StreamName, Streams

# Every draw reads this key, which is no cell's. Setting it makes stale exactly the cells that depend on a draw.
TURN = ROW_STEP - 2
# Calc saves each cell of a data table as a call of one of these, whose first argument is the cell that is repeated.
_CALC_TABLES = ("TABLE", "MULTIPLE.OPERATIONS")


class DrawingCompiler(Compiler):
    def __init__(self, engine: "DrawingEngine") -> None:
        super().__init__(engine, engine.functions)
        self._engine = engine

    def formula(self, tree: Node, sheet: int, takes_arrays: bool) -> Code:
        return super().formula(with_numbered_draws(self._book, tree, sheet), sheet, takes_arrays)

    def _call(self, name: str, arguments: Arguments, scope: Scope) -> Code:
        function, number = name_and_number(name)
        if function in _CALC_TABLES and arguments:
            return self._calc_table(name, arguments, scope)
        if function not in DRAWING:
            return super()._call(name, arguments, scope)

        def code_of(node: Node) -> Code:
            if isinstance(node, Omitted):
                return constant(node)
            return self._raw(node, scope.of_arrays()) if takes_ranges(function) else self._value(node, scope)

        codes = list(map(code_of, arguments))
        return lambda at: self._engine.draw(function, at, number, [code(at) for code in codes])

    def _calc_table(self, name: str, arguments: Arguments, scope: Scope) -> Code:
        repeated, ordinary = self._raw(arguments[0], scope), super()._call

        def table_cell(at: int) -> Value:
            if type(found := repeated(at)) is Range and self._engine.is_drawn(found.key()):
                raise self._engine.table_of_trials(found.key())
            return ordinary(name, arguments, scope)(at)

        return table_cell


class DrawingEngine(Engine):
    def __init__(self, book: Book, functions: Mapping[str, Function], draws: Draws) -> None:
        super().__init__(book, functions)
        self._compiler = DrawingCompiler(self)
        self.draws, self.streams = draws, Streams(Design(1, 0), range(1))
        self._turns = 0.0
        self._runs: dict[int, Counter[int]] = {}
        # Every formula that has been needed in any turn.
        self.calculated: set[int] = set()

    def take_turn(self, inputs: Mapping[int, Value]) -> None:
        """Make every draw anew, with these as the only inputs that are set."""
        self._turns += 1
        self.suppose({**inputs, TURN: self._turns})

    @abstractmethod
    def _probabilities(self, name: StreamName) -> Floats:
        """Return a stream's probabilities for the trials that this engine is calculating."""

    @abstractmethod
    def _drawn(self, function: str, arguments: Sequence[Value], stream: Stream) -> Value:
        """Draw, and give the result as a value of this engine."""

    def draw(self, function: str, at: int, call: int, arguments: list[Value]) -> Value:
        self.read(TURN)
        if error := next((argument for argument in arguments if type(argument) is CellError), None):
            return error
        runs = self._runs.setdefault(at, Counter())
        run, runs[call] = runs[call], runs[call] + 1
        formula = self.book.formulas[at]
        is_single = (function, len(arguments)) in (("RAND", 0), ("RANDBETWEEN", 2)) and Array not in map(
            type, arguments
        )
        if is_single and formula.kind == "array" and formula.box and formula.box.size > 1:
            # Entered in several cells with Ctrl+Shift+Enter, these two give each cell a draw of its own.
            bounds = [*arguments, True] if arguments else []
            function, arguments = "RANDARRAY", [*map(float, formula.box.shape), *bounds]
        try:
            return self._drawn(function, arguments, lambda item: self._probabilities(StreamName(at, call, run, item)))
        except Refusal as reason:
            raise Uncalculable(str(reason), "chance") from None

    def _evaluate(self, key: int, formula: Formula) -> Value:
        self._runs.pop(key, None)
        self.calculated.add(key)
        return super()._evaluate(key, formula)

    def is_drawn(self, key: int) -> bool:
        """Whether the cell depends on a draw."""
        return type(value := self._trials.value(key)) is Failure and value.obstacle == "chance"

    def table_of_trials(self, repeated: int) -> Uncalculable:
        """Explain that a data table is itself a simulation. Its head most often only points at the model's output."""
        seen = set()
        while repeated in self.book.formulas and repeated not in seen and len(formula_nodes(self.book, repeated)) == 1:
            seen.add(repeated)
            boxes = boxes_mentioned(self.book, repeated)
            if len(boxes) != 1 or boxes[0].size > 1:
                break
            [repeated] = boxes[0].cell_keys()
        text = _("The table holds trials of its own. Choose as the output the cell that it repeats, {cell}.")
        return Uncalculable(text.format(cell=self.book.cell_name(repeated)), "chance")

    @cached_property
    def _trials(self) -> Engine:
        """The engine for data tables, which refuses to draw. A table that draws is itself a simulation."""

        def refuse(*_arguments: Any) -> Value:
            text = _("The table holds trials of its own. Choose as the output the cell that it repeats.")
            raise Uncalculable(text, "chance")

        engine = Engine(self.book, {**self.added_functions, **{name: Function(name, "*r", refuse) for name in DRAWING}})
        engine._table_depth = 1
        return engine
