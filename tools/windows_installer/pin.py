"""python -m tools.windows_installer.pin: choose the installer's libraries anew, and record their hashes."""

import hashlib
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.windows_installer.payload import FOR_WINDOWS, PINS, ROOT, pip

# pip applies this machine's markers, not Windows', so it would leave these out.
_WINDOWS_ONLY = ["pywin32", "colorama", "tzdata"]
# Later releases call C functions that Wine 8 lacks, so nothing could test them.
_FOR_WINE = ["numpy==2.0.2", "scipy==1.14.1"]


def _pinned(wheel: Path) -> str:
    name, version = wheel.name.split("-")[:2]
    return f"{name}=={version} --hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}\n"


project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
with TemporaryDirectory() as folder:
    pip("download", "-d", folder, *FOR_WINDOWS, *project["dependencies"], *_WINDOWS_ONLY, *_FOR_WINE)
    PINS.write_text("".join(map(_pinned, sorted(Path(folder).glob("*.whl")))), encoding="ascii")
