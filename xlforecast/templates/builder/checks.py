"""What can be wrong with a template's yellow cells, as formulas that each give a message or nothing."""

from dataclasses import dataclass, field
from enum import IntEnum

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import Block, literal, sentence


class Stage(IntEnum):
    """The order in which faults are reported. An earlier stage names the cause more exactly."""

    SETTING = 1
    REFUSAL = 2
    DATA = 3
    DISAGREEMENT = 4
    # Such a fault spoils only the sentences that depend on it, and the others stay.
    PARTIAL = 5
    UNEXPLAINED = 6


@dataclass(frozen=True)
class Check:
    """One check of a template's inputs.

    `condition` is true when something is wrong. Both it and `message` are formulas.
    """

    stage: Stage
    condition: str
    message: str

    @property
    def formula(self) -> str:
        return f'IFERROR(IF({self.condition},{self.message},""),"")'


@dataclass
class Checks:
    items: list[Check] = field(default_factory=list)

    def add(self, stage: Stage, condition: str, text: str) -> None:
        self.items.append(Check(stage, condition, literal(text)))

    def in_order(self) -> list[Check]:
        return sorted(self.items, key=lambda check: check.stage)

    def number(self, cell: Block, label: str, may_be_blank: bool = False) -> None:
        condition = f'AND(NOT(ISNUMBER({cell})),{cell}<>"")' if may_be_blank else f"NOT(ISNUMBER({cell}))"
        self.add(Stage.SETTING, condition, _('"{name}" in {cell} needs a number.', name=label, cell=cell.area.address))

    def whole_number(self, cell: Block, most: int) -> None:
        text = _("{cell} needs a whole number from 1 to {most}.", cell=cell.area.address, most=most)
        self.add(Stage.SETTING, f"OR({cell}<1,{cell}>{most},{cell}<>INT({cell}))", text)

    def share(self, cell: Block) -> None:
        text = _("{cell} needs a number between 0 and 1, such as 0.05.", cell=cell.area.address)
        self.add(Stage.SETTING, f"OR({cell}<=0,{cell}>=1)", text)

    def choice(self, cell: Block, label: str, is_listed: str) -> None:
        text = _('"{name}" in {cell} needs a word from its list.', name=label, cell=cell.area.address)
        self.add(Stage.SETTING, f"NOT({is_listed})", text)

    def numbers_only(self, cells: Block) -> None:
        text = _('{cells} of the sheet "{sheet}" holds text. Enter numbers there, or clear it.', **_place(cells))
        self.add(Stage.DATA, f'SUMPRODUCT(--ISTEXT({cells}),--({cells}<>""))>0', text)

    def names_above(self, table: Block) -> None:
        """Check that each column with data has a name in its first row, since the steps start from the second."""
        unnamed = (
            f"AND(COUNT({table.columns(index)})>0,NOT(ISTEXT({table.cell(0, index)})))" for index in range(table.width)
        )
        text = _(
            '{cells} of the sheet "{sheet}" is for names. Give each column one, and start the data in the row below.',
            **_place(table.rows(0, 1)),
        )
        self.add(Stage.SETTING, f"OR({','.join(unnamed)})", text)

    def names_beside(self, table: Block) -> None:
        """Check that each row with data starts with a name, since a function would take a number there for data."""
        unnamed = (f"AND(COUNT({table.rows(row, 1)})>0,NOT(ISTEXT({table.cell(row)})))" for row in range(table.height))
        text = _(
            '{cells} of the sheet "{sheet}" is for names. Give each row one, in words.', **_place(table.columns(0))
        )
        self.add(Stage.SETTING, f"OR({','.join(unnamed)})", text)

    def same_length(self, first: Block, second: Block) -> None:
        text = _(
            '{cells} and {others} of the sheet "{sheet}" have unequal numbers of values. Make them match.',
            others=second.area.address,
            **_place(first),
        )
        self.add(Stage.DATA, f"COUNT({first})<>COUNT({second})", text)

    def complete_rows(self, table: Block) -> None:
        """Check that each column in use has a number in every row, down to the first column's last."""
        count, columns = f"COUNT({table.columns(0)})", list(map(table.columns, range(table.width)))
        ragged = (f"AND(COUNT({one})>0,OR(COUNT({one})<>{count},COUNT({one.first(count)})<{count}))" for one in columns)
        last_row = f"SUMPRODUCT(MAX(ISNUMBER({table})*ROW({table})))"
        gaps = (
            f"(COUNT({one})>0)*SUMPRODUCT(MAX((1-ISNUMBER({one}))*(ROW({one})<={last_row})*ROW({one})))"
            for one in columns
        )
        text = _('Row {row} of the sheet "{sheet}" has a gap. Fill it in, or paste the data again without that row.')
        message = sentence(text, row=f"MAX({','.join(gaps)})", sheet=literal(table.sheet))
        self.items.append(Check(Stage.DATA, f"OR({','.join(ragged)})", message))

    def unchanged_size(self, cells: Block) -> None:
        """Check that no row or column was inserted or deleted among the cells.

        A function's range grows with an inserted row, but the steps and Solver's model get no formulas for it.
        """
        text = _(
            'Rows or columns were inserted or deleted among the yellow cells of the sheet "{sheet}". '
            "Undo that, and use the spare yellow cells.",
            sheet=cells.sheet,
        )
        self.add(Stage.SETTING, f"ROWS({cells})*COLUMNS({cells})<>{cells.height * cells.width}", text)


def _place(cells: Block) -> dict[str, str]:
    return {"cells": cells.area.address, "sheet": cells.sheet}
