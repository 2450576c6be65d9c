"""What the add-in's VBA calls through xlwings: every worksheet function, the buttons, and rebinding."""

from collections.abc import Callable
from typing import Any

import xlwings

from xlforecast.cells.values import Cell, CellError, Rows
from xlforecast.functions import FUNCTIONS, evaluate
from xlforecast.functions.registry import Function
from xlforecast.hosts.excel.values import from_excel
from xlforecast.hosts.rebind import rebound
from xlforecast.i18n import language

# Excel turns a whole array into #VALUE! if one of its texts is longer.
LONGEST_TEXT = 255


def _to_excel(cell: Cell) -> Cell:
    if isinstance(cell, CellError):
        return cell.text
    if isinstance(cell, str):
        return cell if len(cell) <= LONGEST_TEXT else cell[: LONGEST_TEXT - 1] + "…"
    return float(cell) if type(cell) is int else cell


def _udf(function: Function) -> Callable[..., Rows]:
    def udf(lang: str, *arguments: Rows) -> Rows:
        rows = evaluate(function.name, *map(from_excel, arguments), lang=lang)
        return [[_to_excel(cell) for cell in row] for row in rows]

    udf.__name__ = function.name
    # xlwings reads annotations as converters; the options below are the ones that we need.
    udf.__annotations__ = {}
    return xlwings.func(xlwings.arg("*arguments", ndim=2, err_to_str=True)(udf))


globals().update({name: _udf(function) for name, function in FUNCTIONS.items()})


@xlwings.func
def rebind(formula: str) -> str:
    return rebound(formula) or ""


@xlwings.func
def run_button(lang: str, command: str) -> None:
    _run(xlwings.Book.caller().app, command, lang)


def run_on_mac(command: str, lang: str) -> None:
    _run(xlwings.apps.active, command, lang)


def _run(app: Any, command: str, lang: str) -> None:
    from xlforecast.hosts.commands import run_command
    from xlforecast.hosts.excel.live import LiveExcel

    with language(lang):
        run_command(command, LiveExcel(app))
