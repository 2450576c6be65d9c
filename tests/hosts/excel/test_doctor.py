"""`doctor` and the Check-up button on Windows Python under Wine, when the installation is broken or forbidden."""

from contextlib import contextmanager

import pytest

from tests.hosts.excel.excel import Excel
from xlforecast.hosts.excel.server_check import server_command

pytestmark = pytest.mark.xdist_group("wine")

OFFICE, POLICY = r"Software\Microsoft\Office\16.0", r"Software\Policies\Microsoft\Office\16.0"
DEFENDER = r"HKLM\Software\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
NO_CHILDREN, NO_DECLARED_CALLS = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"


def faults(wine):
    status, output = wine.xlforecast("doctor", "excel")
    found = [line for line in output.splitlines() if "!!" in line]
    assert status == bool(found) and "Traceback" not in output, output
    return found


@contextmanager
def damaged(wine, pattern, is_emptied):
    """The file is moved aside, never changed: it is a link to the one that every test uses."""
    [path] = wine.local_path(wine.python).parent.glob(pattern)
    wine.start_excel()
    aside = path.rename(path.with_name("aside"))
    if is_emptied:
        path.touch()
    try:
        yield
    finally:
        path.unlink(missing_ok=True)
        aside.rename(path)
        wine.start_excel()


@contextmanager
def registry(wine, *entries):
    for key, name, kind, value in entries:
        wine.quietly("wine", "reg", "add", key, "/v", name, "/t", kind, "/d", value, "/f")
    try:
        yield
    finally:
        for key, name, *_rest in entries:
            wine.quietly("wine", "reg", "delete", key, "/v", name, "/f")


def test_doctor_starts_the_server_by_the_add_ins_own_command_line(under_wine):
    in_macros = Excel(under_wine).application.interpreter.run("XLPyCommand")
    assert in_macros == server_command(under_wine.python, under_wine.environment)
    assert "starts Python as the add-in does" in under_wine.xlforecast("doctor", "excel")[1]


@pytest.mark.parametrize(
    ("pattern", "is_emptied", "in_doctor", "on_sheet"),
    [
        ("xlwings64-*.dll", True, "xlwings64", "Could not load xlwings64"),
        ("xlwings32-*.dll", True, "32-bit Excel", "32-bit Excel"),
        ("Lib/site-packages/pywin32_system32", False, "pywin32 cannot be loaded", "exited before"),
        ("Lib/site-packages/scipy", False, "scipy cannot be loaded", "scipy cannot be loaded"),
        ("Lib/site-packages/numpy", False, "numpy", "numpy"),
    ],
    ids=["the DLL", "the 32-bit DLL", "pywin32", "scipy", "numpy"],
)
def test_a_damaged_part_is_named_by_doctor_and_by_the_button(under_wine, pattern, is_emptied, in_doctor, on_sheet):
    with damaged(under_wine, pattern, is_emptied):
        found = faults(under_wine)
        excel = Excel(under_wine)
        excel.click("Check-up")
    failed = [details for _step, verdict, details in excel.read() if verdict == "FAILED"]
    assert in_doctor in found[0] and "pip install" in found[0], found
    assert any(on_sheet in details for details in failed) and excel.told == [], failed


IN_A_JOB = """
import subprocess, sys, win32api, win32job
job = win32job.CreateJobObject(None, "")
win32job.AssignProcessToJobObject(job, win32api.GetCurrentProcess())
sys.exit(subprocess.run([sys.executable, "-m", "xlforecast", "doctor", "excel"]).returncode)
"""


def test_a_terminal_that_confines_its_programs_is_no_fault_of_the_installation(under_wine):
    status, output = under_wine.run(under_wine.python, "-c", IN_A_JOB)
    assert status == 0 and "press Check-up in Excel" in output, output


def test_each_setting_that_stops_the_add_in_is_named_with_a_request_to_send(under_wine):
    disabled = bytes(12) + "c:\\xlstart\\xlforecast.xlam\0".encode("utf-16-le")
    with registry(
        under_wine,
        (rf"HKCU\{POLICY}\Excel\Security", "DisableAllAddins", "REG_DWORD", "1"),
        (rf"HKCU\{OFFICE}\Excel\Security", "RequireAddinSig", "REG_DWORD", "1"),
        (rf"HKCU\{POLICY}\Excel\Security\Trusted Locations", "AllLocationsDisabled", "REG_DWORD", "1"),
        (rf"HKLM\{OFFICE}\Common", "VBAOff", "REG_DWORD", "1"),
        (rf"HKCU\{OFFICE}\Excel\Resiliency\DisabledItems", "1A2B", "REG_BINARY", disabled.hex()),
        (RULES, NO_CHILDREN, "REG_SZ", "1"),
        (rf"{DEFENDER}\Policy Manager", "ASRRules", "REG_SZ", f"{NO_DECLARED_CALLS}=1"),
    ):
        found = faults(under_wine)
        assert "0x1" in under_wine.run("reg", "query", rf"HKCU\{POLICY}\Excel\Security", "/v", "DisableAllAddins")[1]
    names = ["DisableAllAddins", "RequireAddinSig", "AllLocationsDisabled", "VBAOff", "DisabledItems"]
    for name, line in zip([*names, NO_CHILDREN, NO_DECLARED_CALLS], found, strict=True):
        assert name in line and ("administrator" in line or name == "DisabledItems")
    assert "Trust Center Settings" in found[1] and "Trust Center Settings" not in found[0]


def test_settings_that_stop_nothing_are_no_fault(under_wine):
    with registry(
        under_wine,
        (rf"HKCU\{OFFICE}\Excel\Security", "DisableAllAddins", "REG_DWORD", "1"),
        (rf"HKCU\{POLICY}\Excel\Security", "DisableAllAddins", "REG_DWORD", "0"),
        (rf"HKCU\{OFFICE}\Excel\Resiliency\DisabledItems", "1A2B", "REG_BINARY", "other".encode("utf-16-le").hex()),
        (RULES, NO_CHILDREN, "REG_SZ", "2"),
    ):
        assert faults(under_wine) == []
