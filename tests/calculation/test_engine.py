"""Long formulas, long chains, circles, data tables, and calculating again after inputs change."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.calculation.sheets import engine_for, key, result
from xlforecast.calculation.book import Box, Formula, Iteration
from xlforecast.calculation.dependencies import dependents
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.outcomes import REF, VALUE
from xlforecast.calculation.trees import Call, Reference, walk

LONGEST_FORMULA = 8192
MODEL = {
    "B1": "=SUM(A1:A40)+SUM(A1:A2000,D1:E2000)",
    "B2": "=IF(A1>2,B1,A2*2)",
    "B3": '=SUMIF(A1:A3,">1",A4)',
    "B4": "=SUM(OFFSET(A1,MOD(A2,3),0,2))",
    "B5": "=IFERROR(VLOOKUP(A3,A1:B4,2,FALSE),B2)+SUM(A1:A41)",
    "B6": "=SUMPRODUCT(LEN(A1:A6))+COUNT(A:A)+B5",
}


@pytest.mark.parametrize("terms", [260, (LONGEST_FORMULA - 1) // 3])
def test_a_long_sum_is_read(terms):
    assert result("=" + "+".join(["A1"] * terms), A1=2) == 2 * terms


def test_functions_may_be_nested_as_deep_as_in_excel():
    assert result("=" + "IF(A1>0,1+" * 64 + "0" + ",0)" * 64, A1=1) == 64


def test_a_chain_of_any_length_is_followed():
    engine = engine_for({"A1": 1} | {f"A{row}": f"=A{row - 1}+1" for row in range(2, 3001)})
    assert engine.value(key("A3000")) == 3000


@pytest.mark.parametrize("text", ["=1+", "=SUM(1", "=(1))", '="a', "={1,2;3}"])
def test_a_broken_formula_is_named(text):
    assert result(text).reason == "its formula cannot be read"


@given(st.lists(st.dictionaries(st.sampled_from(["A1", "A2", "A3", "A4", "A6", "A41", "D1", "E9"]), st.integers(0, 4))))
def test_after_inputs_change_the_values_are_those_of_a_fresh_start(changes):
    engine, wanted = engine_for(MODEL | {"A1": 1, "A2": 2}), list(map(key, MODEL))
    for change in changes:
        engine.suppose({key(cell): float(value) for cell, value in change.items()})
        assert engine.values(wanted) == engine_for(MODEL | {"A1": 1, "A2": 2} | change).values(wanted)


def test_a_circle_is_named_only_while_it_is_followed():
    engine = engine_for({"A1": 0, "B1": "=IF(A1=1,C1,5)", "C1": "=B1*2"})
    for switch, is_circle in ((0.0, False), (1.0, True), (0.0, False)):
        engine.set_inputs({key("A1"): switch})
        value = engine.value(key("C1"))
        assert value.obstacle == "circle" if is_circle else value == 10


def test_a_circle_that_does_not_settle_is_named():
    engine = engine_for({"A1": "=A1+1"})
    engine.book.iteration = Iteration(100, 0.001)
    assert "does not settle" in engine.value(key("A1")).reason


@pytest.mark.parametrize(
    ("inputs", "right"),
    [
        ({"row_input": "A1", "column_input": "A2"}, [1 * 5 + 1, 2 * 5 + 1, 1 * 7 + 1, 2 * 7 + 1]),
        # With one input, the headings on the other side are the results, and here they do not change.
        ({"row_input": "A1"}, [5, 5, 7, 7]),
        ({"column_input": "A2"}, [1, 2, 1, 2]),
    ],
)
def test_a_data_table_tries_its_headings_and_leaves_the_model_as_it_was(inputs, right):
    cells = {"A1": 10, "A2": 20, "A3": 1, "C1": "=A1*A2+A3", "D1": 1, "E1": 2, "C2": 5, "C3": 7, "G1": "=SUM(D2:E3)"}
    book, box = engine_for(cells).book, Box(0, 1, 3, 2, 4)
    table = Formula("", key("D2"), "table", box, **{name: key(cell) for name, cell in inputs.items()})
    book.formulas |= dict.fromkeys(box.cell_keys(), table)
    engine = Engine(book)
    assert engine.values([*box.cell_keys(), key("C1"), key("G1")]) == [*right, 201, sum(right)]
    engine.set_inputs({key("A3"): 101.0})
    assert engine.value(key("G1")) == sum(right) + 400 * (len(inputs) == 2)


def test_a_data_table_whose_formula_was_removed_is_not_filled_with_zeros():
    book, box = engine_for({"A1": 10, "A2": 20, "D1": 1, "C2": 5}).book, Box(0, 1, 3, 1, 3)
    book.formulas[key("D2")] = Formula("", key("D2"), "table", box, row_input=key("A1"), column_input=key("A2"))
    assert "S!C1, is empty" in Engine(book).value(key("D2")).reason
    book.saved[key("D2")] = 5.0
    engine = Engine(book)
    assert engine.value(key("D2")) == 5 and engine.kept_as_saved == {key("D2")}


def test_trees_and_dependencies_can_be_walked_from_outside():
    book = engine_for(MODEL).book
    nodes = list(walk(book.tree(book.formulas[key("B2")])))
    assert [node.name for node in nodes if isinstance(node, Call)] == ["IF"]
    assert [node.edges(1, 1)[:2] for node in nodes if isinstance(node, Reference)] == [(0, 0), (0, 1), (1, 0)]
    # SUMIF reads A4:A6, though it mentions only A4.
    assert dependents(book, [key("A6")], [key("B2"), key("B3")]) == {key("B3")}


def test_a_circle_through_an_array_formula_is_iterated():
    """Each of two balances earns a tenth of the other: B1 = 100 + C1/10 and C1 = 200 + B1/10."""
    book, box = engine_for({"B2": "=C1/10", "C2": "=B1/10"}).book, Box(0, 0, 1, 0, 2)
    book.formulas |= dict.fromkeys(box.cell_keys(), Formula("{100,200}+B2:C2", key("B1"), "spill", box))
    book.iteration = Iteration(100, 0.001)
    for first in book.formulas:
        assert Engine(book).values([first, *box.cell_keys()])[1:] == pytest.approx([120 / 0.99, 210 / 0.99])


def test_no_guess_passes_for_a_value_when_its_circle_cannot_be_calculated():
    engine = engine_for({"A1": "=B1+MYMACRO()", "B1": "=A1/2+5"})
    engine.book.iteration = Iteration(100, 0.001)
    assert [value.origin for value in engine.values([key("A1"), key("B1")])] == [key("A1")] * 2


def test_totals_by_group_over_long_ranges_follow_each_change():
    cells = {f"{column}{row}": value for row in range(1, 301) for column, value in (("A", row % 2), ("B", 1))}
    totals = {f"C{row}": "=SUMIFS(B1:B300,A1:A300,D1)" for row in (1, 2)} | {"C3": "=COUNTIFS(A1:A300,D1,B1:B300,1)"}
    engine = engine_for(cells | totals | {"D1": 1})
    for cell, value, right in (
        ("D1", 1, (150, 150)),
        ("B1", 11, (160, 149)),
        ("A2", 1, (161, 150)),
        ("D1", 0, (149, 149)),
    ):
        engine.set_inputs({key(cell): float(value)})
        assert engine.values(map(key, totals)) == [right[0], *right]


def test_transpose_in_a_plain_formula_takes_the_cell_in_its_own_row():
    """Excel saved #VALUE! for such a formula outside the range's rows, in a public workbook."""
    cells = {"A1": 1, "A2": 2, "C2": "=TRANSPOSE(A1:A2)", "C5": "=TRANSPOSE(A1:A2)"}
    engine = engine_for(cells | {"C6": "=SUMPRODUCT(TRANSPOSE(A1:A2))"})
    assert engine.values(map(key, ("C2", "C5", "C6"))) == [2, VALUE, 3]


@pytest.mark.parametrize(
    "formula",
    [
        '=MID(CELL("filename",A1),FIND("]",CELL("filename",A1))+1,255)',
        '=RIGHT(CELL("FileName",A1),LEN(CELL("filename",A1))-SEARCH("]",CELL("filename",A1)))',
        '=TEXTAFTER(CELL("filename",A1),"]")',
    ],
)
def test_a_sheet_finds_its_own_name(formula):
    assert result(formula) == "S"


@pytest.mark.parametrize(
    "formula",
    [
        '=CELL("filename",A1)',
        '=LEFT(CELL("filename",A1),1)',
        '=IFERROR(FIND("[",CELL("filename",A1)),0)',
        '=TEXTBEFORE(TEXTAFTER(CELL("filename",A1),"["),"]")',
        '=ISNUMBER(SEARCH("budget",CELL("filename",A1)))',
        '=ISNUMBER(SEARCH("budget.xlsx]",CELL("filename",A1)))',
        '=TEXTAFTER(CELL("filename"),"]")',
    ],
)
def test_a_result_that_depends_on_the_path_of_the_file_is_named(formula):
    assert 'CELL("filename")' in result(formula).reason


def test_indirect_of_a_table_that_is_not_there_is_an_error_as_excel_saves_it():
    assert result('=INDIRECT("month_"&A1&"[total]")', A1=3) == REF
