"""Users' own files give what a clean one gives, and say what was done to them."""

import json
import subprocess
from calendar import monthrange
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DATA, KWH, KWH_INDICES, PROFIT, column, printed, write_xlsx
from xlforecast import Refusal
from xlforecast.errors import Unanswered
from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.files.source import Source, open_source

MONTHS = [datetime(2015 + month // 12, month % 12 + 1, 1) for month in range(120)]
RECORDS = [list(record) for record in zip(MONTHS, KWH, strict=True)]
HEADER = ["month", "kwh"]
RUSSIAN = ["январь", "февраль", "март", "апрель", "май", "июнь"]
RUSSIAN += ["июль", "август", "сентябрь", "октябрь", "ноябрь", "декабрь"]
BY_YEAR = np.reshape(KWH, (10, 12)).tolist()


def read(source, **options):
    """The series that a report would analyse, and the notes."""
    if isinstance(source, list):
        width = max(map(len, source))
        source = Source(
            "test", [Sheet("test", [[*row, *[None] * (width - len(row))] for row in source])], ReadOptions(**options)
        )
    else:
        source = open_source(source, ReadOptions(**options))
    data = source.dataset()
    return data.series(data.target(None)), " ".join(source.notes)


def assert_is_the_settlement(series, scale=1):
    assert series.values == pytest.approx(np.multiply(KWH, scale))
    assert [(moment.year, moment.month) for moment in series.timeline.moments] == [(m.year, m.month) for m in MONTHS]


def text_file(folder, text, encoding="utf-8"):
    path = folder / "мои данные.csv"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [(code, "Расход, кВт·ч") for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")]
    + [("cp1252", "Électricité €")],
)
def test_encodings_and_delimiters(tmp_path, encoding, name, delimiter):
    lines = [f'date{delimiter}"{name}"', *(f"{month:%Y-%m-%d}{delimiter}{value}" for month, value in RECORDS)]
    series, notes = read(text_file(tmp_path, "\r\n".join(lines), encoding))
    assert_is_the_settlement(series)
    assert series.name == name and ("read as" in notes) != encoding.startswith("utf-8")


@pytest.mark.parametrize(
    ("style", "scale"),
    [
        (lambda v: f"{v / 10:.1f}".replace(".", ","), 0.1),
        (lambda v: f"{v / 1000:.3f}".replace(".", ","), 0.001),
        (lambda v: f"{v:,.2f}".replace(",", "\u00a0").replace(".", ","), 1),
        (lambda v: f"{v:,.0f} ₽".replace(",", " "), 1),
        (lambda v: f"${v:,.2f}", 1),
        (lambda v: f"{v:.0f}%", 0.01),
    ],
)
def test_number_styles(tmp_path, style, scale):
    text = "\n".join(["month;kwh", *(f"{month:%d.%m.%Y};{style(value)}" for month, value in RECORDS)])
    assert_is_the_settlement(read(text_file(tmp_path, text))[0], scale)


@pytest.mark.parametrize("header", ["расход\n", "Расход, кВт\n", ""])
def test_a_lone_column_with_decimal_commas(tmp_path, header):
    assert read(text_file(tmp_path, header + "6\n4,4\n5,5\n9,1\n7,2\n"))[0].values.tolist() == [6, 4.4, 5.5, 9.1, 7.2]


LAYOUTS = {
    "title": (
        [["Electricity, 2015 to 2024"], ["Printed:", datetime(2025, 1, 9)], [], HEADER, *RECORDS],
        "titles or notes: row 1",
    ),
    "title with a year": ([["Report", 2025], HEADER, *RECORDS], "titles or notes: row 1"),
    "not at A1": ([[], [], *([None, None, a, None, b] for a, b in [HEADER, *RECORDS])], "dates are in"),
    "empty rows": ([HEADER, [], *RECORDS[:50], [], [], *RECORDS[50:]], "Skipped as empty: row 53, row 54"),
    "units": ([HEADER, [None, "kWh"], *RECORDS], "dates are in"),
    "total": ([HEADER, *RECORDS, ["Total", sum(KWH)]], "totals: row 122"),
    "итого and notes": ([HEADER, *RECORDS, ["Итого:", sum(KWH)], [], ["Источник: счётчик 17"]], "notes: row 124"),
    "total with no label": ([HEADER, *RECORDS, [None, sum(KWH)]], "totals: row 122"),
    "subtotals": ([HEADER, *RECORDS[:12], ["Итого за 2015", 1], *RECORDS[12:]], "totals: row 14"),
    "repeated header": ([HEADER, *RECORDS[:60], HEADER, *RECORDS[60:]], "repeated header: row 62"),
    "numbered rows": ([["№", *HEADER], *([n + 1, *record] for n, record in enumerate(RECORDS))], "dates are in"),
    "no header": (RECORDS, "dates are in"),
    "newest first": ([HEADER, *RECORDS[::-1]], "sorted"),
    "unsorted": ([HEADER, *sorted(RECORDS, key=lambda record: record[1])], "sorted"),
    "across": ([["Use"], ["month", *MONTHS], ["kwh", *KWH]], "across"),
    "across, with a total": ([["month", *MONTHS, "Total"], ["kwh", *KWH, sum(KWH)]], "totals: column DR"),
    "years by months": (
        [["Год", *RUSSIAN, "Итого"], *([2015 + n, *row, sum(row)] for n, row in enumerate(BY_YEAR))],
        "grid",
    ),
    "months by years": (
        [["month", *range(2015, 2025)], *([n + 1, *row] for n, row in enumerate(zip(*BY_YEAR, strict=True)))],
        "grid",
    ),
    "year and month": (
        [["Год", "Месяц", "kwh"], *([m.year if m.month == 1 else None, RUSSIAN[m.month - 1], v] for m, v in RECORDS)],
        '"Год", "Месяц"',
    ),
}


@pytest.mark.parametrize(("rows", "noted"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, rows, noted):
    as_text = "\n".join(
        ";".join("" if c is None else f"{c:%d.%m.%Y}" if isinstance(c, datetime) else str(c) for c in row)
        for row in rows
    )
    for path in (write_xlsx(tmp_path / "a.xlsx", ("data", rows)), text_file(tmp_path, as_text)):
        series, notes = read(path)
        assert_is_the_settlement(series)
        assert noted in notes


def test_merged_headers_on_a_later_sheet(tmp_path):
    rows = [
        ["month", "Use", None, "Price", None],
        [None, "fact", "plan", "fact", "plan"],
        *([m, v, 1, 2, 3] for m, v in RECORDS),
    ]
    path = write_xlsx(tmp_path / "a.xlsx", ("Cover", [["Version", 2], ["Pages", 3]]), ("Data", rows))
    book = openpyxl.load_workbook(path)
    for cells in ("A1:A2", "B1:C1", "D1:E1"):
        book["Data"].merge_cells(cells)
    book.save(path)
    series, notes = read(path)
    assert_is_the_settlement(series)
    assert series.name == "Use fact" and '"Data" was read' in notes and "Price plan" in notes


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsm:Calc MS Excel 2007 VBA XML"])
def test_other_workbook_formats(office_environment, tmp_path, kind):
    path = write_xlsx(tmp_path / "a.xlsx", ("Лист1", LAYOUTS["итого and notes"][0]))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path, path],
        check=True,
        capture_output=True,
    )
    assert_is_the_settlement(read(path.with_suffix("." + kind.partition(":")[0]))[0])


def month_end(month):
    return month.replace(day=monthrange(month.year, month.month)[1])


@pytest.mark.parametrize(
    "style",
    [
        lambda m: f"{month_end(m):%d.%m.%Y}",
        lambda m: f"{m:%m.%Y}",
        lambda m: float(f"{m:%m.%Y}"),
        lambda m: f"{m:%Y-%m}",
        lambda m: f"{m:%Y%m%d}",
        lambda m: f"{m:%m/%d/%Y}",
        lambda m: f"{m:%d/%m/%y}",
        lambda m: f"{m:%b-%y}",
        lambda m: f"{m:%B} 1, {m.year}",
        lambda m: f"{RUSSIAN[m.month - 1][:3]} {m.year}",
        lambda m: f"{RUSSIAN[m.month - 1].title()} {m.year} г.",
        lambda m: (m - datetime(1899, 12, 30)).days,
        month_end,
    ],
)
def test_date_styles(style):
    assert_is_the_settlement(read([["when", "kwh"], *([style(month), value] for month, value in RECORDS)])[0])


@pytest.mark.parametrize("style", ["{y}-Q{q}", "{y}Q{q}", "Q{q} {y}", "{q} кв. {y}", "{roman} квартал {y} г.", "grid"])
def test_quarters(style):
    roman = ["I", "II", "III", "IV"]
    rows = [[style.format(y=2020 + n // 4, q=n % 4 + 1, roman=roman[n % 4]), value] for n, value in enumerate(PROFIT)]
    grid = [["year", "Q1", "Q2", "Q3", "Q4"], *([2020 + n, *PROFIT[4 * n : 4 * n + 4]] for n in range(4))]
    series = read(grid if style == "grid" else [["quarter", "profit"], *rows])[0]
    assert (series.values.tolist(), series.timeline.period, series.timeline.following(1)) == (
        PROFIT,
        4,
        [datetime(2024, 1, 1)],
    )


def test_month_ends_and_trading_days_continue_as_such():
    assert read([[month_end(m), v] for m, v in RECORDS])[0].timeline.following(2) == [
        datetime(2025, 1, 31),
        datetime(2025, 2, 28),
    ]
    series, notes = read(DATA / "share_price.csv")
    assert series.timeline.following(1) == [datetime(2010, 8, 30)] and "trading days" in notes


@pytest.mark.parametrize(
    "hour", [lambda h: h, lambda h: h + 1, lambda h: f"{h:02}:00", lambda h: f"{h:02}:00-{h + 1:02}:00"]
)
def test_separate_date_and_hour_columns(hour):
    rows = [["Дата", "Час", "load"], *([f"0{1 + n // 24}.02.2024", hour(n % 24), 100 + n] for n in range(72))]
    series = read(rows)[0]
    assert series.values.tolist() == list(range(100, 172)) and series.timeline.following(1) == [datetime(2024, 2, 4)]


def test_clock_changes():
    def hours(start):
        return [[start + timedelta(hours=n), 100.0 + n] for n in range(72)]

    spring, autumn = hours(datetime(2024, 3, 30)), hours(datetime(2024, 10, 26))
    del spring[26]
    autumn[26:27] = [[autumn[26][0], 120.0], [autumn[26][0], 132.0]]
    for rows in (spring, autumn):
        series, notes = read(rows)
        assert series.values.tolist() == list(range(100, 172)) and "clock change" in notes


@pytest.mark.parametrize(
    ("rows", "option", "answer", "first"),
    [
        ([[f"01/{n:02}/2024", n] for n in range(1, 9)], "dates", "mdy", [1, 2]),
        ([["value"], ["1,234"], ["2,500"], [900]], "decimal", "point", [1234, 2500]),
        ([["value"], [1], [], [3], [4]], "gaps", "skip", [1, 3]),
        ([HEADER, RECORDS[0], *RECORDS[2:9]], "gaps", "fill", [KWH[0], (KWH[0] + KWH[2]) / 2]),
        ([[MONTHS[0] + timedelta(days=n**3), n] for n in range(6)], "dates", "ignore", [0, 1]),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(rows, option, answer, first):
    with pytest.raises(Unanswered) as asked:
        read(rows)
    assert asked.value.option == option and answer in asked.value.choices
    assert read(rows, **{option: answer})[0].values[:2].tolist() == first


def test_unnamed_columns_are_not_guessed(cli, tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", ("a", [[2 * value % 7, value] for value in KWH]))
    assert "Add --column with one of: column A, column B" in cli("report", "seasonal", path)[2]
    assert json.loads(cli("report", "seasonal", path, "--column", "B", "--json")[1])["indices"] == printed(*KWH_INDICES)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([HEADER, *RECORDS, RECORDS[5]], "2015-06-01 occurs more than once: row 7, row 122"),
        ([HEADER, *RECORDS[:5], ["soon", 7], *RECORDS[5:]], 'row 7: "soon" is not a date'),
        ([HEADER, *RECORDS[:5], [MONTHS[5], "#DIV/0!"], *RECORDS[6:]], "row 7 is the error #DIV/0!"),
        ([["profit"], ["about 70"], *column(PROFIT)], 'row 2 is the text "about 70"'),
        ([HEADER, *RECORDS[:-1], [MONTHS[-1], "12x"]], 'row 121 is the text "12x"'),
        ([HEADER, [MONTHS[0], "12x"], *RECORDS[1:]], 'row 2 is the text "12x"'),
        ([HEADER], "no numbers"),
    ],
)
def test_faults_are_refused_by_place(tmp_path, rows, words):
    with pytest.raises(Refusal, match=words):
        read(write_xlsx(tmp_path / "a.xlsx", ("a", rows)))


def test_formulas_with_no_saved_value_are_computed_or_refused(tmp_path):
    rows = [HEADER, *([month, f"={value}/2*2"] for month, value in RECORDS)]
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    for path in (write_xlsx(tmp_path / "none.xlsx", ("a", rows)), tmp_path / "zeros.xlsx"):
        series, notes = read(path)
        assert_is_the_settlement(series)
        assert "were computed: 120" in notes
    with pytest.raises(Refusal, match="B122 has no saved value"):
        read(write_xlsx(tmp_path / "macro.xlsx", ("a", [*rows, [datetime(2025, 1, 1), "=MYMACRO(1)"]])))


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04junk", b"\xd0\xcf\x11\xe0junk", b"\x89PNG\0\x01\x02", b'a,b\n1,"2\n3,4\n5,6\n']
)
def test_what_is_no_table_is_refused(tmp_path, content):
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(Refusal):
        read(tmp_path / "a.xlsx")


CELLS = st.sampled_from(
    [
        None,
        None,
        "",
        "name",
        "Итого",
        "#N/A",
        "1,5",
        "01.02.2024",
        "янв",
        "<=",
        "max",
        True,
        0.0,
        1.0,
        2.5,
        2020.0,
        2021.0,
        45000.0,
        *MONTHS[:3],
    ]
)


@given(
    st.integers(1, 5).flatmap(
        lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1, max_size=12)
    )
)
@pytest.mark.parametrize("kind", ["seasonal", "regression", "lp", "transport", "ahp", "inventory", "causality", "load"])
def test_any_sheet_gives_a_report_or_a_refusal(kind, rows):
    from xlforecast.reports import REPORTS
    from xlforecast.reports.xlsx import render

    try:
        content = render(REPORTS[kind].build(Source("a", [Sheet("a", rows)]), {}))
    except Refusal as reason:
        assert str(reason).endswith((".", "?"))
    else:
        assert content.startswith(b"PK")


def test_records_numbered_downwards_are_newest_first():
    series, notes = read([["t", "profit"], *reversed([[t, value] for t, value in enumerate(PROFIT, 1)])])
    assert list(series.values) == PROFIT and "numbered downwards" in notes


def test_labels_that_are_not_dates_are_noted():
    series, notes = read([["term", "profit"], *([f"term {chr(97 + t)}", value] for t, value in enumerate(PROFIT))])
    assert list(series.values) == PROFIT and "No dates were recognised" in notes


def test_the_load_is_found_by_its_name(cli, tmp_path):
    lines = (DATA / "synthetic_load.csv").read_text(encoding="utf-8").splitlines()
    path = text_file(tmp_path, "\n".join(",".join(line.split(",")[::-1]) for line in lines))
    assert json.loads(cli("report", "load", path, "--json")[1])["column"] == "load"


def test_every_cell_of_an_array_formula_with_no_saved_value_is_computed(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "array.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["doubled", "profit"])
        sheet.write_column(1, 1, PROFIT)
        sheet.write_array_formula("A2:A17", "{=B2:B17*2}")
    series, _notes = read(tmp_path / "array.xlsx")
    assert list(series.values) == [2 * value for value in PROFIT]
