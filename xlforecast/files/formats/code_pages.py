"""An old xls that does not state its code page. calamine reads its text as Western, whatever it is."""

from dataclasses import replace

from xlforecast.cells.values import Cell
from xlforecast.errors import Unanswered
from xlforecast.files.formats.text import guess_code_page
from xlforecast.files.sheet import Sheet
from xlforecast.i18n import _

_ASSUMED = "windows-1252"
_ROWS_SAMPLED = 200
_FEWEST_LETTERS = 4


def _as_stored(text: str) -> bytes | None:
    """None for text that is no Western reading of bytes, and so was stored as Unicode."""
    try:
        # The five bytes that the code page leaves unused come through as control characters.
        return b"".join(bytes([ord(sign)]) if ord(sign) < 256 else sign.encode(_ASSUMED) for sign in text)
    except UnicodeEncodeError:
        return None


def in_code_page(sheets: list[Sheet], encoding: str | None) -> list[Sheet]:
    """The sheets with their text read in the given code page, or in the Russian one if that is what it looks like."""
    texts = [cell for sheet in sheets for row in ([sheet.name], *sheet.rows[:_ROWS_SAMPLED]) for cell in row]
    sample = _as_stored(" ".join(text for text in texts if isinstance(text, str)))
    if sample is None or sum(byte > 127 for byte in sample) < (1 if encoding else _FEWEST_LETTERS):
        return sheets
    chosen = encoding or guess_code_page(sample)
    if chosen == _ASSUMED:
        return sheets

    def decoded(cell: Cell) -> Cell:
        stored = _as_stored(cell) if isinstance(cell, str) and not cell.isascii() else None
        return cell if stored is None else stored.decode(chosen, "replace")

    note = _("The text was read as {encoding}.", encoding=chosen)
    try:
        return [
            replace(
                sheet,
                name=str(decoded(sheet.name)),
                rows=[list(map(decoded, row)) for row in sheet.rows],
                notes=(note,),
            )
            for sheet in sheets
        ]
    except LookupError:
        raise Unanswered(_("The file is not text in the encoding {encoding}.", encoding=chosen), "encoding") from None
