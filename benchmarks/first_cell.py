"""How soon a cell answers: a warm call beside statsmodels, and a new process beside `import numpy`."""

import subprocess
import sys

from statsmodels.tsa.seasonal import seasonal_decompose

from benchmarks.measure import best_seconds, verdict
from xlforecast import evaluate

CELLS = [[float(value)] for value in (72, 100, 90, 64, 70, 92, 80, 58, 62, 80, 68, 48, 52, 60, 50, 30)]


def run(code: str) -> None:
    subprocess.run([sys.executable, "-c", code], check=True)


ours, theirs = best_seconds(
    lambda: evaluate("SEASONAL_INDEX", CELLS, 4),
    lambda: seasonal_decompose([row[0] for row in CELLS], "multiplicative", period=4),
    repeats=3000,
)
print(f"SEASONAL_INDEX {ours * 1e6:.0f} µs, seasonal_decompose {theirs * 1e6:.0f} µs")
verdict("Warm call over statsmodels", ours / theirs, at_most=1)

first, numpy, statsmodels = best_seconds(
    lambda: run(f"import xlforecast; xlforecast.evaluate('SEASONAL_INDEX', {CELLS}, 4)"),
    lambda: run("import numpy"),
    lambda: run("import statsmodels.tsa.seasonal"),
    repeats=10,
)
print(f"First answer {first * 1e3:.0f} ms, numpy {numpy * 1e3:.0f} ms, statsmodels {statsmodels * 1e3:.0f} ms")
verdict("First answer over import numpy", first / numpy, at_most=2.5)
