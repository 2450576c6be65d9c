"""The parse tree of a formula.

References are held relative to the formula's own cell, so all the cells that a formula was filled into share one tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from xlforecast.calculation.scalars import Value
from xlforecast.limits import SHEET_COLUMNS, SHEET_ROWS


@dataclass(frozen=True, slots=True)
class Constant:
    """A single value, or an `Array` of them."""

    value: Value


@dataclass(frozen=True, slots=True)
class Omitted:
    """An argument that was left out between commas."""


class Reference(NamedTuple):
    """A rectangle of cells. An edge is counted from 0 if it is fixed with $, and otherwise from the formula's cell.

    `sheet` is None for the formula's own, `Jan:Mar` for a run of sheets, and `[1]Prices` in another workbook.
    """

    sheet: str | None
    top: int
    left: int
    bottom: int
    right: int
    fixed: tuple[bool, bool, bool, bool]

    def edges(self, row: int, column: int) -> tuple[int, int, int, int]:
        """Return the top, left, bottom and right for a formula in this cell. As in Excel, they wrap round the sheet."""
        _sheet, top, left, bottom, right, fixed = self
        top = top if fixed[0] else (top + row) % SHEET_ROWS
        left = left if fixed[1] else (left + column) % SHEET_COLUMNS
        bottom = bottom if fixed[2] else (bottom + row) % SHEET_ROWS
        right = right if fixed[3] else (right + column) % SHEET_COLUMNS
        if top > bottom:
            top, bottom = bottom, top
        return (top, left, bottom, right) if left <= right else (top, right, bottom, left)


@dataclass(frozen=True, slots=True)
class Name:
    """A defined name, a table, or a variable of LET or LAMBDA, in lower case."""

    sheet: str | None
    name: str


@dataclass(frozen=True, slots=True)
class TablePart:
    """A structured reference, such as Goods[price].

    The table's name is in lower case, and is empty for the table that holds the formula.
    """

    table: str
    specifier: str


@dataclass(frozen=True, slots=True)
class Call:
    """A call of a function, whose name is in upper case and has no prefix such as _xlfn."""

    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Invocation:
    """A call of what another expression gives, as in LAMBDA(x,x*2)(3)."""

    callee: "Node"
    arguments: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Unary:
    """An operation on one operand. The operator is a sign, "%", or "(" for brackets."""

    operator: str
    operand: "Node"


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators of one rank, applied from the left. A sum of a thousand terms is one chain, and no deep tree."""

    first: "Node"
    steps: tuple[tuple[str, "Node"], ...]


Node = Constant | Omitted | Reference | Name | TablePart | Call | Invocation | Unary | Chain


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Call(_, arguments):
            return arguments
        case Invocation(callee, arguments):
            return (callee, *arguments)
        case Unary(_, operand):
            return (operand,)
        case Chain(first, steps):
            return (first, *(operand for _operator, operand in steps))
    return ()


def walk(tree: Node) -> Iterator[Node]:
    """Yield every node of the tree, each before its children."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(children(node))
