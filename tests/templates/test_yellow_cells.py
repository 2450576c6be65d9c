"""Every yellow cell of every template is changed in real Calc. The sheet is then right, or says in red why not."""

import os
import re
import shutil
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, column, flat
from tests.templates import answers, yellow
from xlforecast.templates import TEMPLATES

# For a longer hunt, set XLFORECAST_SEED to another number, or XLFORECAST_VALUES to more values for each cell.
SEED, VALUES = int(os.environ.get("XLFORECAST_SEED", 0)), int(os.environ.get("XLFORECAST_VALUES", 1))
PROGRAMS = ["Carpets", "Four products", "Four machines", "Blend", "Feed", "Transformers", "Shelves"]
ANSWERS = {
    "practical1_linear_programs": dict.fromkeys(PROGRAMS, answers.linear_program)
    | dict.fromkeys(["Warehouses", "Grain", "Buses"], answers.transport),
    "practical2_inventory": {"Task": answers.inventory},
    "practical3_regression": {"Task": answers.regression},
    "practical4_additive": {"Task": partial(answers.seasonal, "additive")},
    "practical5_multiplicative": {"Task": partial(answers.seasonal, "multiplicative")},
    "practical6_autoregression": {"Share price": answers.autoregression, "With a factor": answers.with_a_factor},
    "paper_a_settlement": {"Task": answers.settlement},
    "paper_b_factors": {"Task": answers.factors},
    "paper_c_causality": {"Task": answers.causality},
    "paper_d_ahp": {"Task": answers.hierarchy},
    "forecast": {"Task": answers.automatic},
    "load": {"Task": answers.load},
    "economic_dispatch": {"Dispatch": answers.dispatch},
    "project_cost": {"Task": answers.project_cost},
    "yearly_profit": {"Task": answers.yearly_profit},
}
CONCLUDED_ON = {"Data and steps": "Task", "Prices and steps": "Share price", "Factor data": "With a factor"}
# The column of the times ahead, where a template has dates.
TIMES_AHEAD = {
    "practical6_autoregression": ("Prices and steps", "L4:L27"),
    "paper_a_settlement": ("Data and steps", "V4:V39"),
    "paper_c_causality": ("Data and steps", "E4:E27"),
    "forecast": ("Data and steps", "D4:D63"),
}


@pytest.fixture
def opened(calc, tmp_path):
    def open_copy(name):
        calc.open(Path(shutil.copy(ROOT / "workbooks" / f"{name}.xlsx", tmp_path)).as_uri())
        return calc

    return open_copy


def is_stated(figure, text):
    """Whether the text has this figure, to as many decimals as it shows."""
    shown = re.finditer(r"-?\d+(?:\.(\d+))?(E[+-]\d+)?", text)
    return any(abs(float(n[0]) - figure) <= 0.51 * 10.0 ** -len(n[1] or "") + 1e-6 * abs(figure) for n in shown)


def fault_of(calc, name, sheet, is_ordinary):
    """What is wrong with the sheet, if anything."""
    *lines, red = flat(calc.read("A5:A8", sheet))
    text = " ".join(map(str, lines)) + " "
    # The third line of these two has inputs of its own, and the first two stand without it.
    is_partial = name in ("practical2_inventory", "practical3_regression") and lines[0] and not lines[2]
    if red and ((is_ordinary and not is_partial) or not re.search(r"\w+ \w+ \w+.*[.?]$", red) or "Internal" in red):
        return f"the red line is {red!r}"
    if red and not any(lines):
        return None
    if red and not is_partial:
        return f"a conclusion stands beside the red line {red!r}"
    try:
        figures = ANSWERS[name][sheet](lambda cells, page=sheet: calc.read(cells, page), text)
    except Exception as reason:
        return f"there is no answer ({reason!r:.80}), but it says {text!r}"
    if missing := [figure for figure in figures if not is_stated(figure, text)]:
        return f"{missing} should be in {text!r}"
    if red:
        return None
    if not all(lines[: 2 if name in ("forecast", "load") else 3]):
        return f"a line is missing from {lines}"
    if amiss := calc.count_in_every_sheet("SUMPRODUCT(--ISERR({0}))", "A1:CZ520"):
        return f"cells show errors: {amiss}"
    if "no" in flat(calc.read("D9:D120", sheet)):
        return "the steps and the function disagree"
    return fault_of_the_times(calc, *TIMES_AHEAD[name]) if name in TIMES_AHEAD else None


def fault_of_the_times(calc, sheet, cells):
    ahead = [time for time in flat(calc.read(cells, sheet)) if isinstance(time, float)]
    rows = [row for row in calc.read("A4:B503", sheet) if row[1] != ""]
    past = [date if rows[0][0] != "" else step for step, (date, _value) in enumerate(rows, 1)]
    usual = sorted(later - earlier for earlier, later in pairwise(past))[len(past) // 2]
    if not ahead or not all(0.9 * usual <= b - a <= 3.1 * usual for a, b in pairwise([past[-1], *ahead])):
        return f"the times ahead are {ahead[:3]}, after {past[-2:]}"
    return None


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_yellow_cell(opened, name):
    calc, faults, restoring = opened(name), [], []
    for change in yellow.changes(ROOT / "workbooks" / f"{name}.xlsx", SEED, VALUES):
        # In one step with the last change's undoing, which saves a recalculation.
        calc.put_all([*restoring, (change.corner, column(change.new), change.sheet)])
        if fault := fault_of(calc, name, CONCLUDED_ON.get(change.sheet, change.sheet), change.is_ordinary):
            faults.append(f"{change}: {fault}")
        restoring = [(change.corner, column(change.old), change.sheet)]
    if faults:
        pytest.fail("\n".join(faults))
    calc.put(*restoring[0])
    assert [fault_of(calc, name, sheet, is_ordinary=True) for sheet in ANSWERS[name]] == [None] * len(ANSWERS[name])


def test_prices_with_no_dates_are_refused_in_red(opened):
    calc = opened("practical6_autoregression")
    calc.put("B25", column([1670, 1675, 1660]), "Prices and steps")
    *lines, red = flat(calc.read("A5:A8", "Share price"))
    assert lines == [""] * 3 and "date" in red
    assert calc.read("L4:L4", "Prices and steps") == [["#N/A"]]


@pytest.mark.parametrize(("cell", "value", "sheet"), [("B9", 2, "Share price"), ("B9", "ols", "With a factor")])
def test_the_conclusion_follows_the_chosen_model(opened, cell, value, sheet):
    calc = opened("practical6_autoregression")
    calc.put(cell, [[value]], sheet)
    assert fault_of(calc, "practical6_autoregression", sheet, is_ordinary=True) is None


def test_a_run_that_is_out_of_draws_has_no_cost(opened):
    calc = opened("practical2_inventory")
    calc.put("B11", [[2000]], "Task")
    *lines, red = flat(calc.read("A5:A8", "Task"))
    assert lines == [""] * 3 and "draws" in red


def test_a_regression_that_the_steps_cannot_finish_is_still_answered(opened):
    """Six idle factors need more than the four regressions that the steps have room for."""
    calc, chance = opened("practical3_regression"), np.random.default_rng(3)
    factors = chance.normal(size=(60, 8))
    rows = np.column_stack([5 * factors[:, 0] + chance.normal(size=60), factors]).tolist()
    calc.put("A3", [["y", *"abcdefgh"], *rows], "Data and steps")
    calc.put("B11", column([1] * 8), "Task")
    assert fault_of(calc, "practical3_regression", "Task", is_ordinary=True) is None
    assert any("other factors" in str(cell) for cell in flat(calc.read("A9:A120", "Task")))


def test_a_fill_rate_out_of_reach_spoils_only_the_best_policy(opened):
    calc = opened("practical2_inventory")
    calc.put("B9", [[500]], "Task")
    replayed, mean, best, red = flat(calc.read("A5:A8", "Task"))
    assert replayed and mean and not best and "Least fill rate" in red
    assert fault_of(calc, "practical2_inventory", "Task", is_ordinary=False) is None


def test_a_gap_in_a_regressions_data_is_named_by_its_row(opened):
    calc = opened("practical3_regression")
    calc.clear("C9", "Data and steps")
    assert "Row 9 " in calc.read("A8:A8", "Task")[0][0]
