"""The plan's own sheet: a row for each item, with its forecast, the planner's overrides and the final plan."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from xlforecast.cells.values import column_letters
from xlforecast.i18n import _, percent
from xlforecast.planning import stored
from xlforecast.planning.planning import Plan
from xlforecast.planning.stored import tag
from xlforecast.planning.workbook.layout import (
    FIRST_ROW,
    HEADING_ROW,
    NOTE_ROW,
    SPACE_ROW,
    TAG_ROW,
    TITLE_ROW,
    TOTAL_ROW,
    PlanLayout,
    period_titles,
)
from xlforecast.reports.xlsx.styles import GREY, NAVY, Styles, characters_needed, write_text

CHANGE_FORMAT = "+0.0%;-0.0%;0.0%"
_HIDDEN_PARTS = ("number", "group_numbers", "check")
_SUMMED_PARTS = ("forecast", "final", "total", "last_year", "last_year_total", "safety_stock", "reorder_point")
_PARTS_THAT_START_PAGES = ("override", "final", "last_year")
_HEADING_COLOURS = {"override": "#8A6D00", "reason": "#8A6D00", "final": "#2B6B46", "total": "#2B6B46"}
_HEADING_COLOURS |= {"change": "#2B6B46", "last_year": GREY, "last_year_total": GREY}
# The columns that name an item stay on the screen, so together they are no wider than this many characters.
_LABELS_WIDTH = 66
_REASON_WIDTH = 30
# What fits across A4 on its side at full scale, in characters, and the most periods that a page is shrunk to hold.
_PAGE_WIDTH = 138
_PERIODS_ON_PAGE = 13


@dataclass(frozen=True)
class _Heading:
    tag: str
    title: str


def write_plan(book: Any, sheet: Any, styles: Styles, plan: Plan, layout: PlanLayout) -> None:
    _write_top(sheet, styles, plan, layout)
    _write_labels(sheet, styles, plan, layout)
    _write_numbers(sheet, styles, plan, layout)
    _guard_cells(book, sheet, layout)
    widths = _set_widths(sheet, plan, layout)
    _set_up_printing(sheet, layout, widths)
    book.define_name("Overrides", "=" + layout.cells("override", 0, plan.horizon))
    sheet.autofilter(HEADING_ROW, 0, layout.last_row, layout.width - 1)
    sheet.freeze_panes(FIRST_ROW, layout.columns["labels"].stop)
    sheet.set_selection(FIRST_ROW, 1, FIRST_ROW, 1)
    sheet.hide_gridlines(2)


def _headings(plan: Plan) -> dict[str, list[_Heading]]:
    def periods(kind: str, title: str) -> list[_Heading]:
        pairs = zip(plan.dates, period_titles(plan), strict=True)
        return [_Heading(tag(kind, date), f"{title}\n{period}") for date, period in pairs]

    def other(*titles: str) -> list[_Heading]:
        return [_Heading(stored.OTHER, title) for title in titles]

    return {
        "number": [_Heading(f"{stored.PLAN_SHEET} {stored.VERSION}", stored.HEADING_MARK)],
        "labels": [
            _Heading(tag(stored.KEY, name) if name in plan.naming else stored.OTHER, name) for name in plan.labels
        ],
        "group_numbers": other(*(f"# {name}" for name in plan.groupings)),
        "check": [_Heading(stored.CHECK, "# " + _("Forecast"))],
        "class": other("ABC\nXYZ"),
        "forecast": periods(stored.FORECAST, _("Forecast")),
        "override": periods(stored.OVERRIDE, _("Override")),
        "reason": [_Heading(stored.REASON, _("Reason"))],
        "final": periods(stored.FINAL, _("Final")),
        "total": other(_("Final") + "\n" + _("in all")),
        "change": other(_("Against last year")),
        "last_year": other(*(_("Actual") + "\n" + title for title in period_titles(plan, years_back=1))),
        "last_year_total": other(_("Last year") + "\n" + _("in all")),
        "safety_stock": other(_("Safety stock")),
        "reorder_point": other(_("Reorder point")),
    }


def _write_top(sheet: Any, styles: Styles, plan: Plan, layout: PlanLayout) -> None:
    for part, headings in _headings(plan).items():
        side = "left" if part in ("labels", "class", "reason") else "right"
        # The filter's button covers the bottom line of a heading.
        style = styles.get("header", align=side, valign="top", bg_color=_HEADING_COLOURS.get(part, NAVY))
        for column, heading in zip(layout.columns[part], headings, strict=False):
            write_text(sheet, TAG_ROW, column, heading.tag, None)
            write_text(sheet, HEADING_ROW, column, heading.title, style)
    write_text(sheet, TITLE_ROW, 1, _("Demand plan"), styles.get("heading"))
    note = styles.get("subtitle", text_wrap=False)
    write_text(
        sheet,
        NOTE_ROW,
        layout.columns["class"][0],
        _("Type overrides and their reasons in the yellow cells, to the right."),
        note,
    )
    write_text(
        sheet,
        NOTE_ROW,
        layout.columns["override"][0],
        _("An override takes the forecast's place. An empty cell keeps the forecast."),
        note,
    )
    if lead_time := plan.settings.lead_time:
        text = _(
            "Lead time: {periods}. Service level: {level}.",
            periods=lead_time,
            level=percent(plan.settings.service_level),
        )
        write_text(sheet, NOTE_ROW, layout.width - 1, text, styles.get("subtitle", text_wrap=False, align="right"))
    write_text(sheet, TOTAL_ROW, 1, _("Total of the rows shown"), styles.get("text", bold=True, text_wrap=False))
    for row, height in ((TITLE_ROW, 20), (SPACE_ROW, 3), (HEADING_ROW, 48)):
        sheet.set_row(row, height)
    sheet.set_row(TAG_ROW, None, None, {"hidden": True})


def _write_labels(sheet: Any, styles: Styles, plan: Plan, layout: PlanLayout) -> None:
    text, columns = styles.get("cell", num_format="@"), layout.columns
    for part, tables, style in (
        ("labels", list(plan.labels.values()), text),
        ("class", [plan.classes], text),
        ("reason", [plan.carried.reasons], styles.get("input", num_format="@", text_wrap=True)),
    ):
        for column, cells in zip(columns[part], tables, strict=True):
            for row, cell in enumerate(cells, FIRST_ROW):
                write_text(sheet, row, column, cell, style) if cell else sheet.write_blank(row, column, None, style)
    sheet.write_column(FIRST_ROW, 0, range(1, len(plan.items) + 1))
    sheet.write_column(FIRST_ROW, columns["check"][0], plan.forecast.mean.sum(axis=1).tolist())
    for group in plan.groups:
        for member in group.members.tolist():
            sheet.write_number(
                FIRST_ROW + member, columns["group_numbers"][plan.groupings.index(group.column)], group.number
            )


def _values(plan: Plan) -> dict[str, np.ndarray]:
    last_year = np.nansum(plan.last_year, axis=1)
    compared = plan.final[:, : plan.last_year.shape[1]].sum(axis=1)
    return {
        "forecast": plan.forecast.mean,
        "override": plan.carried.overrides,
        "final": plan.final,
        "total": plan.final.sum(axis=1),
        "change": compared / np.where(last_year > 0, last_year, np.nan) - 1,
        "last_year": plan.last_year,
        "last_year_total": last_year,
        "safety_stock": np.array([item.safety_stock for item in plan.items]),
        "reorder_point": plan.reorder_points,
    }


def _formula(plan: Plan, layout: PlanLayout, part: str, offset: int) -> str:
    """Return a column's formula, with {0} for the row's number, or nothing for a column of plain numbers."""

    def cell(of_part: str, at: int = 0) -> str:
        return layout.letters(of_part, at) + "{0}"

    def final_sum(periods: int) -> str:
        return f"SUM({cell('final')}:{cell('final', min(periods, plan.horizon) - 1)})"

    match part:
        case "final":
            return f"=IF(ISNUMBER({cell('override', offset)}),{cell('override', offset)},{cell('forecast', offset)})"
        case "total":
            return "=" + final_sum(plan.horizon)
        case "change":
            last_year = cell("last_year_total")
            return f'=IF({last_year}>0,{final_sum(plan.last_year.shape[1])}/{last_year}-1,"")'
        case "reorder_point":
            beyond = "+{1:.15g}" if plan.settings.lead_time > plan.horizon else ""
            return f"={final_sum(plan.settings.lead_time)}+{cell('safety_stock')}{beyond}"
    return ""


def _write_numbers(sheet: Any, styles: Styles, plan: Plan, layout: PlanLayout) -> None:
    beyond = plan.demand_past_horizon.tolist()
    for part, table in _values(plan).items():
        shown = CHANGE_FORMAT if part == "change" else layout.number_format
        style = styles.get("input" if part == "override" else "cell", num_format=shown, bold=part == "total")
        for offset, column in enumerate(layout.columns[part]):
            values, formula = table if table.ndim == 1 else table[:, offset], _formula(plan, layout, part, offset)
            for index, value in enumerate(values.tolist()):
                row, is_known = FIRST_ROW + index, value == value
                if formula:
                    sheet.write_formula(
                        row, column, formula.format(row + 1, beyond[index]), style, value if is_known else ""
                    )
                elif is_known:
                    sheet.write_number(row, column, value, style)
                else:
                    sheet.write_blank(row, column, None, style)
            if part in _SUMMED_PARTS:
                letters = column_letters(column)
                total = f"=SUBTOTAL(9,{letters}{FIRST_ROW + 1}:{letters}{layout.last_row + 1})"
                bold = styles.get("cell", num_format=shown, bold=True)
                sheet.write_formula(TOTAL_ROW, column, total, bold, float(np.nansum(values)))


def _guard_cells(book: Any, sheet: Any, layout: PlanLayout) -> None:
    """Keep typing to the yellow cells, and show which overrides count. A protected sheet could not be sorted."""

    def block(part: str) -> tuple[int, int, int, int]:
        return FIRST_ROW, layout.columns[part][0], layout.last_row, layout.columns[part][-1]

    only_numbers = {"validate": "decimal", "criteria": "between", "minimum": -1e15, "maximum": 1e15}
    sheet.data_validation(*block("override"), only_numbers | {"error_message": _("An override is a number.")})
    for part in ("forecast", "final"):
        message = _("Type overrides in the yellow cells. Only those are carried into the next plan.")
        sheet.data_validation(*block(part), {"validate": "custom", "value": "=1=0", "error_message": message})
    override = f"{layout.letters('override')}{FIRST_ROW + 1}"
    for part, condition, look in (
        ("final", f"=ISNUMBER({override})", {"bold": True, "font_color": "#0000C0"}),
        ("override", f"=ISTEXT({override})", {"font_color": "#FFFFFF", "bg_color": "#C00000"}),
    ):
        sheet.conditional_format(
            *block(part), {"type": "formula", "criteria": condition, "format": book.add_format(look)}
        )


def _set_widths(sheet: Any, plan: Plan, layout: PlanLayout) -> list[float]:
    labels = [max(10, len(name) + 2, *map(len, cells)) + 1 for name, cells in plan.labels.items()]
    widest = next(
        width for width in range(50, 0, -1) if width <= 12 or sum(min(width, one) for one in labels) <= _LABELS_WIDTH
    )
    values, widths = _values(plan), []
    for part, columns in layout.columns.items():
        if part == "labels":
            widths += [min(widest, width) for width in labels]
        elif part in values and len(columns):
            largest = np.nansum(np.abs(values["final" if part == "override" else part]), axis=0).max()
            widths += [max(11, characters_needed(float(largest), layout.number_format) + 3)] * len(columns)
        else:
            widths += [{"class": 7, "reason": _REASON_WIDTH}.get(part, 0)] * len(columns)
    hidden = [column for part in _HIDDEN_PARTS for column in layout.columns[part]]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width or 8, None, {"hidden": column in hidden})
    return list(map(float, widths))


def _set_up_printing(sheet: Any, layout: PlanLayout, widths: list[float]) -> None:
    """Print the forecast, the overrides, the final plan and last year each on pages of their own, beside the labels."""
    labels = layout.columns["labels"]
    starts = [layout.columns[part][0] for part in _PARTS_THAT_START_PAGES if layout.columns[part]]
    starts += [
        column
        for part in ("forecast", *_PARTS_THAT_START_PAGES)
        for column in layout.columns[part][_PERIODS_ON_PAGE::_PERIODS_ON_PAGE]
    ]
    edges = [labels.stop, *sorted(starts), layout.width]
    widest = max(sum(width + 1 for width in widths[start:stop] if width) for start, stop in pairwise(edges))
    sheet.set_print_scale(
        int(np.clip(100 * _PAGE_WIDTH / (sum(widths[: labels.stop]) + len(labels) + widest), 10, 100))
    )
    sheet.set_v_pagebreaks(edges[1:-1])
    sheet.repeat_columns(labels[0], labels[-1])
    sheet.repeat_rows(HEADING_ROW)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_footer("&R&8&A · &P / &N")
