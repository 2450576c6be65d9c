"""A function's example, typed into the add-in and compared with Python's own answer."""

from datetime import datetime

import pytest

from tests.support import flat
from xlforecast import evaluate
from xlforecast.cells.values import serial_number
from xlforecast.files.source import bundled
from xlforecast.functions.formula import parse_formula


def check_example(excel, function):
    data = bundled(function.data)
    excel.put("A1", data.sheets[0].rows)
    expected = evaluate(function.name, *parse_formula(function.example).values(data.cells))
    numbered = [serial_number(cell) if isinstance(cell, datetime) else cell for cell in flat(expected)]
    found = excel.type("BA1", function.example)
    assert len(found) == len(expected)
    # Wine has other builds of the numerical libraries.
    assert flat(found) == [pytest.approx(c, rel=1e-5, abs=1e-7) if isinstance(c, float) else c for c in numbered]
