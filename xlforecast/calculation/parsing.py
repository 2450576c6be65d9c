"""From a formula's text to its parse tree.

The tokens are formualizer's. Its parser is not used, since it refuses a sum of more than 256 terms and some columns of
tables.
"""

import re
from functools import lru_cache
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.outcomes import Uncalculable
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
from xlforecast.cells.values import CellError, column_index, column_letters
from xlforecast.i18n import _
from xlforecast.limits import SHEET_COLUMNS, SHEET_ROWS

# A kind, and its text or its reference.
Token = tuple[str, Any]

# From the loosest to the tightest. Signs and % come between ^ and the operators on references.
_RANKS = {"=": 0, "<>": 0, "<": 0, "<=": 0, ">": 0, ">=": 0, "&": 1, "+": 2, "-": 2, "*": 3, "/": 3, "^": 4}
_RANKS |= {",": 6, " ": 7, ":": 8}
_SIGN_RANK = 5
_PREFIXES = re.compile(r"^(?:_xlfn\.|_xlws\.|_xlpm\.|_xlop\.|_xleta\.|_xludf\.)+", re.IGNORECASE)
_SHEET = re.compile(r"(?:'((?:[^']|'')+)'|((?:\[\d+\])?[^'!\[]*))!(.+)", re.DOTALL)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
_IDENTIFIER = re.compile(r"(?![0-9])[^\s\[\]:!'$\"]+")
_BROKEN_EXPONENT = re.compile(r"[0-9.]+e")
_END: Token = ("End", "")


def unreadable() -> Uncalculable:
    return Uncalculable(_("its formula cannot be read"))


class Parser:
    """Parses formulas, and gives those of one shape the same tree."""

    def __init__(self) -> None:
        self._trees: dict[tuple[Token, ...], Node] = {}

    def parse(self, text: str, row: int = 0, column: int = 0) -> Node:
        """Parse a formula, given without its =, as it is written in this cell."""
        tokens = _tokens(text, row, column)
        if tokens not in self._trees:
            self._trees[tokens] = _Descent(tokens).whole()
        return self._trees[tokens]


def _library_tokens(text: str) -> list[Any]:
    import formualizer

    try:
        return list(formualizer.tokenize("=" + text))
    except formualizer.TokenizerError:
        raise unreadable() from None


def _tokens(text: str, row: int, column: int) -> tuple[Token, ...]:
    tokens: list[Token] = []
    for token in _library_tokens(text):
        kind, value = str(token.token_type), token.value
        if kind == "Operand":
            kind = str(token.subtype)
            if tokens and tokens[-1] == ("Error", "#REF!"):
                # The cells of a deleted sheet, as in #REF!A1.
                continue
            if kind == "Range" and (reference := reference_in(value, row, column)):
                kind, value = "Reference", reference
            elif kind == "Number" and len(tokens) > 1 and _is_broken_exponent(tokens[-2]):
                value = tokens.pop(-2)[1] + tokens.pop()[1] + value
        if kind != "Whitespace":
            tokens.append((kind, value))
    return tuple(tokens)


def _is_broken_exponent(token: Token) -> bool:
    """Tell whether a token is the start of a number such as 1e-3, which the tokenizer splits at its sign."""
    return token[0] == "Range" and bool(_BROKEN_EXPONENT.fullmatch(token[1]))


def split_sheet(text: str) -> tuple[str | None, str]:
    found = _SHEET.fullmatch(text) if "!" in text else None
    return (found[1].replace("''", "'") if found[1] else found[2], found[3]) if found else (None, text)


@lru_cache(maxsize=16_384)
def _corner(text: str) -> tuple[int | None, int | None, bool, bool] | None:
    """Parse one corner of an address into its row, its column and whether each is fixed. Either may be missing."""
    found = _CORNER.fullmatch(text)
    if not found or not text:
        return None
    row, column = int(found[4]) - 1 if found[4] else None, column_index(found[2]) if found[2] else None
    if not 0 <= (row or 0) < SHEET_ROWS or (column or 0) >= SHEET_COLUMNS:
        return None
    return row, column, bool(found[3]), bool(found[1])


def reference_in(text: str, row: int = 0, column: int = 0) -> Reference | None:
    """Parse an address in A1 notation as seen from this cell, or return None if the text is something else."""
    sheet, cells = split_sheet(text)
    start, colon, end = cells.partition(":")
    first, last = _corner(start), _corner(end if colon else start)
    if not first or not last:
        return None
    (top, left, top_fixed, left_fixed), (bottom, right, bottom_fixed, right_fixed) = first, last
    if top is None and bottom is None and colon:
        top, bottom, top_fixed, bottom_fixed = 0, SHEET_ROWS - 1, True, True
    elif left is None and right is None and colon:
        left, right, left_fixed, right_fixed = 0, SHEET_COLUMNS - 1, True, True
    if top is None or left is None or bottom is None or right is None:
        return None
    return Reference(
        sheet,
        top if top_fixed else top - row,
        left if left_fixed else left - column,
        bottom if bottom_fixed else bottom - row,
        right if right_fixed else right - column,
        (top_fixed, left_fixed, bottom_fixed, right_fixed),
    )


def moved_text(text: str, down: int, across: int) -> str:
    """Return a formula's text after it is copied so many rows down and columns across."""

    def moved_corner(corner: str) -> str:
        row, column, row_fixed, column_fixed = _corner(corner) or (None, None, True, True)
        letters = "" if column is None else "$" * column_fixed + column_letters(column + across * (not column_fixed))
        return letters + ("" if row is None else "$" * row_fixed + str(row + 1 + down * (not row_fixed)))

    if not down and not across:
        return text
    parts, done = [], 0
    for token in _library_tokens(text):
        start = text.find(token.value, done)
        if start < 0:
            continue
        parts.append(text[done : start + len(token.value)])
        done = start + len(token.value)
        if str(token.subtype) == "Range" and reference_in(token.value):
            cells = split_sheet(token.value)[1]
            parts[-1] = parts[-1].removesuffix(cells) + ":".join(map(moved_corner, cells.split(":")))
    return "".join(parts) + text[done:]


def plain_name(name: str) -> str:
    return _PREFIXES.sub("", name)


class _Descent:
    """A recursive-descent parser that follows the precedence of the operators."""

    def __init__(self, tokens: tuple[Token, ...]) -> None:
        self._waiting = [_END, _END, *reversed(tokens)]

    def whole(self) -> Node:
        tree = self._expression(0)
        if self._waiting[-1] is not _END:
            raise unreadable()
        return tree

    def _takes(self, kind: str, text: str) -> bool:
        is_next = self._waiting[-1] == (kind, text)
        if is_next:
            self._waiting.pop()
        return is_next

    def _next_rank(self) -> int:
        kind, text = self._waiting[-1]
        return _RANKS.get(text.strip() or " ", -1) if kind == "OpInfix" else _SIGN_RANK if text == "%" else -1

    def _expression(self, loosest: int) -> Node:
        node = self._signed()
        while (rank := self._next_rank()) >= loosest:
            if self._takes("OpPostfix", "%"):
                node = Unary("%", node)
                continue
            steps = []
            while self._next_rank() == rank:
                operator = self._waiting.pop()[1]
                steps.append((operator.strip() or " ", self._expression(rank + 1)))
            node = Chain(node, tuple(steps))
        return node

    def _signed(self) -> Node:
        if self._waiting[-1][0] == "OpPrefix":
            sign = self._waiting.pop()[1]
            operand = self._expression(_SIGN_RANK + 1)
            return Call("SINGLE", (operand,)) if sign == "@" else Unary(sign, operand)
        node = self._operand()
        while self._takes("Paren", "("):
            node = Invocation(node, self._arguments("Paren"))
        return Call("ANCHORARRAY", (node,)) if self._takes("OpPostfix", "#") else node

    def _operand(self) -> Node:
        kind, text = self._waiting.pop()
        if kind == "Reference":
            return text
        if kind == "Range":
            return _named(text)
        if kind == "Func" and text != ")":
            return Call(plain_name(text[:-1]).upper(), self._arguments("Func"))
        if (kind, text) == ("Paren", "("):
            inside = self._expression(0)
            if self._takes("Paren", ")"):
                return Unary("(", inside)
        if (kind, text) == ("Array", "{"):
            return self._array()
        return Constant(_literal(kind, text))

    def _arguments(self, bracket: str) -> tuple[Node, ...]:
        if bracket == "Paren":
            self._commas_as_separators()
        arguments: list[Node] = []
        if self._takes(bracket, ")"):
            return ()
        while True:
            is_omitted = self._waiting[-1] in (("Sep", ","), (bracket, ")"))
            arguments.append(Omitted() if is_omitted else self._expression(0))
            if self._takes(bracket, ")"):
                return tuple(arguments)
            if not self._takes("Sep", ","):
                raise unreadable()

    def _commas_as_separators(self) -> None:
        """Mark the commas of a call such as LAMBDA(...)(1,2) as separators. The tokenizer takes them for unions."""
        depth = 0
        for place in reversed(range(len(self._waiting))):
            kind, text = self._waiting[place]
            if kind in ("Paren", "Func", "Array"):
                depth += -1 if text in ")}" else 1
            if depth < 0:
                return
            if depth == 0 and (kind, text) == ("OpInfix", ","):
                self._waiting[place] = ("Sep", ",")

    def _array(self) -> Node:
        rows: list[list[Any]] = [[]]
        while True:
            is_negative = self._takes("OpPrefix", "-")
            item = _literal(*self._waiting.pop())
            rows[-1].append(-item if is_negative else item)
            if self._takes("Array", "}") and len(set(map(len, rows))) == 1:
                return Constant(Array.of_rows(rows))
            if self._takes("Sep", ";"):
                rows.append([])
            elif not self._takes("Sep", ","):
                raise unreadable()


def _literal(kind: str, text: str) -> Any:
    if kind == "Number":
        return float(text)
    if kind == "Text":
        return text[1:-1].replace('""', '"')
    if kind == "Logical":
        return text.upper() == "TRUE"
    if kind == "Error":
        return CellError(text.upper())
    raise unreadable()


def _named(text: str) -> Node:
    sheet, name = split_sheet(text)
    if name.endswith("]"):
        table, _bracket, specifier = name[:-1].partition("[")
        # An optional parameter of LAMBDA is written in brackets.
        if _PREFIXES.match(specifier):
            return Name(None, plain_name(specifier).lower())
        return TablePart(table.lower(), specifier)
    if ":" in name:
        first, _colon, last = name.partition(":")
        ends = [reference_in(end) or _named(end) for end in (text.removesuffix(name) + first, last)]
        if not any(isinstance(end, Reference) and not all(end.fixed) for end in ends):
            return Chain(ends[0], ((":", ends[1]),))
    if not _IDENTIFIER.fullmatch(name):
        raise unreadable()
    return Name(sheet, plain_name(name).lower())
