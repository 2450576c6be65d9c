"""JSON lines between the extension and the worker."""

import json
import sys
from datetime import datetime
from typing import Any, BinaryIO

from xlforecast.cells.values import CellError, serial_number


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
