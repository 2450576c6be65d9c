import json
from datetime import datetime

import openpyxl
import pytest

from tests.support import DATA, KWH_INDICES, PROFIT, PROFIT_INDICES, column, printed, write_xlsx


def test_dates_give_the_period_and_continue_into_the_forecast(cli, tmp_path):
    path = tmp_path / "out.xlsx"
    results = json.loads(cli("report", "seasonal", DATA / "settlement_monthly.csv", "-o", path, "--json")[1])
    assert (results["period"], results["dates"][0], results["dates"][-1]) == (12, "2025-01-01", "2025-12-01")
    assert results["indices"] == printed(*KWH_INDICES)
    book = openpyxl.load_workbook(path)
    [row] = [row for row in book["Summary"].values if row[0] == datetime(2025, 1, 1)]
    assert row[2] < row[1] == printed(27480.06, digits=2) and row[3] > row[1]
    assert book["Steps"].freeze_panes and book["Steps"].print_title_rows


def test_the_period_is_detected_without_dates(cli):
    results = json.loads(cli("report", "seasonal", DATA / "profit_quarterly.csv", "--json")[1])
    assert results["indices"] == printed(*PROFIT_INDICES) and "detected" in results["notes"][0]


def test_options_override(cli):
    arguments = ["--model", "additive", "--period", 4, "--horizon", 2, "--level", "0,8", "--json"]
    results = json.loads(cli("report", "seasonal", DATA / "electricity_quarterly.csv", *arguments)[1])
    assert results["forecast"] == printed(9.465833, 7.093922) and results["level"] == 0.8


def test_warns_of_a_forecast_below_zero(cli):
    results = json.loads(cli("report", "seasonal", DATA / "profit_quarterly.csv", "--horizon", 20, "--json")[1])
    assert any("below zero at t = 33" in finding for finding in results["findings"])


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [(range(1, 20), [], "Add --period"), ([0, *PROFIT], ["--model", "multiplicative", "--period", 4], '"additive"')],
)
def test_a_refusal_writes_nothing(cli, tmp_path, values, options, words):
    path = write_xlsx(tmp_path / "data.xlsx", ("data", column(values)))
    status, _, message = cli("report", "seasonal", path, *options)
    assert status == 1 and words in message and list(tmp_path.iterdir()) == [path]
