"""False alarms of both Granger tests on independent random walks, and how often they find a planted cause."""

import numpy as np

from benchmarks.measure import verdict
from xlforecast.methods.granger import granger_test
from xlforecast.methods.granger_ssa import granger_ssa

TRIALS = 2000


def walks(seed: int, count: int, link: float) -> tuple[np.ndarray, np.ndarray]:
    cause, own = np.random.default_rng([count, seed]).normal(size=(2, count + 3))
    return (own[3:] + link * cause[:-3]).cumsum(), cause[3:].cumsum()


for test in (granger_test, granger_ssa):
    for count in (60, 200):
        alarms, found = (
            np.mean([test(*walks(seed, count, link)).p_value < 0.05 for seed in range(trials)])
            for link, trials in ((0, TRIALS), (0.8, TRIALS // 10))
        )
        verdict(
            f"{test.__name__}, {count} points: finds {found:.0%} of planted causes; false alarms, %",
            100 * alarms,
            at_most=8,
        )
