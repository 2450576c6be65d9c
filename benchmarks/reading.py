"""The cost of reading follows the cells that are filled. Whole processes, each against a plain twin of its file."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xlsxwriter

from benchmarks.measure import in_new_process, verdict

ROWS, REPEATS = 1100, 3
QUIET_COMMAND = """
import contextlib, io
from xlforecast.cli import main
with contextlib.redirect_stdout(io.StringIO()):
    main({arguments})
"""


def cost(*arguments: object) -> tuple[float, float]:
    code = QUIET_COMMAND.format(arguments=list(map(str, arguments)))
    return min(in_new_process(code) for _ in range(REPEATS))


def write_book(path: Path, stray_cell: str | None) -> Path:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["sales", 12, 15, 14, 17])
        if stray_cell:
            sheet.write(stray_cell, "x")
    return path


with TemporaryDirectory() as folder:
    table, seconds = Path(folder, "table.csv"), []
    for columns, last in ((100, "CV"), (400, "OJ")):
        np.savetxt(table, np.random.default_rng(0).normal(500, 50, (ROWS, columns)), "%.2f", ",")
        seconds.append(cost("eval", f"CORRELATION_MATRIX(A1:{last}{ROWS})", table)[0])
        print(f"eval on {ROWS:,} rows by {columns}: {seconds[-1]:.1f} s", flush=True)
    verdict("Time of four times the columns", seconds[1] / seconds[0], at_most=4)

    plain_seconds, plain_megabytes = cost("inspect", write_book(Path(folder, "plain.xlsx"), None))
    for far in ("Z1000000", "XFD1048576"):
        taken, megabytes = cost("inspect", write_book(Path(folder, "stray.xlsx"), far))
        print(f"inspect with {far}: {taken:.1f} s, {megabytes:.0f} MB")
        verdict("Time over the plain book's", taken / plain_seconds, at_most=2)
        verdict("Memory over the plain book's", megabytes / plain_megabytes, at_most=2)
