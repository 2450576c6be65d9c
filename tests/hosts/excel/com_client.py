"""Excel's end of COM, in a process of its own. It takes pickled requests on standard input, and pickles its replies.

It uses xlwings' real DLL and COM server. Given the argument stand-ins, it calls the server's class with no pywin32.
"""

import ctypes
import datetime
import os
import pickle
import sys

PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""


class RealCom:
    def __init__(self):
        # Loaded at once, since a test may then take pywin32 away from the server.
        import win32com.client  # noqa: F401

        self.servers = {}

    def environment(self):
        return dict(os.environ)

    def open_window(self, window_class):
        import win32gui

        declared = win32gui.WNDCLASS()
        declared.lpszClassName, declared.lpfnWndProc = window_class, {}
        return win32gui.CreateWindow(win32gui.RegisterClass(declared), "", 0, 0, 0, 9, 9, 0, 0, 0, None)

    def load_library(self, path):
        try:
            self.dll = ctypes.WinDLL(path)
        except OSError:
            return 0
        return 1

    def activate(self, command, garbled):
        """The DLL's complaint, if any. `garbled` are variables as the DLL is to find them."""
        import pythoncom
        import win32com.client

        os.environ.update(garbled)
        variant = (ctypes.c_void_p * 3)()
        if self.dll.XLPyDLLActivateAuto(variant, command.encode("mbcs"), 1):
            return ctypes.wstring_at(variant[1])
        if variant[1] not in self.servers:
            interface = pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch)
            self.servers[variant[1]] = win32com.client.Dispatch(interface)
        self.server = self.servers[variant[1]]
        return None

    def call(self, *arguments):
        import pywintypes

        try:
            return self.server.CallUDF(*arguments)
        except pywintypes.com_error as fault:
            raise RuntimeError(fault.excepinfo[2] if fault.excepinfo else fault.strerror) from None


class StandInCom:
    def __init__(self):
        # Libraries that look at the platform are imported before it is disguised.
        import asyncio  # noqa: F401
        import subprocess  # noqa: F401
        from unittest.mock import MagicMock

        import pandas  # noqa: F401

        for name in PYWIN32.split():
            sys.modules[name] = MagicMock(name=name)
            parent, _, child = name.rpartition(".")
            if parent:
                setattr(sys.modules[parent], child, sys.modules[name])
        sys.modules["pywintypes"].TimeType = datetime.datetime
        sys.modules["pywintypes"].com_error = OSError
        sys.modules["win32timezone"].TimeZoneInfo.utc.return_value = datetime.UTC
        sys.modules["win32com.server.util"].unwrap.side_effect = ValueError
        sys.modules["pythoncom"].__file__ = "pythoncom.dll"
        real_platform, real_library = sys.platform, ctypes.PyDLL
        ctypes.oledll = ctypes.windll = ctypes.PyDLL = MagicMock()
        sys.platform = "win32"
        from xlwings.com_server import XLPython

        sys.platform, ctypes.PyDLL = real_platform, real_library
        self.call = XLPython().CallUDF
        # There is no DLL here to examine. The tests under Wine have one.
        sys.modules["xlforecast.hosts.excel.install"] = MagicMock(diagnose=lambda tries_server: [])


def plain(value):
    if isinstance(value, list | tuple):
        return tuple(map(plain, value))
    if isinstance(value, datetime.datetime):
        return datetime.datetime(*value.timetuple()[:6], value.microsecond)
    return value


def main():
    com = StandInCom() if sys.argv[1:] == ["stand-ins"] else RealCom()
    while sys.stdin.buffer.peek(1):
        method, arguments = pickle.load(sys.stdin.buffer)
        try:
            reply = plain(getattr(com, method)(*arguments)), None
        except Exception as fault:
            reply = None, f"{type(fault).__name__}: {fault}"
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    # Under Wine, releasing the server at exit hangs.
    os._exit(0)


if __name__ == "__main__":
    main()
