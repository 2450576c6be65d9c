"""Commands against a stand-in host: what is asked, and what is told."""

from datetime import datetime, timedelta

import openpyxl

from tests.support import PROFIT, case, column, flat
from xlforecast.cells.areas import Area, parse_area
from xlforecast.files.sheet import Sheet
from xlforecast.hosts.commands import run_command
from xlforecast.hosts.host import Selection


class Host:
    def __init__(self, rows, *answers, selected="A2"):
        self.sheet, self.answers, self.selected = Sheet("Data", rows), list(answers), selected
        self.asked, self.told, self.added, self.progress = [], [], [], []

    def selection(self):
        whole = Area("Data", 0, 0, len(self.sheet.rows) - 1, len(self.sheet.rows[0]) - 1)
        return Selection([parse_area(f"Data!{area}") for area in self.selected.split()], whole, whole)

    def read(self, area):
        return self.sheet.cells(area)

    def sheet_names(self):
        return ["Data", "SEASONAL FORECAST"]

    def counts_dates_from_1904(self):
        return False

    def scratch_folder(self):
        return None

    def copy_sheet_from(self, workbook):
        self.added += openpyxl.load_workbook(workbook).worksheets

    def ask(self, question, choices):
        self.asked.append(choices)
        return self.answers.pop(0)

    def tell(self, message):
        self.told.append(message)

    def show_progress(self, task, done, total):
        self.progress.append(task)

    def clear_progress(self):
        self.progress.append(None)


def run(host):
    run_command("seasonal", host)
    assert host.progress[-1] is None
    return host


def test_asks_nothing_that_it_can_detect():
    host = run(Host(case("profit_quarterly")))
    assert (host.asked, host.told, [sheet.title for sheet in host.added]) == ([], [], ["Seasonal forecast (2)"])
    assert host.progress[0] == "Seasonal forecast"


def test_asks_which_column():
    host = run(Host(case("settlement_monthly"), "houses"))
    assert host.asked == [["kwh", "houses"]] and host.added[0]["A1"].value == "Seasonal forecast: houses"


def test_separate_whole_columns_are_one_table():
    host = run(Host(case("settlement_monthly"), selected="C:C A:A"))
    assert host.asked == [] and host.added[0]["A1"].value == "Seasonal forecast: houses"


def test_offers_to_fill_a_gap_and_asks_for_the_period():
    host = run(Host(column([1, 2, "#N/A", *range(4, 13)]), "Fill the gaps by interpolation", "3"))
    assert len(host.asked) == 2 and host.added


def test_cancelling_is_silent():
    host = run(Host(case("settlement_monthly"), None))
    assert host.told == host.added == []


def test_a_failure_is_a_plain_message():
    host = run(Host(column([*PROFIT[:5], "oops", *PROFIT])))
    assert host.added == [] and host.told == ['column A: row 6 is the text "oops". Enter a number there.']


def orders():
    days = [datetime(2021, 1, 1) + timedelta(days=day) for day in range(730)]
    return [["date", "product", "amount"], *([day, name, 5 + day.month] for day in days for name in "AAB")]


def test_a_list_of_orders_asks_for_the_period():
    host = run(Host(orders(), "Months"))
    assert host.asked == [["Months", "Days", "Weeks", "Quarters"]] and host.told == []
    assert 3 * 31 * 6 in flat(host.added[0].values)


def test_a_long_table_offers_each_series_and_all_together():
    host = run(Host([row for n, row in enumerate(orders()) if n % 3 != 1], "All of them together", "Months"))
    assert host.asked[0] == ["product=A", "product=B", "All of them together"]
    assert 2 * 31 * 6 in flat(host.added[0].values) and "--" not in str(flat(host.added[0].values))
