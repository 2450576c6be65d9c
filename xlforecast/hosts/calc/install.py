"""Installing the extension with LibreOffice's own `unopkg`, and checking it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from xlforecast.errors import Refusal
from xlforecast.files.formats.converting import office_folders
from xlforecast.files.output import write_bytes
from xlforecast.hosts.calc import active_venv, package
from xlforecast.hosts.commands import fingerprint
from xlforecast.hosts.python import Check, probe_interpreter, reinstall_advice
from xlforecast.i18n import _

NAME = "LibreOffice Calc"
FILE_NAME = "xlforecast.oxt"


def _unopkg_path() -> str | None:
    folders = office_folders()
    return shutil.which("unopkg") or shutil.which("unopkg", path=os.pathsep.join(map(str, folders)))


def is_present() -> bool:
    return _unopkg_path() is not None


def build() -> bytes:
    return package.build_extension()


def _unopkg(action: str, *arguments: str, must_succeed: bool = True) -> str:
    program = _unopkg_path()
    if program is None:
        raise Refusal(_("LibreOffice was not found. Install it, or put its program folder on PATH."))
    # unopkg refuses to install for root alone.
    scope = ["--shared"] if sys.platform != "win32" and os.geteuid() == 0 else []
    done = subprocess.run([program, action, *scope, *arguments], capture_output=True, stdin=subprocess.DEVNULL)
    # On Windows it writes UTF-16.
    output = "".join(
        part.decode("utf-16-le" if b"\0" in part else "utf-8", "replace") for part in (done.stdout, done.stderr)
    )
    if done.returncode and must_succeed:
        raise Refusal(
            _(
                "LibreOffice refused: {output}. Close LibreOffice and try again.",
                output=" ".join(output.split())[:400],
            )
        )
    return "" if done.returncode else output


def _listing() -> str:
    return _unopkg("list", package.IDENTIFIER, must_succeed=False)


def _stamp(listing: str) -> list[str]:
    """Return the installed extension's interpreter and fingerprint, or an empty list.

    They are kept in its description, which is the one part that unopkg prints.
    """
    lines = [line for line in listing.splitlines() if package.STAMP in line]
    return json.loads(lines[0].partition(package.STAMP)[2]) if lines else []


def interpreter() -> str | None:
    """Return the path of the Python that the extension starts, or None if it is not installed."""
    return next(iter(_stamp(_listing())), None)


def _python_support() -> Check:
    """Check that LibreOffice can run Python extensions, which Linux distributions package separately."""
    program = Path(_unopkg_path() or "").resolve().parent
    if (program / "soffice.bin").exists() and not (program / "pythonloader.py").exists():
        return Check(
            _("LibreOffice cannot run Python extensions."),
            _("Install the package python3-uno, or your system's equivalent."),
        )
    return Check(_("LibreOffice can run Python extensions."))


def install() -> str:
    if (support := _python_support()).remedy:
        raise Refusal(f"{support.text} {support.remedy}")
    if sys.platform == "linux":
        active_venv.expose_uno(Path(sys.prefix))
    with TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        write_bytes(path, build())
        _unopkg("add", "--force", str(path))
    return _("The Calc extension is installed. Restart LibreOffice to use it.")


def uninstall() -> str:
    if not _listing():
        return _("The Calc extension is not installed.")
    _unopkg("remove", package.IDENTIFIER)
    active_venv.withdraw_uno(Path(sys.prefix))
    return _("The Calc extension is removed.")


def diagnose() -> list[Check]:
    reinstall = reinstall_advice("calc")
    listing = _listing()
    if not listing:
        return [Check(_("The Calc extension is not installed."), reinstall)]
    stamp = _stamp(listing)
    if "is registered: yes" not in listing or "is registered: no" in listing or not stamp:
        return [Check(_("The Calc extension is installed but disabled."), reinstall)]
    return [Check(_("The Calc extension is installed.")), _python_support(), *diagnose_extension(*stamp)]


def diagnose_extension(python: str, built: str) -> list[Check]:
    """Check the interpreter that an extension starts, and the fingerprint that it was built with."""
    reinstall = reinstall_advice("calc")
    checks = [*probe_interpreter(python, reinstall)[0]]
    if built != fingerprint():
        checks.append(Check(_("The add-in was built by another version of xlforecast."), reinstall))
    return checks
