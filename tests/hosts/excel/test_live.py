"""The Excel host against xlwings' own class signatures. The macros' answers are stand-ins."""

from unittest.mock import create_autospec

import openpyxl
import xlwings

from tests.support import case
from xlforecast.hosts.commands import run_command
from xlforecast.hosts.excel.live import LiveExcel

SHEET = "Д'ан\"ные; 1"


def excel(rows, **macros):
    app = create_autospec(xlwings.App, instance=True)
    app.macro.side_effect = lambda name: macros[name.removeprefix("'xlforecast.xlam'!")]
    sheet, cells = create_autospec(xlwings.Sheet, instance=True), create_autospec(xlwings.Range, instance=True)
    sheet.name, sheet.range.return_value, cells.options.return_value.value = SHEET, cells, rows
    app.books = create_autospec(xlwings.main.Books, instance=True)
    app.books.active = create_autospec(xlwings.Book, instance=True)
    app.books.active.sheets = create_autospec(xlwings.main.Sheets, instance=True)
    app.books.active.sheets.active = app.books.active.sheets.__getitem__.return_value = sheet
    return app, sheet


def test_a_button_reads_the_table_asks_and_copies_a_sheet():
    copied, answers = [], ["7", "2"]
    app, sheet = excel(
        case("settlement_monthly"),
        XfSelection=lambda: "$A$1:$C$121 $A$1:$F$300 $B$5",
        XfSheetNames=lambda: f"{SHEET}/Seasonal forecast/",
        XfDate1904=lambda: True,
        XfAsk=lambda question, suggested: answers.pop(0),
        XfCopySheet=lambda path: copied.append(openpyxl.load_workbook(path)),
    )
    run_command("seasonal", LiveExcel(app))
    app.alert.assert_not_called()
    sheet.range.assert_called_once_with("A1:C121")
    [book] = copied
    assert book.sheetnames == ["Seasonal forecast (2)"] and book.epoch.year == 1904
    assert book.active["A1"].value == "Seasonal forecast: houses" and app.status_bar is False


def test_a_selected_chart_is_a_message():
    app, _ = excel([], XfSelection=lambda: "")
    run_command("seasonal", LiveExcel(app))
    assert "Select the data" in app.alert.call_args.args[0]
