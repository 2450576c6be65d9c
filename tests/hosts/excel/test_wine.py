"""The command line and the installation on Windows Python. The other files run the add-in there too."""

import json
import shutil

import openpyxl
import pytest

from tests.hosts.excel.excel import Excel
from tests.support import DATA, PROFIT_INDICES, ROOT, case, printed

pytestmark = pytest.mark.xdist_group("wine")


@pytest.fixture
def run(under_wine):
    shutil.copy(DATA / "profit_quarterly.csv", under_wine.home / "прибыль 1.csv")
    shutil.copy(ROOT / "workbooks/practical1_linear_programs.xlsx", under_wine.home / "ковры.xlsx")

    def run(*arguments):
        status, output = under_wine.xlforecast(*arguments)
        assert status == 0, output
        return output

    return run


def test_doctor_finds_no_fault(run):
    output = run("doctor", "excel")
    assert "!!" not in output and "matches the add-in" in output and "Иван Петров" in output


def test_eval_and_report(run, under_wine):
    shown = run("eval", "=SEASONAL_INDEX(A2:A17,4)", "прибыль 1.csv")
    assert list(map(float, shown.split())) == printed(*PROFIT_INDICES)
    assert "39,67" in run("--lang", "ru", "report", "seasonal", "прибыль 1.csv", "-o", "отчёт.xlsx")
    assert "Сезон" in openpyxl.load_workbook(under_wine.home / "отчёт.xlsx").active["A1"].value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_solve_exports_under_a_cyrillic_temporary_folder(run, under_wine, suffix):
    result = json.loads(run("solve", "ковры.xlsx", "--sheet", "Carpets", "--export", f"модель{suffix}", "--json"))
    assert result["objective"] == pytest.approx(150) and "x1_" in (under_wine.home / f"модель{suffix}").read_text(
        encoding="utf-8"
    )


def test_another_solver_finds_its_files_there_too(run, under_wine):
    shutil.copy(DATA / "lp_carpets.csv", under_wine.home / "ковры.csv")
    assert json.loads(run("report", "lp", "ковры.csv", "--solver", "cbc", "--json"))["objective"] == pytest.approx(150)


def test_batch_and_templates(run, under_wine):
    shutil.copy(DATA / "settlement_monthly.csv", under_wine.home / "посёлок.csv")
    run("batch", "посёлок.csv", "--horizon", "3", "--jobs", "2", "-o", "прогнозы.xlsx")
    assert openpyxl.load_workbook(under_wine.home / "прогнозы.xlsx").worksheets[0].max_row > 3
    run("templates", "шаблоны")
    assert (under_wine.home / "шаблоны/practical4_additive.xlsx").exists()


def test_a_button_works_if_the_dll_garbles_the_users_folders(under_wine):
    """The DLL reads the environment in one code page, and Windows may hand it on in another."""
    garbled = "Q:\\users\\" + "Иван Петров".encode("cp866").decode("cp1251")
    under_wine.start_excel()
    under_wine.garbled = dict.fromkeys(["TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA"], garbled)
    try:
        excel = Excel(under_wine)
        excel.put("A1", case("profit_quarterly"))
        excel.click("Seasonal forecast")
        assert excel.told == [] and excel.sheets()[-1] == "Seasonal forecast"
    finally:
        under_wine.garbled = {}
        under_wine.start_excel()


def test_the_users_autorun_command_is_not_run(under_wine):
    """Removing Anaconda can leave one that ends cmd. Wine's cmd has no AutoRun, so only the switch can be seen."""
    assert " /D /C " in Excel(under_wine).application.interpreter.run("XLPyCommand")


def test_a_folder_outside_the_code_page_is_refused_with_a_remedy(under_wine):
    before = under_wine.settings.read_bytes()
    status, output = under_wine.xlforecast("install", "excel", profile="C:\\users\\名前")
    assert status == 1 and "non-Unicode programs" in output and under_wine.settings.read_bytes() == before
