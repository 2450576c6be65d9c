from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forecasting.series import CASES, monthly, months, numbers, report
from tests.support import reason
from xlforecast import evaluate
from xlforecast.methods.automatic import auto_forecast
from xlforecast.methods.automatic.total import total_of, total_over_horizon
from xlforecast.methods.forecast import Forecast

FALLING = [90, 82, 69, 61, 48, 41, 29, 22, 9, 3]


def test_days_get_their_yearly_cycle(cli):
    found = report(cli, CASES / "09_daily_yearly_cycle.csv", "--horizon", 182)
    assert found["forecast"][-1] == pytest.approx(6, abs=0.7)
    assert found["shocks"] == []


def test_a_year_of_weeks_is_a_little_longer_than_52():
    t = np.arange(572)
    truth = 100 + 30 * np.sin(2 * np.pi * t / (365.25 / 7)) + 10 * np.sin(8 * np.pi * t / (365.25 / 7))
    values = truth[:520] + np.random.default_rng(0).normal(0, 4, 520)
    assert numbers("AUTO_FORECAST", values, 52, 52).ravel() == pytest.approx(truth[520:], abs=2.5)


def test_hours_get_their_week_from_the_dates():
    t = np.arange(24 * 42)
    truth = (100 + 30 * np.sin(t * np.pi / 12)) * np.where(t // 24 % 7 >= 5, 0.7, 1)
    values = truth[:-168] * np.exp(np.random.default_rng(0).normal(0, 0.01, len(t) - 168))
    hours = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(len(values))]
    assert numbers("AUTO_FORECAST", values, 168, None, None, hours).ravel() == pytest.approx(truth[-168:], rel=0.05)


def test_a_rate_near_zero_gets_sane_limits(cli, reference):
    assert max(report(cli, reference / "exports" / "uk_inflation.xlsx")["upper"]) < 2 * 9.6


@pytest.mark.parametrize("name", ["AUTO_FORECAST", "ETS_FORECAST", "THETA_FORECAST", "ARIMA_FORECAST"])
def test_zeros_before_a_launch_are_not_history(name):
    sales = monthly(30)
    assert evaluate(name, [*[0] * 20, *sales], 6, 12, 0.9) == evaluate(name, sales, 6, 12, 0.9)


@pytest.mark.parametrize("name", ["AUTO_FORECAST", "ETS_FORECAST", "THETA_FORECAST", "ARIMA_FORECAST", "SSA_FORECAST"])
def test_no_chosen_model_goes_below_zero(name):
    assert numbers(name, FALLING, 12).min() >= 0


@pytest.mark.parametrize("method", ["decomposition", "autoregression", "seasonal_naive"])
def test_no_method_of_the_report_goes_below_zero(cli, tmp_path, method):
    (path := tmp_path / "falling.csv").write_text("\n".join(map(str, ["stock", *FALLING])), encoding="utf-8")
    assert min(report(cli, path, "--method", method, "--period", 2, "--horizon", 8)["lower"]) == 0


def test_a_named_model_may_go_below_zero():
    assert numbers("ETS_FORECAST", FALLING, 12, 1, None, "AAN").min() < -50


def test_rare_demand_is_forecast_flat_at_about_its_rate():
    demand = np.random.default_rng(0).poisson(0.5, (200, 48))
    found = np.array([numbers("AUTO_FORECAST", one[:36], 12, 12, 0.95) for one in demand])
    assert np.ptp(found[:, :, 0], axis=1).max() == 0 and found[:, :, 0].mean() == pytest.approx(0.5, abs=0.05)
    assert 0.93 < np.mean(demand[:, 36:] <= found[:, :, 2]) < 0.99


def test_the_total_of_rare_demand_is_inside_its_limits():
    demand = np.random.default_rng(0).poisson(0.2, (200, 48)) * 5
    totals = [total_over_horizon(auto_forecast(one[:36], 12, 12, 0.8), 0.8) for one in demand]
    inside = [total.lower[0] <= one[36:].sum() <= total.upper[0] for total, one in zip(totals, demand, strict=True)]
    assert 0.75 < np.mean(inside) < 0.97


def test_zeros_in_their_season_are_no_rare_demand():
    week = np.array([50, 52, 48, 55, 60, 0, 0])
    values = np.tile(week, 8) * np.random.default_rng(0).normal(1, 0.03, 56)
    assert numbers("AUTO_FORECAST", values, 7, 7).ravel() == pytest.approx(week, abs=3)


@pytest.mark.parametrize("dates", [range(1, 41), range(1981, 2021)])
def test_counts_and_years_are_not_taken_for_days(dates):
    values = np.random.default_rng(0).normal(100, 5, 40)
    assert evaluate("AUTO_FORECAST", values, 7, None, None, list(dates)) == evaluate("AUTO_FORECAST", values, 7, 1)


@pytest.mark.parametrize(
    ("dates", "words"),
    [(months(36)[::-1], "oldest first"), (months(30), "fewer"), (months(37)[:9] + months(37)[10:], "evenly")],
)
def test_dates_that_do_not_fit_are_refused(dates, words):
    assert words in reason(evaluate("AUTO_FORECAST", monthly(36), 3, None, None, dates))


def test_the_total_of_a_random_walk_has_about_its_true_limits():
    steps = np.arange(1, 13)
    total = total_of(Forecast(np.zeros(12), -np.sqrt(steps), np.sqrt(steps)))
    assert total.upper[0] == pytest.approx(np.sqrt(np.sum(steps**2)), rel=0.05)


@given(st.lists(st.tuples(*[st.floats(0, 100)] * 3), min_size=1, max_size=20))
def test_a_totals_limits_lie_within_the_sums_of_the_limits(rows):
    lower, mean, upper = np.cumsum(rows, axis=1).T
    total = total_of(Forecast(mean, lower, upper))
    in_order = [lower.sum(), total.lower[0], mean.sum(), total.upper[0], upper.sum()]
    assert np.diff(in_order).min() > -1e-9
