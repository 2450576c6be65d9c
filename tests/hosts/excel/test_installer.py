"""The Windows installer's life under Wine. Each test starts from what the one before it left."""

import ast
import shutil
import time
import tomllib
import zipfile

import click
import openpyxl
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.hosts.excel import wine
from tests.hosts.excel.examples import check_example
from tests.hosts.excel.excel import Excel
from tests.support import DATA, PROFIT_INDICES, ROOT, case, printed, require
from tools import windows_python
from tools.windows_installer import nsis, payload
from xlforecast.functions import FUNCTIONS
from xlforecast.templates import TEMPLATES

pytestmark = pytest.mark.xdist_group("installer")

ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xlforecast"
NOT_INSTALLED = 2
# Dask is an extra.
LEFT_OUT = ["distributed"]
OWN_SETTING = b'"SHOW CONSOLE","True"\r\n'
READ_SHORTCUT = """
import sys, pythoncom
from win32com.shell import shell
link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
link.QueryInterface(pythoncom.IID_IPersistFile).Load(sys.argv[1])
print(f'"{link.GetPath(0)[0]}" {link.GetArguments()}')
"""
# Runs a command line just as it is written, with something typed into it.
TYPE_INTO = "import subprocess, sys; subprocess.run(sys.argv[1], input=sys.argv[2].encode())"


class Machine(wine.Wine):
    """It has a pip install's add-in, a setting of the user's own, and a folder of the user's to install into."""

    def __init__(self, folder):
        super().__init__(folder)
        self.folder = self.home / "Мои программы"
        self.folder.mkdir()
        (self.folder / "диплом.txt").write_bytes(b"mine")
        self.pip_python = self.python
        assert self.xlforecast("install", "excel")[0] == 0
        self.settings.write_bytes(self.settings.read_bytes() + OWN_SETTING)

    def install(self, installer):
        # NSIS wants the folder with no quotes, so its words go as arguments of their own.
        return self.run(self.shown_path(installer), "/S", *f"/D={self.shown_path(self.folder)}".split())[0]

    def uninstall(self):
        """It starts a copy of itself and returns at once. Its entry goes last."""
        self.run(self.shown_path(self.folder / "uninstall-xlforecast.exe"), "/S")
        deadline = time.monotonic() + 120
        while self.is_listed() and time.monotonic() < deadline:
            time.sleep(1)

    def is_listed(self):
        return self.run("reg", "query", ENTRY, "/v", "DisplayVersion")[0] == 0

    def programs(self):
        return [path.parent for path in self.folder.glob("*/python.exe")]

    def shortcuts(self):
        return sorted(path.stem for path in self.home.glob("AppData/**/Programs/xlforecast/*.lnk"))

    def shortcut(self, name):
        """Its program and arguments, as Windows' shell reads them."""
        [link] = self.home.glob(f"AppData/**/Programs/xlforecast/{name}.lnk")
        return self.run(self.pip_python, "-c", READ_SHORTCUT, self.shown_path(link))[1].strip()

    def excel(self):
        [program] = self.programs()
        self.python = self.shown_path(program / "python.exe")
        assert self.python in self.settings.read_text(encoding=self.code_page)
        self.start_excel()
        return Excel(self)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with whole.exe, and with broken.exe, whose Python lacks a library."""
    require(wine.is_available() and shutil.which("makensis"), "install the packages in .ci/run")
    folder = tmp_path_factory.mktemp("installer")
    payload.assemble(windows_python.ARCHIVE, folder / "payload")
    nsis.build(folder / "payload", folder / "whole.exe", compress=False)
    shutil.rmtree(folder / "payload" / payload.LIBRARIES / "scipy")
    nsis.build(folder / "payload", folder / "broken.exe", compress=False)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def machine(built, tmp_path_factory):
    machine = Machine(tmp_path_factory.mktemp("wine"))
    try:
        assert machine.install(built / "whole.exe") == 0
        yield machine
    finally:
        machine.close()


def check_the_worked_example(machine):
    excel = machine.excel()
    excel.put("A1", case("profit_quarterly"))
    assert excel.type("C2", "=SEASONAL_INDEX(A2:A17,4)") == [[printed(index)] for index in PROFIT_INDICES]
    machine.close_excel()


def test_it_takes_over_from_a_pip_install_and_keeps_its_settings(machine):
    check_the_worked_example(machine)
    assert OWN_SETTING in machine.settings.read_bytes()
    assert machine.is_listed() and len(machine.shortcuts()) == 3
    [program] = machine.programs()
    assert len(list(program.glob("xlwings32-*.dll"))) == len(list(program.glob("xlwings64-*.dll"))) == 1
    licences = (program / "Licences.txt").read_text(encoding="utf-8")
    assert all(f"==== {owner}" in licences for owner in ("Python", "numpy", "xlwings", "xlforecast"))


def test_every_example_runs_in_the_installed_copy(machine):
    machine.excel()
    for function in FUNCTIONS.values():
        check_example(Excel(machine), function)
    machine.close_excel()


def test_the_command_line_runs_in_the_installed_copy(machine):
    def run(*arguments):
        status, output = machine.run(
            "cmd", "/C", "call", machine.shown_path(machine.folder / "xlforecast.cmd"), *arguments
        )
        assert status == 0, output
        return output

    machine.python = machine.shown_path(machine.programs()[0] / "python.exe")
    for name in ("settlement_monthly.csv", "lp_carpets.csv"):
        shutil.copy(DATA / name, machine.home)
    run("report", "forecast", "settlement_monthly.csv", "-o", "report.xlsx")
    assert openpyxl.load_workbook(machine.home / "report.xlsx").active._charts
    assert "150" in run("report", "lp", "lp_carpets.csv", "--solver", "cbc", "--json")
    run("batch", "settlement_monthly.csv", "--horizon", "3", "--jobs", "2", "-o", "batch.csv")
    run("templates", "templates")
    assert len(list((machine.home / "templates").glob("*.xlsx"))) == len(TEMPLATES)
    status, output = machine.xlforecast("solve", "templates/economic_dispatch.xlsx", "--json")
    assert status == 3 and "8194.3" in output
    run("calc", "templates/forecast.xlsx", "--values", "-o", "values.xlsx")


def test_nothing_that_we_import_was_left_out(machine):
    statements = {
        ast.unparse(node)
        for path in (ROOT / "xlforecast").rglob("*.py")
        if "extension" not in path.parts
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    wanted = sorted(line for line in statements if line.split()[1] not in ("__future__", *LEFT_OUT))
    assert any("SARIMAX" in line for line in wanted)
    (machine.home / "imports.py").write_text("\n".join(wanted), encoding="utf-8")
    assert machine.run(machine.shown_path(machine.programs()[0] / "python.exe"), "imports.py") == (0, "")


def test_the_start_menus_items_work(machine):
    def click(name, typed=""):
        return machine.run(machine.pip_python, "-c", TYPE_INTO, machine.shortcut(name), typed)[1]

    assert "xlforecast.xlam" in click("Проверка установки")
    assert "2.5" in click("Командная строка", 'xlforecast eval "=MOVING_AVERAGE({1,2,3,4,5},2,0)"\nexit\n')
    # It leaves a window open, which would hold a pipe.
    machine.quietly("wine", machine.pip_python, "-c", TYPE_INTO, machine.shortcut("Шаблоны"), "")
    assert len(list(machine.home.glob("Documents/xlforecast/*.xlsx"))) == len(TEMPLATES)


def test_it_waits_for_excel_to_close(machine, built):
    before = machine.programs()
    machine.start_excel()
    assert machine.client.ask("open_window", "XLMAIN")
    assert machine.install(built / "whole.exe") == NOT_INSTALLED
    machine.close_excel()
    assert machine.programs() == before


def test_a_failed_upgrade_leaves_the_earlier_version_working(machine, built):
    before = sorted(machine.folder.iterdir())
    assert machine.install(built / "broken.exe") == NOT_INSTALLED
    assert sorted(machine.folder.iterdir()) == before
    check_the_worked_example(machine)


def test_an_upgrade_replaces_the_earlier_version(machine, built):
    [earlier] = machine.programs()
    assert machine.install(built / "whole.exe") == 0
    assert not earlier.exists() and OWN_SETTING in machine.settings.read_bytes()
    check_the_worked_example(machine)


def test_uninstalling_leaves_only_what_is_the_users(machine):
    [program] = machine.programs()
    (program / "Lib" / "заметки.txt").write_bytes(b"mine too")
    machine.uninstall()
    assert sorted(path.name for path in machine.folder.rglob("*") if path.is_file()) == ["диплом.txt", "заметки.txt"]
    assert not machine.is_listed() and not machine.shortcuts() and not machine.add_in.exists()
    assert machine.settings.read_bytes() == OWN_SETTING


def test_the_pins_meet_the_projects_requirements():
    pins = dict(line.split()[0].split("==") for line in payload.PINS.read_text(encoding="ascii").splitlines())
    versions = {canonicalize_name(name): version for name, version in pins.items()}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        assert versions[canonicalize_name(needed.name)] in needed.specifier


def test_another_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("python312._pth", "")
    with pytest.raises(click.ClickException, match="embed-amd64"):
        payload.unpack_python(tmp_path / "other.zip", tmp_path / "python")
