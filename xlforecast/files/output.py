"""The one place that writes a file: whole or not at all, never over an input, and never over unasked-for work."""

import errno
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path

from xlforecast.errors import Refusal
from xlforecast.files import written
from xlforecast.i18n import _


@dataclass(frozen=True)
class Output:
    """A command's result. If the user did not name it, they never agreed to lose what has that name now."""

    path: Path
    is_named: bool

    @classmethod
    def given(cls, named: Path | None, default: Path) -> "Output":
        return cls(named or default, named is not None)


@dataclass(frozen=True)
class _Command:
    tell: Callable[[str], None]
    inputs: list[Path] = field(default_factory=list)


_running: ContextVar[_Command | None] = ContextVar("command", default=None)


@contextmanager
def guarding_inputs(tell: Callable[[str], None]) -> Iterator[None]:
    """No file that is read inside the block can be written inside it. `tell` hears of each file that is kept."""
    token = _running.set(_Command(tell))
    try:
        yield
    finally:
        _running.reset(token)


def note_input(path: Path) -> None:
    if command := _running.get():
        command.inputs.append(path)


def real_path(path: Path) -> Path:
    """Where a write would land: through links, and through `..` after a folder that does not exist yet."""
    return Path(os.path.realpath(path))


def refuse_input_as_output(path: Path) -> None:
    """Every write asks this. A command also asks beforehand, so that it refuses before its long work."""
    command = _running.get()
    for source in command.inputs if command else ():
        with suppress(OSError):  # One of the two does not exist, so they differ.
            if real_path(path).samefile(source):
                text = _("{path} is the input file, which is never overwritten. Name another output.", path=path)
                raise Refusal(text)


@contextmanager
def whole_file(destination: Path | Output) -> Iterator[Path]:
    """A path to write to. It replaces the destination only if the block ends well.

    A plain path is a file of our own, such as the add-in. Only an `Output` keeps a changed predecessor.
    """
    path = destination.path if isinstance(destination, Output) else destination
    refuse_input_as_output(path)
    target = real_path(path)
    draft = target.parent / f".{secrets.token_hex(6)}.part{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise Refusal(_("{path} is a folder or a device. Name a file to write.", path=path))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("r+b") as finished:
            os.fsync(finished.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        if isinstance(destination, Output):
            _put_result_in_place(draft, target, destination)
        else:
            draft.replace(target)
    except OSError as fault:
        raise Refusal(_cannot_write(path, fault)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(destination: Path | Output, content: bytes) -> None:
    with whole_file(destination) as draft:
        draft.write_bytes(content)


def _put_result_in_place(draft: Path, target: Path, output: Output) -> None:
    fresh = written.checksum(draft)
    if output.is_named or not target.exists() or written.checksum(target) in (fresh, written.recorded(target)):
        draft.replace(target)
    else:
        kept = _name_for_keeping(target)
        try:
            target.rename(kept)
            draft.replace(target)
        finally:
            if not target.exists():
                kept.rename(target)
        if command := _running.get():
            text = _(
                "{path} was not as xlforecast last wrote it, so it is kept as {kept}.", path=output.path, kept=kept.name
            )
            command.tell(text)
    written.record(target, fresh)


def _name_for_keeping(target: Path) -> Path:
    stem = f"{target.stem}_kept_{date.today().isoformat()}"
    names = (target.with_stem(f"{stem}_{number}" if number > 1 else stem) for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _cannot_write(path: Path, fault: OSError) -> str:
    if fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = _("The disk is full: free some space, or write elsewhere.")
    elif isinstance(fault, PermissionError):
        remedy = _("It is open in another program or read-only: close it, or write elsewhere.")
    else:
        remedy = _("Check the path ({fault}).", fault=fault.strerror or fault)
    return _("{path} was not written, and any earlier file is intact. {remedy}", path=path, remedy=remedy)


def inert_text(text: str) -> str:
    """Text for a csv, which a spreadsheet will not take for a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
