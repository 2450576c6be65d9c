import csv
import json
from pathlib import Path

CASES = Path(__file__).parent / "cases"
R = json.loads((CASES / "r.json").read_text(encoding="utf-8"))


def last_column(path):
    return [float(row[-1]) for row in list(csv.reader(path.open(encoding="utf-8-sig")))[1:]]


def report(cli, kind, path, *options):
    status, output, message = cli("report", kind, path, *options, "--json")
    assert not status, message
    return json.loads(output)
