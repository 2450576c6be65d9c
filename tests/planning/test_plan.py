"""A first plan: its sums, its new and ended items, its limits and its stock."""

import csv
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.planning.catalogues import ITEMS, Planner, month, plan, sales, truth, write_catalogue
from tests.support import audit
from xlforecast.methods.demand.classes import abc_classes, closing_zeros
from xlforecast.methods.demand.pooling import pooled
from xlforecast.methods.forecast import Forecast


def test_the_plan_adds_up_and_follows_the_truth(cli, tmp_path):
    found = plan(cli, write_catalogue(tmp_path / "sales.csv"), "-o", tmp_path / "plan.xlsx")
    assert found["dates"] == [month(step) for step in range(36, 42)]
    for (category, product), level in ITEMS.items():
        assert found["of"][product]["forecast"] == pytest.approx(truth(category, level, range(36, 42)), rel=0.06)
    assert [(group["column"], group["name"]) for group in found["groups"]] == [
        ("category", "Cold"),
        ("category", "Gifts"),
    ]
    for group in (*found["groups"], found["total"]):
        members = [one for one in found["series"] if group.get("name") in (None, one["keys"]["category"])]
        assert group["forecast"] == pytest.approx(np.sum([one["forecast"] for one in members], axis=0))
        assert (np.array(group["upper"]) < np.sum([one["upper"] for one in members], axis=0)).all()
    overrides = Planner(tmp_path / "plan.xlsx").overrides
    assert np.shape(overrides) == (6, 6) and audit(tmp_path / "plan.xlsx") == []
    assert [row[0].parent.cell(row[0].row, 3).value for row in overrides] == list(found["of"])


@pytest.mark.parametrize("age", [1, 2, 8])
def test_a_new_item_borrows_its_groups_season(cli, tmp_path, age):
    found = plan(cli, write_catalogue(tmp_path / "sales.csv", 34, {"Card": range(34 - age, 34)}))
    assert found["of"]["Card"]["forecast"] == pytest.approx(truth("Gifts", 20, range(34, 40)), rel=0.1)
    [reason] = [entry["reason"] for entry in found["attention"] if entry["name"] == "Gifts / Card"]
    assert "new" in reason and "category: Gifts" in reason


def test_ended_late_and_bad_items_are_told_apart(cli, tmp_path):
    path = write_catalogue(tmp_path / "sales.csv", spans={"007": range(30), "AB": range(35)})
    path.write_text(path.read_text().replace(f"Card,{month(9)},", f"Card,{month(9)},oops"))
    found = plan(cli, path)
    assert found["of"]["007"]["final"] == [0] * 6 and "ended in June 2023" in found["attention"][0]["reason"]
    assert found["of"]["AB"]["forecast"] == pytest.approx(truth("Cold", 50, range(36, 42)), rel=0.06)
    assert [failure["name"] for failure in found["failures"]] == ["Gifts / Card"]
    assert "in no total" in found["warnings"][0] and "Cold / AB" in found["warnings"][1]


def test_batch_warns_of_a_series_that_ended(cli, tmp_path):
    status, output, _ = cli("batch", write_catalogue(tmp_path / "sales.csv", spans={"007": range(30)}), "--horizon", 2)
    assert status == 0 and output.count("It ended") == 1 and "Cold / 007: It ended on 2023-06-01" in output
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "sales_batch.xlsx").active.values].count(
        "Cold / 007"
    ) == 2


def test_a_table_with_months_across_gives_the_same_plan(cli, tmp_path):
    with (across := tmp_path / "across.csv").open("w", newline="") as stream:
        rows = [[*keys, *sales(keys, range(36))] for keys in ITEMS]
        csv.writer(stream).writerows([["category", "product", *map(month, range(36))], *rows])
    long, wide = plan(cli, write_catalogue(tmp_path / "sales.csv")), plan(cli, across)
    assert wide["groups"] == long["groups"] and wide["of"]["A*"]["keys"] == {"category": "Cold", "product": "A*"}


def test_safety_stock_is_the_textbook_one_for_steady_demand(cli, tmp_path):
    demand = np.random.default_rng(0).normal(1000, 50, (4, 60))
    rows = [f"p{item},{month(step)},{value:.1f}" for (item, step), value in np.ndenumerate(demand)]
    (path := tmp_path / "steady.csv").write_text("\n".join(["product,month,units", *rows]))
    found = plan(cli, path, "--lead-time", 4, "--service-level", 0.9, horizon=2)["series"]
    # The textbook takes the level as known. Ours allows for its error too.
    assert 1 <= np.mean([one["safety_stock"] for one in found]) / (1.2816 * 50 * np.sqrt(4)) < 1.7
    assert [one["reorder_point"] - one["safety_stock"] for one in found] == pytest.approx([4000] * 4, rel=0.04)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_a_groups_margin_is_that_of_a_sum_of_correlated_errors(correlation):
    random, ones = np.random.default_rng(0), np.ones((9, 1))
    errors = np.sqrt(correlation) * random.normal(size=4000) + np.sqrt(1 - correlation) * random.normal(size=(9, 4000))
    group = pooled(Forecast(100 * ones, 99 * ones, 101 * ones), errors)
    assert group.upper[0] - 900 == pytest.approx(errors.sum(axis=0).std(), rel=0.1)


@given(st.lists(st.integers(0, 50), min_size=1, max_size=30))
def test_a_items_are_the_fewest_that_make_four_fifths(volumes):
    volumes = np.array(volumes, float)
    first = volumes[np.array(abc_classes(volumes)) == "A"]
    assert first.sum() >= 0.8 * volumes.sum() - 1e-9
    assert not len(first) or first[first > first.min()].sum() < 0.8 * volumes.sum() + 1e-9


def test_zeros_end_a_steady_item_and_not_a_seasonal_or_a_slow_one():
    season = [0] * 10 + [5, 9]
    assert closing_zeros(np.array([7] * 24 + [0] * 4)) == 4
    assert closing_zeros(np.array(season * 2 + [0] * 10)) == closing_zeros(np.array([0, 0, 1] * 8 + [0] * 7)) == 0


def test_the_real_catalogue_has_four_ended_series(cli, reference):
    found = json.loads(cli("plan", reference / "catalogue/retail.csv", "--horizon", 1, "--jobs", 1, "--json")[1])
    ended = {one["name"] for one in found["series"] if one["final"] == [0]}
    assert len(ended) == 4 and ended <= {entry["name"] for entry in found["attention"]}
    assert len(found["groups"]) == 4 + 6 + 15
