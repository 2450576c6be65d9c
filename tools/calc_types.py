"""Compiles the Calc extension's interface. It ships compiled, so that users need no SDK."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from xlforecast.hosts.calc.package import TYPES, interface_source


def compiler() -> Path | None:
    office = shutil.which("soffice")
    path = Path(office).resolve().parent.parent / "sdk/bin/unoidl-write" if office else None
    return path if path and path.exists() else None


def generate() -> dict[Path, bytes]:
    program = compiler()
    if program is None:
        raise SystemExit("unoidl-write was not found. Install the LibreOffice SDK (libreoffice-dev).")
    with TemporaryDirectory() as folder:
        source, compiled = Path(folder, "functions.idl"), Path(folder, "functions.rdb")
        source.write_text(interface_source())
        subprocess.run([program, program.parents[2] / "program/types.rdb", source, compiled], check=True)
        return {TYPES: compiled.read_bytes()}
