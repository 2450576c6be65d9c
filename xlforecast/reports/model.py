"""A report as data: findings, tables and charts that any host can show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from xlforecast.i18n import _

Values = Sequence[Any] | np.ndarray

WHOLE = "0"
COEFFICIENT = "0.0000"
PERCENT = "0.0%"
P_VALUE = "[<0.0001]0.0E+00;0.0000"
# For a column of unlike quantities: each cell gets the format that suits it.
MIXED = "mixed"


class Live(float):
    """A number that a cell gets by a formula, so that it follows the user's edits."""

    formula: str

    @classmethod
    def of(cls, value: float, formula: str) -> "Live":
        live = cls(value)
        live.formula = formula
        return live


@dataclass(frozen=True)
class Column:
    """`number_format` is a spreadsheet's. Without one, it is chosen to suit the values."""

    title: str
    values: Values
    number_format: str | None = None


@dataclass(frozen=True)
class Table:
    """`marked` holds the (row, column) of cells to highlight. `heat` colours the numbers by size.

    `totals` are the rows that are set in bold. A long table that is not `printed_whole` is for the screen, and only its
    first rows are printed.
    """

    title: str
    columns: Sequence[Column]
    note: str = ""
    marked: frozenset[tuple[int, int]] = frozenset()
    heat: Literal["correlation", "cost"] | None = None
    totals: frozenset[int] = frozenset()
    printed_whole: bool = True

    @property
    def height(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Plot:
    """One series of a chart. Its role sets its look, the same in every report."""

    name: str
    values: Values
    role: Literal["actual", "model", "forecast", "limit", "other", "points", "marks"] = "actual"


@dataclass(frozen=True)
class Chart:
    title: str
    x: Column
    plots: Sequence[Plot]
    kind: Literal["line", "column", "bar", "scatter"] = "line"
    y_title: str = ""


@dataclass(frozen=True)
class Finding:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Findings:
    title: str
    items: Sequence[Finding]


@dataclass(frozen=True)
class Setting:
    """`choices` fill a drop-down list. Anything else may be typed too."""

    label: str
    value: Any
    help: str
    choices: Sequence[Any] = ()
    is_input: bool = True


@dataclass(frozen=True)
class Settings:
    title: str
    note: str
    rows: Sequence[Setting]


Block = Table | Chart | Findings | Settings


@dataclass(frozen=True)
class Page:
    name: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    """The first page opens with the conclusion. `results` is what `--json` prints."""

    title: str
    pages: Sequence[Page]
    results: dict[str, Any]
    source: str = ""
    notes: Sequence[str] = field(default_factory=tuple)
    # Those of the notes that could change the answer. They end the conclusion.
    warnings: Sequence[str] = field(default_factory=tuple)
    # Options that were not given, with the values that the data gave them.
    found: Mapping[str, Any] = field(default_factory=dict)

    @property
    def conclusion(self) -> Sequence[Finding]:
        first = self.pages[0].blocks[0]
        return first.items if isinstance(first, Findings) else ()


def measures(title: str, values: Mapping[str, object], note: str = "") -> Table:
    return Table(title, [Column(_("Measure"), list(values)), Column(_("Value"), list(values.values()), MIXED)], note)


def conclusion_page(findings: Sequence[Finding], *blocks: Block) -> Page:
    return Page(_("Summary"), [Findings(_("Conclusion"), findings), *blocks])


def marked_rows(rows: Sequence[int] | np.ndarray, width: int) -> frozenset[tuple[int, int]]:
    return frozenset((int(row), column) for row in rows for column in range(width))
