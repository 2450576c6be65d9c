"""Opening a workbook that another machine saved."""

import openpyxl
import pytest
import xlsxwriter
from pyopenvba.formula._r1c1 import from_a1

from tests.hosts.excel.excel import MANUAL, OURS, Excel
from tests.hosts.excel.supplied import LONGEST_ARRAY_FORMULA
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


def test_a_name_that_iferror_hides_is_bound(windows, tmp_path):
    excel = Excel(windows)
    excel.open(saved(tmp_path, plain=[f"IFERROR(SUM({CALL}),0)"]))
    assert excel.read("B6") == [[pytest.approx(4)]]


def test_a_name_with_no_underscore_is_bound_and_a_longer_name_is_not_ours(windows, tmp_path):
    excel = Excel(windows)
    excel.open(saved(tmp_path, plain=["ROWS(autocorrelation(A1:A16,2))", "MY_SEASONAL_INDEX(A1)"]))
    assert excel.entered == ["Лист!B6"]


def test_a_name_is_bound_when_calculation_is_manual(windows, tmp_path):
    excel = Excel(windows)
    excel.application.vba_set("Calculation", MANUAL)
    excel.open(saved(tmp_path, plain=[f"SUM({CALL})"]))
    assert excel.entered == ["Лист!B6"]


def test_binding_waits_until_protected_view_has_been_left(windows, tmp_path):
    excel = Excel(windows)
    excel.is_in_protected_view = True
    excel.open(saved(tmp_path, [CALL]))
    assert excel.told == [] and flat(excel.read("B1:B4")) == printed(*PROFIT_INDICES)
    excel.raise_event("WorkbookActivate", excel.book)
    assert len(excel.entered) == 1


def test_a_formula_that_spilled_still_spills(windows, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "spill.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, PROFIT)
        sheet.write_dynamic_array_formula("B1:B4", f"=_xludf.{CALL}")
    excel = Excel(windows)
    excel.open(tmp_path / "spill.xlsx")
    assert excel.range("B1").vba_get("HasSpill") and flat(excel.read("B1:B4")) == printed(*PROFIT_INDICES)


@pytest.mark.parametrize("protected", [False, True])
def test_a_workbook_that_is_bound_already_opens_quietly_and_unchanged(windows, tmp_path, protected):
    excel = Excel(windows)
    excel.are_files_bound = True
    excel.open(saved(tmp_path, [CALL], [f"SUM({CALL})"], protected))
    assert excel.told == [] and excel.book.vba_get("Saved")


def test_a_protected_name_that_iferror_hides_is_named(windows, tmp_path):
    excel = Excel(windows)
    excel.open(saved(tmp_path, plain=[f"IFERROR(SUM({CALL}),0)"], protected=True))
    assert excel.told[0].endswith("Лист!B6")


def test_every_array_formula_of_the_templates_is_short_enough_for_a_macro_to_enter():
    lengths = {
        f"{path.parent.name}/{path.name} {cell.coordinate}": len(from_a1(cell.value.text, cell.row, cell.column))
        for path in (ROOT / "workbooks").rglob("*.xlsx")
        for sheet in openpyxl.load_workbook(path)
        for cell in (sheet[corner] for corner in sheet.array_formulae)
    }
    assert lengths and {place: length for place, length in lengths.items() if length > LONGEST_ARRAY_FORMULA} == {}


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


def test_a_defined_name_that_calls_a_function_is_bound(windows, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "named.xlsx") as book:
        book.add_worksheet("Data").write_column(0, 0, PROFIT)
        book.define_name("indices", "=_xludf.SEASONAL_INDEX(Data!$A$1:$A$16,4)")
    excel = Excel(windows)
    excel.open(tmp_path / "named.xlsx")
    assert excel.book.vba_get("Names", ["indices"]).vba_get("RefersTo") == "=SEASONAL_INDEX(Data!$A$1:$A$16,4)"


def test_a_workbook_that_opened_before_the_add_in_is_bound(windows, tmp_path):
    excel = Excel(windows)
    excel.application.enable_events = False
    excel.open(saved(tmp_path, [CALL]))
    excel.application.interpreter.run("ThisWorkbook.Workbook_Open")
    assert flat(excel.read("B1:B4")) == printed(*PROFIT_INDICES)
