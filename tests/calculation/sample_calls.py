"""A call of each of the engine's functions that gives no error, found by seeded trials."""

import random
import re
from functools import cache

from tests.calculation.sheets import array_result, engine_for
from xlforecast.calculation.engine import Failure
from xlforecast.calculation.library import built_in_functions
from xlforecast.cells.values import CellError

COLUMNS = {"A": [3, 5, 5, 9], "B": [2, 7, 1, 8], "C": [-20, 4, 12, 15], "D": [45000, 45100, 45300, 45700]}
COLUMNS |= {"E": [0.1, 0.2, 0.3, 0.4], "F": ["k", "x", "y", "x"], "G": ["n", 2, 3, 6], "H": ["k", "x"]}
CELLS = {f"{column}{row}": value for column, values in COLUMNS.items() for row, value in enumerate(values, 1)}
CELLS["I1"] = "=A1+1"

_CANDIDATES = {
    "n": ["0.3", "0.7", "2", "3", "5", "12"],
    "i": ["1", "2", "3", "4"],
    "t": ['"ab cab"', '"b"', '"101"'],
    "b": ["TRUE", "FALSE"],
    "v": ["5", "3", "101", '"3+4i"', '"2024-03-15 08:30"'],
    "e": ["5", "3"],
    "r": ["A1:A4", "B1:B4"],
}
_BOND = "45000,45700,"
# Arguments that trials would seldom hit upon.
_GIVEN = {
    "ARABIC": '"XIV"',
    "BESSELK": "1.5,1",
    "BYCOL BYROW": "A1:B4,LAMBDA(x,SUM(x))",
    "CEILING.PRECISE FLOOR.PRECISE ISO.CEILING COMBINA": "7,2",
    "CHOOSECOLS CHOOSEROWS DROP": "A1:C4,1,2",
    "CELL": '"row",A2',
    "COMPLEX": '3,2,"j"',
    "CONVERT": '2,"mi","km"',
    "COUPDAYBS COUPDAYS COUPDAYSNC COUPNCD COUPNUM COUPPCD": _BOND + "2,1",
    "COUNTIF": "A1:A4,5",
    "CUMIPMT CUMPRINC": "0.01,36,8000,2,9,1",
    "DATE": "2024,3,15",
    "DATEDIF": _BOND + '"M"',
    "DAVERAGE DCOUNT DCOUNTA DMAX DMIN DPRODUCT DSTDEV DSTDEVP DSUM DVAR DVARP": "F1:G4,2,H1:H2",
    "DAY MONTH YEAR ISOWEEKNUM HOUR MINUTE SECOND": "45123.4567",
    "DAYS": "45700,45000",
    "DAYS360": _BOND + "FALSE",
    "DB DDB": "1000,100,6,2,3",
    "DGET": "F1:G3,2,H1:H2",
    "DISC INTRATE YIELDDISC": _BOND + "95,100,2",
    "DURATION MDURATION": "45000,46096,0.05,0.06,2,0",
    "EDATE EOMONTH WEEKDAY WEEKNUM": "45123,2",
    "ERROR.TYPE": "1/0",
    "EXPAND": "A1:A4,5,2,0",
    "FORMULATEXT ANCHORARRAY": "I1",
    "GETPIVOTDATA": '"k",A1,"k","x"',
    "HLOOKUP": "3,A1:B4,2,FALSE",
    "HYPGEOM.DIST": "1,4,8,20,TRUE",
    "HYPGEOMDIST": "1,4,8,20",
    "IRR": "C1:C4,0.1",
    "ISEVEN": "4",
    "MAKEARRAY": "2,2,LAMBDA(x,y,x*y)",
    "MAP": "A1:A4,LAMBDA(x,x*2)",
    "MDETERM MINVERSE": "A1:B2",
    "MIRR": "C1:C4,0.1,0.2",
    "MMULT": "A1:B2,A3:B4",
    "NA": "",
    "NEGBINOMDIST": "3,2,0.7",
    "NETWORKDAYS": _BOND + "D1:D4",
    "NETWORKDAYS.INTL": _BOND + "2,D1:D4",
    "NUMBERVALUE": '"1.234,5",",","."',
    "PRICE": _BOND + "0.05,0.06,100,2,1",
    "PRICEDISC": _BOND + "0.05,100,2",
    "PROB": "A1:A4,E1:E4,3,5",
    "RATE": "48,-200,8000,0,FALSE,0.01",
    "RECEIVED": _BOND + "100,0.05,2",
    "REDUCE SCAN": "0,A1:A4,LAMBDA(x,y,x+y)",
    "SINGLE": "A1",
    "SORT": "A1:B4,2,-1,FALSE",
    "SORTBY": "A1:A4,B1:B4,-1",
    "SWITCH": "3,5,1,3,2,0",
    "TBILLEQ TBILLPRICE": "45000,45100,0.05",
    "TBILLYIELD": "45000,45100,98",
    "TEXT": '1234.567,"#,##0.0"',
    "TEXTAFTER TEXTBEFORE": '"ab cab","b",1,FALSE,FALSE,"none"',
    "VDB": "2400,300,10,2,6.5,1.5,FALSE",
    "WORKDAY": "45000,90,D1:D4",
    "WORKDAY.INTL": "45000,90,2,D1:D4",
    "XIRR": "C1:C4,D1:D4,0.1",
    "XNPV": "0.1,C1:C4,D1:D4",
    "YEARFRAC": _BOND + "1",
    "YIELD": _BOND + "0.05,95,100,2,1",
    "_FV": 'A1,"price",TRUE',
}
_ARGUMENT = re.compile(r'LAMBDA.*|"[^"]*"|[^,]+')
GIVEN = {name: _ARGUMENT.findall(arguments) for names, arguments in _GIVEN.items() for name in names.split()}


def call(name, arguments):
    return f"{name}({','.join(arguments)})"


@cache
def sample_calls():
    """The arguments for each function's name. Every parameter is given, and a group that repeats is given once."""
    engine, calls = engine_for(CELLS), dict(GIVEN)
    for name, declared in sorted(built_in_functions().items()):
        draw, letters = random.Random(name), re.findall("[a-z]", declared.letters.lower())
        if name == "IFS":
            letters *= 2
        for _trial in range(0 if name in calls else 400):
            arguments = [draw.choice(_CANDIDATES.get(letter, _CANDIDATES["r"])) for letter in letters]
            if not isinstance(array_result(engine, call(name, arguments))[0], Failure | CellError):
                calls[name] = arguments
                break
    return calls
