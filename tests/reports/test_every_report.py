import io
import json
import re
import zipfile

import openpyxl
import pytest

from tests.support import DATA, audit
from xlforecast.reports import REPORTS
from xlforecast.reports.model import Column, Page, Report, Table
from xlforecast.reports.xlsx import render


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("kind", REPORTS)
@pytest.mark.slow
def test_is_a_valid_workbook_that_needs_no_add_in(cli, tmp_path, kind, lang):
    path = tmp_path / "report.xlsx"
    status, output, message = cli(
        "report", kind, DATA / f"{REPORTS[kind].demo}.csv", "-o", path, "--json", "--lang", lang
    )
    assert status == 0, message
    first = openpyxl.load_workbook(path).worksheets[0]
    assert first["A4"].value == {"en": "Conclusion", "ru": "Вывод"}[lang]
    assert first["A5"].value == json.loads(output)["findings"][0]
    assert first._charts and first.sheet_properties.pageSetUpPr.fitToPage
    with zipfile.ZipFile(path) as archive:
        assert not any(
            re.search(rb"<f[ >]", archive.read(name)) for name in archive.namelist() if "worksheets/" in name
        )
    assert audit(path) == []


@pytest.mark.parametrize("rows_before", range(30, 50))
def test_a_tables_header_is_never_left_alone_at_the_foot_of_a_page(rows_before):
    first = Table("First", [Column("n", list(range(rows_before)))])
    second = Table("Second", [Column("A header long enough to wrap onto more lines", [123])], note="A note. " * 30)
    sheet = openpyxl.load_workbook(io.BytesIO(render(Report("Title", [Page("Page", [first, second])], {})))).active
    rows = {cell.value: cell.row for cell in sheet["A"]}
    assert not [mark.id for mark in sheet.row_breaks.brk if rows["Second"] <= mark.id < rows[123]]
