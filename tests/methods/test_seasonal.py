import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.seasonal import seasonal_decompose

from tests.support import KWH, PROFIT, PROFIT_INDICES, printed
from xlforecast import Refusal
from xlforecast.methods.gaps import fill_gaps
from xlforecast.methods.season_length import season_length
from xlforecast.methods.seasonal import decompose, moving_average

POSITIVE = st.floats(0.1, 1e4)


@given(st.data(), st.integers(2, 13), st.sampled_from(["additive", "multiplicative"]))
def test_agrees_with_statsmodels_for_any_period_and_an_incomplete_last_cycle(data, period, model):
    values = data.draw(st.lists(POSITIVE, min_size=2 * period, max_size=5 * period - 1))
    ours, theirs = decompose(values, period, model), seasonal_decompose(values, model, period=period)
    assert ours.seasonal == pytest.approx(theirs.seasonal, rel=1e-9, abs=1e-8)
    assert ours.moving_average == pytest.approx(theirs.trend, nan_ok=True)
    assert [ours.slope, ours.intercept] == pytest.approx(np.polyfit(ours.t, ours.deseasonalized, 1), abs=1e-6)


@given(st.lists(POSITIVE, min_size=9, max_size=40), st.integers(1, 9))
def test_trailing_average_agrees_with_pandas(values, window):
    expected = pd.Series(values).rolling(window).mean().to_numpy()
    assert moving_average(values, window, centered=False) == pytest.approx(expected, nan_ok=True)


def test_one_huge_value_spoils_only_its_own_windows():
    assert moving_average([1e30, 1, 2, 3, 4, 5], 3)[2:5].tolist() == [2, 3, 4]


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series, pd.DataFrame])
def test_takes_lists_arrays_and_pandas(wrap):
    assert decompose(wrap(PROFIT), 4).indices == printed(*PROFIT_INDICES)


def test_raises_where_a_cell_would_refuse():
    with pytest.raises(Refusal, match="two full cycles"):
        decompose(PROFIT[:7], 4)


@pytest.mark.parametrize(("period", "cycles"), [(4, 4), (12, 3), (7, 10)])
def test_limits_cover_their_share_of_simulated_futures(period, cycles):
    random, count = np.random.default_rng(1), period * cycles
    t = np.arange(count + period)
    hits = []
    for _ in range(400):
        values = 100 + t + 10 * np.sin(2 * np.pi * t / period) + random.normal(0, 3, len(t))
        forecast = decompose(values[:count], period, "additive").forecast(period, 0.9)
        hits.append((forecast.lower < values[count:]) & (values[count:] < forecast.upper))
    assert 0.87 < np.mean(hits) < 0.94


@given(st.sets(st.integers(1, 22), max_size=3))
def test_seasonal_filling_restores_a_line_plus_a_season(gaps):
    truth = 50 + 2.0 * np.arange(24) + np.tile([5, -3, 8, -10], 6)
    holed = truth.copy()
    holed[list(gaps)] = np.nan
    assert fill_gaps(holed, 4) == pytest.approx(truth)


def test_seasonal_filling_follows_a_season_that_grows_with_the_level():
    truth = 10 * 1.1 ** np.arange(32) * np.tile([1.5, 0.5, 1.2, 0.8], 8)
    assert fill_gaps(np.where(np.arange(32) == 5, np.nan, truth), 4) == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("period", [3, 4, 5, 7, 12, 24, 52, 100])
def test_finds_a_planted_period(period):
    random = np.random.default_rng(period)
    count = max(6 * period, 60)
    values = 0.1 * np.arange(count) + np.resize(random.normal(0, 3, period), count) + random.normal(0, 0.7, count)
    assert season_length(values) == period


def test_finds_the_worked_examples_periods():
    assert (season_length(PROFIT), season_length(KWH)) == (4, 12)


def test_rarely_finds_a_season_in_noise_or_a_walk():
    random = np.random.default_rng(0)
    series = [make(random.normal(size=80)) for make in (np.array, np.cumsum) for _ in range(50)]
    assert sum(season_length(values) > 1 for values in series) <= 4
    assert season_length([5] * 30) == season_length(range(30)) == 1
