import json
import re
import shutil
from itertools import takewhile
from pathlib import Path

import openpyxl
import pytest

from tests.support import PROGRAMS, ROOT, TRANSPORTS, audit, column, flat
from xlforecast.cells.values import serial_number
from xlforecast.templates import TEMPLATES

FOLDER = ROOT / "workbooks"
PROGRAMS_BOOK = FOLDER / "practical1_linear_programs.xlsx"
OPTIMA = [optimum for _, optimum, _ in PROGRAMS] + [least for *_, least in TRANSPORTS]

# What each says about its worked example; then an input to change, and its new value.
EXPECTED = {
    "practical1_linear_programs": ("objective is 150.", "Carpets", "I18", 40),
    "practical2_inventory": ("costs 418.33 a week", "Task", "B13", 1),
    "practical3_regression": ("404.44, between 307.34 and 501.54", "Data and steps", "A5", 300),
    "practical4_additive": ("add up to 16.56.", "Data and steps", "A20", 9),
    "practical5_multiplicative": ("add up to 88.536.", "Data and steps", "A20", 41),
    "practical6_autoregression": ("forecast at 1665.47", "Prices and steps", "B24", 1700),
    "paper_a_settlement": ("by 21.2% and the total by 21.3%", "Data and steps", "B60", 90_000),
    "paper_b_factors": ("ln(flow)", "Data and steps", "B316", 200),
    "paper_c_causality": ("coal helps to forecast freight at a shift of 3", "Data and steps", "B140", 500),
    "paper_d_ahp": ("ratio is 0.076", "Data and steps", "C4", 1 / 9),
    "forecast": ("The next value is forecast", "Data and steps", "B123", 40_000),
    "load": ("The load peaks", "Data and steps", "C1348", -30),
    "project_cost": ("add up to 820, but the mean total is 870.", "Data and steps", "D4", 100),
    "yearly_profit": ("the year's profit is", "Task", "B9", 15_000),
    "economic_dispatch": (
        "The least cost is 8194.36 an hour. One more megawatt-hour would cost 9.1483.",
        "Dispatch",
        "B9",
        1100,
    ),
}


def comparable(cell):
    if hasattr(cell, "year"):
        cell = serial_number(cell)
    return pytest.approx(float(cell), rel=1e-4, abs=1e-6) if isinstance(cell, int | float) else cell or ""


@pytest.fixture
def opened(calc, tmp_path):
    """Opens a copy: LibreOffice locks what it opens, and tests run side by side."""
    return lambda path: calc.open(Path(shutil.copy(path, tmp_path)).as_uri())


def conclusion(calc):
    return flat(calc.read("A5:A8", calc.sheets()[0]))


@pytest.mark.parametrize("lang", ["", "ru"])
@pytest.mark.parametrize("name", TEMPLATES)
def test_recalculates_to_its_cached_values(calc, opened, name, lang):
    path = FOLDER / lang / f"{name}.xlsx"
    opened(path)
    calc.recalculate()
    assert calc.charts(calc.sheets()[0]) and conclusion(calc)[0] and conclusion(calc)[3] == ""
    assert calc.misshown() == []
    for sheet in openpyxl.load_workbook(path, data_only=True):
        shown = calc.read(sheet.dimensions, sheet.title)
        differing = [
            (sheet.title, cell.coordinate, cell.value, live)
            for cells, lives in zip(sheet[sheet.dimensions], shown, strict=True)
            for cell, live in zip(cells, lives, strict=True)
            if live != comparable(cell.value) or (str(live).startswith(("#", "Err:")) and live != "#N/A")
        ]
        assert differing[:5] == []


@pytest.mark.parametrize("name", TEMPLATES)
def test_gives_the_worked_answer_and_follows_a_changed_input(calc, opened, name):
    words, sheet, cell, value = EXPECTED[name]
    assert audit(FOLDER / f"{name}.xlsx") == []
    assert openpyxl.load_workbook(FOLDER / f"{name}.xlsx")[sheet][cell].fill.fgColor.rgb == "FFFFF9DB"
    opened(FOLDER / f"{name}.xlsx")
    before = conclusion(calc)
    calc.put(cell, [[value]], sheet)
    after = conclusion(calc)
    assert words in " ".join(before) and after != before and after[0] and after[3] == ""


def test_a_gap_and_too_much_data_are_explained_on_the_first_sheet(calc, opened):
    opened(FOLDER / "practical5_multiplicative.xlsx")
    calc.clear("A9", "Data and steps")
    assert conclusion(calc)[0] == "" and "item 6 is a gap" in conclusion(calc)[3]
    calc.put("A4", column(range(1, 300)), "Data and steps")
    assert "past the yellow cells" in conclusion(calc)[3]


def test_the_ten_saved_models_solve_from_the_command_line(cli):
    for path in (PROGRAMS_BOOK, FOLDER / "ru" / PROGRAMS_BOOK.name):
        sheets = openpyxl.load_workbook(path).sheetnames
        assert [
            json.loads(cli("solve", path, "--sheet", s, "--json")[1])["objective"] for s in sheets
        ] == pytest.approx(OPTIMA)


def test_solving_dispatch_names_the_bent_cell_and_only_the_units_that_run(cli, tmp_path):
    output = cli("solve", FOLDER / "economic_dispatch.xlsx", "-o", tmp_path / "report.xlsx")[1]
    assert "not linear: C22 " in output and "unit 3 = 122.2" in output and "B25" not in output


def test_the_ten_saved_models_solve_through_the_menu(calc, opened):
    opened(PROGRAMS_BOOK)
    for sheet, optimum in zip(calc.sheets(), OPTIMA, strict=True):
        calc.activate(sheet)
        calc.click("Solve", {"then": "keep"})
        assert pytest.approx(optimum) in flat(calc.read()) and calc.read("A7", sheet) == [
            ["Solver's cells below agree."]
        ]


def test_the_templates_command_opens_a_live_copy(calc):
    before = calc.titles()
    calc.click("Templates", {"template": "practical4_additive"})
    calc.use(*set(calc.titles()) - set(before))
    calc.put("B10", [[1]], "Task")
    assert "add up to 9.466" in conclusion(calc)[2]


@pytest.mark.parametrize("name", [name for name in TEMPLATES if re.match("practical[2-6]", name)])
def test_the_steps_agree_with_the_function_on_changed_data(calc, opened, name):
    _words, sheet, cell, value = EXPECTED[name]
    opened(FOLDER / f"{name}.xlsx")
    calc.put(cell, [[value]], sheet)
    rows = [row for page in calc.sheets() for row in calc.read("A1:D120", page)]
    checks = [list(takewhile(any, rows[n + 1 :])) for n, row in enumerate(rows) if row[3] == "They agree"]
    assert checks and {row[3] for table in checks for row in table} == {"yes"}


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("practical2_inventory", [418.3333]),
        ("practical3_regression", [-1346.7712, 24.5503, 0.6234, -1412.0344, 34.8092, -1471.3143, 39.6389]),
        ("practical4_additive", [24.4, 6.1, 6.25, 8.125, 0.01875, 2.6896, 1.0981, 9.4658]),
        ("practical5_multiplicative", [0.91366, 207.7287, 48.8649]),
        ("practical6_autoregression", [0.7728, 61.2402, 1660.54, 104.3081, 0.6769, 139.8039, 1.7519, 0.4658, 1.96]),
    ],
)
def test_the_courses_figures_come_from_ordinary_formulas(calc, tmp_path, name, figures):
    book = openpyxl.load_workbook(FOLDER / f"{name}.xlsx")
    for sheet in book:
        for cells in sheet.array_formulae.values():
            for cell in flat(sheet[cells]):
                cell.value = None
    book.save(tmp_path / "without_functions.xlsx")
    calc.open((tmp_path / "without_functions.xlsx").as_uri())
    numbers = [cell for sheet in calc.sheets() for cell in flat(calc.read(None, sheet)) if isinstance(cell, float)]
    assert [figure for figure in figures if pytest.approx(figure, abs=6e-5) not in numbers] == []


@pytest.mark.parametrize(
    ("sheet", "cell", "typed", "optimum"),
    [
        ("Carpets", "A21", ["demand", None, 1, None, None, None, None, "<=", 10], 130),
        ("Carpets", "A21", ["contract", 1, None, None, None, None, None, ">=", 2], 136),
        ("Carpets", "A21", ["exactly", None, None, 1, None, None, None, "=", 5], 141.25),
        ("Carpets", "F14", [1], None),
        ("Carpets", "B9", ["min"], 0),
        ("Blend", "B10", ["integer"], 13),
        ("Warehouses", "B12", [""], 1450),
        ("Warehouses", "C12", [9], 2000),
    ],
)
def test_the_saved_model_follows_the_yellow_cells(calc, opened, sheet, cell, typed, optimum):
    opened(PROGRAMS_BOOK)
    calc.put(cell, [typed], sheet)
    calc.activate(sheet)
    calc.click("Solve", {"then": "keep"})
    live, _plan, agreement = flat(calc.read("A5:A7", sheet))
    if optimum is None:
        assert live == "" and len(calc.sheets()) == len(OPTIMA)
    else:
        assert f" {optimum}." in live and agreement == "Solver's cells below agree."


@pytest.mark.parametrize("load", [850, 1150, 320])
def test_solvers_dispatch_agrees_with_equal_incremental_cost(calc, opened, load):
    opened(FOLDER / "economic_dispatch.xlsx")
    calc.put("B9", [[load]], "Dispatch")
    calc.click("Solve", {"then": "keep"})
    assert calc.read("A7", "Dispatch") == [["Solver's cells below agree."]]


def test_russian_templates_show_no_english():
    allowed = re.compile(r"ARIMA|s?MAPE|MASE|MS|SS|SSA|df|ln|exp|Excel|xlforecast|AR|N/A")
    for path in (FOLDER / "ru").iterdir():
        texts = {cell for sheet in openpyxl.load_workbook(path, data_only=True) for cell in flat(sheet.values)}
        assert [
            text for text in texts if isinstance(text, str) and re.search("[A-Za-z]{2}", allowed.sub("", text))
        ] == []


def test_a_released_template_still_works(calc, opened):
    opened(Path(__file__).with_name("released_practical5.xlsx"))
    assert "add up to 88.536." in conclusion(calc)[2]
    calc.put("B10", [[1]], "Task")
    assert "add up to 39.671." in conclusion(calc)[2]


def test_writing_templates_keeps_a_changed_one(cli, tmp_path):
    (tmp_path / "load.xlsx").write_bytes(b"my work")
    assert "Kept" in cli("templates", tmp_path)[1] and (tmp_path / "load.xlsx").read_bytes() == b"my work"
    assert {path.stem for path in tmp_path.iterdir()} == set(TEMPLATES)


def test_a_printout_has_room_for_more_data_and_says_when_it_is_cut(calc, opened):
    def says_cut(sheet):
        return any("printout is cut" in str(cell) for cell in flat(calc.read(None, sheet)))

    path = FOLDER / "practical4_additive.xlsx"
    book = openpyxl.load_workbook(path)
    assert (
        int(book["Data and steps"].print_area.rpartition("$")[2]) >= 3 + 36
        and ":$M$" in book["Season and trend"].print_area
    )
    opened(path)
    for count, period, cut in ((36, 12, [False, False]), (72, 12, [True, False]), (72, 24, [True, True])):
        calc.put("A4", column([1e6 + 5e4 * (t % period) + t for t in range(count)]), "Data and steps")
        calc.put("B9", [[period]], "Task")
        assert [says_cut("Data and steps"), says_cut("Season and trend")] == cut
    # A sum of squares of such values is too long for its column, and would show as ###.
    assert book["Season and trend"]["B25"].alignment.shrink_to_fit
