"""The check of a forecast against its history. Faults are planted in the models, and must be caught and told."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forecasting.series import monthly, months, numbers, report, values_of, write_csv
from xlforecast import evaluate
from xlforecast.methods.automatic import combination

VALUES = monthly(48)


@pytest.fixture
def plant(monkeypatch):
    """Spoils every forecast that the models make."""
    sound = combination._mixed

    def spoil(change):
        def spoilt(*task):
            found = sound(*task)
            return replace(found, forecast=found.forecast.mapped(change))

        monkeypatch.setattr(combination, "_mixed", spoilt)

    return spoil


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda path: 3 * path, "outside the recent range"),
        (lambda path: path / 5, "outside the recent range"),
        (lambda path: np.roll(path, 6) * 1.1, "far from the last cycle"),
    ],
)
def test_a_forecast_out_of_proportion_gives_way_to_the_last_cycle(plant, fault, words):
    plant(fault)
    assert numbers("AUTO_FORECAST", VALUES, 12, 12).ravel() == pytest.approx(VALUES[-12:])
    found = dict(evaluate("FORECAST_MODEL", VALUES, "auto", 12))
    assert found["model"] == "the last cycle repeated" and words in found["check"]


def test_the_report_and_the_batch_tell_of_a_replaced_forecast(plant, cli, tmp_path):
    plant(lambda path: 3 * path)
    path = write_csv(tmp_path / "sales.csv", month=[month.date() for month in months(48)], sales=VALUES)
    found = report(cli, path)
    assert "a plain one is given instead: the last cycle repeated" in found["warnings"][0] and found["check"]
    assert cli("batch", path, "--horizon", 6, "--jobs", 1, "-o", tmp_path / "out.csv")[0] == 0
    assert "a plain one is given instead" in (tmp_path / "out_warnings.csv").read_text("utf-8-sig")


def test_noise_falls_back_to_its_median(plant):
    plant(lambda path: 3 * path)
    values = values_of("noise_24")
    assert numbers("AUTO_FORECAST", values, 2, 12).ravel() == pytest.approx([np.median(values)] * 2)


@pytest.mark.parametrize(("sign", "words"), [(1, "never fell"), (-1, "never rose")])
def test_a_running_total_is_not_forecast_to_turn_back(plant, sign, words):
    plant(lambda path: path[0] * np.linspace(1, 0.8, len(path)))
    total = sign * np.random.default_rng(0).gamma(2, 10, 48).cumsum()
    mean, lower, upper = sign * numbers("AUTO_FORECAST", total, 12, 12, 0.95).T
    assert np.diff([abs(total[-1]), *mean]).min() >= 0 and min(lower.min(), upper.min()) >= abs(total[-1])
    assert words in dict(evaluate("FORECAST_MODEL", total, "auto", 12))["check"]


@pytest.mark.parametrize("case", ["short_positive", "spiky_positive"])
def test_the_reported_upper_limits_are_in_proportion(case):
    assert numbers("AUTO_FORECAST", values_of(case), 12, 12, 0.95).max() <= 5 * values_of(case).max()


@given(st.integers(6, 40), st.integers(0, 999), st.sampled_from([1, -1]))
def test_skewed_noise_keeps_its_sign_and_its_proportions(count, seed, sign):
    values = np.random.default_rng(seed).lognormal(3, 1, count)
    found = sign * numbers("AUTO_FORECAST", sign * values, 12, 12, 0.95)
    assert found.min() >= 0 and found.max() <= 5 * values.max()
