"""Following a model cell back through its formulas, to name the cell where a fault begins."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlforecast.cells.areas import AREA, Area
from xlforecast.files.formats.formula_text import with_calls
from xlforecast.solver.calculator import Expression, Spot, spots
from xlforecast.solver.model import References

_TOKEN = re.compile(rf'"(?:[^"]|"")*"|(?P<function>[\w.]+)\(|(?<![\w.])(?P<reference>{AREA}|[^\W\d][\w.]*)')
_COMPUTED = re.compile(r"\b(?:OFFSET|INDIRECT)\(", re.IGNORECASE)
_DEEPEST, _SMALL = 200, 10_000
RANDOM = ("RAND", "RANDBETWEEN", "RANDARRAY", "_XLFN.RANDARRAY")
Term = Spot | Expression


def functions_in(formula: str, only_if: Callable[[str], bool] | None = None) -> list[str]:
    """`only_if` is asked about the argument that decides: the condition of an IF, or else all of them."""
    names = [token["function"].upper() for token in _TOKEN.finditer(formula) if token["function"]]
    if only_if is None or not names:
        return names
    found: list[str] = []

    def judge(name: str, arguments: list[str]) -> None:
        found.extend(
            [name.upper()] * only_if(arguments[0] if name.upper() in ("IF", "CHOOSE") else ",".join(arguments))
        )

    with_calls(formula, r"[\w.]+", judge)
    return found


class Tracer:
    def __init__(self, references: References) -> None:
        self._references, self._calculator = references, references.calculator
        self._used: dict[str, Area] = {}
        self._formulas: dict[str, dict[Spot, str]] = {}
        self._meanings: dict[tuple[str, str], list[Area]] = {}
        self._precedents: dict[tuple[Term, ...], dict[Term, str]] = {}

    @property
    def sheets_read(self) -> list[str]:
        return list(self._used)

    def _extent(self, sheet: str) -> Area:
        if sheet not in self._used:
            self._used[sheet] = self._calculator.used_area(sheet)
        return self._used[sheet]

    def all_formulas(self, sheets: Iterable[str]) -> dict[Spot, str]:
        """Each sheet is read once."""
        return {spot: text for sheet in sheets for spot, text in self._formulas_of(sheet).items()}

    def _formulas_of(self, sheet: str) -> dict[Spot, str]:
        if sheet not in self._formulas:
            area = self._extent(sheet)
            self._formulas[sheet] = {
                Spot(sheet, row, column): text
                for row, texts in enumerate(self._calculator.formulas(area), area.top)
                if any(texts)
                for column, text in enumerate(texts, area.left)
                if text
            }
        return self._formulas[sheet]

    def rewrite(self, formulas: Mapping[Spot, str]) -> None:
        """Trace these in place of the cells' own."""
        for spot, text in formulas.items():
            self._formulas_of(spot.sheet)[spot] = text

    def _marked(self, sheet: str, cells: Iterable[Term]) -> np.ndarray:
        area = self._extent(sheet)
        marks = np.zeros((area.bottom + 1, area.right + 1), bool)
        for cell in cells:
            if isinstance(cell, Spot) and cell.sheet == sheet and cell.row <= area.bottom and cell.column <= area.right:
                marks[cell.row, cell.column] = True
        return marks

    def formula(self, term: Spot | Expression) -> str | None:
        return "=" + term.text if isinstance(term, Expression) else self._formulas_of(term.sheet).get(term)

    def _areas(self, formula: str, sheet: str) -> Iterator[Area]:
        for token in _TOKEN.finditer(formula):
            if text := token["reference"]:
                if (text, sheet) not in self._meanings:
                    # A name may refer to itself.
                    self._meanings[text, sheet] = []
                    self._meanings[text, sheet] = self._meaning(text, sheet)
                yield from self._meanings[text, sheet]

    def _meaning(self, text: str, sheet: str) -> list[Area]:
        if (areas := self._references.areas(text, sheet)) is None:
            formula = self._references.meaning(text, sheet)
            return list(self._areas(formula, sheet)) if formula != text else []
        extents = [self._extent(area.sheet or sheet) for area in areas]
        # A variable cell may be blank, and lie past the used ones.
        return [
            area
            if area.size <= _SMALL
            else replace(area, bottom=min(area.bottom, used.bottom), right=min(area.right, used.right))
            for area, used in zip(areas, extents, strict=True)
        ]

    def origin(self, term: Spot | Expression, faulty: Callable[[list[Spot]], list[Spot]]) -> Spot | Expression:
        """The furthest cell back that has the same fault. `faulty` picks those that have it."""
        seen = {term}
        while len(seen) < _DEEPEST and (formula := self.formula(term)):
            inputs = [spot for area in self._areas(formula, term.sheet) for spot in spots(area) if spot not in seen]
            if not (earlier := faulty(inputs) if inputs else []):
                break
            term = earlier[0]
            seen.add(term)
        return term

    def precedents(self, terms: Sequence[Term]) -> dict[Term, str]:
        """The terms and every cell that they depend on, if it has a formula; with that formula."""
        if (key := tuple(terms)) not in self._precedents:
            found: dict[Term, str] = {term: formula for term in terms if (formula := self.formula(term))}
            waiting, unseen = list(found), dict[str, np.ndarray]()
            while waiting:
                term = waiting.pop()
                for area in self._areas(found[term], term.sheet):
                    if (sheet := area.sheet or "") not in unseen:
                        unseen[sheet] = self._marked(sheet, self._formulas_of(sheet))
                    if (part := _within(unseen[sheet], area)).any():
                        new = [
                            Spot(sheet, area.top + row, area.left + column)
                            for row, column in np.argwhere(part).tolist()
                        ]
                        part[:] = False
                        waiting += [spot for spot in new if spot not in found]
                        found |= {spot: self._formulas[sheet][spot] for spot in new}
            self._precedents[key] = found
        return self._precedents[key]

    def cells_needed(self, terms: Sequence[Term]) -> dict[Spot, str]:
        """Those of the precedents that are cells, and no bare expressions."""
        return {spot: text for spot, text in self.precedents(terms).items() if isinstance(spot, Spot)}

    def functions(self, terms: Sequence[Term]) -> dict[str, Term]:
        """Each function that the terms depend on, with a cell that calls it."""
        return {
            name: term for term, formula in reversed(self.precedents(terms).items()) for name in functions_in(formula)
        }

    def dependents(self, cells: Iterable[Spot], among: Mapping[Any, str]) -> set[Any]:
        """Those formulas that depend on the cells. One with a computed reference may depend on any."""
        reached = list(cells)
        if not reached:
            return set()
        found = {term for term, formula in among.items() if _COMPUTED.search(formula)}
        reads = [(term, area) for term, formula in among.items() for area in set(self._areas(formula, term.sheet))]
        sheets = {sheet: number for number, sheet in enumerate({area.sheet for _term, area in reads})}
        readers_of: dict[tuple[str | None, int, int], list[Term]] = {}
        for term, area in reads:
            if area.size == 1:
                readers_of.setdefault((area.sheet, area.top, area.left), []).append(term)
        ranges = [(term, area) for term, area in reads if area.size > 1]
        sheet, top, left, bottom, right = (
            np.array([(sheets[a.sheet], a.top, a.left, a.bottom, a.right) for _term, a in ranges]).reshape(-1, 5).T
        )
        is_open = np.ones(len(ranges), bool)
        reached += [term for term in found if isinstance(term, Spot)]
        while reached:
            cell = reached.pop()
            holds = is_open & (top <= cell.row) & (cell.row <= bottom) & (left <= cell.column) & (cell.column <= right)
            hit = np.flatnonzero(holds & (sheet == sheets.get(cell.sheet, -1)))
            is_open[hit] = False
            new = {*readers_of.pop(cell, ()), *(ranges[index][0] for index in hit)} - found
            found |= new
            reached += [term for term in new if isinstance(term, Spot)]
        return found

    def reads_any(self, cells: Container[Term], variables: Container[Term], term: Term) -> Callable[[str], bool]:
        """Whether a part of the term's formula refers to any of these."""

        def refers(text: str) -> bool:
            read = (spot for area in self._areas(text, term.sheet) for spot in spots(area))
            return any(spot in cells or spot in variables for spot in read)

        return refers


def _within(marks: np.ndarray, area: Area) -> np.ndarray:
    return marks[area.top : area.bottom + 1, area.left : area.right + 1]
