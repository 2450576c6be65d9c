"""The Plan button. A plan has several sheets that refer to each other, so it opens as a workbook of its own."""

from pathlib import Path

from xlforecast.cells.scalars import read_scalar
from xlforecast.errors import Unanswered
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import Source
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.plan_settings import ask_for_settings
from xlforecast.hosts.ranges import selected_cells
from xlforecast.hosts.report_buttons import Answers, ask_and_record, headings, open_copy
from xlforecast.i18n import _
from xlforecast.planning.attention import attention_list
from xlforecast.planning.planning import PlanOptions, make_plan
from xlforecast.planning.stored import read_plan
from xlforecast.planning.workbook import render_plan
from xlforecast.progress import announce

_HORIZONS = (12, 3, 4, 6, 8, 13, 18, 24, 26, 52)
_LEAD_TIMES = (1, 2, 3, 4, 5, 6, 8, 12)


def plan_selection(host: Host, answers: Answers) -> None:
    chosen = selected_cells(host)
    is_answered = "previous" in answers
    _ask_for_options(host, answers)
    previous = read_plan(Path(answers["previous"]).expanduser()) if answers["previous"] else None
    if not is_answered:
        ask_for_settings(host, answers, headings(chosen))
    while True:
        announce(_("Plan"))
        try:
            source = Source(chosen.sheet.name, [chosen.sheet], ReadOptions.among(answers | {"can_ask": True}))
            source.notes.note(_("To change a setting, press Plan again and choose it in the list of settings."))
            plan = make_plan(source, PlanOptions.among(answers), previous)
            return open_copy(host, render_plan(plan, attention_list(plan)))
        except Unanswered as question:
            ask_and_record(host, question, chosen, answers)


def _ask_for_options(host: Host, answers: Answers) -> None:
    def ask(question: str, *choices: object) -> str:
        if answer := host.ask(question, list(map(str, choices))):
            return answer
        raise Cancelled

    if "horizon" not in answers:
        answers["horizon"] = read_scalar(ask(_("How many periods are to be planned?"), *_HORIZONS), "horizon")
    if "lead_time" not in answers:
        none = _("No safety stock")
        answer = ask(_("For safety stock: how many periods does a delivery take?"), none, *_LEAD_TIMES)
        answers["lead_time"] = None if answer == none else int(answer)
    if "previous" not in answers:
        first, later = _("No, this is the first plan"), _("Yes, from a saved plan")
        has_previous = ask(_("Are overrides to be carried forward from a previous plan?"), first, later) == later
        # Windows puts quotes around a path that is copied.
        answers["previous"] = has_previous and ask(_("Paste the full path of the previous plan's file.")).strip(' "')
