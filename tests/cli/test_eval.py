import pytest

from tests.support import DATA, PROFIT, PROFIT_INDICES, column, printed, write_xlsx

FILE = DATA / "profit_quarterly.csv"


@pytest.mark.parametrize(
    "formula",
    [
        "=SEASONAL_INDEX(A2:A17,4)",
        "seasonal_index( $A$1:$A$17 ; 4,0 )",
        '=SEASONAL_INDEX(A:A;4;"мультипликативная")',
        "=SEASONAL_INDEX(FILL_GAPS(A1:A30), 4, )",
        "=SEASONAL_INDEX(MOVING_AVERAGE(A:A, 1, FALSE), 4)",
    ],
)
def test_prints_the_result(cli, formula):
    status, output, _ = cli("eval", formula, FILE)
    assert status == 0 and list(map(float, output.split())) == printed(*PROFIT_INDICES)


def test_reads_a_named_sheet(cli, tmp_path):
    path = write_xlsx(tmp_path / "книга 1.xlsx", ("notes", [[1]]), ("it's data", column(PROFIT)))
    for arguments in (
        ["=SEASONAL_INDEX(A:A,4)", path, "--sheet", "it's data"],
        ["=SEASONAL_INDEX('it''s data'!A:A,4)", path],
    ):
        assert list(map(float, cli("eval", *arguments)[1].split())) == printed(*PROFIT_INDICES)


def test_columns_are_separated_by_tabs(cli):
    assert cli("eval", "=FILL_GAPS({1,,3})")[1] == "1\t2\t3\n"
    assert cli("eval", "=MOVING_AVERAGE({1,5;2,5};2;ЛОЖЬ)")[1] == "#N/A\t2\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["=SEASONAL_INDEX(A2:A5,4)", FILE], "two full cycles"),
        (["=SEASONAL_INDEX(A2:A17,2+2)", FILE], 'cannot be read at "+2)"'),
        (["=SEASONAL_INDEX(A2:A17,4)", "absent.csv"], "absent.csv cannot be read"),
        (["=SEASONAL_INDEX(A2:A17,4)"], "Name the file"),
        (["=SEASONAL_INDEX(A2:A17,4)", FILE, "--sheet", "x"], "Add --sheet with one of: profit_quarterly"),
        (["=SEASONAL_INDEX(A2:A5,4)", FILE, "--lang", "ru"], "два полных цикла"),
    ],
)
def test_a_refusal_exits_with_1(cli, arguments, words):
    status, output, message = cli("eval", *arguments)
    assert (status, output) == (1, "") and words in message
