"""What a simulation's report calls its cells, and what its sentences claim."""

import re

import numpy as np
import openpyxl
import pytest

from tests.calculation.sheets import write_book
from tests.simulation.models import NEWSVENDOR, simulated


def inputs_of(found):
    return [driver["label"] for driver in found["outputs"][0]["drivers"]]


def year_of(formula):
    return {"A1": "Demand"} | {f"A{row}": formula for row in range(2, 14)}


def test_a_label_of_the_table_to_the_left_is_not_borrowed(cli, tmp_path):
    cells = {"A2": "Strike", "B2": 1, "D1": "Price", "D2": "=2*RAND()", "E1": "Payoff", "E2": "=MAX(D2-B2,0)"}
    cells |= {"D4": "Fee", "F4": "=E2/10"}
    found = simulated(cli, tmp_path, cells, "--cell", "E2", "--cell", "F4")
    assert [output["label"] for output in found["outputs"]] == ["Payoff", "Fee"] and inputs_of(found) == ["Price"]


def test_a_bare_random_number_is_named_by_the_input_that_it_becomes(cli, tmp_path):
    cells = {"A1": "Random", "A2": "=RAND()", "B1": "Wait", "B2": "=-LN(A2)", "C1": "Shared", "C2": "=RAND()"}
    found = simulated(cli, tmp_path, cells | {"D2": "=C2/4", "E2": "=C2/4", "F2": "=B2+D2+E2"}, "--cell", "F2")
    assert inputs_of(found) == ["Wait", "Shared"] and found["outputs"][0]["drivers"][0]["rank_correlation"] > 0.9


def test_a_series_counts_as_one_input(cli, tmp_path):
    """Twelve months have 12 of the variance of 16, though each has less than the price's 4."""
    cells = year_of("=DRAW_NORMAL(9,1)") | {"C1": "Price", "C2": "=DRAW_NORMAL(0,2)", "E5": "=SUM(A2:A13)+C2"}
    found = simulated(cli, tmp_path, cells, "--cell", "E5")
    first = found["outputs"][0]["drivers"][0]
    assert inputs_of(found) == ["Demand (A2:A13)", "Price"] and first["cell"] == "S!A2:A13"
    assert first["rank_correlation"] == pytest.approx(6 / np.pi * np.arcsin(0.75**0.5 / 2), abs=0.02)
    assert "matters most is Demand (A2:A13)," in found["findings"][1]


def test_a_series_whose_cells_pull_apart_is_left_as_its_cells(cli, tmp_path):
    cells = year_of("=DRAW_NORMAL(9,1)") | {"C1": "Price", "C2": "=RAND()", "E5": "=3*A2-2*A3+0*SUM(A2:A13)+C2"}
    assert inputs_of(simulated(cli, tmp_path, cells, "--cell", "E5"))[:3] == ["Demand (A2)", "Demand (A3)", "Price"]


def test_none_of_several_equal_inputs_is_said_to_matter_most(cli, tmp_path):
    found = simulated(cli, tmp_path, year_of("=RAND()") | {"E5": "=SUM(A2:A13)"}, "--cell", "E5")
    assert found["findings"][1].startswith("The inputs that matter most differ") and len(inputs_of(found)) == 12


def test_the_mean_as_it_is_written_is_within_its_margin(cli, tmp_path):
    [text] = simulated(cli, tmp_path, {"A1": "=100.2345+RAND()"}, "--cell", "A1")["findings"]
    mean, margin = map(float, re.search(r"averages (\S+), give or take (\S+)", text).groups())
    assert abs(mean - 100.7345) < 2 * margin < 0.001


@pytest.mark.parametrize("formula", ["=RAND()<0.02", "=IF(RAND()<0.02,1,0)"])
def test_the_mean_of_a_test_is_given_as_a_chance(cli, tmp_path, formula):
    [text] = simulated(cli, tmp_path, {"A1": formula}, "--cell", "A1")["findings"]
    assert re.search(r"is 1, or TRUE, in 2\.0+% of trials", text)


def test_a_decision_is_shown_with_all_its_digits(cli, tmp_path):
    book = write_book(tmp_path / "model.xlsx", NEWSVENDOR)
    cli("simulate", book, "--cell", "B3", "--vary", "B1=42000,45500.5", "--trials", 100, "-o", tmp_path / "out.xlsx")
    [cell] = (row[0] for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Decisions"] if row[0].value == 45500.5)
    assert cell.number_format == "General"
