"""Columns of words among a regression's factors, as indicators: 1 where a row has the word, and 0 where it has not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlforecast import limits
from xlforecast.cells.dates import is_date
from xlforecast.cells.ranges import is_name
from xlforecast.cells.values import Cell, is_missing, label, quoted
from xlforecast.errors import Refusal
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats


def holds_words(cells: Sequence[Cell]) -> bool:
    """Tell whether a column is categorical: every filled cell is text, and the first is not a date."""
    first = next((cell for cell in cells if not is_missing(cell)), None)
    return is_name(first) and not is_date(first) and all(is_name(cell) or is_missing(cell) for cell in set(cells))


def _key(cell: Cell) -> str:
    return " ".join(label(cell).casefold().split())


@dataclass(frozen=True)
class Category:
    """A categorical factor, with its `words` in order of appearance.

    If `has_base` is set, the first word is the base level and has no indicator.
    """

    name: str
    words: list[str]
    has_base: bool = True

    @classmethod
    def of(cls, name: str, cells: Sequence[Cell], has_base: bool = True) -> "Category":
        spellings: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            if not is_missing(cell):
                spellings.setdefault(_key(cell), label(cell))
        # A lone word keeps its column, which the fit then reports as redundant.
        return cls(name, list(spellings.values()), has_base and len(spellings) > 1)

    def refuse_if_names(self, cells: Sequence[Cell]) -> None:
        count = sum(not is_missing(cell) for cell in cells)
        if len(self.words) > min(count - 1, limits.FACTORS):
            raise Refusal(
                _(
                    '"{name}" has {words} different words in {rows} rows, too many to be a factor. Leave it out.',
                    name=self.name,
                    words=len(self.words),
                    rows=count,
                )
            )

    @property
    def terms(self) -> list[str]:
        return [f"{self.name}: {word}" for word in self.words[self.has_base :]]

    def indicators(self, cells: Sequence[Cell]) -> Floats:
        """Return a column of 0 and 1 for each term, with NaN for a missing word. Case and spacing are ignored."""
        numbers = {_key(word): number for number, word in enumerate(self.words)}
        codes = {cell: np.nan if is_missing(cell) else numbers.get(_key(cell), -1) for cell in dict.fromkeys(cells)}
        for cell, code in codes.items():
            if code == -1:
                text = _(
                    '"{name}" is never "{word}" in the data, so its effect is unknown. Enter one of: {words}.',
                    name=self.name,
                    word=quoted(cell),
                    words=listed(self.words),
                )
                raise Refusal(text)
        coded = np.array([codes[cell] for cell in cells], float)[:, None]
        return np.where(np.isnan(coded), np.nan, coded == np.arange(self.has_base, len(self.words)))
