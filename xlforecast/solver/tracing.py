"""Following a model cell back through its formulas, to name the cell where a fault begins."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from xlforecast.cells.areas import AREA, Area
from xlforecast.solver.calculator import Expression, Spot, spots
from xlforecast.solver.model import References

_TOKEN = re.compile(rf'"(?:[^"]|"")*"|(?P<function>[\w.]+)\(|(?<![\w.])(?P<reference>{AREA}|[^\W\d][\w.]*)')
_DEEPEST = 200


class Tracer:
    def __init__(self, references: References) -> None:
        self._references, self._calculator = references, references.calculator
        self._used: dict[str, Area] = {}

    def formula(self, term: Spot | Expression) -> str | None:
        return "=" + term.text if isinstance(term, Expression) else self._calculator.formulas(term.area)[0][0]

    def _areas(self, formula: str, sheet: str) -> Iterator[Area]:
        for token in _TOKEN.finditer(formula):
            for area in self._references.areas(token["reference"], sheet) or () if token["reference"] else ():
                home = area.sheet or sheet
                used = self._used.get(home) or self._used.setdefault(home, self._calculator.used_area(home))
                if area.top <= used.bottom and area.left <= used.right:
                    yield replace(area, bottom=min(area.bottom, used.bottom), right=min(area.right, used.right))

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

    def functions(self, terms: list[Spot | Expression]) -> dict[str, Spot | Expression]:
        """Each function that the terms depend on, with a cell that calls it."""
        found: dict[str, Spot | Expression] = {}
        waiting = [(term, formula) for term in terms if (formula := self.formula(term))]
        seen_areas: set[Area] = set()
        seen_cells = set(terms)
        while waiting:
            term, formula = waiting.pop()
            for token in _TOKEN.finditer(formula):
                if token["function"]:
                    found.setdefault(token["function"].upper(), term)
            for area in set(self._areas(formula, term.sheet)) - seen_areas:
                seen_areas.add(area)
                for row, texts in enumerate(self._calculator.formulas(area), area.top):
                    for column, text in enumerate(texts, area.left) if any(texts) else ():
                        if text and (spot := Spot(area.sheet or "", row, column)) not in seen_cells:
                            seen_cells.add(spot)
                            waiting.append((spot, text))
        return found
