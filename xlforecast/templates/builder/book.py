"""A template as data: pages on which blocks of inputs and formulas follow each other.

Results are array formulas of a fixed, roomy size, because Calc and Excel before 2021 do not spill. Their unused cells
are #N/A, which is hidden and which charts skip.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xlforecast.cells.values import Cell, Rows, column_letters
from xlforecast.i18n import _
from xlforecast.solver.statement import INPUT_FAULT_NAME
from xlforecast.templates.builder.blocks import (
    GENERAL,
    NUMBER,
    PRECISE,
    Block,
    Entry,
    either,
    is_word,
    literal,
    sentence,
)
from xlforecast.templates.builder.checks import Check, Checks, Stage
from xlforecast.templates.builder.conclusion import CONCLUSION_LINES, Conclusion

# The height of a chart, in rows.
CHART_ROWS = 17
# A name, its x and y cells, and a role as in a report's chart.
Line = tuple[str, Block, Block, str]
# A caption, a number format, and the formula for a row, given the whole table.
Step = tuple[str, str, Callable[[int, Block], str]]


@dataclass(frozen=True)
class Drawing:
    row: int
    title: str
    kind: str
    series: Sequence[Line]
    x_title: str
    y_title: str
    x_format: str


@dataclass(frozen=True)
class Result:
    """One of our functions in a block. If it `has_labels`, it is shown through TRANSLATE_LABELS."""

    block: Block
    formula: str
    has_labels: bool


@dataclass
class Page:
    """One sheet of a template.

    Blocks go down a page of text, or across a page of long tables. Helper cells after `print_end` are not printed.
    """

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
    checks: Checks = field(default_factory=Checks)
    hidden_rows: range = range(0)
    starts: list[int] = field(default_factory=list)
    print_end: int | None = None
    least_printed_columns: int = 0
    row: int = 0
    column: int = 0
    conclusion: Conclusion | None = None

    def text(self, text: str, look: str = "text") -> None:
        self.cells[self.row, 0] = Entry(text, look=look)
        self.paragraphs.add(self.row)
        self.row += 1

    def introduce(self, title: str, task: str, note: str = "") -> None:
        """Write the title and the task, and leave room for the conclusion."""
        self.text(title, "title")
        self.text(task)
        self.text(
            _("Yellow cells are inputs: paste your own data over them, and clear what is left over.") + " " + note,
            "subtitle",
        )
        self.text(_("Conclusion"), "heading")
        self.conclusion = Conclusion(Block(self.name, self.row, 0, CONCLUSION_LINES))
        self.paragraphs.update(range(self.row, self.row + CONCLUSION_LINES + 1))
        self.row += CONCLUSION_LINES + 1

    def conclude(self, text: str, **formulas: object) -> None:
        self.state(sentence(text, **formulas))

    def state(self, formula: str) -> None:
        assert self.conclusion
        self.conclusion.sentences.append(formula)

    def finish(self) -> None:
        """Write the conclusion and the red line, once every check is known."""
        if self.conclusion:
            cells, self.hidden_rows = self.conclusion.laid_out(self.checks, self.row + 1)
            self.cells |= cells
            if self.names:
                self.names[INPUT_FAULT_NAME] = Block(self.name, self.hidden_rows[-1], 0)

    def remark(self, formula: str) -> None:
        """Add a sentence that a formula builds, and that is blank if the formula fails."""
        self.cells[self.row, 0] = Entry(formula=f'IFERROR({formula},"")', look="text")
        self.paragraphs.add(self.row)
        self.row += 1

    def heading(self, title: str) -> None:
        self.starts.append(self.row + 1)
        self.cells[self.row + 1, 0] = Entry(title, look="heading")
        self.row += 2

    def end_printing(self) -> None:
        self.print_end = self.column if self.across else self.row

    def chart(
        self, title: str, *series: Line, axes: tuple[str, str], kind: str = "scatter", x_format: str = GENERAL
    ) -> None:
        self.starts.append(self.row + 1)
        self.drawings.append(Drawing(self.row + 1, title, kind, series, *axes, x_format))
        self.row += CHART_ROWS + 1

    def value(
        self,
        label: str,
        value: Cell = None,
        formula: str | None = None,
        choices: Sequence[str] = (),
        shown: str = GENERAL,
        is_optional: bool = False,
    ) -> Block:
        """Add a labelled input or a labelled formula, and return its cell. An option word is given in English."""
        self.cells[self.row, 0] = Entry(label)
        self.cells[self.row, 1] = Entry(_(value) if choices else value, formula, "cell" if formula else "input", shown)
        block = Block(self.name, self.row, 1)
        self.choices += [(block, list(map(_, choices)))] * bool(choices)
        self.hidden += [(block, "ISNA({})")] * bool(formula)
        if choices:
            self.checks.choice(block, label, f"OR({','.join(is_word(block, word) for word in choices)})")
        elif not formula:
            self.checks.number(block, label, may_be_blank=is_optional)
        self.row += 1
        return block

    def _place(self, title: str, captions: Sequence[str], height: int, width: int, headed: bool = True) -> Block:
        """Reserve the next block under a title and captions, and return it.

        On a page of tables, every block's data start on the same row, right below their headings.
        """
        if self.across:
            top, left = 0, self.column
            self.column += width + 1
            self.widths[left + width] = 20
            first = 3 - headed
        else:
            top, left = self.row + 1, 0
            first = top + 1 + bool(captions)
        self.starts.append(left if self.across else top)
        self.cells[top, left] = Entry(title, look="heading")
        self.cells |= {(first - 1, left + index): Entry(text, look="header") for index, text in enumerate(captions)}
        self.row = max(self.row, first + height)
        return Block(self.name, first, left, height, width)

    def inputs(
        self, title: str, rows: Rows, height: int, width: int, captions: Sequence[str] = (), headed: bool = True
    ) -> Block:
        """Add a block of yellow input cells with room to spare. If it is `headed`, the first row is for names."""
        block = self._place(title, captions, height, width, headed)
        for column in range(width):
            dated = column < len(rows[-1]) and hasattr(rows[-1][column], "hour")
            shown = _("yyyy-mm-dd") + " hh:mm" * any(row[column].hour for row in rows[1:]) if dated else GENERAL
            self.widths |= {block.left + column: 130} if dated else {}
            for row in range(height):
                value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
                self.cells[block.top + row, block.left + column] = Entry(value, None, "input", shown)
        self.checks.unchanged_size(block)
        if self.across:
            past_the_end = Block(self.name, block.top + height, block.left, 10_000, width)
            warning = _("The data run past the yellow cells. For so much data, use a report.")
            self.checks.add(Stage.SETTING, f"COUNTA({past_the_end})>0", warning)
        return block

    def data(self, title: str, rows: Rows, height: int, captions: Sequence[str]) -> Block:
        """Add input columns of numbers or dates, each below its name, with the checks that they need."""
        block = self.inputs(title, rows, height, len(captions), captions)
        self.checks.names_above(block)
        self.checks.numbers_only(block.rows(1))
        return block

    def table(self, title: str, formula: str, height: int, formats: Sequence[str]) -> Block:
        """Add a call of one of our functions whose result has a row of headings."""
        return self._result(
            self._place(title, (), height, len(formats)), formula, formats, has_labels=True, headed=True
        )

    def pairs(self, title: str, formula: str, height: int, shown: str = PRECISE, stage: Stage = Stage.REFUSAL) -> Block:
        """Add a call of one of our functions whose result has a label beside each figure."""
        block = self._place(title, (), height, 2, False)
        return self._result(block, formula, [GENERAL, shown], has_labels=True, stage=stage)

    def array(
        self,
        title: str,
        formula: str,
        height: int,
        formats: Sequence[str],
        captions: Sequence[str] = (),
        has_labels: bool = False,
        stage: Stage = Stage.REFUSAL,
    ) -> Block:
        """Add a call of one of our functions whose result has no headings. Each column has a number format."""
        block = self._place(title, captions, height, len(formats), False)
        return self._result(block, formula, formats, has_labels, stage=stage)

    def _result(
        self,
        block: Block,
        formula: str,
        formats: Sequence[str],
        has_labels: bool,
        headed: bool = False,
        stage: Stage = Stage.REFUSAL,
    ) -> Block:
        for row, column in block.area.positions():
            look = "header" if headed and row == block.top else "cell"
            self.cells[row, column] = Entry(look=look, number_format=formats[column - block.left])
        self.book.results.append(Result(block, formula, has_labels))
        self.hidden.append((block, "ISNA({})"))
        self.checks.items.append(
            Check(stage, f"AND(ISERROR({block.cell(0)}),ISTEXT({block.cell(1)}))", str(block.cell(1)))
        )
        return block

    def formulas(
        self,
        title: str,
        captions: Sequence[str],
        height: int,
        row_of: Callable[[int], Sequence[str]],
        shown: str | Sequence[str] = GENERAL,
        headed: bool = False,
    ) -> Block:
        """Add a table of ordinary formulas, which `row_of` gives a row at a time."""
        width = len(row_of(0))
        block, formats = (
            self._place(title, captions, height, width, headed),
            [shown] * width if isinstance(shown, str) else shown,
        )
        for row in range(height):
            look = "header" if headed and not row else "cell"
            for column, formula in enumerate(row_of(row)):
                self.cells[block.top + row, block.left + column] = Entry(None, formula, look, formats[column])
        self.hidden.append((block, "ISNA({})"))
        return block

    def working(self, title: str, height: int, *steps: Step) -> Block:
        """Add a table of ordinary formulas, with a column for each step. The steps may refer to each other."""
        block = self._place(title, [caption for caption, *_rest in steps], height, len(steps), False)
        for column, (_caption, shown, formula_of) in enumerate(steps):
            for row in range(height):
                self.cells[block.top + row, block.left + column] = Entry(None, formula_of(row, block), "cell", shown)
        self.hidden.append((block, "ISNA({})"))
        return block

    def compare(self, *figures: tuple[str, object, object], when: str = "TRUE") -> None:
        """Add a table that checks the step-by-step figures against the add-in's functions.

        Each of `figures` is a label, the figure from the ordinary formulas, and the figure from one of our functions.
        `when` is a formula that says whether the steps are for the model that the inputs choose. If not, nothing is
        compared.
        """

        def row_of(row: int, table: Block) -> list[str]:
            (label, by_steps, by_function), ours, theirs = figures[row], table.cell(row, 1), table.cell(row, 2)
            agree = either(f"ABS({ours}-{theirs})<=0.000001*(1+ABS({ours}))", _("yes"), _("no"))
            return [
                literal(label),
                str(by_steps),
                f'IFERROR(IF({when},{by_function},""),"")',
                f'IF({theirs}="","",IFERROR({agree},{literal(_("no"))}))',
            ]

        def column(index: int) -> Callable[[int, Block], str]:
            return lambda row, table: row_of(row, table)[index]

        captions = (
            (_("Figure"), GENERAL),
            (_("By the steps"), PRECISE),
            (_("By one formula"), PRECISE),
            (_("They agree"), GENERAL),
        )
        steps = [(caption, shown, column(index)) for index, (caption, shown) in enumerate(captions)]
        table = self.working(_("Check: the steps beside the add-in's function"), len(figures), *steps)
        text = _("The steps and the add-in's function disagree. Look for a gap or a stray entry in the yellow cells.")
        self.checks.add(Stage.DISAGREEMENT, f"COUNTIF({table.columns(3)},{literal(_('no'))})>0", text)

    def forecast(
        self, formula: str, horizon: Block, height: int, time: Step, limits: bool = True
    ) -> tuple[Block, Block]:
        """Add a column of future times and a forecast of at most `height` steps, and return both blocks."""
        caption, shown, formula_of = time
        steps = self.working(
            "", height, (caption, shown, lambda row, me: f"IF({horizon}>={row + 1},{formula_of(row, me)},NA())")
        )
        self.widths[steps.left] = 130
        self.join()
        captions = [_("Forecast"), _("Lower limit"), _("Upper limit")][: 3 if limits else 1]
        result = self.array(_("Forecast"), formula, height, [NUMBER] * len(captions), captions)
        self.starts.pop()
        # A one-row result is repeated down an array formula.
        self.hidden.append((result, f"ISNA(${column_letters(steps.left)}{steps.top + 1})"))
        warning = _("There is room for {count} steps ahead only. Shorten the horizon, or use a report.", count=height)
        self.checks.add(Stage.SETTING, f"{horizon}>{height}", warning)
        return steps, result

    def join(self) -> None:
        """Leave no empty column before the next block."""
        self.column -= 1
        del self.widths[self.column]


@dataclass
class Book:
    title: str
    pages: list[Page] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)

    def page(self, name: str, across: bool = False, part_of: Page | None = None) -> Page:
        """Add a page. Its failed checks are shown on the page that it is `part_of`, if one is given."""
        self.pages.append(Page(self, name, across, checks=part_of.checks if part_of else Checks()))
        return self.pages[-1]

    def task(
        self, task: str, note: str = "", names: tuple[str, str] | None = None, title: str = ""
    ) -> tuple[Page, Page]:
        """Add the usual pair of pages: the task with its conclusion, and the data with the steps."""
        first, second = names or (_("Task"), _("Data and steps"))
        main = self.page(first)
        main.introduce(title or self.title, task, note)
        return main, self.page(second, across=True, part_of=main)
