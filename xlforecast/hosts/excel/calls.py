"""What the add-in's VBA asks of Python, on both systems. Every argument and every result is a table.

Windows reaches these through `bridge`, and macOS through `mac`.
"""

from collections.abc import Callable
from functools import partial

from xlforecast.cells.values import Rows
from xlforecast.functions import FUNCTIONS, evaluate
from xlforecast.hosts.excel.conversation import ENDED, Conversation
from xlforecast.hosts.excel.values import from_excel, text_of, to_excel
from xlforecast.hosts.rebind import rebound
from xlforecast.i18n import language

# Excel runs one command at a time.
_running: list[Conversation] = []


def worksheet_function(name: str, lang: Rows, *arguments: Rows) -> Rows:
    return to_excel(evaluate(name, *map(from_excel, arguments), lang=text_of(lang)))


def rebind(formulas: Rows) -> Rows:
    """Rewrite a row of formulas with our functions' plain names. One that calls none of them gives an empty text."""
    return [[rebound(formula) or "" for formula in formulas[0]]]


def start_command(lang: Rows, command: Rows) -> Rows:
    """Begin a button's work, and give the first macros to run."""
    from xlforecast.hosts.commands import CHECK_UP, run_command
    from xlforecast.hosts.excel.live import ExaminedExcel, LiveExcel

    def work(conversation: Conversation) -> None:
        host = ExaminedExcel(conversation) if text_of(command) == CHECK_UP else LiveExcel(conversation)
        with language(text_of(lang)):
            run_command(text_of(command), host)

    stop_command()
    _running.append(Conversation(work))
    return _running[0].next_macros()


def resume_command(fault: Rows, *results: Rows) -> Rows:
    """Take the macros' results, or Excel's reason for refusing one, and give the next macros."""
    if not _running:
        raise LookupError("Python was restarted during the command")
    _running[0].deliver([from_excel(result) for result in results], text_of(fault))
    return _running[0].next_macros()


def stop_command(*unused: Rows) -> Rows:
    """End the command, if there is one. COM cannot be relied on to pass an empty list of arguments."""
    while _running:
        _running.pop().stop()
    return ENDED


CALLS: dict[str, Callable[..., Rows]] = {
    **{name: partial(worksheet_function, name) for name in FUNCTIONS},
    **{call.__name__: call for call in (rebind, start_command, resume_command, stop_command)},
}
