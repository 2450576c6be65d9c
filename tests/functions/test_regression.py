import re
from decimal import Decimal

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import spearmanr
from statsmodels.stats.outliers_influence import variance_inflation_factor
from statsmodels.tsa.ar_model import AutoReg

from tests.support import by_header, case, column, columns, flat, printed, reason
from xlforecast import evaluate
from xlforecast.methods import autoregression, regression

SALES = case("sales_factors")
Y, BEST = columns(SALES, 0), columns(SALES, 2, 5)
PRICES = columns(case("share_price"), 1)
ARX = columns(case("arx_annual"), 0), columns(case("arx_annual"), 1)
NIST = "Norris Pontius NoInt1 NoInt2 Filip Longley Wampler1 Wampler2 Wampler3 Wampler4 Wampler5"


@pytest.mark.parametrize(
    ("factors", "coefficients", "fit", "weakest"),
    [
        ((2, 3, 4, 5), (-1346.771239, 7.907795, -5.887164, -6.483329, 16.561643), (0.899268, 24.550291), 0.623423),
        ((2, 4, 5), (-1412.034410, 8.238747, -5.502777, 16.136107), (0.896932, 34.809235), 0.057734),
        ((2, 5), (-1471.314319, 9.568414, 15.752874), (0.859121, 39.638867), 0.000996),
    ],
)
def test_practical_3s_models(factors, coefficients, fit, weakest):
    table = by_header(evaluate("REGRESSION", Y, columns(SALES, *factors)))
    found = dict(evaluate("REGRESSION_STATS", Y, columns(SALES, *factors)))
    assert table["coefficient"] == printed(*coefficients) and max(table["p_value"]) == printed(weakest)
    assert [found["r_squared"], found["f"]] == printed(*fit)


def test_practical_3s_last_model():
    table = by_header(evaluate("REGRESSION", Y, BEST))
    assert table["term"] == ["intercept", "advertising", "spending_index"]
    assert table["std_error"] == printed(259.766008, 2.265936, 2.466858)
    assert table["p_value"] == pytest.approx([7.74579e-5, 9.96493e-4, 2.39635e-5], rel=1e-5)
    assert dict(evaluate("REGRESSION_STATS", Y, BEST))["durbin_watson"] == printed(1.356712)
    for point in ([[10, 113]], [[10], [113]], [["spending_index", "advertising"], [113, 10]]):
        assert evaluate("REGRESSION_PREDICT", Y, BEST, point, 0.95) == [
            printed(404.44458, 307.34495, 501.54422, digits=5)
        ]


def test_practical_3s_correlations_and_selection():
    matrix = evaluate("CORRELATION_MATRIX", SALES)
    assert matrix[1][2:] == printed(0.67798, 0.64592, 0.23290, -0.31945, 0.81602, digits=5)
    assert matrix[2][6] == printed(0.9602, digits=4)
    table = by_header(evaluate("REGRESSION_SELECT", Y, columns(SALES, 1, 2, 3, 4, 5), lang="ru"))
    assert table["kept"] == [False, True, False, False, True]
    assert list(map(str, table["step"])) == ["1", "#N/A", "2", "3", "#N/A"]
    assert "0.9602 with spending_index" in table["reason"][0] and "0.6234" in table["reason"][2]


def test_the_summary_has_the_toolpaks_cells():
    rows = evaluate("REGRESSION_SUMMARY", Y, BEST[1:], True, 0.9)
    assert rows[4][:2] == ["R Square", printed(0.859121)] and rows[7][:2] == ["Observations", 16]
    assert rows[11][:2] + rows[11][4:5] == ["Regression", 2, printed(39.638867)]
    assert rows[15][5:] == ["Lower 95%", "Upper 95%", "Lower 90.0%", "Upper 90.0%"]
    assert rows[17][:3] == ["X Variable 1", printed(9.568414), printed(2.265936)]


@pytest.mark.parametrize("name", NIST.split())
def test_nist_has_seven_digits(reference, name):
    text = (reference / "nist_strd" / f"{name}.dat").read_text(encoding="utf-8")
    certified = {int(k): (float(b), float(s)) for k, b, s in re.findall(r"^\s*B(\d+)\s+(\S+)\s+(\S+)", text, re.M)}
    data = [list(map(Decimal, line.split())) for line in text.rpartition("Data:")[2].splitlines()[1:] if line.strip()]
    powers = [power for power in certified if power]
    x = [row[1:] if len(row) > 2 else [float(row[1]) ** power for power in powers] for row in data]
    arguments = (columns(data, 0), x, 0 in certified)
    table = by_header(evaluate("REGRESSION", *arguments))
    assert table["coefficient"] == pytest.approx([b for b, _ in certified.values()], rel=1e-7, abs=0)
    assert table["std_error"] == pytest.approx([s for _, s in certified.values()], rel=1e-6, abs=1e-12)
    r_squared = float(re.search(r"R-Squared\s+(\S+)", text)[1])
    assert dict(evaluate("REGRESSION_STATS", *arguments))["r_squared"] == pytest.approx(r_squared, rel=1e-8)


@given(st.integers(0, 999), st.integers(1, 25), st.booleans())
def test_agrees_with_statsmodels(seed, width, intercept):
    random = np.random.default_rng(seed)
    x, y = random.normal(size=(40, width)), random.normal(size=40)
    ours, theirs = regression.fit(y, x, intercept), sm.OLS(y, sm.add_constant(x) if intercept else x).fit()
    assert ours.p_values == pytest.approx(theirs.pvalues)
    assert np.transpose(ours.confidence_limits(0.9)) == pytest.approx(theirs.conf_int(0.1))
    assert ours.cooks_distance == pytest.approx(theirs.get_influence().cooks_distance[0])
    found = ours.statistics()
    assert [found["adjusted_r_squared"], found["f_p_value"]] == pytest.approx([theirs.rsquared_adj, theirs.f_pvalue])


def test_spearman_and_inflation_agree_with_libraries():
    data = np.array(SALES[1:])
    ours = [row[1:] for row in evaluate("CORRELATION_MATRIX", SALES, "Спирмен")[1:]]
    assert np.array(ours) == pytest.approx(spearmanr(data).statistic)
    expected = [variance_inflation_factor(sm.add_constant(data), index + 1) for index in range(6)]
    assert by_header(evaluate("VARIANCE_INFLATION", SALES))["vif"] == pytest.approx(expected)


def test_a_redundant_column_is_named_and_changes_nothing():
    x = [[a, 1e6 + b, (1e6 + b) - 1e6 + 0.1 * a, 7] for a, b in BEST[1:]]
    table = by_header(evaluate("REGRESSION", Y, x))
    assert table["coefficient"][1:3] == printed(9.568414, 15.752874) and list(map(str, table["t"][3:])) == ["#N/A"] * 2
    assert '"x3" follows from' in reason(evaluate("REGRESSION_PREDICT", Y, x, [[1, 2, 3, 7]]))
    vif = by_header(evaluate("VARIANCE_INFLATION", [[a, b, 2 * a] for a, b in BEST[1:]]))["vif"]
    assert str(vif[0]) == str(vif[2]) == "#N/A" and vif[1] >= 1


def test_a_perfect_fit_has_no_tests():
    x = [0.1, 0.2, 0.3, 0.7]
    table = by_header(evaluate("REGRESSION", [1 + 3 * value for value in x], x))
    assert (
        table["coefficient"] == pytest.approx([1, 3]) and table["std_error"] == [0, 0] and str(table["t"][1]) == "#N/A"
    )


def test_incomplete_rows_are_dropped_and_counted():
    y, x = [*Y[:5], [None], *Y[5:], [500]], [*BEST[:5], [1, 2], *BEST[5:], [3, "#N/A"]]
    table = by_header(evaluate("REGRESSION", y, x))
    assert table["coefficient"][1] == printed(9.568414) and table["observations"][0] == 16
    assert evaluate("CORRELATION_MATRIX", x)[-1][:2] == ["observations", 17]


def test_data_may_lie_across():
    across = evaluate("REGRESSION", [flat(Y)], [list(row) for row in zip(*BEST, strict=True)])
    assert across == evaluate("REGRESSION", Y, BEST)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("REGRESSION", Y[:4], BEST[:4]), "too few complete rows: 3"),
        (("REGRESSION", Y, BEST[:-1]), "y has 16 items and x has 15"),
        (("REGRESSION", Y[:-1], BEST[1:]), "y has 15 items and x has 16"),
        (("REGRESSION_PREDICT", Y, BEST, [[1, 2, 3]]), "each row needs 2 values"),
        (("AR_FIT", [1, 2, 4], 1), "at least 4 numbers"),
        (("AR_FORECAST", [5] * 9, 1), "every value is the same"),
    ],
)
def test_refusals(arguments, words):
    assert words in reason(evaluate(*arguments))


def test_practical_6s_share_price():
    table = by_header(evaluate("AR_FIT", PRICES))
    assert table["coefficient"] == printed(332.45337, 0.799170, digits=5)
    assert [*table["std_error"], table["p_value"][0]] == printed(170.400377, 0.102122, 0.066798)
    found = dict(evaluate("REGRESSION_STATS", PRICES[2:], PRICES[1:-1]))
    assert [found["r_squared"], found["f"]] == printed(0.772843, 61.240180)
    assert flat(evaluate("AR_FORECAST", PRICES, 4)) == printed(1665.469688, 1663.447537, 1661.831494, 1660.540000)


def test_practical_6s_factor_model():
    first_step = by_header(evaluate("REGRESSION", ARX[0][:-1], ARX[1][:-1]))
    assert first_step["coefficient"] == printed(104.308128, 0.676896)
    table, found = by_header(evaluate("ARX_FIT", *ARX, "two-step")), dict(evaluate("ARX_STATS", *ARX, "two-step"))
    assert table["coefficient"] + table["std_error"] == printed(
        139.803944, 0.495824, 0.329230, 82.870388, 0.078105, 0.141415
    )
    names = ("r_squared", "long_run", "durbin_watson", "durbin_h")
    assert [found[name] for name in names] == printed(0.999303, 0.739186, 1.751947, 0.465755)
    assert found["f"] == printed(5737.57, digits=2)
    table = by_header(evaluate("ARX_FIT", *ARX, "2SLS"))
    assert table["coefficient"] + table["std_error"] == printed(
        149.818045, 0.453103, 0.406324, 60.434092, 0.069647, 0.126085
    )


def test_durbins_h_is_undefined_when_the_lag_is_too_uncertain():
    found = dict(evaluate("ARX_STATS", [1, 3, 2, 5, 1, 6, 7], [2, 1, 4, 3, 3, 4, 1]))
    assert str(found["durbin_h"]) == "#N/A"


@given(st.integers(0, 999), st.integers(1, 4))
def test_ar_agrees_with_statsmodels(seed, order):
    values = np.random.default_rng(seed).normal(size=2000).cumsum() % 7
    ours, theirs = autoregression.fit_ar(values, order).forecast(5, 0.95), AutoReg(values, order).fit()
    assert ours.mean == pytest.approx(theirs.forecast(5))
    assert ours.upper == pytest.approx(theirs.get_prediction(2000, 2004).conf_int()[:, 1], rel=0.01)


def test_one_step_of_ar_is_a_regressions_prediction():
    expected = evaluate("REGRESSION_PREDICT", PRICES[2:], PRICES[1:-1], column(PRICES[-1]), 0.95)
    assert evaluate("AR_FORECAST", PRICES, 1, 1, 0.95) == [pytest.approx(expected[0])]
