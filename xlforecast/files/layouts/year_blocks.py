"""A block for each year, one under another: a line of months or quarters, and below it a row per series."""

import re
from datetime import datetime

import numpy as np

from xlforecast.cells.values import Cell, label
from xlforecast.files.layouts import vocabulary
from xlforecast.files.layouts.axis import Axis
from xlforecast.files.layouts.axis.model import as_stamps
from xlforecast.files.layouts.axis.written import season_of
from xlforecast.files.layouts.cell_block import Block
from xlforecast.files.layouts.cell_kinds import Kind
from xlforecast.files.layouts.finding_blocks import lists_seasons
from xlforecast.files.layouts.table import Reading, Table, distinct
from xlforecast.i18n import _

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_HEADER_DEPTH = 50
# The year stands on the line of months, or up to this many lines above it.
_TITLE_LINES = 2


def offer(sheet: Block) -> Reading | None:
    """Join a whole sheet's blocks. Its evidence is lines of months that each have their own year, over like rows."""
    worded = np.flatnonzero((sheet.texts.sum(axis=1) > 2) & (sheet.values.sum(axis=1) <= 1)).tolist()
    if not any(lists_seasons(sheet, line) for line in worded[:_HEADER_DEPTH]):
        return None
    headers = [line for line in worded if lists_seasons(sheet, line)]
    years = [year for header in headers if (year := _year_of(sheet, header))]
    if len(headers) < 2 or len(set(years)) < len(headers):
        return None
    series: dict[str, dict[datetime, Cell]] = {}
    rows_read = numbers_read = last_line = last_column = 0
    for header, stop, year in zip(headers, [*headers[1:], sheet.height], years, strict=True):
        if not (months := _month_columns(sheet.rows[header])):
            return None
        lines = [line for line in range(header + 1, stop) if sheet.numbers[line, list(months)].any()]
        labels = [" / ".join(filter(None, map(label, sheet.rows[line][: min(months)]))) for line in lines]
        for line, name in zip(lines, distinct([text or _("value") for text in labels]), strict=True):
            cells = {datetime(year, month, 1): sheet.rows[line][column] for column, month in months.items()}
            series.setdefault(name, {}).update(cells)
        rows_read += len(lines)
        numbers_read += int(sheet.numbers[np.ix_(lines, list(months))].sum())
        last_line, last_column = max([last_line, *lines]), max(last_column, *months)
    if len(series) == rows_read or 2 * numbers_read < sheet.numbers.sum():
        return None
    table = _table(series)
    area = sheet.area(max(0, headers[0] - _TITLE_LINES), last_line, 0, last_column)
    return Reading("across", table, area, times_across=len(table))


def _year_of(sheet: Block, header: int) -> int | None:
    """Return the one year that a block's heading names. A plan's block continues no series, and has none."""
    for line in range(header, max(-1, header - _TITLE_LINES - 1), -1):
        if sheet.values[line].sum() > 1:
            break
        cells = sheet.rows[line]
        before_months = next((column for column, cell in enumerate(cells) if season_of(cell)), len(cells))
        text = " ".join(map(label, cells[:before_months]))
        if found := set(_YEAR.findall(text)):
            return int(found.pop()) if len(found) == 1 and not vocabulary.FORECAST.match(text) else None
    return None


def _month_columns(cells: list[Cell]) -> dict[int, int]:
    """Return the first month of the shortest periods, by column, if they run forward within one calendar year."""
    seasons = {column: season for column, cell in enumerate(cells) if (season := season_of(cell))}
    shortest = min(length for _month, length in seasons.values())
    months = {column: month for column, (month, length) in seasons.items() if length == shortest}
    return months if (np.diff(list(months.values())) > 0).all() else {}


def _table(series: dict[str, dict[datetime, Cell]]) -> Table:
    moments = sorted({moment for cells in series.values() for moment in cells})
    names = distinct([_("date"), *series])
    table = Table(
        names,
        [moments, *([cells.get(moment) for moment in moments] for cells in series.values())],
        [Kind.DATE, *[Kind.NUMBER] * len(series)],
        np.arange(len(moments)),
        lambda position: moments[position].strftime(_("%Y-%m-%d")),
        [""] * len(names),
        axis=Axis([0], as_stamps(moments)),
        traits={_("series"): ["", *series]},
    )
    table.notes.note(_("The blocks of the years were joined by the names of their rows. Other cells were skipped."))
    return table
