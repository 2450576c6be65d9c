"""Under the Plan and Many series buttons, advice names only what can be done there."""

import re
from datetime import datetime

import openpyxl
import pytest

from tests.hosts.test_commands import Host
from tests.support import flat
from xlforecast.hosts.commands import run_command

FIRST_PLAN = ("3", "No safety stock", "No, this is the first plan")


class PlanHost(Host):
    def open_workbook(self, workbook):
        self.added += openpyxl.load_workbook(workbook, data_only=True).worksheets


def sales(products=2, with_gaps=0, spike=1):
    """Each product sells 10 units for 70 every month. Those with gaps have no record of two months."""
    return [["product", "month", "units", "revenue"]] + [
        [f"P{product}", datetime(2023 + step // 12, step % 12 + 1, 1), units, 7 * units]
        for product in range(products)
        for step in range(20)
        for units in [10.0 * (spike if step == 9 else 1)]
        if product >= with_gaps or step not in (3, 6)
    ]


def words(host):
    assert host.told == []
    return " ".join(cell for sheet in host.added for cell in flat(sheet.values) if isinstance(cell, str))


@pytest.mark.parametrize(("command", "answers"), [("plan", (*FIRST_PLAN, "Make the plan")), ("batch", ())])
def test_gaps_in_many_series_are_asked_about_once(command, answers):
    host = PlanHost(sales(3, with_gaps=2), *answers, "Fill the gaps by interpolation")
    run_command(command, host)
    assert re.search(r"Items: 3\.|Series forecast: 3\. Failed: 0", words(host)) and not host.answers


def test_one_series_with_gaps_among_many_names_a_setting_that_the_sheet_has():
    host = Host(sales(11, with_gaps=1))
    run_command("batch", host)
    assert 'Set "Gaps" to one of: ' in words(host) and "--" not in words(host)
    assert "Series forecast: 11. Failed: 0." in host.again(gaps="Fill the gaps by interpolation").texts()


def test_every_setting_that_a_plan_names_is_offered_by_its_button():
    host = PlanHost(sales(11, with_gaps=1, spike=9), *FIRST_PLAN, "Make the plan")
    run_command("plan", host)
    named = set(re.findall(r'(?:[Ss]et|setting) "([^"]+)"', words(host)))
    assert {"Column", "Gaps", "Keep outliers"} <= named <= set(host.asked[-1]) and "--" not in words(host)


def test_the_settings_of_a_plan_can_be_changed_before_it_is_made():
    changes = ("Column", "units", "Gaps", "Fill the gaps by interpolation", "Keep outliers", "yes", "Country", "DE")
    host = PlanHost(sales(2, with_gaps=1), *FIRST_PLAN, *changes, "Service level", "99%", "Make the plan")
    run_command("plan", host)
    assert "is 60 in all" in words(host) and "Column: units" in host.asked[-1]
