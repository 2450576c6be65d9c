"""`calc` beside the values that a file saved. Each check meets a planted fault."""

import dataclasses

import pytest
import xlsxwriter

from tests.calculation.sheets import edited, run_calc, write_book
from tests.support import PROFIT, PROFIT_INDICES, audit, printed
from xlforecast.calculation.library import built_in_functions

CHAIN = {"A1": "abc", "B1": ("=LEN(A1)", 3), "C1": ("=B1*2", 6), "D1": ("=1+1", 2)}


@pytest.fixture
def calc(cli, tmp_path):
    return lambda cells, *options: run_calc(cli, write_book(tmp_path / "book.xlsx", cells), tmp_path, *options)


def plant(monkeypatch, name, implementation):
    functions = built_in_functions()
    monkeypatch.setitem(functions, name, dataclasses.replace(functions[name], implementation=implementation))


def causes(said):
    return [(one["cell"], one["cause"]) for one in said["differences"]]


def test_a_sound_workbook_has_no_warning(calc):
    status, said, _cells = calc(CHAIN)
    assert (status, said["differences"], said["failed"], said["warnings"]) == (0, [], [], [])


def test_a_wrong_function_is_named_apart_from_the_cells_that_follow_it(calc, monkeypatch):
    plant(monkeypatch, "LEN", lambda text: 1)
    status, said, _cells = calc(CHAIN)
    assert status == 0 and causes(said) == [("S!B1", "unexplained"), ("S!C1", "follows")]
    assert (said["differences"][0]["saved"], said["differences"][0]["calculated"]) == (3, 1)
    assert said["warnings"][0] == "S!B1 was saved as 3, but calculates to 1." and "C1" not in str(said["warnings"])


def test_the_terminal_names_the_cell_too(cli, tmp_path):
    status, _output, messages = cli("calc", write_book(tmp_path / "book.xlsx", CHAIN | {"A1": "abcd"}))
    assert status == 0 and "S!B1 was saved as 3, but calculates to 4." in messages


def test_a_second_fault_is_seen_behind_the_first(calc):
    _status, said, _cells = calc(CHAIN | {"B1": ("=LEN(A1)", 4), "C1": ("=B1*2", 9)})
    assert causes(said) == [("S!B1", "unexplained"), ("S!C1", "unexplained")]


@pytest.mark.parametrize(("formula", "saved"), [('="a"', "b"), ("=1/0", 5), ("=1", "#N/A"), ("=1=1", 1), ('="1"', 1)])
def test_text_errors_and_truth_values_are_compared(calc, formula, saved):
    assert causes(calc({"A1": (formula, saved)})[1]) == [("S!A1", "unexplained")]


def test_new_results_of_our_functions_and_of_the_clock_are_no_warning(calc):
    cells = {f"A{row}": value for row, value in enumerate(PROFIT, 1)}
    cells |= {"B1": ("=SEASONAL_INDEX(A1:A16,4)", 7), "C1": ("=B1*2", 14), "D1": ("=TODAY()", 40000)}
    _status, said, found = calc(cells)
    assert causes(said) == [("S!B1", "refreshed"), ("S!D1", "clock"), ("S!C1", "follows")] and said["warnings"] == []
    assert found["B1"] == printed(PROFIT_INDICES[0]) and len(said["notes"]) == 2


def test_the_zeros_of_a_library_are_told_from_faults(cli, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        book.add_worksheet("S").write("A1", "=2+3")
    status, said, cells = run_calc(cli, path, tmp_path)
    assert (status, causes(said), cells["A1"]) == (0, [("S!A1", "placeholder")], 5)
    assert "nothing to check" in said["warnings"][0]


def test_manual_calculation_is_given_as_a_likely_cause(cli, tmp_path):
    path = write_book(tmp_path / "book.xlsx", CHAIN | {"A1": "abcd"})
    edited(path, "xl/workbook.xml", "<calcPr ", '<calcPr calcMode="manual" ')
    assert "may be out of date" in run_calc(cli, path, tmp_path)[1]["warnings"][-1]


def test_a_crash_of_the_engine_is_named_and_is_no_error_for_iferror_to_hide(calc, monkeypatch):
    plant(monkeypatch, "LEN", lambda text: [][0])
    status, said, cells = calc(CHAIN | {"B1": ("=IFERROR(LEN(A1),0)", 3)}, "--no-libreoffice")
    assert status == 1 and [one["cell"] for one in said["failed"]] == ["S!B1"] and cells == {"A1": "abc", "D1": 2}


def test_a_cell_that_keeps_its_saved_value_is_named(calc):
    status, said, cells = calc({"A1": ("=[1]Prices!A1*2", 8), "B1": ("=A1+1", 9)})
    assert (status, cells["B1"]) == (0, 9) and "keep their saved values" in said["warnings"][0]


def test_the_saved_values_settle_the_order_of_day_and_month(calc):
    cells = {"A1": "01/03/2026", "B1": "=MONTH(A1)"}
    assert "regional settings" in calc(cells)[1]["failed"][0]["reason"]
    for month in (1, 3):
        assert calc(cells | {"B1": ("=MONTH(A1)", month)})[2]["B1"] == month


@pytest.mark.parametrize("corner", ["Z1000000", "XFD1048576"])
def test_a_stray_cell_far_away_is_no_obstacle_to_totals_over_it(calc, tmp_path, corner):
    cells = {
        "B1": 2,
        "B2": "=B1+1",
        corner: "x",
        "A1": "=SUM(B:XFD)",
        "A2": "=COUNTA(B:XFD)",
        "A3": '=MATCH("x",Z:Z,0)',
    }
    status, _said, found = calc(cells)
    assert (status, found["A1"], found["A2"], found[corner]) == (0, 5, 3, "x")
    assert found["A3"] == (1_000_000 if corner[0] == "Z" else "#N/A")


def test_the_copy_is_a_valid_workbook(calc, tmp_path):
    calc({"A1": '="<"&CHAR(7)', "A2": "=1/0", "A3": "=1=1", "A4": "=MYMACRO()"})
    assert audit(tmp_path / "copy.xlsx") == []


def test_a_date_in_a_criterion_is_text_where_the_day_comes_first(calc):
    cells = {"A1": 43700, "B1": '=COUNTIF(A1,">8/22/2019")'}
    assert "regional settings" in calc(cells)[1]["failed"][0]["reason"]
    for count in (0, 1):
        assert calc(cells | {"B1": (cells["B1"], count)})[2]["B1"] == count


@pytest.mark.parametrize("is_saved", [True, False])
def test_a_circle_with_many_solutions_needs_its_saved_values(cli, tmp_path, is_saved):
    cells = {"A1": ("=A2-5", 10), "A2": ("=A1+5", 15), "B1": ("=B1/2+1", 2)}
    path = write_book(tmp_path / "book.xlsx", {cell: pair if is_saved else pair[0] for cell, pair in cells.items()})
    status, said, found = run_calc(cli, edited(path, "xl/workbook.xml", "<calcPr ", '<calcPr iterate="1" '), tmp_path)
    assert (status, found) == ((0, {"A1": 10, "A2": 15, "B1": 2}) if is_saved else (1, {"B1": 2}))
    assert is_saved or "more than one solution" in said["failed"][0]["reason"]


def test_a_circle_that_settles_only_at_zero_is_named(cli, tmp_path):
    path = write_book(tmp_path / "book.xlsx", {"A1": "=A2*5", "A2": "=-A1/5"})
    status, _said, found = run_calc(cli, edited(path, "xl/workbook.xml", "<calcPr ", '<calcPr iterate="1" '), tmp_path)
    assert (status, found) == (1, {})


def test_random_numbers_are_named(calc):
    status, said, cells = calc({"A1": ("=RAND()", 0.5), "B1": ("=A1*2", 1), "C1": ("=1+1", 2)})
    assert (status, cells) == (1, {"C1": 2}) and "another number at every calculation" in said["failed"][0]["reason"]
