"""Calculating the same formulas again and again, in an order that is worked out once.

The ordinary engine notes who reads each cell, which takes about half of its time. Where the formulas' text shows all
that they can read, and they mention no circle, a fixed order needs no such notes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import Book, Box
from xlforecast.calculation.conventions import CONVENTIONS
from xlforecast.calculation.dependencies import (
    FilledCells,
    boxes_mentioned,
    dependents,
    functions_called,
    has_computed_references,
)
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.scopes import Code

# Beyond these sizes, working out the order would cost more than it saves.
_MOST_FORMULAS = 20_000
_MOST_LINKS = 200_000
_ORDERS_KEPT = 512


class Replay(Engine):
    """An engine that recalculates in a fixed order. Make one with `replay_of`, and use only its `results`."""

    def __init__(self, source: Engine, readers: Mapping[int, list[int]], order: list[int]) -> None:
        super().__init__(source.book, source.added_functions)
        # Formulas are compiled to read values directly, so each must be there before its readers run.
        self._values.update(source._values)
        self._results.update(source._results)
        self.read = self._values.get  # type: ignore[method-assign, assignment]
        self._cell_readers, self._order = readers, order
        self._steps = lru_cache(_ORDERS_KEPT)(self._steps_after)

    def results(self, changes: Mapping[int, Value], wanted: Iterable[int]) -> list[Value] | None:
        """Apply the changes and return the wanted cells.

        None means that a cell could not be calculated, and the replay must not be used again.
        """
        values, token = self._values, CONVENTIONS.set(self.book.conventions)
        try:
            steps, is_touched = self._steps(tuple(changes))
            values.update(changes)
            for node in list(filter(is_touched, self._cached)):
                self._cached_items -= len(getattr(self._cached.pop(node), "items", ()))
            for key, code in steps:
                value = code(key)
                value = value.item(0, 0) if type(value) is Array else value
                values[key] = 0.0 if value is None else value
        except Exception:
            # The ordinary engine will name the cell and the reason, if the results really need that cell.
            return None
        finally:
            CONVENTIONS.reset(token)
        return list(map(values.get, wanted))

    def _steps_after(self, changed: tuple[int, ...]) -> tuple[list[tuple[int, Code]], Callable[[Any], bool]]:
        """Return the formulas to calculate after these cells change, and a test for the caches that go stale."""
        reached, waiting = set(changed), list(changed)
        while waiting:
            new = set(self._cell_readers.get(waiting.pop(), ())) - reached
            reached |= new
            waiting += new
        cells = FilledCells(reached)
        is_touched = cache(lambda node: bool(cells.height_within(node if type(node) is Box else node[0])))
        return [(key, self._step(key)) for key in self._order if key in reached], is_touched

    def _step(self, key: int) -> Code:
        formula = self.book.formulas[key]
        if formula.box or self.book.rounds_as_displayed:
            return partial(self._evaluate, formula=formula)
        return self._code_of.get(formula) or self._code(formula)


def _reads_unmentioned_cells(book: Book, key: int) -> bool:
    is_table = book.formulas[key].kind == "table"
    return is_table or has_computed_references(book, key) or "ANCHORARRAY" in functions_called(book, key)


def replay_of(engine: Engine, inputs: Sequence[int], formulas: Sequence[int]) -> Replay | None:
    """Return a replay for changes to `inputs`, or None if the formulas have no fixed order.

    `formulas` are all those that the results may read.
    """
    book = engine.book
    if len(formulas) > _MOST_FORMULAS or any(_reads_unmentioned_cells(book, key) for key in formulas):
        return None
    if Failure in map(type, engine.values(formulas)) or engine.stood_in or engine.kept_as_saved:
        return None
    moving = dependents(book, inputs, formulas).difference(inputs)
    cells, sources, links = FilledCells([*inputs, *moving]), {}, 0
    for key in moving:
        formula = book.formulas[key]
        if formula.box and key != formula.home:
            if formula.home not in moving:
                return None
            sources[key] = [formula.home]
        else:
            sources[key] = [cell for box in boxes_mentioned(book, key) for cell in cells.within(box)]
        if (links := links + len(sources[key])) > _MOST_LINKS:
            return None
    readers = defaultdict[int, list[int]](list)
    for key, read in sources.items():
        for cell in read:
            readers[cell].append(key)
    with suppress(CycleError):
        return Replay(engine, readers, [key for key in TopologicalSorter(sources).static_order() if key in moving])
    return None
