"""The ribbon's buttons, from their callbacks to Python and back."""

import io
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from pyopenvba.interpreter._values import error

from tests.hosts.excel.excel import Choose, Excel
from tests.hosts.excel.supplied import EXCEL_REFUSES
from tests.hosts.excel.wine import Wine
from tests.support import PROFIT, PROFIT_INDICES, ROOT, case, column, flat, printed
from xlforecast.files.source import bundled
from xlforecast.hosts.commands import commands
from xlforecast.i18n import translated
from xlforecast.reports import REPORTS
from xlforecast.reports.model import Chart
from xlforecast.templates import TEMPLATES

SHEET = "Д'ан\"ные; 1"
FUNCTION_WIZARD = 450


def with_data(excel, rows, selected="A2"):
    excel.book.active_sheet.vba_set("Name", SHEET)
    excel.put("A1", rows)
    excel.select(selected)
    return excel


def added_file(excel):
    return io.BytesIO(excel.book.active_sheet.content)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_ribbon_has_every_command(windows, language):
    excel = Excel(windows, language)
    shown = {label: excel.shown(button, "getSupertip") for label, button in excel.buttons().items()}
    assert shown == {translated(c.label, language): translated(c.tip, language) for c in commands()}


def test_seasonal_forecast_gives_the_worked_example(excel):
    with_data(excel, case("profit_quarterly")).click("Seasonal forecast")
    assert (excel.told, excel.asked, excel.sheets()) == ([], [], [SHEET, "Seasonal forecast"])
    numbers = [cell for cell in flat(excel.read()) if isinstance(cell, float)]
    assert all(printed(figure) in numbers for figure in (*PROFIT_INDICES, 39.670998))
    assert len(excel.application.workbooks_.books) == 1 and not list(excel.system.scratch.glob("xlforecast-*"))


@pytest.mark.parametrize("kind", REPORTS.values(), ids=REPORTS)
def test_a_report_goes_on_a_new_sheet_with_its_charts(excel, kind):
    before = with_data(excel, case(kind.demo), "A1:Z9000").read()
    chosen = kind.build(bundled(kind.demo), {}).results.get("column", "")
    expected, excel.unplanned_answer = kind.build(bundled(kind.demo), {"column": chosen}), Choose(chosen)
    excel.click(kind.label)
    assert excel.told == [] and excel.sheets() == [SHEET, kind.label] and excel.read(None, SHEET) == before
    assert all(finding.text in flat(excel.read()) for finding in expected.conclusion)
    charts = [block for page in expected.pages for block in page.blocks if isinstance(block, Chart)]
    assert sum("xl/charts/chart" in name for name in zipfile.ZipFile(added_file(excel)).namelist()) == len(charts)


def test_dates_and_currency_reach_a_report_whole(excel):
    with_data(excel, [[datetime(2020 + i // 4, 3 * (i % 4) + 1, 1), value / 7e4] for i, value in enumerate(PROFIT)])
    excel.range("B1:B16").vba_set("NumberFormat", "$0.00")
    excel.book.counts_from_1904 = True
    excel.click("Seasonal forecast")
    assert [row[1] * 7e4 for row in excel.read() if row[0] == "Q1 2024"] == [printed(39.670998)]
    assert openpyxl.load_workbook(added_file(excel)).epoch.year == 1904


def test_a_wrong_answer_is_asked_again_and_a_cancel_is_silent(excel):
    with_data(excel, case("settlement_monthly")).click("Seasonal forecast", "7", None)
    assert (len(excel.asked), excel.told, excel.sheets()) == (2, [], [SHEET])
    excel.select("A:A,C:C")
    excel.click("Seasonal forecast")
    assert excel.read("A1") == [["Seasonal forecast: houses"]]


def test_a_refusal_is_told_in_russian(system):
    excel = with_data(Excel(system, "ru"), column([*PROFIT[:5], "ой", *PROFIT]))
    excel.click(translated("Seasonal forecast", "ru"))
    [message] = excel.told
    assert "«ой»" in message and "6" in message and excel.sheets() == [SHEET]


def test_a_protected_workbook_is_a_message(excel):
    with_data(excel, case("profit_quarterly")).book.vba_get("Protect", [], {"Structure": True})
    excel.click("Seasonal forecast")
    assert "Unprotect the workbook" in excel.told[0] and len(excel.application.workbooks_.books) == 1


def test_with_no_workbook_open_buttons_say_so_and_help_opens(excel):
    excel.book.vba_get("Close", [False])
    for label in ("Seasonal forecast", "Solve", "Help"):
        excel.click(label)
    assert [message[:19] for message in excel.told] == ["There is no table h", "No worksheet is ope"]
    if isinstance(excel.system, Wine):
        # Wine offers a browser, so the pages open in it, with no message and no workbook.
        assert excel.book is None
    else:
        assert "SEASONAL_INDEX" in flat(excel.read(None, "Seasonal and trend"))


def test_insert_function_opens_the_wizard(excel):
    excel.click("Insert Function")
    assert excel.dialogs == [FUNCTION_WIZARD] and excel.python_calls == []


def test_a_template_is_chosen_from_pages_and_opens_alive(system):
    """Russian titles take several prompts, each within the box's 255 characters."""
    excel = Excel(system, "ru")
    title = translated(TEMPLATES["practical5_multiplicative"].title, "ru")
    excel.click(translated("Templates", "ru"), "0", Choose(title))
    assert excel.told == [] and len(excel.asked) > 1 and excel.book.path == ""
    cells = [cell for sheet in excel.sheets() for cell in flat(excel.read(None, sheet))]
    assert all(printed(index) in cells for index in PROFIT_INDICES) and "#NAME?" not in map(str, cells)


def test_no_call_waits_with_alerts_on_or_holds_a_dialog(windows):
    """Either would raise "Excel is waiting for another application to complete an OLE action"."""
    excel = with_data(Excel(windows), case("inventory_case"))
    excel.click(REPORTS["inventory"].label)
    assert {alerts for _name, alerts in excel.python_calls} == {False}
    assert any(re.search(r"Searching.*\d+%", str(status)) for status in excel.statuses)


def test_excel_gets_turns_to_repaint_but_takes_no_edits_during_a_long_command(windows):
    excel = with_data(Excel(windows), case("inventory_case"))
    excel.click(REPORTS["inventory"].label)
    assert len(excel.turns_given) > 1 and not any(excel.turns_given)


def test_in_protected_view_a_button_says_what_to_do(windows):
    excel = Excel(windows)
    excel.book.vba_get("Close", [False])
    excel.is_in_protected_view = True
    excel.click("Seasonal forecast")
    assert "Enable Editing" in excel.told[0] and excel.python_calls == []


def test_a_failure_while_tidying_up_does_not_stop_the_rest(windows):
    excel = with_data(Excel(windows), case("profit_quarterly"))

    def refuse_to_clear(text):
        if text is False and len(excel.sheets()) == 2:
            raise error(EXCEL_REFUSES)

    excel.status_bar_changed = refuse_to_clear
    excel.click("Seasonal forecast")
    assert excel.told == [] and len(excel.sheets()) == 2


def test_a_message_is_shown_even_if_declared_calls_are_blocked(windows, monkeypatch):
    monkeypatch.setattr(windows, "blocks_declared_calls", True)
    excel = Excel(windows)
    excel.click("Seasonal forecast")
    assert "There is no table" in excel.told[0]


def test_the_data_on_a_protected_sheet_can_be_read(windows):
    excel = with_data(Excel(windows), case("profit_quarterly"))
    excel.book.active_sheet.vba_get("Protect")
    excel.click("Seasonal forecast")
    assert excel.told == [] and printed(39.670998) in flat(excel.read())


def test_run_again_follows_a_renamed_sheet(excel):
    with_data(excel, case("profit_quarterly")).click("Seasonal forecast")
    excel.book.sheet_named(SHEET).vba_set("Name", "Прибыль")
    excel.click("Run again")
    assert excel.told == excel.asked == [] and "Прибыль!A1:A17" in flat(excel.read())


def test_a_report_of_format_2_asks_for_its_renamed_sheet(windows):
    excel = Excel(windows)
    excel.open(ROOT / "tests/hosts/calc/released_report.xlsx")
    excel.book.sheet_named("Profit").vba_set("Name", "Прибыль")
    excel.click("Run again", Choose("Прибыль"))
    assert excel.told == [] and printed(39.670998) in flat(excel.read()) and len(excel.sheets()) == 3


@pytest.mark.parametrize("chosen", ["Old", SHEET])
def test_run_again_asks_if_another_sheet_took_the_name(windows, chosen):
    excel = with_data(Excel(windows), case("profit_quarterly"))
    excel.click("Seasonal forecast")
    excel.book.sheet_named(SHEET).vba_set("Name", "Old")
    excel.book.vba_get("Worksheets").vba_get("Add")
    with_data(excel, [["profit"], *column([2 * value for value in PROFIT])])
    excel.book.sheet_named("Seasonal forecast").vba_get("Activate")
    excel.click("Run again", Choose(chosen))
    assert pytest.approx(39.670998 * (1 if chosen == "Old" else 2)) in flat(excel.read())


def test_a_moved_python_is_a_message(own_system):
    own_system.move_python()
    excel = Excel(own_system)
    excel.click("Help")
    [message] = excel.told
    assert "Check-up" in message and "moved" in message


def test_run_again_reads_the_sheets_settings_and_the_new_data(excel):
    with_data(excel, case("profit_quarterly")).click("Seasonal forecast")
    [row] = [number for number, cells in enumerate(excel.read(), 1) if str(cells[2]).startswith("horizon:")]
    excel.put(f"B{row}", [[9]])
    excel.range("A18", SHEET).vba_set("Value", 40.0)
    excel.click("Run again")
    assert excel.told == [] and len(excel.sheets()) == 3 and any("t = 26" in str(row[0]) for row in excel.read())


def test_a_report_goes_right_after_its_data(windows):
    excel = Excel(windows)
    for _ in range(2):
        excel.book.vba_get("Worksheets").vba_get("Add")
    excel.book.sheets_[1].vba_get("Activate")
    with_data(excel, case("profit_quarterly")).click("Seasonal forecast")
    assert excel.sheets()[1:3] == [SHEET, "Seasonal forecast"]
