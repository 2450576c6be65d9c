"""The functions that show a forecast's working, against statsmodels and tables worked by hand."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.holtwinters import ExponentialSmoothing, Holt
from statsmodels.tsa.seasonal import MSTL, STL
from statsmodels.tsa.statespace.sarimax import SARIMAX

from tests.forecasting.series import monthly
from tests.honesty.data import R
from tests.support import by_header, reason
from xlforecast import evaluate
from xlforecast.cells.values import NA
from xlforecast.methods.automatic.sarima.arma import Arma, fit_arma
from xlforecast.methods.automatic.sarima.differences import season_strength
from xlforecast.methods.automatic.sarima.orders import Orders

GAS, HURON = np.array(R["UKgas"]), np.array(R["LakeHuron"])


def test_browns_smoothing_is_the_toolpaks_column():
    table = by_header(evaluate("EXP_SMOOTHING", [10, 20, 10, 30], 2, 0.5))
    assert table["forecast"] == [NA, 10, 15, 12.5, 21.25, 21.25]
    assert table["trend"] == table["season"] == [NA] * 6


def test_holt_winters_follows_the_textbook():
    table = by_header(evaluate("EXP_SMOOTHING", [10, 30, 12, 36], 1, 0.5, 0.5, 0.5, 2))
    # The start: level 20, trend 2, indices 0.5 and 1.5. Then 0.5 * 12 / 0.5 + 0.5 * 22 = 23, and so on.
    assert table["level"][1:4] == pytest.approx([20, 23, 24.75])
    assert table["trend"][1:4] == pytest.approx([2, 2.5, 2.125])
    assert table["forecast"][2:] == pytest.approx([11, 38.25, 26.875 * (12 / 23 + 0.5) / 2])


@given(st.floats(0.05, 1), st.floats(0.05, 1))
def test_holts_smoothing_agrees_with_statsmodels(alpha, beta):
    start = {"initial_level": HURON[0], "initial_trend": HURON[1] - HURON[0]}
    theirs = Holt(HURON[1:], initialization_method="known", **start).fit(alpha, beta, optimized=False)
    ours = by_header(evaluate("EXP_SMOOTHING", HURON, 3, alpha, beta))["forecast"][1:]
    assert ours == pytest.approx([*theirs.fittedvalues, *theirs.forecast(3)])


def test_an_additive_season_agrees_with_statsmodels_at_the_equivalent_gamma():
    level, trend = GAS[:4].mean(), (GAS[4:8] - GAS[:4]).mean() / 4
    start = {"initial_level": level, "initial_trend": trend, "initial_seasonal": GAS[:4] - level}
    model = ExponentialSmoothing(
        GAS[4:], "add", seasonal="add", seasonal_periods=4, initialization_method="known", **start
    )
    theirs = model.fit(0.3, 0.1, 0.4 * (1 - 0.3), optimized=False)
    ours = by_header(evaluate("EXP_SMOOTHING", GAS, 3, 0.3, 0.1, 0.4, 4, "additive"))["forecast"][4:]
    assert ours == pytest.approx([*theirs.fittedvalues, *theirs.forecast(3)])


def test_a_missing_constant_beats_any_given_one():
    def sse(alpha):
        return np.sum((by_header(evaluate("EXP_SMOOTHING", GAS, 0, alpha))["forecast"][1:] - GAS[1:]) ** 2)

    assert sse(None) <= min(map(sse, np.linspace(0, 1, 101)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((GAS, 1, 1.5), "alpha"), ((GAS - 200, 1, 0.3, 0.1, 0.1, 4), "additive"), ((GAS, 1, 0.3, 0.1, 0.1, 1), "gamma")],
)
def test_smoothing_refuses_what_it_cannot_do(arguments, words):
    assert words in reason(evaluate("EXP_SMOOTHING", *arguments))


def test_stl_agrees_with_statsmodels_and_adds_up():
    values = monthly(200) + np.resize([5, 0, 9, 3, 1], 200)
    table, theirs = by_header(evaluate("STL_DECOMPOSE", values, [12, 5])), MSTL(values, periods=(5, 12)).fit()
    assert list(table) == ["t", "value", "trend", "season_5", "season_12", "remainder"]
    assert np.transpose([table["season_5"], table["season_12"]]) == pytest.approx(theirs.seasonal)
    assert np.sum(list(table.values())[2:], axis=0) == pytest.approx(values)


@pytest.mark.parametrize(("values", "period"), [(GAS, 4), (HURON, 7), (monthly(30), 12)])
def test_the_seasons_strength_is_that_of_statsmodels_stl(values, period):
    parts = STL(values, period, seasonal=11, seasonal_deg=0).fit(inner_iter=2)
    assert season_strength(values, period) == pytest.approx(
        1 - parts.resid.var() / (parts.resid + parts.seasonal).var()
    )


@given(
    st.builds(
        Orders, p=st.integers(0, 3), q=st.integers(0, 2), seasonal_p=st.integers(0, 1), seasonal_q=st.integers(0, 1)
    ),
    st.integers(0, 99),
    st.sampled_from([6, 40]),
)
def test_the_arma_likelihood_and_forecast_are_those_of_a_kalman_filter(orders, seed, count):
    random = np.random.default_rng(seed)
    free = random.uniform(-0.45, 0.45, orders.p + orders.q + orders.seasonal_p + orders.seasonal_q)
    ours = Arma(random.normal(size=count), orders, 4, free)
    model = SARIMAX(ours.z, None, (orders.p, 0, orders.q), (orders.seasonal_p, 0, orders.seasonal_q, 4))
    theirs = model.filter([*ours.coefficients.values(), ours.variance], cov_type="none")
    assert -ours.deviances.sum() / 2 == pytest.approx(theirs.llf)
    assert ours.forecast(9) == pytest.approx(theirs.forecast(9), abs=1e-6)


def test_the_quick_fit_reaches_the_peak_that_statsmodels_does():
    z = (HURON - HURON.mean()) / HURON.std()
    with warnings.catch_warnings(action="ignore"):
        theirs = SARIMAX(z, order=(1, 0, 1)).fit(disp=False, cov_type="none")
    ours = fit_arma(z, Orders(p=1, q=1), 1).refined()
    assert list(ours.coefficients.values()) == pytest.approx(theirs.params[:2], abs=1e-3)


def test_an_arima_models_figures_are_those_that_r_prints():
    found = dict(evaluate("FORECAST_MODEL", HURON, "arima", 1, "(1,0,1)"))
    # arima(LakeHuron, c(1, 0, 1)): log likelihood -103.25, with 4 parameters and 98 values.
    assert [found[name] for name in ("ar1", "ma1", "mean")] == pytest.approx([0.7449, 0.3206, 579.0555], abs=1e-3)
    assert found["aicc"] == pytest.approx(2 * 103.25 + 2 * 4 * 98 / 93, abs=0.02)


def test_an_ets_models_alpha_reproduces_its_fitted_values():
    alpha = dict(evaluate("FORECAST_MODEL", GAS, "ets", 1, "ANN"))["alpha"]
    fitted = np.array(by_header(evaluate("FORECAST_FITTED", GAS, "ets", 1, "ANN"))["fitted"])
    assert fitted[1:] == pytest.approx(alpha * GAS[:-1] + (1 - alpha) * fitted[:-1])


@pytest.mark.parametrize("method", ["auto", "ets", "theta", "arima"])
def test_the_models_errors_are_those_of_its_fitted_values_and_beat_the_naive(method):
    values = monthly()
    residuals = [one for one in by_header(evaluate("FORECAST_FITTED", values, method, 12))["residual"] if one != NA]
    found = dict(evaluate("FORECAST_MODEL", values, method, 12))
    assert (found["mae"], found["observations"]) == (pytest.approx(np.abs(residuals).mean()), len(residuals))
    assert 0.5 < found["mape"] < 2.5
