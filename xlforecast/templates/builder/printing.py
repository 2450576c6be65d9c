"""A template's printed pages.

They hold the example and some room for more data. A print area cannot follow the data in every spreadsheet, so a red
line appears on the page once there are figures outside it.
"""

from itertools import accumulate, pairwise
from typing import Any

from xlforecast.cells.areas import Area
from xlforecast.cells.values import is_missing
from xlforecast.i18n import _
from xlforecast.reports.xlsx.styles import Styles
from xlforecast.templates.builder.blocks import literal
from xlforecast.templates.builder.book import CHART_ROWS, Page

# A4 inside its margins, in pixels.
_SHORT_SIDE, _LONG_SIDE = 690, 1010
# A page of tables is printed at no more than this scale, in percent.
_TABLES_SCALE = 62
_PAGE_NUMBER = "&R&8&A · &P"
# Without Excel's font, Calc makes columns up to this many times as wide.
_WIDER = 1.3
# Of a table with more rows than the first number, only the second number of rows is printed.
_MOST_ROWS, _ROWS_OF_SAMPLE = 150, 60
# So many rows of a page of tables are printed in any case. They fit on one sheet of paper.
_LEAST_ROWS = 45
# A page of text that would shrink by more than this factor is printed in landscape.
_MOST_SHRINKING = 1.7


def set_up_printing(
    sheet: Any, styles: Styles, page: Page, widths: list[int], heights: list[int], text_columns: int
) -> None:
    sheet.hide_gridlines(2)
    sheet.set_paper(9)
    sheet.set_margins(0.5, 0.5, 0.5, 0.6)
    sheet.set_footer(_PAGE_NUMBER)
    end = page.print_end or (page.column if page.across else page.row)
    shown = [
        (row, column)
        for (row, column), entry in page.cells.items()
        if not is_missing(entry.value) and (column if page.across else row) < end
    ]
    last_row = max([row for row, _column in shown] + [drawing.row + CHART_ROWS - 1 for drawing in page.drawings])
    last_column = max(column for _row, column in shown)
    if page.across:
        if is_sample := last_row > _MOST_ROWS:
            last_row = _ROWS_OF_SAMPLE
            sheet.set_footer("&L&8" + _("Only the first rows of the data are printed.") + _PAGE_NUMBER)
        is_long = sum(heights[: last_row + 1]) * _TABLES_SCALE / 100 > _SHORT_SIDE
        blocks = zip(page.starts, [*page.starts[1:], page.column], strict=True)
        widest = _WIDER * max(sum(widths[start:stop]) for start, stop in blocks if start <= last_column)
        side = _SHORT_SIDE if is_long and widest < 2 * _SHORT_SIDE else _LONG_SIDE
        scale = min(_TABLES_SCALE, int(100 * side / widest))
        sheet.set_landscape() if side == _LONG_SIDE else sheet.set_portrait()
        sheet.freeze_panes(3, 0)
        sheet.repeat_rows(0, 2)
        sheet.set_print_scale(scale)
        breaks = _breaks(page.starts, widths[: last_column + 1], side * 100 / scale / _WIDER)
        sheet.set_v_pagebreaks(breaks)
        last_row = max(last_row, min(page.row - 1, _LEAST_ROWS))
        if not is_sample and last_row < page.row - 1:
            beyond = Area(None, last_row + 1, 0, page.row - 1, last_column)
            # The second row is free, except above the inputs.
            for first, stop in pairwise([0, *breaks, last_column + 1]):
                free = (column for column in range(first, stop) if (1, column) not in page.cells)
                _warn_if_filled(sheet, styles, (1, next(free, stop - 1)), beyond)
    else:
        last_column = max(last_column, text_columns - 1, page.least_printed_columns - 1)
        last_row, widest = max(last_row, end - 1), max(column for row, column in page.cells if row < end)
        if widest > last_column and (end, 0) not in page.cells:
            _warn_if_filled(sheet, styles, (last_row := end, 0), Area(None, 0, last_column + 1, end - 1, widest))
        width = sum(widths[: last_column + 1])
        across, down = (_LONG_SIDE, _SHORT_SIDE) if width > _MOST_SHRINKING * _SHORT_SIDE else (_SHORT_SIDE, _LONG_SIDE)
        if across == _LONG_SIDE:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(_breaks(page.starts, heights[: last_row + 1], down * max(1, width / across)))
    sheet.print_area(0, 0, last_row, last_column)


def _warn_if_filled(sheet: Any, styles: Styles, place: tuple[int, int], beyond: Area) -> None:
    text = literal(_("This printout is cut: more figures lie outside the print area. Widen it."))
    style = styles.get("problem", text_wrap=False)
    sheet.write_formula(*place, f'=IF(COUNT({beyond.address})>0,{text},"")', style, "")


def _breaks(starts: list[int], sizes: list[int], room: float) -> list[int]:
    """Return the page breaks, with one before each block that would not fit on its page."""
    edges, breaks = [0, *accumulate(sizes)], [0]
    starts = sorted(start for start in starts if start < len(sizes))
    for start, stop in zip(starts, [*starts[1:], len(sizes)], strict=False):
        if edges[stop] - edges[breaks[-1]] > room and start > breaks[-1]:
            breaks.append(start)
    return breaks[1:]
