"""Solve's report on practical 1, after the yellow cells were changed. The figures are checked by hand or by scipy."""

import json

import pytest
from scipy.optimize import linprog

from tests.support import ROOT, flat

BOOK = ROOT / "workbooks/practical1_linear_programs.xlsx"
GAINS, RESOURCES = [3, 4, 3, 1], [[7, 2, 2, 6], [5, 8, 4, 3], [2, 4, 1, 8]]


@pytest.fixture
def solved(calc, tmp_path):
    """The rows of the report's tables of constraints, by name, and all its cells."""

    def solve(sheet, **typed):
        (copy := tmp_path / BOOK.name).write_bytes(BOOK.read_bytes())
        calc.open(copy.as_uri())
        for corner, row in typed.items():
            calc.put(corner, [row], sheet)
        calc.activate(sheet)
        calc.click("Solve", {"then": "keep"})
        rows = calc.read()
        start = next(n for n, row in enumerate(rows) if "Shadow price" in row)
        prices = {row[1].split()[0]: dict(zip(rows[start], row, strict=True)) for row in rows[start + 1 :] if row[1]}
        return prices, rows

    return solve


def profit(labour, least_x1):
    return -linprog([-g for g in GAINS], RESOURCES, [labour, 480, 130], bounds=[(least_x1, None)] + [(0, None)] * 3).fun


@pytest.mark.parametrize("relation", [">=", "="])
def test_a_constraint_keeps_the_signs_that_were_typed(solved, relation):
    prices, rows = solved("Carpets", I18=[100], A21=["contract", 1, None, None, None, None, None, relation, 5])
    assert (profit(100, 5.001) - profit(100, 5)) / 0.001 == pytest.approx(-7)
    assert [prices["contract"][key] for key in ("Final value", "Limit", "Shadow price")] == pytest.approx([5, 5, -7])
    assert prices["labour"]["Shadow price"] == pytest.approx((profit(100, 5) - profit(99.999, 5)) / 0.001)
    assert set(prices) == {"labour", "material", "machines", "contract"}
    assert sorted(row[1].split()[0] for row in rows if "binding" in row) == ["contract", "labour", "machines"]


def test_a_goal_typed_the_other_way_keeps_its_sign_too(solved):
    prices, rows = solved("Carpets", B9=["min"], A21=["contract", 1, None, None, None, None, None, ">=", 5])
    assert 'The least possible "Profit" is 15.' in flat(rows) and prices["contract"]["Shadow price"] == pytest.approx(3)


def test_the_command_line_follows_the_typed_goal(calc, cli, tmp_path):
    (copy := tmp_path / BOOK.name).write_bytes(BOOK.read_bytes())
    calc.open(copy.as_uri())
    calc.put("B9", [["min"]])
    calc.put("A21", [["contract", 1, None, None, None, None, None, ">=", 5]])
    calc.save((tmp_path / "edited.xlsx").as_uri(), "Calc MS Excel 2007 XML")
    result = json.loads(cli("solve", tmp_path / "edited.xlsx", "--sheet", "Carpets", "--json")[1])
    assert result["objective"] == pytest.approx(15)


def test_unused_warehouses_and_shops_are_not_listed(solved):
    _prices, rows = solved("Warehouses")
    listed = " ".join(row[1] for row in rows if "binding" in row or "not binding" in row)
    assert "warehouse 2" in listed and "shop 3" in listed and "warehouse 3" not in listed and "shop 4" not in listed


def test_the_command_line_lists_no_empty_row(cli):
    result = json.loads(cli("solve", BOOK, "--sheet", "Carpets", "--json")[1])
    assert [row["limit"] for row in result["constraints"]] == [80, 480, 130]
    assert [row["marginal"] for row in result["sensitivity"]["constraints"]] == pytest.approx([4 / 3, 0, 1 / 3])


def test_a_plan_that_breaks_a_constraint_does_not_agree(calc, tmp_path):
    (copy := tmp_path / BOOK.name).write_bytes(BOOK.read_bytes())
    calc.open(copy.as_uri())
    calc.put("B27", [[50]], "Carpets")
    assert "differ" in calc.read("A7:A7", "Carpets")[0][0]


@pytest.mark.parametrize(("is_row_inserted", "words"), [(False, "needs a relation"), (True, "inserted or deleted")])
def test_a_constraint_that_solvers_model_would_miss_is_refused(calc, cli, tmp_path, is_row_inserted, words):
    (copy := tmp_path / BOOK.name).write_bytes(BOOK.read_bytes())
    calc.open(copy.as_uri())
    if is_row_inserted:
        calc.insert_rows(19, 1)
        calc.put("A20", [["dye", None, 1, None, None, None, None, "<=", 10]])
    else:
        calc.put("A21", [["dye", None, 1]])
    assert words in calc.read("A8:A8")[0][0]
    calc.save((tmp_path / "edited.xlsx").as_uri(), "Calc MS Excel 2007 XML")
    status, _, message = cli("solve", tmp_path / "edited.xlsx", "--sheet", "Carpets")
    assert status == 1 and words in message
