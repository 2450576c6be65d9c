"""Numbering the calls that draw in a formula, so that each has a stream of probabilities of its own.

The arrays calculate both branches of an IF, and the ordinary engine only one. By its number, a call still reads the
same stream in both, so the two can be compared trial by trial.
"""

from dataclasses import replace
from functools import partial
from itertools import count

from xlforecast.calculation.book import Book
from xlforecast.calculation.dependencies import nodes_of
from xlforecast.calculation.trees import Call, Chain, Invocation, Name, Node, Unary
from xlforecast.simulation.draws import DRAWING

# It stands between a call's name and its number.
_MARK = "#"
_DEEPEST_NAME = 20


def name_and_number(numbered_name: str) -> tuple[str, int]:
    """Split a numbered call into its name and number. A call in a named LAMBDA has none, and is given 0."""
    name, _mark, number = numbered_name.partition(_MARK)
    return name, int(number or 0)


def with_numbered_draws(book: Book, tree: Node, sheet: int) -> Node:
    numbers = count(1)

    def draws(node: Node) -> bool:
        return any(isinstance(one, Call) and one.name in DRAWING for one in nodes_of(book, node, sheet))

    def numbered(node: Node, depth: int = 0) -> Node:
        inner = partial(numbered, depth=depth)
        match node:
            case Call(name, arguments) if name in DRAWING:
                return Call(f"{name}{_MARK}{next(numbers)}", tuple(map(inner, arguments)))
            case Call(_, arguments):
                return replace(node, arguments=tuple(map(inner, arguments)))
            case Invocation(callee, arguments):
                return Invocation(inner(callee), tuple(map(inner, arguments)))
            case Unary(operator, operand):
                return Unary(operator, inner(operand))
            case Chain(first, steps):
                return Chain(inner(first), tuple((sign, inner(operand)) for sign, operand in steps))
            case Name(prefix, name) if depth < _DEEPEST_NAME and draws(node):
                # A name is calculated anew wherever it is used, so one that draws is written out in its place.
                return Unary("(", numbered(book.parse(book.definition(prefix, name, sheet) or ""), depth + 1))
        return node

    return numbered(tree) if draws(tree) else tree
