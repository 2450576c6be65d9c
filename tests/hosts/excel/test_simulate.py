"""The Simulate button, on pyopenvba's model of Excel."""

import pytest

from tests.calculation.sheets import write_book
from tests.hosts.excel.excel import Excel
from tests.simulation.models import NEWSVENDOR, newsvendor_mean
from tests.support import flat
from xlforecast.cells.values import address


def opened(excel, tmp_path, demand="=100*RAND()"):
    excel.open(write_book(tmp_path / "model.xlsx", NEWSVENDOR | {"B2": demand}))
    return excel


def test_unsaved_edits_are_simulated_and_run_again_varies_a_decision(excel, tmp_path):
    opened(excel, tmp_path).put("B1", [[40]])
    excel.select("A1")
    excel.click("Simulate", excel.pointing("B3"))
    rows = {row[0]: (number, row) for number, row in reversed(list(enumerate(excel.read())))}
    assert excel.told == [] and rows["Profit"][1][2] == pytest.approx(newsvendor_mean(40), abs=0.1)
    excel.put(address(rows["The cell to vary"][0], 1), [["B1"], ["10 to 50 by 10"]])
    excel.click("Run again")
    assert "highest with Order = 30" in " ".join(map(str, flat(excel.read())))
    assert excel.read("B1", "S") == [[40]] and excel.formula("B2", "S") == "=100*RAND()"


def test_esc_stops_a_simulation_and_adds_no_sheet(windows, tmp_path):
    excel = opened(Excel(windows), tmp_path, "=" + "+".join(['LEN(RAND()&"")'] * 30))

    def press_esc_once():
        if any("trial by trial" in str(status) for status in excel.statuses):
            excel.before_python = lambda: None
            excel.press_esc()

    excel.before_python = press_esc_once
    excel.select("B3")
    excel.click("Simulate")
    assert excel.sheets() == ["S"] and excel.told == []
