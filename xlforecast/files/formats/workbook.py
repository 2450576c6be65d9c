"""Reading the values of xlsx, xlsm, xlsb, xls and ods workbooks. Macros are never run."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from xlforecast.cells.areas import parse_area, sheet_prefix
from xlforecast.cells.values import Cell, address, error_text
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive
from xlforecast.files.formats.code_pages import in_code_page
from xlforecast.files.formats.sparse import filled_cells, is_sparse, sheet_of_cells, sparse_sheets
from xlforecast.files.sheet import Sheet
from xlforecast.i18n import _

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"
# Given a workbook, it gives the value of a sheet's row and column, as a date if that is asked for.
Calculate = Callable[[bytes], Callable[[str, int, int, bool], Cell]]

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CACHED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*<(?:\w+:)?v(?: [^>]*)?>([^<]+)<")


@contextmanager
def damage_refused() -> Iterator[None]:
    """Turn a workbook library's failure into a refusal."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (Refusal, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # A panic in a Rust library is no Exception.
        raise Refusal(
            _(
                "The workbook is damaged or protected by a password ({fault}). "
                "Open it in a spreadsheet and save it again as xlsx, with no password.",
                fault=str(fault)[:80],
            )
        ) from None


def read_workbook(content: bytes, calculate: Calculate, encoding: str | None = None) -> list[Sheet]:
    """`encoding` is for an old xls that does not state its code page."""
    with damage_refused():
        if not content.startswith(ZIP_MARK):
            return in_code_page(saved_sheets(content), encoding)
        archive = checked_archive(content)
        incomplete, placeholders = _survey(archive)
        sheets = sparse_sheets(content) if is_sparse(archive) else saved_sheets(content)
        return _completed(content, sheets, placeholders, calculate) if incomplete else sheets


def saved_sheets(content: bytes) -> list[Sheet]:
    """The values as they are stored. An error, or a formula with no saved value, is blank here."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    with damage_refused():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(entry.name)
                top, left = cells.start or (0, 0)
                sheets.append(
                    Sheet(entry.name, cells.to_python(), top, left, entry.visible != SheetVisibleEnum.Visible)
                )
    return sheets


def _survey(archive: zipfile.ZipFile) -> tuple[bool, bool]:
    """Whether an xlsx has cells that calamine reads as blank, and whether its cached values are only placeholders."""
    errors, formulas, cached, nonzero = False, 0, 0, False
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            xml = archive.read(name)
            # 1C gives its empty cells the type of an error, and no value.
            errors |= b't="e"' in xml and b">#" in xml
            formulas += len(_FORMULA.findall(xml))
            values = _CACHED.findall(xml)
            cached += len(values)
            nonzero |= any(value != b"0" for value in values)
        elif name == "content.xml":
            _refuse_uncomputed_ods(archive.read(name))
    # XlsxWriter stores 0 for a formula it was given no value for, and asks for a recalculation.
    placeholders = cached > 0 and not nonzero and b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
    return errors or cached < formulas or placeholders, placeholders


def _refuse_uncomputed_ods(xml: bytes) -> None:
    for cell in re.finditer(rb"<table:table-cell [^>]*table:formula=[^>]*/>", xml):
        if b"value-type" not in cell[0]:
            raise Refusal(_("The workbook has formulas with no saved value. Open it in a spreadsheet and save it."))


def _completed(content: bytes, sheets: list[Sheet], placeholders: bool, calculate: Calculate) -> list[Sheet]:
    """The sheets with their error cells, and with formulas that have no saved value computed."""
    import openpyxl
    from openpyxl.worksheet.formula import ArrayFormula

    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    engine = None
    completed = []
    for sheet in sheets:
        found: dict[tuple[int, int], Cell] = {}
        computed = 0
        for formula, cell in zip(_cells(formulas[sheet.name]), _cells(values[sheet.name]), strict=True):
            unsaved = placeholders or (cell.value is None and cell.data_type not in ("s", "str"))
            if formula.data_type == "f" and unsaved:
                engine = engine or calculate(content)
                # An array formula's other cells are stored as plain values, or not at all.
                area = parse_area(formula.value.ref if isinstance(formula.value, ArrayFormula) else formula.coordinate)
                found |= {spot: _computed(engine, sheet.name, *spot, _shows_date(formula)) for spot in area.positions()}
                computed += 1
            elif cell.data_type == "e":
                found[cell.row - 1, cell.column - 1] = cell.value
        notes = (_("Formulas with no saved value were computed: {count}.", count=computed),) if computed else ()
        completed.append(replace(_with_cells(sheet, found), notes=notes))
    return completed


def _cells(worksheet: Any) -> Iterator[Any]:
    worksheet.reset_dimensions()
    return (cell for row in worksheet.iter_rows() for cell in row)


def _computed(engine: Any, sheet: str, row: int, column: int, is_date: bool) -> Cell:
    value = engine(sheet, row, column, is_date)
    if error_text(value) == "#NAME?":
        raise Refusal(
            _(
                "The formula in {cell} has no saved value and cannot be computed here. "
                "Open the workbook in a spreadsheet and save it.",
                cell=sheet_prefix(sheet) + address(row, column),
            )
        )
    return value


def _shows_date(cell: Any) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(cell.number_format))


def _with_cells(sheet: Sheet, cells: dict[tuple[int, int], Cell]) -> Sheet:
    if not cells:
        return sheet
    return sheet_of_cells(sheet.name, filled_cells(sheet) | cells, sheet.hidden)
