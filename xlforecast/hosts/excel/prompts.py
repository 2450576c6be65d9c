"""Questions cut to fit Application.InputBox, the one box of Excel's that takes any alphabet."""

from collections.abc import Sequence

from xlforecast.hosts.excel.values import length_in_excel, shortened
from xlforecast.i18n import _

LONGEST_PROMPT = 255
NEXT_PAGE = "0"

_LONGEST_CHOICE = 60
# A question is cut to this many characters, which leaves room for one choice and the line that turns the page.
_LONGEST_HEADING = 160


def heading(question: str, choices: Sequence[str] = ()) -> str:
    """Return the question, cut short if it would not leave room for the choices."""
    if length_in_excel("\n".join([question, *_numbered(choices)])) <= LONGEST_PROMPT:
        return question
    return shortened(question, _LONGEST_HEADING if choices else LONGEST_PROMPT)


def pages(question: str, choices: Sequence[str]) -> list[str]:
    """Split the choices into prompts that fit the box, numbering them from 1 across all the pages."""
    top, lines = heading(question, choices), _numbered(choices)
    if length_in_excel(whole := "\n".join([top, *lines])) <= LONGEST_PROMPT:
        return [whole]
    bottom = f"{NEXT_PAGE}  " + _("More choices…")
    filled: list[list[str]] = [[]]
    for line in lines:
        if length_in_excel("\n".join([top, *filled[-1], line, bottom])) > LONGEST_PROMPT:
            filled.append([])
        filled[-1].append(line)
    return ["\n".join([top, *page, bottom]) for page in filled]


def _numbered(choices: Sequence[str]) -> list[str]:
    return [f"{number}  {shortened(choice, _LONGEST_CHOICE)}" for number, choice in enumerate(choices, 1)]
