"""Where everything stands on the plan's sheet, for the formulas that refer to it.

All of an item is on one row, and its formulas refer to that row alone, so the planner may sort and filter. Totals find
their items by hidden group numbers, since SUMIF would take a label such as "<5 kg" or "A*" for a condition.
"""

from itertools import accumulate

import numpy as np

from xlforecast.cells.areas import sheet_prefix
from xlforecast.cells.values import column_letters
from xlforecast.planning.planning import Group, Plan
from xlforecast.reports.xlsx.styles import suitable_format

TAG_ROW, TITLE_ROW, NOTE_ROW, TOTAL_ROW, SPACE_ROW, HEADING_ROW, FIRST_ROW = range(7)
_SIZE_WITH_ONE_DECIMAL = 1.5


class PlanLayout:
    """`columns` maps each part of a row to its columns, counted from 0."""

    def __init__(self, plan: Plan, sheet: str) -> None:
        self.sheet, self.last_row, self._groupings = sheet, FIRST_ROW + len(plan.items) - 1, plan.groupings
        compared = plan.last_year.shape[1]
        widths = {
            "number": 1,
            "labels": len(plan.labels),
            "group_numbers": len(plan.groupings),
            "check": 1,
            "class": 1,
            "forecast": plan.horizon,
            "override": plan.horizon,
            "reason": 1,
            "final": plan.horizon,
            "total": 1,
            "change": bool(compared),
            "last_year": compared,
            "last_year_total": bool(compared),
            "safety_stock": bool(plan.settings.lead_time),
            "reorder_point": bool(plan.settings.lead_time),
        }
        ends = accumulate(widths.values())
        self.columns = {part: range(end - width, end) for (part, width), end in zip(widths.items(), ends, strict=True)}
        self.width = sum(widths.values())
        self.number_format = _format_for_small_items(plan)

    def letters(self, part: str, offset: int = 0) -> str:
        return column_letters(self.columns[part][offset])

    def cells(self, part: str, offset: int = 0, count: int = 1) -> str:
        """Refer from another sheet to some of a part's columns, over all the items."""
        first, last = self.letters(part, offset), self.letters(part, offset + count - 1)
        return f"{sheet_prefix(self.sheet)}${first}${FIRST_ROW + 1}:${last}${self.last_row + 1}"

    def is_member(self, group: Group) -> str:
        """Write the expression that is 1 for each of a group's items, and 0 for the others."""
        if not group.column:
            return "1"
        return f"({self.cells('group_numbers', self._groupings.index(group.column))}={group.number})"

    def sum_over(self, group: Group, part: str, offset: int = 0) -> str:
        """Write the expression that adds up one column over a group's items."""
        if not group.column:
            return f"SUM({self.cells(part, offset)})"
        numbers = self.cells("group_numbers", self._groupings.index(group.column))
        return f"SUMIF({numbers},{group.number},{self.cells(part, offset)})"


def _format_for_small_items(plan: Plan) -> str:
    """Choose the decimals that show two digits of all but the smallest tenth of the items.

    Where most items sell a few in a period, those that are dying out add only one decimal.
    """
    sizes = np.abs(plan.forecast.mean).mean(axis=1)
    if not sizes.any():
        return "#,##0"
    small, usual = np.quantile(sizes[sizes > 0], [0.1, 0.5])
    return suitable_format(np.array([max(small, min(_SIZE_WITH_ONE_DECIMAL, usual))]), digits=2)


def period_titles(plan: Plan, years_back: int = 0) -> list[str]:
    """Name the periods planned, or those of a year before, briefly enough to head a column."""
    axis, calendar = plan.axis, plan.settings.calendar
    first = axis.count - years_back * plan.periods_in_year
    steps = range(first, first + (plan.last_year.shape[1] if years_back else plan.horizon))
    if calendar.unit == "month" and calendar.step == 1:
        return [f"{axis.name(step)[:3]} {axis.moments[step].year}" for step in steps]
    return [axis.name(step) for step in steps]
