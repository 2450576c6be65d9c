"""The process behind the extension. It answers JSON lines on its standard streams, and opens no port."""

import json
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from xlforecast.cells.values import CellError, serial_number
from xlforecast.functions import evaluate
from xlforecast.hosts.rebind import add_in_links, rebound
from xlforecast.i18n import language


class Channel:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def send(self, message: dict[str, Any]) -> None:
        self._outgoing.write(json.dumps(message, default=_encoded).encode() + b"\n")
        self._outgoing.flush()

    def receive(self) -> dict[str, Any]:
        line = self._incoming.readline()
        if not line:
            sys.exit(0)
        return json.loads(line)


def _encoded(value: object) -> object:
    if isinstance(value, CellError):
        return {"error": value.text}
    return serial_number(value) if isinstance(value, datetime) else str(value)


def _answer(request: dict[str, Any], channel: Channel) -> object:
    if "function" in request:
        return evaluate(request["function"], *request["arguments"])
    if "rebind" in request:
        links = add_in_links(Path(request["path"])) if request["path"] else []
        return [rebound(formula, links) for formula in request["rebind"]]
    from xlforecast.hosts.calc.remote import RemoteCalc
    from xlforecast.hosts.commands import run_command

    run_command(request["command"], RemoteCalc(channel), request["answers"])
    return None


def serve() -> None:
    # A library that prints must not write into the conversation.
    channel = Channel(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)
    while True:
        request = channel.receive()
        with language(request["language"]):
            channel.send({"result": _answer(request, channel)})


if __name__ == "__main__":
    serve()
