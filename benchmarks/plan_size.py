"""`xlforecast plan` beside `xlforecast batch`, on 10,000 synthetic items of 60 months. Whole commands, on all cores.

Where LibreOffice is installed, it then opens the plan, with no saved results, and recalculates it.
"""

import re
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from python_calamine import CalamineWorkbook

from benchmarks.measure import in_new_process, verdict

MONTHS, REGIONS, CATEGORIES = 60, 10, 40


def write_catalogue(path: Path, count: int) -> Path:
    """One item in fifty is new, one has ended, and one in a thousand has a bad cell."""
    random, t = np.random.default_rng(0), np.arange(MONTHS)
    with path.open("w") as stream:
        stream.write("region,category,product,month,units\n")
        for number in range(count):
            category = number // REGIONS % CATEGORIES
            values = 200 + 20 * np.sin(t * np.pi / 6 + category) + 3 * random.normal(size=MONTHS).cumsum()
            cells = [
                f"{value:.2f}" if (number % 1000, month) != (7, 30) else "?!" for month, value in enumerate(values)
            ]
            labels = f"region {number % REGIONS},category {category},p{number}"
            months = {1: t[-8:], 2: t[:-12]}.get(number % 50, t)
            stream.writelines(f"{labels},{2018 + m // 12}-{m % 12 + 1:02}-01,{cells[m]}\n" for m in months)
    return path


def timed(*arguments: object) -> tuple[float, float]:
    seconds, megabytes = in_new_process(f"from xlforecast.cli import main; main({list(map(str, arguments))})")
    print(f"{arguments[0]}: {seconds:.1f} s, {megabytes:.0f} MB in the main process", flush=True)
    return seconds, megabytes


def total(path: Path) -> float:
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Summary").to_python()
    return next(row[2] for row in rows if row[0] == "Total")


def recalculate_in_calc(plan: Path) -> None:
    bare, folder = plan.with_name("bare.xlsx"), plan.parent / "calc"
    with zipfile.ZipFile(plan) as source, zipfile.ZipFile(bare, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))
    start, profile = time.perf_counter(), f"-env:UserInstallation={(plan.parent / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, bare], check=True)
    print(f"Calc opened, recalculated and saved it in {time.perf_counter() - start:.0f} s")
    verdict("Calc's total over ours", total(folder / bare.name) / total(plan), at_least=1 - 1e-9, at_most=1 + 1e-9)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        data = write_catalogue(Path(folder, "items.csv"), int(sys.argv[1]) if sys.argv[1:] else 10_000)
        batch, plan = timed("batch", data, "--horizon", 12), timed("plan", data, "--horizon", 12, "--lead-time", 2)
        verdict("The plan's time over batch's", plan[0] / batch[0], at_most=1.5)
        verdict("Megabytes", plan[1], at_most=1500)
        if shutil.which("soffice"):
            recalculate_in_calc(data.with_name("items_plan.xlsx"))
