"""A replay in a fixed order, beside a fresh start of the ordinary engine."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.calculation.sheets import engine_for, key
from xlforecast.calculation.book import Box, Formula
from xlforecast.calculation.replaying import replay_of

INPUTS = {"A1": 1, "A2": 2, "A3": 0, "A41": 0}
FORMULAS = {
    "B1": "=SUM(A1:A40)+SUM(A1:A41)+C2",
    "B2": "=IF(A1>2,B1,A9)",
    "B3": '=SUMIF(A1:A3,">1",C1)+1/A3',
    "B4": '=IFERROR(VLOOKUP(A3,A1:B3,2,FALSE),"none")',
    "B5": "=SUMPRODUCT(LEN(B1:B2))+COUNT(A:A)+SUM(E1:E2)",
    "C1": "=A2*3",
    "C2": "=C1-A1",
}


def model(cells):
    engine, box = engine_for(cells), Box(0, 0, 4, 1, 4)
    engine.book.formulas |= dict.fromkeys(box.cell_keys(), Formula("C1:C2*2", key("E1"), "array", box))
    return engine.twin()


def replay(cells):
    engine = model(cells)
    return replay_of(engine, list(map(key, INPUTS)), list(engine.book.formulas))


@given(st.lists(st.dictionaries(st.sampled_from(list(INPUTS)), st.integers(0, 4))))
def test_the_results_are_those_of_a_fresh_start(changes):
    cells, wanted = INPUTS | FORMULAS, list(map(key, FORMULAS))
    quick = replay(cells)
    for change in changes:
        cells |= change
        found = quick.results({key(cell): float(value) for cell, value in change.items()}, wanted)
        assert found == model(cells).values(wanted)


@pytest.mark.parametrize("formula", ["=OFFSET(C1,A1,0)", "=IF(A1>5,D1,0)", "=UNKNOWN(A1)", "=SUM(ANCHORARRAY(E1))"])
def test_formulas_with_no_fixed_order_are_not_replayed(formula):
    assert replay(INPUTS | FORMULAS | {"D1": formula}) is None


def test_a_cell_with_no_value_ends_the_replay():
    quick = replay(INPUTS | {"D1": "=IF(A1>5,UNKNOWN(),A1)"})
    assert [quick.results({key("A1"): value}, [key("D1")]) for value in (2.0, 6.0)] == [[2], None]
