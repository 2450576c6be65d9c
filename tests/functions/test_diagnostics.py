import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools

from tests.support import DATA, KWH, by_header, case, column, columns, printed, reason, write_xlsx
from xlforecast import evaluate
from xlforecast.methods import durbin_watson


def noise(seed, count=80):
    return np.random.default_rng(seed).normal(size=count)


def verdicts(rows):
    return {name: rest for name, *rest in rows[1:]}


@given(st.integers(0, 999))
def test_correlograms_agree_with_libraries(seed):
    x, y = noise(seed).cumsum(), noise(seed + 1)
    table = by_header(evaluate("AUTOCORRELATION", x, 10))
    assert table["acf"] == pytest.approx(stattools.acf(x, nlags=10)[1:])
    assert table["pacf"] == pytest.approx(stattools.pacf(x, 10, "ywm")[1:])
    assert table["lagged_r"] == pytest.approx([np.corrcoef(x[lag:], x[:-lag])[0, 1] for lag in range(1, 11)])
    leads = by_header(evaluate("CROSS_CORRELATION", x, y, 5))["correlation"][5:]
    assert leads == pytest.approx(stattools.ccf(y, x, adjusted=False)[:6])


def test_a_positive_lag_means_that_x_leads():
    table = by_header(evaluate("CROSS_CORRELATION", noise(0)[3:], noise(0)[:-3]))
    assert table["lag"][np.argmax(table["correlation"])] == 3


@pytest.mark.parametrize("values", [noise(1), noise(1).cumsum(), np.array(KWH)])
def test_stationarity_agrees_with_statsmodels(values):
    found = verdicts(evaluate("STATIONARITY_TEST", values))
    with warnings.catch_warnings(action="ignore"):
        assert found["adf"][:2] + found["kpss"][:2] == pytest.approx(
            [*stattools.adfuller(values)[:2], *stattools.kpss(values)[:2]]
        )


def test_practical_3s_exact_durbin_watson():
    data = case("sales_residuals")
    found = verdicts(evaluate("RESIDUAL_TESTS", columns(data, 1), columns(data, 2, 3)))
    assert found["durbin_watson"] == [printed(1.356712), printed(0.025292), "positive autocorrelation"]
    assert str(verdicts(evaluate("RESIDUAL_TESTS", columns(data, 1)))["durbin_watson"][1]) == "#N/A"


def test_the_long_series_approximation_meets_the_exact_tail(monkeypatch):
    basis = np.linalg.qr(np.column_stack([np.ones(400), noise(0, 400).cumsum()]))[0]
    exact = durbin_watson.lower_tail(1.85, basis)
    monkeypatch.setattr(durbin_watson, "EXACT_UP_TO", 0)
    assert durbin_watson.lower_tail(1.85, basis) == pytest.approx(exact, abs=1e-4) and 0.02 < exact < 0.2


def test_other_residual_tests_agree_with_libraries():
    values = noise(3) + 1
    found = verdicts(evaluate("RESIDUAL_TESTS", values))
    assert found["ljung_box"][:2] == pytest.approx(acorr_ljungbox(values, [10]).iloc[0].tolist())
    assert found["normality"][1] == pytest.approx(stats.shapiro(values).pvalue)
    assert found["zero_mean"][2] == "the mean is not zero"


def test_paper_a(cli):
    table = by_header(evaluate("IRWIN_TEST", KWH))
    assert max(table["statistic"][1:]) == table["statistic"][36] == printed(1.674389) and not any(table["anomaly"])
    assert [row[1] for row in evaluate("FOSTER_STUART", KWH)[:4]] == printed(12, 6, 1.311088, 2.029793)
    results = json.loads(cli("report", "seasonal", DATA / "settlement_monthly.csv", "--horizon", 36, "--json")[1])
    assert [results["peak_growth"], results["total_growth"]] == printed(0.212, 0.213, digits=3)
    assert results["residual_tests"][1]["verdict"] == "positive autocorrelation"


@pytest.mark.parametrize(("position", "cleaned"), [(0, KWH[1]), (50, (KWH[49] + KWH[51]) / 2), (119, KWH[118])])
def test_only_the_spike_is_an_anomaly(position, cleaned):
    table = by_header(evaluate("IRWIN_TEST", np.where(np.arange(120) == position, 90_000, KWH)))
    assert np.flatnonzero(table["anomaly"]).tolist() == [position] and table["cleaned"][position] == cleaned


def test_the_report_replaces_anomalies_only_when_asked(cli, tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", ("a", column([*KWH[:50], 90_000, *KWH[51:]])))
    kept, replaced = (
        json.loads(cli("report", "seasonal", path, "--period", 12, "--json", *flag)[1])
        for flag in ([], ["--replace-anomalies"])
    )
    assert kept["anomalies"] == replaced["anomalies"] == [51] and kept["r_squared"] < 0.6 < 0.85 < replaced["r_squared"]


def test_accuracy_by_hand():
    found = dict(evaluate("FORECAST_ACCURACY", [100, 200, None], [102, 180, 5], [1, 5, 3, 9], 2))
    expected = {"mae": 11, "rmse": 202**0.5, "mape": 6, "smape": 200 / 202 + 2000 / 380, "mase": 11 / 3, "bias": -9}
    assert found == pytest.approx(expected | {"within_2_percent": 0.5, "within_5_percent": 0.5, "observations": 2})
    assert str(dict(evaluate("FORECAST_ACCURACY", [0, 1], [1, 1]))["mape"]) == "#N/A"


@pytest.mark.parametrize(
    "name", ["AUTOCORRELATION", "RESIDUAL_TESTS", "STATIONARITY_TEST", "FOSTER_STUART", "IRWIN_TEST", "SSA_DECOMPOSE"]
)
def test_a_constant_is_refused(name):
    assert "the same" in reason(evaluate(name, [7] * 40))


def test_an_exact_line_and_too_many_lags_are_refused():
    assert "exact rule" in reason(evaluate("STATIONARITY_TEST", list(range(40))))
    assert "Enter 8 or less" in reason(evaluate("AUTOCORRELATION", noise(0, 10), 10))
