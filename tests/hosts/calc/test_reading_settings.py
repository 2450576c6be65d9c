"""The settings that choose sheets, dates and records, in real LibreOffice."""

from tests.hosts.calc.test_run_again import setting
from tests.support import flat

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def said(calc, words):
    return any(words in str(cell) for cell in flat(calc.read()))


def change(calc, name, value):
    address = setting(calc, name)[0]
    assert value in calc.choices(address)
    calc.put(address, [[value]])
    calc.click("Run again")


def test_sheets_with_the_same_columns_are_joined_by_a_setting(calc):
    for name, years in (("Sheet1", (2020, 2021)), ("Later", (2022, 2023))):
        if name != "Sheet1":
            calc.insert_sheet(name, 1)
        rows = [[f"{month} {year}", year - 1900 + n * n] for year in years for n, month in enumerate(MONTHS)]
        calc.put("A1", [["month", "sales"], *rows], name)
    calc.activate("Sheet1")
    calc.select("A2")
    calc.click("Seasonal forecast")
    assert said(calc, "from 2020-01-01 to 2021-12-01")
    change(calc, "sheet", "All with these columns")
    assert said(calc, "from 2020-01-01 to 2023-12-01") and setting(calc, "sheet")[1] == "All with these columns"


def test_the_column_of_dates_is_a_setting(calc):
    rows = [[f"{m} {year}", f"{m} {year + 5}", 100 + n * n] for year in (2010, 2011) for n, m in enumerate(MONTHS)]
    calc.put("A1", [["Created", "Shipped", "Amount"], *rows])
    calc.select("C2")
    calc.click("Seasonal forecast")
    assert said(calc, 'Choose another in the setting "Column of dates"') and said(calc, "from 2010-01-01")
    change(calc, "date_column", "Shipped")
    assert said(calc, "from 2015-01-01 to 2016-12-01")
