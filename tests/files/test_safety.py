"""Limits, whole files, and users' text."""

import errno
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DATA, PROFIT, audit, case, flat, only_on, write_xlsx
from xlforecast import limits
from xlforecast.reports.xlsx import legal_sheet_name

FILE = DATA / "profit_quarterly.csv"
NAMES = [
    "=1+1",
    "+cmd|' /C x'!A0",
    "-2+3",
    "@SUM(A1)",
    "https://example.invalid/a",
    "=Summary!A1",
    "<r><t>x</r>",
    "R&D &P",
]


def capped(code, limit="RLIMIT_AS", size=3 << 30, **more):
    only_on("linux")
    script = f"import resource; resource.setrlimit(resource.{limit}, ({size}, {size}))\n{code}"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [sys.executable, "-B", "-c", script], capture_output=True, text=True, timeout=60, env=environment, **more
    )


def test_past_a_limit_a_function_refuses_within_caps_on_memory_and_time():
    code = """
from xlforecast import evaluate
series = [float(n % 7 + n % 5 + 1) for n in range(250_000)]
stock = (5, 1, 9, 9, 3)
for call in [
    ("SEASONAL_INDEX", [[1.0] * 100] * 60_000, 4),
    ("SEASONAL_FORECAST", series[:99], 4, 1e9),
    ("AUTO_FORECAST", series[:99], 1e9),
    ("SSA_DECOMPOSE", series, 125_000, 20),
    ("SSA_DECOMPOSE", series, 1000, 900),
    ("AUTOCORRELATION", series, 200_000),
    ("AR_FIT", series, 999),
    ("CORRELATION_MATRIX", [series[:9000]] * 3),
    ("INVENTORY_SIMULATE", *stock, 1e9),
    ("INVENTORY_COST", *stock, 9000, 1, 1, 1, "unit", 1e6),
    ("INVENTORY_OPTIMIZE", 5, 1, 9, 24, 1, 1, 1, "unit", None, 1e12),
    ("RESAMPLE", [1.0, 2e6], [1, 2], "hour"),
]:
    print(*(row[0] for row in evaluate(*call)[:2]))
"""
    lines = capped(code).stdout.splitlines()
    assert len(lines) == 12 and all(line.startswith("#VALUE!") for line in lines)
    assert not any("Internal" in line or "not enough memory" in line for line in lines)


def test_an_oversized_workbook_is_refused_within_the_caps(tmp_path):
    archive = zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/worksheets/sheet1.xml", "w") as member:
        for _ in range(limits.UNPACKED_BYTES // 10**7 + 1):
            member.write(b" " * 10**7)
    done = capped("from xlforecast.cli import main; main(['report', 'seasonal', 'bomb.xlsx'])", cwd=tmp_path)
    assert done.returncode == 1 and "unpacks to more than" in done.stderr


def test_a_stray_cell_in_the_far_corner_is_named_within_the_caps(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "sparse.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["sales", 5, 7, 6, 8, 6, 8, 7, 9])
        sheet.write("XFD1048576", "x")
    command = "['report', 'seasonal', 'sparse.xlsx', '--period', '4']"
    done = capped(f"from xlforecast.cli import main; main({command})", cwd=tmp_path)
    assert done.returncode == 0 and "far from the other cells: XFD1048576" in done.stdout


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "отчёт за год.xlsx"
    path.write_bytes(b"earlier")
    yield path
    assert path.read_bytes() == b"earlier" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("command", [["report", "seasonal"], ["batch", "--horizon", "900"]])
def test_a_full_disk_leaves_the_earlier_file(earlier, command):
    done = capped(
        f"from xlforecast.cli import main; main({[*command, str(FILE), '-o', str(earlier)]})", "RLIMIT_FSIZE", 2000
    )
    assert done.returncode == 1 and "disk is full" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (PermissionError(errno.EACCES, "locked"), 1, "open in another program"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_locked_file_or_an_interrupt_leaves_the_earlier_file(cli, earlier, monkeypatch, fault, status, words):
    def fail(*_):
        raise fault

    monkeypatch.setattr(Path, "replace", fail)
    ended, _, message = cli("report", "seasonal", FILE, "-o", earlier)
    assert ended == status and words in message


def test_the_output_is_never_the_input(cli, tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", ("a", case("lp_carpets")))
    before = path.read_bytes()
    link = tmp_path / "link.xlsx"
    # On Windows a symbolic link needs an administrator.
    (link.hardlink_to if sys.platform == "win32" else link.symlink_to)(path)
    (tmp_path / "hard.lp").hardlink_to(path)
    for option, name in (("-o", "a.xlsx"), ("-o", "link.xlsx"), ("--export", "hard.lp")):
        assert "never overwritten" in cli("report", "lp", path, option, tmp_path / name)[2]
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_report(cli, tmp_path, name):
    rows = case("sales_factors")
    path = tmp_path / "a.csv"
    path.write_text(
        "\n".join("\t".join(map(str, row)) for row in [[name, name + " ,b", *rows[0][2:]], *rows[1:]]), encoding="utf-8"
    )
    assert cli("report", "regression", path)[0] == 0
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a_regression.xlsx") for row in sheet for cell in row]
    assert name in [str(cell.value).strip() for cell in cells]
    assert (
        not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
        and audit(tmp_path / "a_regression.xlsx") == []
    )
    assert not cli("eval", "=CORRELATION_MATRIX(A:B)", path)[1].splitlines()[1].startswith(("=", "+", "-", "@"))


@pytest.mark.parametrize("name", NAMES[:5])
def test_a_name_stays_text_in_a_live_sheet(calc, name):
    calc.put("A1", [[name, "x"], *([value, index % 5] for index, value in enumerate(PROFIT))])
    calc.select("A1")
    calc.click("Regression", {"column": name, "select": False})
    assert len(calc.sheets()) == 2 and name in flat(calc.read())


@given(st.lists(st.text("aA'[]:*?/\\ Ж", max_size=40) | st.just("History"), max_size=12))
def test_sheet_names_are_legal_and_unique(wanted):
    book = xlsxwriter.Workbook(os.devnull, {"in_memory": True})
    for name in wanted:
        # XlsxWriter raises for what Excel forbids.
        book.add_worksheet(legal_sheet_name(name, book.sheetnames))
    assert "History" not in book.sheetnames and len(book.sheetnames) == len(wanted)


@pytest.mark.parametrize("console", ["ascii", "cp1252", "cp866"])
@pytest.mark.slow
def test_cyrillic_paths_on_a_console_that_is_not_utf8(tmp_path, console):
    path = write_xlsx(tmp_path / "мои данные.xlsx", ("Лист", [["прибыль"], *case("profit_quarterly")[1:]]))
    command = [sys.executable, "-m", "xlforecast", "report", "seasonal", path, "--lang", "ru"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": console}, capture_output=True)
    assert done.returncode == 0 and (tmp_path / "мои данные_seasonal.xlsx").exists()
    assert console != "cp866" or "Записано" in done.stdout.decode(console)
