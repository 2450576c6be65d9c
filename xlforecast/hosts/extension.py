"""Our worksheet functions, for the formula engine."""

from functools import partial
from pathlib import Path

from xlforecast.files.formats.formula_text import with_calls
from xlforecast.functions import FUNCTIONS, evaluate
from xlforecast.hosts.rebind import add_in_links, rebound
from xlforecast.solver.engine import Extension


def our_functions(workbook: Path | None = None) -> Extension:
    """The workbook may call them through a link to the add-in."""
    links, names = add_in_links(workbook) if workbook else [], "|".join(FUNCTIONS)

    def filled(name: str, arguments: list[str]) -> str:
        # The engine would pass an omitted argument as 0.
        return f"{name}({','.join(argument.strip() or 2 * chr(34) for argument in arguments)})"

    def rewrite(formula: str) -> str:
        plain = rebound(formula, links) if "(" in formula and ("_" in formula or _has_short_name(formula)) else None
        return with_calls(plain, names, filled) if plain else formula

    return Extension({name: partial(evaluate, name) for name in FUNCTIONS}, rewrite)


def _has_short_name(formula: str) -> bool:
    return any(name in formula.upper() for name in _WITHOUT_UNDERSCORE)


_WITHOUT_UNDERSCORE = [name for name in FUNCTIONS if "_" not in name]
