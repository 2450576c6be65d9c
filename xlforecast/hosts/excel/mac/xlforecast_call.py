"""Answers one call of Excel's: the request is on standard input, and the reply goes to standard output.

A command makes many calls, which are only passed on to its process. Importing xlforecast would make each ten times
slower, so this file is installed beside the launcher, and imports it only for other calls.
"""

import os
import socket
import sys

_REPLY_SECONDS = 120


def exchange(link: str, request: str) -> str:
    """Send a request to the command's process, and return its reply, or an empty text if it has ended."""
    assert sys.platform != "win32"
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(_REPLY_SECONDS)
            connection.connect(f"{os.path.realpath(link)}/socket")
            connection.sendall(request.encode("ascii"))
            connection.shutdown(socket.SHUT_WR)
            with connection.makefile(encoding="ascii") as stream:
                return stream.read()
    except OSError:
        return ""


def _last_words(link: str) -> str:
    from pathlib import Path

    log = Path(link, "log")
    return (log.read_text(errors="replace") if log.exists() else "") or "The command's process has ended."


def _reply(link: str, request: str) -> str:
    name = request.partition(":")[0]
    if name not in ("resume_command", "stop_command"):
        from xlforecast.hosts.excel.mac import serving

        if name != "start_command":
            return serving.answer(request)
        # Excel may have abandoned an earlier command.
        exchange(link, serving.STOP_REQUEST)
        serving.start_command_process(link)
    return exchange(link, request) or sys.exit(_last_words(link))


if __name__ == "__main__":
    # A library that prints must not write into the reply.
    with os.fdopen(os.dup(1), "w") as _output:
        os.dup2(2, 1)
        _output.write(_reply(sys.argv[1], sys.stdin.read()))
