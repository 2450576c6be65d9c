"""Synthetic series whose truth is known."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from xlforecast import evaluate

CASES = Path(__file__).with_name("cases")


def monthly(count=72, seed=0, noise=0.02):
    t = np.arange(count)
    wiggle = np.random.default_rng(seed).normal(0, noise, count)
    return (500 + 2 * t) * (1 + 0.2 * np.sin(t * np.pi / 6)) * np.exp(wiggle)


def months(count, first_year=2018):
    return [datetime(first_year + month // 12, month % 12 + 1, 1) for month in range(count)]


def promoted(count=84, seed=0):
    """Sales that a promotion lifts by 40%, the promotions, and a column of noise."""
    random = np.random.default_rng([seed, 1])
    promotion = (random.random(count) < 0.25).astype(float)
    return monthly(count, seed) * 1.4**promotion, promotion, random.normal(size=count)


def numbers(name, *arguments):
    return np.array(evaluate(name, *arguments), float)


def write_csv(path, **columns):
    height = max(map(len, columns.values()))
    cells = [[name, *map(str, values), *[""] * (height - len(values))] for name, values in columns.items()]
    path.write_text("\n".join(map(",".join, zip(*cells, strict=True))) + "\n", encoding="utf-8")
    return path


def report(cli, path, *options):
    status, printed, messages = cli("report", "forecast", path, "--json", *options)
    assert status == 0, messages
    return json.loads(printed)


def columns_of(path):
    """Read a file's columns: dates where the cells are dates, and otherwise numbers without the blanks at the end."""
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[1:]
    return [
        [datetime.fromisoformat(cell) if "-" in cell[1:] else float(cell) for cell in column if cell]
        for column in zip(*rows, strict=True)
    ]


def values_of(case):
    return np.array(columns_of(CASES / f"{case}.csv")[1])


def days(count, first=datetime(2020, 1, 6), step=1):
    return [first + timedelta(step * day) for day in range(count)]
