"""What pyopenvba's model of Excel lacks, after Microsoft's documentation. Importing this module adds it.

Each member finds its `Excel` of excel.py as `application.harness`.
"""

import inspect
import io
import re
import zipfile
from pathlib import Path
from types import SimpleNamespace

import openpyxl
from pyopenvba._a1 import Area
from pyopenvba.apps.excel import _engine_book, _io, _model
from pyopenvba.exceptions import VBACompileError
from pyopenvba.formula._calc import registry, values
from pyopenvba.formula._r1c1 import from_a1
from pyopenvba.interpreter import _preprocess
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAInt, error

from tests.hosts.excel.variants import from_vba, to_vba
from xlforecast import CellError
from xlforecast.functions import FUNCTIONS

Application, Range, Workbook, Workbooks, Worksheet = (
    _model.Application, _model.Range, _model.Workbook, _model.Workbooks, _model.Worksheet,
)  # fmt: skip
NO_SUCH_MEMBER, EXCEL_REFUSES = 438, 1004
# Counted in R1C1 notation.
LONGEST_ARRAY_FORMULA = 255
LANGUAGE_IDS = {"en": 1033, "ru": 1049}


class Stub(VBAObject):
    """An object with just these members. A callable one takes the arguments."""

    def __init__(self, **members):
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        found = self.members[name.lower()]
        return found(*args) if callable(found) else found


def supply(owner, setter=None):
    """Add or replace the member that is named as the function is. Its parameters are VBA's."""

    def add(getter):
        parameters = tuple(inspect.signature(getter).parameters)[1:]
        spec = MemberSpec(getter.__name__, "method", getter, setter, parameters=parameters)
        owner._vba_members[getter.__name__.lower()] = spec
        return getter

    return add


def _on_windows(application, what):
    if application.harness.system.is_mac:
        raise VBACompileError(f"Excel for Mac has no {what}")


def _bitwise_not(reader, real=_preprocess._Reader._unary):
    """VBA's Not flips bits, and True is -1. pyopenvba's is logical in a directive."""
    if reader._peek()[1].lower() != "not":
        return real(reader)
    reader.at += 1
    operand = reader._unary()
    return ~(-1 if operand is True else int(operand or 0))


_preprocess._Reader._unary = _bitwise_not


def compiled(source, is_mac):
    """The platform's constants are 1, not True."""
    constants = {"Mac": int(is_mac), "VBA7": 1, "Win64": int(not is_mac), "Win32": int(not is_mac)}
    uncommented = re.sub(r"(?m)^( *#[^'\n]*?)'.*", r"\1", source.replace("\r\n", "\n"))
    return _preprocess.strip_directives(uncommented, constants=constants)


@supply(Application, setter=lambda application, value: setattr(application, "cancel_key", int(value)))
def EnableCancelKey(application):
    return VBAInt(application.cancel_key, "Long")


@supply(Application)
def Hwnd(application):
    _on_windows(application, "Hwnd")
    return VBAInt(1, "Long")


@supply(Application)
def LanguageSettings(application):
    return Stub(LanguageID=lambda kind: LANGUAGE_IDS[application.harness.language if kind == 2 else "en"])


@supply(Application)
def LocalizedLanguage(application):
    return LANGUAGE_IDS[application.harness.language]


@supply(Application)
def CommandBars(application, Index):
    _on_windows(application, "old toolbars")
    return Stub(Controls=lambda position: Stub(Enabled=not application.harness.is_opening))


def _set_interactive(application, value):
    application.is_interactive = value


@supply(Application, setter=_set_interactive)
def Interactive(application):
    return application.is_interactive


@supply(Application)
def OperatingSystem(application):
    return "Macintosh" if application.harness.system.is_mac else "Windows (64-bit) NT 10.00"


@supply(Application)
def International(application, Index):
    return {3: ".", 5: ","}[int(Index)]


@supply(Application)
def ProtectedViewWindows(application):
    if application.harness.system.is_mac:
        raise error(NO_SUCH_MEMBER)
    return Stub(Count=VBAInt(int(application.harness.is_in_protected_view), "Long"))


@supply(Application)
def ActiveProtectedViewWindow(application):
    if application.harness.system.is_mac:
        raise error(NO_SUCH_MEMBER)
    return Stub() if application.harness.is_in_protected_view else NOTHING


@supply(Application)
def Dialogs(application, Index):
    return Stub(Show=lambda: application.harness.show_dialog(int(Index)))


@supply(Application)
def MacroOptions(application, Macro, Description, Category, ArgumentDescriptions):
    _on_windows(application, "ArgumentDescriptions")
    if application.harness.add_in.is_add_in:
        raise error(EXCEL_REFUSES, "Cannot edit a macro on a hidden workbook")
    application.harness.described[Macro.partition("!")[2]] = [Description, *ArgumentDescriptions.items]
    return EMPTY


@supply(Application)
def InputBox(application, Prompt, Title, Default, Left, Top, HelpFile, HelpContextID, Type):
    if len(Prompt.encode("utf-16-le")) > 2 * 255:
        raise error(13)
    answer = application.harness.answer(Prompt, Default)
    if answer is None:
        return False
    if isinstance(answer, SimpleNamespace):
        assert Type & 8, "this box does not take cells"
        return answer.cells
    assert Type & (2 if isinstance(answer, str) else 1), f"this box does not take {answer!r}"
    return answer


def _set_status_bar(application, value):
    application.status_bar = value
    application.harness.status_bar_changed(value)


@supply(Application, setter=_set_status_bar)
def StatusBar(application):
    return application.status_bar


@supply(Workbook, setter=lambda book, value: setattr(book, "is_add_in", value))
def IsAddin(book):
    return getattr(book, "is_add_in", False)


@supply(Workbook)
def Date1904(book):
    return getattr(book, "counts_from_1904", False)


def _load(books, path):
    harness = books.application.harness
    local = harness.system.local_path(path)
    if not local.exists() or not harness.system.may_read(local):
        raise error(EXCEL_REFUSES, f"Excel cannot open {path}")
    book = _io.load_workbook(books.application, local)
    book.content = local.read_bytes()
    with zipfile.ZipFile(local) as archive:
        book.counts_from_1904 = b'date1904="1"' in archive.read("xl/workbook.xml")
    books.books.append(book)
    books.application.activate_book(book)
    harness.loaded(book)
    return book


@supply(Workbooks)
def Open(books, Filename, UpdateLinks, ReadOnly):
    book, harness = _load(books, Filename), books.application.harness
    harness.is_opening = True
    harness.raise_event("WorkbookOpen", book)
    harness.is_opening = harness.is_in_protected_view = False
    harness.raise_event("WorkbookActivate", book)
    return book


@supply(Workbooks)
def Add(books, Template):
    if Template is MISSING:
        return Workbooks.Add(books)
    book = _load(books, Template)
    book.name, book.path = Path(book.name).stem + "1", ""
    return book


@supply(Workbook)
def SaveCopyAs(book, Filename):
    """The model cannot save a sheet that it has copied, so only the formulas and constants are written."""
    copy = openpyxl.Workbook()
    copy.remove(copy.active)
    for sheet in book.sheets_:
        page = copy.create_sheet(sheet.name)
        for (row, column), cell in sheet.cells_.items():
            page.cell(row, column, "=" + cell.formula.lstrip("=") if cell.formula else from_vba(cell.value))
    copy.save(book.application.harness.system.local_path(Filename))
    return EMPTY


@supply(Worksheet)
def Copy(sheet, Before, After):
    """The model copies no charts, lists or conditional formats. The copy keeps the file, for tests to see them."""
    if After.book.vba_get("ProtectStructure"):
        raise error(EXCEL_REFUSES, "Workbook is protected and cannot be changed.")
    sheet.shapes_, sheet.validations, sheet.part_name = [], [], ""
    Worksheet.Copy(sheet, Before, After)
    After.book.active_sheet.content = sheet.book.content
    return EMPTY


def _rename(sheet, name, real=Worksheet._vba_members["name"].setter):
    """Excel carries a sheet's new name into the defined names. The model does not."""
    old, new = ("'" + text.replace("'", "''") + "'!" for text in (sheet.name, name))
    plain = sheet.name + "!"
    real(sheet, name)
    for entry in sheet.book.names_.entries:
        entry.refers_to = entry.refers_to.replace(old, new).replace(plain, new)


Worksheet._vba_members["name"].setter = _rename


@supply(Worksheet)
def ChartObjects(sheet):
    parts = zipfile.ZipFile(io.BytesIO(sheet.content)).namelist() if hasattr(sheet, "content") else []
    return Stub(Count=VBAInt(sum("xl/charts/chart" in name for name in parts), "Long"))


@supply(Worksheet)
def PageSetup(sheet):
    raise error(EXCEL_REFUSES, "No printer is installed.")


@supply(Range)
def CurrentRegion(cells):
    if cells.sheet.vba_get("ProtectContents"):
        raise error(EXCEL_REFUSES, "You cannot use this command on a protected sheet.")
    return Range.CurrentRegion(cells)


@supply(Range)
def Calculate(cells):
    """A formula whose name is not bound calls nothing."""
    corner = (cells.areas[0].top, cells.areas[0].left)
    if corner not in getattr(cells.sheet, "unbound", ()):
        cells.sheet.cells_[corner].stale = True
        cells.vba_get("Value2")
    return EMPTY


@supply(Range)
def SpecialCells(cells, Type, Value):
    """Every cell of an array formula is a formula cell. The model finds only the first."""
    found = Range.SpecialCells(cells, Type, Value)
    arrays = cells.sheet.array_formulas
    single = [
        Area(row, column, row, column, cells.sheet.name)
        for area in found.areas
        for row in range(area.top, area.bottom + 1)
        for column in range(area.left, area.right + 1)
        if (row, column) not in arrays
    ]
    return Range(cells.sheet, [*single, *arrays.values()])


def _only_with_dynamic_arrays(name):
    real = Range._vba_members[name.lower()]

    def checked(action):
        def act(cells, *value):
            if not cells.sheet.book.application.harness.has_dynamic_arrays:
                raise error(NO_SUCH_MEMBER)
            return action(cells, *value)

        return act

    write = real.setter and (lambda cells, value: checked(real.setter)(cells, value))
    Range._vba_members[name.lower()] = MemberSpec(name, "property", checked(real.getter), write)


def _counted(name):
    spec = Range._vba_members[name.lower()]
    real = spec.setter

    def enter(cells, value):
        harness, corner = cells.sheet.book.application.harness, (cells.areas[0].top, cells.areas[0].left)
        if harness.is_in_protected_view:
            raise error(EXCEL_REFUSES, "The workbook is still leaving Protected View.")
        if name == "FormulaArray" and len(from_a1(value, *corner)) > LONGEST_ARRAY_FORMULA:
            raise error(EXCEL_REFUSES, "Unable to set the FormulaArray property of the Range class")
        real(cells, value)
        getattr(cells.sheet, "unbound", set()).discard(corner)
        harness.entered.append(f"{cells.sheet.name}!{cells.Address(False, False)}")

    spec.setter = enter


def _guard_set(cells, member, real=Range.guard_set):
    """The model guards Formula against a sheet's protection, but not the other two."""
    if member in ("Formula2", "FormulaArray") and cells.sheet.vba_get("ProtectContents"):
        raise error(EXCEL_REFUSES)
    real(cells, member)


Range.guard_set = _guard_set
for _name in ("Formula2", "HasSpill"):
    _only_with_dynamic_arrays(_name)
for _name in ("Formula", "Formula2", "FormulaArray"):
    _counted(_name)


def _argument(book, value):
    """As Excel hands it to a VBA function: a reference is a Range, and an omitted one is missing."""
    if isinstance(value, values.Reference):
        areas = [Area(area.top, area.left, area.bottom, area.right, area.sheet) for area in value.areas]
        return Range(book.sheet_named(value.areas[0].sheet), areas)
    if isinstance(value, values.Array):
        rows = [[_argument(book, cell) for cell in row] for row in value.rows]
        array = to_vba(rows if len(rows) > 1 else rows[0])
        array.bounds = [(1, upper + 1) for _lower, upper in array.bounds]
        return array
    if isinstance(value, values.CellError):
        return to_vba(CellError(value.code))
    return MISSING if value is values.EMPTY else value


def _in_cells(name):
    def call(context, *arguments):
        book = context.book.book
        result = book.application.harness.call_from_cell(name, [_argument(book, value) for value in arguments])
        if not isinstance(result, VBAArray):
            return _engine_book.scalar(result)
        rows, columns = (range(lower, upper + 1) for lower, upper in result.bounds)
        return values.Array([[_engine_book.scalar(result.get([row, column])) for column in columns] for row in rows])

    registry.function(name, registry.A, minimum=0, maximum=len(FUNCTIONS[name].arguments))(call)


for _name in FUNCTIONS:
    _in_cells(_name)
