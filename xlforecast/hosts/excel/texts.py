"""The add-in's hidden sheet of texts: a row per text, a column per language."""

from xml.sax.saxutils import escape

from xlforecast.cells.values import address
from xlforecast.i18n import LANGUAGES, translated


class Texts:
    def __init__(self) -> None:
        self._messages: list[str] = []

    def add(self, *messages: str) -> int:
        """Put messages on consecutive rows, and return the first row's number."""
        self._messages += messages
        return len(self._messages) - len(messages) + 1

    def sheet_xml(self) -> str:
        rows = (
            f'<row r="{row + 1}">'
            + "".join(
                f'<c r="{address(row, column)}" t="inlineStr"><is><t>{escape(translated(message, code))}</t></is></c>'
                for column, code in enumerate(LANGUAGES)
            )
            + "</row>"
            for row, message in enumerate(self._messages)
        )
        return f"<sheetData>{''.join(rows)}</sheetData>"
