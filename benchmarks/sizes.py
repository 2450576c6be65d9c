"""Time and peak memory at a usual size and at ten times it. Whole processes, on synthetic data."""

import shutil
import subprocess
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xlsxwriter

from benchmarks.measure import in_new_process, verdict

START = """
import numpy as np, xlforecast
size, random = {size}, np.random.default_rng(0)
t = np.arange(size)
y = 500 + 80 * np.sin(t * np.pi / 12) + random.normal(0, 9, size)
assert len(xlforecast.evaluate({call})) > 2
"""
CALLS = {
    "SEASONAL_DECOMPOSE, rows": (10_000, "'SEASONAL_DECOMPOSE', y, 24"),
    "REGRESSION on 20 factors, rows": (10_000, "'REGRESSION', y[:, None], random.normal(size=(size, 20))"),
    "AUTO_FORECAST, rows": (10_000, "'AUTO_FORECAST', y[:, None], 168, None, 0.95"),
    "AUTO_FORECAST, horizon": (1_000, "'AUTO_FORECAST', y[:1000, None], size, 24, 0.95"),
    "SSA_DECOMPOSE, window": (1_000, "'SSA_DECOMPOSE', np.tile(y, 3) + random.normal(size=3 * size), size, 20"),
    "INVENTORY_COST of 52 periods, runs": (
        10_000,
        "'INVENTORY_COST', y[:50, None], 2, 900, 2500, 1300, 52, 1, 60, 30, None, size",
    ),
}


def write_hours(path: Path, count: int) -> None:
    values = 500 + 80 * np.sin(np.arange(count) * np.pi / 12) + np.random.default_rng(0).normal(0, 9, count)
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["hour", "load"])
        for row, value in enumerate(values):
            sheet.write_row(row + 1, 0, [datetime(2010, 1, 1) + timedelta(hours=row), value])


def charts_drawn(report: Path) -> int:
    """How many charts LibreOffice finds in the workbook."""
    profile = f"-env:UserInstallation={report.with_name('profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "ods", "--outdir", report.parent, report],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(report.with_suffix(".ods")) as archive:
        return sum(
            b"chart:series" in archive.read(name) for name in archive.namelist() if name.endswith("/content.xml")
        )


for name, (usual, call) in CALLS.items():
    runs = [(size, *in_new_process(START.format(size=size, call=call))) for size in (usual, 10 * usual)]
    print(f"{name}: " + "; ".join("{:,}: {:.1f} s, {:.0f} MB".format(*run) for run in runs), flush=True)

with TemporaryDirectory() as folder:
    data, report = Path(folder, "data.xlsx"), Path(folder, "report.xlsx")
    for rows in (10_000, 100_000):
        write_hours(data, rows)
        arguments = ["report", "seasonal", str(data), "-o", str(report)]
        seconds, megabytes = in_new_process(f"from xlforecast.cli import main; main({arguments})")
        print(f"Seasonal report, {rows:,} rows: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
    verdict("Peak MB of a 100,000-row report", megabytes, at_most=1000)
    if shutil.which("soffice"):
        verdict("Its charts that open in LibreOffice", charts_drawn(report), at_least=3)
