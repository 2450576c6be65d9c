"""The page whose chart follows an item chosen from a list, and the hidden sheet that holds every item's figures."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.cells.areas import sheet_prefix
from xlforecast.cells.values import column_letters
from xlforecast.i18n import _
from xlforecast.planning.planning import Plan
from xlforecast.planning.workbook.layout import PlanLayout
from xlforecast.planning.workbook.pages import plan_chart
from xlforecast.reports.model import Column, Live, Page, Setting, Settings, Table
from xlforecast.reports.sections.over_time import level_text
from xlforecast.reports.xlsx.styles import Styles, write_text

# The page opens with one setting, below a heading and a note.
_CHOICE_CELL = "B3"
_CHOICE_WIDTH_PIXELS = 320
_CHOICE_HEIGHT_POINTS = 45
# On the hidden sheet, the first row holds the chosen item's number and its place on the plan. Items follow, each with
# its number, its name, its history and its limits.
_FIRST_FIGURE = 2


@dataclass(frozen=True)
class ItemChart:
    plan: Plan
    layout: PlanLayout
    sheet: str
    data_sheet: str

    @property
    def _first_shown(self) -> int:
        return int(self.plan.forecast.mean.sum(axis=1).argmax())

    @property
    def _figures(self) -> np.ndarray:
        forecast = self.plan.forecast
        return np.hstack([np.nan_to_num(self.plan.history), np.asarray(forecast.lower), np.asarray(forecast.upper)])

    def _column(self, index: int) -> str:
        letters = column_letters(index)
        return f"{sheet_prefix(self.data_sheet)}${letters}$2:${letters}${len(self.plan.items) + 1}"

    def page(self) -> Page:
        plan, row, prefix = self.plan, self._first_shown, sheet_prefix(self.data_sheet)
        figures = [
            Live.of(value, f"=INDEX({self._column(index)},{prefix}$A$1)")
            for index, value in enumerate(self._figures[row].tolist(), _FIRST_FIGURE)
        ]
        history, lower, upper = (
            figures[: -2 * plan.horizon],
            figures[-2 * plan.horizon : -plan.horizon],
            figures[-plan.horizon :],
        )
        forecast, final = (
            [
                Live.of(value, f"=INDEX({self.layout.cells(part, step)},{prefix}$B$1)")
                for step, value in enumerate(table[row].tolist())
            ]
            for part, table in (("forecast", plan.forecast.mean), ("final", plan.final))
        )
        level, shown = level_text(plan.settings.batch.level), self.layout.number_format
        columns = [
            plan.axis.future,
            Column(_("Forecast"), forecast, shown),
            Column(_("Lower {level}", level=level), lower, shown),
            Column(_("Upper {level}", level=level), upper, shown),
            Column(_("Final plan"), final, shown),
        ]
        choice = Settings(
            _("One item"),
            _("Choose an item from the list in the yellow cell."),
            [Setting(_("Item"), plan.items[row].name, "")],
        )
        chart = plan_chart(_("The chosen item"), plan, history, forecast, lower, upper, final)
        return Page(self.sheet, [choice, chart, Table(_("Period by period"), columns)])

    def write_data(self, page: Any, data: Any, styles: Styles) -> None:
        for row, (item, figures) in enumerate(zip(self.plan.items, self._figures.tolist(), strict=True), 1):
            data.write_number(row, 0, row)
            write_text(data, row, 1, item.name, None)
            for column, figure in enumerate(figures, _FIRST_FIGURE):
                data.write_number(row, column, figure)
        # MATCH would take * and ? in a name for wildcards. With no such item, the number is an error and not 0.
        chosen = f"SUMPRODUCT(EXACT({self._column(1)},{sheet_prefix(self.sheet)}{_CHOICE_CELL})*{self._column(0)})"
        number = self._first_shown + 1
        data.write_formula(0, 0, f"=MATCH({chosen},{self._column(0)},0)", None, number)
        data.write_formula(0, 1, f"=MATCH(A1,{self.layout.cells('number')},0)", None, number)
        # As text, so that a code such as 007 stays what it is when it is chosen.
        style = styles.get("input", align="left", text_wrap=True, num_format="@")
        write_text(page, 2, 1, self.plan.items[self._first_shown].name, style)
        page.set_column_pixels(1, 1, _CHOICE_WIDTH_PIXELS)
        page.set_row(2, _CHOICE_HEIGHT_POINTS)
        page.data_validation(_CHOICE_CELL, {"validate": "list", "source": "=" + self._column(1)})
