"""`python -m benchmarks.calibration [TRIALS] [PATTERN]` runs the cases whose names match."""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.calibration import claims, limits, sizes
from benchmarks.calibration.targets import COVER, MOST_FALSE_ALARMS, MOST_FALSE_CLAIMS
from benchmarks.measure import verdict
from xlforecast.batch.running import all_cores


def measure(name, trials):
    """Lines of a name, a share and its bounds."""
    with threadpool_limits(1):
        if name in limits.CASES:
            return [
                (f"{name}: cover of {level:.0%} limits", limits.cover(name, trials, level)[0], *bounds)
                for level, bounds in COVER.items()
            ]
        if name in sizes.CASES:
            found = sizes.false_alarms(name, trials)
            return [(f"{name}: false alarms of {test}", share, 0, MOST_FALSE_ALARMS) for test, share in found.items()]
        return [(f"report {name}: false claims", claims.false_claims(name, trials), 0, MOST_FALSE_CLAIMS)]


if __name__ == "__main__":
    trials, pattern = int(sys.argv[1]) if sys.argv[1:] else 1000, "".join(sys.argv[2:3])
    names = [name for cases in (limits, sizes, claims) for name in cases.CASES if re.search(pattern, name)]
    with ProcessPoolExecutor(all_cores()) as pool:
        for lines in pool.map(partial(measure, trials=trials), names):
            for what, share, low, high in lines:
                verdict(f"{what}, %", 100 * share, at_most=100 * high, at_least=100 * low or None)
