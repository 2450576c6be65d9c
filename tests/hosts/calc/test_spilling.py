"""Results that take the cells they need as they are typed, in real LibreOffice."""

import pytest

from tests.support import PROFIT_INDICES, case, flat, printed


@pytest.fixture
def profit(calc):
    calc.put("A1", case("profit_quarterly"))
    calc.put("E1", [[2]])
    return calc


def height(calc):
    return sum(cell != "" for cell in flat(calc.read("C1:C20")))


def test_a_result_expands_as_it_is_entered_and_is_undone_with_it(profit):
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,4)")
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES)
    profit.dispatch(".uno:Undo")
    assert height(profit) == 0
    profit.dispatch(".uno:Redo")
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES)


@pytest.mark.parametrize(("name", "kind"), [("a.xlsx", "Calc MS Excel 2007 XML"), ("a.ods", "calc8")])
def test_it_is_resized_after_an_edit_even_once_reopened(profit, tmp_path, name, kind):
    profit.enter("C1", "=SEASONAL_FORECAST(A2:A17,4,E1)")
    profit.array("G1:G2", "=SEASONAL_FORECAST(A2:A17;4;E1)")
    for horizon in (6, 1, 3):
        profit.enter("E1", str(horizon))
        assert height(profit) == horizon
    profit.save((tmp_path / name).as_uri(), kind)
    profit.open((tmp_path / name).as_uri())
    profit.enter("E1", "5")
    assert height(profit) == 5 and profit.read("G3") == [[""]]


def test_an_error_stays_a_plain_formula_with_its_reason_in_a_note(profit):
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,40)")
    assert height(profit) == 1 and profit.formula("C1").startswith("=") and "two full cycles" in profit.note("C1")
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,4)")
    assert height(profit) == 4 and profit.note("C1") == ""


def test_filled_cells_are_never_covered(profit):
    profit.enter("C3", "mine")
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,4)")
    assert flat(profit.read("C2:C3")) == ["", "mine"] and "4 down, 1 across" in profit.note("C1")
    profit.enter("C3", "")
    assert height(profit) == 4 and profit.note("C1") == ""


def edit_as_the_manual_says(calc, address, keys):
    calc.select(address)
    calc.dispatch(".uno:SelectArrayFormula")
    calc.dispatch(".uno:SetInputMode")
    calc.press(keys + "\r")
    # The keys, and then the extension's answer to them, each take a turn of LibreOffice's main loop.
    calc.sheets()


@pytest.mark.parametrize("period", [8, 2])
def test_an_expanded_formula_is_resized_when_it_is_edited(profit, period):
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,4)")
    edit_as_the_manual_says(profit, "C1", f"\b\b{period})")
    assert height(profit) == period and sum(flat(profit.read(f"C1:C{period}"))) == pytest.approx(period)
    profit.dispatch(".uno:Undo")
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES) and height(profit) == 4
    profit.dispatch(".uno:Redo")
    assert sum(flat(profit.read(f"C1:C{period}"))) == pytest.approx(period)


def test_an_edit_that_fails_or_needs_room_says_so(profit):
    profit.enter("C7", "mine")
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,4)")
    edit_as_the_manual_says(profit, "C1", "\b\b8)")
    assert "8 down" in profit.note("C1") and profit.read("C7:C7") == [["mine"]]


def test_a_pasted_copy_is_resized_too(profit):
    profit.enter("G1", "=SEASONAL_FORECAST($A$2:$A$17,4,$E$1)")
    profit.select("G1:G2")
    profit.dispatch(".uno:Copy")
    profit.select("C1")
    profit.dispatch(".uno:Paste")
    profit.enter("E1", "5")
    assert height(profit) == 5


def test_a_result_that_moved_is_still_resized_once_reopened(profit, tmp_path):
    profit.enter("C1", "=SEASONAL_FORECAST(A2:A17,4,E1)")
    profit.insert_sheet("In front", 0)
    profit.save((tmp_path / "a.ods").as_uri(), "calc8")
    profit.open((tmp_path / "a.ods").as_uri())
    profit.activate("Sheet1")
    profit.enter("E1", "5")
    assert height(profit) == 5


def test_a_saved_document_stays_saved(profit, tmp_path):
    profit.enter("C1", "=SEASONAL_INDEX(A2:A17,40)")
    profit.store((tmp_path / "a.ods").as_uri(), "calc8")
    assert profit.note("C1") and not profit.is_modified()
