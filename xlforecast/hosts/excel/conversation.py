"""A command that runs in its own thread, and hands Excel the macros to run.

Python never calls Excel. VBA calls Python, runs the macros that it gets back, and calls again with their results. So
every call is short, no dialog or recalculation happens inside one, and both systems work alike. A worksheet function
that recalculates meanwhile runs in another thread or process, and knows nothing of the command or its progress.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from xlforecast.cells.values import Rows
from xlforecast.hosts.host import Cancelled

# A macro's name, and up to three arguments.
Macro = tuple[str | bool, ...]

_ROW_LENGTH = 4
# In place of a fault: the user asks a search to finish early.
_ESC = "Esc"
# How long Excel waits for a busy command, before it gets a turn to show progress and to notice Esc.
_PATIENCE_SECONDS = 0.25


def _as_table(macros: Sequence[Macro]) -> Rows:
    return [[*macro, *[""] * (_ROW_LENGTH - len(macro))] for macro in macros]


ENDED = _as_table([("End",)])


class MacroFailed(Exception):
    """Excel raised an error in a macro. The text is Excel's."""


class Conversation:
    def __init__(self, work: Callable[["Conversation"], None]) -> None:
        self._requests: SimpleQueue[Rows] = SimpleQueue()
        self._replies: SimpleQueue[list[Rows] | BaseException] = SimpleQueue()
        self._progress = ""
        self._is_waiting = False
        self._is_stopped = self._is_interrupted = False
        self._thread = Thread(target=self._run_to_end, args=[work], daemon=True)
        self._thread.start()

    def _run_to_end(self, work: Callable[["Conversation"], None]) -> None:
        try:
            with suppress(Cancelled, KeyboardInterrupt):
                work(self)
        finally:
            self._requests.put(ENDED)

    # The command's side.

    def run(self, *macros: Macro) -> list[Rows]:
        """Have Excel run macros in order, and wait for their results."""
        self.end_if_stopped()
        self._requests.put(_as_table([("XfShowProgress", self._progress), *macros]))
        reply = self._replies.get()
        if isinstance(reply, BaseException):
            raise reply
        return reply[1:]

    def set_progress(self, text: str) -> None:
        self._progress = text

    def end_if_stopped(self) -> None:
        if self._is_stopped:
            raise Cancelled
        if self._is_interrupted:
            self._is_interrupted = False
            raise KeyboardInterrupt

    # Excel's side.

    def next_macros(self) -> Rows:
        try:
            macros = self._requests.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            return _as_table([("XfShowProgress", self._progress)])
        self._is_waiting = True
        return macros

    def deliver(self, results: list[Rows], fault: str) -> None:
        if self._is_waiting:
            self._is_waiting = False
            self._replies.put(KeyboardInterrupt() if fault == _ESC else MacroFailed(fault) if fault else results)
        elif fault == _ESC:
            self._is_interrupted = True

    def stop(self) -> None:
        """Make the command end at its next macro or report of progress, and wait briefly for it to remove its files."""
        self._is_stopped = True
        self._replies.put(Cancelled())
        self._thread.join(_PATIENCE_SECONDS)
