import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.honesty.data import R
from tests.support import flat, reason
from xlforecast import evaluate
from xlforecast.methods.automatic import arima
from xlforecast.methods.automatic.sarima.orders import Orders, parse

RISING = [10, 12, 13, 16, 17, 20, 21, 24]


@pytest.mark.parametrize(
    "model", ["(0,1,0) without drift", "ARIMA(0, 1, 0)", "010", "0;1;0 без сноса", "0 1 0 no drift"]
)
def test_a_walk_without_drift_stays_where_it_is(model):
    assert flat(evaluate("ARIMA_FORECAST", RISING, 3, 1, None, model)) == [24, 24, 24]


@pytest.mark.parametrize("model", ["(0,1,0) with drift", "(0,1,0) с дрейфом", "(0,1,0)+drift", "(0,1,0) со сносом"])
def test_a_drift_is_the_mean_step(model):
    assert flat(evaluate("ARIMA_FORECAST", RISING, 3, 1, None, model)) == pytest.approx([26, 28, 30])


@pytest.mark.parametrize(
    ("data", "period", "model", "answer"),
    [
        ("lynx", None, "(2,0,2)", "lynx_202"),
        ("lynx", 38, "ARIMA(2,0,2) with non-zero mean", "lynx_202"),
        ("lynx", None, "(2,0,0) with zero mean", "lynx_200_zero"),
        ("LakeHuron", None, "(1,1,0) with drift", "huron_110_drift"),
        ("UKgas", None, "ARIMA(0,1,1)(0,1,1)[4]", "gas_airline"),
        ("UKgas", 4, "SARIMA(0,1,1)x(0,1,1,4)", "gas_airline"),
    ],
)
def test_a_named_model_gives_what_r_gives(data, period, model, answer):
    found = flat(evaluate("ARIMA_FORECAST", R[data], len(R[answer]), period, None, model))
    assert found == pytest.approx(R[answer], rel=5e-4)


def test_limits_are_a_little_wider_than_those_of_r_which_trusts_its_coefficients():
    mean, _lower, upper = np.transpose(evaluate("ARIMA_FORECAST", R["UKgas"], 4, 4, 0.95, "(0,1,1)(0,1,1)"))
    ratio = (upper - mean) / np.subtract(R["gas_airline_upper"], R["gas_airline"])
    assert (ratio > 1).all() and (ratio < 1.1).all()


def test_a_period_in_the_model_is_used():
    assert flat(evaluate("ARIMA_FORECAST", R["UKgas"], 6, None, None, "(0,0,0)(0,1,0)[6]")) == R["UKgas"][-6:]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("(0,1,0) with dirft", "dirft"),
        ("(1,0,0) with drift", "not understood"),
        ("(0,1,1) with non-zero mean", "not understood"),
        ("(0,1,1)[4]", "follows seasonal orders"),
        ("(0,1,1)(0,1,1)[12]", "Make them agree"),
        ("(0,1,1)(0,1)", "model:"),
        ("(0,1,1", "not an ARIMA model"),
        ("(1,1,12)", "model:"),
        ("log (0,1,1)", "not an ARIMA model"),
    ],
)
def test_what_is_not_understood_is_refused(model, words):
    assert words in reason(evaluate("ARIMA_FORECAST", R["UKgas"], 2, 4, None, model))


@given(st.builds(Orders, *[st.integers(0, 2)] * 6, st.booleans()))
def test_a_models_name_reads_back_as_that_model(orders):
    assert parse(str(orders)).orders == orders


@pytest.mark.parametrize("data", ["UKgas", "JohnsonJohnson"])
def test_a_growing_season_is_differenced_as_in_r(data):
    assert parse(arima(R[data], 4, 4).model).orders.seasonal_d == 1


def test_the_first_fit_in_a_process_prints_no_warning():
    code = f"import xlforecast; xlforecast.evaluate('ARIMA_FORECAST', {R['UKgas'][:14]}, 2, 4, 0.9, '(1,1,1)(0,1,1)')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stderr == ""
