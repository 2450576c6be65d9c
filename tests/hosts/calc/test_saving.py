"""Whatever was done with the buttons, the document can be saved, and opens again whole."""

import os
import random
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, case, write_xlsx

FORMATS = {"ods": "calc8", "xlsx": "Calc MS Excel 2007 XML"}
SAVE_SECONDS, LARGEST_BYTES = 30, 3_000_000
BUTTONS = ("Forecast", "Seasonal forecast", "Autoregression", "Many series")
# For a longer hunt, set XLFORECAST_SEQUENCES to more.
SEQUENCES, STEPS = int(os.environ.get("XLFORECAST_SEQUENCES", 4)), 10


@pytest.fixture
def profit(calc):
    calc.put("A1", case("profit_quarterly"))
    return calc


def press(calc, button):
    calc.activate("Sheet1")
    calc.select("A2")
    calc.click(button)


def contents(calc):
    """Each sheet's cells, and the cells that its charts draw."""

    def rounded(rows):
        return [[float(f"{cell:.12g}") if isinstance(cell, float) else cell for cell in row] for row in rows]

    return {
        sheet: (rounded(calc.read(None, sheet)), sorted(sorted(s["cells"] for s in c) for c in calc.charts(sheet)))
        for sheet in calc.sheets()
    }


def saved_copies(calc, folder, name="saved"):
    paths = [folder / f"{name}.{suffix}" for suffix in FORMATS]
    for path, kind in zip(paths, FORMATS.values(), strict=True):
        calc.save(path.as_uri(), kind, seconds=SAVE_SECONDS)
        assert path.stat().st_size < LARGEST_BYTES
    return paths


def check_reopens_whole(calc, folder, history=()):
    before = contents(calc)
    for path in saved_copies(calc, folder):
        calc.open(path.as_uri())
        assert contents(calc) == before, (path.suffix, history)
        for sheet in before:
            calc.activate(sheet)
            assert calc.covered_by_charts() == [], (path.suffix, sheet, history)


@pytest.mark.parametrize(
    "change",
    [
        lambda calc: press(calc, "Seasonal forecast"),
        lambda calc: calc.insert_sheet("Mine", 0),
        lambda calc: calc.insert_rows(1, 5),
        lambda calc: calc.set_row_height(1, 3000),
    ],
    ids=["a report in front", "a sheet in front", "rows inserted", "a row made higher"],
)
def test_a_document_is_saved_after_calc_has_placed_a_reports_charts_anew(profit, tmp_path, change):
    press(profit, "Forecast")
    change(profit)
    check_reopens_whole(profit, tmp_path)


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_a_random_sequence_of_commands_can_be_saved(profit, tmp_path, seed):
    chance, history = random.Random(seed), []
    # The data are not part of the history, so that no Undo takes them away.
    profit.open(write_xlsx(tmp_path / "data.xlsx", ("Sheet1", case("profit_quarterly"))).as_uri())
    for step in range(STEPS):
        reports = [sheet for sheet in profit.sheets() if sheet.startswith(BUTTONS)]
        kinds = ["button", "button", "Undo", "Undo", "Redo", "Redo", "sheet"] + ["again", "again", "remove"] * bool(
            reports
        )
        history.append(kind := chance.choice(kinds) if step else "button")
        if kind == "button":
            press(profit, chance.choice(BUTTONS))
        elif kind == "again":
            profit.activate(chance.choice(reports))
            profit.click("Run again")
        elif kind == "sheet":
            profit.insert_sheet(f"Mine {step}", chance.randrange(len(profit.sheets()) + 1))
        elif kind == "remove":
            profit.remove_sheet(chance.choice(reports))
        else:
            profit.dispatch(f".uno:{kind}")
        saved_copies(profit, tmp_path, f"step {step}")
    check_reopens_whole(profit, tmp_path, history)


def test_undo_removes_the_report_and_no_other_sheet(profit, tmp_path):
    press(profit, "Seasonal forecast")
    profit.import_sheet(write_xlsx(tmp_path / "mine.xlsx", ("Mine", [[1]])).as_uri(), 0)
    profit.dispatch(".uno:Undo")
    assert profit.sheets() == ["Mine", "Sheet1"]


def test_a_template_is_exported_as_pdf_right_after_its_data_changed(calc, tmp_path):
    calc.open(Path(shutil.copy(ROOT / "workbooks/practical3_regression.xlsx", tmp_path)).as_uri())
    calc.clear("E3:F19", "Data and steps")
    calc.save((tmp_path / "a.pdf").as_uri(), "calc_pdf_Export", seconds=SAVE_SECONDS)
    assert (tmp_path / "a.pdf").read_bytes().rstrip().endswith(b"%%EOF")
