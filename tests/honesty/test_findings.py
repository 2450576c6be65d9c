"""What is there is still found, and what is not is no longer claimed."""

import csv
from datetime import datetime, timedelta

import numpy as np
import pytest

from benchmarks.calibration import series
from tests.files.reading import write_csv
from tests.honesty.data import CASES, R, last_column, report
from tests.support import by_header, reason
from xlforecast import evaluate
from xlforecast.methods.automatic import comparison

SPIKY = last_column(CASES / "spiky_season.csv")


def rng():
    return np.random.default_rng(7)


def test_a_dip_that_comes_every_january_is_no_anomaly(cli):
    found = report(cli, "seasonal", CASES / "spiky_season.csv", "--replace-anomalies")
    assert found["anomalies"] == [] and found["indices"][0] == pytest.approx(0.52, abs=0.02)
    assert any(by_header(evaluate("IRWIN_TEST", SPIKY))["anomaly"])


@pytest.mark.parametrize("position", [0, 12, 17, len(SPIKY) - 1])
def test_a_slip_is_found_in_any_season_and_replaced_in_keeping_with_it(position):
    spoilt = np.array(SPIKY)
    spoilt[position] *= 2
    table = by_header(evaluate("IRWIN_TEST", spoilt, None, 12))
    assert np.flatnonzero(table["anomaly"]).tolist() == [position]
    assert table["cleaned"] == pytest.approx(SPIKY, rel=0.12)


def test_stationarity_options_equal_tseries():
    _header, adf, _kpss = evaluate("STATIONARITY_TEST", R["LakeHuron"], True, 4)
    assert adf[1] == pytest.approx(R["adf"][0]) and adf[2] == pytest.approx(R["adf"][1], abs=0.06)
    assert evaluate("STATIONARITY_TEST", R["LakeHuron"], True, 3)[2][1] == pytest.approx(R["kpss_trend"][0])
    assert "lags" in reason(evaluate("STATIONARITY_TEST", R["LakeHuron"], False, 60))


def test_given_lags_granger_equals_lmtest():
    found = dict(evaluate("GRANGER_TEST", R["mpg"], R["wt"], 2))
    assert [found["f"], found["p_value"]] == pytest.approx(R["granger"])


def test_a_cause_shows_through_a_shared_season():
    news, own = rng().normal(size=(2, 121))
    season = 10 * series.wave(120, 12)
    found = dict(evaluate("GRANGER_TEST", season + news[:-1] + own[1:], season + news[1:]))
    assert found["period"] == 12 and found["p_value"] < 1e-6


def test_one_blank_hides_no_cause(cli):
    found = report(cli, "causality", CASES / "cause_with_blank.csv", "--column", "y")
    [link] = [link for link in found["links"] if link["effect"] == "y"]
    assert link["helps"] and link["held_out"]["shift"] == 1 and "missing value" in " ".join(found["warnings"])


def test_a_wandering_factor_that_does_drive_the_series_is_kept():
    x = series.walk(rng(), 121)
    y = 2 * x[:-1] + series.walk(np.random.default_rng(8), 120)
    assert by_header(evaluate("FACTOR_MODEL", y, x[1:], 1))["kept"] == [True, True]


def test_a_policy_rate_has_no_season(reference):
    rates = [float(row[-1]) for row in list(csv.reader((reference / "exports" / "boe_rate.csv").open()))[1:]]
    assert evaluate("SEASON_LENGTH", rates) == [[1]]


def test_a_few_steps_a_long_period_apart_are_no_season_and_a_year_of_days_is():
    steps = np.zeros(1000)
    steps[[100, 400, 700, 250]] = 5, 5, 5, -1
    assert evaluate("SEASON_LENGTH", np.cumsum(steps) + 0.01 * rng().normal(size=1000)) == [[1]]
    assert evaluate("SEASON_LENGTH", np.tile(series.noise(rng(), 365), 3) + rng().normal(size=1095)) == [[365]]


def test_no_origin_knows_a_period_that_only_later_values_show(monkeypatch):
    values = series.noise(rng(), 120) + 30 * series.wave(120, 12) * (np.arange(120) >= 60)
    seen, naive = {}, comparison.METHODS["seasonal_naive"]

    def spy(past, horizon, period, level):
        seen[len(past)] = period
        return naive(past, horizon, period, level)

    monkeypatch.setattr(comparison, "METHODS", {"seasonal_naive": spy})
    comparison.compare(values, 12)
    assert seen == {origin: evaluate("SEASON_LENGTH", values[:origin])[0][0] for origin in seen}
    assert set(seen.values()) == {1, 12}


@pytest.mark.parametrize(
    ("kind", "options", "said", "unsaid"),
    [
        ("ar", ["--factor", "a"], "do not show that a matters", "One unit more"),
        ("seasonal", ["--period", 12], "Neither a trend nor a season", "peak"),
        ("forecast", ["--period", 1], "repeating the last value", "last cycle"),
        ("regression", [], "No factor", "explains 0"),
    ],
)
def test_reports_on_noise(cli, kind, options, said, unsaid):
    conclusion = " ".join(report(cli, kind, CASES / "noise.csv", "--column", "y", *options)["findings"])
    assert said in conclusion and unsaid not in conclusion


def test_a_real_trend_and_season_are_named(cli, tmp_path):
    path = write_csv(tmp_path / "sales.csv", [["y"], *zip(series.additive_season(rng(), 36))])
    conclusion = " ".join(report(cli, "seasonal", path, "--period", 12)["findings"])
    assert "The trend rises" in conclusion and "The peak of the cycle" in conclusion


def test_load_is_compared_with_last_week_where_that_is_better(cli, tmp_path):
    load = series.hourly_load(rng(), 24 * 35)
    hours = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(len(load))]
    path = write_csv(tmp_path / "load.csv", [["time", "load"], *zip(hours, load, strict=True)])
    found = report(cli, "load", path, "--replay-days", 7)
    assert found["replay"]["naive_mae"] == pytest.approx(np.abs(load[-168:] - load[-336:-168]).mean())
    assert "last week" in " ".join(found["findings"])
