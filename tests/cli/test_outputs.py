"""No command destroys its input, or a file that the user did not name."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.solver.books import write_model
from tests.support import DATA, case, only_on, write_xlsx


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "profit_quarterly.csv", "m.csv")
    write_xlsx(tmp_path / "data.xlsx", ("a", case("profit_quarterly")))
    write_model(tmp_path / "book.xlsx")
    shutil.copy(DATA / "lp_carpets.csv", "table.lp")
    # The second series fails, and so is listed in a side file.
    Path("two.csv").write_text(
        "a,b\n" + "".join(f"{10 + n * 7 % 11 + n / 8},{'x' if n == 9 else n}\n" for n in range(30)), encoding="utf-8"
    )
    return tmp_path


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("spelling", ["{}", "nodir/../{}", "./a/b/../../{}"])
@pytest.mark.parametrize(
    "command",
    [
        "batch m.csv --horizon 2 -o",
        "batch data.xlsx --horizon 2 -o",
        "calc book.xlsx -o",
        "solve book.xlsx -o",
        "solve book.xlsx --save-as",
        "report seasonal data.xlsx -o",
        "report lp table.lp --export",
    ],
)
def test_the_input_is_never_an_output_however_it_is_spelt(cli, folder, command, spelling):
    before, [name] = snapshot(folder), [word for word in command.split() if "." in word]
    status, _, message = cli(*command.split(), spelling.format(name))
    assert status == 1 and "never overwritten" in message
    assert snapshot(folder) == before and not any(path.is_dir() for path in folder.iterdir())


def test_a_second_input_is_guarded_too(cli, folder):
    write_xlsx(folder / "lead.xlsx", ("a", case("inventory_lead_time")))
    before = snapshot(folder)
    status, _, message = cli(
        "report", "inventory", DATA / "inventory_case.csv", "--lead-time", "lead.xlsx", "-o", "lead.xlsx"
    )
    assert status == 1 and "never overwritten" in message and snapshot(folder) == before


def test_a_side_file_is_never_the_input(cli, folder):
    Path("two.csv").rename("out_failures.csv")
    before = snapshot(folder)
    status, _, message = cli("batch", "out_failures.csv", "--horizon", 1, "-o", "nodir/../out.csv")
    assert status == 1 and "never overwritten" in message and snapshot(folder) == before


def test_two_outputs_of_one_command_need_two_names(cli, folder):
    status, _, message = cli("solve", "book.xlsx", "-o", "x.xlsx", "--save-as", "nodir/../x.xlsx")
    assert status == 1 and "different names" in message and not (folder / "x.xlsx").exists()


UNNAMED = {
    "calc book.xlsx": "book_calculated.xlsx",
    "solve book.xlsx": "book_solved.xlsx",
    "batch m.csv --horizon 2": "m_batch.xlsx",
    "report seasonal m.csv": "m_seasonal.xlsx",
}


def edit(path, text):
    book = openpyxl.load_workbook(path)
    book.worksheets[0]["Z1"] = text
    book.save(path)
    return Path(path).read_bytes()


@pytest.mark.parametrize(("command", "name"), UNNAMED.items())
def test_an_edited_result_is_kept_and_the_fresh_one_takes_its_name(cli, folder, command, name):
    cli(*command.split())
    for text in ("first", "second"):
        edited, before = edit(name, text), snapshot(folder)
        status, _, message = cli(*command.split())
        [kept] = set(snapshot(folder)) - set(before)
        assert status == 0 and kept in message and kept.endswith(".xlsx") and Path(kept).read_bytes() == edited
        assert openpyxl.load_workbook(name).worksheets[0]["Z1"].value is None


@pytest.mark.parametrize("command", [*UNNAMED, "batch two.csv --horizon 1 -o out.csv"])
def test_a_scheduled_job_leaves_no_trail_of_copies(cli, folder, command):
    cli(*command.split())
    names = set(snapshot(folder))
    for name in ("m.csv", "two.csv"):
        with Path(name).open("a", encoding="utf-8") as data:
            data.write("40\n" if name == "m.csv" else "20,y\n")
    assert cli(*command.split())[0] == 0 and set(snapshot(folder)) == names


def test_a_file_that_the_user_named_is_replaced(cli, folder):
    Path("mine.xlsx").write_bytes(b"old")
    names = set(snapshot(folder))
    assert cli("calc", "book.xlsx", "-o", "mine.xlsx")[0] == 0
    assert set(snapshot(folder)) == names and openpyxl.load_workbook("mine.xlsx")


@pytest.mark.parametrize("name", ["out_warnings.csv", "out_failures.csv"])
def test_an_unrelated_file_with_a_side_files_name_is_kept(cli, folder, name):
    Path(name).write_bytes(b"my notes")
    status, _, message = cli("batch", "two.csv", "--horizon", 1, "-o", "out.csv")
    [kept] = [other for other, content in snapshot(folder).items() if content == b"my notes"]
    assert status == 0 and kept in message and Path(name).read_text(encoding="utf-8-sig").startswith("series,")


@pytest.mark.slow
def test_a_changed_demo_is_kept(cli, folder):
    (folder / "demo").mkdir()
    (folder / "demo/seasonal.xlsx").write_bytes(b"my work")
    assert cli("demo")[0] == 0 and b"my work" in snapshot(folder / "demo").values()


def test_a_write_that_fails_leaves_the_edited_file_under_its_own_name(cli, folder, monkeypatch):
    Path("book_solved.xlsx").write_bytes(b"my work")
    before, replace = snapshot(folder), Path.replace

    def refuse_the_draft(source, target):
        if ".part" in source.name:
            raise PermissionError(13, "locked")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse_the_draft)
    assert cli("solve", "book.xlsx")[0] == 1 and snapshot(folder) == before


def test_with_nowhere_to_keep_its_records_it_keeps_the_earlier_file(cli, folder, monkeypatch):
    only_on("linux", "darwin")
    monkeypatch.setenv("XDG_STATE_HOME", "/dev/null/nowhere")
    Path("book_calculated.xlsx").write_bytes(b"unknown")
    assert cli("calc", "book.xlsx")[0] == 0 and b"unknown" in snapshot(folder).values()
