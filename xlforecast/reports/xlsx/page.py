"""Laying out one page of a report on a sheet: widths, heights, frozen headers and print set-up."""

import re
from itertools import accumulate, zip_longest
from typing import Any

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.reports.model import MIXED, Chart, Column, Findings, Page, Settings, Table
from xlforecast.reports.xlsx.charts import CHART_HEIGHT, ChartData
from xlforecast.reports.xlsx.styles import (
    CHARACTER_PIXELS,
    LINE_PIXELS,
    Styles,
    cell_formats,
    characters_needed,
    numbers_in,
    plain,
    wrapped_lines,
    write_text,
    write_value,
)

# A4 inside half-inch margins, in pixels.
PAGE_WIDTH, PAGE_HEIGHT = 700, 1000
# Of a table for the screen that has more rows than this, a page's worth is printed.
_LONGEST_PRINTED = 150
_ROWS_OF_SAMPLE = 40
# Cyrillic letters are wider, and more so in the font of a document that a report is copied into.
_WIDER_IF_CYRILLIC = 1.15
# The bounds of a column's width, in characters.
_NARROWEST, _WIDEST = 10, 44
# The least widths of a setting's label and value, in pixels.
_SETTING_WIDTHS = (175, 150)
# Excel's limit for a list written into a cell's validation.
_LONGEST_LIST = 255
_HEAT: dict[str, dict[str, Any]] = {
    "correlation": {"min_color": "#E8A06A", "mid_color": "#FFFFFF", "max_color": "#7FA6DB"}
    | {f"{point}_type": "num" for point in ("min", "mid", "max")}
    | {"min_value": -1, "mid_value": 0, "max_value": 1},
    "cost": {"min_color": "#8CCB9B", "mid_color": "#FFF6D6", "max_color": "#F0A08A"},
}


def _is_text(column: Column) -> bool:
    return column.number_format is None and all(
        isinstance(value, str | bool | None) for value in plain(column.values[:20])
    )


def _width(column: Column) -> int:
    values = plain(column.values)
    if len(values) > 1000 and column.number_format != MIXED and len(numbers := numbers_in(values)):
        shown = cell_formats(column, values)[0]
        needed = [characters_needed(float(value), shown) for value in (numbers.min(), numbers.max())]
    else:
        needed = list(map(characters_needed, values, cell_formats(column, values)))
    # A title may wrap between words, onto a second or third line.
    title = max([len(column.title) // 2 if len(column.title) < 30 else 15, *map(len, column.title.split())]) * 1.15
    return int(min(_WIDEST, max(_NARROWEST, title, *needed)) * CHARACTER_PIXELS) + 24


class PageWriter:
    def __init__(self, sheet: Any, styles: Styles, page: Page) -> None:
        self.sheet, self.styles, self.page = sheet, styles, page
        self.tables = [block for block in page.blocks if isinstance(block, Table)]
        self.widths = [0] * max((len(table.columns) for table in self.tables), default=0)
        rows = sum(table.height + 4 for table in self.tables) + 30 * len(page.blocks)
        if rows > limits.SHEET_ROWS or len(self.widths) > limits.SHEET_COLUMNS - 200:
            raise Refusal(_("The report has more rows or columns than a sheet holds. Use less data."))
        for table in self.tables:
            for index, column in enumerate(table.columns[:-1] if self._runs_on(table) else table.columns):
                self.widths[index] = max(self.widths[index], _width(column))
        if any(isinstance(block, Settings) for block in page.blocks):
            self.widths = [max(pair) for pair in zip_longest(self.widths, _SETTING_WIDTHS, fillvalue=0)]
        self.beside = self.has_charts_beside(page)
        if sum(self.widths) < PAGE_WIDTH and not self.beside:
            self.widths.append(max(8, PAGE_WIDTH - sum(self.widths)))
        edges = list(accumulate(self.widths))
        self.text_columns = next((index + 1 for index, edge in enumerate(edges) if edge >= PAGE_WIDTH), len(edges))
        self.text_width = edges[self.text_columns - 1]
        self.row = 0
        self.breaks: list[int] = []
        self.used_height = 0
        self.printed_width = edges[-1] + (PAGE_WIDTH + 20 if self.beside else 0)
        self.landscape = self.printed_width > 1.3 * PAGE_WIDTH
        shape = (PAGE_WIDTH - 40) / PAGE_HEIGHT if self.landscape else PAGE_HEIGHT / PAGE_WIDTH
        self.page_height = shape * max(self.printed_width, PAGE_HEIGHT if self.landscape else PAGE_WIDTH)

    def _runs_on(self, table: Table) -> bool:
        """Tell whether a table's last column is text that can span the free columns on its right.

        It then does not widen a column of another table.
        """
        return len(table.columns) + 2 <= max(len(other.columns) for other in self.tables) and _is_text(
            table.columns[-1]
        )

    def _span(self, table: Table, index: int) -> tuple[int, int]:
        """Return the last sheet column that a table's column spans, and its width in pixels."""
        last = len(self.widths) - 1 if index == len(table.columns) - 1 and self._runs_on(table) else index
        return last, sum(self.widths[index : last + 1])

    @staticmethod
    def has_charts_beside(page: Page) -> bool:
        """Tell whether a page is one long table and its charts, which go on its right so its header can freeze."""
        first, *rest = page.blocks
        return (
            isinstance(first, Table)
            and first.height > 12
            and bool(rest)
            and all(isinstance(block, Chart) for block in rest)
        )

    def write(self, title: str, subtitle: str | None, chart_data: ChartData, repeated: Table | None = None) -> None:
        """Write the page. The headings of the `repeated` table are printed again on each later page."""
        for index, width in enumerate(self.widths):
            self.sheet.set_column_pixels(index, index, width)
        if subtitle:
            self._paragraph(title, "title", line_pixels=30, character_pixels=11.5)
            self._paragraph(subtitle, "subtitle")
            self._advance(LINE_PIXELS // 2)
        beside = 0
        for block in self.page.blocks:
            if isinstance(block, Findings):
                self._findings(block)
            elif isinstance(block, Settings):
                self._settings(block)
            elif isinstance(block, Table):
                is_alone = not subtitle and block is self.page.blocks[0] and len(self.tables) == 1
                self._table(block, frozen=is_alone, is_repeated=is_alone or block is repeated)
            elif self.beside:
                chart = chart_data.add(block, PAGE_WIDTH - 10)
                self._insert(chart, block, 4 + beside * (CHART_HEIGHT // LINE_PIXELS + 1), len(self.widths), 20)
                beside += 1
                continue
            else:
                self._keep_together(CHART_HEIGHT)
                self._insert(chart_data.add(block, min(self.text_width, 900) - 6), block, self.row, 0, 2)
                for _line in range(CHART_HEIGHT // LINE_PIXELS):
                    self._advance()
            self._advance()
        self._set_up_printing(title, beside)

    def _insert(self, native: Any, chart: Chart, row: int, column: int, indent: int) -> None:
        self.sheet.insert_chart(row, column, native, {"x_offset": indent, "description": chart.title[:200]})

    def _advance(self, pixels: int = LINE_PIXELS) -> None:
        # A stated height keeps charts in place in Calc, whose rows are otherwise lower than Excel's.
        if pixels != LINE_PIXELS or self.row < 2000:
            self.sheet.set_row(self.row, min(409, pixels * 0.75 + 0.01))
        self._keep_together(pixels, by_itself=True)
        self.used_height += pixels
        self.row += 1

    def _keep_together(self, pixels: int, by_itself: bool = False) -> None:
        if self.used_height + pixels > self.page_height:
            self.used_height = 0
            if len(self.tables) != 1 or (len(self.page.blocks) > 1 and not self.beside) or not by_itself:
                self.breaks.append(self.row)

    def _paragraph(self, text: str, look: str, line_pixels: int = 18, character_pixels: float = 6.7) -> None:
        style = self.styles.get(look)
        if self.text_columns > 1:
            self.sheet.merge_range(self.row, 0, self.row, self.text_columns - 1, "", style)
        write_text(self.sheet, self.row, 0, text, style)
        character_pixels *= _WIDER_IF_CYRILLIC if re.search("[а-я]", text) else 1
        self._advance(wrapped_lines(text, self.text_width, character_pixels) * line_pixels + 4)

    def _heading(self, text: str, body_rows: int, lines_above_body: int = 0) -> None:
        """Write a heading on a page that also has room for the first rows below it."""
        self._keep_together((2 + lines_above_body + min(body_rows, 14)) * LINE_PIXELS)
        write_text(self.sheet, self.row, 0, text, self.styles.get("heading"))
        self._advance(24)

    def _findings(self, findings: Findings) -> None:
        self._heading(findings.title, len(findings.items))
        for finding in findings.items:
            self._paragraph(finding.text, "warning" if finding.warning else "text")

    def _settings(self, settings: Settings) -> None:
        self._heading(settings.title, len(settings.rows))
        self._paragraph(settings.note, "subtitle")
        last = max(2, self.text_columns - 1)
        for setting in settings.rows:
            words, small = self.styles.get("cell", text_wrap=True), self.styles.get("help")
            write_text(self.sheet, self.row, 0, setting.label, words)
            look = self.styles.get("input" if setting.is_input else "cell", align="left", text_wrap=True)
            write_value(self.sheet, self.row, 1, setting.value, look)
            if last > 2:
                self.sheet.merge_range(self.row, 2, self.row, last, "", small)
            write_text(self.sheet, self.row, 2, setting.help, small)
            listed = [text for text in map(str, setting.choices) if not {",", '"'} & set(text)]
            while len(",".join(listed)) > _LONGEST_LIST:
                listed.pop()
            if listed:
                self.sheet.data_validation(
                    self.row, 1, self.row, 1, {"validate": "list", "source": listed, "show_error": False}
                )
            lines = max(wrapped_lines(setting.label, self.widths[0]), wrapped_lines(str(setting.value), self.widths[1]))
            help_lines = wrapped_lines(setting.help, sum(self.widths[2 : last + 1]) - 10, 6)
            self._advance(max(18 * lines, 14 * help_lines) + 4)

    def _table(self, table: Table, frozen: bool, is_repeated: bool) -> None:
        lines = max(
            wrapped_lines(column.title, self._span(table, index)[1] - 10, 7.5)
            for index, column in enumerate(table.columns)
        )
        note_lines = wrapped_lines(table.note, self.text_width) if table.note else 0
        self._heading(table.title, table.height, lines_above_body=note_lines + lines)
        if table.note:
            self._paragraph(table.note, "subtitle")
        sides = ["left" if _is_text(column) or index == 0 else "right" for index, column in enumerate(table.columns)]
        for index, column in enumerate(table.columns):
            style, last = self.styles.get("header", align=sides[index], indent=1), self._span(table, index)[0]
            if last > index:
                self.sheet.merge_range(self.row, index, self.row, last, "", style)
            write_text(self.sheet, self.row, index, column.title, style)
        if frozen:
            self.sheet.freeze_panes(self.row + 1, 0)
        if is_repeated:
            self.sheet.repeat_rows(self.row)
        self._advance(17 * lines + 6)
        heights = [1] * table.height
        for index, side in enumerate(sides):
            self._column(table, index, side, heights)
        if table.heat and table.height:
            corner = (self.row + table.height - 1, len(table.columns) - 1)
            self.sheet.conditional_format(self.row, 1, *corner, {"type": "3_color_scale"} | _HEAT[table.heat])
        for lines in heights:
            self._advance(LINE_PIXELS if lines == 1 else 18 * lines + 2)

    def _column(self, table: Table, index: int, side: str, heights: list[int]) -> None:
        values = plain(table.columns[index].values)
        last, width = self._span(table, index)
        room = (width - 24) // CHARACTER_PIXELS
        for offset, (value, shown) in enumerate(zip(values, cell_formats(table.columns[index], values), strict=True)):
            wraps = isinstance(value, str) and len(value) > room
            if wraps:
                heights[offset] = max(heights[offset], wrapped_lines(value, width - 10))
            look = "marked" if (offset, index) in table.marked else "total" if offset in table.totals else "cell"
            style = self.styles.get(look, num_format=shown, align=side, indent=1, text_wrap=wraps)
            if last > index:
                self.sheet.merge_range(self.row + offset, index, self.row + offset, last, "", style)
            write_value(self.sheet, self.row + offset, index, value, style)

    def _set_up_printing(self, title: str, charts_beside: int) -> None:
        sheet = self.sheet
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(self.breaks[:1000])
        if self.landscape:
            sheet.set_landscape()
        last_row = max(self.row - 2, 4 + charts_beside * (CHART_HEIGHT // LINE_PIXELS + 1) if charts_beside else 0)
        last, is_cut = self.page.blocks[-1], False
        if isinstance(last, Table) and not last.printed_whole and last.height > _LONGEST_PRINTED:
            last_row, is_cut = last_row - last.height + _ROWS_OF_SAMPLE, True
        sheet.print_area(0, 0, last_row, len(self.widths) - 1 + (PAGE_WIDTH + 20) // 64 * self.beside + self.beside)
        footer = "".join(character for character in title[:90] if character.isprintable()).replace("&", "&&")
        footer += ". " + _("Only the first rows of the last table are printed.") if is_cut else ""
        sheet.set_footer(f"&L&8 {footer}&R&8&A · &P / &N")
