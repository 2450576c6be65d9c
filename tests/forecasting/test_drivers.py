import csv

import numpy as np
import pytest

from tests.forecasting.series import months, numbers, promoted, report, write_csv
from tests.support import reason
from xlforecast import evaluate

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
