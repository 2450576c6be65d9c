"""The Simulate button in real LibreOffice."""

import shutil

import pytest

from tests.simulation.models import newsvendor_mean
from tests.support import ROOT, flat
from xlforecast.cells.values import address


def row_of(calc, first):
    return next((number, row) for number, row in enumerate(calc.read()) if row[0] == first)


def set_to(calc, label, text):
    calc.enter(address(row_of(calc, label)[0], 1), text)


def test_an_unsaved_model_is_simulated_left_as_it_was_and_run_again(calc, tmp_path):
    calc.rename("Model")
    calc.put("A1", [["Order", 50.0], ["Demand", ""], ["Profit", ""]])
    calc.enter("B2", "=DRAW_UNIFORM(0;100)")
    calc.enter("B3", "=10*MIN(B1;B2)-7*B1")
    calc.select("B3")
    calc.click("Simulate")
    assert row_of(calc, "Profit")[1][2] == pytest.approx(newsvendor_mean(50), abs=0.1)
    assert flat(calc.read("B1:B3", "Model")) == [50, 50, 150] and len(calc.charts()) == 2 and calc.misshown() == []

    calc.store((saved := tmp_path / "saved.ods").as_uri(), "calc8")
    calc.open(saved.as_uri())
    calc.activate("Model")
    calc.insert_rows(0, 2)
    calc.rename("Shop's model")
    calc.activate("Simulation")
    for label, text in (("Target", "0"), ("The cell to vary", "B3"), ("Its values", "10 to 50 by 10")):
        set_to(calc, label, text)
    calc.click("Run again")
    said = " ".join(map(str, flat(calc.read())))
    assert "Profit (B5) averages 2" in said and "is 35.0%" in said and "highest with Order = 30" in said
    assert calc.read("B3:B3", "Shop's model") == [[50]]


@pytest.mark.parametrize(
    ("name", "cell", "words"),
    [("project_cost", "B10", "averages 870"), ("yearly_profit", "B14", "no more than chance: Demand (D")],
)
def test_the_templates_array_formulas_are_simulated(calc, tmp_path, name, cell, words):
    shutil.copy(ROOT / "workbooks" / f"{name}.xlsx", copy := tmp_path / "copy.xlsx")
    calc.open(copy.as_uri())
    calc.select(cell)
    calc.click("Simulate")
    said = " ".join(map(str, flat(calc.read())))
    assert words in said and "Warning" not in said and "slow" not in said
    # The report now stands before the sheet that holds the draws, and the seed must still repeat.
    first = [cell for cell in flat(calc.read()) if isinstance(cell, float)]
    calc.click("Run again")
    assert [cell for cell in flat(calc.read()) if isinstance(cell, float)] == first


def test_a_long_simulation_gives_the_window_back(calc):
    """It lasts long enough for the Stop button to be shown."""
    calc.enter("A1", '=LEN(RAND()&"")')
    calc.select("A1")
    calc.click("Simulate", {"trials": 60_000})
    assert calc.sheets()[-1] == "Simulation" and calc.is_window_enabled()
