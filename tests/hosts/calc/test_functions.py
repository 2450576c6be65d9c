"""Worksheet functions in real LibreOffice."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hosts.calc import office
from tests.support import PROFIT_INDICES, case, flat, printed
from xlforecast.cells.values import CellError, serial_number
from xlforecast.files.source import bundled
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.formula import parse_formula
from xlforecast.hosts.calc.active_venv import expose_uno


@pytest.fixture
def profit(calc):
    calc.put("A1", case("profit_quarterly"))
    calc.type("C1", "=SEASONAL_INDEX(A2:A17,4)")
    calc.select("C1")
    calc.click("Expand Result")
    return calc


def test_a_typed_formula_follows_its_data_and_explains_a_gap(profit):
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES)
    profit.type("A8", "100")
    changed = flat(profit.read("C1:C4"))
    assert changed[2] > PROFIT_INDICES[2] + 0.02 and sum(changed) == pytest.approx(4)
    profit.clear("A8")
    [[error]], sentence = profit.read("C1:C1"), profit.note("C1")
    assert error == "#VALUE!" and "item 7 is a gap" in sentence and "FILL_GAPS" in sentence
    profit.type("E1", "=ISERROR(C1)+ISERROR(SUM(C1:C4))")
    assert profit.read("E1") == [[2]]


def test_expanding_never_covers_a_filled_cell(profit):
    profit.type("E3", "mine")
    profit.type("E1", "=SEASONAL_INDEX(A:A,4)")
    profit.select("E1")
    profit.click("Expand Result")
    assert flat(profit.read("E1:E3")) == [printed(PROFIT_INDICES[0]), "", "mine"]


def as_calc_shows(cell):
    if isinstance(cell, CellError | str):
        return str(cell)
    return pytest.approx(serial_number(cell) if hasattr(cell, "year") else float(cell))


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_example(calc, function):
    calc.put("A1", case(function.data))
    calc.type("AA1", function.example)
    calc.select("AA1")
    calc.click("Expand Result")
    expected = parse_formula(function.example).run(bundled(function.data).cells)
    shown = [row[26:] for row in calc.read()[: len(expected)]]
    assert shown == [list(map(as_calc_shows, row)) for row in expected]


def test_the_wizard_has_help_for_every_function(calc):
    entries = calc.wizard_entries()
    for name, function in FUNCTIONS.items():
        assert entries[name] == [function.summary, [[a.name, a.help, a.optional] for a in function.arguments]]


def test_a_dead_worker_is_restarted(profit):
    [worker] = profit.workers()
    os.kill(worker, signal.SIGKILL)
    profit.recalculate()
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES) and profit.workers() != [worker]


def test_a_hung_worker_is_ended_with_a_message(profit):
    [worker] = profit.workers()
    os.kill(worker, signal.SIGSTOP)
    profit.recalculate()
    error, sentence = flat(profit.read("C1:C2"))
    assert error == "#VALUE!" and "did not answer in time" in sentence and worker not in profit.workers()
    profit.recalculate()
    assert flat(profit.read("C1:C4")) == printed(*PROFIT_INDICES)


def test_the_worker_has_no_socket(profit):
    [worker] = profit.workers()
    opened = [str(path.readlink()) for path in Path(f"/proc/{worker}/fd").iterdir()]
    assert opened and not any(target.startswith("socket:") for target in opened)


def test_install_twice_then_uninstall(office_environment, tmp_path):
    environment = office.private_environment(tmp_path)
    steps = [
        office.xlforecast(environment, step, "calc") for step in ("install", "install", "doctor", "uninstall", "doctor")
    ]
    assert [step.returncode for step in steps] == [0, 0, 0, 0, 1]
    assert "runs xlforecast" in steps[2].stdout and "xlforecast install calc" in steps[4].stdout


def test_the_extension_names_its_interpreter(office_environment):
    script = "from xlforecast.hosts.calc.install import interpreter; print(interpreter())"
    done = subprocess.run([sys.executable, "-c", script], env=office_environment, capture_output=True, text=True)
    assert done.stdout.strip() == sys.executable


def test_calc_starts_from_a_shell_with_the_environment_active(office_environment, tmp_path):
    environment = office.private_environment(tmp_path)
    assert office.xlforecast(environment, "install", "calc").returncode == 0
    # An environment of its own, since another test may be uninstalling from the real one.
    # Embedded Python, on which the suite also runs, has none.
    venv = pytest.importorskip("venv")
    venv.create(tmp_path / "venv", symlinks=True)
    expose_uno(tmp_path / "venv")
    calc = office.Office(environment, path=f"{tmp_path}/venv/bin:{os.defpath}")
    try:
        calc.open()
        calc.put("A1", case("profit_quarterly"))
        calc.type("C1", "=SEASONAL_INDEX(A2:A17,4)")
        assert calc.read("C1:C1")[0][0] == printed(PROFIT_INDICES[0])
    finally:
        calc.quit()
