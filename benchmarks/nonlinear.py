"""`xlforecast solve --fresh` on public workbooks with non-linear, all-different and large models.

XLFORECAST_REFERENCE_DATA names the folder that holds `solver_nonlinear/`.
"""

import csv
import os
import time
from pathlib import Path

from benchmarks.measure import verdict
from xlforecast.cli.solve_command import solved_report

FOLDER = Path(os.environ["XLFORECAST_REFERENCE_DATA"], "solver_nonlinear")
SECONDS = {"smooth": 2, "linear": 60}

for entry in csv.DictReader((FOLDER / "optima.csv").read_text(encoding="utf-8").splitlines()):
    limit, began = SECONDS.get(entry["kind"], 10), time.perf_counter()
    results = solved_report(FOLDER / entry["file"], entry["sheet"], time_limit=limit, fresh=True).results
    aim = float(entry["best_known" if entry["kind"] == "smooth" else "saved"])
    shortfall = (results["objective"] - aim) / abs(aim) * (1 if entry["sense"] == "min" else -1)
    spent = f"{results.get('search_seconds', 0):.1f} s of search, {time.perf_counter() - began:.1f} s in all"
    verdict(
        f"{entry['file']}, {entry['sheet']}: {results['objective']:.7g} ({spent}); short by", shortfall, at_most=1e-4
    )
