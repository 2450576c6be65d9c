"""`calc` and `solve --save-as`: the user's own workbook, with only values changed."""

import json
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.solver.books import write_model
from tests.support import PROFIT, PROFIT_INDICES, ROOT, audit, flat, printed, require
from xlforecast.templates import TEMPLATES


def values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {(s.title, c.coordinate): c.value for s in book for c in flat(s.iter_rows()) if c.value not in (None, "")}


def changed_parts(first, second):
    one, other = zipfile.ZipFile(first), zipfile.ZipFile(second)
    return [name for name in one.namelist() if name not in other.namelist() or one.read(name) != other.read(name)]


def convert(path, kind):
    require(shutil.which("soffice"), "LibreOffice is not installed")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, path.name], cwd=path.parent, check=True)
    return path.with_suffix(f".{kind}")


@pytest.mark.parametrize("name", TEMPLATES)
@pytest.mark.slow
def test_calc_reproduces_every_template(cli, tmp_path, name):
    template, copy = ROOT / "workbooks" / f"{name}.xlsx", tmp_path / "copy.xlsx"
    assert cli("calc", template, "--values", "-o", copy)[::2] == (0, "")
    expected, found = values(template), values(copy)
    near = {
        key: pytest.approx(v, rel=1e-4, abs=1e-7) if isinstance(v, int | float) else v for key, v in expected.items()
    }
    assert [(key, found.get(key), value) for key, value in near.items() if found.get(key) != value][:3] == []
    assert all(part.startswith("xl/worksheets/sheet") for part in changed_parts(template, copy))


@pytest.mark.slow
def test_with_values_it_opens_with_no_add_in(cli, tmp_path):
    copy = tmp_path / "copy.xlsx"
    cli("calc", ROOT / "workbooks/practical5_multiplicative.xlsx", "--values", "-o", copy)
    shown = convert(copy, "csv").read_text(encoding="utf-8", errors="replace")
    assert audit(copy) == [] and "#NAME" not in shown and "between" in shown and "88.536" in shown


@pytest.fixture
def stale(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, PROFIT)
        sheet.write_dynamic_array_formula("B1:B4", "=_xludf.SEASONAL_INDEX(A1:A16,4,)", None, 7)
        for row, formula in enumerate(
            ["=SUM(B1:B4)", "=IFERROR(MYMACRO(),0)", "=C2+1", '="<"&"b"', "=SEASON_LENGTH(A:A)"]
        ):
            sheet.write_formula(row, 2, formula, None, 7)
        sheet.write_dynamic_array_formula("D1:D2", "=SEASONAL_FORECAST(A1:A16,4,3)", None, 7)
    return path


def test_no_stale_value_passes_for_a_fresh_one(cli, stale):
    before = stale.read_bytes()
    status, _output, message = cli("calc", stale)
    found = {cell: value for (_sheet, cell), value in values(stale.with_name("book_calculated.xlsx")).items()}
    assert [found[f"B{row}"] for row in range(1, 5)] == printed(*PROFIT_INDICES)
    assert (found["C1"], found["C4"], found["C5"]) == (pytest.approx(4), "<b", 4)
    assert not {"C2", "C3", "D1", "D2"} & set(found)
    assert status == 1 and "C2: MYMACRO" in message and "D1: its result" in message and stale.read_bytes() == before
    assert "never overwritten" in cli("calc", stale, "-o", stale)[2]


def test_save_as_holds_the_solution_and_what_follows_from_it(cli, tmp_path):
    book, copy = write_model(tmp_path / "model.xlsx", {"C2": None, "K9": "=D3*2"}), tmp_path / "copy.xlsx"
    assert cli("solve", book, "--json", "--save-as", copy)[0] == 0
    assert [values(copy)["Plan", cell] for cell in ("B2", "C2", "D3", "K9")] == pytest.approx([2, 6, 36, 72])
    assert changed_parts(book, copy) == ["xl/worksheets/sheet2.xml"] and audit(copy) == []
    assert openpyxl.load_workbook(copy)["Plan"]["K9"].value == "=D3*2"


def test_save_as_keeps_a_public_workbooks_other_parts(cli, tmp_path, reference):
    book, copy = reference / "solver_nonlinear/portfolio.xlsx", tmp_path / "copy.xlsx"
    found = json.loads(cli("solve", book, "--json", "--save-as", copy)[1])
    assert values(copy)["PortfolioCalc", "B20"] == pytest.approx(found["objective"])
    assert all(part.startswith("xl/worksheets/sheet") for part in changed_parts(book, copy))


@pytest.mark.parametrize("kind", ["xls", "ods"])
@pytest.mark.slow
def test_other_formats_are_converted_where_libreoffice_is(cli, tmp_path, monkeypatch, kind):
    old = convert(write_model(tmp_path / "model.xlsx"), kind)
    assert json.loads(cli("solve", old, "--json")[1])["objective"] == pytest.approx(36)
    monkeypatch.setattr("xlforecast.files.formats.converting.office_folders", lambda: [tmp_path])
    assert "save it as xlsx" in cli("solve", old)[2]


def test_calc_gives_what_excel_saved_in_public_workbooks(cli, tmp_path, reference):
    for book in (reference / "solver_workbooks").glob("*.xlsx"):
        assert cli("calc", book, "-o", tmp_path / "copy.xlsx")[0] == 0
        saved = {key: value for key, value in values(book).items() if isinstance(value, float)}
        found = values(tmp_path / "copy.xlsx")
        assert {key: found[key] for key in saved} == pytest.approx(saved, abs=1e-6)
