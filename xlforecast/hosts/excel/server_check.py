"""Checking Excel's way to Python on Windows: xlwings' DLL, the COM server that it starts, and a call through both."""

import os
import struct
import sys
from collections.abc import Mapping
from pathlib import Path

from xlforecast.hosts.python import Check, ScriptFailed, isolation_flags, library_advice, run_script, trial_check
from xlforecast.i18n import _

_FOLDER_VARIABLES = ("TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA")
# Where a DLL says where its PE header is, and how that header starts in a 32-bit one.
_HEADER_OFFSET_AT, _HEADER_OF_32_BITS = 0x3C, b"PE\0\0\x4c\x01"


def server_command(interpreter: str, environment: Mapping[str, str]) -> str:
    """Return the command line that starts the COM server, with no console.

    It is that of XLPyCommand in vba/xlwings.bas, and a test keeps the two alike.
    """
    folders = "".join(f'set "{name}={environment.get(name, "")}"&& ' for name in _FOLDER_VARIABLES)
    python = f'"{interpreter}" {" ".join(isolation_flags())} -c "import xlwings; xlwings.serve(\'$(CLSID)\')"'
    return f'{environment.get("COMSPEC", "")}  /D /C "{folders}{python}"'


def diagnose(interpreter: str, built_with: str, found: str, reinstall: str, tries_server: bool) -> list[Check]:
    """Check xlwings' version and DLLs, and try a call through the server if `tries_server` is set.

    `built_with` and `found` are the versions of xlwings that the add-in names and that the interpreter has.
    """
    if built_with != found:
        text = _("The add-in needs xlwings {needed}, and {found} is installed.", needed=built_with, found=found)
        return [Check(text, reinstall)]
    # The add-in looks beside the interpreter, and then in the folder above, where a virtual environment has it.
    looked_for = [folder / f"xlwings64-{found}.dll" for folder in Path(interpreter).parents[:2]]
    library = next((path for path in looked_for if path.exists()), None)
    if library is None:
        remedy = _("Install xlforecast into a virtual environment, then run: xlforecast install excel")
        return [Check(_("{path} is missing.", path=looked_for[0]), remedy)]
    checks, restore = [Check(_("xlwings {version} matches the add-in.", version=found))], f"xlwings=={found}"
    if not _looks_like_32_bit_dll(for_32_bits := library.with_name(f"xlwings32-{found}.dll")):
        text = _("{path}, which 32-bit Excel needs, is missing or damaged.", path=for_32_bits)
        checks.append(Check(text, library_advice(interpreter, restore)))
    if tries_server and sys.platform == "win32":
        checks.append(_trial_call(interpreter, library, restore, reinstall))
    return checks


def _looks_like_32_bit_dll(path: Path) -> bool:
    """Tell from its header whether a file is a 32-bit DLL, since a 64-bit Python cannot load one."""
    try:
        content = path.read_bytes()
        return content.startswith(_HEADER_OF_32_BITS, struct.unpack_from("<I", content, _HEADER_OFFSET_AT)[0])
    except (OSError, struct.error):
        return False


def _trial_call(interpreter: str, library: Path, xlwings: str, reinstall: str) -> Check:
    command = server_command(interpreter, os.environ)
    try:
        reply = run_script(interpreter, "-m", "xlforecast.hosts.excel.server_trial", str(library), command)
    except ScriptFailed as failure:
        reply = {"failed": "server", "cause": str(failure)}
    if "result" in reply:
        success = _("The DLL loads and starts Python as the add-in does, and a function gives the right answer.")
        return trial_check(reply["result"], success, reinstall)
    if reply["failed"] == "confined":
        return Check(
            _("The DLL loads. This terminal does not let it start Python: press Check-up in Excel to try that.")
        )
    # The DLL ends its complaint with the whole command line.
    cause = " ".join(reply["cause"].partition("Command:")[0].split())
    if reply["failed"] == "dll":
        text = _("{path} cannot be loaded ({fault}). An antivirus may have changed it.", path=library, fault=cause)
        return Check(text, library_advice(interpreter, xlwings))
    if reply["failed"] in ("pywin32", "xlwings"):
        text = _("The library {name} cannot be loaded ({fault}).", name=reply["failed"], fault=cause)
        return Check(text, library_advice(interpreter, xlwings if reply["failed"] == "xlwings" else "pywin32"))
    return Check(
        _("Python does not answer when it is started as the add-in starts it ({fault}).", fault=cause), reinstall
    )
