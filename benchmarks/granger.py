"""How often both Granger tests find a planted cause. Their false alarms are counted in benchmarks/calibration."""

import numpy as np

from xlforecast.methods.granger import granger_test
from xlforecast.methods.granger_ssa import granger_ssa
from xlforecast.methods.significance import is_significant

TRIALS = 200


def walks(seed: int, count: int, link: float) -> tuple[np.ndarray, np.ndarray]:
    cause, own = np.random.default_rng([count, seed]).normal(size=(2, count + 3))
    return (own[3:] + link * cause[:-3]).cumsum(), cause[3:].cumsum()


for test in (granger_test, granger_ssa):
    for count in (60, 200):
        found = np.mean([is_significant(test(*walks(seed, count, 0.8)).p_value) for seed in range(TRIALS)])
        print(f"{test.__name__}, {count} points: finds {found:.0%} of planted causes")
