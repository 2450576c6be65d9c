"""AUTO_FORECAST on synthetic series of many kinds and lengths, beside three plain forecasts.

A cell is the mean absolute error over that of the best of the last value, the last cycle and the mean, for that kind
and length. `python -m benchmarks.many_kinds [DRAWS] [FIRST_SEED] [PATTERN]`
"""

import re
import sys

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.kinds_of_series import HORIZON, KINDS, PERIOD, draw
from benchmarks.measure import verdict
from xlforecast import evaluate

LENGTHS = (6, 9, 12, 18, 24, 36, 60, 120)
TARGET = 1.2
WORST_CELLS_SHOWN = 12


def relative_error(kind, length, seeds):
    errors = []
    for seed in seeds:
        past, actual = draw(kind, length, seed)
        ours = np.array(evaluate("AUTO_FORECAST", past, HORIZON, PERIOD), float).ravel()
        last_cycle = past[-PERIOD:] if length >= PERIOD else past[-1]
        errors.append([np.abs(forecast - actual).mean() for forecast in (ours, past[-1], last_cycle, past.mean())])
    ours, *plain = np.mean(errors, axis=0)
    return ours / min(plain)


if __name__ == "__main__":
    draws, first_seed, pattern = [*sys.argv[1:], *["100", "1000", ""][len(sys.argv) - 1 :]]
    seeds, cells = range(int(first_seed), int(first_seed) + int(draws)), {}
    print(f"{'':22}" + "".join(f"{length:6}" for length in LENGTHS))
    with threadpool_limits(1):
        for kind in filter(re.compile(pattern).search, KINDS):
            cells |= {(kind, length): relative_error(kind, length, seeds) for length in LENGTHS}
            print(f"{kind:22}" + "".join(f"{cells[kind, length]:6.2f}" for length in LENGTHS), flush=True)
    print(f"Within the target: {sum(ratio <= TARGET for ratio in cells.values())} of {len(cells)} cells")
    for kind, length in sorted(cells, key=cells.get, reverse=True)[:WORST_CELLS_SHOWN]:
        verdict(f"{kind}, {length} values", cells[kind, length], at_most=TARGET)
