"""How often FIND_OUTLIERS marks anything in synthetic series that have no shock.

`python -m benchmarks.false_outliers [DRAWS] [FIRST_SEED]`
"""

import sys
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.calibration import series
from benchmarks.measure import verdict
from xlforecast import evaluate

LENGTHS = (12, 18, 30, 60, 200)
MOST_MARKED_PERCENT = 5
# How each kind is made, and the period that is given with it.
CLEAN = {
    "narrow noise": (series.noise, None),
    "wide noise": (lambda random, count: random.normal(100, 30, count), None),
    "signed noise": (lambda random, count: random.normal(0, 1, count), None),
    "lognormal": (lambda random, count: random.lognormal(3, 0.7, count), None),
    "gamma": (lambda random, count: random.gamma(2, 10, count), None),
    "counts near 3": (lambda random, count: random.poisson(3, count), None),
    "counts near 12": (lambda random, count: random.poisson(12, count), 12),
    "random walk": (series.walk, 1),
    "wandering level": (series.smoothing, 1),
    "autoregression": (partial(series.arma, ar=(0.6,)), 1),
    "additive season": (series.additive_season, 12),
    "multiplicative season": (series.multiplicative_season, 12),
}


def share_marked(kind, length, seeds):
    make, period = CLEAN[kind]
    draws = (make(np.random.default_rng([seed, length, *kind.encode()]), length) for seed in seeds)
    return np.mean([any(row[3] for row in evaluate("FIND_OUTLIERS", values, period)[1:]) for values in draws])


if __name__ == "__main__":
    draws, first_seed = map(int, [*sys.argv[1:], *[200, 1000][len(sys.argv) - 1 :]])
    print(f"{'':22}" + "".join(f"{length:6}" for length in LENGTHS))
    table = []
    with threadpool_limits(1):
        for kind in CLEAN:
            table.append([100 * share_marked(kind, n, range(first_seed, first_seed + draws)) for n in LENGTHS])
            print(f"{kind:22}" + "".join(f"{percent:6.1f}" for percent in table[-1]), flush=True)
    verdict("Series with a mark, %", np.mean(table), at_most=MOST_MARKED_PERCENT)
    verdict("The same in the worst cell", np.max(table), at_most=MOST_MARKED_PERCENT)
