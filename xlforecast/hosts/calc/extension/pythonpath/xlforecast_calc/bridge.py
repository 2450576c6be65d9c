"""Starting the worker, talking to it, and replacing it when it dies or hangs."""

from __future__ import annotations

import gc
import json
import os
import queue
import subprocess
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import uno

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
CELL_SECONDS, COMMAND_SECONDS = 120.0, 900.0
with suppress(KeyError, ValueError):
    CELL_SECONDS = float(os.environ["XLFORECAST_CALC_TIMEOUT"])
    COMMAND_SECONDS = max(COMMAND_SECONDS, CELL_SECONDS)

_RESULTS_KEPT = 32
_MESSAGE_LINES_KEPT = 12
# LibreOffice sets these for its own Python.
_FOREIGN_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


class WorkerFailed(Exception):
    """The worker died, hung or could not be started. The text is for the user.

    `log` is the end of what Python printed, or the reason that it could not be started.
    """

    def __init__(self, message: str, log: list[str]) -> None:
        super().__init__(f"{message} ({log[-1][:200]})" if log else message)
        self.log = log


class _WorkerDied(Exception):
    pass


def properties(**values: Any) -> tuple[Any, ...]:
    return tuple(
        uno.createUnoStruct("com.sun.star.beans.PropertyValue", name, 0, value, 0) for name, value in values.items()
    )


def user_language(context: Any) -> str:
    provider = context.ServiceManager.createInstanceWithContext(
        "com.sun.star.configuration.ConfigurationProvider", context
    )
    settings = provider.createInstanceWithArguments(
        "com.sun.star.configuration.ConfigurationAccess", properties(nodepath="/org.openoffice.Setup/L10N")
    )
    code = (os.environ.get("XLFORECAST_LANG") or settings.ooLocale or "en")[:2]
    return code if code in SETTINGS["texts"] else "en"


def text(key: str, language: str) -> str:
    return SETTINGS["texts"][language][key]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Keep Python's collector from running on a thread that the caller waits for.

    The collector runs on whichever thread finds it due. Freeing a cell needs Calc's lock, and the caller holds that,
    so the two threads would wait for each other for ever.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Worker:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: queue.Queue[bytes] = queue.Queue()
        self._lock = threading.RLock()
        self._messages: deque[bytes] = deque()
        self._listener: threading.Thread | None = None

    def ask(self, request: dict[str, Any], language: str, document: Any = None) -> Any:
        """Send a request to the worker, and return its answer. Meanwhile it may call the methods of `document`."""
        with self._lock:
            try:
                # A command is not repeated: it may have changed the document already.
                for _attempt in range(1 if document else 2):
                    with suppress(_WorkerDied):
                        return self._converse(dict(request, language=language), document)
                    self.stop()
                problem, log = "died", self._last_words()
            except queue.Empty:
                problem, log = "hung", []
            except OSError as fault:
                problem, log = "missing", [f"{SETTINGS['worker'][0]}: {fault.strerror}"]
            self.stop()
            raise WorkerFailed(text(problem, language), log)

    def _last_words(self) -> list[str]:
        assert self._listener
        self._listener.join(timeout=1)
        lines = (line.decode("utf-8", "replace").rstrip() for line in list(self._messages))
        return [line for line in lines if line]

    def _converse(self, request: dict[str, Any], document: Any) -> Any:
        message = self._exchange(request)
        while "call" in message:
            try:
                reply = {"result": getattr(document, message["call"])(*message["arguments"])}
            except Exception as fault:
                reply = {"fault": str(fault)[:200] or type(fault).__name__}
            message = self._exchange(reply)
        return message["result"]

    def _start(self) -> None:
        self._process = subprocess.Popen(
            SETTINGS["worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={name: value for name, value in os.environ.items() if name not in _FOREIGN_VARIABLES},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._lines = queue.Queue()
        threading.Thread(target=_collect, args=(self._process.stdout, self._lines), daemon=True).start()
        self._messages = deque(maxlen=_MESSAGE_LINES_KEPT)
        self._listener = threading.Thread(target=_keep, args=(self._process.stderr, self._messages), daemon=True)
        self._listener.start()

    @_no_garbage_collection()
    def _exchange(self, message: dict[str, Any]) -> dict[str, Any]:
        if self._process is None:
            self._start()
        assert self._process
        line = json.dumps(message).encode() + b"\n"
        if len(line) < 4096:
            _write(self._process.stdin, line)
        else:
            # More than a pipe holds would block for ever on a worker that has stopped reading.
            threading.Thread(target=_write, args=(self._process.stdin, line), daemon=True).start()
        reply = self._lines.get(timeout=self._seconds)
        if not reply.endswith(b"\n"):
            raise _WorkerDied
        return json.loads(reply)

    @_no_garbage_collection()
    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            with suppress(OSError):
                assert self._process.stdin
                self._process.stdin.close()
            self._process = None


def _write(stream: IO[bytes] | None, line: bytes) -> None:
    assert stream
    with suppress(OSError, ValueError):
        stream.write(line)
        stream.flush()


def _collect(stream: IO[bytes], lines: queue.Queue[bytes]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(b"")


def _keep(stream: IO[bytes], lines: deque[bytes]) -> None:
    with stream:
        for line in stream:
            lines.append(line)


class Recent:
    """A cache of the last few results of functions, since measuring a result's size calls its function again."""

    def __init__(self) -> None:
        self.calls = 0
        self._results: dict[int, Any] = {}
        self._is_reused = False

    def result(self, request: dict[str, Any], compute: Callable[[], Any]) -> Any:
        key = hash(repr(request))
        if not (self._is_reused and key in self._results):
            self.calls += not self._is_reused
            found = compute()
            self._results.pop(key, None)
            self._results[key] = found
            if len(self._results) > _RESULTS_KEPT:
                del self._results[next(iter(self._results))]
        return self._results[key]

    @contextmanager
    def reused(self) -> Iterator[None]:
        self._is_reused = True
        try:
            yield
        finally:
            self._is_reused = False


shared, recent = Worker(CELL_SECONDS), Recent()
