"""Plans from tables that are shaped as real exports are. The numbers are synthetic."""

import json
from datetime import date, timedelta

import openpyxl
import pytest

from tests.planning.catalogues import Planner, plan, write_catalogue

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


def test_a_slip_in_one_label_does_not_lose_the_groups(cli, tmp_path):
    products = [("Cold", "A"), ("Cold", "B"), ("Gifts", "C"), ("Gifts", "D")]
    rows = [[*keys, day, 10] for keys in products for day in DAYS[:12]]
    rows[0][0] = "COLD."
    found = plan_of(cli, tmp_path, "category,product,date,units", rows)
    assert {group["name"]: group["forecast"][0] for group in found["groups"]} == {"Cold": 20, "Gifts": 20}
    assert any('more than one "category"' in text for text in found["warnings"])


def test_a_name_that_two_items_share_makes_no_grouping(cli, tmp_path):
    products = [
        ("Ford", "Van"),
        *((make, f"{make} {model}") for make in ("Ford", "Kia") for model in "ABC"),
        ("Kia", "Van"),
    ]
    found = plan_of(
        cli, tmp_path, "make,model,date,units", [[*keys, day, 10] for keys in products for day in DAYS[:12]]
    )
    assert [group["name"] for group in found["groups"]] == ["Ford", "Kia"]


def test_printed_sheets_repeat_their_headings_and_round_their_numbers(cli, tmp_path):
    sales, old, new = (tmp_path / name for name in ("sales.csv", "old.xlsx", "new.xlsx"))
    plan(cli, write_catalogue(sales, 14), "-o", old)
    planner = Planner(old)
    planner.override("AB", 0, 70)
    plan(cli, write_catalogue(sales, 15, {"Card": [0, 1, 2, 4, 14]}), "--previous", planner.save(), "-o", new)
    book = openpyxl.load_workbook(new)
    heading = int(book["Items"].print_title_rows.rpartition("$")[2])
    assert book["Items"].cell(heading, 2).value == "ABC XYZ" and "Card" in str(list(book["Items"].values))
    fractions = [cell for row in book["Earlier overrides"] for cell in row if isinstance(cell.value, float)]
    assert fractions and all(cell.number_format != "General" for cell in fractions)
