"""A year or two of history. The right answers are those of the processes that made the synthetic series."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.statespace.structural import UnobservedComponents

from benchmarks.kinds_of_series import KINDS, draw
from tests.forecasting.series import CASES, columns_of, days, months, numbers, report, values_of, write_csv
from xlforecast import evaluate
from xlforecast.methods.automatic.structural.models import Models, Predictors, predictors_for
from xlforecast.methods.automatic.structural.posterior import Evidence, Transform

SEASON = np.array([250, 255, 280, 300, 310, 300, 310, 320, 380, 470, 640, 950])
AS_IT_IS = Transform(1.0, "plain", False)


def draws(count=12):
    return map(np.random.default_rng, range(count))


def year_ahead(values, period=12):
    return numbers("AUTO_FORECAST", values, 12, period).ravel()


@pytest.mark.parametrize("by_dates", [False, True])
@pytest.mark.parametrize(
    ("case", "summary", "lowest", "highest"),
    [
        ("december_peak_12", np.sum, 4730 * 0.75, 4730 * 2),
        ("december_peak_18", np.sum, 4730 * 0.75, 4730 * 1.25),
        ("near_zero_trough", np.max, 850, 1150),
        ("noise_24", np.array, 85, 115),
        ("noise_25", np.array, 85, 115),
        ("one_spike", np.array, 80, 130),
        ("lumpy_cash_flow", np.array, -100_000, 100_000),
    ],
)
def test_the_reported_cases_are_forecast_near_their_truth(case, summary, lowest, highest, by_dates):
    dates, values = columns_of(CASES / f"{case}.csv")
    found = summary(numbers("AUTO_FORECAST", values, 12, *((None, None, dates) if by_dates else (12,))))
    assert lowest <= found.min() and found.max() <= highest


@pytest.mark.parametrize(("count", "most"), [(12, 2), (18, 1.25), (23, 1.1), (24, 1.1)])
def test_a_climb_to_the_peak_is_not_taken_for_growth(count, most):
    for random in draws():
        values = np.tile(SEASON, 2)[-count:] * random.lognormal(0, 0.04, count)
        # A year that rose every month may be a running total, and is not forecast to fall.
        if np.diff(values).min() < 0:
            assert 0.85 < year_ahead(values).sum() / SEASON.sum() < most


def test_noise_is_not_copied_as_a_season():
    assert np.mean([year_ahead(random.normal(100, 10, 24)).std() for random in draws(30)]) < 3


def test_one_payment_does_not_become_the_level():
    for seed in range(20):
        flows = draw("lumpy flows", 60, seed)[0]
        flows[-1] = 1.5 * np.abs(flows).max()
        assert np.abs(year_ahead(flows)).max() < flows[-1] / 5


@pytest.mark.parametrize("rate", [0.02, 0.05, 0.1])
@pytest.mark.parametrize(("count", "period"), [(12, 12), (30, 1), (30, 12), (60, 12)])
def test_steady_growth_is_followed(rate, count, period):
    truth = 100 * (1 + rate) ** np.arange(count + 12)
    values = truth[:count] * np.random.default_rng(0).lognormal(0, 0.005, count)
    assert year_ahead(values, period)[-1] == pytest.approx(truth[-1], rel=0.07 if count > 12 else 0.15)


def test_growth_that_levels_off_does_not_speed_up_again():
    assert 96 < numbers("AUTO_FORECAST", values_of("levelling_share"), 24, 12)[-1, 0] <= 112


def test_a_spike_among_ten_quarters_is_set_aside():
    assert year_ahead(values_of("quarterly_spike"), 4)[:4] == pytest.approx([290, 380, 130, 210], rel=0.25)


@pytest.mark.parametrize("period", [4, 7, 12, 52])
def test_the_value_that_completes_a_second_cycle_changes_little(period):
    random, t = np.random.default_rng(period), np.arange(3 * period + 1)
    truth = 100 + 30 * np.sin(2 * np.pi * t / period) + 15 * (t % period == 2)
    values = truth + random.normal(0, 2, len(t))
    for count in (2 * period - 1, 2 * period, 2 * period + 1):
        found = numbers("AUTO_FORECAST", values[:count], period, period).ravel()
        assert np.abs(found - truth[count : count + period]).mean() < 4


def test_a_season_that_touches_zero_is_no_intermittent_demand():
    for seed in range(5):
        past, future = draw("near-zero trough", 18, seed)
        assert np.abs(year_ahead(past) - future).mean() < 60


def test_a_clear_season_is_found_without_dates_or_a_period(cli, tmp_path):
    values = values_of("december_peak_18")
    assert year_ahead(values, None) == pytest.approx(SEASON, rel=0.15)
    assert "a cycle of 12 steps was assumed" in report(cli, write_csv(tmp_path / "a.csv", sales=values))["warnings"][0]


def test_the_report_says_what_a_short_history_cannot_show(cli, tmp_path):
    assert "cannot tell a season from growth" in report(cli, CASES / "december_peak_12.csv")["warnings"][0]
    assert "none was assumed" in report(cli, write_csv(tmp_path / "a.csv", sales=values_of("noise_24")))["warnings"][0]


@given(st.sampled_from(list(KINDS)), st.integers(6, 40), st.integers(0, 99))
def test_a_longer_forecast_begins_as_a_shorter_one_and_units_do_not_matter(kind, length, seed):
    values = draw(kind, length, seed)[0]
    mean, lower, upper = numbers("AUTO_FORECAST", values, 200, 12, 0.95).T
    size = np.abs(values).max()
    assert (lower <= mean + 1e-9 * size).all() and (mean <= upper + 1e-9 * size).all()
    assert numbers("AUTO_FORECAST", values, 3, 12).ravel() == pytest.approx(mean[:3], abs=1e-9 * size)
    # Small whole numbers are counts, and are treated as such.
    if (values % 1).any():
        assert numbers("AUTO_FORECAST", 1e6 * values, 3, 12).ravel() / 1e6 == pytest.approx(mean[:3], abs=1e-5 * size)


def test_a_structural_model_forecasts_as_a_kalman_filter_does():
    noise, walk, swing, kept = 1.0, 0.5, 0.8, 0.7
    y = np.random.default_rng(0).normal(size=30).cumsum()
    for parts, rates, spec, parameters in [
        ((noise, walk, 0, 0, 0), (0, 0, 0), {"level": "llevel"}, [noise**2, walk**2]),
        (
            (noise, swing, 0, 0, 0),
            (0, 0, -np.log(kept)),
            {"level": "dconstant", "autoregressive": 1},
            [noise**2, swing**2, kept],
        ),
    ]:
        zero, no = np.zeros(1), np.zeros(1, bool)
        predictors = Predictors.of(Models(1, np.array([parts + rates]), zero, zero, zero, no, no, 1.0), len(y))
        evidence, only = Evidence(predictors, AS_IT_IS, y, 1.0), np.array([0])
        means, variances = evidence.ahead(only, evidence.errors(only), 6)
        theirs = UnobservedComponents(y, **spec, use_exact_diffuse=True).filter(parameters).get_forecast(6)
        assert means[0] == pytest.approx(theirs.predicted_mean)
        assert variances[0] / (evidence.sse[0] / 29) == pytest.approx(theirs.var_pred_mean)


@given(st.integers(3, 60), st.sampled_from([1, 4, 12]))
def test_the_quick_sum_of_squares_is_that_of_the_covariance_matrix(count, period):
    y, predictors = np.random.default_rng(count).normal(size=count), predictors_for(period, count - 1)
    lags = np.abs(np.subtract.outer(np.arange(count - 1), np.arange(count - 1)))
    direct = [np.diff(y) @ np.linalg.solve(row[lags], np.diff(y)) for row in predictors.covariances[:12]]
    assert Evidence(predictors, AS_IT_IS, y, 1.0).sse[:12] == pytest.approx(direct, rel=1e-6)


def test_the_model_of_a_short_history_shows_its_season():
    found = dict(evaluate("FORECAST_MODEL", values_of("december_peak_18"), "auto", 12))
    assert (found["structural_weight"], found["period"], found["check"]) == (1, 12, "passed")
    assert found["rough_season_share"] + found["smooth_season_share"] > 0.9


@pytest.mark.parametrize("count", [9, 11, 12, 13])
def test_a_calendar_year_that_ends_on_its_peak_is_not_taken_for_growth(count):
    for random in draws():
        values = np.tile(SEASON, 2)[-count:] * random.lognormal(0, 0.04, count)
        mean, lower, upper = numbers("AUTO_FORECAST", values, 12, None, 0.95, months(24)[-count:]).T
        if np.diff(values).min() < 0:
            assert 0.85 < mean.sum() / SEASON.sum() < 1.3
            assert np.mean((lower <= SEASON) & (upper >= SEASON)) > 0.8


@pytest.mark.parametrize("rate", [0.02, 0.05, 0.1])
def test_steady_growth_through_a_calendar_year_is_followed(rate):
    truth = 100 * (1 + rate) ** np.arange(24)
    values = truth[:12] * np.random.default_rng(0).lognormal(0, 0.005, 12)
    found = numbers("AUTO_FORECAST", values, 12, None, None, months(12)).ravel()
    assert found[-1] == pytest.approx(truth[-1], rel=0.15)


def test_a_new_level_from_the_summer_is_kept_through_december():
    values = np.array([100, 103, 98, 101, 99, 102, 160, 158, 163, 159, 161, 168])
    found = numbers("AUTO_FORECAST", values, 12, None, None, months(12))
    assert found == pytest.approx(numbers("AUTO_FORECAST", values, 12, 12))


def test_twelve_values_with_no_period_are_no_more_than_doubled():
    assert year_ahead(values_of("december_peak_12"), None).sum() < 2 * 4730


def test_a_lone_december_is_not_removed_with_the_january_after_it():
    for random in draws():
        values = 100 * random.lognormal(0, 0.03, 18)
        values[11:13] *= 3, 1.6
        assert year_ahead(values)[5] > 200


@pytest.mark.parametrize("hours", [24, 30, 48])
def test_a_day_or_two_of_hours_gives_the_days_shape(hours):
    for random in draws(6):
        t = np.arange(hours + 24) + random.integers(24)
        truth = 500 + 150 * np.sin(2 * np.pi * t / 24) + 30 * np.sin(4 * np.pi * t / 24)
        found = numbers("AUTO_FORECAST", truth[:hours] + random.normal(0, 2, hours), 24, 24).ravel()
        assert np.abs(found - truth[hours:]).mean() < 0.6 * np.abs(truth[hours:] - 500).mean()


def test_a_backtest_of_two_forecasts_claims_nothing(cli, tmp_path):
    path = write_csv(tmp_path / "a.csv", day=days(10), rides=[98, 80, 134, 156, 160, 160, 151, 95, 82, 132])
    printed = cli("report", "forecast", path)[1]
    assert "too few values to test it" in printed and "On the past, its error" not in printed


@pytest.mark.parametrize(("count", "horizon", "is_warned"), [(365, 90, True), (365, 14, False), (740, 90, False)])
def test_a_long_forecast_of_days_says_that_it_lacks_the_year(cli, tmp_path, count, horizon, is_warned):
    values = 100 + 30 * np.sin(np.arange(count) / 58.1) + np.random.default_rng(0).normal(0, 3, count)
    path = write_csv(tmp_path / "a.csv", day=days(count), sales=values)
    status, _printed, messages = cli("batch", path, "--horizon", horizon, "-o", tmp_path / "out.csv")
    said = messages + "".join(side.read_text(encoding="utf-8") for side in tmp_path.glob("out_*.csv"))
    assert (status, "needs two years" in said) == (0, is_warned)
