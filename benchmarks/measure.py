"""Timing, peak memory and verdicts, shared by the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable


def best_seconds(*contenders: Callable[[], object], repeats: int) -> list[float]:
    """The fastest of several turns each, taken alternately so that all meet the same load on the machine."""
    best = [float("inf")] * len(contenders)
    for _ in range(repeats):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def in_new_process(code: str) -> tuple[float, float]:
    """Seconds and peak megabytes of Python code in a process of its own. Memory is measured on Linux only."""
    peak = "print([line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0])"
    script = f"try:\n exec({code!r})\nexcept SystemExit as ended:\n assert not ended.code\n{peak}"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE, text=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def verdict(what: str, value: float, at_most: float | None = None, at_least: float | None = None) -> None:
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    bounds = [
        f"{word} {bound:.4g}" for word, bound in (("at least", at_least), ("at most", at_most)) if bound is not None
    ]
    print(f"{what}: {value:.4g} (target: {' and '.join(bounds)}) {'met' if met else 'MISSED'}", flush=True)
