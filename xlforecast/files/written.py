"""A record of what each result file held when we wrote it, to tell later whether someone has changed it.

There is one small file for each result, in the user's own folder, so nothing is added to the results or beside them.
A record that is lost costs one needless copy, and never any work.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def state_folder() -> Path:
    """Return the user's own folder for files that xlforecast can do without."""
    state = os.environ.get("XDG_STATE_HOME")
    return Path(state, "xlforecast") if state else Path.home() / ".xlforecast"


def _record_path(path: Path) -> Path:
    return state_folder() / "written" / hashlib.sha256(os.fsencode(os.path.normcase(path))).hexdigest()


def recorded(path: Path) -> str | None:
    """The checksum of what we last wrote there."""
    # RuntimeError is for a user with no home folder.
    with suppress(OSError, RuntimeError, ValueError):
        return _record_path(path).read_text(encoding="ascii")
    return None


def record(path: Path, content_checksum: str) -> None:
    with suppress(OSError, RuntimeError):
        _record_path(path).parent.mkdir(parents=True, exist_ok=True)
        _record_path(path).write_text(content_checksum, encoding="ascii")
