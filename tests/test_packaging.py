import os
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, check=True, capture_output=True
        )

    imported = run("-X", "utf8", "-c", "import xlforecast; print(xlforecast.__file__)").stdout.decode()
    assert str(tmp_path) in imported
    run("-c", "import pathlib, xlforecast.hosts.manual as manual; manual.write_manual(pathlib.Path('help'))")
    assert (tmp_path / "help/README.ru.html").exists() and (tmp_path / "help/docs/ru/tutorial_plan.png").exists()
    run("-m", "xlforecast", "demo", "--lang", "ru")
    for host in ("excel", "calc"):
        run("-m", "xlforecast", "install", host, "--build-only")
    assert all((tmp_path / name).exists() for name in ("demo/seasonal.xlsx", "xlforecast.xlam", "xlforecast.oxt"))


def test_the_first_cell_imports_nothing_heavy():
    script = "import sys, xlforecast; xlforecast.evaluate('SEASONAL_INDEX', [1, 2, 3, 4], 2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded and not {"scipy", "pandas", "statsmodels", "xlwings", "highspy", "openpyxl"} & set(loaded)


def test_importing_the_package_loads_no_library_until_it_is_used():
    script = (
        "import sys, xlforecast; assert 'numpy' not in sys.modules;"
        "print(xlforecast.methods.seasonal.decompose([2, 6, 4, 8, 6, 10], 2, 'additive').indices[1])"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("1.5")
