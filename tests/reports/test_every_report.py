import json
import re
import zipfile

import openpyxl
import pytest

from tests.support import DATA, audit
from xlforecast.reports import REPORTS


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("kind", REPORTS)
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
