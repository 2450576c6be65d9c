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
    assert height(profit) == 4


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
