"""Helpers for the tests of the reader."""

import csv
import re
from datetime import datetime

from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.files.source import Source, open_source

RUSSIAN = ["январь", "февраль", "март", "апрель", "май", "июнь"]
RUSSIAN += ["июль", "август", "сентябрь", "октябрь", "ноябрь", "декабрь"]


def months(count, year=2021):
    return [datetime(year + month // 12, month % 12 + 1, 1) for month in range(count)]


def source_of(given, **options):
    """A path, or rows of any lengths."""
    if not isinstance(given, list):
        return open_source(given, ReadOptions(**options))
    width = max(map(len, given))
    return Source(
        "test", [Sheet("test", [[*row, *[None] * (width - len(row))] for row in given])], ReadOptions(**options)
    )


def series_of(given, column=None, **options):
    """The series that a report would analyse, and the notes."""
    source = source_of(given, **options)
    data = source.dataset(column)
    return data.series(data.target(column)), source.notes


def write_csv(path, rows, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def following_advice(cli, *arguments):
    """Runs a command, adding the first choice that each refusal offers. Gives its output and what was added."""
    added = []
    for _ in range(5):
        status, output, message = cli(*arguments, *added)
        if not status:
            return output, added
        advice = re.search(r"Add (--[\w-]+) with one of: (.+?)(?:, |\.(?: |$))", message, re.MULTILINE)
        assert advice, message
        added += advice.groups()
    raise AssertionError(f"the advice leads nowhere: {added}")


def batch_of(cli, tmp_path, path, *options):
    """Each series' rows of forecasts, the output, and the options that had to be added."""
    result = tmp_path / "result.csv"
    output, added = following_advice(cli, "batch", path, "--horizon", 3, "--jobs", 1, "-o", result, *options)
    rows = {}
    for row in csv.DictReader(result.open(encoding="utf-8-sig")):
        rows.setdefault(row["series"], []).append((row["date"], float(row["forecast"])))
    return rows, output, added
