"""The Check-up button, and the same check as the manual gives it for doing by hand."""

import pytest
from pyopenvba.interpreter._values import error

from tests.hosts.excel.excel import Choose, Excel
from tests.support import ROOT, column, flat, reason
from xlforecast.i18n import translated

MANUAL = (ROOT / "docs/checking.md").read_text(encoding="utf-8").partition("## The five-minute check")[2]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_check_can_be_followed(windows, language):
    def named(text):
        word = translated(text, language).split(".")[0]
        assert word in MANUAL
        return word

    excel = Excel(windows, language)
    excel.click(named("Templates"), Choose(named("Practical 1. Linear programs")))
    excel.book.sheet_named(named("Carpets")).vba_get("Activate")
    assert pytest.approx(150) in flat(excel.read())
    excel.click(named("Solve"), "1")
    assert excel.told == [] and excel.book.active_sheet.name == translated("Solution", language)

    excel = Excel(windows, language)
    excel.put("A1", column([2, 6, 4, 8, 6, 10, 8, 12]))
    formula = '=SEASONAL_INDEX(A1:A8,2,"additive")'
    assert formula in MANUAL and formula.replace(",", ";") in MANUAL
    assert flat(excel.type("C1", formula)) == pytest.approx([-1.5, 1.5])
    excel.put("A5", [[None]])
    assert "5" in reason(excel.read("C1:C2"))
    excel.put("A5", [[6]])
    excel.unplanned_answer = "2"
    excel.click(named("Seasonal forecast"))
    assert excel.told == [] and len(excel.sheets()) == 2


STEPS = ["Templates", "Solve", "A formula", "A gap in the data", "Seasonal forecast"]


def check_up(excel):
    """The summary, and each step's verdict and details. The user's own workbook must stay as it was."""
    own = excel.book
    excel.put("A1", [["mine"]])
    excel.click(translated("Check-up", excel.language))
    assert excel.told == excel.asked == [] and excel.book is not own
    assert [sheet.name for sheet in own.sheets_] == ["Sheet1"] and own in excel.application.workbooks_.books
    _title, summary, _blank, _header, *rows = excel.read()
    return summary[0], {
        step: (verdict or "", details or "") for step, verdict, details in rows if step != "Installation"
    }


@pytest.mark.parametrize(("system_name", "has_dynamic_arrays"), [("windows", False), ("mac", True)])
def test_the_button_does_every_step(request, system_name, has_dynamic_arrays):
    excel = Excel(request.getfixturevalue(system_name), has_dynamic_arrays=has_dynamic_arrays)
    _summary, steps = check_up(excel)
    assert [steps[step][0] for step in STEPS] == ["passed"] * len(STEPS), steps
    assert "Excel" in steps["Spreadsheet"][1] and "0; 30; 10; 0" in steps["Solve"][1]
    assert excel.sheets() == ["Check-up", "Trial data", "Seasonal forecast"]
    assert len(excel.application.workbooks_.books) == 2


@pytest.mark.xdist_group("wine")
def test_a_sound_installation_passes_in_russian(under_wine):
    summary, steps = check_up(Excel(under_wine, "ru"))
    assert summary.startswith("Все шаги пройдены"), steps


def test_it_leaves_a_sheet_when_python_is_gone(own_system):
    own_system.move_python()
    summary, steps = check_up(Excel(own_system))
    assert summary.startswith("A step failed") and steps["The other steps"][0] == "not run"
    assert steps["Reaching Python"][0] == "FAILED" and "moved" in steps["Reaching Python"][1]
    assert "xlforecast install excel" in steps["What to do"][1]


def test_a_start_that_is_refused_is_recorded_whole(windows, monkeypatch):
    complaint = "=1+1 Could not create Python process.\nError message: Access is denied.\nCommand: cmd"
    monkeypatch.setattr(windows, "activate", lambda command: complaint)
    _summary, steps = check_up(Excel(windows))
    assert steps["Reaching Python"] == ("FAILED", complaint) and "-m xlforecast doctor" in steps["What to do"][1]


def test_a_wrong_number_in_a_cell_fails_its_step_alone(windows, monkeypatch):
    real = windows.call

    def doubled(module, name, arguments):
        result = real(module, name, arguments)
        return tuple((2 * value,) for (value,) in result) if name == "SEASONAL_INDEX" else result

    monkeypatch.setattr(windows, "call", doubled)
    summary, steps = check_up(Excel(windows))
    assert [steps[step][0] for step in STEPS] == ["passed", "passed", "FAILED", "not run", "passed"]
    assert summary.startswith("A step failed") and "found -3; 3" in steps["A formula"][1]


def test_a_template_that_excel_does_not_calculate_fails_its_step(windows, monkeypatch):
    real = windows.call

    def without_lp_solve(module, name, arguments):
        if name == "LP_SOLVE":
            raise error(440, "The RPC server is unavailable.")
        return real(module, name, arguments)

    monkeypatch.setattr(windows, "call", without_lp_solve)
    _summary, steps = check_up(Excel(windows))
    assert [steps[step][0] for step in STEPS] == ["FAILED", "not run", "passed", "passed", "passed"]


def test_a_check_up_that_was_stopped_does_not_pass(windows):
    excel = Excel(windows)

    def press_esc_once():
        if len(excel.python_calls) == 2:
            excel.press_esc()

    excel.before_python = press_esc_once
    summary, steps = check_up(excel)
    assert summary.startswith("A step failed") and "stopped" in steps["Check-up"][1]
