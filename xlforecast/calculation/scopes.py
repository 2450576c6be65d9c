"""What a part of a formula is compiled into, and what must be known of its surroundings to compile it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlforecast.calculation.trees import (
    Node,
)

# Takes the key of the formula's cell.
Code = Callable[[int], Any]
Arguments = Sequence[Node]


class Scope(NamedTuple):
    sheet: int
    takes_arrays: bool
    variables: frozenset[str] = frozenset()
    # A name's relative references may wrap round the sheet.
    is_in_name: bool = False

    def of_arrays(self) -> "Scope":
        return self._replace(takes_arrays=True)


def constant(value: Any) -> Code:
    return lambda _at: value
