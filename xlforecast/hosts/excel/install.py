"""Installing the add-in for the user, and checking it."""

import csv
import io
import sys
from importlib.metadata import version
from pathlib import Path

from xlforecast.errors import Refusal
from xlforecast.files.output import write_bytes
from xlforecast.hosts.commands import fingerprint
from xlforecast.hosts.excel import package, places
from xlforecast.hosts.python import Check, probe_interpreter
from xlforecast.i18n import _

NAME = "Excel"
FILE_NAME = places.FILE_NAME


def is_present() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID").Close()
        except OSError:
            return False
        return True
    return Path("/Applications/Microsoft Excel.app").exists()


def build() -> bytes:
    return package.build_add_in()


def _require_supported_system() -> None:
    if places.system() not in ("win32", "darwin"):
        raise Refusal(_("Excel runs on Windows and macOS only. Use install calc here, or --build-only for the file."))


def _interpreter_key() -> str:
    return "INTERPRETER_MAC" if places.system() == "darwin" else "INTERPRETER_WIN"


def _settings_encoding() -> str:
    """VBA reads the file in the system's code page."""
    return "mbcs" if sys.platform == "win32" else "utf-8"


def _read_settings() -> list[list[str]]:
    path = places.settings_path()
    text = path.read_bytes().decode(_settings_encoding(), "replace") if path.exists() else ""
    return [row for row in csv.reader(io.StringIO(text, newline="")) if len(row) == 2]


def _write_settings(interpreter: str | None) -> None:
    """Set or remove the interpreter, and keep every other setting."""
    rows = [row for row in _read_settings() if row[0].upper() != _interpreter_key()]
    if interpreter:
        rows.append([_interpreter_key(), interpreter])
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n" if places.system() == "darwin" else "\r\n").writerows(
        rows
    )
    try:
        content = text.getvalue().encode(_settings_encoding())
    except UnicodeEncodeError:
        raise Refusal(
            _("Excel cannot start Python from {path}. Install it in a folder with a Latin name.", path=interpreter)
        ) from None
    if rows:
        write_bytes(places.settings_path(), content)
    else:
        places.settings_path().unlink(missing_ok=True)


def install() -> str:
    _require_supported_system()
    write_bytes(places.add_in_path(), build())
    _write_settings(sys.executable)
    if places.system() == "darwin":
        script = places.mac_script_path(version("xlwings"))
        write_bytes(script, (places.xlwings_folder() / script.name).read_bytes())
    return _("The Excel add-in is installed as {path}. Restart Excel to use it.", path=places.add_in_path())


def uninstall() -> str:
    _require_supported_system()
    if not places.add_in_path().exists():
        return _("The Excel add-in is not installed.")
    try:
        places.add_in_path().unlink()
    except OSError:
        raise Refusal(_("Excel is using the add-in. Close Excel and try again.")) from None
    _write_settings(None)
    return _("The Excel add-in is removed.")


def diagnose() -> list[Check]:
    _require_supported_system()
    reinstall = _("Run: {command}", command="xlforecast install excel")
    stamp = package.read_stamp(places.add_in_path())
    if not stamp:
        return [Check(_("The Excel add-in is not installed."), reinstall)]
    checks = [Check(_("The add-in is in Excel's start-up folder: {path}", path=places.add_in_path()))]
    if stamp[0] != fingerprint():
        checks.append(Check(_("The add-in was built by another version of xlforecast."), reinstall))
    interpreter = next((value for key, value in _read_settings() if key.upper() == _interpreter_key()), None)
    if not interpreter:
        return [*checks, Check(_("{path} names no interpreter.", path=places.settings_path()), reinstall)]
    check, versions = probe_interpreter(interpreter, reinstall)
    return [
        *checks,
        check,
        *([_xlwings_check(stamp[1], versions["xlwings"], Path(interpreter), reinstall)] if versions else []),
    ]


def _xlwings_check(built_with: str, found: str, interpreter: Path, reinstall: str) -> Check:
    if built_with != found:
        return Check(
            _("The add-in needs xlwings {needed}, and {found} is installed.", needed=built_with, found=found), reinstall
        )
    if places.system() == "darwin":
        needed, remedy = [places.mac_script_path(found)], reinstall
    else:
        needed = [folder / f"xlwings64-{found}.dll" for folder in interpreter.parents[:2]]
        remedy = _("Install xlforecast into a virtual environment, then run: xlforecast install excel")
    if not any(path.exists() for path in needed):
        return Check(_("{path} is missing.", path=needed[0]), remedy)
    return Check(_("xlwings {version} matches the add-in.", version=found))
