"""Running NSIS's compiler."""

import os
import shutil
import subprocess
from pathlib import Path

import click

from tools.windows_installer import payload
from xlforecast.version import __version__


def compiler() -> str:
    on_windows = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    if found := shutil.which("makensis") or shutil.which("makensis", path=on_windows):
        return found
    raise click.ClickException("makensis was not found. Install NSIS 3: on Debian, the package nsis.")


def build(folder: Path, output: Path, compress: bool = True) -> None:
    """Compressing takes minutes, which a test can spare."""
    output.parent.mkdir(parents=True, exist_ok=True)
    defined = {
        "PAYLOAD": folder.resolve(),
        "MANIFEST": payload.MANIFEST,
        "OUTPUT": output.resolve(),
        "VERSION": __version__,
        "KILOBYTES": payload.size(folder) // 1024,
        "COMPRESS": int(compress),
    }
    flags = [f"-D{name}={value}" for name, value in defined.items()]
    subprocess.run([compiler(), "-V2", "-WX", "-INPUTCHARSET", "UTF8", *flags, payload.HERE / "setup.nsi"], check=True)
