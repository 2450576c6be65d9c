"""A short help as a workbook, which the Help button opens on a machine with no browser."""

from collections.abc import Mapping

from xlforecast.functions import FUNCTIONS
from xlforecast.i18n import _
from xlforecast.reports.model import Block, Column, Finding, Findings, Page, Report, Table


def help_report(commands: Mapping[str, str]) -> Report:
    basics = [
        _("For a report, select the data or click a cell inside them, and press its button. It goes on a new sheet."),
        _("For live results, type a function. Its result fills the cells below and to the right."),
        _("Calc and Excel 2021 or later do that by themselves. Only an older Excel needs Ctrl+Shift+Enter."),
        _("When a function cannot answer, it shows an error value, with the reason in the cell below."),
        _("If something does not work, press Check-up."),
    ]
    buttons = [Column(_("Command"), list(map(_, commands))), Column(_("What it does"), list(map(_, commands.values())))]
    pages = [Page(_("Help"), [Findings(_("How to use it"), list(map(Finding, basics))), Table(_("Commands"), buttons)])]
    families: dict[str, list[Block]] = {}
    for function in FUNCTIONS.values():
        columns = [
            Column(_("Argument"), [f"[{part.name}]" if part.optional else part.name for part in function.arguments]),
            Column(_("Meaning"), [_(argument.help) for argument in function.arguments]),
        ]
        note = _(function.summary) + " " + _("Example: {formula}", formula=function.example)
        families.setdefault(function.family, []).append(Table(function.name, columns, note))
    return Report("xlforecast", pages + [Page(_(family), tables) for family, tables in families.items()], {})
