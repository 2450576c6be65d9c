"""Opening a workbook's file for calculating, in whichever format it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from xlforecast.calculation.book import Book
from xlforecast.calculation.checking import agree, is_placeholder
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.extension import Extension
from xlforecast.calculation.loading import load_book
from xlforecast.calculation.regions import completions
from xlforecast.calculation.scalars import Value
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive
from xlforecast.files.formats.converting import as_xlsx
from xlforecast.files.formats.workbook import OLE_MARK, ZIP_MARK, damage_refused
from xlforecast.i18n import _


@dataclass(frozen=True)
class WorkbookFile:
    """A workbook's file as xlsx or xlsm, and its cells. The file is only read, and its macros never run."""

    content: bytes
    book: Book
    extension: Extension

    @classmethod
    def of(cls, content: bytes, path: Path, extension: Extension | None = None) -> "WorkbookFile":
        with damage_refused():
            parts = checked_archive(content).namelist() if content.startswith(ZIP_MARK) else []
        if "xl/workbook.xml" not in parts:
            if not content.startswith(OLE_MARK) and "content.xml" not in parts and "xl/workbook.bin" not in parts:
                raise Refusal(_("{path} is not an xlsx or xlsm workbook. Save it as one.", path=path))
            content = as_xlsx(content, path, ".ods" if "content.xml" in parts else ".xlsb" if parts else ".xls")
        extension = extension or Extension()
        return cls(content, load_book(content, extension.rewrite), extension)

    @property
    def suffix(self) -> str:
        with damage_refused():
            has_macros = b"sheet.macroEnabled" in checked_archive(self.content).read("[Content_Types].xml")
        return ".xlsm" if has_macros else ".xlsx"

    def engine(self, stand_ins: Mapping[int, Value] | None = None) -> Engine:
        return Engine(self.book, self.extension.declared(), stand_ins)

    def settle_region(self, values: Mapping[int, Value]) -> bool:
        """Where results depend on regional settings that are not known, take those that give the saved values."""
        book, unsettled = self.book, self.book.conventions
        origins = {value.origin for value in values.values() if type(value) is Failure and value.obstacle == "region"}
        spoilt = [key for key, value in values.items() if type(value) is Failure and value.origin in origins]
        witnesses = [key for key in spoilt if key in book.saved and not is_placeholder(book, key)]
        fitting = []
        for book.conventions in completions(unsettled) if witnesses else ():
            tried = dict(zip(spoilt, self.engine().values(spoilt), strict=True))
            shown = [key for key in witnesses if type(tried[key]) is not Failure]
            if shown and all(agree(book.saved[key], tried[key]) for key in shown):
                fitting.append((len(shown), book.conventions, tried))
        most = max((count for count, _conventions, _tried in fitting), default=0)
        best = [(conventions, tried) for count, conventions, tried in fitting if count == most]
        is_settled = bool(best) and all(tried == best[0][1] for _conventions, tried in best)
        book.conventions = best[0][0] if is_settled else unsettled
        return is_settled
