"""The command line."""

import sys
from collections.abc import Sequence

from xlforecast.cli import interrupts
from xlforecast.errors import last_line
from xlforecast.i18n import _, language


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # A console that is not UTF-8 must not turn a Cyrillic name into a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Help is translated as the commands are built, so the language is needed before they parse anything.
    with language(_language_asked(arguments)):
        try:
            with interrupts.ending_at_once():
                from xlforecast.cli.app import run
        except ImportError as fault:
            sys.exit(_cannot_start(fault))
        with interrupts.unwinding():
            sys.exit(run(arguments))


def _cannot_start(fault: ImportError) -> str:
    """Not even `doctor` runs without the libraries that every command imports."""
    from xlforecast.hosts.python import library_advice

    # Never a guessed name, and never our own: pip would fetch a stranger's package.
    library = next((name for name in ("numpy", "click") if name in f"{fault.name} {fault}"), None)
    cause = last_line(fault)
    problem = _("The library {name} cannot be loaded ({fault}).", name=library or fault.name, fault=cause)
    return f"!!  {problem} {library_advice(sys.executable, library) if library else _('Install it again.')}"


def _language_asked(arguments: list[str]) -> str | None:
    words = [
        word
        for argument in arguments
        for word in (argument.split("=") if argument.startswith("--lang=") else [argument])
    ]
    return words[words.index("--lang") + 1] if "--lang" in words[:-1] else None
