"""The installed add-in, run by pyopenvba's VBA interpreter against its model of Excel. This is not Excel."""

import csv
import re
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.formula._values import ExcelError
from pyopenvba.interpreter._runtime import Slot
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAInt, error

from tests.hosts.excel.supplied import Stub, compiled
from tests.hosts.excel.variants import from_vba, to_vba
from xlforecast.functions import FUNCTIONS

ESC_PRESSED, FILE_NOT_FOUND, TRAPS_ESC, MANUAL = 18, 53, 2, -4135
OURS = re.compile(rf"\b({'|'.join(FUNCTIONS)})\(", re.IGNORECASE)

# The interpreter has no WithEvents, Declare or statements for files. These are supplied below in other forms.
REWRITTEN = {
    r"Private WithEvents host As Application": "Private host As Application, listensToHost As Boolean",
    r"Open (\w+) For Input As (\w+)": r"OpenForInput \1",
    r"Input #\w+, (\w+), (\w+)": r"\1 = NextField(): \2 = NextField()",
    r"Close #\w+": "",
    r"(?m)^ *(Private )?Declare (.*_\r?\n)*.*": "",
    r"XLPyDLLActivateAuto\(XLPy, ": "ActivateInto(XLPy, ",
}
ACTIVATE_INTO = """
Function ActivateInto(ByRef result, ByVal config As String, ByVal mode As Long) As Long
    Dim found
    found = Array(XLPyDLLActivateAuto(config))
    If IsObject(found(0)) Then Set result = found(0) Else result = found(0): ActivateInto = -1
End Function
"""


class Excel:
    """Started with an empty workbook. `answers` go to its input boxes in order: None is Cancel."""

    def __init__(self, system, language="en", has_dynamic_arrays=True):
        self.system, self.language, self.has_dynamic_arrays = system, language, has_dynamic_arrays
        self.answers, self.asked, self.told, self.dialogs, self.statuses, self.entered = [], [], [], [], [], []
        self.described, self.python_calls = {}, []
        self.is_opening = self.is_in_protected_view = self.are_files_bound = False
        self.unplanned_answer, self.turns_given = MISSING, []
        # Called before each call of Python, so that a test can interfere.
        self.before_python = self.during_repainting = lambda: None
        self._model = ExcelApplication.open(system.add_in, with_vba=False)
        self.application, self._vba = self._model.application, self._model.interpreter
        self.application.harness, self.application.cancel_key, self.application.is_interactive = self, 1, True
        self.add_in = self._model.workbook
        self.add_in.is_add_in, self.add_in.code_name = True, "ThisWorkbook"
        self.application.workbooks_.remove(self.add_in)
        self._supply_functions()
        self._load_macros()
        self._model.add_workbook()
        self._vba.run("ThisWorkbook.Workbook_Open")

    def _load_macros(self):
        with ExcelFile(self.system.add_in) as file:
            sources = {module.name: module.source for module in file.vba_project().modules}
        for name, source in sources.items():
            code = compiled(source, self.system.is_mac)
            for pattern, replacement in REWRITTEN.items():
                code = re.sub(pattern, replacement, code)
            if not name.startswith("Sheet"):
                self._model.add_module(code, name=name, kind="document" if name == "ThisWorkbook" else "standard")
        self._model.add_module(ACTIVATE_INTO, name="Declared")

    def _supply_functions(self):
        system, fields = self.system, []

        def open_for_input(path):
            text = system.local_path(path).read_text(encoding=system.code_page)
            fields[:] = [field for row in csv.reader(text.splitlines()) for field in row]

        def attributes(path):
            if not path or not system.local_path(path).exists():
                raise error(FILE_NOT_FOUND)
            return 16 if system.local_path(path).is_dir() else 0

        def message_box(message, style, title):
            # Windows' MsgBox shows what the code page lacks as question marks.
            self.told.append(message if system.is_mac else message.encode("ascii", "replace").decode())

        def unicode_message_box(owner, text, title, style):
            if system.blocks_declared_calls:
                raise error(FILE_NOT_FOUND, "File not found: user32")
            self.told.append(text[0])

        def activate(command):
            complaint = system.activate(command)
            return complaint or Stub(CallUDF=self._call_udf)

        common = {
            "Environ": lambda name: system.environment.get(name.upper(), ""),
            "MsgBox": message_box,
            "DoEvents": lambda: self.turns_given.append(self.application.is_interactive) or self.during_repainting(),
        }
        on_mac = {"AppleScriptTask": self._apple_script_task}
        on_windows = {
            "FreeFile": lambda: 1,
            "OpenForInput": open_for_input,
            "NextField": lambda: fields.pop(0),
            "EOF": lambda number: not fields,
            "GetAttr": attributes,
            "LoadLibrary": lambda path: system.load_library(path),
            "XLPyDLLActivateAuto": activate,
            "StrPtr": lambda text: [text],
            "MessageBoxW": unicode_message_box,
        }
        self._vba._intrinsics = dict(self._vba._intrinsics)
        for name, function in (common | (on_mac if system.is_mac else on_windows)).items():
            self._vba._intrinsics[name.lower()] = _as_intrinsic(function)

    def _call_udf(self, module, name, arguments):
        self.python_calls.append((name, self.application.display_alerts))
        self.before_python()
        return to_vba(self.system.call(module, name, from_vba(arguments, over_com=True)))

    def _apple_script_task(self, *arguments):
        self.python_calls.append((arguments[2].partition(":")[0], self.application.display_alerts))
        self.before_python()
        return self.system.apple_script_task(*arguments)

    # What the members of supplied.py call.

    def answer(self, prompt, suggested):
        self.asked.append(prompt)
        answer = self.answers.pop(0) if self.answers else self.unplanned_answer
        assert answer is not MISSING, f"no answer to {prompt}"
        if isinstance(answer, Choose):
            listed = re.search(rf"^(\d+)  {re.escape(answer)}", prompt, re.MULTILINE)
            if not listed:
                assert prompt not in self.asked[:-1], f"{answer} is not offered"
                self.answers.insert(0, answer)
            return listed[1] if listed else suggested
        return answer

    def show_dialog(self, number):
        self.dialogs.append(number)
        return True

    def status_bar_changed(self, text):
        self.statuses.append(text)

    def raise_event(self, name, book):
        listener = self._vba.module("ThisWorkbook").document
        if self.application.enable_events and listener.variables["host"].get() is self.application:
            assert "listenstohost" in listener.variables
            self._vba.run(f"ThisWorkbook.host_{name}", [book])

    def loaded(self, book):
        """A file's call of an add-in's function is unknown until it is entered again.

        It shows #NAME?, unless IFERROR hides that, or calculation is manual and the saved value stays.
        """
        is_manual = self.application.vba_get("Calculation") == MANUAL
        for sheet in [] if self.are_files_bound else book.sheets_:
            sheet.unbound = {place for place, cell in sheet.cells_.items() if OURS.search(cell.formula or "")}
            for place in sheet.unbound:
                cell, array = sheet.cells_[place], sheet.array_formulas.get(place)
                keeps_value = is_manual or cell.formula.lstrip("=").startswith("IFERROR(")
                for position, member in sheet.cells_.items() if array else [(place, cell)]:
                    if not array or array.contains(*position):
                        member.value, member.stale = member.value if keeps_value else ExcelError("#NAME?"), False

    def call_from_cell(self, name, arguments):
        """A cell's function has an Err of its own."""
        interrupted = vars(self._vba.err).copy()
        try:
            return self._vba.run(name, arguments)
        finally:
            vars(self._vba.err).update(interrupted)

    # What a user does.

    @property
    def book(self):
        return self.application.active_book

    def sheets(self):
        return [sheet.name for sheet in self.book.sheets_]

    def range(self, address, sheet=None):
        page = self.book.sheet_named(sheet) if sheet else self.book.active_sheet
        return page.vba_get("Range", [address]) if address else page.vba_get("UsedRange")

    def pointing(self, address, sheet=None):
        return SimpleNamespace(cells=self.range(address, sheet))

    def open(self, path):
        self.application.workbooks_.vba_get("Open", [self.system.shown_path(path)])

    def put(self, corner, rows, number_format=None):
        cells = self.range(corner).vba_get("Resize", [len(rows), len(rows[0])])
        cells.vba_set("Value", to_vba(rows))
        if number_format:
            cells.vba_set("NumberFormat", number_format)

    def select(self, address):
        self.range(address).vba_get("Select")

    def read(self, address=None, sheet=None):
        found = from_vba(self.range(address, sheet).vba_get("Value2"))
        return found if isinstance(found, list) else [[found]]

    def formula(self, address, sheet=None):
        return self.range(address, sheet).vba_get("Formula")

    def type(self, address, formula):
        """Enter a formula, and give what it spills."""
        cell = self.range(address)
        cell.vba_set("Formula2", formula)
        return self.read(cell.vba_get("SpillingToRange").Address() if cell.vba_get("HasSpill") else address)

    def call(self, name, *arguments):
        """A wrapper's own result, with dates as dates."""
        given = [MISSING if value is None else to_vba(value) for value in arguments]
        found = from_vba(self._vba.run(name, given))
        return found if isinstance(found, list) else [[found]]

    def buttons(self):
        """Each button's label, as its callback gives it, and its XML."""
        with zipfile.ZipFile(self.system.add_in) as archive:
            ribbon = ElementTree.fromstring(archive.read("customUI/customUI.xml"))
        return {self.shown(button, "getLabel"): button for button in ribbon.findall(".//{*}button")}

    def shown(self, element, callback):
        text = Slot()
        self._vba.run(element.get(callback), [_control(element), text])
        return text.get()

    def click(self, label, *answers):
        self.answers = list(answers)
        button = self.buttons()[label]
        self._vba.run(button.get("onAction"), [_control(button)])
        left = self.application
        assert (left.status_bar, left.display_alerts, left.screen_updating, left.enable_events) == (False, *[True] * 3)
        assert left.is_interactive
        assert not self.answers, f"not asked for {self.answers}; told {self.told}"

    def press_esc(self):
        assert self.application.cancel_key == TRAPS_ESC, "Excel would offer to debug the add-in"
        raise error(ESC_PRESSED)


class Choose(str):
    """As an answer: the number listed beside this text, turning the pages to find it."""


def _control(element):
    return Stub(ID=element.get("id"), Tag=element.get("tag"))


def _as_intrinsic(function):
    def call(interpreter, arguments, named):
        result = function(*arguments)
        return EMPTY if result is None else VBAInt(result, "Long") if type(result) is int else result

    return call
