"""SSA of three years of hours, and its speed beside a dense SVD. The series are synthetic."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.measure import best_seconds, in_new_process, verdict
from xlforecast.methods import ssa

LONG = """
import numpy as np, xlforecast
t = np.arange(26_280)
x = 500 + 80 * np.sin(t * np.pi / 12) + 60 * np.sin(t * np.pi / 4380) + np.random.default_rng(0).normal(0, 9, len(t))
assert len(xlforecast.evaluate("SSA_DECOMPOSE", x, 8760, 20)) == len(t) + 1
"""

seconds, megabytes = in_new_process(LONG)
print(f"26,280 points, window 8,760, rank 20: {seconds:.1f} s")
verdict("Peak MB", megabytes, at_most=500)

t = np.arange(4000)
x = 500 + 80 * np.sin(t * np.pi / 12) + np.random.default_rng(0).normal(0, 9, len(t))
ours, dense = best_seconds(
    lambda: ssa.decompose(x, 2000, 20),
    lambda: np.linalg.svd(sliding_window_view(x, 2000), full_matrices=False),
    repeats=3,
)
print(f"4,000 points, window 2,000, rank 20: {ours:.3f} s, dense SVD {dense:.2f} s")
verdict("Times faster than a dense SVD", dense / ours, at_least=10)
