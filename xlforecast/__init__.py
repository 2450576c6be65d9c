"""Forecasting and optimisation for spreadsheets.

`evaluate` calls a worksheet function as a cell would. The typed functions beneath are in `xlforecast.methods`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlforecast.version import __version__

if TYPE_CHECKING:
    from xlforecast.cells.values import CellError
    from xlforecast.errors import Refusal
    from xlforecast.functions import evaluate

__all__ = ["CellError", "Refusal", "__version__", "evaluate"]

_HOMES = {"CellError": "cells.values", "Refusal": "errors", "evaluate": "functions"}


def __getattr__(name: str) -> Any:
    """Import at first use. The command line must be ready for Ctrl+C before numpy starts to load."""
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    elif name == "methods":
        # The functions import the methods, so that `xlforecast.methods.seasonal` needs no import of its own.
        import_module(f"{__name__}.functions")
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
