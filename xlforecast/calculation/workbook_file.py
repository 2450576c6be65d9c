"""Opening a workbook's file for calculating, in whichever format it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from xlforecast.calculation.book import Book
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.extension import Extension
from xlforecast.calculation.loading import load_book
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
