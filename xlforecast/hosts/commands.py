"""The commands of Excel's ribbon and Calc's menu."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal
from zlib import crc32

from xlforecast.errors import Refusal
from xlforecast.files.written import state_folder
from xlforecast.functions import FUNCTIONS, fault_message
from xlforecast.hosts.check_up import run_check_up
from xlforecast.hosts.help import help_report
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.manual import open_in_browser, write_manual
from xlforecast.hosts.plan_button import plan_selection
from xlforecast.hosts.report_buttons import KINDS, Answers, open_copy, report_on_selection
from xlforecast.hosts.run_again_button import repeat_report
from xlforecast.hosts.simulate_button import simulate_selection
from xlforecast.hosts.solve_button import solve_and_report
from xlforecast.i18n import N_, _
from xlforecast.progress import watched_by
from xlforecast.reports.xlsx import render
from xlforecast.templates import TEMPLATES, shipped
from xlforecast.version import __version__

GROUPS = {"reports": N_("Reports"), "tools": N_("Tools")}
# The spreadsheets know these two by name, because both must work when Python does not.
INSERT_FUNCTION, CHECK_UP = "function", "checkup"


@dataclass(frozen=True)
class Command:
    name: str
    label: str
    tip: str
    icon: str
    group: Literal["reports", "tools"]
    action: Callable[[Any, Answers], None]


def commands() -> list[Command]:
    reports = [
        Command(kind.name, kind.label, kind.summary, kind.icon, "reports", partial(report_on_selection, kind))
        for kind in KINDS.values()
    ]
    return [
        *reports,
        Command(
            "plan",
            N_("Plan"),
            N_("Write a demand plan: every item's forecast, its groups' totals, and cells for your overrides."),
            "TableSummarizeWithPivot",
            "reports",
            plan_selection,
        ),
        Command(
            "again",
            N_("Run again"),
            N_("Make this sheet's report again on a new sheet, from its yellow settings and the current data."),
            "Refresh",
            "tools",
            repeat_report,
        ),
        Command(
            "solve",
            N_("Solve"),
            N_("Solve the Solver model of this sheet, with no limit on its variables."),
            "WhatIfAnalysisMenu",
            "tools",
            solve_and_report,
        ),
        Command(
            "simulate",
            N_("Simulate"),
            N_("Run a Monte Carlo simulation of the selected cells, whose inputs are DRAW_ functions or RAND."),
            "ChartInsert",
            "tools",
            simulate_selection,
        ),
        Command(
            INSERT_FUNCTION,
            N_("Insert Function"),
            N_("Open the function wizard, where xlforecast's functions have their help."),
            "FunctionWizard",
            "tools",
            _left_to_the_spreadsheet,
        ),
        Command(
            "templates",
            N_("Templates"),
            N_("Open a copy of a worked example, to paste your own data into."),
            "FileNew",
            "tools",
            _template,
        ),
        Command(
            "help", N_("Help"), N_("Open the manual in your browser. It needs no network."), "Help", "tools", _help
        ),
        Command(
            CHECK_UP,
            N_("Check-up"),
            N_("Test the installation, a formula and the buttons in a new workbook, and list the results on a sheet."),
            "ErrorChecking",
            "tools",
            run_check_up,
        ),
    ]


def fingerprint() -> str:
    """Return a checksum of the version, functions and commands, which shows if an installed add-in is out of date."""
    offered = [*(function.signature for function in FUNCTIONS.values()), *(command.name for command in commands())]
    return f"{__version__}-{crc32(' '.join(offered).encode()):08x}"


def run_command(name: str, host: Host, answers: Mapping[str, object] | None = None) -> None:
    """Run a command to its end. `answers` are given beforehand to questions that it might ask."""
    command = next(command for command in commands() if command.name == name)
    message = None
    try:
        with watched_by(host.show_progress):
            command.action(host, dict(answers or {}))
    except Cancelled:
        pass
    except Refusal as reason:
        message = str(reason)
    except Exception as fault:
        message = fault_message(fault)
    finally:
        host.clear_progress()
    if message:
        host.tell(message)


def _left_to_the_spreadsheet(host: Host, answers: Answers) -> None:
    """Refuse a command that the spreadsheet runs by itself. Only an outdated add-in sends it to Python."""
    raise Refusal(_("The add-in was built by another version of xlforecast.") + " " + _("Install it again."))


def _template(host: Host, answers: Answers) -> None:
    names = {_(template.title): name for name, template in TEMPLATES.items()}
    name = answers.get("template") or names.get(host.ask(_("Which template?"), list(names)) or "")
    if not name:
        raise Cancelled
    open_copy(host, shipped(name).read_bytes())


def _help(host: Host, answers: Answers) -> None:
    if not open_in_browser(write_manual(state_folder() / "manual")):
        open_copy(host, render(help_report({command.label: command.tip for command in commands()})))
