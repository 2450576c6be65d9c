"""Calculating a document's waiting formulas before it is printed or exported.

Calc calculates a formula only when it is shown. If that first happens during an export to PDF, and changes which pages
are empty, Calc loses count of the pages and crashes. Our templates have sheets of such formulas.
"""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.document import XDocumentEventListener
from com.sun.star.sheet.FormulaResult import ERROR

# An export to PDF is announced as the saving of a copy.
_BEFORE_PAGES_ARE_COUNTED = ("OnCopyTo", "OnPrint")


class CalculateBeforePrinting(unohelper.Base, XDocumentEventListener):
    def documentEventOccured(self, event: Any) -> None:
        if event.EventName in _BEFORE_PAGES_ARE_COUNTED:
            for sheet in event.Source.Sheets:
                # Asking which formulas have failed calculates them all. Unlike F9, it draws no new random numbers.
                sheet.queryFormulaCells(ERROR)

    def disposing(self, event: Any) -> None:
        """Do nothing, since this listener holds no part of the document."""
