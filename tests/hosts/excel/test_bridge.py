"""xlwings' real call path, with only COM replaced."""

import pickle
import subprocess
import sys
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

from tests.support import PROFIT, PROFIT_INDICES, flat, printed
from xlforecast import CellError, evaluate
from xlforecast.files.source import bundled
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.formula import parse_formula
from xlforecast.hosts.python import isolation_flags

NA, DIV0, SPILL = -2146826246, -2146826281, -2146826243


def call_udfs(calls, folder=None):
    script = Path(__file__).with_name("fake_com.py").read_text()
    done = subprocess.run(
        [sys.executable, *isolation_flags(), "-c", script], input=pickle.dumps(calls), capture_output=True, cwd=folder
    )
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def as_com(value):
    if isinstance(value, list):
        return tuple(map(as_com, value))
    return NA if isinstance(value, CellError) else value


def as_returned(rows):
    cells = [
        [str(c) if isinstance(c, CellError) else c.replace(tzinfo=UTC) if isinstance(c, datetime) else c for c in row]
        for row in rows
    ]
    return cells if len(cells) > 1 else cells[0] if len(cells[0]) > 1 else cells[0][0]


def test_every_example_gives_what_evaluate_gives():
    given = {name: parse_formula(f.example).values(bundled(f.data).cells) for name, f in FUNCTIONS.items()}
    padded = {
        name: [*values, *[None] * (len(FUNCTIONS[name].arguments) - len(values))] for name, values in given.items()
    }
    results = call_udfs([(name, ("en", *as_com(values))) for name, values in padded.items()])
    assert results == [as_returned(evaluate(name, *values)) for name, values in given.items()]


def test_cells_arrive_as_what_they_are():
    def middle(cell):
        return ("FILL_GAPS", ("en", ((1.0,), (cell,), (3.0,)), None))

    cells = [None, NA, Decimal("2.5"), DIV0, SPILL, datetime(2024, 1, 31, tzinfo=UTC), True]
    blank, missing, currency, *refused = map(flat, call_udfs(list(map(middle, cells))))
    assert blank == missing == [1, 2, 3] and currency == [1, 2.5, 3]
    for (error, sentence), words in zip(refused, ["#DIV/0!", "#SPILL!", "a date", "TRUE or FALSE"], strict=True):
        assert error == "#VALUE!" and words in sentence


def test_a_row_an_omitted_argument_and_the_language():
    missing = -2147352572
    row, russian = call_udfs(
        [("SEASONAL_INDEX", ("en", tuple(PROFIT), 4.0, missing)), ("SEASONAL_INDEX", ("ru", 1.0, 4.0))]
    )
    assert row == printed(*PROFIT_INDICES) and "два полных цикла" in russian[1][0]


def test_files_beside_a_workbook_are_not_imported(tmp_path):
    """Excel's current folder is often the workbook's, and Python inherits it."""
    for name in ("xlwings.py", "xlforecast.py", "numpy.py", "sitecustomize.py"):
        (tmp_path / name).write_text("raise SystemExit('imported from beside the workbook')")
    (tmp_path / "xlforecast.conf").write_text('"INTERPRETER_WIN","other.exe"\n"PYTHONPATH","."')
    assert call_udfs([("rebind", ("=_xludf.FILL_GAPS(A:A)",)), ("rebind", ("=1",))], tmp_path) == [
        "=FILL_GAPS(A:A)",
        "",
    ]
