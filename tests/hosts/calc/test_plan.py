"""Two monthly cycles of a demand plan in real LibreOffice, from the Plan button."""

import csv

import numpy as np
import pytest

from tests.planning.catalogues import plan, write_catalogue
from tests.support import flat
from xlforecast.cells.values import address


def row_of(calc, sheet, name):
    return next(row for row in calc.read(None, sheet) if row[0] == name)


def test_overrides_reach_every_total_and_the_next_plan(calc, cli, tmp_path):
    data = write_catalogue(tmp_path / "sales.csv", spans={"Card": range(28, 36)})
    expected = plan(cli, data)
    with data.open() as stream:
        heading, *records = csv.reader(stream)
    calc.put("A1", [heading, *([*record[:3], float(record[3])] for record in records)])
    calc.select("A2")
    before = calc.titles()
    calc.click("Plan", {"horizon": 6, "lead_time": 2, "previous": ""})
    [title] = set(calc.titles()) - set(before)
    calc.use(title)

    calc.activate("Plan")
    tags, *rows = calc.read()
    row = 1 + [cells[2] for cells in rows].index("A*")
    calc.enter(address(row, tags.index("override 2024-02-01")), "1000")
    calc.enter(address(row, tags.index("reason")), "tender")
    calc.recalculate()
    added = np.eye(6)[1] * (1000 - expected["of"]["A*"]["forecast"][1])
    cold, gifts = (np.array(group["final"]) for group in expected["groups"])
    for name, final in (("category: Cold", cold + added), ("category: Gifts", gifts), ("Total", cold + gifts + added)):
        assert row_of(calc, "Groups", name)[2:9] == pytest.approx([final.sum(), *final])
        summary = row_of(calc, "Summary", name)
        assert summary[2] == pytest.approx(final.sum()) and summary[4] == pytest.approx(final.sum() / summary[3] - 1)
    calc.activate("Item")
    for name in ("Cold / AB", "Cold / A*"):
        calc.enter("B3", name)
        final = np.array(expected["of"][name[7:]]["final"]) + added * (name == "Cold / A*")
        assert calc.charts()[0][-1]["values"][-6:] == pytest.approx(final)
    for sheet in calc.sheets():
        calc.activate(sheet)
        assert calc.misshown() == [] and not any(str(cell).startswith("Err:") for cell in flat(calc.read()))

    for ending, kind in (("ods", "calc8"), ("xlsx", "Calc MS Excel 2007 XML")):
        calc.store((saved := tmp_path / f"saved.{ending}").as_uri(), kind)
        following = plan(cli, write_catalogue(data, 37), "--previous", saved)
        assert (following["of"]["A*"]["final"][0], following["of"]["A*"]["reason"]) == (1000, "tender")
        assert following["review"]["periods"] == 1 and not [
            text for text in following["warnings"] if "previous" in text
        ]
