"""The Plan button's last question, which lists its settings. A plan has no sheet of settings to run again from."""

from collections.abc import Sequence

from xlforecast.files.advice import choice_label
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.hosts.option_words import OPTION_LABELS, READING_CHOICES
from xlforecast.hosts.report_buttons import Answers
from xlforecast.hosts.settings import conditions
from xlforecast.i18n import N_, _, percent

# Every setting that the reader's or the forecast's advice can name must be among these.
_SETTINGS = (
    "column", "series", "groups", "by", "aggregate", "gaps", "where", "date_column", "range", "country", "drivers",
    "keep_outliers", "service_level",
)  # fmt: skip
_LABELS = OPTION_LABELS | {"groups": N_("Groups"), "service_level": N_("Service level")}
_SERVICE_LEVELS = (0.8, 0.9, 0.95, 0.98, 0.99)
_SEVERAL_COLUMNS = N_("Type the headings of the columns, separated by commas.")
_WHAT_TO_TYPE = {
    "series": _SEVERAL_COLUMNS,
    "groups": _SEVERAL_COLUMNS,
    "drivers": _SEVERAL_COLUMNS,
    "column": N_("Type the heading of the values. If each item has a column, type several, separated by commas."),
    "where": N_("Type a heading and a value, such as Region=North."),
    "range": N_("Type the cells to read, such as A1:D500."),
    "country": N_("Type a code such as RU, US or DE-BY."),
}


def ask_for_settings(host: Host, answers: Answers, headings: Sequence[str]) -> None:
    """Let the user change one setting after another, until they choose to make the plan."""
    shown: dict[str, str] = {}
    while True:
        names = {": ".join(filter(None, (_(_LABELS[name]), shown.get(name)))): name for name in _SETTINGS}
        chosen = host.ask(_("Make the plan now, or change a setting first?"), [_("Make the plan"), *names])
        if not chosen:
            raise Cancelled
        if (name := names.get(chosen)) is None:
            return
        choices = _choices(name, headings)
        question = f"{_(_LABELS[name])}. {_(_WHAT_TO_TYPE[name])}" if name in _WHAT_TO_TYPE else _(_LABELS[name])
        if answer := host.ask(question, list(choices)):
            shown[name] = answer
            answers[name] = conditions(answer) if name == "where" else choices.get(answer, answer)


def _choices(name: str, headings: Sequence[str]) -> dict[str, object]:
    """Map the words of a setting's choices to their values. A setting that is typed has none."""
    if name == "keep_outliers":
        return {_("yes"): True, _("no"): False}
    if name == "service_level":
        return {percent(level, 0): level for level in _SERVICE_LEVELS}
    values = headings if name == "date_column" else READING_CHOICES.get(name, ())
    return {choice_label(name, value): value for value in values}
