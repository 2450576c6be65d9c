"""A template's conclusion, and the red line below it that shows the first failed check in the conclusion's place.

Each check and each sentence is worked out in a hidden row of its own, so one that cannot be calculated hides no other.
"""

from dataclasses import dataclass, field

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import Block, Entry
from xlforecast.templates.builder.checks import Checks, Stage

CONCLUSION_LINES = 3
# What a hidden row holds in place of a sentence that cannot be calculated.
_NO_SENTENCE = '"x"'


@dataclass(frozen=True)
class Conclusion:
    """The sentences that state a template's answer.

    `lines` are the cells that show the sentences. The red line is the cell below them.
    """

    lines: Block
    sentences: list[str] = field(default_factory=list)

    def laid_out(self, checks: Checks, first_hidden_row: int) -> tuple[dict[tuple[int, int], Entry], range]:
        """Return the conclusion's cells, and the rows to hide.

        The last hidden row holds the first fault of the inputs, which the Solve button reads.
        """
        assert len(self.sentences) <= self.lines.height
        drafts = Block(self.lines.sheet, first_hidden_row, 0, len(self.sentences))
        unexplained = _("These inputs give no answer. Look for a gap, too few values, or values that never change.")
        checks.add(Stage.UNEXPLAINED, f"COUNTIF({drafts},{_NO_SENTENCE})>0", unexplained)
        ordered = checks.in_order()
        messages = Block(self.lines.sheet, drafts.area.bottom + 1, 0, len(ordered))
        cells = {(messages.top + n, 0): Entry(formula=check.formula) for n, check in enumerate(ordered)}

        red_line = self.lines.cell(self.lines.height)
        cells[red_line.top, 0] = Entry(
            formula=_first_message(list(map(messages.cell, range(len(ordered))))), look="problem"
        )
        is_partial = [
            f"EXACT({red_line},{messages.cell(n)})" for n, check in enumerate(ordered) if check.stage == Stage.PARTIAL
        ]
        is_answered = f"OR({','.join([f'LEN({red_line})=0', *is_partial])})"
        for n, formula in enumerate(self.sentences):
            draft = drafts.cell(n)
            cells[draft.top, 0] = Entry(formula=f"IFERROR({formula},{_NO_SENTENCE})")
            shown = f'IF(AND({is_answered},{draft}<>{_NO_SENTENCE}),{draft},"")'
            cells[self.lines.top + n, 0] = Entry(formula=shown, look="text")
        of_inputs = [messages.cell(n) for n, check in enumerate(ordered) if check.stage in (Stage.SETTING, Stage.DATA)]
        last_row = messages.area.bottom + 1
        cells[last_row, 0] = Entry(formula=_first_message(of_inputs))
        return cells, range(drafts.top, last_row + 1)


def _first_message(messages: list[Block]) -> str:
    """The formula for the first of these cells that is not empty."""
    formula = '""'
    for message in reversed(messages):
        formula = f"IF(LEN({message})>0,{message},{formula})"
    return formula
