"""The threads that talk to the worker must never need Calc's lock, which the thread that waits for them holds."""

import shutil
from pathlib import Path

from tests.hosts.calc import office
from tests.support import ROOT, column, require

# LibreOffice's Python runs this as it starts. A collection of garbage then falls due in every new thread, and in no
# other. Left to chance, that happens once in some thousands of calls.
COLLECTING_IN_NEW_THREADS = """
import gc, pathlib, threading

gc.set_threshold(0)
start = threading.Thread._bootstrap_inner

def collect_and_start(thread):
    pathlib.Path(__file__).with_name("started").touch()
    if gc.isenabled():
        gc.collect()
    start(thread)

threading.Thread._bootstrap_inner = collect_and_start
"""


def test_garbage_that_holds_cells_does_not_freeze_calc(tmp_path):
    require(office.is_available(), "LibreOffice Calc with python3-uno is not installed")
    (tmp_path / "sitecustomize.py").write_text(COLLECTING_IN_NEW_THREADS)
    environment = office.private_environment(tmp_path)
    assert office.xlforecast(environment, "install", "calc").returncode == 0
    calc = office.Office(environment | {"PYTHONPATH": str(tmp_path)})
    try:
        # A closed document's steps of Undo are garbage that holds its cells.
        calc.open()
        calc.put("A1", column([1, 5, 3, 8, 2, 6, 4, 9, 3, 7, 5, 10, 4, 8, 6, 11]))
        calc.enter("C1", "=SEASONAL_INDEX(A1:A16;4)")
        calc.select("A1:A16")
        calc.click("Forecast")
        # This template's requests are long enough to be sent by a thread of their own.
        calc.open(Path(shutil.copy(ROOT / "workbooks" / "practical3_regression.xlsx", tmp_path)).as_uri(), seconds=60)
        assert calc.read("A5:A5", "Task")[0][0]
    finally:
        calc.quit()
    assert (tmp_path / "started").exists()
