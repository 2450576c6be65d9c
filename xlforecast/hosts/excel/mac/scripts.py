"""Installing and checking the scripts through which Excel for macOS starts Python."""

import subprocess
from pathlib import Path

from xlforecast.files.output import write_bytes
from xlforecast.hosts.excel.mac import wire
from xlforecast.hosts.excel.places import PROJECT, mac_sandbox, mac_scripts_folder
from xlforecast.hosts.python import PROBE_SECONDS, Check, isolation_flags
from xlforecast.i18n import _

_LAUNCHER = f"{PROJECT}.sh"
_LOG_LINES_SHOWN = 20


def _log() -> Path:
    return mac_sandbox() / f"{PROJECT}.log"


def _scripts() -> dict[Path, bytes]:
    flags = " ".join(isolation_flags()).encode()
    return {
        mac_scripts_folder() / name: Path(__file__).with_name(name).read_bytes().replace(b"@FLAGS@", flags)
        for name in (f"{PROJECT}.applescript", _LAUNCHER, f"{PROJECT}_call.py")
    }


def install() -> None:
    for path, content in _scripts().items():
        write_bytes(path, content)
    _log().unlink(missing_ok=True)


def uninstall() -> None:
    for path in (*_scripts(), _log(), mac_sandbox() / f"{PROJECT}.command"):
        path.unlink(missing_ok=True)


def diagnose(reinstall: str) -> list[Check]:
    faults = [
        Check(_("{path} is missing, or belongs to another version.", path=path), reinstall)
        for path, content in _scripts().items()
        if not path.exists() or path.read_bytes() != content
    ]
    # Read first, since a failure of the trial would replace it.
    logged = _logged_failure(reinstall)
    return [*(faults or [_trial_call(reinstall)]), *logged]


def _trial_call(reinstall: str) -> Check:
    request = "whole:rebind:" + wire.encode([[["=1"]]])
    launcher = ["/bin/sh", str(mac_scripts_folder() / _LAUNCHER), request]
    reply = subprocess.run(launcher, capture_output=True, text=True, errors="replace", timeout=PROBE_SECONDS).stdout
    if reply.endswith(wire.END):
        return Check(_("The launcher starts Python."))
    return Check(_("The launcher cannot start Python: {fault}", fault=reply.removeprefix("fault:")), reinstall)


def _logged_failure(reinstall: str) -> list[Check]:
    if not _log().exists():
        return []
    when, *lines = _log().read_text(encoding="utf-8", errors="replace").splitlines() or [""]
    shown = "".join(f"\n      {line}" for line in [when, *lines[-_LOG_LINES_SHOWN:], ""])
    return [Check(_("Excel's last failed call, from {path}:", path=_log()) + shown[:-1], reinstall)]
