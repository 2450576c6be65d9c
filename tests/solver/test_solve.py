import csv
import json

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from tests.solver.books import REFUSED, SOLVED, write_model
from tests.support import audit, read_by_highs


@pytest.fixture
def book(tmp_path):
    return tmp_path / "моя модель.xlsx"


@pytest.mark.parametrize(("changes", "objective", "values"), SOLVED.values(), ids=SOLVED)
def test_what_real_models_contain(cli, book, changes, objective, values):
    status, output, message = cli("solve", write_model(book, **changes), "--json", "-o", book.with_name("out.xlsx"))
    assert status == 0, message
    results = json.loads(output)
    assert (results["status"], results["objective"]) == ("optimal", pytest.approx(objective))
    assert list(results["variables"].values()) == pytest.approx(values)


@pytest.mark.parametrize(("changes", "word", "words"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_cell(cli, book, changes, word, words):
    status, output, message = cli("solve", write_model(book, **changes), "--json")
    assert (status, json.loads(output)["status"]) == (1, word) and words in message


@pytest.mark.parametrize("formula", ["=MYMACRO(3)", "=IFERROR(MYMACRO(3),0)"])
def test_an_unsupported_function_is_named_even_if_hidden(cli, book, formula):
    status, _, message = cli("solve", write_model(book, {"B3": formula}))
    assert status == 1 and "B3 uses MYMACRO" in message


def test_a_broken_cell_outside_the_model_does_no_harm(cli, book):
    assert cli("solve", write_model(book, {"K1": "=MYMACRO(3)", "K2": "=K2+1", "K3": "=[1]Gone!A1"}))[0] == 0


def test_writes_a_new_workbook_named_from_the_labels(cli, book):
    before = write_model(book).read_bytes()
    assert cli("solve", book, "--export", book.with_suffix(".lp"))[0] == 0 and book.read_bytes() == before
    solved = book.with_name("моя модель_solved.xlsx")
    answer, sensitivity = (list(sheet.values) for sheet in openpyxl.load_workbook(solved))
    assert ("C2", "made windows", 1, 6) in [row[:4] for row in answer]
    assert ("D5", "plant 2", 12, 1.5, 12, 6, 6) in [row[:7] for row in sensitivity] and audit(solved) == []
    solver = read_by_highs(book.with_suffix(".lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(36)
    assert "never overwritten" in cli("solve", book, "-o", book)[2]


def test_options_state_a_model_that_is_not_saved(cli, book):
    write_model(book, adj=None)
    assert "--variables" in cli("solve", book)[2]
    options = "--sheet Plan --objective D3 --sense max --variables B2,C2 "
    options += "--constraint D4:D6<=E4:E6 --constraint C2≤4,5 --constraint C2=int"
    assert json.loads(cli("solve", book, "--json", *options.split())[1])["variables"] == pytest.approx(
        {"B2": 10 / 3, "C2": 4}
    )


def test_reference_workbooks(cli, reference):
    folder = reference / "solver_workbooks"
    for entry in csv.DictReader((folder / "optima.csv").open(encoding="utf-8")):
        status, output, message = cli("solve", folder / entry["file"], "--sheet", entry["sheet"], "--json")
        results = json.loads(output)
        if entry["resolved"]:
            assert (status, results["objective"]) == (0, pytest.approx(float(entry["resolved"]))), message
        else:
            assert (status, results["status"]) == (1, "infeasible")
    assert "Прямая задача, Двойственная задача" in cli("solve", folder / "ru_lab1.xlsx", "--json")[2]
    assert cli("solve", folder / "sm_price-breaks.xlsx", "--json")[0] == 0


@pytest.mark.parametrize(("sheet", "report"), [("Прямая задача", "з1"), ("Двойственная задача", "дв.з1")])
def test_sensitivity_matches_excels_own_report(cli, reference, sheet, report):
    path = reference / "solver_workbooks/ru_lab1.xlsx"
    cells = openpyxl.load_workbook(path)[f"Отчет об устойчивости {report}"].values
    excel = [row for row in cells if str(row[1]).startswith("$")]
    results = json.loads(cli("solve", path, "--sheet", sheet, "--json")[1])
    ours = [list(row.values()) for rows in results["sensitivity"].values() for row in rows]
    assert [row[1:] for row in ours] == [pytest.approx(row[3:8]) for row in excel]
    assert [results["names"][row[0]] for row in ours[:2]] == [row[2] for row in excel[:2]]


@pytest.mark.parametrize(
    "objective",
    [
        "=SUMPRODUCT(Goods[made],goods[Unit profit, '[$']])",
        "=Goods[[#Totals],[gain]]",
        "=SUM(Goods[[made]:[gain]])-SUM(Goods[[#Data],[made]])-8",
        "=SUM(Goods)-SUM(Goods[[#All],[made]])-8",
        '=SUM(gains)+LEN("Goods[made]")-11',
    ],
)
def test_formulas_that_refer_to_a_table_by_name(cli, book, objective):
    workbook = openpyxl.load_workbook(write_model(book, {"D3": objective}, names={"gains": "Goods[gain]"}))
    other, gain = workbook["Other data"], "=Goods[[#This Row],[made]]*Goods[[#This Row],[Unit profit, '[$']]]"
    for row in (["made", "Unit profit, [$]", "gain"], ["=Plan!B2", 3, gain], ["=Plan!C2", 5, gain]):
        other.append(row)
    other["C4"] = "=SUBTOTAL(109,Goods[gain])"
    other.add_table(Table(displayName="Goods", ref="A1:C4", totalsRowCount=1))
    workbook.save(book)
    status, output, message = cli("solve", book, "--json")
    assert status == 0, message
    assert json.loads(output)["objective"] == pytest.approx(36)
