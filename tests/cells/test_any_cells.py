"""Every function, over whatever cells can hold: a valid table or a refusal, and nothing else."""

import math
from datetime import datetime
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import reason
from xlforecast import CellError, evaluate
from xlforecast.cells.results import is_refusal
from xlforecast.files.source import bundled
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.formula import parse_formula

ODD = [
    None,
    "",
    " ",
    "text",
    "1,234",
    "#N/A",
    "#DIV/0!",
    True,
    False,
    datetime(2024, 1, 31),
    0.0,
    -1.0,
    0.5,
    1.0,
    2.0,
    3.0,
]
ODD += [1e308, -1e308, 1e99, 1e30, 1e9, 1e-99, 5e-324, math.nan, math.inf]
CELL = st.sampled_from(ODD)
RESULTS = ["MOVING_AVERAGE", "SEASONAL_FORECAST", "SEASONAL_DECOMPOSE", "SEASONAL_STATS", "AHP_WEIGHTS", "RESAMPLE"]


@cache
def example(name):
    function = FUNCTIONS[name]
    values = parse_formula(function.example).values(bundled(function.data).cells)
    return [*values, *[None] * (len(function.arguments) - len(values))]


def number(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return None


@st.composite
def spoilt(draw, value):
    rows = [list(row) for row in value] if isinstance(value, list) else [[value]]
    cell, row, column = draw(CELL), draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, len(rows[0]) - 1))
    scale = draw(st.sampled_from([-1, 0, 1e-300, 1e-90, 1e-12, 1e12, 1e90, 1e300]))
    changes = {
        "a single cell": lambda: cell,
        "one odd cell": lambda: [
            [cell if (y, x) == (row, column) else c for x, c in enumerate(r)] for y, r in enumerate(rows)
        ],
        "constant": lambda: [[cell if number(c) is not None else c for c in r] for r in rows],
        "scaled": lambda: [[c if number(c) is None else number(c) * scale for c in r] for r in rows],
        "transposed": lambda: [list(line) for line in zip(*rows, strict=True)],
        "shorter": lambda: rows[: row + 1],
        "wider": lambda: [r + r for r in rows],
        "another's result": lambda: evaluate(name := draw(st.sampled_from(RESULTS)), *example(name)),
    }
    return changes[draw(st.sampled_from(list(changes)))]()


def assert_valid(rows):
    assert rows and rows[0] and len({len(row) for row in rows}) == 1
    if is_refusal(rows):
        assert reason(rows).endswith(".")
        return
    for cell in (cell for row in rows for cell in row):
        assert isinstance(cell, str | int | datetime) or cell == CellError("#N/A") or math.isfinite(cell)


@pytest.mark.parametrize("name", FUNCTIONS)
@given(data=st.data())
@pytest.mark.slow
def test_a_spoilt_example(name, data):
    arguments = list(example(name))
    for index in data.draw(st.sets(st.integers(0, len(arguments) - 1), min_size=1, max_size=2)):
        arguments[index] = data.draw(spoilt(arguments[index]))
    assert_valid(evaluate(name, *arguments))


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.slow
def test_few_rows_of_every_range(name):
    for count in range(1, 14):
        assert_valid(evaluate(name, *(value[:count] if isinstance(value, list) else value for value in example(name))))
    for cell in ODD:
        assert_valid(evaluate(name, *([[cell]] * 40 if isinstance(value, list) else value for value in example(name))))
