"""What-if data tables. Each cell is a formula's value when one or two input cells are given other values."""

from typing import NamedTuple

from xlforecast.calculation.book import Formula, key_of, place_of
from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.i18n import _


class Trial(NamedTuple):
    """The cell whose value is wanted, and for each input cell the heading cell that holds its value."""

    result: int
    headings: dict[int, int]


def trial_of(table: Formula, key: int) -> Trial:
    assert table.box
    if (table.row_input is None and table.column_input is None) or not (table.box.top and table.box.left):
        raise Uncalculable(_("the input cell of its data table has been deleted"), "link")
    sheet, row, column = place_of(key)
    above, beside = key_of(sheet, table.box.top - 1, column), key_of(sheet, row, table.box.left - 1)
    headings = {
        cell: heading for cell, heading in ((table.row_input, above), (table.column_input, beside)) if cell is not None
    }
    if table.row_input is None or table.column_input is None:
        return Trial(above if table.row_input is None else beside, headings)
    return Trial(key_of(sheet, table.box.top - 1, table.box.left - 1), headings)
