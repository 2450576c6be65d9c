"""What the Windows installer is told, with a pretended Windows home folder and a stand-in for Calc's installer."""

import sys

import pytest

from tests.hosts.excel.systems import System
from xlforecast.cli import bundled
from xlforecast.errors import Refusal
from xlforecast.hosts.excel import places
from xlforecast.hosts.installers import installer
from xlforecast.templates import TEMPLATES


@pytest.fixture
def ask(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(places, "system", lambda: "win32")
    monkeypatch.setattr(installer("calc"), "is_present", lambda: False)

    def ask(action, code="en"):
        status = bundled.main(action, code, str(tmp_path / "said.txt"))
        return status, (tmp_path / "said.txt").read_bytes().decode("utf-16-le").splitlines()

    return ask


def test_a_fault_is_marked_in_the_installers_language(ask):
    status, [line] = ask("doctor", "ru")
    assert status == 3 and line.startswith("!! ") and "не установлена" in line


@pytest.mark.parametrize(("earlier", "status"), [(None, 3), ("earlier/python.exe", 4)])
def test_a_refusal_keeps_the_earlier_python_only_if_a_spreadsheet_needs_it(ask, monkeypatch, earlier, status):
    def refuse():
        raise Refusal("Close LibreOffice.")

    monkeypatch.setattr(installer("calc"), "is_present", lambda: True)
    monkeypatch.setattr(installer("calc"), "install", refuse)
    monkeypatch.setattr(installer("calc"), "interpreter", lambda: earlier)
    ended, lines = ask("install")
    assert ended == status and lines[-1] == "!! Close LibreOffice." and places.add_in_path().exists()


def test_an_add_in_that_another_python_took_over_is_left(ask):
    assert ask("install")[0] == 0
    settings = places.settings_path().read_text(encoding=System.code_page)
    places.settings_path().write_text(settings.replace(sys.executable, "other"), encoding=System.code_page)
    assert ask("uninstall") == (0, []) and places.add_in_path().exists()
    ask("install")
    assert ask("uninstall")[0] == 0 and not places.add_in_path().exists()


def test_the_templates_are_written_and_then_shown(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(bundled.click, "launch", lambda folder: shown.extend(tmp_path.glob("*.xlsx")) or 0)
    assert bundled.main("templates", "ru", str(tmp_path)) == 0 and len(shown) == len(TEMPLATES)
