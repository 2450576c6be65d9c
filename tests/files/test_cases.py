"""A file for each kind of trouble, and nine real exports. Where a command refuses, its advice is followed."""

import json
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from tests.files.reading import batch_of, following_advice, months, series_of, source_of
from tests.support import column, flat, printed
from xlforecast import evaluate
from xlforecast.batch.splitting import read_records, split
from xlforecast.files.notes import Notes

CASES = Path(__file__).with_name("cases")
CLEAN = [float(line.split(",")[1]) for line in (CASES / "00_clean_monthly.csv").read_text(encoding="utf-8").split()[1:]]


def case(number):
    [path] = CASES.glob(f"{number}_*")
    return path


def report(cli, kind, path, *options):
    output, added = following_advice(cli, "report", kind, path, "--json", *options)
    return json.loads(output), added


def every_series(path, value_column=None, **options):
    """What batch would forecast: a series, or the reason why not."""
    jobs, reading = split(read_records(source_of(path, **options), value_column), None, value_column)
    found = {}
    for job in jobs:
        try:
            found[job.name] = job.series(reading, None, Notes())
        except ValueError as reason:
            found[job.name] = reason
    return found


@pytest.mark.parametrize(
    ("number", "advice", "warned"),
    [
        ("00", [], None),
        ("01b", [], None),
        ("02b", [], "mixes years, quarters or months"),
        ("05", [], "row 19"),
        ("06", [], "Region 2"),
        ("12", ["--by", "month"], None),
        ("17", [], "Наличные"),
        ("04b", [], "xlforecast batch"),
    ],
)
def test_gives_the_clean_forecast(cli, number, advice, warned):
    found, added = report(cli, "seasonal", case(number))
    count = 24 if number == "04b" else 36
    assert added == advice and found["dates"][0] == f"{2024}-01-01"
    assert series_of(case(number), by=(advice and advice[1]) or None)[0].values.tolist() == CLEAN[:count]
    assert count < 36 or found["forecast"][:3] == printed(124.57, 119.82, 132.40, digits=2)
    assert any(warned in text for text in found["warnings"]) if warned else found["warnings"] == []


@pytest.mark.parametrize(
    ("number", "options", "name", "count", "first", "period"),
    [
        ("01", {}, "visits", 12, None, None),
        ("02", {}, "Shop sales", 660, datetime(1969, 1, 1), 12),
        ("03", {}, "Users", 72, datetime(2024, 4, 1), 24),
        ("06", {}, "Region 1", 36, datetime(2021, 1, 1), 12),
        ("11", {}, "Actual Load [MW]", 672, datetime(2024, 1, 1), 24),
        ("13", {}, "cases", 156, datetime(2019, 1, 7), 52),
        ("15", {"gaps": "fill"}, "RATE", 30, datetime(2024, 1, 2), 5),
        ("15c", {}, "topic", 36, datetime(2021, 1, 1), 12),
        ("17b", {}, "new", 30, datetime(2021, 1, 1), 12),
        ("17c", {}, "Sales", 16, datetime(2021, 3, 31), 4),
        ("17d", {}, "Выпуск", 11, datetime(2010, 1, 1), None),
        ("17e", {}, "base", 120, datetime(2021, 1, 8), 52),
    ],
)
def test_is_read_as_one_series(number, options, name, count, first, period):
    series = series_of(case(number), **options)[0]
    assert (series.name, len(series.values)) == (name, count)
    assert (series.timeline and (series.timeline.moments[0], series.timeline.period)) == (first and (first, period))


@pytest.mark.parametrize("path", sorted(CASES.glob("[0-9]*")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_inspect_gives_a_command_that_works(cli, tmp_path, path):
    [table] = [t for t in json.loads(cli("inspect", path, "--json")[1])["tables"] if t["is_default"]]
    assert table["command"] in cli("inspect", path)[1]
    quick = ["--method", "theta", "--horizon", 1] if "report" in table["arguments"] else ["--jobs", 1]
    status, _, message = cli(*table["arguments"], *quick, "-o", tmp_path / "out.xlsx")
    assert status == 0, message


@pytest.mark.parametrize("name", ["R&D.csv", "a^b(1).csv", "it's;mine.csv"])
def test_the_systems_shell_reads_that_command_as_it_was_meant(cli, tmp_path, monkeypatch, name):
    shutil.copy(case("00"), tmp_path / name)
    monkeypatch.chdir(tmp_path)
    [table] = json.loads(cli("inspect", name, "--json")[1])["tables"]
    echo = f'"{sys.executable}" -c "import json, sys; print(json.dumps(sys.argv[2:]))"'
    shell = subprocess.run(f"{echo} {table['command']}", shell=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert json.loads(shell.stdout) == table["arguments"]


def test_comments_drop_no_row_of_a_regression(cli):
    found = report(cli, "regression", case("01c"))[0]
    assert found["observations"] == 12 and found["coefficients"] == printed(11.182, 1.972, digits=3)


def test_products_named_like_totals_are_forecast(cli, tmp_path):
    rows = batch_of(cli, tmp_path, case("01d"))[0]
    assert len(rows) == 6 and {"Total Care", "Mean Green"} <= set(rows)


def test_a_timestamp_is_not_forecast(cli):
    assert report(cli, "forecast", case("03"))[0]["forecast"][:3] == pytest.approx([50, 58, 65], abs=1)


def test_products_across_under_two_header_rows(cli, tmp_path):
    rows = batch_of(cli, tmp_path, case("04"))[0]
    dates, forecasts = zip(*rows["Чайник / Штук"], strict=True)
    assert len(rows) == 8 and dates[0] == "2024-01-01" and forecasts == pytest.approx([113, 109, 121], abs=2)
    chosen = series_of(case("04"), where=("Товар=чайник", "Показатель=Штук"))[0]
    assert chosen.values.tolist() == CLEAN[:24] and chosen.timeline.moments == months(24, 2022)


def test_filling_invents_no_season(cli):
    assert report(cli, "forecast", case("10"))[1] == ["--gaps", "fill"]
    series, notes = series_of(case("10"), gaps="fill")
    assert series.values[6] == 30 and (series.values[1:] >= series.values[:-1]).all() and "(10)" in notes.warnings[0]
    holed = [None if day % 7 == 6 and day < 70 else value for day, value in enumerate(series.values.tolist())]
    assert flat(evaluate("FILL_GAPS", column(holed), 7)) == pytest.approx(series.values)


@pytest.mark.parametrize("number", ["11", "11b"])
def test_the_actual_load_is_forecast(cli, number):
    assert report(cli, "load", case(number))[0]["column"] == "Actual Load [MW]"


@pytest.mark.parametrize(("number", "year", "value"), [("14", "2024/25", 219), ("14b", "2012-13", 209)])
def test_fiscal_years(cli, number, year, value):
    found = report(cli, "forecast", case(number))[0]
    assert found["forecast"][0] == pytest.approx(value, abs=2) and year in found["findings"][0]


def test_true_and_false_flag_holidays(cli):
    words, digits = (report(cli, "load", CASES / f"18_{kind}_holiday.csv")[0] for kind in ("true_false", "one_zero"))
    # The five past holidays average 700, and the other days 1,000.
    assert words["forecast"] == digits["forecast"] and sum(words["forecast"]) / 24 == pytest.approx(700, abs=10)


def test_days_with_no_sale_are_zero(cli, tmp_path):
    rows, output, added = batch_of(cli, tmp_path, case("20"))
    assert added == ["--gaps", "zero"] and "counted as 0" in output and rows["A"][0][0] == rows["B"][0][0]
    means = [sum(value for _, value in rows[name]) / 3 for name in "AB"]
    assert means == pytest.approx([3.0, 3.6], abs=0.6)


def test_a_dot_is_a_gap_and_less_than_one_is_half(cli):
    found, added = report(cli, "seasonal", case("15"))
    assert added == ["--gaps", "fill"] and "(1): 2024-01-15" in found["warnings"][0]
    series, notes = series_of(case("15c"))
    assert series.values[:3].tolist() == [0.5, 0.5, 37] and '"<1" as 0.5' in notes.warnings[0]


def test_colons_and_flags():
    found = {name: (s.timeline.moments[0].year, s.values.tolist()) for name, s in every_series(case("15b")).items()}
    assert len(found) == 3
    assert (found["NR,BB"], found["NR,CC"]) == ((2017, [*range(210, 280, 10)]), (2016, [*range(300, 380, 10)]))


def test_series_are_named_by_the_label_that_tells_them_apart(cli, tmp_path):
    rows = batch_of(cli, tmp_path, case("16"))[0]
    assert len(rows) == 16 and rows["Land B"][0] == ("2024-01-01", pytest.approx(260, abs=3))
    assert "LBB" in batch_of(cli, tmp_path, case("16"), "--series", "Country Code")[0]


def test_the_second_of_two_tables_is_reached_by_its_column():
    assert "C1:D37" in series_of(case("17b"))[1].warnings[0]
    series, notes = series_of(case("17b"), "old")
    assert series.timeline.moments == months(36, 2018) and notes.warnings == []


def test_orders_by_product_take_one_command(cli, tmp_path):
    rows, _, added = batch_of(cli, tmp_path, case("12"))
    assert added == ["--by", "month"] and list(rows) == ["X", "Y"] and rows["Y"][0] == ("2024-01-01", pytest.approx(30))
    assert "xlforecast batch" in cli("report", "forecast", case("12"))[2]


def test_a_long_table_asks_which_series_and_names_batch(cli):
    assert "xlforecast batch" in cli("report", "forecast", case("01d"))[2]
    assert report(cli, "seasonal", case("01d"))[1] == ["--where", "product=Total Care"]


@pytest.mark.parametrize(
    ("file", "name", "count", "first"),
    [
        ("entsoe_2020.csv", "Actual Total Load", 8784, datetime(2020, 1, 1)),
        ("fred_vix.csv", "VIXCLS", 8013, datetime(1990, 1, 2)),
        ("ons_unemployment.csv", "Unemployment rate", 660, datetime(1971, 2, 1)),
        ("cbr_base.xlsx", "Денежная база", 346, datetime(1995, 1, 1)),
        ("boe_rate.csv", "IUDBEDR", 12967, datetime(1975, 1, 2)),
        ("uk_inflation.xlsx", "Inflation", 415, datetime(1989, 1, 1)),
    ],
)
def test_real_exports_of_one_series(reference, file, name, count, first):
    series = series_of(reference / "exports" / file)[0]
    assert series.name.startswith(name) and (len(series.values), series.timeline.moments[0]) == (count, first)


@pytest.mark.parametrize(
    ("file", "measure", "name", "count", "first_year", "fewest"),
    [
        ("worldbank_gdp.csv", None, "Zimbabwe", 63, 1960, 250),
        ("eurostat_arrivals.xlsx", None, "Belgium", 12, 2008, 35),
        ("cdc_ilinet.csv", "ILITOTAL", "HHS Regions / Region 10", 1142, 1997, 10),
    ],
)
def test_real_exports_of_many_series(reference, file, measure, name, count, first_year, fewest):
    found = every_series(reference / "exports" / file, measure)
    assert len(found) >= fewest and (len(found[name].values), found[name].timeline.moments[0].year) == (
        count,
        first_year,
    )
