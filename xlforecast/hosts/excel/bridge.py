"""The add-in's calls as xlwings' COM server finds them, on Windows."""

from collections.abc import Callable

import xlwings

from xlforecast.cells.values import Rows
from xlforecast.hosts.excel.calls import CALLS


def _exposed(name: str, call: Callable[..., Rows]) -> Callable[..., Rows]:
    def exposed(*tables: Rows | None) -> Rows:
        return call(*(table or [[None]] for table in tables))

    exposed.__name__ = name
    # xlwings takes annotations for converters, even `-> None`. The options below are the ones that we need.
    exposed.__annotations__ = {}
    return xlwings.func(xlwings.arg("*tables", ndim=2, err_to_str=True)(exposed))


globals().update({name: _exposed(name, call) for name, call in CALLS.items()})
