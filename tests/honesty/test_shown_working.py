"""Results that must show how they were made, and named ARIMA models. The figures are statsmodels'."""

import numpy as np
import pytest
from scipy import stats

from tests.forecasting.series import CASES, columns_of, report, values_of
from tests.support import by_header, reason
from xlforecast import evaluate


def test_newey_west_shows_the_degrees_of_freedom_of_its_p_values():
    y, x, _residuals = columns_of(CASES / "mild_autocorrelation.csv")
    table = by_header(evaluate("REGRESSION", y, x, True, 0.95, "newey-west"))
    assert table["degrees_of_freedom"] == pytest.approx([3.8, 3.8])
    assert table["p_value"][1] == pytest.approx(2 * stats.t.sf(0.7614, 3.8), abs=1e-4)
    assert list(by_header(evaluate("REGRESSION", y, x)))[-1] == "upper"


def test_durbin_watsons_verdict_agrees_with_its_p_value():
    _y, x, residuals = columns_of(CASES / "mild_autocorrelation.csv")
    _name, _statistic, p_value, verdict = evaluate("RESIDUAL_TESTS", residuals, x)[2]
    assert (p_value, verdict) == (pytest.approx(0.043, abs=1e-3), "positive autocorrelation")


def test_whites_short_form_is_named_only_when_it_is_used():
    y, *factors = columns_of(CASES / "four_factors.csv")
    assert by_header(evaluate("HETEROSCEDASTICITY_TEST", y, np.transpose(factors)))["form"][1].startswith("short form")
    assert "form" not in by_header(evaluate("HETEROSCEDASTICITY_TEST", y, factors[0]))


def test_smoothing_shows_each_constant_that_it_fitted():
    values = values_of("wandering_level")
    assert by_header(evaluate("EXP_SMOOTHING", values, 1))["alpha"][0] == pytest.approx(0.432, abs=1e-3)
    assert list(by_header(evaluate("EXP_SMOOTHING", values, 1, 0.3, None, None, 4)))[-3:] == [
        "forecast",
        "beta",
        "gamma",
    ]


def test_a_named_arima_model_does_not_stop_at_a_bad_optimum(reference):
    temperatures = columns_of(reference / "classic" / "nottem.csv")[1]
    found = dict(evaluate("FORECAST_MODEL", temperatures, "arima", 12, "(1,0,0)(1,0,1)"))
    assert [found[name] for name in ("ar1", "sar1", "sma1")] == pytest.approx([0.2823, 0.9987, -0.8629], abs=2e-3)
    assert [found["aicc"], found["mean"]] == pytest.approx([1138.76, 49.08], abs=0.02)


def test_a_named_arima_model_takes_all_the_values_and_a_search_says_that_it_does_not(cli):
    values = values_of("long_800")
    assert dict(evaluate("FORECAST_MODEL", values, "arima", 1, "(0,0,0)"))["mean"] == pytest.approx(values.mean())
    assert dict(evaluate("FORECAST_MODEL", values, "arima", 1, "(1,0,0)"))["observations"] == 800
    warnings = report(cli, CASES / "long_800.csv", "--method", "arima", "--period", 1)["warnings"]
    assert "This method was fitted to the last 600 values only." in warnings


@pytest.mark.parametrize("model", ["(6,0,0)", "(12,0,0)", "(0,3,0)", "(0,0,0)(3,0,0)"])
def test_orders_that_are_too_high_are_refused_with_the_highest(model):
    assert "The highest are 5 for p and q" in reason(evaluate("ARIMA_FORECAST", range(60), 2, 12, None, model))
