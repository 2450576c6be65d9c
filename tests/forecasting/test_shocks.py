import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.false_outliers import CLEAN
from tests.forecasting.series import CASES, columns_of, monthly, numbers, report, values_of, write_csv
from tests.support import by_header
from xlforecast import evaluate
from xlforecast.batch.report import batch
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import open_source
from xlforecast.reports.kinds.forecast import forecast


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


@pytest.mark.parametrize(("name", "period", "first"), [("Nile", 1, 28), ("UKDriverDeaths", 12, 169)])
def test_the_dam_and_the_seat_belts_are_found(reference, name, period, first):
    assert kinds(columns_of(reference / "classic" / f"{name}.csv")[1], period) == {first: "level shift"}


@pytest.mark.parametrize(
    ("case", "period", "spikes"),
    [("one_spike", 12, [10]), ("quarterly_spike", 4, [5]), ("clean_noise", None, []), ("clean_counts", None, [])],
)
def test_the_reported_cases_have_their_own_spikes_and_no_others(case, period, spikes):
    assert kinds(values_of(case), period) == dict.fromkeys(spikes, "spike")


@given(st.integers(0, 28), st.integers(0, 9))
def test_of_a_seasons_two_values_the_odd_one_is_marked(at, seed):
    assert kinds(monthly(30, seed) * np.where(np.arange(30) == at, 3, 1)).get(at) == "spike"


def test_a_slide_that_is_still_going_on_is_followed():
    for seed in range(5):
        values = np.random.default_rng(seed).normal(1000, 50, 120) * 0.8 ** np.maximum(np.arange(120) - 114, 0)
        assert numbers("AUTO_FORECAST", values, 1, 12)[0, 0] < values[-3]


def test_an_incomplete_month_after_two_weak_ones_is_no_slide():
    values = np.random.default_rng(0).normal(1000, 20, 60)
    values[-4:] = [1000, 955, 925, 400]
    assert kinds(values).get(59) and numbers("AUTO_FORECAST", values, 1, 12)[0, 0] > 900


def test_a_peak_is_a_season_even_if_it_has_come_once_or_twice():
    values = monthly(24) * np.where(np.arange(24) % 12 == 3, 3, 1)
    assert kinds(values[:12]) == kinds(values[:18]) == kinds(values) == {}


@pytest.mark.parametrize("kind", ["wide noise", "counts near 3", "gamma"])
def test_wide_or_skewed_noise_seldom_has_a_shock(kind):
    make = CLEAN[kind][0]
    assert sum(bool(kinds(make(np.random.default_rng(seed), 200), 1)) for seed in range(60)) <= 3


@pytest.mark.parametrize(("factors", "size"), [([1.004], "(+0.4%)"), ([1.3, 0.7], "(−30% to +30%)")])
def test_no_shock_reads_as_nothing(cli, tmp_path, factors, size):
    values = np.random.default_rng(0).normal(1000, 0.1, 60)
    values[30 : 30 + len(factors)] *= factors
    assert size in report(cli, write_csv(tmp_path / "a.csv", sales=values), "--period", 1)["warnings"][0]


@pytest.mark.parametrize("kind", ["forecast", "batch"])
@pytest.mark.parametrize(("is_button", "advice"), [(True, 'set "Keep outliers" to "yes"'), (False, "--keep-outliers")])
def test_the_advice_to_keep_shocks_suits_the_place_where_it_is_read(kind, is_button, advice):
    source = open_source(CASES / "07_covid_dip.csv", ReadOptions(can_ask=is_button))
    assert advice in repr({"forecast": forecast, "batch": batch}[kind](source)) + repr(source.notes)


def test_one_cycle_is_too_little_for_the_limits_of_the_seasonal_naive(cli, tmp_path):
    (tmp_path / "year.csv").write_text("\n".join(map(str, [5, 7, 6, 9, 8, 7, 9, 12, 10, 11, 14, 18])))
    status, _output, message = cli(
        "report", "forecast", tmp_path / "year.csv", "--period", 12, "--method", "seasonal_naive"
    )
    assert status and "at least 13 numbers" in message
