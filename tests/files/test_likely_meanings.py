"""Exports in which the first or the commonest is not what is meant. All data here are synthetic."""

from datetime import timedelta

import pytest

from tests.files.reading import series_of
from tests.files.test_ledgers_and_logs import two_a_month, warned
from tests.files.test_rows import SALES


def test_long_account_numbers_are_not_added_up():
    rows = two_a_month(["Ref 2", "Done"], lambda sales: [None, sales], lambda _sales: [None, 2.0])
    for record, row in enumerate(rows[1:]):
        row[1] = 725011422133.0 + 7919 * (record * 5 % 37)
    assert series_of(rows, by="month")[0].values.tolist() == [sales + 2.25 for sales in SALES[:12]]


def test_large_exact_amounts_are_added_up():
    rows = two_a_month(["Rp"], lambda _sales: [None], lambda _sales: [None])
    for record, row in enumerate(rows[1:]):
        row[1] = 1234567891.0 + 79190003 * record
    assert series_of(rows, by="month")[0].values[0] == 3 * (1234567891 + 79190003)


@pytest.mark.parametrize("headings", [("Fecha vencimiento", "Fecha registro"), ("Due date", "Registered on")])
def test_the_date_of_registration_comes_before_the_due_date(headings):
    rows = two_a_month(["Amount"], lambda sales: [sales], lambda _sales: [2.0])
    rows = [[*headings, "Amount"], *([date + timedelta(days=45), date, amount] for date, amount in rows[1:])]
    assert series_of(rows, by="month")[0].values.tolist() == [sales + 2.25 for sales in SALES[:12]]


@pytest.mark.parametrize("heading", ["quantity_kg", "kg"])
def test_the_advice_on_stock_movements_keeps_what_goes_out(heading):
    rows = two_a_month([heading, "Movement"], lambda sales: [sales, "INBOUND"], lambda _sales: [2.0, "OUTBOUND"])
    assert warned(series_of(rows, by="month")[1], "--where Movement=OUTBOUND")
