"""The DRAW_ functions, on the sheet and in a simulation, against scipy and against the forecast's own limits."""

import numpy as np
import pytest
from scipy import stats

from tests.simulation.models import run, simulated
from tests.support import by_header, column, flat, reason
from xlforecast import evaluate
from xlforecast.methods.automatic import auto_forecast
from xlforecast.methods.automatic.total import total_over_horizon
from xlforecast.methods.chance.futures import Futures
from xlforecast.methods.chance.sampling import Design

LOG_VARIANCE = np.log(1 + 0.4**2)
LAWS = {
    ("DRAW_NORMAL", 100, 15): stats.norm(100, 15),
    ("DRAW_LOGNORMAL", 100, 40): stats.lognorm(LOG_VARIANCE**0.5, scale=100 / np.exp(LOG_VARIANCE / 2)),
    ("DRAW_UNIFORM", -3, 9): stats.uniform(-3, 12),
    ("DRAW_TRIANGULAR", 10, 12, 20): stats.triang(0.2, 10, 10),
    ("DRAW_TRIANGULAR", 10, 10, 20): stats.triang(0, 10, 10),
    ("DRAW_PERT", 10, 12, 20): stats.beta(1.8, 4.2, 10, 10),
    ("DRAW_POISSON", 4): stats.poisson(4),
    ("DRAW_POISSON", 3e6): stats.poisson(3e6),
    ("DRAW_BINOMIAL", 20, 0.3): stats.binom(20, 0.3),
}
CHANCES = [0.0001, 0.03, 0.4, 0.51, 0.9, 0.9999]


@pytest.mark.parametrize("call", LAWS, ids=str)
def test_the_sheet_shows_the_mean_or_the_quantile(call):
    assert evaluate(*call) == [[pytest.approx(LAWS[call].mean())]]
    assert [evaluate(*call, at)[0][0] for at in CHANCES] == pytest.approx(LAWS[call].ppf(CHANCES))


@pytest.mark.parametrize("call", LAWS, ids=str)
def test_trials_follow_the_distribution(call):
    [[values]] = run({"A1": f"={call[0]}({','.join(map(str, call[1:]))})"}, "A1").values
    points = LAWS[call].ppf(CHANCES)
    assert (values[:, None] <= points).mean(axis=0) == pytest.approx(LAWS[call].cdf(points), abs=0.01)


def test_parameters_that_are_drawn_themselves():
    """A Poisson count whose mean is uniform from 0 to 10 has the variance 5 + 100 / 12."""
    [[values]] = run({"A1": "=DRAW_POISSON(10*RAND())"}, "A1", trials=20_000).values
    assert (values.mean(), values.var()) == pytest.approx((5, 5 + 100 / 12), rel=0.03)


def test_a_list_is_drawn_by_its_weights_or_resampled():
    cells = {"A1": 5, "A2": 1, "A3": 9, "B1": 2, "B2": 6, "B3": 0}
    weighted, plain = run(
        cells | {"C1": "=DRAW_DISCRETE(A1:A3,B1:B3)", "C2": "=DRAW_DISCRETE(A1:A9)"}, "C1", "C2"
    ).values[0]
    assert [(weighted == value).mean() for value in (5, 1, 9)] == pytest.approx([0.25, 0.75, 0], abs=0.01)
    assert [(plain == value).mean() for value in (5, 1, 9)] == pytest.approx([1 / 3] * 3, abs=0.01)


def test_correlated_inputs_have_the_rank_correlations_that_were_asked_for(cli, tmp_path):
    cells = {"A1": 1, "A2": 0.7, "B2": 1, "A3": -0.3, "B3": 0, "C3": 1}
    cells |= {"A5": "=DRAW_LOGNORMAL(10,9,INDEX(DRAW_CORRELATED(A1:C3),1))"}
    assert simulated(cli, tmp_path, cells, "--cell", "A5")["outputs"][0]["mean"] == pytest.approx(10, rel=0.02)
    cells |= {f"A{6 + item}": f"=INDEX(DRAW_CORRELATED(A1:C3),{item + 1})" for item in range(2)}
    # Two calls are two draws, so these are unrelated.
    assert abs(stats.spearmanr(*run(cells, "A6", "A7").values[0])[0]) < 0.08
    cells["A8"] = "=LET(u,DRAW_CORRELATED(A1:C3),(INDEX(u,1)-0.5)*(INDEX(u,2)-0.5)*12)"
    cells["A9"] = "=LET(u,DRAW_CORRELATED(A1:C3),(INDEX(u,1)-0.5)*(INDEX(u,3)-0.5)*12)"
    assert run(cells, "A8", "A9", trials=100_000).values[0].mean(axis=1) == pytest.approx([0.7, -0.3], abs=0.008)


def histories():
    chance, t = np.random.default_rng(1), np.arange(72)
    return {
        "walk": 500 + chance.normal(0, 8, 72).cumsum(),
        "season": (100 + t) * (1 + 0.3 * np.sin(t * np.pi / 6)) * chance.lognormal(0, 0.05, 72),
        "noise about zero": chance.normal(0, 5, 72),
    }


@pytest.mark.parametrize("name", histories())
def test_futures_agree_with_the_limits_of_each_step_and_of_the_total(name):
    values = histories()[name]
    fitted, futures, design = auto_forecast(values, 12, 12, 0.95), Futures.of(values, 12, 12), Design(20_000, 0)
    paths = futures.draw(np.array([design.uniforms(range(20_000), (item,)) for item in range(futures.draws_needed)]))
    steps, total = fitted.forecast, total_over_horizon(fitted, 0.95)
    assert (paths < steps.lower[:, None]).mean(axis=1) == pytest.approx([0.025] * 12, abs=0.006)
    assert (paths > steps.upper[:, None]).mean(axis=1) == pytest.approx([0.025] * 12, abs=0.006)
    sums = paths.sum(axis=0)
    assert np.mean((total.lower <= sums) & (sums <= total.upper)) == pytest.approx(0.95, abs=0.01)
    assert flat(evaluate("DRAW_FORECAST", column(values.tolist()), 12, 12)) == pytest.approx(steps.mean)


def test_futures_of_rare_demand_are_often_zero_and_average_the_forecast():
    values = np.random.default_rng(2).poisson(3, 60) * (np.random.default_rng(3).random(60) < 0.3)
    cells = {f"A{row}": int(value) for row, value in enumerate(values, 1)} | {
        "B1": "=INDEX(DRAW_FORECAST(A1:A60,3,1),2)"
    }
    [[drawn]] = run(cells, "B1", trials=20_000).values
    assert drawn.min() == 0 and 0.5 < (drawn == 0).mean() < 0.85
    assert drawn.mean() == pytest.approx(evaluate("AUTO_FORECAST", column(values.tolist()), 3, 1)[1][0], rel=0.05)


@pytest.mark.parametrize(
    ("name", "law"),
    [("lognormal", stats.lognorm(0.6, scale=50)), ("normal", stats.norm(0, 3)), ("poisson", stats.poisson(2))],
)
def test_fitting_finds_the_distribution_and_writes_a_formula_that_works(name, law):
    data = law.rvs(1500, random_state=5).astype(float)
    best = {label: cells[0] for label, cells in by_header(evaluate("FIT_DISTRIBUTION", column(data.tolist()))).items()}
    assert best["distribution"].lower() == name and best["distance"] < 0.035
    [[drawn]] = run({"A1": "=" + best["formula"]}, "A1").values
    assert (drawn.mean(), drawn.std()) == pytest.approx((data.mean(), data.std()), abs=0.06 * data.std())


def test_a_fits_distance_is_kolmogorov_and_smirnovs():
    data = stats.norm(10, 2).rvs(80, random_state=1)
    table = by_header(evaluate("FIT_DISTRIBUTION", column(data.tolist())))
    row = table["distribution"].index("normal")
    law = stats.norm(table["parameter_1"][row], table["parameter_2"][row])
    assert table["distance"][row] == pytest.approx(stats.kstest(data, law.cdf).statistic)
    assert table["aic"][row] == pytest.approx(4 - 2 * law.logpdf(data).sum()) and table["aic"] == sorted(table["aic"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("DRAW_NORMAL", 1, -1), "cannot be negative"),
        (("DRAW_PERT", 3, 2, 5), "in order"),
        (("DRAW_NORMAL", 1, 1, 1.5), "not a probability"),
        (("DRAW_CORRELATED", [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]), "cannot all hold"),
    ],
)
def test_impossible_parameters_are_explained_on_the_sheet(call, words):
    assert words in reason(evaluate(*call))
