"""The Solve button, on the calculation of pyopenvba's model."""

import pytest

from tests.hosts.excel.excel import MANUAL, Choose, Excel
from tests.solver.books import REFUSED, SEARCHED, SOLVED, write_model
from tests.support import ROOT, TRANSPORTS, flat

KEEP, RESTORE = Choose("Keep the solution"), Choose("Restore the former values")
FORMER = {"B2": 1 / 3, "C2": None}


def opened(excel, tmp_path, **changes):
    excel.open(write_model(tmp_path / "model.xlsx", **changes))
    return excel


def check_solves(excel, tmp_path, name):
    changes, _objective, values = SOLVED[name]
    opened(excel, tmp_path, **changes).click("Solve", KEEP)
    assert flat(excel.read("B2:C2", changes.get("sheet", "Plan"))) == pytest.approx(values[:2])
    assert excel.sheets()[-1] == "Solution" and "made windows" in flat(excel.read())


@pytest.mark.parametrize("name", SOLVED)
def test_every_kind_of_saved_model_is_solved(windows, tmp_path, name):
    check_solves(Excel(windows), tmp_path, name)


def test_writes_the_solution_and_a_report(excel, tmp_path):
    check_solves(excel, tmp_path, "awkward sheet name")


def test_a_block_of_variables_is_written_row_by_row(windows):
    """The cheapest shipments from two warehouses to three shops are not symmetric."""
    excel = Excel(windows)
    excel.open(ROOT / "workbooks/practical1_linear_programs.xlsx")
    excel.book.sheet_named("Warehouses").vba_get("Activate")
    excel.click("Solve", KEEP)
    costs, _supply, demand, least = TRANSPORTS[0]
    plan = [row[:3] for row in excel.read("solver_adj", "Warehouses")[:2]]
    assert [sum(shop) for shop in zip(*plan, strict=True)] == pytest.approx(demand)
    assert sum(cost * sent for cost, sent in zip(flat(costs), flat(plan), strict=True)) == pytest.approx(least)


@pytest.mark.parametrize(("answer", "values", "profit"), [(KEEP, [2, 6], 36), (RESTORE, [1, 1], 8)])
def test_a_model_is_solved_and_left_calculated_when_calculation_is_manual(windows, tmp_path, answer, values, profit):
    excel = opened(Excel(windows), tmp_path, cells={"B2": 1, "C2": 1})
    excel.application.vba_set("Calculation", MANUAL)
    excel.click("Solve", answer)
    assert excel.told == [] and excel.read("B2:C2", "Plan") == [values] and excel.read("D3", "Plan") == [[profit]]


@pytest.mark.parametrize(("answer", "reported"), [(RESTORE, True), (None, False)], ids=["restore", "cancel"])
def test_the_former_values_come_back(excel, tmp_path, answer, reported):
    opened(excel, tmp_path, cells=FORMER).range("B2").vba_set("NumberFormat", "$0.00")
    excel.click("Solve", answer)
    assert excel.read("B2:C2", "Plan") == [[1 / 3, None]] and ("Solution" in excel.sheets()) == reported


def test_a_refused_model_is_told_and_restored(excel, tmp_path):
    opened(excel, tmp_path, cells=REFUSED["chance"][0]["cells"] | FORMER).click("Solve")
    assert "RAND" in excel.told[0] and excel.read("B2:C2") == [[1 / 3, None]]


def when_cells_have_changed(excel, action):
    def interfere():
        if excel.read("B2:C2", "Plan") != [[1 / 3, None]]:
            excel.before_python = lambda: None
            action()

    excel.before_python = interfere


def test_esc_restores_the_cells_and_the_next_click_works(excel, tmp_path):
    when_cells_have_changed(opened(excel, tmp_path, cells=FORMER), excel.press_esc)
    excel.click("Solve")
    assert excel.told == [] and excel.read("B2:C2") == [[1 / 3, None]]
    excel.click("Solve", KEEP)
    assert excel.read("B2:C2", "Plan") == [[2, 6]]


def test_if_python_dies_the_cells_are_restored_and_the_user_is_told(own_system, tmp_path):
    excel = opened(Excel(own_system), tmp_path, cells=FORMER)
    when_cells_have_changed(excel, own_system.kill_python)
    excel.click("Solve")
    assert "Check-up" in excel.told[0] and excel.read("B2:C2") == [[1 / 3, None]]


def test_a_protected_sheet_is_a_message(excel, tmp_path):
    opened(excel, tmp_path, cells=FORMER).book.active_sheet.vba_get("Protect")
    excel.click("Solve")
    assert "not protected" in excel.told[0] and excel.read("B2:C2") == [[1 / 3, None]]


def test_a_limit_formatted_as_currency_keeps_its_digits(excel, tmp_path):
    opened(excel, tmp_path, cells={"E5": 12.00004}).range("E4:E6").vba_set("NumberFormat", "$0.00")
    excel.click("Solve", KEEP)
    assert excel.read("C2", "Plan") == [[pytest.approx(6.00002, abs=1e-9)]]


def test_a_function_that_recalculates_meanwhile_reports_no_progress(excel, tmp_path):
    """REGRESSION_SELECT reports its progress to whoever watches. Here it depends on a variable cell."""
    opened(excel, tmp_path).put("H1", [[f"={step + step % 3 / 9}+B2", step, step % 2] for step in range(12)])
    first = excel.type("L1", "=REGRESSION_SELECT(H1:H12,I1:J12)")[0][0]
    assert isinstance(first, str)
    excel.click("Solve", KEEP)
    assert excel.read("B2:C2", "Plan") == [[2, 6]] and excel.read("L1", "Plan") == [[first]]
    shown = " ".join(map(str, excel.statuses))
    assert "Testing linearity" in shown and "Choosing factors" not in shown


def test_with_no_saved_model_the_user_points_at_cells(excel, tmp_path):
    point = opened(excel, tmp_path, adj=None, sheet="д'Арк, 1").pointing
    excel.click(
        "Solve", point("D3"), Choose("max"), point("B2,C2"),
        Choose("At most"), point("D4:D6"), point("E4:E6"),
        Choose("At most"), point("B2"), 1.5,
        Choose("Whole numbers"), point("B2:C2"),
        Choose("No more"), KEEP,
    )  # fmt: skip
    assert excel.read("B2:C2", "д'Арк, 1") == [[1, 6]]


def test_cells_of_another_workbook_are_asked_for_again(windows, tmp_path):
    excel = Excel(windows)
    elsewhere = excel.pointing("D3")
    opened(excel, tmp_path, adj=None).click("Solve", elsewhere, None)
    assert "another workbook" in excel.told[0] and len(excel.asked) == 2


def test_a_non_linear_model_is_searched_and_esc_keeps_the_best_so_far(windows, tmp_path):
    excel = Excel(windows)
    excel.open(write_model(tmp_path / "model.xlsx", SEARCHED["steps"][0]["cells"]))

    def press_esc_once():
        if any("Searching" in str(status) for status in excel.statuses):
            excel.before_python = lambda: None
            excel.press_esc()

    excel.before_python = press_esc_once
    excel.click("Solve", KEEP)
    assert "The search was stopped early." in flat(excel.read()) and excel.read("D3", "Plan")[0][0] > 5


def test_the_workbooks_own_event_handlers_do_not_hear_the_trials(windows, tmp_path):
    excel, heard = opened(Excel(windows), tmp_path, cells=FORMER), []
    when_cells_have_changed(excel, lambda: heard.append(excel.application.enable_events))
    excel.click("Solve", KEEP)
    assert heard == [False]


def test_esc_ends_pythons_side_too(windows, tmp_path):
    excel = opened(Excel(windows), tmp_path, cells=FORMER)
    when_cells_have_changed(excel, excel.press_esc)
    excel.click("Solve")
    assert excel.python_calls[-1][0] == "stop_command"


def test_esc_while_excel_repaints_gives_the_keyboard_back(windows, tmp_path):
    excel = opened(Excel(windows), tmp_path, cells=FORMER)
    excel.during_repainting = excel.press_esc
    excel.click("Solve")
    assert excel.told == [] and excel.application.is_interactive and excel.read("B2:C2") == [[1 / 3, None]]
