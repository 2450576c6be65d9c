"""A whole `xlforecast report forecast` process on 36 synthetic months, beside one that only imports numpy."""

import compileall
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import xlforecast
from benchmarks.measure import best_seconds, verdict

MONTHS = Path(__file__).parent.parent / "tests" / "files" / "cases" / "00_clean_monthly.csv"


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


# As pip leaves an installed package.
compileall.compile_dir(Path(xlforecast.__file__).parent, quiet=1)
with TemporaryDirectory() as folder:
    report, numpy = best_seconds(
        lambda: python("-m", "xlforecast", "report", "forecast", MONTHS, "-o", Path(folder, "report.xlsx")),
        lambda: python("-c", "import numpy"),
        repeats=9,
    )
verdict(f"The report's {report:.2f} s over numpy's import", report / numpy, at_most=10)
