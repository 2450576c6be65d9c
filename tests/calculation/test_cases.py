"""The worked cases and public workbooks, with their saved values and with none."""

import csv
import json

import pytest

from benchmarks.workbooks import judged, saved_values, stripped
from tests.calculation.sheets import CASES, run_calc, without_values
from xlforecast.calculation.recalculating import recalculated
from xlforecast.cli.calc_command import open_workbook

FORMULAS = list(
    csv.DictReader((CASES / "formulas.tsv").read_text("utf-8").splitlines(), delimiter="\t", quotechar="\0")
)


@pytest.fixture(params=["with saved values", "with none"])
def case(request, tmp_path):
    return lambda name: without_values(CASES / name, tmp_path) if request.param == "with none" else CASES / name


def test_every_formula_of_the_cases_is_right(case):
    result = recalculated(open_workbook(case("formulas.xlsx")), may_use_office=False)
    found = saved_values(result.content, stripped(result.content)[1])
    right = {
        row["cell"]: row["right"].strip('"') if row["right"][0] in '"#' else pytest.approx(float(row["right"]))
        for row in FORMULAS
    }
    assert len(right) == 47 and {cell: found["S", cell] for cell in right} == right
    assert (result.failed, result.differences, result.warnings) == ({}, [], [])


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("data_table.xlsx", {"D2": 3, "D3": 6, "D4": 9, "F1": 15}),
        ("dates_1904.xlsx", {"B1": 2024, "B2": 0, "B4": 2024}),
        ("precision.xlsx", {"A2": 0.99}),
        ("iteration.xlsx", {"A3": 1000 / 9}),
    ],
)
def test_whole_workbooks(cli, tmp_path, case, name, right):
    status, _said, cells = run_calc(cli, case(name), tmp_path, "--no-libreoffice")
    assert status == 0 and {cell: cells[cell] for cell in right} == pytest.approx(right)


def test_a_real_circle_is_named_and_no_error_is_written(cli, tmp_path, case):
    status, said, cells = run_calc(cli, case("circle.xlsx"), tmp_path)
    assert status == 1 and [one["cell"].split("!")[1] for one in said["failed"]] == ["A2", "A3"]
    assert "circular reference" in said["failed"][0]["reason"] and not {"A2", "A3"} & set(cells)


def test_the_optimum_is_that_of_the_real_costs(cli, case):
    status, output, _messages = cli("solve", case("wrong_optimum.xlsx"), "--json")
    found = json.loads(output)
    assert (status, found["status"], found["objective"], found["warnings"]) == (0, "optimal", 60, [])
    assert list(found["variables"].values()) == [10, 0, 10, 0]


def test_a_blank_objective_is_a_warning(cli, case):
    found = json.loads(cli("solve", case("wrong_optimum.xlsx"), "--json", "--objective", "H9")[1])
    assert "H9 does not change with the variable cells" in found["warnings"][0]


@pytest.mark.parametrize(
    "name", ["downtime", "copy_shop", "buyout", "sensitivity", "payments", "options", "real_estate"]
)
def test_public_workbooks_get_the_values_that_excel_saved(reference, name):
    outcome, cells, details = judged(reference / f"calculation/{name}.xlsx", with_office=False)
    assert (outcome, details) == ("wholly right", []) and cells > 10


def test_a_public_circle_that_was_saved_as_settled_is_named(reference):
    outcome, _cells, details = judged(reference / "calculation/solar_finance.xlsx", with_office=False)
    assert outcome == "named" and "circular reference" in details[0]
