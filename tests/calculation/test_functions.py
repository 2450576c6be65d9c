"""Results that LibreOffice cannot vouch for. They follow Microsoft's help, or what Excel saved for such a formula."""

import pytest

from tests.calculation.sheets import result
from xlforecast import CellError

CELLS = {"A1": "a", "A2": "b", "A3": "a", "B1": 10, "B2": 20, "B3": 30}
RESULTS = {
    "=LET(x,B1,y,x*2,x+y)": 30,
    "=SUM(FILTER(B1:B3,A1:A3=A1))": 40,
    '=TEXTJOIN("",TRUE,SORT(UNIQUE(A1:A3),1,-1))': "ba",
    "=REDUCE(0,B1:B3,LAMBDA(sum,x,sum+x))": 60,
    '=XLOOKUP("a",A1:A3,B1:B3,,0,-1)': 30,
    "=XLOOKUP(25,B1:B3,A1:A3,,-1)": "b",
    "=XMATCH(25,B1:B3,1,2)": 3,
    "=XMATCH(25,{30,20,10},-1,-2)": 2,
    '=XMATCH("z",B1:B3,-1)': 3,
    "=XMATCH(3,{1,3,9,3},0,2)": 2,
    '=TEXTAFTER("a-b-c","-",-1)': "c",
    "=ROUND(2.5,0)+ROUND(1.005,2)+ROUND(2.675,2)": 3 + 1.01 + 2.68,
    "=CODE(CHAR(129))": 129,
    "=-2^2": 4,
    "=TRUE>99": True,
    '=COUNTIF(A1:A3,">="&C1)': 0,
    '=AND("",TRUE)': True,
    "=EOMONTH(45000,TRUE)": CellError("#VALUE!"),
    '=" 2024-01-10"+0': CellError("#VALUE!"),
    '=GCD(10,"")': CellError("#VALUE!"),
    '="5:45pm"+0': CellError("#VALUE!"),
    '="6:00 pm"+0': 0.75,
    '=TEXT(1/3,"General")': "0.333333333",
    '=ROMAN(499,0)&" "&ROMAN(499,1)&" "&ROMAN(499,2)&" "&ROMAN(499,3)&" "&ROMAN(499,4)': "CDXCIX LDVLIV XDIX VDIV ID",
    '=ARABIC("mcmxii")': 1912,
    "=DEC2BIN(-100,4)": "1110011100",
    '=HEX2DEC("FFFFFFFF5B")': -165,
    "=DOLLARDE(1.02,16)": 1.125,
    "=DOLLARFR(1.125,32)": 1.04,
    '=IMDIV("-238+240i","10+24i")': "5+12i",
    "=TBILLPRICE(DATE(2008,3,31),DATE(2008,6,1),0.09)": 98.45,
    "=ROUND(TBILLEQ(DATE(2008,3,31),DATE(2008,6,1),0.0914),4)": 0.0942,
    "=ROUND(TBILLYIELD(DATE(2008,3,31),DATE(2008,6,1),98.45),4)": 0.0914,
    "=ROUND(RATE(48,-200,8000,1000,1),5)": 0.00355,
    '=CONVERT(68,"F","C")': 20,
}


@pytest.mark.parametrize(("formula", "right"), RESULTS.items(), ids=RESULTS)
def test_result(formula, right):
    found = result(formula, **CELLS)
    assert found == (pytest.approx(right) if type(right) in (int, float) else right)
