"""Mending formulas that name our functions as another machine or another spreadsheet saved them."""

import re
from collections.abc import Sequence
from pathlib import Path

from xlforecast.functions import FUNCTIONS

CALC_SERVICE = "org.xlforecast.Functions"

_ADD_IN = r"xlforecast(?: ?\(\d+\))?\.xlam"
_PREFIXES = (
    rf"'(?:(?:[^']|'')*[\\/:\[])?{_ADD_IN}\]?'[!#]",
    rf"\[?{_ADD_IN}\]?!",
    r"_xludf\.",
    re.escape(CALC_SERVICE) + r"\.",
)
# Strings, quoted sheet names and table columns are matched only to be stepped over.
_STEPPED_OVER = r""""(?:[^"]|"")*"|'(?:[^']|'')*'|\[[^\]]*\]"""


def rebound(formula: str, links: Sequence[int] = ()) -> str | None:
    """Return the formula with our functions under their plain names, or None if it calls none of them.

    `links` are the numbers under which the workbook's file refers to our add-in, as in [1]!NAME.
    """
    prefix = "|".join([*_PREFIXES, *(rf"\[{number}\]!" for number in links)])
    tokens = re.compile(rf"(?<![\w.!#\]])(?:{prefix})*(?P<name>[A-Z_]+)\(|{_STEPPED_OVER}", re.IGNORECASE)
    found = False

    def plain(token: re.Match[str]) -> str:
        nonlocal found
        if (token["name"] or "").upper() not in FUNCTIONS:
            return token[0]
        found = True
        return token["name"].upper() + "("

    mended = tokens.sub(plain, formula)
    return mended if found else None


def add_in_links(workbook: Path) -> list[int]:
    """Return the numbers, from 1, of an xlsx file's external links that lead to our add-in on any machine."""
    import zipfile
    from xml.etree import ElementTree

    from xlforecast.files.formats.archive import relations

    try:
        with zipfile.ZipFile(workbook) as archive:
            parts = relations(archive, "xl/workbook.xml")
            links = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}externalReference")
            paths = [parts[next(iter(link.attrib.values()))] for link in links]
            return [
                number
                for number, path in enumerate(paths, 1)
                if any(
                    re.search(rf"(?:^|[\\/:]){_ADD_IN}$", target, re.I) for target in relations(archive, path).values()
                )
            ]
    except (OSError, KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return []
