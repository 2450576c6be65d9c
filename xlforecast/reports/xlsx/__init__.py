"""Writing a report as a workbook of values and native charts, which needs no add-in."""

import io
import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from xlforecast.i18n import _
from xlforecast.progress import steps
from xlforecast.reports.model import Chart, Page, Report, Settings
from xlforecast.reports.xlsx.charts import ChartData
from xlforecast.reports.xlsx.page import PageWriter
from xlforecast.reports.xlsx.styles import Styles
from xlforecast.version import __version__


def legal_sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """Return a sheet name like the wanted one, which Excel accepts and no other sheet has."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted).strip(" '") or _("Sheet")
    used = {name.casefold() for name in taken} | {"history"}
    name, number = base[:31].rstrip(" '"), 1
    while name.casefold() in used:
        number += 1
        name = f"{base[: 28 - len(str(number))].rstrip()} ({number})"
    return name


def new_workbook(stream: io.BytesIO, title: str, date_1904: bool = False) -> Any:
    import xlsxwriter

    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "date_1904": date_1904}
    book = xlsxwriter.Workbook(stream, options)
    book.set_properties({"title": title[:250], "comments": "xlforecast"})
    return book


def render(report: Report, one_sheet: str | None = None, date_1904: bool = False) -> bytes:
    """Return a report as the bytes of an xlsx file.

    With `one_sheet`, everything is on a sheet of that name, for a host to copy into a workbook.
    """
    stream = io.BytesIO()
    book = new_workbook(stream, report.title, date_1904)
    styles = Styles(book)
    pages = [_merged(report, one_sheet)] if one_sheet else report.pages
    writers: list[PageWriter] = []
    for page in pages:
        sheet = book.add_worksheet(legal_sheet_name(page.name, [other.name for other in book.worksheets()]))
        writers.append(PageWriter(sheet, styles, page))
    if one_sheet or not any(isinstance(block, Chart) for page in pages for block in page.blocks):
        chart_data = ChartData(book, writers[0].sheet, styles, first_column=len(writers[0].widths) + 1, top=3)
    else:
        sheet = book.add_worksheet(legal_sheet_name(_("Chart data"), [other.name for other in book.worksheets()]))
        sheet.freeze_panes(2, 0)
        # Charts draw from a hidden sheet too, and it is not printed.
        sheet.hide()
        chart_data = ChartData(book, sheet, styles, first_column=0, top=0)
    subtitle = _(
        "Data: {source}. Made by xlforecast on {today}.",
        source=report.source,
        today=date.today().strftime(_("%Y-%m-%d")),
    )
    if any(isinstance(block, Settings) for block in pages[0].blocks):
        subtitle += " " + _("Its settings are in the yellow cells below.")
    if not report.source:
        subtitle = f"xlforecast {__version__}"
    for writer in steps(_("Writing the report"), writers):
        writer.write(report.title, subtitle if writer is writers[0] else None, chart_data)
    book.close()
    return stream.getvalue()


def _merged(report: Report, name: str) -> Page:
    """Join all the pages into one. Charts that stood beside a long table are put before it."""
    blocks = []
    for page in report.pages:
        beside = PageWriter.has_charts_beside(page)
        blocks += [*page.blocks[1:], page.blocks[0]] if beside else list(page.blocks)
    return Page(name, blocks)
