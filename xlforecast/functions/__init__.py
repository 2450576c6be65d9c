"""The worksheet functions, and `evaluate`, through which every host calls them."""

from importlib import import_module

import numpy as np

from xlforecast.cells import results
from xlforecast.cells.values import CellError, Rows
from xlforecast.errors import Refusal, last_line
from xlforecast.functions.registry import FUNCTIONS
from xlforecast.i18n import _, language

# In the order of the reference.
_FAMILIES = (
    "automatic",
    "smoothing",
    "seasonal",
    "regression",
    "optimization",
    "inventory",
    "simulation",
    "diagnostics",
    "factors",
    "choice",
    "labels",
)
for _family in _FAMILIES:
    import_module(f"{__name__}.{_family}")


def evaluate(name: str, *arguments: object, lang: str | None = None) -> Rows:
    """Call a worksheet function as a cell would.

    Args:
        name: The function's name, such as "SEASONAL_INDEX".
        arguments: Its arguments. A range is a list of rows, and None is a blank or an omitted argument.
        lang: "en" or "ru", for the reason of a refusal. By default, the system's language.

    Returns:
        The rows that the sheet would show. Bad input gives two rows, an error value and its reason, and never an
        exception.

    Example:
        >>> evaluate("FILL_GAPS", [[1], [None], [5]])
        [[1.0], [3.0], [5.0]]
    """
    with language(lang), np.errstate(all="ignore"):
        function = FUNCTIONS.get(name.strip().upper())
        if function is None:
            return [[CellError("#NAME?")], [_unknown(name)]]
        try:
            return results.finished(function.call(arguments))
        except Refusal as reason:
            return results.refusal(reason)
        except Exception as fault:
            return results.refusal(Refusal(fault_message(fault)))


def fault_message(fault: Exception) -> str:
    """What a user is told in place of a traceback."""
    if isinstance(fault, MemoryError):
        return _("There is not enough memory for this. Select less data, or close other programs.")
    if isinstance(fault, ImportError):
        cause = last_line(fault)[:120]
        return _("A library cannot be loaded ({fault}). Press Check-up, or run: xlforecast doctor", fault=cause)
    detail = f"{type(fault).__name__}: {fault}"[:120]
    return _("Internal error in xlforecast ({fault}). Please report it with the data that caused it.", fault=detail)


def _unknown(name: str) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(name.upper(), FUNCTIONS, n=1, cutoff=0)[0]
    return _("xlforecast has no function {name}. Did you mean {nearest}?", name=name, nearest=nearest)
