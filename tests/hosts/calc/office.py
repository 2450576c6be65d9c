"""A private LibreOffice, with the extension installed by the real command."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"
# A save that never ends would fill the disk. Past this size, the system ends LibreOffice.
LARGEST_FILE_BYTES = 100_000_000
PATIENCE_SECONDS = 120


def is_available():
    if not shutil.which("soffice") or not Path(SYSTEM_PYTHON).exists():
        return False
    return subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode == 0


def private_environment(folder):
    """LibreOffice reads its bootstrap variables from the environment, so no real profile is touched."""
    return os.environ | {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        "HOME": str(folder),
        "TMPDIR": str(folder),
        "XLFORECAST_CALC_TIMEOUT": "20",
    }


def xlforecast(environment, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "xlforecast", *arguments], env=environment, capture_output=True, text=True
    )


class Office:
    """Its methods are those of `driver.Driver`."""

    def __init__(self, environment, headless=True, path=os.defpath):
        self._started_with, self._is_lost = (environment, headless, path), False
        pipe = uuid.uuid4().hex
        environment = {name: value for name, value in environment.items() if name != "XLFORECAST_LANG"}
        options = [*["--headless"] * headless, "--norestore", "--nologo", f"--accept=pipe,name={pipe};urp;"]
        self.process = subprocess.Popen(
            ["prlimit", f"--fsize={LARGEST_FILE_BYTES}", "--core=0", "soffice", *options],
            env=environment | {"PATH": path},
            start_new_session=True,
        )
        self.driver = subprocess.Popen(
            [SYSTEM_PYTHON, Path(__file__).with_name("driver.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __getattr__(self, method):
        def call(*arguments, seconds=PATIENCE_SECONDS):
            print(json.dumps([method, arguments]), file=self.driver.stdin, flush=True)
            self._is_lost = True
            deadline = time.monotonic() + seconds
            while not select.select([self.driver.stdout], [], [], 1)[0]:
                assert self.process.poll() is None, f"LibreOffice ended during {method}"
                assert time.monotonic() < deadline, f"LibreOffice did not answer {method}"
            reply = json.loads(self.driver.stdout.readline())
            self._is_lost = False
            assert "fault" not in reply, reply["fault"]
            return reply["result"]

        return call

    def restart_if_lost(self):
        """So that a crash or a hang fails one test, and not all that follow."""
        if self._is_lost:
            self.quit()
            self.__init__(*self._started_with)

    def workers(self):
        found = subprocess.run(["pgrep", "-s", str(self.process.pid), "-f", "hosts.calc.worker"], capture_output=True)
        return [int(pid) for pid in found.stdout.split()]

    def quit(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.driver.kill()
        self.process.wait()
        self.driver.communicate()
