"""Turning a parse tree into a Python function of the cell that it is calculated for.

This one pass settles what a range means in each place. Where one value is wanted, a plain formula takes the cell in its
own row or column, and an array formula takes them all, so that the operator or function is applied to each.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

from xlforecast.calculation.book import ROW_STEP, SHEET_STEP, Box, key_of, place_of
from xlforecast.calculation.operators import LAST_OPERATORS, OPERATORS
from xlforecast.calculation.outcomes import NAME, REF, VALUE, ErrorResult, Uncalculable
from xlforecast.calculation.ranges import Cells, Range, Union, intersected_value, whole_value
from xlforecast.calculation.reference_operators import combined
from xlforecast.calculation.scopes import Arguments, Code, Scope, constant
from xlforecast.calculation.sheet_names import named_cell
from xlforecast.calculation.signatures import SINGLE_VALUES, Context, Function, caller
from xlforecast.calculation.special_forms import SPECIAL_FORMS, SpecialForms
from xlforecast.calculation.trees import (
    Call,
    Chain,
    Constant,
    Invocation,
    Name,
    Node,
    Omitted,
    Reference,
    TablePart,
    Unary,
)
from xlforecast.i18n import _

RANDOM = ("RAND", "RANDBETWEEN", "RANDARRAY")
_ON_REFERENCES = (":", " ", ",")


def _failing(obstacle: Uncalculable) -> Code:
    """Return code that raises the obstacle, so that a part that cannot be calculated fails only if it is reached."""

    def fail(_at: int) -> Any:
        raise Uncalculable(obstacle.reason, obstacle.obstacle)

    return fail


def _is_one_cell(node: Node) -> bool:
    return isinstance(node, Reference) and node[1:3] == node[3:5] and node.fixed[:2] == node.fixed[2:]


def _of_one_number(declared: Function, argument: Code, call: Callable[[list[Any]], Any]) -> Code:
    """Return quick code for a call such as EXP(A1). Anything but a number in and out goes the usual way."""
    implementation, is_finite = declared.implementation, math.isfinite

    def apply(at: int) -> Any:
        if type(number := argument(at)) is float:
            try:
                if type(result := implementation(number)) is float and is_finite(result):
                    return result
            except (ErrorResult, ArithmeticError):
                pass
        return call([number])

    return apply


class Compiler:
    # A simulation puts in their place those that also take a whole block of trials as one value.
    _operators: Mapping[str, Any] = OPERATORS
    _last_operators: Mapping[str, Any] = LAST_OPERATORS

    def __init__(self, cells: Cells, functions: Mapping[str, Function]) -> None:
        self._cells, self._book, self._functions = cells, cells.book, functions
        self._names: dict[tuple[str, int], Code] = {}
        self._forms = SpecialForms(self._value, self._raw)

    def formula(self, tree: Node, sheet: int, takes_arrays: bool) -> Code:
        """Compile a whole formula into code that gives one value or an `Array`."""
        scope = Scope(sheet, takes_arrays)
        if isinstance(tree, Chain) and tree.steps[0][0] not in _ON_REFERENCES:
            return self._operations(tree, scope, self._last_operators)
        return self._value(tree, scope)

    def _value(self, node: Node, scope: Scope) -> Code:
        """Compile a node where one value is wanted. The code may still give an `Array`, but never a reference."""
        match node:
            case Reference() if (code := self._one_cell(node, scope)) is not None:
                return code
            case Constant(value):
                return constant(whole_value(value))
            case Unary("(" | "+", operand):
                return self._value(operand, scope)
            case Unary(sign, operand):
                inner, (apply, amount) = self._value(operand, scope), {"-": ("*", -1.0), "%": ("/", 100.0)}[sign]
                operation = self._operators[apply]
                return lambda at: operation(inner(at), amount)
            case Chain(_, steps) if steps[0][0] not in _ON_REFERENCES:
                return self._operations(node, scope, self._operators)
            case Call("IF" | "CHOOSE" as name, arguments):
                # A plus sign reads a lone cell at once, which is quicker than choosing a reference to it.
                node = Call(name, tuple(Unary("+", one) if _is_one_cell(one) else one for one in arguments))
        raw = self._raw(node, scope)
        if scope.takes_arrays:
            return lambda at: result if type(result := raw(at)) is float else whole_value(result)
        return lambda at: result if type(result := raw(at)) is float else intersected_value(result, at)

    def _raw(self, node: Node, scope: Scope) -> Code:
        """Compile a node into code that leaves a reference as a reference."""
        try:
            match node:
                case Constant(value):
                    return constant(value)
                case Omitted():
                    return constant(None)
                case Reference():
                    return self._reference(node, scope)
                case Name():
                    return self._name(node, scope)
                case TablePart():
                    return self._table_part(node)
                case Call() if isinstance(cell := named_cell(node), Reference) and cell.sheet is None:
                    return constant(self._book.sheets[scope.sheet])
                case Call(name, arguments):
                    return self._call(name, arguments, scope)
                case Invocation(callee, arguments):
                    return self._forms.invocation(self._raw(callee, scope), arguments, scope)
                case Unary("(", operand):
                    return self._raw(operand, scope)
                case Chain(first, steps) if steps[0][0] in _ON_REFERENCES:
                    parts = [self._raw(part, scope) for part in (first, *(operand for _sign, operand in steps))]
                    return lambda at: combined(steps[0][0], [part(at) for part in parts])
        except Uncalculable as obstacle:
            return _failing(obstacle)
        return self._value(node, scope)

    def _operations(self, chain: Chain, scope: Scope, last_operators: Mapping[str, Any]) -> Code:
        first = self._value(chain.first, scope)
        steps = [(self._operators[sign], self._value(operand, scope)) for sign, operand in chain.steps]
        last, final = last_operators[chain.steps[-1][0]], steps.pop()[1]
        if not steps:
            return lambda at: last(first(at), final(at))

        def apply_in_turn(at: int) -> Any:
            result = first(at)
            for operation, operand in steps:
                result = operation(result, operand(at))
            return last(result, final(at))

        return apply_in_turn

    def _one_cell(self, node: Reference, scope: Scope) -> Code | None:
        """Return quick code for a reference to one cell, the commonest node, or None for any other reference."""
        sheet = scope.sheet if node.sheet is None else self._book.sheet_number(node.sheet)
        if sheet is None or scope.is_in_name or not _is_one_cell(node):
            return None
        read, base = self._cells.read, key_of(sheet, node.top, node.left)
        if node.fixed[0] and node.fixed[1]:
            return lambda _at: read(base)
        if node.fixed[0]:
            return lambda at: read(base + at % ROW_STEP)
        base -= scope.sheet * SHEET_STEP
        return (lambda at: read(base + at - at % ROW_STEP)) if node.fixed[1] else lambda at: read(base + at)

    def _reference(self, node: Reference, scope: Scope) -> Code:
        cells = self._cells
        sheets = [scope.sheet] if node.sheet is None else self._book.sheet_numbers(node.sheet)
        if not sheets:
            if "[" in (node.sheet or ""):
                raise _unkept_link()
            return constant(REF)

        def locate(at: int) -> Any:
            edges = node.edges(at % SHEET_STEP // ROW_STEP, at % ROW_STEP)
            if len(sheets) == 1:
                return Range(cells, Box(sheets[0], *edges))
            return Union(Range(cells, Box(sheet, *edges)) for sheet in sheets)

        return constant(locate(0)) if all(node.fixed) else locate

    def _table_part(self, node: TablePart) -> Code:
        def locate(at: int) -> Any:
            box = self._book.table_part(node, at)
            if box is None and node.table and node.table not in self._book.tables:
                raise Uncalculable(_('the table "{name}" is not in this workbook', name=node.table), "link")
            return Range(self._cells, box) if box else VALUE if "#this row" in node.specifier.lower() else REF

        return locate

    def _name(self, node: Name, scope: Scope) -> Code:
        if node.sheet is None and node.name in scope.variables:
            return self._forms.variable(node.name)
        text = self._book.definition(node.sheet, node.name, scope.sheet)
        if text is not None:
            return self._definition(text, scope.sheet)
        if node.name in self._book.tables:
            return self._table_part(TablePart(node.name, ""))
        if "[" in (node.sheet or "").replace("[0]", ""):
            raise _unkept_link()
        if node.name.upper() in self._functions:
            # A function's bare name stands for the function, as in BYROW(A1:C3,SUM).
            body = Call(node.name.upper(), (Name(None, "x"),))
            return self._forms.function((Name(None, "x"), body), scope)
        return constant(NAME)

    def _definition(self, text: str, sheet: int) -> Code:
        """Return the code of a defined name's formula, which is always an array formula.

        It is compiled when it is first reached, since it may refer to itself.
        """

        def evaluate(at: int) -> Any:
            if (text, sheet) not in self._names:
                self._names[text, sheet] = self._raw(self._book.parse(text), Scope(sheet, True, is_in_name=True))
            return self._names[text, sheet](at)

        return evaluate

    def _call(self, name: str, arguments: Arguments, scope: Scope) -> Code:
        if name in SPECIAL_FORMS:
            return self._forms.call(name, arguments, scope)
        if name == "INDIRECT" and 1 <= len(arguments) <= 2:
            return self._ordinary_call(Function(name, "@tb", self._indirect, True), arguments, scope)
        if name in self._functions:
            return self._ordinary_call(self._functions[name], arguments, scope)
        if name.lower() in scope.variables or self._book.definition(None, name.lower(), scope.sheet):
            return self._forms.invocation(self._name(Name(None, name.lower()), scope), arguments, scope)
        if name in RANDOM:
            raise Uncalculable(_("{function} gives another number at every calculation", function=name), "chance")
        raise Uncalculable(_("{function} is not supported here", function=name))

    def _ordinary_call(self, declared: Function, arguments: Arguments, scope: Scope) -> Code:
        codes, letters = [], []
        if declared.needs_context:
            codes, letters = [lambda at: Context(self._cells, at, scope.takes_arrays)], ["r"]
        for place, (node, letter) in enumerate(zip(arguments, declared.parameters(len(arguments)), strict=True)):
            default = declared.defaults[place] if place < len(declared.defaults) else inspect.Parameter.empty
            if isinstance(node, Omitted) and letter.endswith("?") and default is not inspect.Parameter.empty:
                code, letter = constant(default), "r"
            elif letter[0] in SINGLE_VALUES:
                code = self._value(node, scope)
            else:
                code = self._raw(node, scope.of_arrays() if letter[0].isupper() else scope)
            codes.append(code)
            letters.append(letter[0])
        call = self._caller(declared, letters)
        if letters == ["n"]:
            return _of_one_number(declared, codes[0], call)
        if len(codes) == 1:
            [only] = codes
            return lambda at: call([only(at)])
        return lambda at: call([code(at) for code in codes])

    def _caller(self, declared: Function, letters: list[str]) -> Callable[[list[Any]], Any]:
        return caller(declared, letters)

    def _indirect(self, context: Context, text: str, is_a1: bool = True) -> Any:
        from xlforecast.calculation.library.addresses import from_r1c1

        sheet, row, column = place_of(context.at)
        try:
            tree = self._book.parse(text if is_a1 else from_r1c1(text, row, column), context.at)
        except Uncalculable:
            return REF
        is_span = isinstance(tree, Chain) and tree.steps[0][0] == ":"
        if not is_span and not isinstance(tree, Reference | Name | TablePart):
            return REF
        if isinstance(tree, TablePart) and tree.table and tree.table not in self._book.tables and "!" not in text:
            return REF
        found = self._raw(tree, Scope(sheet, True))(context.at)
        return found if type(found) is Range else REF


def _unkept_link() -> Uncalculable:
    return Uncalculable(_("it reads another workbook, whose values this one has not kept"), "link")
