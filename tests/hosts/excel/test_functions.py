"""Worksheet functions, from the add-in's wrappers to Python and back."""

import re
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.hosts.excel.examples import check_example
from tests.hosts.excel.excel import Excel
from tests.hosts.excel.variants import from_vba, to_vba
from tests.support import PROFIT, PROFIT_INDICES, case, column, flat, printed, reason
from xlforecast import CellError
from xlforecast.functions import FUNCTIONS
from xlforecast.hosts.excel.mac import wire
from xlforecast.hosts.excel.values import from_excel

NA = CellError("#N/A")


def test_the_worked_example(excel):
    excel.put("A1", case("profit_quarterly"))
    assert excel.type("C2", "=SEASONAL_INDEX(A2:A17,4)") == [[printed(index)] for index in PROFIT_INDICES]
    excel.put("A5", [[None]])
    assert "item 4" in reason(excel.read("C2:C3"))


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_an_example_gives_what_python_gives(excel, function):
    check_example(excel, function)


def test_cells_arrive_as_what_they_are(excel):
    def with_middle(cell):
        excel.put("A1", column([1, cell, 3]))
        return excel.type("C1", "=FILL_GAPS(A1:A3)")

    assert with_middle(None) == with_middle(NA) == column([1, 2, 3])
    assert "#DIV/0!" in reason(with_middle(CellError("#DIV/0!")))
    assert "#SPILL!" in reason(with_middle(CellError("#SPILL!")))
    assert "TRUE or FALSE" in reason(with_middle(True))
    assert "a date" in reason(with_middle(datetime(2024, 1, 31)))


@pytest.mark.parametrize("amounts", [[1 / 3, 0.1 + 0.2, -1.23456789e-7], [1 / 3, 2e15, 5.0]], ids=["small", "overflow"])
def test_currency_keeps_every_digit(excel, amounts):
    excel.put("A1", column(amounts), "$#,##0.00")
    assert excel.type("C1", "=FILL_GAPS(A1:A3)") == column(amounts)
    assert excel.type("D1", "=FILL_GAPS(A1)") == [[1 / 3]]


def test_rows_whole_columns_constants_and_nested_calls(excel):
    excel.put("A1", column(PROFIT))
    excel.put("C1", [PROFIT])
    assert excel.type("C3", "=SEASONAL_INDEX(C1:R1,4)") == [printed(*PROFIT_INDICES)]
    assert flat(excel.type("C5", "=SEASONAL_INDEX(FILL_GAPS(A:A),4,)")) == printed(*PROFIT_INDICES)
    assert excel.type("E5", "=FILL_GAPS({1,#N/A,3})") == [[1, 2, 3]]
    assert "period" in reason(excel.type("J5", "=SEASONAL_INDEX(A1:A16)"))
    assert "separate ranges" in reason(excel.type("K5", "=SEASONAL_INDEX((A1:A8,A9:A16),4)"))


def test_a_reason_is_in_excels_language(system):
    assert "два полных цикла" in reason(Excel(system, "ru").call("SEASONAL_INDEX", 1.0, 4.0))


def test_a_cells_text_stays_text(excel):
    text = '\'; $(touch x) `touch x` "%PATH%" | Ж！,:end'
    excel.put("A1", column(["'" + text, 1, None, 3]))
    assert excel.type("C1", "=FILL_GAPS(A1:A4)") == column([text, 1, 2, 3])


def test_the_wizard_gets_help(windows):
    excel = Excel(windows, "ru")
    assert list(excel.described) == list(FUNCTIONS) and excel.add_in.is_add_in
    for name, texts in excel.described.items():
        assert len(texts) == 1 + len(FUNCTIONS[name].arguments)
        assert all(re.search("[а-я]", text) and len(text) <= 255 for text in texts)
    assert excel.application.screen_updating and excel.add_in.vba_get("Saved") and excel.python_calls == []


def test_a_formula_is_calculated_while_its_workbook_opens(windows):
    """Excel's old toolbar is disabled then, just as it is in the function wizard."""
    excel = Excel(windows)
    excel.is_opening = True
    excel.put("A1", column(PROFIT))
    assert excel.type("C1", "=SUM(SEASONAL_INDEX(A1:A16,4))") == [[pytest.approx(4)]]


def test_a_formulas_time_limit_ends_before_excel_complains_of_waiting():
    """Excel's "waiting for another application to complete an OLE action" comes after about a minute."""
    limits = [a.default for function in FUNCTIONS.values() for a in function.arguments if a.name == "time_limit"]
    assert limits and max(limits) <= 50


@pytest.mark.parametrize(
    ("complaint", "cause"),
    [
        ("Could not create Python process.\nError message: Access is denied.\r\n\nCommand: " + "x" * 400, "is denied"),
        (
            'Unexpected Python Error: Traceback (most recent call last):\n  File "' + "x" * 400 + '"\nOSError: no',
            "OSError: no",
        ),
        ("Could not load the DLL from " + "x" * 400, "Could not load"),
    ],
    ids=["the DLL's", "a traceback", "a long one"],
)
def test_a_failed_start_gives_its_cause_and_a_button_to_press(windows, monkeypatch, complaint, cause):
    monkeypatch.setattr(windows, "activate", lambda command: complaint)
    excel = Excel(windows)
    excel.click("Help")
    in_cell, [in_box] = reason(excel.call("SEASONAL_INDEX", PROFIT, 4.0)), excel.told
    assert len(in_cell) <= 255
    assert all(cause in message and "Check-up" in message and "doctor" not in message for message in (in_cell, in_box))


def test_files_beside_a_workbook_are_not_used(own_system):
    """Excel's current folder is often the workbook's, and Python inherits it."""
    for name in ("xlwings.py", "xlforecast.py", "numpy.py", "sitecustomize.py"):
        (own_system.current_folder / name).write_text(
            "raise SystemExit('imported from beside the workbook')", encoding="utf-8"
        )
    settings = [["INTERPRETER_WIN", "other.exe"], ["INTERPRETER_MAC", "other"], ["PYTHONPATH", "."]]
    (own_system.current_folder / "xlforecast.conf").write_text(
        "\n".join(f'"{k}","{v}"' for k, v in settings), encoding="utf-8"
    )
    excel = Excel(own_system)
    excel.book.active_sheet.vba_set("Name", "xlforecast.conf")
    excel.put("A1", settings)
    assert flat(excel.call("SEASONAL_INDEX", PROFIT, 4.0)) == printed(*PROFIT_INDICES)


def test_a_moved_python_is_named_in_the_cell(own_system):
    own_system.move_python()
    sentence = reason(Excel(own_system).call("SEASONAL_INDEX", PROFIT, 4.0))
    assert "Check-up" in sentence and "moved" in sentence and len(sentence) <= 255


def test_a_released_add_in_still_gets_answers(windows):
    """It passes one formula at a time, and omitted arguments as COM marks them."""
    Excel(windows).call("FILL_GAPS", 1.0)
    bridge, omitted = "xlforecast.hosts.excel.bridge", -2147352572
    assert windows.call(bridge, "rebind", ("=_xludf.FILL_GAPS(A:A)",)) == "=FILL_GAPS(A:A)"
    assert windows.call(bridge, "SEASONAL_INDEX", ("en", tuple(PROFIT), 4.0, omitted)) == printed(*PROFIT_INDICES)


def test_on_a_mac_a_long_range_goes_in_parts_and_only_as_letters_and_digits(mac):
    excel, values = Excel(mac), [index / 7 for index in range(1, 5001)]
    excel.put("A1", column(["'\"$(x)\n", *values]))
    assert excel.type("C1", "=SUM(FILL_GAPS(A1:A5001))") == [[pytest.approx(sum(values), rel=1e-14)]]
    assert [verb for verb, _ in excel.python_calls[:3]] == ["first", "more", "last"]
    assert all(re.fullmatch(r"[\w.,:+-]+", request, re.ASCII) for request in mac.requests)
    assert not (mac.scratch / "xlforecast.request").exists()


CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(-1e300, 1e300).filter(lambda number: number == 0 or abs(number) > 1e-290),
    st.text(st.characters(max_codepoint=0xFFFF, exclude_categories=["Cs"]), min_size=1),
    st.datetimes(datetime(1900, 3, 1)).map(lambda moment: moment.replace(microsecond=0)),
)


def test_on_a_mac_any_table_crosses_both_ways(mac):
    vba = Excel(mac).application.interpreter

    @given(
        st.integers(1, 3).flatmap(lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1))
    )
    def check(rows):
        assert from_vba(vba.run("XfDecodeTable", [wire.encode([rows])])) == rows
        arguments = to_vba([None])
        arguments.items[0] = to_vba(rows)
        assert from_excel(wire.decode(vba.run("XfEncodeRequest", ["", arguments])[1:])[0]) == rows

    check()


def test_a_missing_value_in_a_result_is_an_error_and_not_its_text(windows):
    excel = Excel(windows)
    excel.put("A1", column(PROFIT))
    assert excel.type("C1", "=ISNA(INDEX(MOVING_AVERAGE(A1:A16,4),1))") == [[True]]
