"""Answering Excel's calls, and the process that lives as long as one command, since a command spans many calls.

That process listens on a socket in a folder that only this user can enter, and opens no port. A link in Excel's
sandbox leads to the folder, since the sandbox's own path is too long for a socket.
"""

import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

from xlforecast.hosts.excel.calls import CALLS, stop_command
from xlforecast.hosts.excel.conversation import ENDED
from xlforecast.hosts.excel.mac import wire
from xlforecast.hosts.python import isolation_flags

# A question may stay open over lunch. After this long, Excel is taken to have quit.
_IDLE_SECONDS = 8 * 3600
STOP_REQUEST = "stop_command:" + wire.END


def answer(request: str) -> str:
    name, _colon, arguments = request.partition(":")
    return wire.encode([CALLS[name](*wire.decode(arguments))])


def start_command_process(link: str) -> None:
    """Begin a process for one command, and point the link at its folder."""
    assert sys.platform != "win32"
    folder = Path(mkdtemp(prefix="xlforecast-"))
    Path(link).unlink(missing_ok=True)
    Path(link).symlink_to(folder)
    with socket.socket(socket.AF_UNIX) as listener, (folder / "log").open("wb") as log:
        listener.bind(str(folder / "socket"))
        listener.listen()
        # AppleScript waits for whatever holds its streams, so the process gets others.
        process = subprocess.Popen(
            [sys.executable, *isolation_flags(), "-m", __name__, str(listener.fileno()), folder],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[listener.fileno()],
            start_new_session=True,
        )
    # So that a process that hangs can be ended by its id.
    (folder / "pid").write_text(str(process.pid), encoding="ascii")


def _serve_one_command(listener: socket.socket) -> None:
    listener.settimeout(_IDLE_SECONDS)
    reply = ""
    with suppress(TimeoutError):
        while reply != wire.encode([ENDED]):
            connection, _address = listener.accept()
            # Left open on an exception, so that the caller waits until the traceback is in the log.
            with connection.makefile(encoding="ascii") as stream:
                request = stream.read()
            reply = answer(request)
            connection.sendall(reply.encode("ascii"))
            connection.close()
    stop_command()


if __name__ == "__main__":
    _serve_one_command(socket.socket(fileno=int(sys.argv[1])))
    shutil.rmtree(sys.argv[2])
