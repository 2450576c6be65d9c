"""The Plan button, and the load button's question about the next day, in the model of Excel."""

from datetime import datetime, timedelta

import numpy as np

from tests.hosts.excel.excel import Choose, Excel
from tests.planning.catalogues import Planner, write_catalogue
from tests.support import flat


def test_a_plan_opens_as_a_new_workbook_with_the_previous_overrides(windows, cli, tmp_path):
    cli("plan", write_catalogue(tmp_path / "sales.csv", 14), "--horizon", 3, "--jobs", 1, "-o", tmp_path / "old.xlsx")
    planner = Planner(tmp_path / "old.xlsx")
    planner.override("AB", 1, 777, "tender")
    heading, *records = (
        line.split(",") for line in write_catalogue(tmp_path / "sales.csv", 15).read_text().splitlines()
    )
    kept = [[*record[:2], datetime.fromisoformat(record[2]), float(record[3])] for record in records[15:45]]
    excel = Excel(windows)
    excel.put("A1", [heading, *kept])
    excel.select("A2")
    excel.click("Plan", Choose("3"), Choose("2"), Choose("Yes"), f'"{planner.save()}"', Choose("Make the plan"))
    assert excel.told == [] and excel.book.path == "" and len(excel.application.workbooks_.books) == 2
    tags, *rows = excel.read(None, "Plan")
    [row] = [dict(zip(tags, cells, strict=True)) for cells in rows if "AB" in cells]
    assert (row["override 2022-04-01"], row["final 2022-04-01"], row["reason"]) == (777, 777, "tender")
    assert "Safety stock" in flat(rows) and "Review" in excel.sheets()


def test_load_that_ends_in_the_morning_is_offered_the_next_calendar_day(windows):
    moments = [datetime(2024, 6, 1) + timedelta(hours=hour) for hour in range(16 * 24 + 10)]
    noise = np.random.default_rng(1).normal(size=len(moments)).tolist()
    excel = Excel(windows)
    rows = [[moment, 500 + 100 * (moment.hour == 18) + error] for moment, error in zip(moments, noise, strict=True)]
    excel.put("A1", [["time", "load"], *rows])
    excel.select("A2")
    excel.click("Load forecast", Choose("The next calendar day"))
    assert excel.told == [] and len(excel.asked) == 1
    [peak] = [text for text in flat(excel.read()) if str(text).startswith("The peak on 2024-06-18")]
    assert "at 18:00" in peak
