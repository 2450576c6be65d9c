"""The other sheets that have the selected table's columns, such as a sheet for each year."""

from dataclasses import replace

from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import Rows, label
from xlforecast.errors import Refusal
from xlforecast.files.layouts.joining import period_named
from xlforecast.files.sheet import Sheet
from xlforecast.hosts.host import Host
from xlforecast.hosts.ranges import Chosen, cells_in

_HEADING_ROWS = 5
_MOST_SHEETS = 60


def _heading(rows: Rows, sheet: str) -> tuple[int, list[str]]:
    """Return the index of the row with the most names, and those names.

    The sheet's own name is cut from them, so that "Sales 2023" on one sheet matches "Sales 2024" on the next.
    """
    index = max(range(len(rows)), key=lambda row: sum(map(is_name, rows[row])))
    return index, [label(cell).replace(sheet, "").strip().casefold() for cell in rows[index] if is_name(cell)]


def sheets_alike(host: Host, chosen: Chosen) -> list[str]:
    """List the other sheets that have the same headings in the same cells."""
    first = chosen.areas[0]
    top = chosen.sheet.rows[:_HEADING_ROWS]
    own = _heading(top, first.sheet or "")
    if not own[1] or not chosen.ends_table:
        return []
    area = replace(first, bottom=first.top + len(top) - 1, right=chosen.areas[-1].right)
    others = [name for name in host.sheet_names() if name != first.sheet][:_MOST_SHEETS]

    def is_alike(name: str) -> bool:
        try:
            return _heading(host.read(replace(area, sheet=name)), name) == own
        except Refusal:
            # Excel lists a chart's sheet too, which has no cells.
            return False

    return list(filter(is_alike, others))


def are_named_for_periods(chosen: Chosen, others: list[str]) -> bool:
    """Tell whether all the sheets are named for periods, and so are likely to continue one another.

    Other sheets, such as those of branches, are joined only if the user says so.
    """
    return bool(others) and all(period_named(name) for name in (chosen.areas[0].sheet or "", *others))


def read_sheets(host: Host, chosen: Chosen, others: list[str]) -> list[Sheet]:
    """Read the selected columns of each sheet, down to the end of its own table."""
    sheets = []
    for name in host.sheet_names():
        if name == chosen.areas[0].sheet:
            sheets.append(replace(chosen.sheet, name=name))
        elif name in others:
            areas = [replace(area, sheet=name) for area in chosen.areas]
            sheets.append(replace(cells_in(host, areas, may_grow=True).sheet, name=name))
    return sheets
