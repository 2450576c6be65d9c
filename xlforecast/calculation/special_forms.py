"""Compiles the functions that control their own arguments: IF, CHOOSE, IFERROR, IFNA, LET, LAMBDA and ISOMITTED.

An ordinary function is given its arguments' values. These decide which arguments to calculate, or give names to them.
Each is compiled into a `Code`, which is a Python function of `at`, the key of the cell that is being calculated.
"""

from collections.abc import Callable, Sequence
from typing import Any

from xlforecast.calculation.arrays import Array, item_by_item
from xlforecast.calculation.outcomes import VALUE, ErrorResult, Uncalculable
from xlforecast.calculation.ranges import Lambda, whole_value
from xlforecast.calculation.scalars import to_integer, to_truth
from xlforecast.calculation.scopes import Arguments, Code, Scope, constant
from xlforecast.calculation.trees import (
    Constant,
    Name,
    Node,
    Omitted,
)
from xlforecast.cells.values import NA, CellError
from xlforecast.i18n import _

SPECIAL_FORMS = ("IF", "CHOOSE", "IFERROR", "IFNA", "LET", "LAMBDA", "ISOMITTED")
_NOT_GIVEN = object()


class SpecialForms:
    """Compiles calls of the special forms, and holds the variables of LET and LAMBDA while they run.

    The formula compiler passes in its two ways of compiling an argument: `value` reads a reference's cells, and `raw`
    leaves a reference as a reference.
    """

    def __init__(self, value: Callable[[Node, Scope], Code], raw: Callable[[Node, Scope], Code]) -> None:
        self._value, self._raw = value, raw
        # The values of the variables of LET and LAMBDA, where the calculation now is.
        self._variables: dict[str, Any] = {}

    def variable(self, name: str) -> Code:
        """Compile a use of a LET or LAMBDA variable. An argument that was left out reads as a blank."""
        return lambda _at: None if (value := self._variables[name]) is _NOT_GIVEN else value

    def call(self, name: str, arguments: Arguments, scope: Scope) -> Code:
        """Compile a call of one of `SPECIAL_FORMS`."""
        count = len(arguments)
        if name == "IF" and count in (2, 3):
            return self._choice(lambda test: 0 if to_truth(test) else 1, (*arguments, Constant(False))[:3], scope)
        if name == "CHOOSE" and count > 1:
            return self._choice(lambda number: to_integer(number) - 1, arguments, scope)
        if name in ("IFERROR", "IFNA") and count == 2:
            return self._fallback(name == "IFNA", arguments, scope)
        if name == "LET" and count > 2 and count % 2:
            return self._let(arguments, scope)
        if name == "LAMBDA" and count:
            return self.function(arguments, scope)
        if name == "ISOMITTED" and count == 1:
            variable = _variable(arguments[0])
            return lambda _at: self._variables.get(variable) is _NOT_GIVEN
        raise Uncalculable(_("{function} is given the wrong number of arguments", function=name))

    def _choice(self, index_of: Callable[[Any], int], arguments: Arguments, scope: Scope) -> Code:
        """Compile IF or CHOOSE. `index_of` turns the first argument's value into the index of an option.

        Only the chosen option is calculated, so a circular reference through another is never followed. If the first
        argument is an array, every option is calculated, and the choice is made item by item.
        """
        selector = self._value(arguments[0], scope)
        options = [constant(0.0) if isinstance(node, Omitted) else self._raw(node, scope) for node in arguments[1:]]

        def chosen(selection: Any, *among: Any) -> Any:
            try:
                index = index_of(selection)
            except ErrorResult as ended:
                return ended.error
            return among[index] if 0 <= index < len(among) else VALUE

        def choose(at: int) -> Any:
            selection = selector(at)
            if type(selection) is Array:
                return _over_arrays(chosen, [selection, *(whole_value(option(at)) for option in options)])
            option = chosen(selection, *options)
            return option if type(option) is CellError else option(at)

        return choose

    def _fallback(self, only_na: bool, arguments: Arguments, scope: Scope) -> Code:
        """Compile IFERROR, or IFNA if `only_na` is set."""
        tried, otherwise = (self._value(node, scope) for node in arguments)

        def either(value: Any, other: Any) -> Any:
            return other if type(value) is CellError and (not only_na or value == NA) else value

        def attempt(at: int) -> Any:
            value = tried(at)
            if type(value) is Array:
                return _over_arrays(either, [value, otherwise(at)])
            return otherwise(at) if type(value) is CellError and (not only_na or value == NA) else value

        return attempt

    def _with_variables(self, variables: dict[str, Any], code: Code, at: int) -> Any:
        """Run the code with these variables in force, and then restore the former ones."""
        outer, self._variables = self._variables, variables
        try:
            return code(at)
        finally:
            self._variables = outer

    def _let(self, arguments: Arguments, scope: Scope) -> Code:
        """Compile LET by binding its first name, and compiling the remaining arguments as another LET."""
        if len(arguments) == 1:
            return self._raw(arguments[0], scope)
        name, bound = _variable(arguments[0]), self._raw(arguments[1], scope.of_arrays())
        rest = self._let(arguments[2:], scope.of_arrays()._replace(variables=scope.variables | {name}))
        return lambda at: self._with_variables(self._variables | {name: bound(at)}, rest, at)

    def function(self, arguments: Arguments, scope: Scope) -> Code:
        """Compile a LAMBDA's definition. It keeps the variables that are in force where it is defined."""
        names = [_variable(node) for node in arguments[:-1]]
        body = self._raw(arguments[-1], scope.of_arrays()._replace(variables=scope.variables | set(names)))

        def close_over(at: int) -> Lambda:
            captured = self._variables | dict.fromkeys(names, _NOT_GIVEN)

            def call(values: Sequence[Any]) -> Any:
                if len(values) > len(names):
                    return VALUE
                return self._with_variables(captured | dict(zip(names, values, strict=False)), body, at)

            return Lambda(call)

        return close_over

    def invocation(self, callee: Code, arguments: Arguments, scope: Scope) -> Code:
        """Compile a call of the LAMBDA that `callee` gives."""
        codes = [
            constant(_NOT_GIVEN) if isinstance(node, Omitted) else self._raw(node, scope.of_arrays())
            for node in arguments
        ]

        def invoke(at: int) -> Any:
            function = callee(at)
            if type(function) is not Lambda:
                return function if type(function) is CellError else VALUE
            return function.call([code(at) for code in codes])

        return invoke


def _variable(node: Node) -> str:
    """Return the name of the variable that an argument declares."""
    if not isinstance(node, Name):
        raise Uncalculable(_("its formula cannot be read"))
    return node.name


def _over_arrays(function: Callable[..., Any], values: list[Any]) -> Array:
    """Apply a function item by item. A value that is not an array is used for every item."""
    return item_by_item(function, values, [place for place, value in enumerate(values) if type(value) is Array])
