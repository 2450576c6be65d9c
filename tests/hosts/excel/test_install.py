"""Installing into a pretended Windows or macOS home folder."""

import sys
from importlib.metadata import version

import pytest

from tests.hosts.excel.systems import USER, System
from tests.support import only_on
from xlforecast.hosts.calc import install as calc_install
from xlforecast.hosts.excel import install, package, places


@pytest.fixture(params=["win32", "darwin"])
def home(request, tmp_path, monkeypatch):
    home = tmp_path / USER
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    monkeypatch.setenv("APPDATA", str(home / "AppData/Roaming"))
    monkeypatch.setattr(places, "system", lambda: request.param)
    return home


def test_installing_again_keeps_settings_and_uninstalling_undoes_it(cli, home):
    assert cli("install", "excel")[0] == 0
    [add_in], [settings] = home.rglob("*.xlam"), home.rglob("*.conf")
    assert add_in.parent.name in ("XLSTART", "Excel") and f'","{sys.executable}"' in settings.read_text(
        encoding=System.code_page
    )
    settings.write_text(
        settings.read_text(encoding=System.code_page).replace(sys.executable, "old") + '"SHOW CONSOLE","True"\n',
        encoding=System.code_page,
    )
    assert cli("install", "excel")[0] == 0
    assert sys.executable in settings.read_text(encoding=System.code_page) and '"old"' not in settings.read_text(
        encoding=System.code_page
    )
    assert cli("uninstall", "excel")[0] == 0
    assert not add_in.exists() and settings.read_text(encoding=System.code_page) == '"SHOW CONSOLE","True"\n'


def test_doctor_names_each_fault_and_its_remedy(cli, home, monkeypatch):
    def faults():
        _, output, message = cli("doctor", "excel")
        assert not message
        return [line for line in output.splitlines() if "!!" in line]

    if places.system() == "darwin":
        # There the doctor runs the launcher in a shell.
        only_on("linux", "darwin")
    assert faults() == ["  !!  The Excel add-in is not installed. Run: xlforecast install excel"]
    cli("install", "excel")
    # Only xlwings for Windows ships the DLL.
    assert [line for line in faults() if ".dll is missing" not in line] == []
    monkeypatch.setattr(package, "stamp", lambda: "0.0-older 0.1.0")
    cli("install", "excel")
    older, *mismatch = faults()
    assert "another version" in older
    # A Mac's add-in does not call xlwings.
    assert places.system() == "darwin" or f"needs xlwings 0.1.0, and {version('xlwings')}" in mismatch[0]
    places.settings_path().write_text(
        places.settings_path().read_text(encoding=System.code_page).replace(sys.executable, str(home / "gone")),
        encoding=System.code_page,
    )
    assert "gone is missing" in faults()[1] and cli("doctor", "excel")[0] == 1


def test_doctor_checks_an_add_in_whose_excel_is_not_found(cli, home, monkeypatch):
    monkeypatch.setattr(install, "is_present", lambda: False)
    monkeypatch.setattr(calc_install, "is_present", lambda: False)
    assert cli("doctor")[0] == 0
    cli("install", "excel")
    places.settings_path().unlink()
    status, output, _ = cli("doctor")
    assert status == 1 and "Excel was not found" in output and "names no interpreter" in output


def test_the_stores_private_copy_of_appdata_is_noticed(cli, home, monkeypatch):
    """Windows redirects the Store's Python, and the real path shows it, as a link's does."""
    only_on("linux", "darwin")
    monkeypatch.setattr(places, "system", lambda: "win32")
    private = home / "AppData/Local/Packages/PythonSoftwareFoundation.Python.3.12_qbz5n2kfra8p0/LocalCache/Roaming"
    private.mkdir(parents=True)
    (home / "AppData/Roaming").symlink_to(private)
    status, _, message = cli("install", "excel")
    assert status == 1 and "Microsoft Store" in message and "python.org" in message and not list(home.rglob("*.xlam"))
    places.add_in_path().write_bytes(package.build_add_in())
    assert "Microsoft Store" in cli("doctor", "excel")[1]


def test_build_only_installs_nothing(cli, home, tmp_path):
    assert cli("install", "excel", "--build-only", "-o", tmp_path / "a.xlam")[0] == 0
    assert package.read_stamp(tmp_path / "a.xlam") and not home.exists()
