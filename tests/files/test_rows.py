"""What a row stands for, on other names, words and numbers than those of the export cases. All data are synthetic."""

import json
import shlex
from contextlib import chdir
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.files.reading import RUSSIAN, months, series_of, source_of, write_csv
from tests.files.test_cases import every_series
from tests.files.test_exports import said
from tests.support import write_xlsx
from xlforecast.errors import Refusal, Unanswered

SALES = np.random.default_rng(0).integers(200, 900, 36).astype(float).tolist()


def days(count, start=datetime(2023, 1, 1)):
    return [start + timedelta(days=day) for day in range(count)]


def pairs(*columns):
    return list(map(list, zip(*columns, strict=True)))


def warehouse_report(total_error=0):
    """Two long groups of small, sparse items, each below its subtotal, under a quantity and a sum for each month."""
    random = np.random.default_rng(1)
    items = random.integers(1, 4, (2, 400, 6)) * (random.random((2, 400, 6)) < 0.5)
    items[:, :3] = random.integers(5000, 9000, (2, 3, 6))

    def row(name, place, counts):
        return [name, place, *(cell or None for count in counts.tolist() for cell in (float(count), 7.5 * count))]

    rows = [
        ["Склад", None, *(cell for month in RUSSIAN[:6] for cell in (f"{month} 2024 г.", None))],
        ["Артикул", "Склад", *["Количество", "Выручка"] * 6],
    ]
    for place, own in zip(("Север", "Юг"), items, strict=True):
        rows += [row(place, None, own.sum(axis=0)), *(row(f"K-{n}", place, counts) for n, counts in enumerate(own))]
    return [*rows, row("Итого", None, items.sum(axis=(0, 1)) + total_error)], items


def test_long_groups_of_small_items_are_not_added_twice():
    rows, items = warehouse_report()
    series, notes = series_of(rows, "Количество", by="month")
    assert series.values.tolist() == items.sum(axis=(0, 1)).tolist()
    assert said(notes, "add up to the file's own totals") and not said(notes.warnings, "do not add up")


def test_a_report_s_blanks_are_zeros_from_a_product_s_first_sale():
    rows, items = warehouse_report()
    number = next(n for n, own in enumerate(items[1]) if not own[0] and own[1] and not own[-1])
    series = series_of(rows, "Количество", where=(f"Артикул=K-{number}", "Склад=Юг"))[0]
    assert series.values.tolist() == items[1, number, 1:].tolist()


def test_a_total_that_the_rows_do_not_reach_is_warned_of():
    notes = series_of(warehouse_report(total_error=900)[0], "Количество", by="month")[1]
    assert said(notes.warnings, "do not add up to the file's own total")
    orders = [["date", "amount"], *pairs(days(36), SALES), ["Total", sum(SALES) + 500]]
    assert said(series_of(orders)[1].warnings, "do not add up", "row 38")


def test_the_advice_on_a_status_that_an_order_has_once_works():
    rows = [["Order", "Created", "Status", "Total", "Item"]]
    for number, (day, amount) in enumerate(zip(days(36), SALES, strict=True)):
        status = "refunded" if number % 6 == 3 else "paid"
        rows += [[f"#{number}", day, status, amount, "Pen"], [f"#{number}", day, None, None, "Ink"]]
    assert said(series_of(rows, by="day")[1].warnings, "add --where Status=paid.")
    paid = series_of(rows, by="day", where=("Status=paid",))[0]
    assert paid.values.tolist() == [0 if number % 6 == 3 else amount for number, amount in enumerate(SALES)]


def test_plans_among_actual_records_are_left_out():
    rows = [["Monat", "Art", "Umsatz"], *pairs(months(36), ["Ist"] * 30 + ["Prognose"] * 6, SALES)]
    series, notes = series_of(rows)
    assert series.values.tolist() == SALES[:30] and said(notes.warnings, '"Prognose"', "(6)")


@pytest.mark.parametrize(
    ("column", "labels", "warned"),
    [("Kind", ["Income", "Expense"], "what comes in and what goes out"), ("Currency", ["EUR", "USD"], "currencies")],
)
def test_amounts_that_do_not_belong_together_are_warned_of(column, labels, warned):
    rows = [["Order", "Date", column, "Amount"], *pairs(range(36), sorted(days(18) * 2), labels * 18, SALES)]
    assert said(series_of(rows, by="day")[1].warnings, warned, f"--where {column}=")


def test_telephone_numbers_are_not_added_up():
    numbers = np.random.default_rng(2).choice([9161234567.0, 9037654321.0, 9255550123.0], 36).tolist()
    series = series_of([["From", "When"], *pairs(numbers, sorted(days(12) * 3))], by="day")[0]
    assert series.values.tolist() == [3] * 12


def test_a_log_of_tickets_is_counted_though_it_has_other_counts():
    rows = [["Ticket No", "Opened", "Reply count"], *pairs(range(500, 536), sorted(days(12) * 3), SALES)]
    assert series_of(rows, by="day")[0].values.tolist() == [3] * 12


@pytest.mark.parametrize(("first", "gather"), [("Order ID", np.sum), ("Station ID", np.mean)])
def test_a_price_is_added_up_only_where_it_is_all_that_an_order_has(first, gather):
    rows = [[first, "Date", "Price"], *pairs(range(500, 536), sorted(days(12) * 3), SALES)]
    assert series_of(rows, by="day")[0].values == pytest.approx(gather(np.reshape(SALES, (12, 3)), axis=1))


def test_monthly_records_are_not_gathered_by_day():
    rows = [["Order", "Month", "Amount"], *pairs(range(36), months(3) * 12, SALES)]
    with pytest.raises(Unanswered, match="farther apart"):
        series_of(rows, by="day")


def test_one_order_of_1900_is_named_and_left_out():
    rows = [["date", "amount"], *pairs(sorted(days(18) * 2), SALES), [datetime(1900, 1, 5), 70.0]]
    series, notes = series_of(rows, by="day")
    assert len(series.values) == 18 and said(notes.warnings, "row 38", "1900-01-05")


@pytest.mark.parametrize(("absent", "is_clock_change"), [("2024-03-31 02:00", True), ("2024-04-14 02:00", False)])
def test_a_missing_hour_is_a_clock_change_only_when_the_clocks_changed(absent, is_clock_change):
    absent = datetime.fromisoformat(absent)
    hours = [absent + timedelta(hours=hour) for hour in range(-18, 19) if hour]
    rows = [["time", "load"], *pairs(hours, SALES)]
    if is_clock_change:
        assert said(series_of(rows)[1], "clock change")
    else:
        with pytest.raises(Unanswered, match="no value at 2024-04-14 02:00"):
            series_of(rows)


def test_zeros_stay_where_they_are_usual_or_other_series_go_on():
    rare = [value * (index % 3 == 0) for index, value in enumerate(SALES)]
    assert series_of([["month", "sales"], *pairs(months(36), rare)])[0].values.tolist() == rare
    stopped = [*SALES[:30], *[0.0] * 6]
    rows = [["month", "Kettle", "Iron"], *pairs(months(36), stopped, SALES)]
    assert series_of(rows, "Kettle")[0].values.tolist() == stopped


@pytest.mark.parametrize(
    "names",
    [
        "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
        "JANUARI FEBRUARI MAART APRIL MEI JUNI JULI AUGUSTUS SEPTEMBER OKTOBER NOVEMBER DECEMBER",
    ],
    ids=["Turkish", "Italian", "Polish", "Dutch"],
)
def test_month_names_of_other_languages(names):
    written = [f"{names.split()[month.month - 1]} {month.year}" for month in months(36)]
    assert series_of([["x", "y"], *pairs(written, SALES)])[0].timeline.moments == months(36)


def test_an_outline_of_products_above_their_months():
    rows = [["Номенклатура", "Выручка"]]
    for name, own in (("Чайник", SALES[:18]), ("Утюг", SALES[18:])):
        rows += [[name, sum(own)], *pairs(months(18), own)]
    found = every_series(rows)
    assert {name: series.values.tolist() for name, series in found.items()} == {
        "Чайник": SALES[:18],
        "Утюг": SALES[18:],
    }


@pytest.mark.parametrize(
    ("periods", "summaries"),
    [([2016, 2017, 2018], ["2017-2016", "2018 к 2017"]), (["April", "May", "June"], ["Sum of them", "Change"])],
)
def test_columns_that_compare_periods_are_no_periods(periods, summaries):
    rows = [[None, *periods, *summaries], ["Cash", *SALES[:5]], ["Stock", *SALES[5:10]], ["Debt", *SALES[10:15]]]
    assert series_of(rows, "Cash")[0].values.tolist() == SALES[:3]


def test_a_later_sheet_with_revenue_is_a_doubt_about_the_first(tmp_path):
    sheets = [(name, [["date", name], *pairs(months(36), SALES)]) for name in ("Gold", "Revenue")]
    assert said(series_of(write_xlsx(tmp_path / "a.xlsx", *sheets))[1].warnings, "Revenue", "--sheet")


def test_a_sheet_that_is_named_all_keeps_its_name(tmp_path):
    sheets = [
        (name, [["date", "sales"], *pairs(months(12, year), SALES[:12])]) for name, year in (("x", 2020), ("all", 2021))
    ]
    assert series_of(write_xlsx(tmp_path / "a.xlsx", *sheets), sheet="all")[0].timeline.moments == months(12, 2021)


def test_a_refusal_names_the_column_that_was_chosen(cli, tmp_path):
    path = write_csv(
        tmp_path / "a.csv", [["month", "North", "South"], *pairs(months(6), [5, None, None, None, None, 7], SALES[:6])]
    )
    status, _output, message = cli("report", "seasonal", path, "--json")
    assert status and "was analysed" in message and "--column" in message


def test_an_unknown_column_of_dates_is_refused_with_the_right_ones():
    with pytest.raises(Refusal, match='No dates were recognised in "sales"') as refused:
        series_of([["month", "sales"], *pairs(months(36), SALES)], date_column="sales")
    assert list(refused.value.choices) == ["month"]


def test_in_a_spreadsheet_advice_names_a_setting():
    rows = [["month", "sales"], *pairs(months(36), [*SALES[:30], *[0.0] * 6])]
    [warning] = series_of(rows, can_ask=True)[1].warnings
    assert 'set "Gaps" to "Count them as 0"' in warning and "--" not in warning


@pytest.mark.parametrize("far", ["Z1000000", "XFD1048576"])
def test_a_far_cell_is_named_and_not_laid_out(tmp_path, far):
    path = write_xlsx(tmp_path / "a.xlsx", ("Sales", [["month", "sales"], *pairs(months(36), SALES)]))
    book = openpyxl.load_workbook(path)
    book.active[far] = "x"
    book.save(path)
    source = source_of(path)
    data = source.dataset()
    assert data.series("sales").values.tolist() == SALES and said(source.notes, far)
    assert len(source.sheets[0].rows) == 37


def test_the_command_for_a_name_that_begins_with_a_dash_works(cli, tmp_path):
    write_csv(tmp_path / "-d.csv", [["month", "sales"], *pairs(months(8), SALES[:8])])
    with chdir(tmp_path):
        [table] = json.loads(cli("inspect", "./-d.csv", "--json")[1])["tables"]
        assert cli(*shlex.split(table["command"])[1:], "--json")[0] == 0


@pytest.mark.parametrize(
    ("names", "chosen", "is_warned"),
    [
        (["Sales", "Price"], "Sales", False),
        (["Sales", "Revenue"], "Sales", True),
        (["North", "South"], "North", True),
        (["Profit", "Sales"], "Profit", True),
        (["Cost", "Sales"], "Sales", True),
        (["Cost", "North", "Total"], "Cost", True),
    ],
)
def test_the_choice_of_a_column_is_a_warning_only_when_it_is_in_doubt(names, chosen, is_warned):
    columns = [np.roll(SALES, shift).tolist() for shift in range(len(names))]
    series, notes = series_of([["month", *names], *pairs(months(36), *columns)])
    assert series.name == chosen and said(notes, "was analysed") and bool(notes.warnings) == is_warned


@pytest.mark.parametrize(
    "header",
    [
        [[None, *["Actual"] * 8, *["Forecast"] * 3], [None, *range(2010, 2021)]],
        [[None, "Факт", *[None] * 7, "План", None, None], [None, *range(2010, 2021)]],
        [[None, *(f"{year}{'A' if year < 2018 else 'E'}" for year in range(2010, 2021))]],
    ],
)
def test_a_statement_s_forecast_years_are_left_out(header):
    rows = [*header, ["Revenue", *SALES[:11]], ["Costs", *SALES[11:22]]]
    series, notes = series_of(rows)
    assert series.values.tolist() == SALES[:8] and said(notes.warnings, "are not what happened", "(3)")
    assert series_of(rows, where=("scenario=*",))[0].values.tolist() == SALES[:11]
    assert [len(series.values) for series in every_series(rows).values()] == [8, 8]


def test_future_zeros_are_found_beside_a_plan_and_its_variance():
    actual = [*SALES[:30], *[0.0] * 6]
    rows = [
        ["Месяц", "План", "Факт", "Откл."],
        *([m, 500.0, a, a - 500] for m, a in zip(months(36), actual, strict=True)),
    ]
    assert series_of(rows)[0].values.tolist() == SALES[:30]
