"""Writing a file whole or not at all."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlforecast.errors import Refusal
from xlforecast.i18n import _


def refuse_input_as_output(output: Path, *inputs: Path) -> None:
    if output.exists() and any(source.exists() and output.samefile(source) for source in inputs):
        raise Refusal(_("{path} is the input file, which is never overwritten. Name another output.", path=output))


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A path to write to. It replaces `path` only if the block ends well."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise Refusal(_("{path} is a folder or a device. Name a file to write.", path=path))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as fault:
        raise Refusal(_cannot_write(path, fault)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with whole_file(path) as draft:
        draft.write_bytes(content)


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
