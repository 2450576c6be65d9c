"""Small workbooks for the engine's tests, in memory and in files."""

import json
import shutil
import subprocess
from pathlib import Path

import openpyxl
import xlsxwriter
from openpyxl.utils.cell import coordinate_to_tuple

from benchmarks.workbooks import stripped
from tests.support import require
from xlforecast.calculation.book import Book, Box, Formula, key_of
from xlforecast.calculation.engine import Engine
from xlforecast.files.formats.archive import checked_archive
from xlforecast.files.formats.patching import with_parts

CASES = Path(__file__).with_name("cases")


def key(address):
    row, column = coordinate_to_tuple(address)
    return key_of(0, row - 1, column - 1)


def engine_for(cells):
    """One sheet, S. Text that starts with = is a formula."""
    book = Book()
    book.add_sheet("S")
    for address, value in cells.items():
        if isinstance(value, str) and value.startswith("="):
            book.formulas[key(address)] = Formula(value[1:], key(address))
        else:
            book.constants[key(address)] = float(value) if type(value) is int else value
    return Engine(book)


def array_result(engine, formula, height=1):
    """The column of cells that an array formula fills, far below the others."""
    top = 1000 + 10 * len(engine.book.formulas)
    box = Box(0, top, 0, top + height - 1, 0)
    keys = box.cell_keys()
    engine.book.formulas.update(dict.fromkeys(keys, Formula(formula, keys[0], "array", box)))
    return engine.values(list(map(engine.include, keys)))


def result(formula, **cells):
    return engine_for(cells | {"Z9": formula}).value(key("Z9"))


def write_book(path, cells, names=None):
    """One sheet, S, as a spreadsheet would save it. A formula is its text, or its text and its saved value."""
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as book:
        sheet = book.add_worksheet("S")
        for address, content in cells.items():
            text, saved = content if isinstance(content, tuple) else (content, "")
            if isinstance(text, str) and text.startswith(("=", "{=")):
                sheet.write_formula(address, text, None, saved)
            else:
                sheet.write(address, text)
        for name, text in (names or {}).items():
            book.define_name(name, text)
    return edited(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', "")


def edited(path, part, old, new):
    archive = checked_archive(path.read_bytes())
    xml = archive.read(part).decode()
    assert old in xml
    path.write_bytes(with_parts(archive, {part: xml.replace(old, new).encode()}))
    return path


def without_values(source, folder):
    (copy := folder / f"bare_{source.name}").write_bytes(stripped(source.read_bytes())[0])
    return copy


def saved_cells(path):
    """The first sheet's values by address, as openpyxl reads them."""
    sheet = openpyxl.load_workbook(path, data_only=True).worksheets[0]
    return {cell.coordinate: cell.value for cell in sheet._cells.values() if cell.value is not None}


def run_calc(cli, book, folder, *options):
    """The exit status of calc, its JSON, and the values that it wrote."""
    status, output, _messages = cli("calc", book, "-o", folder / "copy.xlsx", "--json", *options)
    return status, json.loads(output), saved_cells(folder / "copy.xlsx")


def calculated_by_libreoffice(path):
    require(shutil.which("soffice"), "LibreOffice is not installed")
    bare, profile = without_values(path, path.parent), f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "theirs", bare.name]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True, timeout=120)
    return path.parent / "theirs" / bare.name
