"""The arrays against the ordinary engine in every trial, and the checks that guard them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.calculation.sheets import engine_for, key
from tests.simulation.models import run
from xlforecast.cells.values import CellError
from xlforecast.methods.chance.sampling import Design
from xlforecast.simulation.arrays import aggregates, elementwise, searches
from xlforecast.simulation.arrays.engine import ArrayEngine
from xlforecast.simulation.arrays.trials import Trials
from xlforecast.simulation.draws import Draws
from xlforecast.simulation.ordinary import OrdinaryEngine
from xlforecast.simulation.streams import Streams

TRIALS = 30
# Column A has numbers. Column B has every other kind of value, and B5 is blank. D1:E3 is a table to look up in.
CELLS = {
    "A1": "=RAND()", "A2": "=RANDBETWEEN(-2,3)", "A3": "=NORM.INV(RAND(),1,3)", "A4": 2, "A5": "=RANDBETWEEN(1,3)",
    "B1": '=IF(RAND()<0.5,"late",A2)', "B2": "=RAND()<0.5", "B3": "=1/RANDBETWEEN(0,3)", "B4": "early",
    "D1": 0, "D2": 0.3, "D3": 2, "E1": 10, "E2": "=A3", "E3": "big",
}  # fmt: skip
FAST = """
    ABS(A3) SIGN(A2) SQRT(A3) EXP(A3) LN(A3) LOG10(A2) LOG(A3,A5) POWER(A2,A5) SIN(A3) COS(A3) TAN(A3) ATAN(A3) INT(A3)
    MOD(A3,A2) ROUND(A2/4,1) ROUNDUP(A3,A2) ROUNDDOWN(A3,1) TRUNC(A3) FV(A1,A5,-10,A3,1) PV(A2/10,A5,9) PMT(A1,12,A3)
    NORM.DIST(A3,0,A2,B2) NORMDIST(A3,1,2,TRUE) NORMSDIST(A3) NORM.S.DIST(A3,FALSE) NORMINV(A1,0,A2) NORM.S.INV(A1)
    NORMSINV(A3) LOGNORM.INV(A1,0,A2) LOGINV(A1,1,2) BETA.INV(A1,2,A2,1,5) BETAINV(A1,2,3) GAMMA.INV(A1,A2,2)
    GAMMAINV(A1,2,A2) T.INV(A1,A2) BINOM.INV(9,0.3,A1) CRITBINOM(A5,A1,RAND()) NORM.INV(A1,A3,2)
    SUM(A1:B5) AVERAGE(A1:B2) COUNT(A1:B5) MIN(B1:B2) MAX(A:A,1) PRODUCT(A1:B2) SUMSQ(A1:A5) MEDIAN(A1:A4)
    SUMPRODUCT((A1:A3>0)*D1:D3) STDEV(A1:A5) STDEV.S(A1:A5) STDEVP(A1:A5) STDEV.P(A1:A5) VAR(A1:A5) VAR.S(A1:A5)
    VARP(A1:A5) VAR.P(A1:A5) LARGE(A1:A5,2) SMALL(A1:A5,2) NPV(A1,A2:A5) AND(A2,B2) OR(A1>0.7,B2,B3>0.4)
    PERCENTILE(A1:A5,0.3) PERCENTILE.INC(A1:A5,1) SUM(MMULT(TRANSPOSE(A1:A3),D1:D3)) IRR(HSTACK(-3,A1,A4,A5))
    COUNTIF(A1:B5,">0") COUNTIF(B1:B5,"late") SUMIF(A1:A5,A5) AVERAGEIF(A1:A3,">1") COUNTIFS(A1:A3,">0",B1:B3,"<>late")
    VLOOKUP(A3,D1:E3,2) VLOOKUP(0.3,D1:E3,2,FALSE) LOOKUP(A1,D1:D3,E1:E3) INDEX(A1:A5,MATCH(A3,D1:D3)) OFFSET(A1,A5,1)
    CHOOSE(A2,A1,B1,B5) IF(B3>0.4,B5,A1) IF(B2,A1) IFERROR(B3,-A1) IFS(A2>1,5,B2,A1) NOT(A2) ISNUMBER(B1) ISERROR(B3)
    B1="LATE" B1>A3 B2+B2 A3% -B1 SUM(A1:A3*RAND()) SUMPRODUCT(RANDARRAY(3,1,1,6,TRUE),D1:D3) LET(x,RAND(),x-x) FACT(A2)
    DRAW_NORMAL(A3,A2) SUM(DRAW_NORMAL({1,2,3},1)) DRAW_DISCRETE(D1:D3,,A1) RAND()-RAND()
    INDIRECT("A1")+SUM(OFFSET(A1,1,0,2))
    CEILING(A3,A2/10) FLOOR(A3,A2) CEILING(A2*0.1,0.1) CEILING.MATH(A3,A2,B2) FLOOR.MATH(A3,0.25,B2) FLOOR.MATH(A3)
    MROUND(A3,A2/2) MROUND(A5,2) PERCENTILE.EXC(A1:A5,0.3) QUARTILE(A1:A5,1) QUARTILE.INC(A1:A5,4) QUARTILE.EXC(A1:A5,3)
    MATCH(MAX(A1:A5),A1:A5,0) MATCH(TRUE,A1:A3>1,0) MATCH(A2,B1:B5,0) MATCH(0,B1:B5,0) XMATCH(1,A1:A5) MATCH(B3,A1:A5,0)
    MATCH(A2,A5*{0,1,1,2}) MATCH(A2,A5*{2,1,1,0},-1) VLOOKUP(1,A1:B5,2,FALSE) HLOOKUP(A3,A1*{0,1;5,6},2)
    XLOOKUP(MIN(A1:A3),A1:A3,E1:E3) LOOKUP(2,1/(A1:A3>1),D1:D3) RANK(A1,A1:A5) RANK.EQ(A2,A1:B5,1) RANK.AVG(2,A1:A5)
""".split()  # noqa: SIM905
SLOW = """
    LEN(A2&"x") SUM(OFFSET(A1,0,0,A5)) MATCH(1,A1:A5) MATCH("l*",B1:B4,0) SUM(MAP(D1:D3,LAMBDA(x,x+RAND())))
    IFNA(VLOOKUP(A3,D1:E3,2),B3) DRAW_DISCRETE(A1:A3) SUM(IF(B2,A1:A2,D1:D3))
""".split()  # noqa: SIM905


def in_both_engines(formula):
    """The values of each trial, with None for any error, and whether the arrays needed the ordinary engine."""
    book, cell, streams = (
        engine_for(CELLS | {"Z9": "=" + formula}).book,
        key("Z9"),
        Streams(Design(TRIALS, 1), range(TRIALS)),
    )
    helper, apart = OrdinaryEngine(book, {}, Draws()), OrdinaryEngine(book, {}, Draws())
    helper.start(streams, {})
    apart.start(streams, {})
    arrays, expected = ArrayEngine(helper), []
    with np.errstate(all="ignore"):
        [result] = arrays.block_values([cell], streams, {})
        for index in range(TRIALS):
            apart.turn_to(index)
            expected.append(apart.value(cell))
    found = [arrays.texts.value_in(result, index) if type(result) is Trials else result for index in range(TRIALS)]
    found, expected = (
        [None if type(value) is CellError else value for value in values] for values in (found, expected)
    )
    assert list(map(type, found)) == list(map(type, expected))
    assert found == [pytest.approx(one, rel=1e-9, abs=1e-12) if type(one) is float else one for one in expected]
    return bool(arrays.slow_cells)


@pytest.mark.parametrize("formula", FAST)
def test_these_are_calculated_in_arrays(formula):
    assert not in_both_engines(formula)


@pytest.mark.parametrize("formula", SLOW)
def test_these_go_trial_by_trial(formula):
    assert in_both_engines(formula)


def test_every_function_of_the_arrays_is_compared():
    assert [
        name
        for name in (*elementwise.ELEMENTWISE, *aggregates.AGGREGATES, *searches.SEARCHES)
        if not any(f"{name}(" in one for one in FAST)
    ] == []


LEAVES = [*CELLS, "B5", "0", "1.5", '""', '"late"', "TRUE", "RAND()"]
SHAPES = [
    *(f"({{}}{sign}{{}})" for sign in ("+", "-", "*", "/", "=", "<>", "<", ">=")),
    "IF({},{},{})", "IFERROR({},{})", "CHOOSE({},{},{})", "MAX({},{})", "SUM({},A1:B2)", "AND({},{})", "NOT({})",
    "ROUND({},1)", "VLOOKUP({},D1:E3,2)", "INDEX(A1:B5,{},2)", "COUNTIF(A1:B5,{})", "ISNUMBER({})", "COUNT({},{})",
    "AVERAGE({},B1)", "SUMPRODUCT(--(A1:B2>{}))", "ISBLANK({})", "IFS({},{},TRUE,{})",
    "MATCH({},B1:B5,0)", "VLOOKUP({},A1:B5,2,{})", "RANK({},A1:B5)", "CEILING({},0.5)", "MROUND({},2)",
]  # fmt: skip


def random_formula(chance, depth):
    if not depth or chance.random() < 0.25:
        return chance.choice(LEAVES)
    return chance.choice(SHAPES).format(*(random_formula(chance, depth - 1) for _part in range(3)))


@given(st.randoms(use_true_random=True).map(lambda chance: random_formula(chance, 3)))
@settings(max_examples=5 * settings().max_examples)
def test_any_formula_gives_the_ordinary_engines_value_in_every_trial(formula):
    in_both_engines(formula)


def test_every_call_has_its_own_draw_and_a_cell_one_value():
    cells = {"A1": "=RAND()", "B1": "=RAND()-RAND()", "B2": "=A1-A1", "B3": "=coin-coin", "B4": "=RAND()-A1"}
    cells["B5"] = "=SUM(MAKEARRAY(2,1,LAMBDA(r,c,RAND())))"
    [values] = run(cells, "B1", "B2", "B3", "B4", "B5", names={"coin": "RAND()"}).values
    assert values.var(axis=1) == pytest.approx([1 / 6, 0, 1 / 6, 1 / 6, 1 / 6], rel=0.1)


def test_only_what_the_outputs_need_is_calculated():
    found = run({"A1": "=RAND()", "A2": "=2*A1", "A3": "=NO_SUCH(A1)", "A4": "=RAND()"}, "A2")
    assert found.model == {key("A1"), key("A2")}


def test_a_long_chain_and_a_slow_cell_within_it():
    cells = {"A1": "=RAND()"} | {f"A{row}": f"=A{row - 1}+1" for row in range(2, 400)} | {"A200": '=(A199&"")+1'}
    found = run(cells, "A1", "A399", trials=100)
    assert found.values[0, 1] == pytest.approx(found.values[0, 0] + 398) and found.slow_cells == [key("A200")]


def test_a_fault_planted_in_the_arrays_is_caught_and_the_answer_is_still_right(monkeypatch):
    cells = {"A1": "=RAND()", "A2": "=SQRT(A1)", "A3": "=A2*A2"}
    assert run(cells, "A3").obstacle is None
    monkeypatch.setitem(elementwise.ELEMENTWISE, "SQRT", lambda number: np.sqrt(number) * (1 + (number > 0.99)))
    found = run(cells, "A1", "A3")
    assert found.obstacle == key("A2") and found.values[0, 1] == pytest.approx(found.values[0, 0])
