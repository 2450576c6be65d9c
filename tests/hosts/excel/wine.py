"""Windows Python under Wine, for a Russian user with a space in the name."""

import os
import shutil
import subprocess
from pathlib import Path

from tests.hosts.excel.systems import COM_CLIENT, ComClient, System
from tests.support import ROOT
from tools import windows_python

USER = "Иван Петров"
LOCALE = "ru_RU.UTF-8"
LINKER = "x86_64-w64-mingw32-ld"


def is_available():
    return all(map(shutil.which, ("wine", "wineserver", "localedef", LINKER))) and windows_python.is_fetched()


def _link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


class Wine(System):
    """The add-in's command line goes to xlwings' real DLL, which starts the real COM server."""

    code_page = "cp1251"

    def __init__(self, folder):
        self.drive = folder / "prefix" / "drive_c"
        self.home = self.drive / "users" / USER
        self.drive.parent.mkdir()
        # Wine takes its code page from the locale, which few machines have compiled.
        subprocess.run(["localedef", "-i", "ru_RU", "-f", "UTF-8", folder / LOCALE], check=True)
        self._variables = {
            "PATH": os.environ["PATH"], "HOME": str(folder), "USER": USER, "LOCPATH": str(folder), "LC_ALL": LOCALE,
            "WINEPREFIX": str(self.drive.parent), "WINEDEBUG": "-all", "XLFORECAST_LANG": "en",
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winemenubuilder.exe=d",
        }  # fmt: skip
        # COM works only after the new prefix has been started again.
        self.quietly("wine", "wineboot", "--init")
        # Wine's pipes behave as Windows 10's. Told of Windows 7, Python's process pools wait on them for ever.
        self.quietly("wine", "winecfg", "-v", "win10")
        # With this driver windows exist, though there is no screen.
        self.quietly("wine", "reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
        self.quietly("wineserver", "--wait")
        # Started apart, so that Wine's lasting processes hold none of a test's pipes.
        self.quietly("wineserver", "-p")
        self.quietly("wine", "wineboot")
        self._add_random_numbers(folder)
        self.python = self._copy_python()
        self.client, self.garbled = None, {}
        self.add_in = self.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlforecast.xlam"
        self.settings = self.home / ".xlforecast/xlforecast.conf"

    def quietly(self, *command):
        nothing = subprocess.DEVNULL
        subprocess.run(command, env=self._variables, stdin=nothing, stdout=nothing, stderr=nothing, timeout=300)

    def _add_random_numbers(self, folder):
        """Libraries in Rust need a function of Windows 10's that Wine 8 lacks. An older one does the same."""
        exports = folder / "exports.def"
        exports.write_text(
            "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n", encoding="utf-8"
        )
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        if not library.exists():
            subprocess.run([LINKER, "--shared", "--entry", "0", exports, "-o", library], check=True)

    def _copy_python(self):
        folder = self.home / "Мой Python"
        shutil.copytree(windows_python.FOLDER, folder, copy_function=_link_or_copy)
        package = folder / "Lib/site-packages/xlforecast"
        shutil.copytree(ROOT / "xlforecast", package, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(ROOT / "workbooks", package / "workbooks")
        return self.shown_path(folder / "python.exe")

    def xlforecast(self, *arguments, profile=None):
        """The exit status and the output of a command line, run in the user's folder."""
        # Wine sets USERPROFILE itself, whatever it is given.
        in_profile = ["cmd", "/C", "set", f"USERPROFILE={profile}&&"] if profile else []
        return self.run(*in_profile, self.python, "-m", "xlforecast", *arguments)

    def run(self, *command):
        done = subprocess.run(
            ["wine", *command],
            env=self._variables,
            cwd=self.home,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=300,
        )
        return done.returncode, done.stdout.decode(self.code_page)

    def run_aloud(self, command, folder, **variables):
        """For a long command: its output is passed on as it comes."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(["wine", *command], env=self._variables | variables, cwd=folder, **options) as process:
            for line in process.stdout:
                print(line.decode(self.code_page, "replace").rstrip(), flush=True)
        return process.returncode

    def close_excel(self):
        """The COM server goes with it, as it does with Excel."""
        if self.client:
            self.client.close()
        self.quietly("wine", "taskkill", "/F", "/IM", "python.exe", "/IM", "pythonw.exe")

    def start_excel(self):
        """A process that stands where Excel's would, and loads the DLL."""
        if self.client:
            self.client.close()
        command = ["wine", self.python, self.shown_path(COM_CLIENT)]
        self.client = ComClient(command, env=self._variables, cwd=self.home, stderr=subprocess.DEVNULL)
        self.environment = self.client.ask("environment")
        self.scratch = self.local_path(self.environment["TEMP"])

    def local_path(self, path):
        root = {"C:": self.drive, "Z:": Path("/")}.get(path[:2].upper(), self.drive / "no such drive")
        return root / path[3:].replace("\\", "/")

    def shown_path(self, path):
        shown = f"C:/{path.relative_to(self.drive)}" if path.is_relative_to(self.drive) else f"Z:{path}"
        return shown.replace("/", "\\")

    def load_library(self, path):
        return self.client.ask("load_library", path)

    def activate(self, command):
        return self.client.ask("activate", command, self.garbled)

    def call(self, *arguments):
        return self.client.ask("call", *arguments)

    def close(self):
        self.quietly("wineserver", "-k")
        if self.client:
            self.client.close()
        # It is over a gigabyte, and pytest keeps the folders of several runs.
        shutil.rmtree(self.drive.parent, ignore_errors=True)
