"""--by, --aggregate, --where and --gaps, against pandas."""

import json
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas
import pytest

from tests.files.reading import batch_of, following_advice, months, series_of, source_of, write_csv
from xlforecast import Refusal
from xlforecast.batch.splitting import read_records, split
from xlforecast.errors import Unanswered
from xlforecast.files import source as source_module

HEADER = ["OrderID", "date", "customer", "product", "price", "quantity", "amount"]


def orders(first=datetime(2021, 1, 1), days=730, count=4000):
    random = np.random.default_rng(1)
    moments = [first + timedelta(days=day) for day in np.sort(random.uniform(0, days, count)).tolist()]
    return [
        [
            1000 + n,
            moment.replace(microsecond=0),
            f"C{n % 37}",
            ["Total Care", "Iron", "Лампа"][n % 3],
            price,
            n % 4 + 1,
            price * (n % 4 + 1),
        ]
        for n, (moment, price) in enumerate(zip(moments, random.integers(5, 90, count).tolist(), strict=True))
    ]


ORDERS = orders()
FRAME = pandas.DataFrame(ORDERS, columns=HEADER).set_index("date")


def daily(first, last, value=lambda day: 10.0, keep=lambda day: True):
    return [[day.to_pydatetime(), value(day)] for day in pandas.date_range(first, last) if keep(day)]


@pytest.mark.parametrize("aggregate", [None, "sum", "mean", "last", "count"])
@pytest.mark.parametrize(("by", "rule"), [("month", "MS"), ("quarter", "QS"), ("year", "YS")])
def test_orders_are_gathered_as_pandas_gathers_them(by, rule, aggregate):
    series = series_of([HEADER, *ORDERS[::-1]], by=by, aggregate=aggregate)[0]
    expected = FRAME["amount"].resample(rule).agg(aggregate or "sum")
    assert series.values == pytest.approx(expected.to_numpy()) and series.timeline.moments == list(expected.index)


def test_weeks_begin_on_monday_and_partial_ones_are_left_out():
    series, notes = series_of([HEADER, *ORDERS], "amount", by="week")
    assert series.values == pytest.approx(FRAME["amount"].resample("W").sum().to_numpy()[1:-1])
    assert series.timeline.moments[0] == datetime(2021, 1, 4) and "2020-12-28, 2022-12-26" in notes.warnings[0]


@pytest.mark.parametrize(
    ("rows", "first", "count"),
    [
        (daily("2021-01-02", "2021-12-30"), 2, 10),
        (daily("2021-01-01", "2021-12-31"), 1, 12),
        (daily("2021-05-01", "2021-10-31", keep=lambda day: day.weekday() < 5), 5, 6),
        (daily("2021-05-01", "2021-10-20", keep=lambda day: day.weekday() < 5), 5, 5),
        ([row[1::5] for row in orders(datetime(2021, 1, 12), 340)], 2, 10),
    ],
    ids=["a day short", "whole", "ends on a weekend", "weekdays, short", "orders"],
)
def test_a_partly_covered_month_is_left_out_with_a_warning(rows, first, count):
    series, notes = series_of([["date", "sales"], *rows], by="month")
    assert (series.timeline.moments[0].month, len(series.values)) == (first, count)
    assert any("only part" in text for text in notes.warnings) == (first + count - 1 < rows[-1][0].month)


def test_a_price_is_averaged_and_a_guess_is_a_warning():
    series, notes = series_of([["date", "price"], *daily("2021-01-01", "2021-06-30")], by="month")
    assert series.values.tolist() == [10] * 6 and "mean" in notes.warnings[0]
    series, notes = series_of([["date", "v"], *daily("2021-01-01", "2021-06-30")], by="month")
    assert series.values[1] == 280 and "--aggregate" in notes.warnings[0]


def test_missing_days_make_a_sum_low_and_say_so():
    rows = daily("2021-01-01", "2021-06-30", keep=lambda day: day.day_of_year != 40)
    assert "too low" in series_of([["date", "sales"], *rows], by="month")[1].warnings[0]


def test_uneven_readings_ask_how_to_gather_them():
    rows = [["date", "v"], *([datetime(2021, 1, 1) + timedelta(days=9 * n + n * n % 5), 7.0] for n in range(40))]
    with pytest.raises(Unanswered, match="add up") as asked:
        series_of(rows, by="month")
    assert asked.value.option == "aggregate" and set(series_of(rows, by="month", aggregate="mean")[0].values) == {7}


def test_monthly_data_cannot_be_gathered_by_day():
    with pytest.raises(Unanswered) as asked:
        series_of([["date", "sales"], *([month, 1.0 + month.month] for month in months(36))], by="day")
    assert asked.value.choices == ("month", "quarter", "year")


def test_a_list_with_no_amounts_is_counted(cli, tmp_path):
    path = write_csv(tmp_path / "tickets.csv", [["opened", "topic"], *(row[1:4:2] for row in ORDERS)])
    output, added = following_advice(cli, "report", "seasonal", path, "--json")
    assert added == ["--by", "month"] and json.loads(output)["column"] == "count"


def test_where_takes_alternatives_in_a_column_and_all_the_columns():
    where = ("product=iron", "product=Лампа", "quantity=2")
    kept = FRAME[FRAME["product"].isin(["Iron", "Лампа"]) & (FRAME["quantity"] == 2)]
    series = series_of([HEADER, *ORDERS], "amount", by="quarter", where=where)[0]
    assert series.values == pytest.approx(kept["amount"].resample("QS").sum().to_numpy())


@pytest.mark.parametrize(
    ("where", "words"),
    [("product=Irn", "product=Iron"), ("colour=red", "one of these columns"), ("product", "COLUMN=VALUE")],
)
def test_a_wrong_condition_is_refused_with_the_choices(cli, tmp_path, where, words):
    status, _, message = cli("report", "forecast", write_csv(tmp_path / "a.csv", [HEADER, *ORDERS]), "--where", where)
    assert status == 1 and words in message


def test_a_product_that_stops_selling_has_zeros_to_the_end_and_none_before_its_launch():
    life = [row for row in ORDERS if row[3] != "Iron" or datetime(2021, 4, 1) < row[1] < datetime(2022, 10, 1)]
    series, notes = series_of([HEADER, *life], "amount", by="month", where=("product=Iron",))
    assert (
        series.timeline.moments == months(24)[3:] and series.values[-3:].tolist() == [0] * 3 and series.values[-4] > 0
    )
    assert "counted as 0 (3)" in notes.warnings[0]


def test_batch_makes_a_series_per_product_and_keeps_its_warnings(cli, tmp_path):
    path = write_csv(tmp_path / "orders.csv", [HEADER, *ORDERS])
    rows, output, _ = batch_of(cli, tmp_path, path, "--by", "month")
    assert list(rows) == ["Total Care", "Iron", "Лампа"] and output.startswith('"amount" was analysed')
    assert "customer" in (tmp_path / "result_warnings.csv").read_text(encoding="utf-8")
    assert len(batch_of(cli, tmp_path, path, "--by", "quarter", "--series", "customer")[0]) == 37
    assert cli("batch", path, "--horizon", 1, "--by", "month")[0] == 0
    assert openpyxl.load_workbook(tmp_path / "orders_batch.xlsx").sheetnames[-1] == "Warnings"


def test_a_series_of_totals_is_not_added_to_its_parts():
    rows = [
        [name, month, value]
        for n, month in enumerate(months(12))
        for name, value in zip(["A", "B", "Total"], [n, 5, n + 5], strict=True)
    ]
    series, notes = series_of([["shop", "month", "sales"], *rows], by="quarter")
    assert series.values.tolist() == [18, 27, 36, 45] and "Skipped as totals" in " ".join(notes)


def test_a_label_that_changes_along_a_series_does_not_cut_it():
    rows = [[day, shop, f"{day:%A}", 5.0] for day, _ in daily("2021-03-01", "2021-04-25") for shop in "AB"]
    jobs = split(read_records(source_of([["date", "shop", "weekday", "sales"], *rows]), None), None, None)[0]
    assert [(job.name, len(job.cells)) for job in jobs] == [("A", 56), ("B", 56)]


def test_gaps_zero_keeps_weekends_and_sparse_days():
    rows = daily("2021-03-01", "2021-03-26", keep=lambda day: day.weekday() in (0, 3, 4))
    series = series_of([["date", "units"], *rows], gaps="zero")[0]
    assert series.values.tolist() == [10.0 * (day % 7 in (0, 3, 4)) for day in range(26)]


def test_a_long_hole_is_not_offered_to_be_filled():
    rows = [["month", "rate"], *([month, n / 7] for n, month in enumerate(months(60)) if not 10 <= n < 30)]
    with pytest.raises(Unanswered) as asked:
        series_of(rows)
    assert (asked.value.option, asked.value.choices) == ("range", ("A12:B41",))
    assert series_of(rows, range="A12:B41")[0].timeline.moments == months(60)[30:]


STYLES = {
    "plain": (",", lambda moment: moment, lambda amount: amount / 4),
    "russian": (
        ";",
        lambda moment: f"{moment:%d.%m.%Y %H:%M}",
        lambda amount: f"{amount * 12.25:,.2f}".translate({44: 32, 46: 44}),
    ),
    "american days": (",", lambda moment: f"{moment:%m/%d/%Y}", lambda amount: f"${amount * 12.25:,.2f}"),
}


@pytest.mark.parametrize(("delimiter", "date", "amount"), STYLES.values(), ids=STYLES)
@pytest.mark.slow
def test_a_large_file_reads_as_a_small_one_does(tmp_path, monkeypatch, delimiter, date, amount):
    body = [[*row[:1], date(row[1]), *row[2:6], amount(row[6])] for row in orders(count=21_000)]
    body[5000][6] = ""
    rows = [["Orders, 2021 and 2022"], HEADER, *body[:9000], [], *body[9000:], ["Total", *[""] * 5, amount(1)]]
    path = write_csv(tmp_path / "orders.csv", rows, delimiter)

    def read():
        source = source_of(path, by="month")
        jobs = split(read_records(source, None), None, None)[0]
        return jobs, source.notes.warnings, "sheets" in vars(source)

    *as_small, was_split = read()
    monkeypatch.setattr(source_module, "LARGE_TEXT", 1)
    assert was_split and read() == (*as_small, False) and len(as_small[0]) == 3


@pytest.mark.parametrize(
    ("column", "cell", "words"), [(6, "oops", 'row 3002 is the text "oops"'), (1, "soon", "row 3002")]
)
def test_a_fault_deep_in_a_large_file_is_refused_by_place(tmp_path, monkeypatch, column, cell, words):
    rows = [list(row) for row in ORDERS]
    rows[3000][column] = cell
    monkeypatch.setattr(source_module, "LARGE_TEXT", 1)
    with pytest.raises(Refusal, match=words):
        series_of(write_csv(tmp_path / "orders.csv", [HEADER, *rows]), by="month")
