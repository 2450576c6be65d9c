"""The exceptions that users read. Anything else that escapes is a fault of ours."""

from collections.abc import Sequence


class Refusal(ValueError):
    """The input cannot give an answer. The message names the cause and the remedy."""

    cell_error = "#VALUE!"


class Unanswered(Refusal):
    """The input leaves a question that one option settles.

    A spreadsheet asks the question; the command line names the option.
    """

    def __init__(self, question: str, option: str, choices: Sequence[str] = ()) -> None:
        super().__init__(question)
        self.option = option
        self.choices = tuple(choices)
