"""Ctrl+C, from the first import to the last line. This module imports nothing slow, since it has to come first."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from xlforecast.i18n import _

_INTERRUPTED_STATUS = 130
_pressed = threading.Event()


def say_interrupted() -> int:
    """Tell the user, and give the exit status."""
    print(_("Interrupted. No file was left half written."), file=sys.stderr, flush=True)
    return _INTERRUPTED_STATUS


def was_interrupted() -> bool:
    """A compiled library that is interrupted while it loads raises an error of its own, such as ImportError."""
    return _pressed.is_set()


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """A caller that ignores Ctrl+C, or handles it itself, is left to do so."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def ending_at_once() -> Iterator[None]:
    """For start-up, when there is nothing to put in order."""
    with _handled_by(lambda number, frame: os._exit(say_interrupted())):
        yield


@contextmanager
def unwinding() -> Iterator[None]:
    """For a command, which must remove its drafts and end its workers."""

    def interrupt(number: int, frame: Any) -> None:
        _pressed.set()
        raise KeyboardInterrupt

    _pressed.clear()
    with _handled_by(interrupt):
        yield
