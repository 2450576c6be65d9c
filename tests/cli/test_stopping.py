"""Ctrl+C and a killed batch, with real processes and real signals."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import DATA, only_on

PATIENCE_SECONDS = 30
# Run by every Python that the test starts. It makes the named step last, so that no test races with a clock.
HOLD = """
import os, sys, time

def hold(step):
    if step == os.environ["HOLD_AT"]:
        open(os.path.join(os.environ["HOLD_IN"], f"{os.getpid()}.held"), "w").close()
        time.sleep(600)

class Finder:
    def find_spec(self, name, path, target=None):
        is_worker = "--multiprocessing-fork" in sys.orig_argv
        if name == "threadpoolctl" and is_worker:
            hold("a worker's series")
        if name == "numpy":
            hold("a worker's start" if is_worker else "start")
        if name == "xlsxwriter":
            try:
                hold("a late import")
            except KeyboardInterrupt:
                raise ImportError("as compiled libraries report it") from None

sys.meta_path.insert(0, Finder())
"""


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text(encoding="ascii").rpartition(") ")[2][0] != "Z"
    return False


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@contextmanager
def held(folder, step, count, *arguments):
    """The command's process, and the ids of those that are held at the step."""
    only_on("linux")
    (folder / "sitecustomize.py").write_text(HOLD, encoding="ascii")
    process = subprocess.Popen(
        [sys.executable, "-m", "xlforecast", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(folder), "HOLD_AT": step, "HOLD_IN": str(folder)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell leaves Ctrl+C ignored in what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        assert wait_until(lambda: len(list(folder.glob("*.held"))) == count)
        yield process, [int(path.stem) for path in folder.glob("*.held")]
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture
def batch(tmp_path):
    rows = [[f"s{n}" for n in range(200)], *([n % 7 + t for n in range(200)] for t in range(20))]
    (tmp_path / "in.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="ascii")
    return "batch", tmp_path / "in.csv", "--horizon", 2, "--jobs", 2


def check_stops_quietly(process):
    """A terminal sends Ctrl+C to every process of the command."""
    os.killpg(process.pid, signal.SIGINT)
    message = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 130 and message.splitlines()[-1].startswith("Interrupted"), message
    assert "Traceback" not in message and "Warning" not in message


@pytest.mark.parametrize("step", ["start", "a late import"])
def test_ctrl_c_during_an_import_is_quiet(tmp_path, step):
    command = "report", "seasonal", DATA / "profit_quarterly.csv", "-o", tmp_path / "out.xlsx"
    with held(tmp_path, step, 1, *command) as (process, _):
        check_stops_quietly(process)


@pytest.mark.parametrize("step", ["a worker's start", "a worker's series"])
@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_the_workers(tmp_path, batch, step):
    with held(tmp_path, step, 2, *batch) as (process, workers):
        check_stops_quietly(process)
        assert not any(map(is_running, workers))


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM"])
@pytest.mark.slow
def test_the_workers_of_a_killed_batch_end_too(tmp_path, batch, ending):
    with held(tmp_path, "a worker's series", 2, *batch) as (process, workers):
        process.send_signal(getattr(signal, ending))
        assert wait_until(lambda: not any(map(is_running, workers)))
