"""`xlforecast simulate`, against exact answers."""

import csv
import json

import numpy as np
import openpyxl
import pytest

from tests.calculation.sheets import edited, write_book
from tests.simulation.models import NEWSVENDOR, is_within_chance, newsvendor_mean, refusal, run, simulated
from tests.support import ROOT, audit, case
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.chance.summary import CLEAR_LEAD, highest_mean


def test_the_reference_workbooks_give_their_exact_answers(cli, reference):
    with (reference / "simulation/answers.csv").open(encoding="utf-8") as stream:
        answers = list(csv.DictReader(stream))
    for answer in answers:
        found = json.loads(
            cli("simulate", reference / "simulation" / answer["file"], "--cell", answer["output"], "--json")[1]
        )
        [output] = found["outputs"]
        assert is_within_chance(output, float(answer["mean"])) and found["warnings"] == []
        assert output["sd"] == pytest.approx(float(answer["sd"]), rel=0.06)
    assert len(answers) == 3


def inventory():
    """Practical 2. The columns are receipts, demand, closing stock, the week in which an order is due, and cost."""
    cells = {"C1": 1800, "D1": 0}
    for left, right, name in (("H", "I", "inventory_demand"), ("K", "L", "inventory_lead_time")):
        values, weights = np.array(case(name)[1:], float).T
        starts = (weights.cumsum() - weights) / weights.sum()
        for row, pair in enumerate(zip(starts.tolist(), values.tolist(), strict=True), 1):
            cells[f"{left}{row}"], cells[f"{right}{row}"] = pair
    for row in range(2, 26):
        cells |= {
            f"A{row}": f"=IF(D{row - 1}=ROW(),2500,0)",
            f"B{row}": "=VLOOKUP(RAND(),$H$1:$I$15,2)",
            f"C{row}": f"=MAX(C{row - 1}+A{row}-B{row},0)",
            f"D{row}": f"=IF(AND(C{row}<=1300,D{row - 1}<=ROW()),ROW()+LOOKUP(RAND(),K1:K4,L1:L4)+1,D{row - 1})",
            f"E{row}": f"=0.5*C{row}+60*(D{row}<>D{row - 1})+IF(B{row}>C{row - 1}+A{row},30,0)",
        }
    return cells | {"E26": "=AVERAGE(E2:E25)"}


def test_practical_2_in_ordinary_formulas(cli, tmp_path):
    found = simulated(cli, tmp_path, inventory(), "--cell", "E26", "--trials", 50_000)
    assert is_within_chance(found["outputs"][0], 414.5054) and found["outputs"][0]["std_error"] < 0.3
    assert not any("slow" in note for note in found["notes"])


def test_the_figures_of_a_newsvendor(cli, tmp_path):
    found = simulated(
        cli, tmp_path, NEWSVENDOR, "--cell", "gain", "--cell", "B1:B2", "--target", 0, names={"gain": "=S!$B$3"}
    )
    profit, order, demand = found["outputs"]
    assert (found["trials"], found["seed"], profit["cell"], profit["label"]) == (10_000, 0, "S!B3", "Profit")
    assert is_within_chance(profit, newsvendor_mean(50)) and profit["max"] == 150 and profit["errors"] == 0
    assert profit["chance_below_target"] == pytest.approx(0.35, abs=0.005)
    assert [demand["percentiles"][share] for share in ("5", "50", "95")] == pytest.approx([5, 50, 95], abs=0.3)
    assert (order["sd"], order["mean"], order["drivers"]) == (0, 50, [])
    assert "The input that matters most is Demand (B2)" in " ".join(found["findings"])


def test_a_seed_repeats_exactly_and_another_does_not(cli, tmp_path):
    first, again, other = (simulated(cli, tmp_path, NEWSVENDOR, "--cell", "B3", "--seed", seed) for seed in (7, 7, 8))
    assert first == again and first["outputs"][0]["mean"] != other["outputs"][0]["mean"]


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("=RAND()+RAND()", 1),
        ("=NORMSINV(RAND())*NORMSINV(RAND())", 0),
        ("=--(RAND()^2+RAND()^2<1)", np.pi / 4),
        ("=--(RAND()<0.123)", 0.123),
    ],
)
def test_the_standard_error_is_true_of_the_sampling(formula, exact):
    trials = [run({"A1": formula}, "A1", trials=1000, seed=seed).values[0, 0] for seed in range(200)]
    covered = [abs(values.mean() - exact) <= CLEAR_LEAD * Design(1000, 0).std_error(values) for values in trials]
    assert 0.91 <= np.mean(covered) <= 0.985


def test_drivers_are_the_draws_and_not_the_cells_that_carry_them_on(cli, tmp_path):
    """For normal variables, a correlation r is a rank correlation of 6 / pi * asin(r / 2)."""
    cells = {"A1": "=-4*NORMSINV(RAND())", "A2": "=A1+3*NORMSINV(RAND())", "A3": "=A2"}
    drivers = simulated(cli, tmp_path, cells, "--cell", "A3")["outputs"][0]["drivers"]
    assert [driver["cell"] for driver in drivers] == ["S!A1", "S!A2"]
    assert [one["rank_correlation"] for one in drivers] == pytest.approx(6 / np.pi * np.arcsin([0.4, 0.3]), abs=0.02)


def test_decisions_are_compared_on_the_same_draws(cli, tmp_path):
    found = simulated(cli, tmp_path, NEWSVENDOR, "--cell", "B3", "--cell", "B2", "--vary", "B1=10:50:10")
    assert [one["values"] for one in found["sweep"]] == [[10], [20], [30], [40], [50]]
    assert all(is_within_chance(one["outputs"][0], newsvendor_mean(*one["values"])) for one in found["sweep"])
    assert len({one["outputs"][1]["mean"] for one in found["sweep"]}) == 1
    [best] = (text for text in found["findings"] if "highest" in text)
    assert "Order = 30" in best and "which is more than chance" in best
    tied = simulated(cli, tmp_path, NEWSVENDOR, "--cell", "B3", "--vary", "B1=20,40")
    assert "no more than chance" in tied["findings"][-2]
    assert tied["findings"][-1] == "The workbook as it stands has a lower mean than any of these, at 25."
    assert not any("as it stands" in text for text in found["findings"])


def test_equal_decisions_are_seldom_told_apart():
    design, chance = Design(500, 0), np.random.default_rng(0)
    assert 0.02 < np.mean([not highest_mean(chance.normal(size=(2, 500)), design).rivals for _ in range(600)]) < 0.08


def test_trials_with_an_error_are_counted_and_explained(cli, tmp_path):
    cells = {"A1": "=RANDBETWEEN(0,3)", "A2": "=6/A1", "A3": "=A2+1", "A4": '=IF(A1=1,"none",A1)'}
    found = simulated(cli, tmp_path, cells, "--cell", "A3:A4")
    assert [output["errors"] for output in found["outputs"]] == [2500, 2500]
    assert found["outputs"][0]["mean"] == pytest.approx(1 + 11 / 3)
    assert "S!A2 gives #DIV/0!" in found["warnings"][0] and 'S!A4 gives "none"' in found["warnings"][1]


def test_a_slow_cell_is_named(cli, tmp_path):
    found = simulated(
        cli, tmp_path, {"A1": '=LEN(RANDBETWEEN(1,20)&"")', "A2": "=A1"}, "--cell", "A2", "--trials", 1000
    )
    assert (
        found["outputs"][0]["mean"] == pytest.approx(1.55)
        and "slow" in found["notes"][-1]
        and "S!A1" in found["notes"][-1]
    )


def test_a_model_that_iterates(cli, tmp_path):
    """The cell is its draw plus half of itself."""
    path = edited(
        write_book(tmp_path / "circle.xlsx", {"A1": "=RAND()", "A2": "=A1+A2/2"}),
        "xl/workbook.xml",
        "<calcPr",
        '<calcPr iterate="1"',
    )
    found = json.loads(cli("simulate", path, "--cell", "A1:A2", "--trials", 100, "--json")[1])
    assert found["outputs"][1]["mean"] == pytest.approx(2 * found["outputs"][0]["mean"])


def test_rand_entered_in_several_cells_at_once_draws_for_each(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = openpyxl.worksheet.formula.ArrayFormula("A1:A3", "=RAND()")
    book.active["B1"] = "=SUM(A1:A3)"
    book.save(tmp_path / "array.xlsx")
    assert json.loads(cli("simulate", tmp_path / "array.xlsx", "--cell", "B1", "--json")[1])["outputs"][0][
        "sd"
    ] == pytest.approx(0.5, rel=0.03)


def test_a_formula_that_does_not_give_its_saved_value_is_named(cli, tmp_path):
    for saved, is_warned in ((0.5, False), (0.7, True)):
        found = simulated(cli, tmp_path, {"A1": ("=RAND()", 0.25), "A2": ("=2*A1", saved)}, "--cell", "A2")
        assert any("S!A2 was saved as" in text for text in found["warnings"]) == is_warned


IMPOSSIBLE = {"C1": 1, "C2": 0.9, "D2": 1, "C3": -0.9, "D3": 0.9, "E3": 1, "A1": "=SUM(DRAW_CORRELATED(C1:E3))"}


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ({"A1": "=DRAW_NORMAL(5,-1)"}, [], "S!A1: sd"),
        ({"A1": "=IFERROR(DRAW_PERT(5,1,9),0)"}, [], "S!A1: The three"),
        ({"A1": "=DRAW_NORMAL(5,C9)"}, [], "S!A1: One of its parameters is empty"),
        ({"A1": "=NORM.INV(RAND(),5,-1)"}, [], "S!A1 gives #NUM!"),
        (IMPOSSIBLE, [], "S!A1: correlations: they cannot all hold"),
        ({"A1": "=DRAW_NORMAL(5,1,0.3)"}, [], "S!B1 does not depend on any draw"),
        ({"A1": 3, "A2": "=RAND()"}, [], "S!B1 does not depend on any draw"),
        ({"A1": "=RiskNormal(1,2)"}, [], "S!A1 cannot be simulated: RISKNORMAL"),
        ({"A1": "=RAND()+B1"}, [], "circular"),
        ({"A1": "=SUM(DRAW_FORECAST(RANDARRAY(30),2))"}, [], "S!A1: Its history depends on a draw"),
        ({"A1": "=RAND()"}, ["--trials", "1e9"], "trials"),
        ({"A1": "=RAND()"}, ["--cell", "C1:C5000"], "more than 1000 output cells"),
        ({"A1": "=RAND()"}, ["--cell", "C1:C50", "--trials", "1000000"], "Ask for fewer"),
        ({"A1": "=RAND()"}, ["--cell", "Nowhere!A1"], "not a range"),
        ({"A1": "=RAND()"}, ["--vary", "A1=1,2"], "S!A1 holds a formula"),
        ({"A1": "=RAND()"}, ["--vary", "F1=1,2"], "S!F1 holds no number"),
    ],
)
def test_refusals_name_the_cell(cli, tmp_path, cells, options, words):
    assert words in refusal(cli, tmp_path, cells | {"B1": "=A1"}, "--cell", "B1", *options)


def test_a_table_of_old_trials_is_no_output(cli, reference):
    book = reference / "simulation/three_estimates.xlsx"
    sheet = openpyxl.load_workbook(book).active
    table = next(
        cell.coordinate
        for row in sheet.iter_rows(max_row=40)
        for cell in row
        if getattr(cell.value, "t", "") == "dataTable"
    )
    status, _output, message = cli("simulate", book, "--cell", table, "--json")
    assert status == 1 and "the cell that it repeats, Sheet1!D7." in message


@pytest.mark.parametrize("function", ["TABLE", "MULTIPLE.OPERATIONS"])
def test_a_table_of_trials_as_calc_saves_it_names_the_cell_to_choose(cli, tmp_path, function):
    cells = NEWSVENDOR | {"E1": "=B3", "E2": f"={function}(E$1,$G$1,$D2)", "E3": "=AVERAGE(E1:E2)"}
    assert "the cell that it repeats, S!B3." in refusal(cli, tmp_path, cells, "--cell", "E3")


def test_the_report_is_written_beside_an_untouched_workbook(cli, tmp_path):
    cells = NEWSVENDOR | {"A4": "=A2", "B4": "=B3+RAND()", "B5": "=B4+RAND()", "B6": "=B5+RAND()"}
    content = (book := write_book(tmp_path / "model.xlsx", cells)).read_bytes()
    assert cli("simulate", book, "--cell", "B4:B6", "--vary", "B1=20,30")[0] == 0
    report = openpyxl.load_workbook(path := tmp_path / "model_simulated.xlsx")
    assert book.read_bytes() == content and audit(path) == []
    assert [len(report[name]._charts) for name in ("Summary", "Decisions")] == [4, 3]


@pytest.mark.parametrize("language", ["", "ru"])
def test_the_project_template_has_pert_means_and_correlated_costs(cli, language):
    found = json.loads(
        cli("simulate", ROOT / "workbooks" / language / "project_cost.xlsx", "--cell", "B10", "--json")[1]
    )
    low, likely, high = np.array(
        [[40, 90, 300, 150, 80, 20], [50, 120, 340, 180, 100, 30], [80, 220, 460, 280, 150, 70]]
    )
    means = (low + 4 * likely + high) / 6
    spreads = np.sqrt((means - low) * (high - means) / 7)
    [total] = found["outputs"]
    assert is_within_chance(total, means.sum()) and len(total["drivers"]) == 6 and found["warnings"] == []
    assert total["sd"] == pytest.approx(np.sqrt(0.51 * spreads.sum() ** 2 + 0.49 * spreads @ spreads), rel=0.02)


def test_the_profit_template_has_a_best_volume_inside_the_range_of_demand(cli):
    book = ROOT / "workbooks/yearly_profit.xlsx"
    found = json.loads(cli("simulate", book, "--cell", "B14", "--vary", "B9=10000:30000:10000", "--json")[1])
    least, middle, most = (one["outputs"][0]["mean"] for one in found["sweep"])
    assert middle > max(least, most) and found["warnings"] == []
