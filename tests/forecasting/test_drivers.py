import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forecasting.series import CASES, columns_of, months, numbers, promoted, report, write_csv
from tests.support import reason
from xlforecast import evaluate
from xlforecast.methods.automatic import Context, auto_forecast

SALES, PROMOTION, NOISE = promoted()
DATES = [month.date() for month in months(84)]


def with_drivers(drivers):
    return evaluate("AUTO_FORECAST", SALES[:72], 12, 12, None, None, drivers)


def test_known_promotions_are_forecast():
    assert np.ravel(with_drivers(PROMOTION)) == pytest.approx(SALES[72:], rel=0.07)
    assert numbers("AUTO_FORECAST", SALES[:72], 12, 12).ravel() != pytest.approx(SALES[72:], rel=0.15)


@pytest.mark.parametrize("marks", [(False, True), (None, 1), ("нет", "да")])
def test_a_flag_may_be_written_in_any_usual_way(marks):
    assert with_drivers(["promotion", *(marks[int(flag)] for flag in PROMOTION)]) == with_drivers(PROMOTION)


@pytest.mark.parametrize(
    ("drivers", "words"),
    [(PROMOTION[:72], "84 rows are needed"), ([0] * 80 + [1] * 4, "never changed"), ([*NOISE[:83], None], "row 84")],
)
def test_drivers_that_cannot_serve_are_refused(drivers, words):
    assert words in reason(with_drivers(drivers))


def test_the_report_says_which_driver_helped(cli, tmp_path):
    path = write_csv(tmp_path / "sales.csv", month=DATES, promotion=PROMOTION, noise=NOISE, sales=SALES[:72])
    found = report(cli, path, "--drivers", "promotion,noise")
    assert found["forecast"] == pytest.approx(SALES[72:], rel=0.07)
    assert [(driver["name"], driver["helped"]) for driver in found["drivers"]] == [
        ("promotion", True),
        ("noise", False),
    ]
    assert found["drivers"][0]["effect"] == pytest.approx(0.4, abs=0.03)
    assert found["total"]["lower"] < SALES[72:].sum() < found["total"]["upper"]


def test_drivers_with_no_future_are_left_out_with_a_warning(cli, tmp_path):
    path = write_csv(tmp_path / "sales.csv", month=DATES, sales=SALES, promotion=PROMOTION)
    assert "made without promotion" in report(cli, path, "--drivers", "promotion")["warnings"][0]


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_batch_uses_drivers_and_gives_each_error_on_the_past(cli, tmp_path, layout):
    past = [*SALES[:72], *[""] * 12]
    doubled = [2 * value for value in past]
    if layout == "long":
        table = {"product": ["a"] * 84 + ["b"] * 84, "month": DATES * 2, "promotion": [*PROMOTION] * 2}
        table["sales"] = past + doubled
    else:
        table = {"month": DATES, "promotion": PROMOTION, "a": past, "b": doubled}
    path = write_csv(tmp_path / "sales.csv", **table)
    assert cli("batch", path, "--horizon", 12, "--drivers", "promotion", "-o", tmp_path / "out.csv")[0] == 0
    forecasts = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["forecast"]) for row in forecasts] == pytest.approx([*SALES[72:], *2 * SALES[72:]], rel=0.07)
    held_back = numbers("AUTO_FORECAST", SALES[:60], 12, 12, None, None, PROMOTION).ravel()
    assert float(forecasts[0]["past_mae"]) == pytest.approx(np.abs(held_back - SALES[60:72]).mean())
    assert float(forecasts[0]["naive_mae"]) == pytest.approx(np.abs(SALES[48:60] - SALES[60:72]).mean())


def test_a_driver_far_outside_its_past_is_refused_by_name():
    dates, values, price = columns_of(CASES / "price_barely_moved.csv")
    found = evaluate("AUTO_FORECAST", values, 14, None, 0.95, dates, ["price", *price])
    assert '"price" was only between 24.8 and 24.9' in reason(found)


def test_the_report_does_not_follow_a_driver_far_outside_its_past(cli):
    found = report(cli, CASES / "price_barely_moved.csv", "--drivers", "price", "--horizon", 14)
    assert min(found["forecast"]) > 30 and max(found["forecast"]) < 120
    assert '"price" goes to 32.9, far outside its past range' in found["warnings"][0]


@given(st.integers(0, 999), st.floats(1, 1000))
def test_no_future_price_makes_the_forecast_absurd(seed, ahead):
    random = np.random.default_rng(seed)
    price = np.append(np.where(random.permutation(120) < 3, 24.8, 24.9), [ahead] * 14)
    found = auto_forecast(random.poisson(60, 120), 14, 7, None, Context(drivers=price)).forecast.mean
    assert found.min() > 30 and found.max() < 120


def test_a_driver_a_little_outside_its_past_is_followed():
    price = np.append(np.random.default_rng(0).uniform(9, 11, 60), [12.5] * 3)
    sales = (400 - 20 * price[:60]) + np.random.default_rng(1).normal(0, 1, 60)
    assert numbers("AUTO_FORECAST", sales, 3, 1, None, None, price).ravel() == pytest.approx([150] * 3, rel=0.03)


def test_a_closed_day_is_zero_and_the_open_ones_are_unharmed(cli):
    dates, values, is_open = map(np.array, columns_of(CASES / "closed_days.csv"))
    found = numbers("AUTO_FORECAST", values, 28, None, 0.95, list(dates), is_open)
    usual = np.tile([values[day::7][values[day::7] > 0].mean() for day in range(7)], 4)
    assert found[[4, 12]].tolist() == [[0, 0, 0]] * 2
    assert found[:, 0] == pytest.approx(usual * is_open[280:], rel=0.1)
    told = report(cli, CASES / "closed_days.csv", "--drivers", "open", "--horizon", 28)
    assert any("forecast as zero" in text for text in told["findings"]) and told["shocks"] == []


def test_a_weekday_that_is_always_closed_is_zero():
    values = np.tile([50, 52, 48, 55, 60, 30, 0], 5) * np.random.default_rng(0).normal(1, 0.1, 35)
    assert numbers("AUTO_FORECAST", values, 7, 7, 0.95)[6].tolist() == [0, 0, 0]


def test_a_flag_that_meets_a_zero_by_chance_closes_nothing():
    demand = np.random.default_rng(0).poisson(0.7, 60)
    flag = np.isin(np.arange(62), [*np.flatnonzero(demand == 0)[:2], 61])
    assert numbers("AUTO_FORECAST", demand, 2, 1, None, None, flag * 1.0).min() > 0
