import re

import pytest

from tests.support import case, columns, flat, reason
from xlforecast import evaluate
from xlforecast.cells.values import NA
from xlforecast.files.source import bundled
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.formula import parse_formula
from xlforecast.reports import REPORTS

SYMBOLS = re.compile(r"DRAW_\w+|PERT|AIC\b|\b(?:[A-Za-z]|[A-Z]+c?|sMAPE|df|ln|exp|alpha|beta|gamma|x\d)\b")


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_result_reads_in_russian_and_keeps_its_numbers(function):
    source = bundled(function.data)
    rows = parse_formula(function.example).run(source.cells)
    shown = evaluate("TRANSLATE_LABELS", rows, "ru")
    own = {word for cell in flat(source.sheets[0].rows) for word in re.findall(r"\w+", str(cell))}
    for before, after in zip(flat(rows), flat(shown), strict=True):
        if isinstance(before, str):
            assert set(re.findall(r"\b[A-Za-z]\w*", SYMBOLS.sub("", after))) <= own
        else:
            assert after == before or after in ("да", "нет")


def test_the_users_names_stay_even_if_they_are_spelt_like_labels():
    rows = case("sales_factors")
    rows[0][2:4] = "level", "linear"
    shown = evaluate("TRANSLATE_LABELS", evaluate("REGRESSION", columns(rows, 0), columns(rows, 2, 3)), "ru")
    assert [row[0] for row in shown] == ["Переменная", "Y-пересечение", "level", "linear"]


def test_errors_passed_as_text_come_back():
    assert evaluate("TRANSLATE_LABELS", [["r_squared", "#N/A"]], "en") == [["R Square", NA]]
    assert reason(evaluate("TRANSLATE_LABELS", [["#N/A"], ["Why not."]])) == "Why not."


def test_the_forecast_with_a_cause_is_the_causality_reports():
    rows, expected = case("synthetic_freight"), REPORTS["causality"].build(bundled("synthetic_freight"), {})
    found = evaluate("GRANGER_FORECAST", columns(rows, 1), columns(rows, 2), 6)
    assert flat(found) == pytest.approx(expected.results["forecast"])
