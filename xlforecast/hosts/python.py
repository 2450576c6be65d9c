"""How a spreadsheet starts our Python."""

import json
import site
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import xlforecast
from xlforecast.errors import last_line
from xlforecast.hosts import probe
from xlforecast.i18n import N_, _

PROBE_SECONDS = 120
# The Windows installer leaves its list of files beside its Python.
_INSTALLER_MANIFEST = "installed.txt"
_RUN_INSTALLER = N_("Close the spreadsheet, and run xlforecast's installer again.")


class ScriptFailed(Exception):
    """A checking script did not finish. The text is the cause."""


@dataclass(frozen=True)
class Check:
    """One line of `xlforecast doctor`. A failed one has a remedy."""

    text: str
    remedy: str | None = None

    @property
    def sentences(self) -> str:
        return f"{self.text} {self.remedy}" if self.remedy else self.text


def isolation_flags() -> list[str]:
    """Return Python's flags that keep the environment and the current folder off the import path.

    The current folder may be a workbook's.
    """
    installed_for_user = Path(xlforecast.__file__).is_relative_to(site.getusersitepackages())
    return ["-E", "-P"] if installed_for_user else ["-I"]


def _is_from_installer() -> bool:
    return Path(sys.executable).with_name(_INSTALLER_MANIFEST).exists()


def reinstall_advice(host: str) -> str:
    """Return the advice on how to install the add-in again. The Windows installer puts no command on the path."""
    if _is_from_installer():
        return _(_RUN_INSTALLER)
    return _("Run: {command}", command=f"xlforecast install {host}")


def repair_advice(host: str) -> str:
    """Return what a spreadsheet says when it cannot reach this Python. It is translated when the add-in is built."""
    if _is_from_installer():
        return _RUN_INSTALLER
    if host == "calc":
        return N_("Install xlforecast again with pip, and in the same terminal run: xlforecast install calc")
    return N_("Install xlforecast again with pip, and in the same terminal run: xlforecast install excel")


def library_advice(interpreter: str, distributions: str) -> str:
    if _is_from_installer():
        return _(_RUN_INSTALLER)
    return _("Run: {command}", command=f'"{interpreter}" -m pip install --force-reinstall {distributions}')


def run_script(interpreter: str, *arguments: str) -> Any:
    """Run one of our checking scripts in another Python, and return the JSON on its last line.

    Raises ScriptFailed with the cause if it does not finish.
    """
    # Files and not pipes: a server that the script started would hold a pipe open, and us waiting.
    with TemporaryFile() as output, TemporaryFile() as messages:
        try:
            status = subprocess.run(
                [interpreter, *isolation_flags(), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=messages,
                timeout=PROBE_SECONDS,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            ).returncode
        except OSError as fault:
            raise ScriptFailed(fault.strerror or str(fault)) from None
        except subprocess.TimeoutExpired:
            raise ScriptFailed(_("no answer in {count} seconds", count=PROBE_SECONDS)) from None
        try:
            return json.loads(_last_line(output))
        except ValueError:
            raise ScriptFailed(_last_line(messages) or _("exit status {status}", status=status)) from None


def _last_line(stream: IO[bytes]) -> str:
    stream.seek(0)
    return last_line(stream.read().decode(errors="replace"))


def probe_interpreter(interpreter: str, reinstall: str) -> tuple[list[Check], dict[str, str]]:
    """Check that an interpreter loads xlforecast and its libraries, and calculates. Also give their versions."""
    try:
        found = run_script(interpreter, "-m", "xlforecast.hosts.probe")
    except ScriptFailed as failure:
        text = _("The interpreter {path} is missing, or cannot import xlforecast.", path=interpreter)
        return [Check(f"{text} ({failure})", reinstall)], {}
    versions = found["versions"]
    checks = [
        Check(_("The interpreter {path} runs xlforecast {version}.", path=interpreter, version=versions["xlforecast"]))
    ]
    for library, cause in found["broken"].items():
        text = _("The library {name} cannot be loaded ({fault}).", name=library, fault=cause)
        checks.append(Check(text, library_advice(interpreter, library)))
    if not found["broken"]:
        checks.append(
            trial_check(found["result"], _("Its libraries load, and a function gives the right answer."), reinstall)
        )
    return checks, versions


def trial_check(result: object, success: str, remedy: str) -> Check:
    """Judge what the trial call of `probe` returned."""
    if probe.is_right(result):
        return Check(success)
    return Check(_("A trial function gave a wrong answer: {result}", result=result), remedy)
