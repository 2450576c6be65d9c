"""Reading a grid of years by months or quarters as one series."""

import re
from datetime import datetime

import numpy as np

from xlforecast.cells.dates import month_number, quarter_number
from xlforecast.cells.values import Cell, Rows, address, is_blank, label, transposed
from xlforecast.files.layout import Kind, Table
from xlforecast.files.sheet import Sheet
from xlforecast.i18n import _

_LARGEST_SIDE = 500


def year_number(cell: Cell) -> int | None:
    found = re.fullmatch(r"((?:1[89]|2[01])\d\d)(?:[.,]0+)? ?(?:года?|г\.?)?", label(cell))
    return int(found[1]) if found else None


def find_calendar_grid(sheet: Sheet) -> Table | None:
    if not sheet.rows or max(len(sheet.rows), len(sheet.rows[0])) > _LARGEST_SIDE:
        return None
    width = len(sheet.rows[0])
    for turned in (False, True):
        cells = _dated_cells(transposed(sheet.rows) if turned else sheet.rows)
        if cells:
            positions = np.array([(column, row) if turned else (row, column) for _moment, row, column in cells])
            return Table(
                [_("date"), _("value")],
                [[moment for moment, _row, _column in cells], [sheet.rows[row][column] for row, column in positions]],
                [Kind.DATE, Kind.NUMBER],
                (positions[:, 0] * width + positions[:, 1]).tolist(),
                lambda line: _("cell {cell}", cell=address(sheet.top + line // width, sheet.left + line % width)),
                ["", ""],
                has_header=True,
                notes=[
                    _("A grid of years by months or quarters was read as one series; cells around it were skipped.")
                ],
            )
    return None


def _dated_cells(rows: Rows) -> list[tuple[datetime, int, int]]:
    """The moment and position of each cell of a grid with seasons along a row and years down a column."""
    for header, cells in enumerate(rows):
        months = _season_columns(cells)
        for column in reversed(range(min(months, default=0))):
            years = {line: year for line in range(header + 1, len(rows)) if (year := year_number(rows[line][column]))}
            steps = np.abs(np.diff(list(years.values())))
            if len(years) > 1 and len(set(years.values())) == len(years) and np.median(steps) == 1:
                dated = sorted(
                    (datetime(year, month, 1), line, season)
                    for line, year in years.items()
                    for season, month in months.items()
                )
                present = [
                    index for index, (_moment, line, season) in enumerate(dated) if not is_blank(rows[line][season])
                ]
                return dated[present[0] : present[-1] + 1] if present else []
    return []


def _season_columns(cells: list[Cell]) -> dict[int, int]:
    """The first month of the season that heads each column, if this row lists the seasons of a year."""
    months = {index: month for index, cell in enumerate(cells) if (month := month_number(cell))}
    quarters = {index: quarter for index, cell in enumerate(cells) if (quarter := quarter_number(cell))}
    numbers = {index: int(text) for index, cell in enumerate(cells) if re.fullmatch(r"\d\d?", text := label(cell))}
    for seasons, count in ((months, 12), (quarters, 4), (numbers, 12), (numbers, 4)):
        if list(seasons.values()) == list(range(1, count + 1)):
            return {index: (season - 1) * 12 // count + 1 for index, season in seasons.items()}
    return {}
