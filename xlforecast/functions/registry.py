"""Worksheet functions are declared once. Hosts, help and the reference are generated from the declarations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from xlforecast.cells.declaration import Declaration
from xlforecast.cells.values import Rows
from xlforecast.errors import Refusal
from xlforecast.i18n import _

Body = TypeVar("Body", bound=Callable[..., Rows])


@dataclass(frozen=True)
class Function(Declaration):
    """`example` is a formula over the bundled file `data`."""

    family: str
    example: str
    data: str

    @property
    def name(self) -> str:
        return self.body.__name__.upper()

    @property
    def signature(self) -> str:
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def call(self, values: Sequence[object]) -> Rows:
        spare = len(self.arguments) - len(values)
        if spare < 0:
            raise Refusal(_("There are too many arguments. Write {signature}.", signature=self.signature))
        padded = [*values, *[None] * spare]
        return self.body(*(argument.convert(value) for argument, value in zip(self.arguments, padded, strict=True)))


FUNCTIONS: dict[str, Function] = {}


def worksheet_function(family: str, example: str, data: str) -> Callable[[Body], Body]:
    """Declare a function. Its annotations choose how cells are read, and its docstring is its help."""

    def declare(body: Body) -> Body:
        function = Function(body, family, example, data)
        FUNCTIONS[function.name] = function
        return body

    return declare
