"""Why one series of many has no forecast, with advice that suits the place where it is read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.advice import SETTING_LABELS, choice_label
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, listed

# One answer to these options serves every series of a table.
SHARED_OPTIONS = ("gaps", "by")
# A button asks if one question holds up this share of the series. Fewer, or a single one, are only listed.
_SHARE_WORTH_ASKING = 0.1


@dataclass(frozen=True)
class OpenQuestion:
    """What an `Unanswered` says, in a form that a worker can send back."""

    text: str
    option: str
    choices: tuple[str, ...]


def open_question(reason: Exception) -> OpenQuestion | None:
    """Return the question behind a failure, if an option of the whole table would settle it."""
    if isinstance(reason, Unanswered) and reason.option in SHARED_OPTIONS and reason.choices:
        return OpenQuestion(str(reason), reason.option, reason.choices)
    return None


def failure_text(reason: Exception, reading: ReadOptions) -> str:
    """Give the cause and the remedy: an option on the command line, and a setting under a button."""
    if isinstance(reason, Unanswered) and not reading.can_ask:
        return reason.with_option()
    if question := open_question(reason):
        choices = listed([choice_label(question.option, choice) for choice in question.choices], separator="; ")
        advice = _('Set "{label}" to one of: {choices}.', label=_(SETTING_LABELS[question.option]), choices=choices)
        return f"{question.text} {advice}"
    return str(reason) if isinstance(reason, Refusal) else f"{type(reason).__name__}: {reason}"


def ask_if_many_wait(questions: Sequence[tuple[str, OpenQuestion | None]], reading: ReadOptions) -> None:
    """Under a button, raise the question that holds up many series. Each series comes with its name."""
    for option in SHARED_OPTIONS:
        waiting = [(name, question) for name, question in questions if question and question.option == option]
        is_worth_asking = len(waiting) >= max(2, _SHARE_WORTH_ASKING * len(questions)) or 0 < len(waiting) == len(
            questions
        )
        if reading.can_ask and is_worth_asking and not getattr(reading, option):
            text = _(
                "Series that need an answer: {count} of {total}. {name}: {question}",
                count=len(waiting),
                total=len(questions),
                name=waiting[0][0],
                question=waiting[0][1].text,
            )
            votes = Counter(choice for _name, question in waiting for choice in question.choices)
            raise Unanswered(text, option, [choice for choice, _count in votes.most_common()])
