"""Calls UDFs through xlwings' own COM server class, with stand-ins for pywin32. A process of its own.

Reads a pickled list of (name, arguments), and writes the pickled results.
"""

import ctypes
import datetime
import pickle
import sys
from unittest.mock import MagicMock

import pandas  # noqa: F401  Libraries that look at the platform are imported before it is disguised.

import xlforecast.hosts.rebind  # noqa: F401

PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""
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
ctypes.oledll = ctypes.windll = ctypes.PyDLL = MagicMock()

import asyncio  # noqa: E402, F401
import subprocess  # noqa: E402, F401

real_platform, sys.platform = sys.platform, "win32"
from xlwings.com_server import XLPython  # noqa: E402

sys.platform = real_platform
results = [XLPython().CallUDF("xlforecast.hosts.excel.bridge", *call) for call in pickle.load(sys.stdin.buffer)]
pickle.dump(results, sys.stdout.buffer)
