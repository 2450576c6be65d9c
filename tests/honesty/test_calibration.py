"""benchmarks/calibration on few trials. Each bound is widened by the chance error of so few."""

import re

import numpy as np
import pytest

from benchmarks.calibration import claims, limits, sizes
from benchmarks.calibration.targets import COVER, MOST_FALSE_ALARMS, MOST_FALSE_CLAIMS
from xlforecast.functions import FUNCTIONS

STANDARD_ERRORS = 2
# The first match counts. Cheap cases get more trials.
TRIALS = {"causality|ARIMA_FORECAST chosen": 6, "ARIMA|ETS|LOAD|AUTO|SSA|factors,": 16, "^REGRESSION|_FIT": 100, "": 40}
# The spread of one trial's cover is at least this, whatever a few trials happen to show.
LEAST_SPREAD = 0.3


def trials_of(name):
    return next(count for pattern, count in TRIALS.items() if re.search(pattern, name))


def allowed(share, trials):
    return share + STANDARD_ERRORS * np.sqrt(share * (1 - share) / trials)


@pytest.mark.parametrize("name", limits.CASES)
@pytest.mark.slow
def test_limits_cover_what_they_say(name):
    (low, high), (cover, error) = COVER[0.8], limits.cover(name, trials_of(name), 0.8)
    error = max(error, LEAST_SPREAD / np.sqrt(trials_of(name)))
    assert low - STANDARD_ERRORS * error <= cover <= high + STANDARD_ERRORS * error


@pytest.mark.parametrize("name", sizes.CASES)
@pytest.mark.slow
def test_tests_seldom_find_what_is_not_there(name):
    assert max(sizes.false_alarms(name, trials_of(name)).values()) <= allowed(MOST_FALSE_ALARMS, trials_of(name))


@pytest.mark.parametrize("name", claims.CASES)
@pytest.mark.slow
def test_reports_seldom_assert_anything_of_noise(name):
    assert claims.false_claims(name, trials_of(name)) <= allowed(MOST_FALSE_CLAIMS, trials_of(name))


def test_every_function_with_limits_has_a_case():
    with_limits = {name for name, function in FUNCTIONS.items() if "level" in [a.name for a in function.arguments]}
    # The summary shows REGRESSION's own limits.
    assert with_limits - {"REGRESSION_SUMMARY"} == {name.split()[0].strip(",") for name in limits.CASES}
