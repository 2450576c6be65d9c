"""Exports in which the first or the commonest is not what is meant. All data here are synthetic."""

import shlex
from datetime import timedelta

import pytest

from tests.files.reading import months, series_of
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


@pytest.mark.parametrize(("comes", "goes"), [("(+)", "(-)"), ("+", "−"), ("Crédito", "Débito"), ("Haben", "Soll")])
def test_signs_in_a_column_of_types_mark_what_comes_in_and_goes_out(comes, goes):
    rows = two_a_month(["Amount", "Type"], lambda sales: [sales, goes], lambda _sales: [9.0, comes])
    assert warned(series_of(rows, by="month")[1], "what comes in")
    series, notes = series_of(rows, by="month", where=(f"Type={comes}",))
    assert series.values.tolist() == [9.0] * 12
    assert not warned(notes, "what comes in")


def test_other_documents_are_known_by_their_labels_under_any_heading():
    rows = two_a_month(["Amount", "tp"], lambda sales: [sales, "Sale, taxed"], lambda _sales: [9.0, "Transfer"])
    for label in ("Purchase", "Sales order", "Sale, export"):
        rows += [[month.replace(day=9), 4.0, label] for month in months(12)]
    assert warned(series_of(rows, by="month")[1], '--where "tp=Sale, taxed" --where "tp=Sale, export".')


def test_departments_are_no_documents():
    rows = two_a_month(["Amount", "Área"], lambda sales: [sales, "Ventas"], lambda _sales: [9.0, "Compras"])
    assert not warned(series_of(rows, by="month")[1], "other documents")


@pytest.mark.parametrize(("unit", "differs"), [("L", True), ("KG", False)])
def test_quantities_in_several_units_are_warned_of(unit, differs):
    rows = two_a_month(["Quantity", "Unidad"], lambda sales: [sales, "kg"], lambda _sales: [9.0, unit])
    assert warned(series_of(rows, by="month")[1], "--where Unidad=kg") == differs


def test_a_log_of_callers_is_counted():
    rows = two_a_month(
        ["Caller ID", "dst", "uniqueid"], lambda sales: ["Ann", 101.0, sales + 0.1], lambda _sales: ["Bo", 305.0, 7.3]
    )
    assert series_of(rows, by="month")[0].values.tolist() == [3.0] * 12


def test_advice_on_a_label_with_quotes_can_be_typed():
    label = 'Refund "Big Shop"'
    rows = two_a_month(["Amount", "Status"], lambda sales: [sales, 'Paid "in full"'], lambda _sales: [9.0, label])
    [warning] = [text for text in series_of(rows, by="month")[1].warnings if "--where" in text]
    assert shlex.split(warning.partition("--where")[2].removesuffix(".")) == ['Status=Paid "in full"']
