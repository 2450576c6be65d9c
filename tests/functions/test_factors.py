import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from statsmodels.tsa.stattools import grangercausalitytests

from tests.support import DATA, by_header, case, columns, flat, reason, write_xlsx
from xlforecast import evaluate
from xlforecast.methods import ssa
from xlforecast.methods.granger import granger_test
from xlforecast.methods.granger_ssa import granger_ssa

X = np.linspace(1, 9, 30)


@pytest.mark.parametrize(
    ("form", "y"),
    {
        "linear": 2 + 3 * X,
        "hyperbolic": 2 + 3 / X,
        "exponential": 2 * np.exp(3 * X),
        "logarithmic": 2 + 3 * np.log(X),
        "power": 2 * X**3,
    }.items(),
)
def test_a_planted_curve_comes_first(form, y):
    assert evaluate("CURVE_FIT", y, X)[1][:4] == [form, pytest.approx(2), pytest.approx(3), pytest.approx(1)]


def test_curves_are_scored_on_ys_own_scale_and_impossible_ones_come_last():
    x, y = X - 1, np.exp(X / 3) + np.resize([0.5, -0.5], 30)
    rows = {row[0]: row for row in evaluate("CURVE_FIT", y, x)[1:]}
    _, a, b, r_squared, *_ = rows["exponential"]
    assert r_squared == pytest.approx(1 - np.sum((y - a * np.exp(b * x)) ** 2) / (y.var() * 30))
    assert [str(row[3]) for row in rows.values()][2:] == ["#N/A"] * 3


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("cyclic", [True, False])
def test_planted_forms_and_lags_are_recovered(seed, cyclic):
    random, t = np.random.default_rng(seed), np.arange(830)
    lags = [24, 12, 7, 24] if cyclic else [3, 9, 5, 17]
    x = np.exp(
        [
            cyclic * 0.6 * np.sin(2 * np.pi * t / lag + 1.6 * i) + random.uniform(-0.7, 0.7, len(t))
            for i, lag in enumerate(lags)
        ]
    )
    parts = [np.log(x[0]), 1 / x[1], np.exp(x[2]), x[3]]
    y = sum(np.roll(part / part.std(), lag) for part, lag in zip(parts, lags, strict=True))[30:] + random.normal(
        0, 0.1, 800
    )
    offered = np.vstack([x[:, 30:], random.normal(size=800), x[3, 30:] + random.normal(0, 0.3, 800)]).T
    table = by_header(evaluate("FACTOR_MODEL", y[:-3, None], offered[:-3]))
    assert table["kept"][1:] == [True] * 4 + [False] * 2 and table["lag"][1:5] == lags
    assert table["form"][1:5] == ["logarithmic", "hyperbolic", "exponential", "linear"]
    assert flat(evaluate("FACTOR_FORECAST", y[:-3, None], offered[:-3], 3)) == pytest.approx(y[-3:], abs=0.5)
    assert f"past the lag, {min(lags)}" in reason(evaluate("FACTOR_FORECAST", y[:, None], offered, min(lags) + 1))


def test_the_factors_report_on_real_load(cli, reference, tmp_path):
    results = json.loads(
        cli("report", "factors", reference / "load/kaliningrad.csv", "--json", "-o", tmp_path / "a.xlsx")[1]
    )
    assert {factor["lag"] for factor in results["factors"] if factor["kept"]} == {24}
    assert results["held_out"]["observations"] == 8030 and len(results["forecast"]) == 24


def waves(seed, count):
    random, t = np.random.default_rng(seed), np.arange(count)
    return (
        random.uniform(-500, 500)
        + random.uniform(0.1, 2) * t
        + sum(random.uniform(1, 9) * np.sin(2 * np.pi * t / p + seed) for p in (12, 7.3))
    )


@given(st.integers(0, 999), st.sampled_from([60, 200, 1500]), st.sampled_from([None, 6, 9]), st.integers(1, 2))
def test_a_line_plus_sinusoids_is_continued(seed, count, rank, width):
    truth = np.column_stack([waves(seed + index, count + 24) for index in range(width)])
    assert np.array(evaluate("SSA_FORECAST", truth[:count], 24, None, rank)) == pytest.approx(
        truth[count:], abs=1e-6, rel=0
    )


def test_the_fft_path_agrees_with_a_dense_svd():
    values = waves(0, 1400) + np.random.default_rng(0).normal(size=1400)
    left, singular, right = np.linalg.svd(sliding_window_view(values, 600).T, full_matrices=False)
    flipped = ((left[:, :10] * singular[:10]) @ right[:10])[::-1]
    found = ssa.decompose(values, 600, 10)
    assert found.components.sum(axis=0)[:, 0] == pytest.approx(
        [flipped.diagonal(k).mean() for k in range(-599, 801)], abs=1e-7
    )


def test_components_add_up_and_a_noisy_signal_is_forecast():
    truth = waves(4, 224)
    values = truth[:200] + np.random.default_rng(0).normal(0, 0.3, 200)
    rows = evaluate("SSA_DECOMPOSE", values)
    assert rows[0][-2:] == ["component_6", "residual"] and np.sum(rows[1:], axis=1) == pytest.approx(values)
    assert flat(evaluate("SSA_FORECAST", values, 24)) == pytest.approx(truth[200:], abs=1)


def test_a_recurrence_that_does_not_exist_is_refused():
    assert "No recurrence" in reason(evaluate("SSA_FORECAST", [0] * 19 + [1], 3, 5, 1))
    assert "No recurrence" in reason(evaluate("SSA_FORECAST", waves(0, 40), 3, 4, 4))


def walks(seed, link=0.0, count=200):
    x, y = np.random.default_rng(seed).normal(size=(2, count + 3))
    return (y[3:] + link * x[:-3]).cumsum(), x[3:].cumsum()


@given(st.integers(0, 999), st.integers(1, 5))
def test_granger_agrees_with_statsmodels(seed, lags):
    effect, cause = walks(seed, 0.2, 60)
    found = dict(evaluate("GRANGER_TEST", effect, cause, lags))
    expected = grangercausalitytests(np.column_stack([effect, cause]), [lags])[lags][0]["ssr_ftest"]
    assert [found["f"], found["p_value"], found["differences"]] == pytest.approx([*expected[:2], 0])


@pytest.mark.parametrize("test", [granger_test, granger_ssa])
@pytest.mark.slow
def test_false_alarms_are_rare_and_a_planted_cause_is_found(test):
    assert np.mean([test(*walks(seed)).p_value < 0.05 for seed in range(300)]) <= 0.08
    assert np.mean([test(*walks(seed, 0.8)).p_value < 0.05 for seed in range(30)]) >= 0.9


def test_nothing_from_the_test_period_reaches_a_choice():
    effect, cause = walks(0, 0.8)
    spoilt = [
        np.concatenate([series[:-50], 1e3 * np.random.default_rng(1).normal(size=50)]) for series in (effect, cause)
    ]
    real, other = granger_ssa(effect, cause), granger_ssa(*spoilt)
    assert real.shift == 3 and real.mse_joint < real.mse_alone < other.mse_alone
    assert [getattr(real, name) == getattr(other, name) for name in ("shift", "window", "rank", "differences")] == [
        True
    ] * 4


@pytest.mark.parametrize("name", ["GRANGER_TEST", "GRANGER_SSA"])
def test_degenerate_pairs_are_refused(name):
    effect, cause = walks(0)
    assert "the same" in reason(evaluate(name, effect, [1] * 200))
    assert "exact rule" in reason(evaluate(name, list(range(200)), cause))
    assert "Add more data" in reason(evaluate(name, effect[:9], cause[:9]))
    assert "exact rule" in reason(evaluate("GRANGER_TEST", cause[:-1], cause[1:], 1))


def test_the_causality_report(cli):
    results = json.loads(cli("report", "causality", DATA / "synthetic_freight.csv", "--json")[1])
    links = {(link["cause"], link["effect"]): link for link in results["links"]}
    assert links["coal", "freight"]["helps"] and links["coal", "freight"]["held_out"]["shift"] == 3
    assert not links["freight", "coal"]["helps"] and links["tariff", "freight"]["held_out"]["shift"] >= 3
    assert any("no proof of cause" in text for text in results["findings"])
    assert any("unreliable: tariff → freight" in text for text in results["findings"])


def test_groups_and_series_on_sheets_of_their_own(cli, tmp_path):
    rows = case("synthetic_freight")
    daily = [
        [datetime.fromisoformat(month).replace(day=day), coal + day - 10]
        for month, _, coal, *_ in rows[1:]
        for day in (5, 15)
    ]
    sheets = (
        ("m", columns(rows, 0, 1)),
        ("d", [["day", "coal"], *daily]),
        ("q", [row for row in columns(rows, 0, 4) if row[1]]),
    )
    arguments = ["--external", "coal", "--control", "tariff", "--json"]
    mixed = json.loads(cli("report", "causality", write_xlsx(tmp_path / "a.xlsx", *sheets), *arguments)[1])
    plain = json.loads(cli("report", "causality", DATA / "synthetic_freight.csv", *arguments)[1])
    assert [(link["cause"], link["effect"]) for link in mixed["links"]] == [
        ("coal", "freight"),
        ("tariff", "freight"),
        ("coal", "tariff"),
    ]
    assert mixed["forecast"] == pytest.approx(plain["forecast"])


@pytest.mark.parametrize(("frequency", "rule"), [("week", "W-SUN"), ("month", "MS"), ("квартал", "QS"), ("year", "YS")])
def test_resampling_down_agrees_with_pandas(frequency, rule):
    series = pd.Series(np.arange(500.0) % 17, pd.date_range("2023-02-10", periods=500))
    table = by_header(evaluate("RESAMPLE", list(series.index.to_pydatetime()), series.to_numpy(), frequency, "sum"))
    assert table["value"] == series.resample(rule).sum().tolist()


def test_resampling_up_interpolates():
    rows = evaluate("RESAMPLE", ["date", "01.04.2024", 45292], ["x", 40, 10], "month")
    assert [row[:2] for row in rows[1:]] == [[datetime(2024, month, 1), 10 * month] for month in (1, 2, 3, 4)]
