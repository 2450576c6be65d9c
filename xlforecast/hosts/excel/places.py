"""Where Excel and xlwings look for things."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

PROJECT = "xlforecast"
FILE_NAME = f"{PROJECT}.xlam"


def system() -> str:
    return sys.platform


def mac_sandbox() -> Path:
    """Return the one folder that Excel for Mac reads without asking the user."""
    return Path.home() / "Library/Containers/com.microsoft.Excel/Data"


def add_in_path() -> Path:
    """Return the add-in's path in the user's start-up folder, which Excel loads and trusts by default."""
    if system() == "darwin":
        office = Path.home() / "Library/Group Containers/UBF8T346G9.Office"
        return office / "User Content.localized/Startup.localized/Excel" / FILE_NAME
    return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "Microsoft/Excel/XLSTART", FILE_NAME)


def settings_path() -> Path:
    return (mac_sandbox() if system() == "darwin" else Path.home() / f".{PROJECT}") / f"{PROJECT}.conf"


def mac_scripts_folder() -> Path:
    """Return the only folder from which Excel for Mac may run scripts."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel"


def is_private_copy(path: Path) -> bool:
    """Tell whether a file went to the private AppData of the Microsoft Store's Python, which Excel never sees."""
    folders = [folder.lower() for folder in path.resolve().parts]
    return "packages" in folders and "localcache" in folders


def xlwings_folder() -> Path:
    """Find xlwings' folder without importing it, which on Windows would start COM."""
    spec = find_spec("xlwings")
    assert spec and spec.origin
    return Path(spec.origin).parent
