"""What a user of a Mac is told when the way to Python fails."""

import sys

import pytest

from tests.hosts.excel.excel import Excel
from tests.hosts.excel.systems import Mac
from tests.support import PROFIT, reason
from xlforecast.hosts.excel import places


@pytest.fixture
def own_mac(tmp_path, monkeypatch):
    system = Mac(tmp_path)
    monkeypatch.setenv("HOME", str(system.home))
    monkeypatch.setattr(places, "system", lambda: "darwin")
    yield system
    system.close()


def test_a_refused_script_is_named_with_its_remedy(own_mac, cli):
    (own_mac.scripts / "xlforecast.applescript").unlink()
    excel = Excel(own_mac)
    excel.click("Help")
    for message in (reason(excel.call("SEASONAL_INDEX", PROFIT, 4.0)), *excel.told):
        assert "did not run xlforecast's script" in message and "LibreOffice Calc" in message
    status, output, _ = cli("doctor", "excel")
    assert len(excel.told) == 1 and status == 1 and "xlforecast.applescript is missing" in output


def test_a_failure_of_python_is_shown_and_doctor_has_its_log(own_mac, cli):
    broken = own_mac.home / "broken python"
    broken.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "import no_such_library"\n', encoding="utf-8")
    broken.chmod(0o755)
    working = own_mac.settings.read_text(encoding="utf-8")
    own_mac.settings.write_text(f'"INTERPRETER_MAC","{broken}"\n', encoding="utf-8")
    excel = Excel(own_mac)
    excel.click("Help")
    assert "No module named 'no_such_library'" in excel.told[0]
    own_mac.settings.write_text(working, encoding="utf-8")
    status, output, _ = cli("doctor", "excel")
    assert status == 1 and "The launcher starts Python." in output and "Traceback" in output
    assert cli("install", "excel")[0] == cli("doctor", "excel")[0] == 0


def test_a_reply_that_is_cut_short_gives_no_numbers(own_mac):
    whole = own_mac.apple_script_task
    own_mac.apple_script_task = lambda *arguments: whole(*arguments)[:-9]
    assert "Check-up" in reason(Excel(own_mac).call("SEASONAL_INDEX", PROFIT, 4.0))


def test_a_command_leaves_no_process_or_folder(own_mac):
    Excel(own_mac).click("Help")
    folder = (own_mac.scratch / "xlforecast.command").readlink()
    Excel(own_mac).call("FILL_GAPS", 1.0)
    assert not folder.exists()
