"""Runs the suite on Windows Python, under Wine: python -m tests.on_windows_python [PYTEST'S ARGUMENTS]"""

import os
import shutil
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.hosts.excel import wine
from tests.support import ROOT
from tools.windows_installer import payload

# No test imports the linters, and Dask cannot run under Wine.
NOT_NEEDED = ("dask", "import-linter", "mypy", "ruff")


def prepare(machine, tools):
    """As after `pip install -e ".[dev]"`, in a Python that is not embedded."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = [name for name in project["optional-dependencies"]["dev"] if not name.startswith(NOT_NEEDED)]
    payload.pip("install", "--target", tools, *payload.FOR_WINDOWS, *needed)
    folder = machine.local_path(machine.python).parent
    next(folder.glob("*._pth")).unlink()
    shutil.rmtree(folder / payload.LIBRARIES / "xlforecast")
    paths = "".join(f"{machine.shown_path(path)}\n" for path in (ROOT, tools))
    (folder / payload.LIBRARIES / "checkout.pth").write_text(paths, encoding=machine.code_page)


def main():
    if not wine.is_available():
        return "Install the packages in .ci/run, and run: python -m tools.windows_python"
    with TemporaryDirectory() as scratch:
        machine = wine.Wine(Path(scratch))
        try:
            prepare(machine, Path(scratch, "tools"))
            reference = machine.shown_path(Path(os.environ.get("XLFORECAST_REFERENCE_DATA", "/missing")).resolve())
            command = [machine.python, "-u", "-m", "pytest", *sys.argv[1:]]
            return machine.run_aloud(command, ROOT, XLFORECAST_REFERENCE_DATA=reference)
        finally:
            machine.close()


if __name__ == "__main__":
    sys.exit(main())
