"""How `xlforecast batch` scales with workers and with series. Whole commands, on synthetic monthly series.

`--largest` adds a run of 100,000 series.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import in_new_process, verdict

FEW, LARGEST, MONTHS = 1500, 100_000, 72


def write_long(path: Path, count: int) -> Path:
    random, t = np.random.default_rng(0), np.arange(MONTHS)
    with path.open("w") as stream:
        stream.write("series,month,value\n")
        for number in range(count):
            values = 200 + 20 * np.sin(t * np.pi / 6 + number) + 3 * random.normal(size=MONTHS).cumsum()
            stream.writelines(f"s{number},{2018 + m // 12}-{m % 12 + 1:02}-01,{v:.2f}\n" for m, v in enumerate(values))
    return path


def batch(path: Path, jobs: int) -> tuple[float, float]:
    arguments = ["batch", str(path), "--horizon", "12", "--jobs", str(jobs), "-o", str(path.with_name("out.csv"))]
    seconds, megabytes = in_new_process(f"from xlforecast.cli import main; main({arguments})")
    print(f"{path.stem} series, {jobs} workers: {seconds:.1f} s, {megabytes:.0f} MB in the main process")
    return seconds, megabytes


with TemporaryDirectory() as folder:
    few, many = (write_long(Path(folder, f"{count}.csv"), count) for count in (FEW, 10 * FEW))
    small, large, alone = batch(few, 2), batch(many, 2), batch(many, 1)
    if "--largest" in sys.argv:
        peak = batch(write_long(Path(folder, f"{LARGEST}.csv"), LARGEST), 2)[1]
        verdict("Megabytes for 100,000 series", peak, at_most=1500)
verdict("Two workers over one", alone[0] / large[0], at_least=1.7)
verdict("Time for ten times the series", large[0] / small[0], at_most=11)
verdict("Memory for ten times the series", large[1] / small[1], at_most=11)
