"""Letting LibreOffice start from a shell in which our virtual environment is active.

A Linux distribution's LibreOffice embeds the system's Python, which takes the first python3 on PATH for its own. In a
virtual environment it then finds no `uno` module, and crashes on loading any Python extension, before ours has a say.
A .pth file in the environment shows it the way, and does nothing in any other program.
"""

import subprocess
from contextlib import suppress
from pathlib import Path

_SYSTEM_PYTHON = "/usr/bin/python3"
_FILE_NAME = "xlforecast_libreoffice.pth"
_WHERE_IS_UNO = "import os, sys, uno; print('%d.%d' % sys.version_info[:2]); print(os.path.dirname(uno.__file__))"
_IN_LIBREOFFICE = "os.path.realpath('/proc/self/exe').endswith(('/soffice.bin', '/unopkg.bin'))"


def expose_uno(environment: Path) -> None:
    """Write the .pth file that shows LibreOffice's Python where the `uno` module is.

    Nothing is done outside a virtual environment, or if the environment cannot be written to.
    """
    if not (environment / "pyvenv.cfg").exists():
        return
    with suppress(OSError, subprocess.CalledProcessError):
        found = subprocess.run([_SYSTEM_PYTHON, "-I", "-c", _WHERE_IS_UNO], capture_output=True, text=True, check=True)
        version, folder = found.stdout.splitlines()[-2:]
        packages = environment / "lib" / f"python{version}" / "site-packages"
        packages.mkdir(parents=True, exist_ok=True)
        (packages / _FILE_NAME).write_text(f"import os, sys; {_IN_LIBREOFFICE} and sys.path.append({folder!a})\n")


def withdraw_uno(environment: Path) -> None:
    for path in environment.glob(f"lib/python*/site-packages/{_FILE_NAME}"):
        with suppress(OSError):
            path.unlink()
