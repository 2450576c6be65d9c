import csv
import os
import signal
from datetime import datetime
from multiprocessing import active_children

import numpy as np
import openpyxl
import pytest

from tests.support import column, flat, not_under_wine
from xlforecast import evaluate, limits
from xlforecast.batch import running
from xlforecast.batch.splitting import Job
from xlforecast.files.sheet import ReadOptions
from xlforecast.progress import watched_by

MONTHS = [f"{2020 + month // 12}-{month % 12 + 1:02}-01" for month in range(36)]
SERIES = {f"s{n}": (50 + np.random.default_rng(n).normal(size=36).cumsum()).round(2).tolist() for n in range(400)}
THREE = dict(list(SERIES.items())[:3])
SETTINGS = running.Settings(3, 12, 0.95, ReadOptions(), "en")


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    return path


def read(path):
    return list(csv.DictReader(path.open(encoding="utf-8-sig")))


def long(series):
    return [
        ("id", "date", "value"),
        *((name, *pair) for name, values in series.items() for pair in zip(MONTHS, values, strict=True)),
    ]


LAYOUTS = {
    "long": long(THREE),
    "long, shuffled": [long(THREE)[0], *sorted(long(THREE)[1:], key=lambda row: (row[0], row[2]))],
    "long, names last": [row[::-1] for row in long(THREE)],
    "long, a name in capitals": [(row[0].upper() if n == 5 else row[0], *row[1:]) for n, row in enumerate(long(THREE))],
    "columns, with remarks": [("date", *THREE, "remark"), *zip(MONTHS, *THREE.values(), ["ok"] * 36, strict=True)],
    "long, numbered": [
        ("unique_id", "ds", "y"),
        *((n, t + 1, v) for n, vs in THREE.items() for t, v in reversed(list(enumerate(vs)))),
    ],
    "columns": [("date", *THREE), *zip(MONTHS, *THREE.values(), strict=True)],
    "columns, undated": [tuple(THREE), *zip(*THREE.values(), strict=True)],
    "rows": [("id", *MONTHS), *((name, *values) for name, values in THREE.items())],
    "rows, undated": [("id", *(f"t{t}" for t in range(36))), *((name, *values) for name, values in THREE.items())],
}


@pytest.mark.parametrize("rows", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_auto_forecast(cli, tmp_path, rows):
    status, _, message = cli(
        "batch", write(tmp_path / "in.csv", rows), "--horizon", 2, "--period", 12, "-o", tmp_path / "out.csv"
    )
    assert status == 0, message
    expected = [
        (name, pytest.approx(v))
        for name, values in THREE.items()
        for v in flat(evaluate("AUTO_FORECAST", column(values), 2, 12))
    ]
    assert [(row["series"], float(row["forecast"])) for row in read(tmp_path / "out.csv")] == expected


def test_bad_series_are_listed_and_names_stay_text(cli, tmp_path):
    good = SERIES["s0"]
    series = {
        "=1+1": good,
        "gap": [*good[:5], "", *good[6:]],
        "text": [*good[:5], "oops", *good[6:]],
        "short": [1, 2, *[""] * 34],
    }
    path = write(tmp_path / "in.csv", long(series))
    assert cli("batch", path, "--horizon", 1)[0] == 0
    forecasts, failures = openpyxl.load_workbook(tmp_path / "in_batch.xlsx")
    assert [cell.value for cell in forecasts[2][:3]] == ["=1+1", 1, datetime(2023, 1, 1)] and forecasts[
        "A2"
    ].data_type == "s"
    reasons = dict(failures.values)
    assert "2020-06-01" in reasons["gap"] and "oops" in reasons["text"] and "at least 3" in reasons["short"]


def test_more_rows_than_a_sheet_holds_go_to_csv(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 5)
    output = cli("batch", write(tmp_path / "in.csv", long({"@a": SERIES["s0"]})), "--horizon", 6)[1]
    assert "written as csv" in output and [row["series"] for row in read(tmp_path / "in_batch.csv")] == ["'@a"] * 6
    assert "never overwritten" in cli("batch", tmp_path / "in.csv", "--horizon", 6, "-o", tmp_path / "in.xlsx")[2]


def figures(workers, scheduler=None, midway=None):
    acts = [midway] if midway else []
    with watched_by(lambda task, done, total: acts and acts.pop()()):
        outcomes = running.run([Job(name, values) for name, values in SERIES.items()], SETTINGS, workers, scheduler)
    assert not acts
    return [(outcome.name, outcome.figures.tolist()) for outcome in outcomes]


@pytest.fixture(scope="module")
def alone():
    return figures(1)


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers_even_if_one_dies(alone):
    assert figures(2) == alone == figures(3, midway=lambda: active_children()[0].kill())


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_midway(alone):
    not_under_wine("Dask waits for Windows' coarse clock to repeat a value, and Wine's never does")
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        assert (
            figures(1, cluster.scheduler_address, lambda: os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM)))
            == alone
        )


def test_codes_that_differ_by_case_stay_apart(cli, tmp_path):
    cli(
        "batch",
        write(tmp_path / "in.csv", long({"aB": SERIES["s0"], "Ab": SERIES["s1"]})),
        "--horizon",
        1,
        "-o",
        tmp_path / "out.csv",
    )
    assert [row["series"] for row in read(tmp_path / "out.csv")] == ["aB", "Ab"]


@pytest.mark.parametrize(("months", "is_warned"), [(12, True), (20, False)])
def test_a_history_of_one_cycle_is_warned_of(cli, tmp_path, months, is_warned):
    path = write(tmp_path / "in.csv", long(THREE)[: 1 + months])
    assert ("cannot tell a season from growth" in cli("batch", path, "--horizon", 3)[1]) == is_warned
