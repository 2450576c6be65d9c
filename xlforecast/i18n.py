"""The user's language, and text and numbers in it. The catalogue is gettext's, under locale/."""

import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

LANGUAGES = ("en", "ru")
WINDOWS_RUSSIAN = 0x19

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def supported(tag: str) -> str:
    """The language to use for a locale tag such as `ru_RU.UTF-8`."""
    code = tag[:2].lower()
    return code if code in LANGUAGES else "en"


def current_language() -> str:
    if chosen := _chosen.get():
        return chosen
    for variable in ("XLFORECAST_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if tag := os.environ.get(variable):
            return supported(tag)
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == WINDOWS_RUSSIAN:
            return "ru"
    return "en"


@contextmanager
def language(tag: str | None) -> Iterator[None]:
    """Speak this language inside the block. None keeps the current one."""
    token = _chosen.set(supported(tag) if tag else _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


@cache
def _translator(code: str) -> Callable[[str], str]:
    if code == "en":
        return str
    import gettext
    from pathlib import Path

    return gettext.translation("xlforecast", Path(__file__).with_name("locale"), [code]).gettext


def _(message: str, /, **fields: object) -> str:
    """Translate a message and fill in its fields. Floats are written as the language writes them."""
    text = _translator(current_language())(message)
    if not fields:
        return text
    return text.format_map({key: amount(value) if isinstance(value, float) else value for key, value in fields.items()})


def translated(message: str, code: str) -> str:
    return _translator(code)(message)


def N_(message: str) -> str:
    """Mark a message for the catalogue, to be translated where it is shown."""
    return message


def _localised(text: str) -> str:
    return text.replace(",", "\u00a0").replace(".", ",") if current_language() == "ru" else text


def amount(value: float, digits: int = 4) -> str:
    """A number for a sentence: `digits` significant ones, but every digit before the point."""
    if value == 0 or not math.isfinite(value) or not 1e-5 <= abs(value) < 1e15:
        return _localised(f"{value + 0.0:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return _localised(text.rstrip("0").rstrip(".") if decimals else text)


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    if 0.9995 <= share < 0.999995 and decimals == 1:
        # Nearly all must not read as all.
        decimals = 2 if share < 0.99995 else 3
    return _localised(f"{share:{'+' if signed else ''},.{decimals}%}")


def listed(items: Sequence[object], most: int = 8, separator: str = ", ") -> str:
    return separator.join(map(str, items[:most])) + (separator + "…" if len(items) > most else "")
