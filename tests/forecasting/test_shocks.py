import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forecasting.series import CASES, monthly, numbers, report
from tests.support import by_header
from xlforecast import evaluate


def kinds(values, period=12):
    table = by_header(evaluate("FIND_OUTLIERS", values, period))
    return {t - 1: kind for t, kind in zip(table["t"], table["kind"], strict=True) if kind}


def test_a_dip_neither_widens_the_limits_nor_comes_back(cli):
    dipped, clean = (report(cli, CASES / f"07_{name}.csv") for name in ("covid_dip", "no_dip"))
    assert [dipped[part][0] for part in ("forecast", "lower", "upper")] == pytest.approx([898, 862, 934], rel=0.01)
    assert dipped["forecast"][3] == pytest.approx(986, rel=0.01)
    assert "April 2020 to June 2020" in dipped["warnings"][0]
    assert [shock["t"] for shock in dipped["shocks"]] == [52, 53, 54]
    assert clean["warnings"] == clean["shocks"] == []


def test_shocks_can_be_kept(cli):
    kept = report(cli, CASES / "07_covid_dip.csv", "--keep-outliers")
    assert kept["shocks"] == [] and kept["forecast"][3] < 950


def test_an_incomplete_last_month_is_named_and_not_followed(cli):
    found = report(cli, CASES / "08_partial_last_month.csv")
    assert found["forecast"][0] == pytest.approx(902, rel=0.01)
    assert "The last value, 200" in found["warnings"][0]


def test_another_method_says_that_it_fits_the_shocks(cli):
    assert "fits shocks as they are" in report(cli, CASES / "07_covid_dip.csv", "--method", "ets")["warnings"][0]


@given(st.integers(0, 71), st.sampled_from([0, 0.3, 3]), st.integers(0, 9))
def test_one_spike_anywhere_hardly_moves_the_forecast(at, factor, seed):
    clean = monthly(seed=seed)
    spiked = clean * np.where(np.arange(72) == at, factor, 1)
    assert numbers("AUTO_FORECAST", spiked, 12, 12, 0.95) == pytest.approx(
        numbers("AUTO_FORECAST", clean, 12, 12, 0.95), rel=0.05
    )


def test_each_kind_is_named_and_only_passing_ones_are_cleaned():
    truth = monthly(120) * np.where(np.arange(120) >= 90, 1.5, 1)
    values = truth.copy()
    values[20] *= 2
    values[50:53] *= 0.4
    assert kinds(values) == {20: "spike", 50: "episode", 51: "episode", 52: "episode", 90: "level shift"}
    assert by_header(evaluate("FIND_OUTLIERS", values, 12))["cleaned"] == pytest.approx(truth, rel=0.07)


def test_a_lasting_shift_is_followed():
    truth = monthly(84) * np.where(np.arange(84) >= 64, 0.6, 1)
    assert numbers("AUTO_FORECAST", truth[:72], 12, 12).ravel() == pytest.approx(truth[72:], rel=0.08)


def test_fitted_values_stay_at_their_own_side_of_a_shift():
    values = monthly() * np.where(np.arange(72) >= 40, 2, 1)
    assert by_header(evaluate("FORECAST_FITTED", values, "auto", 12))["fitted"] == pytest.approx(values, rel=0.08)


def test_a_peak_that_recurs_is_a_season():
    truth = monthly(60) * np.where(np.arange(60) % 12 == 11, 3, 1)
    assert kinds(truth[:48]) == {}
    assert numbers("AUTO_FORECAST", truth[:48], 12, 12).ravel() == pytest.approx(truth[48:], rel=0.08)


def test_noise_seldom_has_a_shock():
    assert sum(bool(kinds(monthly(seed=seed))) for seed in range(100)) <= 5


def test_a_long_series_is_screened_to_its_start():
    values = 100 + np.random.default_rng(0).normal(size=3000)
    values[[5, 700, 1500, 2990]] += 15
    assert list(kinds(values, 1)) == [5, 700, 1500, 2990]
