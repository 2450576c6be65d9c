"""A private LibreOffice, with the extension installed by the real command."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import uuid
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"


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
        "XLFORECAST_CALC_TIMEOUT": "20",
    }


def xlforecast(environment, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "xlforecast", *arguments], env=environment, capture_output=True, text=True
    )


class Office:
    """Its methods are those of `driver.Driver`."""

    def __init__(self, environment, headless=True, path=os.defpath):
        pipe = uuid.uuid4().hex
        environment = {name: value for name, value in environment.items() if name != "XLFORECAST_LANG"}
        self.process = subprocess.Popen(
            ["soffice", *["--headless"] * headless, "--norestore", "--nologo", f"--accept=pipe,name={pipe};urp;"],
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
        def call(*arguments):
            print(json.dumps([method, arguments]), file=self.driver.stdin, flush=True)
            assert select.select([self.driver.stdout], [], [], 120)[0], f"LibreOffice did not answer {method}"
            reply = json.loads(self.driver.stdout.readline())
            assert "fault" not in reply, reply["fault"]
            return reply["result"]

        return call

    def workers(self):
        found = subprocess.run(["pgrep", "-s", str(self.process.pid), "-f", "hosts.calc.worker"], capture_output=True)
        return [int(pid) for pid in found.stdout.split()]

    def quit(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.driver.kill()
        self.process.wait()
        self.driver.communicate()
