"""Following a model's cells back through their formulas: what they read, and where a fault begins."""

from collections.abc import Callable, Iterator, Sequence

from xlforecast.calculation.book import Book, Box, Formula, key_of, place_of
from xlforecast.calculation.dependencies import (
    FilledCells,
    boxes_in,
    boxes_mentioned,
    dependents,
    formula_nodes,
    functions_called,
    has_computed_references,
    nodes_of,
    precedents,
)
from xlforecast.calculation.trees import Call
from xlforecast.cells.areas import Area
from xlforecast.solver.calculator import Calculator, Expression, Spot
from xlforecast.solver.file_calculator import FileCalculator, key_in, term_in
from xlforecast.solver.model import References

# A fault is traced back through at most this many cells.
_DEEPEST = 200
# In a range of more cells than this, only the formulas are examined when a fault is traced.
_SMALL = 10_000
Term = Spot | Expression


def _empty_copy(references: References) -> Book:
    """Return a book with the sheets and names of a running spreadsheet, and no cells yet."""
    book = Book()
    for sheet in references.calculator.sheet_names():
        number = book.add_sheet(sheet)
        book.names |= {(number, name): text for name, text in references.names(sheet).items()}
    return book


class Tracer:
    """Follows a model's cells back to their precedents.

    For a file, `book` is the file's own. For a running spreadsheet it is a copy, whose sheets are read as they are
    reached.
    """

    def __init__(self, references: References) -> None:
        calculator: Calculator = references.calculator
        self._calculator = calculator
        self.book = calculator.book if isinstance(calculator, FileCalculator) else _empty_copy(references)
        self.sheets_read: dict[int, Area] = {}
        self._precedents: dict[tuple[Term, ...], list[int]] = {}

    def read_sheet(self, number: int) -> None:
        if number in self.sheets_read or isinstance(self._calculator, FileCalculator):
            return
        area = self.sheets_read[number] = self._calculator.used_area(self.book.sheets[number])
        for row, texts in enumerate(self._calculator.formulas(area), area.top):
            for column, text in enumerate(texts, area.left) if any(texts) else ():
                if text:
                    # A spreadsheet does not say which are array formulas, and most others give the same if taken so.
                    key, box = key_of(number, row, column), Box(number, row, column, row, column)
                    self.book.formulas[key] = Formula(text[1:], key, "array", box)

    def _formulas_by_sheet(self) -> Callable[[int], FilledCells]:
        found: dict[int, FilledCells] = {}

        def formulas_on(sheet: int) -> FilledCells:
            if sheet not in found:
                self.read_sheet(sheet)
                keys = range(key_of(sheet, 0, 0), key_of(sheet + 1, 0, 0))
                found[sheet] = FilledCells(key for key in self.book.formulas if key in keys)
            return found[sheet]

        return formulas_on

    def key(self, term: Term) -> int:
        return key_in(self.book, term)

    def formula(self, term: Term) -> str | None:
        self.read_sheet(place_of(key := self.key(term))[0])
        return "=" + self.book.formula_text(key) if key in self.book.formulas else None

    def origin(self, term: Term, faulty: Callable[[list[Spot]], list[Spot]]) -> Term:
        """Trace a fault back to the earliest precedent that has it. `faulty` picks out the cells that do."""
        seen, formulas_on = {term}, self._formulas_by_sheet()
        while len(seen) < _DEEPEST and self.formula(term):
            boxes = boxes_mentioned(self.book, self.key(term))
            keys = (box.cell_keys() if box.size <= _SMALL else formulas_on(box.sheet).within(box) for box in boxes)
            read = (term_in(self.book, key) for some in keys for key in some)
            inputs = [spot for spot in read if isinstance(spot, Spot) and spot not in seen]
            if not (earlier := faulty(inputs) if inputs else []):
                break
            term = earlier[0]
            seen.add(term)
        return term

    def precedents(self, terms: Sequence[Term]) -> list[int]:
        """Return the keys of the formulas among the terms and among all the cells that they may read."""
        if (which := tuple(terms)) not in self._precedents:
            self._precedents[which] = precedents(self.book, list(map(self.key, terms)), self._formulas_by_sheet())
        return self._precedents[which]

    def functions(self, terms: Sequence[Term]) -> dict[str, Term]:
        """Map each function that the terms depend on to a cell that calls it."""
        keys = {name: key for key in reversed(self.precedents(terms)) for name in functions_called(self.book, key)}
        return {name: term_in(self.book, key) for name, key in keys.items()}

    def may_read(self, terms: Sequence[Term], cell: Spot) -> bool:
        key = self.key(cell)
        return cell in terms or any(
            has_computed_references(self.book, reader)
            or any(box.holds(key) for box in boxes_mentioned(self.book, reader))
            for reader in self.precedents(terms)
        )

    def varying_functions(self, terms: Sequence[Term], variables: Sequence[Spot]) -> set[str]:
        """Return the functions whose arguments may change with the variables.

        Of IF and CHOOSE, only the first argument counts.
        """
        keys = list(map(self.key, variables))
        formulas = dependents(self.book, keys, self.precedents(terms))
        varying = FilledCells([*keys, *formulas])

        def calls_that_vary(key: int, known: set[str]) -> Iterator[str]:
            for call in formula_nodes(self.book, key):
                if isinstance(call, Call) and call.name not in known:
                    deciding = call.arguments[: 1 if call.name in ("IF", "CHOOSE") else None]
                    nodes = (node for argument in deciding for node in nodes_of(self.book, argument, place_of(key)[0]))
                    if any(map(varying.height_within, boxes_in(self.book, nodes, key))):
                        yield call.name

        found: set[str] = set()
        for key in formulas:
            found |= set(calls_that_vary(key, found))
        return found
