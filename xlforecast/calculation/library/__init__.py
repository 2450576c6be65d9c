"""Excel's own worksheet functions, a family to a module. `signatures.py` explains their declarations."""

from functools import cache
from importlib import import_module

from xlforecast.calculation.signatures import LIBRARY, Function

_FAMILIES = (
    "addresses",
    "arithmetic",
    "bonds",
    "complex_numbers",
    "criteria",
    "dates",
    "distributions",
    "finance",
    "logic",
    "lookups",
    "matrices",
    "numerals",
    "reshaping",
    "statistics",
    "stored",
    "text",
    "totals",
    "units",
)


@cache
def built_in_functions() -> dict[str, Function]:
    for family in _FAMILIES:
        import_module(f"{__name__}.{family}")
    return LIBRARY
