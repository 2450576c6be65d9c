"""The Check-up command in real LibreOffice, on a sound installation and on broken ones."""

import site
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hosts.calc import office
from tests.support import ROOT

STEPS = ["Templates", "Solve", "A formula", "A gap in the data", "Seasonal forecast"]


def check_up(calc):
    """The summary, and the rows below it. The user's own document must stay as it was."""
    calc.put("A1", [["mine"]])
    before = calc.titles()
    calc.click("Check-up")
    assert calc.sheets() == ["Sheet1"] and calc.read() == [["mine"]]
    [title] = set(calc.titles()) - set(before)
    calc.use(title)
    _title, summary, _blank, _header, *rows = calc.read()
    return summary[0], rows


def test_a_sound_installation_passes_every_step(calc):
    summary, rows = check_up(calc)
    assert [row[:2] for row in rows[-len(STEPS) :]] == [[step, "passed"] for step in STEPS], rows
    assert summary.startswith("Every step passed") and "LibreOffice" in rows[1][2]
    assert calc.sheets() == ["Check-up", "Trial data", "Seasonal forecast"]


@pytest.fixture(scope="module")
def own_python(office_environment, tmp_path_factory):
    """An environment that borrows this one's libraries, and the variables of a LibreOffice that is set up with it."""
    folder = tmp_path_factory.mktemp("damaged")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    [libraries] = folder.glob("venv/lib/*/site-packages")
    (libraries / "borrowed.pth").write_text("\n".join([str(ROOT), *site.getsitepackages()]), encoding="utf-8")
    python, environment = folder / "venv/bin/python", office.private_environment(folder)
    subprocess.run([python, "-I", "-m", "xlforecast", "install", "calc"], env=environment, check=True)
    return python, libraries, environment


@pytest.mark.parametrize(
    ("broken", "step", "words"),
    [
        ("python", "Reaching Python", "No such file"),
        ("numpy", "Reaching Python", "no numpy"),
        ("scipy", "Installation", "no scipy"),
    ],
)
def test_a_broken_installation_leaves_a_sheet_with_the_cause(own_python, broken, step, words):
    python, libraries, environment = own_python
    if broken == "python":
        damage = python.rename(python.with_name("moved"))
    else:
        damage = Path(libraries, f"{broken}.py")
        damage.write_text(f"raise ImportError('no {broken}')", encoding="utf-8")
    calc = office.Office(environment)
    try:
        calc.open()
        summary, rows = check_up(calc)
    finally:
        calc.quit()
        damage.rename(python) if broken == "python" else damage.unlink()
    first = next(row for row in rows if row[1] == "FAILED")
    assert summary.startswith("A step failed") and first[0] == step and words in first[2], rows
    assert any("pip" in row[2] for row in rows)
