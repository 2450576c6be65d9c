"""Run again in real LibreOffice, after the things that people do between two runs."""

import shutil
from pathlib import Path

import pytest

from tests.support import case, flat, printed

NEXT_QUARTER = printed(39.670998)


@pytest.fixture
def report(calc):
    calc.put("A1", case("profit_quarterly"))
    calc.select("A2")
    calc.click("Seasonal forecast")
    return calc


def setting(calc, name):
    """The address of a setting's yellow cell, and what it holds."""
    [found] = [(f"B{n}", row[1]) for n, row in enumerate(calc.read(), 1) if str(row[2]).startswith(f"{name}: ")]
    return found


def run_again(calc, **answers):
    calc.activate("Seasonal forecast")
    calc.click("Run again", answers)
    return setting(calc, "range")[1]


def test_a_value_that_is_still_being_typed_counts(report):
    report.select(setting(report, "horizon")[0])
    report.press("24")
    report.click("Run again")
    assert any("t = 40" in str(row[0]) for row in report.read())
    report.activate("Seasonal forecast")
    assert setting(report, "horizon")[1] == 24


@pytest.mark.parametrize("kind", [None, "calc8", "Calc MS Excel 2007 XML"])
def test_the_data_are_followed_when_they_are_renamed_or_moved(report, tmp_path, kind):
    if kind:
        report.save(url := (tmp_path / ("a.ods" if kind == "calc8" else "a.xlsx")).as_uri(), kind)
        report.open(url)
    report.activate("Sheet1")
    report.rename("Д'арк 1")
    report.insert_rows(0, 2)
    report.insert_columns(0, 1)
    assert run_again(report) == "'Д''арк 1'!B3:B19" and NEXT_QUARTER in flat(report.read())


def test_they_are_followed_after_undo_and_redo(report):
    report.dispatch(".uno:Undo")
    report.dispatch(".uno:Redo")
    report.activate("Sheet1")
    report.rename("Profit")
    assert run_again(report) == "Profit!A1:A17"


def test_a_range_that_the_user_typed_wins(report):
    report.enter(setting(report, "range")[0], "Sheet1!A1:A13")
    assert run_again(report) == "Sheet1!A1:A13"


def test_a_sheet_that_was_replaced_by_a_new_one_is_read(report):
    report.remove_sheet("Sheet1")
    report.insert_sheet("Sheet1", 0)
    report.put("A1", [*case("profit_quarterly"), [40]], "Sheet1")
    assert run_again(report) == "Sheet1!A1:A18"


def test_a_report_of_format_2_still_runs(calc, tmp_path):
    calc.open(Path(shutil.copy(Path(__file__).with_name("released_report.xlsx"), tmp_path)).as_uri())
    assert run_again(calc) == "Profit!A1:A17" and NEXT_QUARTER in flat(calc.read())
