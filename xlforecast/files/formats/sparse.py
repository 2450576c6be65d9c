"""Sheets with a few cells far from the rest, whose cost must follow the cells that are filled.

calamine lays out the whole rectangle that holds a sheet's cells, so such a workbook is read with openpyxl.
"""

import io
import re
import zipfile

import numpy as np

from xlforecast.cells.areas import parse_area
from xlforecast.cells.values import Cell
from xlforecast.files.sheet import Sheet, check_cell_count

Cells = dict[tuple[int, int], Cell]

_CELL_COLUMNS = re.compile(rb'c r="([A-Z]+)\d+"[^>/]*>')
_CELL_ROWS = re.compile(rb'c r="[A-Z]+(\d+)"[^>/]*>')
# A rectangle is laid out whole if it is this small, or has no more than so many cells for each filled one.
_SMALL_RECTANGLE = 500_000
_MOST_CELLS_PER_FILLED = 20


def _is_wasteful(area: int, filled: int) -> bool:
    return area > max(_SMALL_RECTANGLE, _MOST_CELLS_PER_FILLED * filled)


def is_sparse(archive: zipfile.ZipFile) -> bool:
    """Whether an xlsx has a sheet that is nearly all blanks. One that is too large anyway is refused."""
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name) and (
            columns := _CELL_COLUMNS.findall(xml := archive.read(name))
        ):
            last = max(set(columns), key=lambda letters: (len(letters), letters)).decode()
            area = (parse_area(f"{last}1").left + 1) * max(map(int, _CELL_ROWS.findall(xml)))
            if _is_wasteful(area, len(columns)):
                return True
            check_cell_count(area)
    return False


def sparse_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    sheets = []
    for worksheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        worksheet.reset_dimensions()
        cells = {
            (row, column): float(value) if type(value) is int else value
            for row, values in enumerate(worksheet.iter_rows(values_only=True))
            for column, value in enumerate(values)
            if value is not None
        }
        sheets.append(sheet_of_cells(worksheet.title, cells, worksheet.sheet_state != "visible"))
    return sheets


def filled_cells(sheet: Sheet) -> Cells:
    near = {
        (row, column): cell
        for row, cells in enumerate(sheet.rows, sheet.top)
        for column, cell in enumerate(cells, sheet.left)
        if cell is not None and cell != ""
    }
    return near | dict(sheet.far_cells)


def sheet_of_cells(name: str, cells: Cells, hidden: bool) -> Sheet:
    """Lay out the main body of the cells, and keep the far ones beside it."""
    if not cells:
        return Sheet(name, [], hidden=hidden)
    body = _main_body(np.array(list(cells)))
    (top, left), (bottom, right) = body.min(axis=0).tolist(), body.max(axis=0).tolist()
    check_cell_count((bottom - top + 1) * (right - left + 1))
    rows: list[list[Cell]] = [[None] * (right - left + 1) for _row in range(top, bottom + 1)]
    far = {}
    for (row, column), cell in cells.items():
        if top <= row <= bottom and left <= column <= right:
            rows[row - top][column - left] = cell
        else:
            far[row, column] = cell
    return Sheet(name, rows, top, left, hidden, far_cells=far)


def _main_body(places: np.ndarray) -> np.ndarray:
    """Cut at the widest empty band, and keep the side with more cells, until what is left is compact."""
    while _is_wasteful(int(np.prod(spans := np.ptp(places, axis=0) + 1)), len(places)):
        lines = [np.unique(places[:, axis]) for axis in (0, 1)]
        shares = [np.diff(own).max(initial=1) / span for own, span in zip(lines, spans, strict=True)]
        axis = int(
            np.argmax([share * (len(own) < span) for share, own, span in zip(shares, lines, spans, strict=True)])
        )
        if len(lines[axis]) == spans[axis]:
            break
        is_before = places[:, axis] <= lines[axis][np.diff(lines[axis]).argmax()]
        places = places[is_before if 2 * is_before.sum() >= len(places) else ~is_before]
    return places
