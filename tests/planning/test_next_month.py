"""The next plan: overrides carried forward, the old plan scored, and nothing lost."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.planning.catalogues import ITEMS, Planner, plan, sales, write_catalogue

# A plan of format 1 for `write_catalogue`'s 36 months. Card has overrides of 11 and 12 in its first and third month.
RELEASED = Path(__file__).with_name("released_plan.xlsx")


@pytest.fixture
def planner(tmp_path):
    return Planner(Path(shutil.copy(RELEASED, tmp_path / "sales_plan.xlsx")))


def next_plan(cli, previous, *options, months=37, spans=None, **more):
    return plan(
        cli, write_catalogue(previous.with_name("sales.csv"), months, spans), "--previous", previous, *options, **more
    )


def test_a_released_plan_is_read_whole(cli, planner):
    card = next_plan(cli, planner.path)["of"]["Card"]
    assert card["final"] == [card["forecast"][0], 12, *card["forecast"][2:]] and card["reason"] == "Скидка"


def test_overrides_follow_their_key_and_date_through_a_sort(cli, tmp_path):
    first = plan(cli, write_catalogue(tmp_path / "sales.csv"), "-o", tmp_path / "first.xlsx", "--lang", "ru")
    planner = Planner(tmp_path / "first.xlsx")
    planner.override("A*", 0, 150, "promotion")
    planner.override("A*", 3, 0)
    planner.override("007", 5, "=2*40", "=tender")
    planner.row("007")[-1].offset(0, 1).data_type = "s"
    planner.reverse_rows()
    second = next_plan(cli, planner.save(), months=38)
    changed = {
        (product, step): (final, one["reason"])
        for product, one in second["of"].items()
        for step, final in enumerate(one["final"])
        if final != one["forecast"][step]
    }
    assert changed == {("A*", 1): (0, "promotion"), ("007", 3): (80, "=tender")}
    actual = np.array([sales(keys, [36, 37]) for keys in ITEMS])
    forecast = np.array([first["of"][product]["forecast"][:2] for _category, product in ITEMS])
    final = forecast.copy()
    final[1, 0] = 150
    wape, wape_final = (np.abs(planned - actual).sum() / actual.sum() for planned in (forecast, final))
    bias = forecast.sum() / actual.sum() - 1
    assert second["review"] == pytest.approx({"periods": 2, "wape": wape, "bias": bias, "wape_final": wape_final})
    assert any("did not help" in text for text in second["findings"])


def test_an_override_with_no_place_is_named_and_returns_later(cli, planner, tmp_path):
    planner.override("AB", 2, 61, "gone for a month")
    planner.override("A*", 5, 62, "beyond the horizon")
    planner.override("007", 2, "about ten")
    second = next_plan(cli, planner.save(), "-o", tmp_path / "second.xlsx", spans={"AB": []}, horizon=2)
    [warning] = [text for text in second["warnings"] if "could not be put" in text]
    assert all(part in warning for part in ("Cold / AB, 2024-03-01: 61", "2024-06-01: 62", "about ten"))
    third = next_plan(cli, tmp_path / "second.xlsx", months=38)["of"]
    assert (third["AB"]["final"][0], third["A*"]["final"][3], third["AB"]["reason"]) == (61, 62, "gone for a month")


def test_a_number_typed_over_the_final_plan_counts_and_one_over_the_forecast_is_named(cli, planner):
    planner.row("AB")[2].offset(0, 7).value = 77
    planner.row("A*")[2].offset(0, -6).value = 5
    found = next_plan(cli, planner.save())
    assert found["of"]["AB"]["final"][1] == 77
    assert "typed over the final plan" in found["warnings"][0] and "Cold / A*" in found["warnings"][1]


def test_an_item_is_found_when_its_code_lost_its_zeros_or_its_group_changed(cli, planner):
    planner.override("007", 1, 70)
    planner.override("AB", 1, 71)
    planner.sheet.cell(planner.row("007")[0].row, 3).value = 7
    planner.sheet.cell(planner.row("AB")[0].row, 2).value = "Drinks"
    found = next_plan(cli, planner.save())
    assert [found["of"][product]["final"][0] for product in ("007", "AB")] == [70, 71]
    assert "Drinks / AB" in found["warnings"][0]


def test_no_plan_with_overrides_is_written_over(cli, planner, tmp_path):
    before, data = planner.path.read_bytes(), write_catalogue(tmp_path / "sales.csv", 37)
    command = ("plan", data, "--horizon", 2, "--jobs", 1)
    assert cli(*command, "--previous", planner.path, "-o", planner.path)[0] == 1
    assert cli(*command, "--previous", planner.path)[0] == 0 and (tmp_path / "sales_plan_2.xlsx").exists()
    assert planner.path.read_bytes() == before
    assert cli(*command, "-o", planner.path)[0] == 0
    assert [path.read_bytes() for path in tmp_path.glob("*kept*")] == [before]


def test_what_is_no_plan_or_a_later_one_is_refused(cli, planner, tmp_path):
    planner.sheet["A1"] = "xlforecast plan 99"
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    data = write_catalogue(tmp_path / "sales.csv")
    for previous, words in (
        (planner.save(), "later version"),
        (tmp_path / "empty.xlsx", "not a plan"),
        (data, "not a plan"),
    ):
        status, _, message = cli("plan", data, "--horizon", 2, "--previous", previous)
        assert status == 1 and words in message
