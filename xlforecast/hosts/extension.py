"""Our worksheet functions, for the formula engine."""

from functools import partial
from pathlib import Path

from xlforecast.calculation.extension import Extension
from xlforecast.functions import FUNCTIONS, evaluate
from xlforecast.hosts.rebind import add_in_links, rebound

_CALLS = [f"{name}(" for name in FUNCTIONS]


def our_functions(workbook: Path | None = None) -> Extension:
    """Return our worksheet functions for the formula engine, which a workbook may call through a link too."""
    links = add_in_links(workbook) if workbook else []

    def rewrite(formula: str) -> str:
        has_prefix = "!" in formula or "#" in formula or "xlforecast" in formula.lower()
        return (has_prefix and any(map(formula.upper().__contains__, _CALLS)) and rebound(formula, links)) or formula

    return Extension({name: partial(evaluate, name) for name in FUNCTIONS}, rewrite)
