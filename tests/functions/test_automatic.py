import json
import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from tests.support import DATA, KWH, PROFIT, by_header, case, column, columns, flat, not_under_wine, reason
from xlforecast import evaluate
from xlforecast.methods import automatic, load
from xlforecast.methods.automatic.smoothing import kernel

NAMES = ["AUTO_FORECAST", "ETS_FORECAST", "THETA_FORECAST", "ARIMA_FORECAST"]


def walk(seed, count=120):
    random = np.random.default_rng(seed)
    return 100 + (0.3 + random.normal(size=count)).cumsum() + random.normal(size=count)


@given(st.integers(0, 99), st.sampled_from([30, 400]))
def test_the_kernel_agrees_with_statsmodels_recursion(seed, count):
    y, grid = walk(seed, count), kernel.Grid.of(np.array([0.4]), [(0.25, 0.9)])
    fit = kernel.smooth(grid, y)
    start = {"initialization_method": "known", "initial_level": fit.first_level[0], "initial_trend": fit.first_slope[0]}
    theirs = ExponentialSmoothing(y, "add", True, **start).fit(0.4, 0.25, damping_trend=0.9, optimized=False)
    assert fit.errors[0] == pytest.approx(theirs.resid, abs=1e-7)
    assert fit.level + fit.slope * grid.reach(5)[0] == pytest.approx(theirs.forecast(5))


@pytest.mark.parametrize("seed", range(3))
def test_named_models_agree_with_statsmodels(seed):
    y = walk(seed)
    with warnings.catch_warnings(action="ignore"):
        simple = ExponentialSmoothing(y).fit().forecast(6)
        arima = ARIMA(y, order=(1, 1, 1), seasonal_order=(0, 1, 0, 4)).fit(cov_type="none").get_forecast(6)
    assert flat(evaluate("ETS_FORECAST", column(y), 6, 1, None, "ANN")) == pytest.approx(simple, abs=0.02)
    ours = np.array(evaluate("ARIMA_FORECAST", column(y), 6, 4, 0.95, "(1,1,1)(0,1,0)"))
    assert ours == pytest.approx(np.column_stack([arima.predicted_mean, arima.conf_int()]), rel=0.003)


@pytest.mark.parametrize("seed", range(3))
def test_theta_agrees_with_statsmodels(seed):
    not_under_wine("statsmodels' Theta needs a complex logarithm, which Wine 8 lacks")
    y = walk(seed)
    with warnings.catch_warnings(action="ignore"):
        theta = ThetaModel(y, deseasonalize=False).fit().forecast(6)
    assert flat(evaluate("THETA_FORECAST", column(y), 6, 1, None, "standard")) == pytest.approx(theta.tolist(), abs=0.1)


@pytest.mark.parametrize("name", NAMES)
def test_a_trend_and_season_are_found_and_continued(name):
    t = np.arange(108)
    truth = (200 + t) * (1 + 0.3 * np.sin(2 * np.pi * t / 12))
    values = truth[:96] + np.random.default_rng(0).normal(0, 2, 96)
    assert flat(evaluate(name, column(values), 12)) == pytest.approx(truth[96:], rel=0.04)


@given(st.integers(0, 99), st.sampled_from([1e-9, 1e12]), st.sampled_from(NAMES[:3]))
def test_units_do_not_matter(seed, unit, name):
    plain, scaled = (np.array(evaluate(name, column(walk(seed, 40) * size), 4, 4, 0.9)) for size in (1, unit))
    assert scaled / unit == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize(
    "values",
    [
        [3, 5, 4, 6, 7],
        [0, 0, 3, 0, 0, 0, 7, 0, 1, 0, 0, 2],
        [-5, -3, 2, -8, 1, -4, -6],
        [1e-6, 900, 2, 1e-4, 800, 5] * 4,
        list(range(20)),
    ],
)
def test_awkward_series_get_a_sane_forecast(values):
    mean, lower, upper = np.array(evaluate("AUTO_FORECAST", column(values), 3, None, 0.95)).T
    assert (lower <= mean).all() and (mean <= upper).all()
    assert min(values) - np.ptp(values) < mean.min() and mean.max() < max(values) + np.ptp(values)
    assert min(values) < 0 or lower.min() >= 0


@pytest.mark.parametrize("value", [0, -7.5])
def test_a_constant_stays(value):
    assert evaluate("AUTO_FORECAST", column([value] * 9), 2, None, 0.9) == [[value] * 3] * 2


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_limits_cover_about_their_level(level):
    hits = []
    for seed in range(200):
        y = walk(seed, 66)
        found = automatic.auto_forecast(y[:60], 6, 1, level).forecast
        hits.append((found.lower < y[60:]) & (y[60:] < found.upper))
    assert level - 0.03 < np.mean(hits) < level + (1 - level) * 0.6


@pytest.mark.parametrize("name", ["AUTO_FORECAST", "ARIMA_FORECAST"])
def test_a_long_hourly_series(name):
    t = np.arange(20_160 + 168)
    truth = 500 + 80 * np.sin(2 * np.pi * t / 24) - 60 * (t // 24 % 7 >= 5)
    values = truth[:-168] + np.random.default_rng(0).normal(0, 5, 20_160)
    assert np.abs(flat(evaluate(name, column(values), 168)) - truth[-168:]).mean() < 4


def test_a_failed_method_is_listed_as_failed_and_the_rest_are_in_order():
    table = by_header(evaluate("FORECAST_COMPARE", walk(0, 40), 4, 1))
    assert len(table["method"]) == 8 and table["mase"][:-1] == sorted(table["mase"][:-1])
    assert (table["method"][-1], str(table["mase"][-1]), table["model"][-1][:7]) == ("decomposition", "#N/A", "failed:")
    assert "above zero" in reason(evaluate("ETS_FORECAST", [0, *PROFIT], 2, 4, None, "MAM"))


def test_rolling_errors_by_hand_and_weights():
    table = by_header(evaluate("FORECAST_COMPARE", PROFIT, 1, 4, [0, 0, 0, 0, 0, 1]))
    assert table["worst_error"][table["method"].index("seasonal_naive")] == max(
        abs(PROFIT[t] - PROFIT[t - 4]) for t in range(11, 16)
    )
    assert table["worst_error"] == sorted(table["worst_error"]) and sum(table["priority"]) == pytest.approx(1)


def test_the_forecast_report_uses_auto_forecast(cli):
    results = json.loads(cli("report", "forecast", DATA / "settlement_monthly.csv", "--json")[1])
    assert results["forecast"] == flat(evaluate("AUTO_FORECAST", column(KWH), 12, 12)) and len(results["methods"]) == 8


def test_adaptive_regression_is_weighted_least_squares():
    random = np.random.default_rng(0)
    x, noise = random.normal(size=(2, 200))
    y = np.where(np.arange(200) < 120, 1, 5) * x + 0.1 * noise
    expected = sm.WLS(y, sm.add_constant(x), 0.9 ** np.arange(200)[::-1]).fit().predict([1, 2])[0]
    assert evaluate("ADAPTIVE_FORECAST", y, x, 2, 0.9) == [[pytest.approx(expected)]]
    assert evaluate("ADAPTIVE_FORECAST", y, x, 2) == [[pytest.approx(10, abs=0.2)]]
    assert evaluate("ADAPTIVE_FORECAST", y, x, 2, 1, 0.9) == [
        pytest.approx(evaluate("REGRESSION_PREDICT", y, x, 2, 0.9)[0])
    ]


def planted_load(per_day, days=200):
    """Heating below 10 degrees, cooling above 20, and holidays that are like Sundays."""
    random, t = np.random.default_rng(0), np.arange(days * per_day)
    moments = [datetime(2024, 1, 1) + timedelta(days=step / per_day) for step in t.tolist()]
    temperature = np.repeat(15 + 9 * random.normal(size=days), per_day)
    holidays = [datetime(2024, 1, 1) + timedelta(days=day) for day in range(days - 1, 0, -9)]
    idle = np.array([moment.weekday() == 6 or moment.replace(hour=0, minute=0) in holidays for moment in moments])
    weather = 1 + 0.01 * np.maximum(10 - temperature, 0) + 0.015 * np.maximum(temperature - 20, 0)
    truth = 500 * weather * (1 + 0.2 * np.sin(2 * np.pi * t / per_day)) * (1 - 0.15 * idle)
    return moments, truth * (1 + 0.003 * random.normal(size=len(t))), temperature, holidays


@pytest.mark.parametrize(("per_day", "horizon"), [(24, 24), (48, 48), (24, 61)])
def test_load_follows_drivers_and_holidays(per_day, horizon):
    moments, values, temperature, holidays = planted_load(per_day)
    past = (column(moments[:-horizon]), column(values[:-horizon]), horizon)
    informed, blind = (
        flat(evaluate("LOAD_FORECAST", *past, *extra)) for extra in ((column(temperature), holidays), ())
    )
    assert np.abs(informed / values[-horizon:] - 1).mean() < min(0.02, np.abs(blind / values[-horizon:] - 1).mean() / 3)
    flags = [int(moment.replace(hour=0, minute=0) in holidays) for moment in moments]
    assert flat(evaluate("LOAD_FORECAST", *past, column(temperature), column(["holiday", *flags]))) == informed


def test_a_clock_change_is_allowed_and_any_other_hole_is_not():
    moments, values, _, _ = planted_load(24, 100)

    def without(moment):
        kept = [index for index, other in enumerate(moments) if other != moment]
        return evaluate("LOAD_FORECAST", column(moments[i] for i in kept), column(values[kept]), 24)

    assert flat(without(datetime(2024, 3, 31, 2))) == pytest.approx(flat(without(None)), rel=0.01)
    assert "item 3 does not follow" in reason(without(datetime(2024, 1, 1, 2)))
    data = case("synthetic_load")
    assert "1369 rows are needed" in reason(
        evaluate("LOAD_FORECAST", columns(data, 0), columns(data, 1), 25, columns(data, 2))
    )


def test_the_replay_does_not_see_later_load_or_drivers():
    moments, values, temperature, _ = planted_load(24, 40)
    spoilt = [
        np.concatenate([series[:-late], 2 * series[-late:]]) for series, late in ((values, 48), (temperature, 24))
    ]
    real, other = (
        load.replay(load.load_history(moments[0], 3600, *data), 2).mean for data in ((values, temperature), spoilt)
    )
    assert real[:24].tolist() == other[:24].tolist() and real[24:].tolist() != other[24:].tolist()


def test_the_load_report_on_real_load_uses_the_forecast_temperature(cli, reference):
    results = json.loads(cli("report", "load", reference / "load/kaliningrad.csv", "--replay-days", 7, "--json")[1])
    assert (
        results["drivers"] == ["temperature_forecast"] and results["replay"]["mape"] < results["replay"]["naive_mape"]
    )
    assert any("made without them" in text for text in results["findings"])


@pytest.mark.parametrize("pattern", [[10, 20], [10, 20, 30], [5, -5]])
@pytest.mark.parametrize(("cycles", "noise", "slope"), [(4, 0, 0), (30, 0, 0), (6, 0.3, 0), (6, 0.3, 2)])
def test_a_clear_season_of_two_or_three_is_found(pattern, cycles, noise, slope):
    count = cycles * len(pattern)
    y = np.tile(pattern, cycles) + slope * np.arange(count) + np.random.default_rng(0).normal(0, noise, count)
    assert evaluate("SEASON_LENGTH", column(y)) == [[len(pattern)]]
