"""Works a running LibreOffice for the tests. It runs in the Python that has UNO, and answers JSON lines."""

import json
import sys
import time
import traceback

import uno
import unohelper
from com.sun.star.awt import Key, KeyEvent, KeyModifier, XCallback
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

local = uno.getComponentContext()
resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
for _attempt in range(600):
    try:
        context = resolver.resolve(f"uno:pipe,name={sys.argv[1]};urp;StarOffice.ComponentContext")
        break
    except NoConnectException:
        time.sleep(0.1)


def create(service):
    return context.ServiceManager.createInstanceWithContext(service, context)


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    desktop = create("com.sun.star.frame.Desktop")
    model = None

    def open(self, url="private:factory/scalc"):
        self.close_all()
        self.model = self.desktop.loadComponentFromURL(url, "_blank", 0, ())

    def close_all(self):
        for document in list(self.desktop.Components):
            if hasattr(document, "close"):
                document.close(True)

    def titles(self):
        return [document.Title for document in self.desktop.Components]

    def use(self, title):
        self.model = next(document for document in self.desktop.Components if document.Title == title)

    def save(self, url, kind):
        self.model.storeToURL(url, properties(FilterName=kind))

    def _sheet(self, name=None):
        return self.model.Sheets.getByName(name) if name else self.model.CurrentController.ActiveSheet

    def _cells(self, address, sheet=None):
        return self._sheet(sheet).getCellRangeByName(address)

    def put(self, corner, rows, sheet=None):
        start = self._cells(corner, sheet).RangeAddress
        left, top = start.StartColumn, start.StartRow
        cells = self._sheet(sheet).getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
        cells.setDataArray(tuple(tuple("" if cell is None else cell for cell in row) for row in rows))

    def put_all(self, entries):
        for entry in entries:
            self.put(*entry)

    def type(self, address, text):
        """Through the input line, as a user does: the function names are the displayed ones."""
        self._cells(address).FormulaLocal = text

    def dispatch(self, command, **arguments):
        frame = self.model.CurrentController.Frame
        create("com.sun.star.frame.DispatchHelper").executeDispatch(frame, command, "", 0, properties(**arguments))

    def enter(self, address, text):
        """As the keyboard does, so that Calc records it for Undo and tells its listeners."""
        self.select(address)
        self.dispatch(".uno:EnterString", StringName=text)

    def press(self, text):
        """Keys go to the grid after this step ends. \\b is Backspace, and \\r is Ctrl+Shift+Enter."""
        window = self.model.CurrentController.Frame.ComponentWindow
        window.setFocus()
        special = {"\b": (Key.BACKSPACE, 0), "\r": (Key.RETURN, KeyModifier.SHIFT | KeyModifier.MOD1)}
        for character in text:
            code, modifiers = special.get(character, (0, 0))
            event = KeyEvent(Source=window, KeyChar=character, KeyCode=code, Modifiers=modifiers)
            window.Toolkit.keyPress(event)
            window.Toolkit.keyRelease(event)

    def insert_sheet(self, name, position):
        self.model.Sheets.insertNewByName(name, position)

    def import_sheet(self, url, position):
        """As Sheet > Insert Sheet from File does. Calc records no step of Undo for it."""
        source = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=True))
        self.model.Sheets.importSheet(source, source.Sheets[0].Name, position)
        source.close(True)

    def remove_sheet(self, name):
        self.model.Sheets.removeByName(name)

    def insert_rows(self, index, count):
        self._sheet().Rows.insertByIndex(index, count)

    def insert_columns(self, index, count):
        self._sheet().Columns.insertByIndex(index, count)

    def set_row_height(self, index, height):
        self._sheet().Rows[index].Height = height

    def store(self, url, kind):
        """Save As, after which the document counts as unchanged."""
        self.model.storeAsURL(url, properties(FilterName=kind))

    def is_landscape(self):
        style = self.model.StyleFamilies.getByName("PageStyles").getByName(self._sheet().PageStyle)
        return style.Width > style.Height

    def is_window_enabled(self):
        return self.model.CurrentController.Frame.ContainerWindow.isEnabled()

    def is_modified(self):
        return self.model.isModified()

    def note(self, address):
        return self._cells(address).Annotation.String

    def choices(self, address):
        return self._cells(address).Validation.Formula1

    def undo_steps(self):
        return list(self.model.UndoManager.AllUndoActionTitles)

    def covered_by_charts(self):
        """What the cells under the active sheet's charts hold."""
        sheet, found = self._sheet(), []
        for shape in sheet.DrawPage:
            top, bottom, row = shape.Position.Y, shape.Position.Y + shape.Size.Height, 0
            while (middle := sheet.getCellByPosition(0, row).Position.Y + sheet.Rows[row].Height / 2) < bottom:
                found += [text] if middle > top and (text := sheet.getCellByPosition(0, row).String) else []
                row += 1
        return found

    def array(self, address, formula):
        self._cells(address).setArrayFormula(formula)

    def clear(self, address, sheet=None):
        self._cells(address, sheet).clearContents(1 | 2 | 4 | 16)

    def format_as_date(self, address):
        self._cells(address).NumberFormat = self.model.NumberFormats.getStandardFormat(2, self.model.CharLocale)

    def read(self, address=None, sheet=None):
        """Values, with an error cell as its text. Without an address, all that the sheet holds."""
        if address:
            cells = self._cells(address, sheet)
        else:
            cells = self._sheet(sheet).createCursor()
            cells.gotoEndOfUsedArea(True)
            cells = self._sheet(sheet).getCellRangeByPosition(
                0, 0, cells.RangeAddress.EndColumn, cells.RangeAddress.EndRow
            )
        return [
            [cells.getCellByPosition(x, y).String if value is None else value for x, value in enumerate(row)]
            for y, row in enumerate(cells.DataArray)
        ]

    def count_in_every_sheet(self, formula, address):
        """The formula's value over these cells of each sheet, where it is not 0. A last sheet works it out."""
        sheets = [name for name in self.sheets() if name != "counts"]
        if not self.model.Sheets.hasByName("counts"):
            self.insert_sheet("counts", len(sheets))
            self._cells(f"A1:A{len(sheets)}", "counts").FormulaArray = [
                ["=" + formula.format(f"$'{name}'.{address}")] for name in sheets
            ]
        counts = self.read(f"A1:A{len(sheets)}", "counts")
        return {name: count for name, [count] in zip(sheets, counts, strict=True) if count}

    def misshown(self):
        """Numbers on any sheet that show as ### or without their minus sign. Long columns are sampled."""
        found = []
        for sheet in self.model.Sheets:
            cells = sheet.getCellRangeByPosition(0, 0, 40, 90)
            for y, row in enumerate(cells.DataArray):
                for x, value in enumerate(row):
                    if isinstance(value, float) and (value < -0.01 or value > 1e5):
                        text = cells.getCellByPosition(x, y).String
                        if (value < 0 and "-" not in text) or len(text) * 190 > sheet.Columns[x].Width:
                            found.append([sheet.Name, y + 1, x + 1, value, text])
        return found

    def formula(self, address, sheet=None):
        return self._cells(address, sheet).Formula

    def recalculate(self):
        self.model.calculateAll()

    def sheets(self):
        return list(self.model.Sheets.ElementNames)

    def activate(self, sheet):
        self.model.CurrentController.setActiveSheet(self._sheet(sheet))

    def rename(self, name):
        self._sheet().Name = name

    def select(self, *addresses):
        selection = self.model.createInstance("com.sun.star.sheet.SheetCellRanges")
        selection.addRangeAddresses(tuple(self._cells(address).RangeAddress for address in addresses), False)
        self.model.CurrentController.select(selection if len(addresses) > 1 else self._cells(addresses[0]))

    def menu(self):
        provider = create("com.sun.star.configuration.ConfigurationProvider")
        path = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.xlforecast/Submenu")
        items = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", path)
        return {items[name].Title: items[name].URL for name in sorted(items.ElementNames) if items[name].Title}

    def click(self, label, answers=None):
        frame = self.model.CurrentController.Frame
        arguments = properties(**answers or {})
        create("com.sun.star.frame.DispatchHelper").executeDispatch(frame, self.menu()[label], "", 0, arguments)

    def charts(self, sheet=None):
        """For each chart, the cells and values of each of its series."""
        return [
            [
                {"cells": sequence.Values.SourceRangeRepresentation, "values": [v for v in sequence.Values.Data if v]}
                for sequence in chart.EmbeddedObject.UsedData.DataSequences
                if sequence.Values.Role == "values-y"
            ]
            for chart in self._sheet(sheet).Charts
        ]

    def wizard_entries(self):
        entries = ({p.Name: p.Value for p in entry} for entry in create("com.sun.star.sheet.FunctionDescriptions"))
        return {
            e["Name"]: [e["Description"], [[a.Name, a.Description, a.IsOptional] for a in e.get("Arguments") or ()]]
            for e in entries
        }


class Step(unohelper.Base, XCallback):
    """Runs on LibreOffice's main thread, as a user's action does. On another, its lock and Python's can deadlock."""

    def notify(self, line):
        method, arguments = json.loads(line)
        try:
            reply = {"result": getattr(driver, method)(*arguments)}
        except Exception:
            reply = {"fault": traceback.format_exc()}
        print(json.dumps(reply), flush=True)


driver, step, main_thread = Driver(), Step(), create("com.sun.star.awt.AsyncCallback")
for line in sys.stdin:
    main_thread.addCallback(step, line)
