"""Opening a workbook that another machine saved."""

import openpyxl
import pytest
import xlsxwriter

from tests.hosts.excel.excel import OURS, Excel
from tests.support import PROFIT, PROFIT_INDICES, ROOT, flat, printed

CALL = "SEASONAL_INDEX(A1:A16,4)"
versions = pytest.mark.parametrize("has_dynamic_arrays", [True, False], ids=["365", "2016"])


def saved(tmp_path, arrays=(), plain=(), protected=False):
    with xlsxwriter.Workbook(tmp_path / "чужая.xlsx") as book:
        sheet = book.add_worksheet("Лист")
        sheet.write_column(0, 0, PROFIT)
        for index, formula in enumerate(arrays, 1):
            sheet.write_array_formula(0, index, 3, index, "{=" + formula + "}")
        for index, formula in enumerate(plain, 1):
            sheet.write_formula(5, index, "=" + formula)
        if protected:
            sheet.protect()
    return tmp_path / "чужая.xlsx"


@versions
def test_saved_names_become_plain_and_live(system, tmp_path, has_dynamic_arrays):
    calls = [prefix + CALL for prefix in ("", "_xludf.", "ORG.XLFORECAST.FUNCTIONS.")]
    excel = Excel(system, has_dynamic_arrays=has_dynamic_arrays)
    excel.open(saved(tmp_path, calls, [*(f"SUM({call})" for call in calls), "THEIRS(A1)"]))
    assert excel.read("B1:D4") == [[printed(index)] * 3 for index in PROFIT_INDICES]
    assert flat(excel.read("B6:D6")) == pytest.approx([4] * 3) and excel.formula("D1") == "=" + CALL
    assert excel.told == [] and len(excel.entered) == 6


@versions
def test_each_array_of_a_template_is_entered_once(windows, has_dynamic_arrays):
    path = ROOT / "workbooks" / "practical4_additive.xlsx"
    arrays = [
        f"{sheet.title}!{cell.value.ref}"
        for sheet in openpyxl.load_workbook(path)
        for cell in flat(sheet.iter_rows())
        if OURS.search(getattr(cell.value, "text", ""))
    ]
    excel = Excel(windows, has_dynamic_arrays=has_dynamic_arrays)
    excel.open(path)
    assert arrays and sorted(excel.entered) == sorted(arrays)


def test_a_formula_that_cannot_be_entered_is_named(excel, tmp_path):
    excel.open(saved(tmp_path, [f"_xludf.{CALL}" + "+0" * 130, f"_xludf.{CALL}"]))
    [message] = excel.told
    assert (
        "255" in message and message.split()[-1] == "Лист!B1" and flat(excel.read("C1:C4")) == printed(*PROFIT_INDICES)
    )


def test_a_protected_formula_is_named(windows, tmp_path):
    excel = Excel(windows)
    excel.open(saved(tmp_path, plain=[f"SUM(_xludf.{CALL})"] * 12, protected=True))
    assert excel.told[0].split()[-3:] == ["Лист!J6", "Лист!K6", "+2"]


def test_python_is_not_started_for_other_workbooks(windows, tmp_path):
    excel = Excel(windows)
    excel.open(saved(tmp_path, ["THEIRS(A1:A4)"], ["SUM(A1:A4)", '"xlforecast"']))
    assert excel.python_calls == excel.entered == excel.told == []
