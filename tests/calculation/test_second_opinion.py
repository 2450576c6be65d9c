"""LibreOffice, for the functions that the engine lacks."""

import io
import shutil
import zipfile

import pytest

from tests.calculation.sheets import run_calc, write_book
from tests.support import require

# The example of ACCRINTM in Microsoft's help.
CELLS = {"A1": "=500*2", "B1": "=ACCRINTM(DATE(2008,4,1),DATE(2008,6,15),0.1,A1,3)", "C1": "=B1*2", "D1": "=MYMACRO()"}


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "book.xlsx", CELLS)


def failed(said):
    return [one["cell"] for one in said["failed"]]


def test_it_calculates_what_the_engine_lacks_and_that_is_said(cli, tmp_path, book):
    require(shutil.which("soffice"), "LibreOffice is not installed")
    before, (status, said, cells) = book.read_bytes(), run_calc(cli, book, tmp_path)
    assert (cells["B1"], cells["C1"]) == pytest.approx((20.54794521, 41.09589041))
    assert "LibreOffice" in said["warnings"][0] and "S!B1" in said["warnings"][0]
    assert (status, failed(said), book.read_bytes()) == (1, ["S!D1"], before)


@pytest.mark.parametrize("options", [(), ("--no-libreoffice",)])
def test_without_it_the_rest_is_calculated(cli, tmp_path, monkeypatch, book, options):
    if not options:
        monkeypatch.setattr("xlforecast.files.formats.converting.office_folders", lambda: [tmp_path])
    status, said, cells = run_calc(cli, book, tmp_path, *options)
    assert (status, failed(said), cells) == (1, ["S!B1", "S!D1"], {"A1": 1000})


def test_it_is_never_given_a_macros_function_or_one_that_reads_the_network(cli, tmp_path, monkeypatch):
    given = []
    monkeypatch.setattr("xlforecast.calculation.second_opinion.recalculated_by_office", given.append)
    run_calc(cli, write_book(tmp_path / "book.xlsx", CELLS | {"E1": "=WEBSERVICE(A9)&B1"}), tmp_path)
    sheet = zipfile.ZipFile(io.BytesIO(given[0])).read("xl/worksheets/sheet1.xml").decode()
    assert "ACCRINTM" in sheet and "MYMACRO" not in sheet and "WEBSERVICE" not in sheet
