"""The sheet of the earlier overrides that are not on the plan. The next plan reads it, and restores those it can."""

from typing import Any

from xlforecast.i18n import _
from xlforecast.planning import stored
from xlforecast.planning.carrying import PASSED
from xlforecast.planning.planning import Plan
from xlforecast.planning.stored import tag
from xlforecast.reports.xlsx.styles import Styles, numbers_in, suitable_format, write_text, write_value

_TAG_ROW, _TITLE_ROW, _NOTE_ROW, _HEADING_ROW = 0, 1, 2, 4


def write_log(sheet: Any, styles: Styles, plan: Plan) -> None:
    entries = sorted(plan.carried.left_out, key=lambda left: left.why == PASSED)
    keys = list(dict.fromkeys(name for left in entries for name in left.override.keys))
    columns: list[tuple[str, str, int, list[Any]]] = [
        (f"{stored.LOG_SHEET} {stored.VERSION}", stored.HEADING_MARK, 0, list(range(1, len(entries) + 1))),
        *((tag(stored.KEY, key), key, 24, [left.override.keys.get(key) for left in entries]) for key in keys),
        (stored.DATE, _("Date"), 12, [left.override.date.date().isoformat() for left in entries]),
        (stored.OVERRIDE, _("Override"), 15, [left.override.value for left in entries]),
        (stored.OTHER, _("Forecast"), 15, [float(left.forecast) for left in entries]),
        (stored.OTHER, _("Actual"), 15, [float(left.actual) for left in entries]),
        (stored.REASON, _("Reason"), 32, [left.override.reason for left in entries]),
        (stored.OTHER, _("Why it is not on the plan"), 32, [_(left.why) for left in entries]),
    ]
    for column, (mark, title, width, cells) in enumerate(columns):
        numbers = numbers_in(cells)
        side = "right" if any(isinstance(cell, float) for cell in cells) else "left"
        style = styles.get("cell", text_wrap=True, align=side, indent=1, num_format=suitable_format(numbers))
        sheet.set_column(column, column, width or 8, None, {"hidden": not width})
        write_text(sheet, _TAG_ROW, column, mark, None)
        write_text(sheet, _HEADING_ROW, column, title, styles.get("header", align=side, indent=1))
        for row, cell in enumerate(cells, _HEADING_ROW + 1):
            write_value(sheet, row, column, cell, style)
    note = _("Those whose period is still to come return to a later plan, once it has their item and their period.")
    write_text(sheet, _TITLE_ROW, 1, _("Earlier overrides"), styles.get("heading"))
    write_text(sheet, _NOTE_ROW, 1, note, styles.get("subtitle", text_wrap=False))
    sheet.set_row(_TAG_ROW, None, None, {"hidden": True})
    sheet.hide_gridlines(2)
    sheet.repeat_rows(_HEADING_ROW)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
