"""What a user asks to simulate, and the cells of the workbook that it means."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from xlforecast import limits
from xlforecast.calculation.book import Book, Box, key_of
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.variations import Variation, check_variation_count
from xlforecast.cells.areas import Area
from xlforecast.errors import Refusal
from xlforecast.i18n import _, listed
from xlforecast.simulation.labels import Labels
from xlforecast.solver.file_calculator import FileCalculator
from xlforecast.solver.model import References

DEFAULT_TRIALS = 10_000


@dataclass(frozen=True)
class Request:
    """What to simulate, and how.

    `cells` are the outputs, as addresses or names. `sheet` is where an address that names no sheet is.
    """

    cells: Sequence[str]
    trials: float = DEFAULT_TRIALS
    seed: float = 0
    target: float | None = None
    variations: Sequence[Variation] = ()
    sheet: str | None = None


class WorkbookCells:
    """Finds a workbook's cells by address or name, and their labels. It calculates nothing."""

    def __init__(self, book: Book) -> None:
        as_saved = Engine(replace(book, constants=book.constants | book.saved, formulas={}))
        self._book, self._calculator = book, FileCalculator(as_saved)
        self._references = References(self._calculator)
        self.labels = Labels(book, self._calculator)

    def outputs(self, request: Request) -> list[Box]:
        boxes = [box for text in request.cells for box in self._boxes(text, request.sheet, self._book.formulas)]
        if sum(box.size for box in boxes) > limits.OUTPUT_CELLS:
            text = _("{cells}: there are more than {limit} output cells. Choose fewer.")
            raise Refusal(text.format(cells=listed(request.cells), limit=limits.OUTPUT_CELLS))
        return boxes

    def decisions(self, request: Request, outputs: Sequence[Box]) -> list[dict[int, float]]:
        """Return the values of the varied cells in each case."""
        keys: list[int] = []
        for variation in request.variations:
            home = request.sheet or self._book.sheets[outputs[0].sheet]
            boxes = self._boxes(variation.cell, request.sheet, self._book.constants, home)
            if len(boxes) > 1 or boxes[0].size > 1 or (key := boxes[0].cell_keys()[0]) in keys:
                raise Refusal(_("{cell}: give one cell to vary, and each cell only once.", cell=variation.cell))
            name = self._book.cell_name(key)
            if key in self._book.formulas:
                raise Refusal(_("{cell} holds a formula. Vary one of the cells that it is calculated from.", cell=name))
            if type(self._book.constants.get(key)) is not float:
                raise Refusal(_("{cell} holds no number. Choose the cell that holds the decision.", cell=name))
            keys.append(key)
        check_variation_count(prod(len(variation.values) for variation in request.variations))
        cases = product(*(variation.values for variation in request.variations))
        return [dict(zip(keys, values, strict=True)) for values in cases] if keys else []

    def _boxes(self, text: str, sheet: str | None, filled: Iterable[int], usual_sheet: str | None = None) -> list[Box]:
        """Resolve an address or a name into its ranges.

        With no sheet given, an address means the one sheet on which its cells are among the `filled`.
        """
        sheets = [sheet] if sheet else self._calculator.sheet_names()
        found = {name: areas for name in sheets if (areas := self._references.areas(text, name))}
        meanings = {tuple(map(self._box, areas)): name for name, areas in found.items()}
        if not meanings:
            raise Refusal(_('"{text}" is not a range of this workbook. Give its address, such as Model!B9.', text=text))
        if len(meanings) > 1:
            used = {boxes: name for boxes, name in meanings.items() if any(map(boxes[0].holds, filled))}
            meanings = {boxes: name for boxes, name in used.items() if name == usual_sheet} or used or meanings
        if len(meanings) > 1:
            example = self._book.cell_name(key_of(*next(iter(meanings))[0][:3]))
            raise Refusal(
                _('"{text}" could be on several sheets. Name its sheet, as in {example}.', text=text, example=example)
            )
        return list(next(iter(meanings)))

    def _box(self, area: Area) -> Box:
        return Box(self._book.sheets.index(area.sheet or ""), area.top, area.left, area.bottom, area.right)
