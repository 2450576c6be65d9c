"""The machines that the add-in is installed on. Each joins the VBA to the real Python side in its own way."""

import locale
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from unittest import mock

from pyopenvba.interpreter._values import error

from tests.support import only_on
from xlforecast.hosts.excel import install, places

COM_CLIENT = Path(__file__).with_name("com_client.py")
# The add-in refuses a folder whose name Windows' code page cannot hold.
USER = "Иван Петров" if sys.platform != "win32" or locale.getencoding() in ("cp1251", "cp65001") else "Ivan Petrov"
PATIENCE_SECONDS = 120
AUTOMATION_ERROR, INVALID_CALL = 440, 5


class ComClient:
    def __init__(self, command, **options):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        # Windows cannot wait on a pipe with a time limit.
        self._reader = ThreadPoolExecutor(1)

    def ask(self, method, *arguments):
        try:
            pickle.dump((method, arguments), self.process.stdin)
            self.process.stdin.flush()
            result, fault = self._reader.submit(pickle.load, self.process.stdout).result(PATIENCE_SECONDS)
        except TimeoutError:
            self.process.kill()
            raise AssertionError(f"no answer to {method}") from None
        except (EOFError, OSError):
            fault = "The RPC server is unavailable."
        if fault:
            raise error(AUTOMATION_ERROR, fault)
        return result

    def close(self):
        self.process.kill()
        self._reader.shutdown()
        self.process.communicate()


class System:
    is_mac = blocks_declared_calls = False
    code_page = "mbcs" if sys.platform == "win32" else "utf-8"

    def _install(self, platform, **variables):
        variables |= dict.fromkeys(["HOME", "USERPROFILE"], str(self.home))
        with mock.patch.dict(os.environ, variables), mock.patch.object(places, "system", lambda: platform):
            install.install()
            self.add_in, self.settings = places.add_in_path(), places.settings_path()

    def move_python(self):
        self.settings.write_text(
            '"INTERPRETER_WIN","\\moved\\python.exe"\n"INTERPRETER_MAC","/moved/python"\n', encoding="utf-8"
        )

    def local_path(self, path):
        return Path(path.replace("\\", "/"))

    def shown_path(self, path):
        return str(path)

    def may_read(self, path):
        return True


class Windows(System):
    """The add-in's command line chooses the interpreter and its flags. xlwings' server class runs, without COM."""

    def __init__(self, folder):
        self.home = folder / USER
        self.scratch = self.home / "Temp"
        self.scratch.mkdir(parents=True)
        self.environment = {"USERPROFILE": str(self.home), "TEMP": str(self.scratch), "COMSPEC": "cmd.exe"}
        with mock.patch.object(sys, "executable", sys.executable.replace("/", "\\")):
            self._install("win32", APPDATA=str(self.home / "AppData/Roaming"))
        self.current_folder, self.client = folder, None

    def load_library(self, path):
        return 1

    def activate(self, command):
        python, flags = re.fullmatch(
            r'cmd.exe +(?:/D )?/C ".*&& "(.*?)" (.*) -c "import xlwings; .*""', command
        ).groups()
        if not self.client or self.client.process.poll() is not None:
            client = [
                self.local_path(python),
                *flags.split(),
                "-c",
                COM_CLIENT.read_text(encoding="utf-8"),
                "stand-ins",
            ]
            self.client = ComClient(client, cwd=self.current_folder)

    def call(self, *arguments):
        return self.client.ask("call", *arguments)

    def kill_python(self):
        if self.client:
            self.client.process.kill()
            self.client.process.wait()

    close = kill_python


class Mac(System):
    """The shell command of the installed AppleScript runs as it is."""

    is_mac = True
    # Linux's limit on one argument, which is lower than macOS's on them all.
    LONGEST_COMMAND = 131_072

    def __init__(self, folder):
        only_on("linux", "darwin")
        self.home = folder / "Иван д'Арк"
        self.scratch = self.home / "Library/Containers/com.microsoft.Excel/Data"
        self.scripts = self.home / "Library/Application Scripts/com.microsoft.Excel"
        self.environment = {"HOME": str(self.scratch)}
        self._install("darwin")
        self.current_folder, self.requests, self.chosen = folder, [], set()

    def shown_path(self, path):
        self.chosen.add(path)
        return str(path)

    def may_read(self, path):
        return path in self.chosen or path.is_relative_to(self.scratch)

    def apple_script_task(self, file_name, handler, parameter):
        script = self.scripts / file_name
        if not script.exists():
            raise error(INVALID_CALL)
        body = rf'on {handler}\((\w+)\)\s+return do shell script "(.*)" & quoted form of \1\s+end {handler}\s*'
        command = re.fullmatch(r"(?:--.*\n)*" + body, script.read_text(encoding="utf-8"))[2].replace('\\"', '"')
        command += "'" + parameter.replace("'", "'\\''") + "'"
        assert len(command) < self.LONGEST_COMMAND
        self.requests.append(parameter)
        environment = {"HOME": str(self.home), "PATH": "/usr/bin:/bin"}
        done = subprocess.run(
            ["/bin/sh", "-c", command],
            env=environment,
            cwd=self.current_folder,
            capture_output=True,
            timeout=PATIENCE_SECONDS,
        )
        if done.returncode:
            raise error(INVALID_CALL)
        return done.stdout.decode().removesuffix("\n").replace("\n", "\r")

    def kill_python(self):
        link = self.scratch / "xlforecast.command"
        with suppress(FileNotFoundError, ProcessLookupError):
            os.kill(int((link / "pid").read_text(encoding="ascii")), signal.SIGKILL)
            (link / "pid").unlink()

    def close(self):
        self.kill_python()
        shutil.rmtree((self.scratch / "xlforecast.command").resolve(), ignore_errors=True)
