"""Cells, rectangles of them, and the text of formulas."""

import string
from dataclasses import dataclass

from xlforecast.cells.areas import Area, sheet_prefix
from xlforecast.cells.values import Cell, column_letters
from xlforecast.i18n import _

NUMBER, FINE, PRECISE, WHOLE, GENERAL = "#,##0.00", "#,##0.000", "#,##0.0000", "0", "General"
# As the condition of SUMIF or COUNTIFS.
ANY_NUMBER = '">-1E+300"'
# Excel refuses a file with a longer text in a formula.
_LONGEST_LITERAL = 255


@dataclass(frozen=True)
class Block:
    """A rectangle of cells. Its text is its absolute reference."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @property
    def area(self) -> Area:
        return Area(self.sheet, self.top, self.left, self.top + self.height - 1, self.left + self.width - 1)

    def __str__(self) -> str:
        area = self.area
        corners = (
            f"${column_letters(column)}${row + 1}" for row, column in ((area.top, area.left), (area.bottom, area.right))
        )
        return sheet_prefix(self.sheet) + ":".join(dict.fromkeys(corners))

    def cell(self, row: int, column: int = 0) -> "Block":
        return Block(self.sheet, self.top + row, self.left + column)

    def columns(self, first: int, count: int = 1) -> "Block":
        return Block(self.sheet, self.top, self.left + first, self.height, count)

    def rows(self, first: int, count: int | None = None) -> "Block":
        return Block(
            self.sheet, self.top + first, self.left, self.height - first if count is None else count, self.width
        )

    def body(self, column: int = 0) -> "Block":
        """Return one of the block's columns, without its header."""
        return self.rows(1).columns(column)

    def first(self, count: object, columns: object = None) -> str:
        """Return a reference to the block's first `count` rows and `columns` columns, which may be formulas."""
        return f"{self.cell(0)}:INDEX({self},{count},{columns or self.width})"

    def named(self, name: str) -> str:
        """Return a placeholder for the value beside the label `name` in this block of pairs.

        It is replaced by a plain reference once the pairs have been calculated.
        """
        return f"<{name} in {self}>"


@dataclass
class Entry:
    value: Cell = None
    formula: str | None = None
    look: str = "cell"
    number_format: str = GENERAL


def literal(text: str) -> str:
    assert len(text) <= _LONGEST_LITERAL, text
    return '"' + text.replace('"', '""') + '"'


def sentence(text: str, **formulas: object) -> str:
    """Return a formula that builds a sentence, with each field replaced by the result of its formula."""
    parts = []
    for words, name, _format, _conversion in string.Formatter().parse(text):
        parts += [literal(words)] * bool(words) + ([str(formulas[name])] if name else [])
    return "&".join(parts)


def is_word(cell: Block, word: str) -> str:
    """Return a formula that tests whether a cell holds an option word, in English or translated."""
    return f"OR({','.join(f'{cell}={literal(text)}' for text in dict.fromkeys((word, _(word))))})"


def either(condition: str, yes: str, no: str) -> str:
    return f"IF({condition},{literal(yes)},{literal(no)})"


def says_yes(cell: object) -> str:
    """Return a formula that tests whether a cell says "yes".

    The cell is joined to an empty text first, since Calc otherwise finds an add-in's text equal to no other.
    """
    return f'{cell}&""={literal(_("yes"))}'
