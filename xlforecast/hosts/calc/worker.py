"""The process behind the extension. It answers JSON lines on its standard streams, and opens no port."""

import os
import sys
from pathlib import Path
from typing import Any

from xlforecast.functions import evaluate
from xlforecast.hosts.calc.channel import Channel
from xlforecast.hosts.rebind import add_in_links, rebound
from xlforecast.i18n import language


def _answer(request: dict[str, Any], channel: Channel) -> object:
    if "function" in request:
        return evaluate(request["function"], *request["arguments"])
    if "rebind" in request:
        links = add_in_links(Path(request["path"])) if request["path"] else []
        return [rebound(formula, links) for formula in request["rebind"]]
    from xlforecast.hosts.calc.remote import ExaminedCalc, RemoteCalc
    from xlforecast.hosts.commands import CHECK_UP, run_command

    host = ExaminedCalc(channel) if request["command"] == CHECK_UP else RemoteCalc(channel)
    run_command(request["command"], host, request["answers"])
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
