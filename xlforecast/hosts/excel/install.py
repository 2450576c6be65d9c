"""Installing the add-in for the user, and checking it."""

import csv
import io
import sys
from pathlib import Path

from xlforecast.errors import Refusal
from xlforecast.files.output import write_bytes
from xlforecast.hosts.excel import package, places, policies, server_check
from xlforecast.hosts.excel.mac import scripts
from xlforecast.hosts.python import Check, probe_interpreter, reinstall_advice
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


def is_set_up() -> bool:
    return places.system() in ("win32", "darwin") and places.add_in_path().exists()


def build() -> bytes:
    return package.build_add_in()


def _require_supported_system() -> None:
    if places.system() not in ("win32", "darwin"):
        raise Refusal(_("Excel runs on Windows and macOS only. Use install calc here, or --build-only for the file."))


def _interpreter_key() -> str:
    return "INTERPRETER_MAC" if places.system() == "darwin" else "INTERPRETER_WIN"


def _settings_encoding() -> str:
    """Return the encoding of the settings file, which VBA reads in the system's code page."""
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
    if rows:
        write_bytes(places.settings_path(), text.getvalue().encode(_settings_encoding(), "replace"))
    else:
        places.settings_path().unlink(missing_ok=True)


def interpreter() -> str | None:
    """Return the path of the Python that the add-in starts, or None if none is set."""
    return next((value for key, value in _read_settings() if key.upper() == _interpreter_key()), None)


def _unreachable(*paths: object) -> list[Check]:
    """Return a failed check for each path that Excel's macros cannot pass on.

    VBA and xlwings' DLL pass paths in the system's code page, and the DLL expands $(...) in them.
    """
    checks = []
    for path in map(str, paths):
        if path.encode(_settings_encoding(), "replace").decode(_settings_encoding()) != path:
            remedy = _(
                "In Windows' Region settings, under Administrative, set the language for non-Unicode programs to "
                "the one of this folder's name. Or use folders with Latin names."
            )
        elif "$(" in path and places.system() == "win32":
            remedy = _("Install xlforecast in a folder with no $ in its name.")
        else:
            continue
        checks.append(Check(_("Excel's macros cannot reach {path}.", path=path), remedy))
    return checks


def _private_copy() -> Check:
    return Check(
        _("This Python is the Microsoft Store's, and Excel cannot see the add-in that it writes."),
        _("Install Python from python.org, and install xlforecast with that."),
    )


def _refusal(check: Check) -> Refusal:
    return Refusal(check.sentences)


def install() -> str:
    _require_supported_system()
    if unreachable := _unreachable(sys.executable, places.settings_path()):
        raise _refusal(unreachable[0])
    write_bytes(places.add_in_path(), build())
    # Windows decides where a file goes only when it is written.
    if places.is_private_copy(places.add_in_path()):
        places.add_in_path().unlink()
        raise _refusal(_private_copy())
    _write_settings(sys.executable)
    if places.system() == "darwin":
        scripts.install()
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
    if places.system() == "darwin":
        scripts.uninstall()
    return _("The Excel add-in is removed.")


def diagnose(tries_server: bool = True) -> list[Check]:
    """Check the add-in's installation, and the settings that could block it.

    The Check-up button turns `tries_server` off, since it already runs inside a server.
    """
    _require_supported_system()
    checks = _installation_checks(reinstall_advice("excel"), tries_server)
    return [*checks, *policies.diagnose(places.add_in_path())] if sys.platform == "win32" else checks


def _installation_checks(reinstall: str, tries_server: bool) -> list[Check]:
    stamp = package.read_stamp(places.add_in_path())
    if not stamp:
        return [Check(_("The Excel add-in is not installed."), reinstall)]
    if places.is_private_copy(places.add_in_path()):
        return [_private_copy()]
    checks = [Check(_("The add-in is in Excel's start-up folder: {path}", path=places.add_in_path()))]
    if stamp[0] != package.own_version():
        checks.append(Check(_("The add-in was built by another version of xlforecast."), reinstall))
    if not (python := interpreter()):
        return [*checks, Check(_("{path} names no interpreter.", path=places.settings_path()), reinstall)]
    probed, versions = probe_interpreter(python, reinstall)
    checks += [*probed, *_unreachable(python, places.settings_path())]
    if places.system() == "darwin":
        checks += scripts.diagnose(reinstall)
    elif "xlwings" in versions:
        checks += server_check.diagnose(python, stamp[1], versions["xlwings"], reinstall, tries_server)
    return checks
