"""A script that stands in Excel's place: it loads xlwings' DLL, has it start the server, and calls a function.

Its arguments are the DLL and the server's command line. It prints one line of JSON, with the `result`, or with the
stage that `failed` and its `cause`.
"""

import ctypes
import json
import os
import sys
from contextlib import suppress
from importlib import import_module

from xlforecast.errors import last_line
from xlforecast.hosts.probe import TRIAL_ARGUMENTS, TRIAL_FUNCTION

_BRIDGE = "xlforecast.hosts.excel.bridge"
# The DLL's mode that starts a server if none is running.
_START_IF_NEEDED = 1
# With these, a damaged DLL gives an error and opens no message box.
_FAIL_QUIETLY = 0x8001
# JOBOBJECT_BASIC_LIMIT_INFORMATION: its number, its size and the place of its flags in 32-bit words.
_BASIC_LIMITS, _LIMITS_WORDS, _FLAGS_WORD = 2, 16, 4
# JOB_OBJECT_LIMIT_BREAKAWAY_OK and JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK.
_MAY_LEAVE = 0x800 | 0x1000


def _is_confined() -> bool:
    """Tell whether this process is in a job object that its children may not leave.

    The DLL starts the server outside the caller's job object, which some terminals and schedulers forbid.
    """
    if sys.platform != "win32":
        return False
    limits = (ctypes.c_uint32 * _LIMITS_WORDS)()
    query = ctypes.windll.kernel32.QueryInformationJobObject
    return (
        bool(query(None, _BASIC_LIMITS, limits, ctypes.sizeof(limits), None)) and not limits[_FLAGS_WORD] & _MAY_LEAVE
    )


def _trial(library: str, command: str) -> dict[str, object]:
    if sys.platform != "win32":
        raise OSError("xlwings' DLL loads on Windows only")
    ctypes.windll.kernel32.SetErrorMode(_FAIL_QUIETLY)
    stage = "dll"
    try:
        activate = ctypes.WinDLL(library).XLPyDLLActivateAuto
        stage = "pywin32"
        pythoncom, com_client = import_module("pythoncom"), import_module("win32com.client")
        stage = "xlwings"
        import_module("xlwings.com_server")
        stage = "server"
        # A VARIANT. Its second word points at the server, or at the text of a complaint.
        variant = (ctypes.c_void_p * 3)()
        if activate(variant, command.encode("mbcs"), _START_IF_NEEDED):
            return {"failed": "confined" if _is_confined() else stage, "cause": ctypes.wstring_at(variant[1] or 0)}
        server = com_client.Dispatch(pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch))
        try:
            return {"result": server.CallUDF(_BRIDGE, TRIAL_FUNCTION, ("en", *TRIAL_ARGUMENTS))}
        finally:
            # The server ends before it can answer this, which COM reports as an error.
            with suppress(Exception):
                server.Exec("import os; os._exit(0)")
    except Exception as fault:
        # An error that came through COM carries the server's traceback.
        details = getattr(fault, "excepinfo", None)
        cause = details[2] if details and details[2] else str(fault)
        return {"failed": stage, "cause": last_line(cause)}


if __name__ == "__main__":
    print(json.dumps(_trial(*sys.argv[1:]), default=str), flush=True)
    # Releasing the server while Python shuts down can hang.
    os._exit(0)
