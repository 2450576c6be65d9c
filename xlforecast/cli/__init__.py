"""The command line."""

import sys
from collections.abc import Sequence

from xlforecast.i18n import language


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # A console that is not UTF-8 must not turn a Cyrillic name into a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Help is translated as the commands are built, so the language is needed before they parse anything.
    with language(_language_asked(arguments)):
        from xlforecast.cli.app import run

        sys.exit(run(arguments))


def _language_asked(arguments: list[str]) -> str | None:
    words = [
        word
        for argument in arguments
        for word in (argument.split("=") if argument.startswith("--lang=") else [argument])
    ]
    return words[words.index("--lang") + 1] if "--lang" in words[:-1] else None
