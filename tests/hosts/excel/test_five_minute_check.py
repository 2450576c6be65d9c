"""Follows the manual's check for someone who has Excel, with the words that the manual uses."""

import pytest

from tests.hosts.excel.excel import Choose, Excel
from tests.support import ROOT, column, flat, reason
from xlforecast.i18n import translated

MANUAL = (ROOT / "docs/checking.md").read_text(encoding="utf-8").partition("## A five-minute check")[2]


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
