"""Ways of writing time and marking numbers, totals, the default column, and where warnings appear."""

import json
import unicodedata
from datetime import UTC, datetime, timedelta, timezone

import openpyxl
import pytest

from tests.files.reading import RUSSIAN, months, series_of, source_of, write_csv
from tests.support import PROFIT, flat, write_xlsx
from xlforecast import Refusal
from xlforecast.batch.jobs import read_records, split
from xlforecast.errors import Unanswered

HOURS = [datetime(2024, 2, 5) + timedelta(hours=hour) for hour in range(72)]
VALUES = [100.0 + step * 7 % 11 for step in range(400)]


def dated(moments, style, header=("time",)):
    cells = [written if isinstance(written := style(moment), list) else [written] for moment in moments]
    return [[*header, "load"], *([*row, value] for row, value in zip(cells, VALUES, strict=False))]


def assert_reads(rows, moments, **options):
    series, notes = series_of(rows, **options)
    assert series.values.tolist() == VALUES[: len(moments)] and series.timeline.moments == moments
    return notes


@pytest.mark.parametrize(
    "style",
    [
        lambda m: f"{m:%d.%m.%Y %H:%M} - {m + timedelta(hours=1):%d.%m.%Y %H:%M} (CET)",
        lambda m: f"{m:%Y-%m-%d %H:%M} - {m + timedelta(hours=1):%H:%M}",
        lambda m: f"{m:%Y-%m-%dT%H:%M}Z/{m + timedelta(hours=1):%Y-%m-%dT%H:%M}Z",
        lambda m: f"{m:%Y-%m-%dT%H:%M:%S}.000+03:00",
        lambda m: f"{m:%Y-%m-%dT%H}",
        lambda m: f"{m:%Y%m%d%H}",
        lambda m: float(f"{m:%Y%m%d%H%M}"),
        lambda m: m.replace(tzinfo=UTC).timestamp(),
        lambda m: m + timedelta(seconds=m.hour % 3 * (m.hour % 5 == 0) * 20),
    ],
)
def test_hours(style):
    assert_reads(dated(HOURS, style), HOURS)


def test_time_in_parts():
    assert_reads(dated(HOURS, lambda m: [m.year, m.month, m.day, m.hour], ["YEAR", "MO", "DY", "HR"]), HOURS)
    days = [datetime(2023, 12, 1) + timedelta(days=day) for day in range(60)]
    assert_reads(dated(days, lambda m: [m.year, m.timetuple().tm_yday], ["YEAR", "DOY"]), days)
    assert_reads(dated(days, lambda m: [m, m.year, m.month], ["date", "year", "month"]), days)
    assert_reads(dated(months(30), lambda m: round(m.year + (m.month - 1) / 12, 4)), months(30))


def test_fiscal_quarters_half_years_and_hours_counted_from_zero():
    assert_reads(dated(months(36)[::3], lambda m: f"Q{m.month // 3 + 1} FY{m:%y}"), months(36)[::3])
    assert_reads(dated(months(60)[::6], lambda m: f"{m.year}-S{m.month // 6 + 1}"), months(60)[::6])
    assert_reads(dated(HOURS, lambda m: [m.hour, f"{m:%d.%m.%Y} 0:00:00"], ["INTERVAL", "M_DATE"]), HOURS)


def test_optional_labels_are_not_carried_down_and_numbered_days_run_across():
    rows = [[*names, *VALUES[:9]] for names in [(None, "Albania"), ("Victoria", "Australia"), (None, "Austria")]]
    assert source_of([["state", "country", *months(9)], *rows]).dataset().measured[-1] == "Austria"
    wide = [["item", *(f"d_{day}" for day in range(1, 10))], ["a", *VALUES[:9]], ["b", *VALUES[1:10]]]
    assert series_of(wide)[0].values.tolist() == VALUES[:9]


def test_offsets_follow_the_wall_clock_unless_they_are_mixed():
    instants = [datetime(2024, 10, 26, tzinfo=UTC) + timedelta(hours=hour) for hour in range(72)]

    def local(moment):
        return moment.astimezone(timezone(timedelta(hours=2 if moment < instants[25] else 1))).isoformat()

    series, notes = series_of(dated(instants, local))
    assert len(series.values) == 71 and "clock change" in " ".join(notes)
    mixed = dated(instants, lambda m: m.astimezone(timezone(timedelta(hours=3 * (m.hour % 2)))).isoformat())
    assert_reads(mixed, [(moment + timedelta(hours=3)).replace(tzinfo=None) for moment in instants])


@pytest.mark.parametrize(
    ("style", "header"),
    [
        (lambda m: list(m.isocalendar()[:2]), ["Год", "Неделя"]),
        (lambda m: "{}-W{:02}".format(*m.isocalendar()), ["period"]),
        (lambda m: int("{}{:02}".format(*m.isocalendar())), ["yearweek"]),
        (lambda m: f"{m:%d.%m.%Y} – {m + timedelta(days=6):%d.%m.%Y}", ["period"]),
    ],
)
def test_weeks_across_a_year_of_53(style, header):
    mondays = [datetime(2020, 6, 1) + timedelta(weeks=week) for week in range(60)]
    assert_reads(dated(mondays, style, header), mondays)


def test_a_firms_52_weeks_a_year_have_no_gap():
    rows = [["year", "week", "sales"], *([2019 + n // 52, n % 52 + 1, VALUES[n]] for n in range(156))]
    assert series_of(rows)[0].values.tolist() == VALUES[:156]


def test_load_by_the_quarter_hour(cli, tmp_path):
    moments = [datetime(2024, 1, 1) + timedelta(minutes=15 * step) for step in range(96 * 22)]
    rows = [
        [f"{m:%d.%m.%Y %H:%M} - {m + timedelta(minutes=15):%d.%m.%Y %H:%M}", 900 + m.hour * 5 + m.day % 3]
        for m in moments
    ]
    found = json.loads(cli("report", "load", write_csv(tmp_path / "a.csv", [["MTU", "MW"], *rows]), "--json")[1])
    assert found["dates"][1] == "2024-01-23T00:15:00" and found["forecast"][95] == pytest.approx(1016, abs=3)


@pytest.mark.parametrize(
    "name", [lambda h: h + 1, lambda h: f"{h:02}:00", lambda h: f"h{h + 1}", lambda h: f"{h}-{h + 1}"]
)
def test_a_grid_of_days_by_hours(name):
    days = [[HOURS[24 * day], *VALUES[24 * day : 24 * day + 24], 2500.0] for day in range(3)]
    rows = [["Дата", *map(name, range(24)), "Итого"], *days]
    assert_reads(rows, HOURS)
    assert_reads([list(row) for row in zip(*rows, strict=True)], HOURS)


def test_a_grid_of_fiscal_years_and_a_grid_of_several_series():
    header = ["year", *RUSSIAN[6:], *RUSSIAN[:6]]
    assert_reads([header, ["2021/22", *VALUES[:12]], ["2022/23", *VALUES[12:24]]], months(30)[6:])
    rows = [
        [site, 2021 + n, *(value * scale for value in VALUES[12 * n : 12 * n + 12])]
        for site, scale in (("A", 2), ("B", 1))
        for n in range(3)
    ]
    assert_reads([["site", "year", *RUSSIAN], *rows], months(36), where=("series=B",))


def test_a_pivot_tables_labels_and_dates_are_written_once():
    by_shop = [
        [None if n else shop, month, VALUES[n] * scale]
        for shop, scale in (("A", 2), ("B", 1))
        for n, month in enumerate(months(9))
    ]
    assert_reads([["shop", "month", "sales"], *by_shop], months(9), where=("shop=B",))
    by_month = flat([[[month, "A", 1.0], [None, "B", VALUES[n]]] for n, month in enumerate(months(9))])
    assert_reads([["month", "shop", "sales"], *by_month], months(9), where=("shop=B",))
    sections = [
        ["North"],
        *([month, 1.0] for month in months(9)),
        ["South"],
        *map(list, zip(months(9), VALUES, strict=False)),
    ]
    assert_reads([["month", "sales"], *sections], months(9), where=("section=South",))


@pytest.mark.parametrize("mark", [".", ":", "..", "…", ": c", "x", "ND", "***", -999.0, "-99.99"])
def test_marks_for_no_value(mark):
    rows = dated(months(12), lambda month: month)
    rows[5][1] = mark
    with pytest.raises(Unanswered, match="no value at 2021-05-01"):
        series_of(rows)


@pytest.mark.parametrize(
    ("text", "number"),
    [("270 p", 270), ("12.5*", 12.5), ("1 204,5¹⁾", 1204.5), ("104,52)", 104.5), ("99 (r)", 99), ("7.5 [note 3]", 7.5)],
)
def test_flags_and_footnotes(text, number):
    rows = dated(months(12), lambda month: f"{month:%b %Y}" + "*" * (month.month == 12))
    rows[12][1] = text
    series, notes = series_of(rows)
    assert series.values[11] == number and "marks were ignored" in " ".join(notes)


@pytest.mark.parametrize("text", ["12k", "5 m", "3 bn", ">100"])
def test_a_unit_is_no_flag(text):
    with pytest.raises(Refusal, match="row 13"):
        series_of([*dated(months(11), lambda month: month), [months(12)[-1], text]])


@pytest.mark.parametrize("words", [("yes", "no"), ("Да", "Нет"), (True, False)])
def test_flags_are_factors_and_never_the_target(words):
    data = source_of([["promo", "sales"], *([words[n % 3 > 0], VALUES[n]] for n in range(9))]).dataset()
    assert data.target(None) == "sales" and data.numbers("promo").tolist() == [1, 0, 0] * 3


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Row", lambda n: n + 1),
        ("store_id", lambda n: 17 + n % 2),
        ("CustomerID", lambda n: 9000 - n * n),
        ("Код", lambda n: 5 + n * 3),
        ("loaded", lambda n: 2024010100 + n % 5),
        ("month", lambda n: n % 12 + 1),
        ("Sales forecast", lambda n: 50.5 + n),
        ("План", lambda n: 50.5 + n),
    ],
)
def test_what_is_never_the_default_target(name, cell):
    rows = [["date", name, "sales"], *([month, cell(n), VALUES[n]] for n, month in enumerate(months(24)))]
    assert series_of(rows)[0].name == "sales" and series_of(rows, name)[0].name == name


def test_a_total_needs_arithmetic():
    names = [[f"shop {chr(97 + n)}", value] for n, value in enumerate(PROFIT)]
    assert len(series_of([["shop", "sales"], *names, ["Total", sum(PROFIT)]])[0].values) == 16
    series, notes = series_of([["shop", "sales"], *names, ["Total", 61.0]])
    assert len(series.values) == 17 and "Kept as records" in notes.warnings[0]
    graded = [["average" if n % 3 == 2 else "slow", [2.0, 4.0, 3.0, 9.0, 1.0, 7.0][n % 6]] for n in range(24)]
    assert len(series_of([["learner", "absent"], *graded])[0].values) == 24


def test_a_row_of_totals_is_no_series_of_a_batch():
    rows = [
        ["A", *VALUES[:12]],
        ["Total Care", *VALUES[12:24]],
        ["Total", *map(sum, zip(VALUES, VALUES[12:24], strict=False))],
    ]
    jobs = split(read_records(source_of([["product", *months(12)], *rows]), None), None, None)[0]
    assert [job.name for job in jobs] == ["A", "Total Care"]


def test_a_grids_spoilt_year_is_a_warning_and_decomposed_letters_are_read():
    header = ["год", *(unicodedata.normalize("NFD", name) for name in RUSSIAN)]
    rows = [header, ["2O20", *VALUES[100:112]], ["２０２１", *VALUES[:12]], ["2 022", *VALUES[12:24]]]
    assert "row 2" in assert_reads(rows, months(24)).warnings[0]


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    lines = [
        "месяц;выручка",
        *(f"{RUSSIAN[m.month - 1]} {m.year};{v}" for m, v in zip(months(12), VALUES, strict=False)),
    ]
    (tmp_path / "a.csv").write_bytes("\n".join(lines).encode() + b"\n\x98")
    assert_reads(tmp_path / "a.csv", months(12))


def test_close_tables_and_two_directions_of_time_are_questions():
    small, large = [["a"], *([v + 0.5] for v in VALUES[:10])], [["b"], *([v] for v in VALUES[:20])]
    with pytest.raises(Unanswered) as asked:
        series_of([*small, [], *large])
    assert (
        asked.value.choices == ("A13:A33", "A1:A11")
        and len(series_of([*small, [], *large], range="A13:A33")[0].values) == 20
    )
    square = [["cohort", *months(6)], *([month, *VALUES[6 * n : 6 * n + 6]] for n, month in enumerate(months(6, 2020)))]
    with pytest.raises(Unanswered, match="down") as asked:
        series_of(square)
    down, across = (series_of(square, "2", range=choice)[0] for choice in asked.value.choices)
    assert (down.values.tolist(), across.values.tolist()) == (VALUES[:36:6], VALUES[:6])


def test_labels_like_unknown_dates_are_a_warning():
    names = ["Machi", "Aprili", "Julai", "Agosti"]
    rows = [["Monat", "Umsatz"], *([f"{names[n % 4]} {2023 - n // 4}", value] for n, value in enumerate(PROFIT))]
    assert "No dates were recognised" in series_of(rows)[1].warnings[0]


def test_a_warning_is_in_the_conclusion_on_the_terminal_and_in_json(cli, tmp_path):
    rows = dated(months(36), lambda month: month)
    path = write_xlsx(tmp_path / "a.xlsx", ("a", rows[:9] + rows[10:]))
    found = json.loads(cli("report", "seasonal", path, "--gaps", "fill", "--json")[1])
    [warning] = found["warnings"]
    assert "2021-09-01" in warning and any("The dates are in" in note for note in found["notes"])
    assert cli("report", "seasonal", path, "--gaps", "fill")[1].count(f"Warning: {warning}") == 1
    cells = flat(openpyxl.load_workbook(tmp_path / "a_seasonal.xlsx").active.values)
    assert cells.index(f"Warning: {warning}") < cells.index("How the data were read") and warning not in cells


@pytest.mark.parametrize("periods", [[f"d_{day}" for day in range(1, 13)], list(RUSSIAN)])
@pytest.mark.parametrize("labels", [1, 3])
def test_a_batch_under_undated_periods_has_a_series_for_each_row(periods, labels):
    rows = [["item", "store", "state"][:labels] + periods]
    rows += [[name, "north", "CA"][:labels] + VALUES[shift : shift + 12] for shift, name in enumerate(["tea", "jam"])]
    jobs = split(read_records(source_of(rows), None), None, None)[0]
    assert [(job.name, job.cells) for job in jobs] == [("tea", VALUES[:12]), ("jam", VALUES[1:13])]
