"""The formula compiler, with operators, choices and functions that also take a block of trials as one value."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.outcomes import VALUE, ErrorResult
from xlforecast.calculation.ranges import Range, whole_value
from xlforecast.calculation.scalars import Value, to_integer, to_truth
from xlforecast.calculation.scopes import Arguments, Code, Scope, constant
from xlforecast.calculation.signatures import Function
from xlforecast.calculation.special_forms import SpecialForms
from xlforecast.calculation.trees import Constant, Node, Omitted
from xlforecast.cells.values import NA, CellError
from xlforecast.simulation.arrays.calls import Call, for_each_item, over_trials
from xlforecast.simulation.arrays.elementwise import whole_part
from xlforecast.simulation.arrays.operators import branched, operate, selected
from xlforecast.simulation.arrays.trials import Texts, TrialByTrial, Trials, is_uncertain
from xlforecast.simulation.drawing_engine import DrawingCompiler, DrawingEngine


class ArrayCompiler(DrawingCompiler):
    def __init__(self, engine: DrawingEngine, texts: Texts) -> None:
        super().__init__(engine)
        self._texts, self._forms = texts, _ArrayForms(self._value, self._raw, texts)
        self._operators = self._widened(self._operators, is_last=False)
        self._last_operators = self._widened(self._last_operators, is_last=True)

    def _widened(self, operators: Mapping[str, Any], is_last: bool) -> dict[str, Any]:
        def apply(sign: str, ordinary: Callable[[Value, Value], Value], first: Value, second: Value) -> Value:
            kinds = (type(first), type(second))
            if Array in kinds and (is_uncertain(first) or is_uncertain(second)):
                return for_each_item(partial(apply, sign, ordinary), first, second)
            return operate(sign, first, second, self._texts, is_last) if Trials in kinds else ordinary(first, second)

        return {sign: partial(apply, sign, ordinary) for sign, ordinary in operators.items()}

    def _caller(self, declared: Function, letters: list[str]) -> Call:
        return over_trials(declared.name, letters, super()._caller(declared, letters), self._texts)


class _ArrayForms(SpecialForms):
    def __init__(self, value: Callable[[Node, Scope], Code], raw: Callable[[Node, Scope], Code], texts: Texts) -> None:
        super().__init__(value, raw)
        self._texts = texts

    def call(self, name: str, arguments: Arguments, scope: Scope) -> Code:
        if name == "IF" and len(arguments) in (2, 3):
            return self._choice_over_trials(True, (*arguments, Constant(False))[:3], scope)
        if name == "CHOOSE" and len(arguments) > 1:
            return self._choice_over_trials(False, arguments, scope)
        return super().call(name, arguments, scope)

    def function(self, arguments: Arguments, scope: Scope) -> Code:
        """Compile a LAMBDA into code that falls back to single trials, since its callers expect ordinary values."""

        def refuse(_at: int) -> Value:
            raise TrialByTrial

        return refuse

    def _choice_over_trials(self, is_if: bool, arguments: Arguments, scope: Scope) -> Code:
        selector = self._value(arguments[0], scope)
        options = [constant(0.0) if isinstance(node, Omitted) else self._raw(node, scope) for node in arguments[1:]]

        def places(selection: Trials) -> Any:
            return selection.numbers == 0 if is_if else whole_part(selection.numbers) - 1

        def chosen(selection: Value, *among: Any) -> Any:
            if type(selection) is Trials:
                if is_if:
                    return branched(selection, among[0], among[1], self._texts)
                return self._texts.picked(among, places(selection))
            try:
                place = (not to_truth(selection)) if is_if else to_integer(selection) - 1
            except ErrorResult as ended:
                return ended.error
            return among[place] if 0 <= place < len(among) else VALUE

        def choose(at: int) -> Any:
            selection = selector(at)
            if type(selection) is Array:
                return for_each_item(chosen, selection, *(whole_value(option(at)) for option in options))
            if type(selection) is not Trials:
                option = chosen(selection, *options)
                return option if type(option) is CellError else option(at)
            # An option that no trial takes is not calculated, as in a spreadsheet.
            taken = places(selection)
            values: list[Any] = [option(at) if (taken == place).any() else 0.0 for place, option in enumerate(options)]
            if any(type(value) in (Range, Array) and value.size > 1 for value in values):
                raise TrialByTrial
            return chosen(selection, *map(whole_value, values))

        return choose

    def _fallback(self, only_na: bool, arguments: Arguments, scope: Scope) -> Code:
        tried, otherwise = (self._value(node, scope) for node in arguments)

        def has_failed(value: Value) -> Any:
            if type(value) is not Trials:
                return type(value) is CellError and (not only_na or value == NA)
            if only_na and value.is_error.any():
                # The arrays do not tell one error from another.
                raise TrialByTrial
            return value.is_error

        def either(value: Value, other: Value) -> Value:
            if type(value) is Trials:
                return selected(has_failed(value), other, value, self._texts)
            return other if has_failed(value) else value

        def attempt(at: int) -> Value:
            value = tried(at)
            if type(value) is not Array and not np.any(has_failed(value)):
                return value
            other = otherwise(at)
            if type(value) is Trials and type(other) is Array:
                raise TrialByTrial
            return for_each_item(either, value, other) if type(value) is Array else either(value, other)

        return attempt
