"""Seeded random formulas, and a call of every function, beside LibreOffice's results.

The formulas keep away from where the two spreadsheets are known to differ: LibreOffice has no truth values apart from
numbers, and other error codes.
"""

import math
import random
import re

import pytest

from benchmarks.workbooks import saved_values, stripped
from tests.calculation.sample_calls import CELLS, call, sample_calls
from tests.calculation.sheets import calculated_by_libreoffice, write_book
from xlforecast.calculation.recalculating import recalculated
from xlforecast.calculation.second_opinion import NOT_IN_OFFICE
from xlforecast.cli.calc_command import open_workbook

RANDOM_FORMULAS = 2000
# What each kind of part may be made of. The first choices of each have no parts of their own.
GRAMMAR = {
    "number": (
        "A1 B2 C1 C3 E2 E4 J9 2 0.5 7 0 1.25",
        "<number>+<number> <number>-<number> <number>*<number> <number>/<number> (<number>) -<number> (<number>)% "
        "(<number>)^2 ABS(<number>) INT(<number>) ROUND(<number>,1) ROUNDUP(<number>,0) ROUNDDOWN(<number>,-1) "
        "MOD(ROUND(<number>,0),3) SQRT(<number>) SIGN(<number>) MAX(<number>,<range>) MIN(<range>,<number>) "
        "SUM(<range>,<number>) AVERAGE(<range>) MEDIAN(<range>) STDEV(<range>) LARGE(<range>,<place>) LEN(<text>) "
        "IF(<test>,<number>,<number>) IFERROR(<number>,<number>) CHOOSE(<place>,1,<number>,3,<number>) "
        "INDEX(<range>,<place>) SUMPRODUCT(<array>) SUMPRODUCT(<array>,<array>) SUMPRODUCT((<array>>3)*<array>) "
        "COUNTIF(<range>,<criterion>) SUMIF(<range>,<criterion>,<range>) SUMIFS(<range>,F1:F4,<text>) "
        "MATCH(<number>,A1:A4) VLOOKUP(<number>,A1:C4,3,FALSE) LOOKUP(<number>,E1:E4,<range>) "
        "SUM(OFFSET(A1,0,1,<place>)) MONTH(D2+<number>) WEEKDAY(D1+<place>) NPV(0.1,<range>) SEARCH(<text>,<text>)",
    ),
    "text": (
        'F1 F2 F3 "x" "Ab" "y-X"',
        "<text>&<text> <text>&<place> LEFT(<text>,<place>) RIGHT(<text>) UPPER(<text>) REPT(<text>,<place>) "
        'SUBSTITUTE(<text>,"x",<text>) IF(<test>,<text>,<text>) INDEX(F1:F4,<place>) TEXT(1+<number>,"0.00")',
    ),
    "test": (
        "A1>B1 A2=A3 J9=0",
        "<number>><number> <number><=<number> AND(<test>,<test>) OR(<test>,<test>) NOT(<test>) ISERROR(<number>) "
        "EXACT(<text>,<text>)",
    ),
    "array": (
        "A1:A4 B1:B4 C1:C4 E1:E4 {1;2;3;4}",
        "<array>*<array> <array>+<array> (<array>-<place>) ABS(<array>) ROUND(<array>,0) POWER(<array>,2) LEN(F1:F4) "
        "COUNTIF(<range>,<range>) SUMIF(F1:F4,F1:F4,<range>) MONTH(D1:D4) LARGE(<range>,{1;2;3;4}) INT(<array>/3)",
    ),
    "range": ("A1:A4 B1:B4 C1:C4 E1:E4", "$A$1:$A$4 INDEX(A1:C4,0,2)"),
    "place": ("1 2 3 4", "COUNT(<range>) MATCH(7,B1:B4,0)"),
    "criterion": ('5 ">2" "<=0.3" "<>5"', '">"&<place>'),
}
# The clock moves on. LibreOffice lacks one name, rounds one last digit otherwise, and counts a bill's days by 30s.
NOT_COMPARED = {"NOW", "TODAY", "BINOM.DIST.RANGE", "IMLOG2", "TBILLEQ", "TBILLPRICE", "TBILLYIELD"}


def random_part(kind, depth, draw):
    choice = draw.choice(GRAMMAR[kind][depth > 0 and draw.random() < 0.85].split())
    return re.sub("<([a-z]+)>", lambda part: random_part(part[1], depth - 1, draw), choice)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """By formula, our result and LibreOffice's. The column Y has the sample calls, and Z the random formulas."""
    draw = random.Random(0)
    names = sorted(sample_calls().keys() - NOT_IN_OFFICE - NOT_COMPARED)
    columns = {
        "Y": ["{=" + call(name, sample_calls()[name]) + "}" for name in names],
        "Z": ["=" + random_part(draw.choice(["number"] * 3 + ["text"]), 3, draw) for _ in range(RANDOM_FORMULAS)],
    }
    formulas = {f"{column}{row}": text for column, texts in columns.items() for row, text in enumerate(texts, 11)}
    path = write_book(tmp_path_factory.mktemp("random") / "book.xlsx", CELLS | formulas)
    copies = (
        recalculated(open_workbook(path), may_use_office=False).content,
        calculated_by_libreoffice(path).read_bytes(),
    )
    ours, theirs = (saved_values(copy, stripped(copy)[1]) for copy in copies)
    return {cell: (text, ours["S", cell], theirs["S", cell]) for cell, text in formulas.items()}


def is_error(value):
    return isinstance(value, str) and value.startswith("#")


def differing(results, column):
    def agree(ours, theirs):
        if isinstance(ours, int | float) and isinstance(theirs, int | float):
            return math.isclose(ours, theirs, rel_tol=1e-7, abs_tol=1e-12)
        return ours == theirs or (is_error(ours) and is_error(theirs))

    return [found for cell, found in results.items() if cell[0] == column and not agree(*found[1:])]


def test_random_formulas(results):
    assert differing(results, "Z") == []
    assert sum(is_error(theirs) for _text, _ours, theirs in results.values()) < RANDOM_FORMULAS / 4


def test_a_call_of_each_function(results):
    assert differing(results, "Y") == []
