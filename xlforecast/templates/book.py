"""A template as data: pages on which blocks of inputs and formulas follow each other.

Results are array formulas of a fixed, roomy size, because Calc and Excel before 2021 do not spill. Their unused cells
are #N/A, which is hidden and which charts skip.
"""

import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xlforecast.cells.areas import Area, sheet_prefix
from xlforecast.cells.dates import is_date, read_date
from xlforecast.cells.numbers import read_number
from xlforecast.cells.values import Cell, Rows, column_letters
from xlforecast.files.source import bundled
from xlforecast.i18n import _

NUMBER, PRECISE, WHOLE, GENERAL = "#,##0.00", "#,##0.0000", "0", "General"
CHART_ROWS, _CONCLUSION_LINES = 17, 3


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
        """A column below its header."""
        return self.rows(1).columns(column)

    def named(self, name: str) -> str:
        """The value of one of these pairs. It becomes a plain reference once the pairs are calculated."""
        return f"<{name} in {self}>"


@dataclass
class Entry:
    value: Cell = None
    formula: str | None = None
    look: str = "cell"
    number_format: str = GENERAL


@dataclass(frozen=True)
class Drawing:
    """Each series is a name, its x and y cells, and a role as in a report's chart."""

    row: int
    title: str
    kind: str
    series: Sequence[tuple[str, Block, Block, str]]


def sample(name: str) -> Rows:
    """A bundled file's cells, as numbers and dates."""

    def typed(cell: str) -> Cell:
        number = read_number(cell, {"."})
        return number if number is not None else read_date(cell) if is_date(cell) else cell or None

    return [list(map(typed, row)) for row in bundled(name).sheets[0].rows]


def literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def sentence(text: str, **formulas: object) -> str:
    """A formula for a sentence with live fields."""
    parts = []
    for words, name, _format, _conversion in string.Formatter().parse(text):
        parts += [literal(words)] * bool(words) + ([str(formulas[name])] if name else [])
    return "&".join(parts)


@dataclass
class Page:
    """Blocks go down a page of text, or across a page of long tables."""

    book: "Book"
    name: str
    across: bool
    cells: dict[tuple[int, int], Entry] = field(default_factory=dict)
    paragraphs: set[int] = field(default_factory=set)
    widths: dict[int, int] = field(default_factory=dict)
    drawings: list[Drawing] = field(default_factory=list)
    hidden: list[tuple[Block, str]] = field(default_factory=list)
    choices: list[tuple[Block, Sequence[str]]] = field(default_factory=list)
    names: dict[str, object] = field(default_factory=dict)
    checks: list[str] = field(default_factory=list)
    row: int = 0
    column: int = 0
    _conclusions: list[int] = field(default_factory=list)

    def text(self, text: str, look: str = "text") -> None:
        self.cells[self.row, 0] = Entry(text, look=look)
        self.paragraphs.add(self.row)
        self.row += 1

    def introduce(self, title: str, task: str, note: str = "") -> None:
        """The title, the task, and room for the conclusion and the chart."""
        self.text(title, "title")
        self.text(task)
        self.text(
            _("Yellow cells are inputs: paste your own data over them, and clear what is left over.") + " " + note,
            "subtitle",
        )
        self.text(_("Conclusion"), "heading")
        self._conclusions = list(range(self.row, self.row + _CONCLUSION_LINES))
        self.paragraphs.update(range(self.row, self.row + _CONCLUSION_LINES + 1))
        self.book.problem_cells.append((self, self.row + _CONCLUSION_LINES))
        self.row += _CONCLUSION_LINES + 1

    def conclude(self, text: str, **formulas: object) -> None:
        self.state(sentence(text, **formulas))

    def state(self, formula: str) -> None:
        self.cells[self._conclusions.pop(0), 0] = Entry(formula=f'IFERROR({formula},"")', look="text")

    def chart(self, title: str, *series: tuple[str, Block, Block, str], kind: str = "scatter") -> None:
        self.drawings.append(Drawing(self.row + 1, title, kind, series))
        self.row += CHART_ROWS + 1

    def value(self, label: str, value: Cell = None, formula: str | None = None, choices: Sequence[str] = ()) -> Block:
        """A labelled input, or a labelled formula."""
        self.cells[self.row, 0] = Entry(label)
        self.cells[self.row, 1] = Entry(value, formula, "cell" if formula else "input")
        block = Block(self.name, self.row, 1)
        self.choices += [(block, choices)] * bool(choices)
        self.row += 1
        return block

    def _place(self, title: str, captions: Sequence[str], height: int, width: int, headed: bool = True) -> Block:
        """On a page of tables every block's data start on the same row."""
        if self.across:
            top, left = 0, self.column
            self.column += width + 1
            self.widths[left + width] = 20
        else:
            top, left = self.row + 1, 0
        self.cells[top, left] = Entry(title, look="heading")
        self.cells |= {(top + 1, left + index): Entry(caption, look="header") for index, caption in enumerate(captions)}
        first = top + 1 + (bool(captions) or self.across) + (self.across and not headed)
        self.row = max(self.row, first + height)
        return Block(self.name, first, left, height, width)

    def inputs(self, title: str, rows: Rows, height: int, width: int, captions: Sequence[str] = ()) -> Block:
        """Marked cells with room to spare. The first row is for names."""
        block = self._place(title, captions, height, width)
        for column in range(width):
            dated = column < len(rows[-1]) and hasattr(rows[-1][column], "hour")
            shown = _("yyyy-mm-dd") + " hh:mm" * any(row[column].hour for row in rows[1:]) if dated else GENERAL
            self.widths |= {block.left + column: 130} if dated else {}
            for row in range(height):
                value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
                self.cells[block.top + row, block.left + column] = Entry(value, None, "input", shown)
        if self.across:
            past_the_end = Block(self.name, block.top + height, block.left, 10_000, width)
            warning = _("The data run past the yellow cells, and the rest is ignored. For so much data, use a report.")
            self.checks.append(f'IF(COUNTA({past_the_end})>0,{literal(warning)},"")')
        return block

    def array(
        self,
        title: str,
        formula: str,
        height: int,
        formats: Sequence[str],
        captions: Sequence[str] = (),
        headed: bool = True,
    ) -> Block:
        """One of our functions, with a number format for each column."""
        block = self._place(title, captions, height, len(formats), headed)
        for row, column in block.area.positions():
            self.cells[row, column] = Entry(
                look="label" if headed and row == block.top else "cell", number_format=formats[column - block.left]
            )
        self.book.arrays.append((block, formula))
        self.hidden.append((block, "ISNA({})"))
        self.checks.append(f'IF(AND(ISERROR({block.cell(0)}),ISTEXT({block.cell(1)})),{block.cell(1)},"")')
        return block

    def formulas(
        self,
        title: str,
        captions: Sequence[str],
        height: int,
        row_of: Callable[[int], Sequence[str]],
        shown: str = GENERAL,
        headed: bool = False,
    ) -> Block:
        """Ordinary formulas, a row at a time."""
        block = self._place(title, captions, height, len(row_of(0)), headed)
        for row in range(height):
            for column, formula in enumerate(row_of(row)):
                self.cells[block.top + row, block.left + column] = Entry(formula=formula, number_format=shown)
        self.hidden.append((block, "ISNA({})"))
        return block

    def times(self, values: Block) -> Block:
        """1, 2, ... beside each number of a column, for a chart."""
        return self.formulas(
            "t", ["t"], values.height, lambda row: [f"IF(ISNUMBER({values.cell(row)}),{row + 1},NA())"]
        )

    def forecast(
        self, formula: str, count: str, horizon: Block, height: int, limits: bool = True
    ) -> tuple[Block, Block]:
        """The steps ahead, and a forecast of at most `height` of them."""
        steps = self.formulas("t", ["t"], height, lambda row: [f"IF({horizon}>={row + 1},{count}+{row + 1},NA())"])
        captions = [_("Forecast"), _("Lower limit"), _("Upper limit")][: 3 if limits else 1]
        result = self.array(_("Forecast"), formula, height, [NUMBER] * len(captions), captions, headed=False)
        # A one-row result is repeated down an array formula.
        self.hidden.append((result, f"ISNA(${column_letters(steps.left)}{steps.top + 1})"))
        warning = _("There is room for {count} steps ahead only. Shorten the horizon, or use a report.", count=height)
        self.checks.append(f'IF({horizon}>{height},{literal(warning)},"")')
        return steps, result


@dataclass
class Book:
    title: str
    pages: list[Page] = field(default_factory=list)
    arrays: list[tuple[Block, str]] = field(default_factory=list)
    problem_cells: list[tuple[Page, int]] = field(default_factory=list)

    def page(self, name: str, across: bool = False) -> Page:
        self.pages.append(Page(self, name, across))
        return self.pages[-1]

    def task(self, task: str, note: str = "", names: tuple[str, str] | None = None) -> tuple[Page, Page]:
        """The usual pair of pages: the task with its conclusion, and the data with the steps."""
        first, second = names or (_("Task"), _("Data and steps"))
        main, steps = self.page(first), self.page(second, across=True)
        main.introduce(self.title, task, note)
        steps.checks = main.checks
        return main, steps


def forecast_chart(
    page: Page, t: Block, actual: Block, steps: Block, result: Block, *more: tuple[str, Block, Block, str]
) -> None:
    limits = [
        (name, steps, result.columns(index), "limit")
        for index, name in enumerate((_("Lower limit"), _("Upper limit")), 1)
    ]
    lines = [(_("Actual"), t, actual, "actual"), *more, (_("Forecast"), steps, result.columns(0), "forecast")]
    page.chart(_("Forecast"), *lines, *limits[: result.width - 1])


def state_next_value(page: Page, result: Block) -> None:
    value, lower, upper = (f"ROUND({result.cell(0, column)},2)" for column in range(3))
    page.conclude(
        _("The next value is forecast at {value}, between {lower} and {upper}."), value=value, lower=lower, upper=upper
    )
