"""Plans from tables that are shaped as real exports are. The numbers are synthetic."""

import json
from datetime import date, timedelta

import openpyxl
import pytest

DAYS = [date(2023, 1, 1) + timedelta(days=day) for day in range(365)]


def plan_of(cli, tmp_path, heading, rows, *options):
    (path := tmp_path / "sales.csv").write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]))
    status, output, messages = cli("plan", path, "--horizon", 2, "--jobs", 1, "--json", *options)
    assert status == 0, messages
    return json.loads(output)


@pytest.mark.parametrize("options", [(), ("--by", "month")])
def test_columns_that_repeat_a_part_of_the_date_are_no_items(cli, tmp_path, options):
    rows = [[day, 5 + day.day % 3, 0, 9 + day.day % 4, day.year, day.month, day.isoweekday()] for day in DAYS]
    found = plan_of(cli, tmp_path, "date,Aspirin,Iodine,Day cream,Year,Month,Wochentag", rows, *options)
    assert [series["name"] for series in found["series"]] == ["Aspirin", "Iodine", "Day cream"]
    assert sum("is the sum of its records" in text for text in found["warnings"]) == bool(options)


def test_numbered_groups_of_products_are_items(cli, tmp_path):
    rows = [[day, group, 100.5 * group] for group in (1, 2, 3) for day in DAYS]
    found = plan_of(cli, tmp_path, "Datum,Warengruppe,Umsatz", rows, "--by", "week")
    assert {series["name"]: series["forecast"][0] for series in found["series"]} == pytest.approx(
        {"1": 703.5, "2": 1407, "3": 2110.5}
    )
    assert "Warengruppe" not in " ".join(found["warnings"])


def test_a_count_of_items_in_a_sale_names_no_series(cli, tmp_path):
    rows = [[day, 1 + (day.day * sale) % 3, 10.5] for day in DAYS for sale in (1, 2)]
    assert len(plan_of(cli, tmp_path, "date,items,revenue", rows, "--by", "month")["series"]) == 1


def test_a_few_tiny_items_do_not_put_decimals_on_all_the_rest(cli, tmp_path):
    rows = [[day, 0.004, 0.002, 400, 50, 30] for day in DAYS[:20]]
    plan_of(cli, tmp_path, "date,A,B,C,D,E", rows, "-o", tmp_path / "plan.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"] for cell in row]
    assert {cell.number_format for cell in cells if cell.value == pytest.approx(400)} == {"#,##0.0"}


def test_safety_stock_far_beyond_any_past_demand_is_named(cli, tmp_path):
    fitful = [150, 160, *[0] * 11, 90, *[0] * 14, 90, 180, 0, 0, *[260, 220, 150, 110, 140, 160, 110, 190] * 2]
    rows = [[f"{2020 + step // 12}-{step % 12 + 1:02}-01", sold, 100 + step % 5] for step, sold in enumerate(fitful)]
    found = plan_of(cli, tmp_path, "month,Fitful,Steady", rows, "--lead-time", 2)
    is_outsize = found["series"][0]["safety_stock"] > 2 * (260 + 220)
    assert [text[-7:] for text in found["warnings"] if "safety stock" in text] == ["Fitful."] * is_outsize
    assert is_outsize, "The limits have improved, so this test needs another series."
