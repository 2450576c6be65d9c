"""AUTO_FORECAST on public hourly, weekly, daily and intermittent series, and its speed beside statsforecast's MSTL.

XLFORECAST_REFERENCE_DATA names the folder that holds `series/`. An argument is a Python with statsforecast.
"""

import gzip
import json
import os
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import verdict
from benchmarks.peer import Peer
from xlforecast import evaluate
from xlforecast.methods.automatic import auto_forecast
from xlforecast.methods.automatic.total import total_over_horizon
from xlforecast.methods.timeline import month_start

FOLDER = Path(os.environ["XLFORECAST_REFERENCE_DATA"], "series")
# The measure, its target, the lag of the naive error that scales it, and the step. The sets have no dates of their own.
SETS = {
    "m4_hourly": ("MASE", 0.80, 24, timedelta(hours=1)),
    "m4_weekly": ("MASE", 2.30, 1, timedelta(weeks=1)),
    "carparts": ("RMSSE", 0.741, 1, None),
    "nn5": ("MASE", 0.861, 7, timedelta(days=1)),
}


def dates(count: int, step: timedelta | None) -> list[datetime]:
    return [datetime(1996, 3, 18) + i * step if step else month_start(12 * 1998 + i) for i in range(count)]


def score(name: str, cycle: str, peer: Peer | None = None) -> tuple[np.ndarray, float]:
    """The mean error, the cover of the steps and that of the total; and the CPU seconds in all."""
    (measure, _target, lag, step), rows, seconds = SETS[name], [], 0.0
    for series in map(json.loads, gzip.decompress((FOLDER / f"{name}.jsonl.gz").read_bytes()).splitlines()):
        past, actual = np.array(series["history"], float), np.array(series["future"], float)
        period, timeline = series["period"] if cycle == "given" else None, dates(len(past), step) * (cycle == "dated")
        start = time.process_time()
        cells = evaluate("AUTO_FORECAST", past, len(actual), period, 0.95, timeline or None)
        seconds += time.process_time() - start
        mean, lower, upper = np.array(cells, float).T
        naive, power = past[lag:] - past[:-lag], 1 + (measure == "RMSSE")
        error = (np.mean(np.abs(mean - actual) ** power) / np.mean(np.abs(naive) ** power)) ** (1 / power)
        total = cycle == "given" and total_over_horizon(auto_forecast(past, len(actual), period, 0.95), 0.95)
        is_total_inside = total and total.lower[0] <= actual.sum() <= total.upper[0]
        rows.append([error, 100 * np.mean((lower <= actual) & (actual <= upper)), 100 * is_total_inside])
        if peer:
            peer.follow(past, len(actual), [24, 168])
    return np.mean(rows, axis=0), seconds


spent, mstl = {}, Peer("MSTL")
with threadpool_limits(1):
    for name, (measure, target, _lag, _step) in SETS.items():
        (error, cover, total_cover), spent[name] = score(name, "given", mstl if name == "m4_hourly" else None)
        verdict(f"{name}, {measure}", error, at_most=target)
        verdict(f"{name}, cover of 95% limits", cover, at_least=93, at_most=97.5)
        print(f"{name}, cover of the total's limits: {total_cover:.1f}")
        for cycle in ("detected", "dated"):
            error, cover, _total = score(name, cycle)[0]
            verdict(f"{name}, {measure}, period {cycle} (cover {cover:.1f})", error, at_most=1.03 * target)
theirs = mstl.total_seconds()
verdict(f"m4_hourly, CPU time over MSTL's {theirs:.0f} s", spent["m4_hourly"] / theirs, at_most=0.3)
