"""A command as one step of Undo. Calc records none for a copied sheet, and thousands for a solver's trials."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import unohelper
from com.sun.star.document import XUndoAction


@contextmanager
def unrecorded(model: Any) -> Iterator[None]:
    model.UndoManager.lock()
    try:
        yield
    finally:
        model.UndoManager.unlock()


def lock_again(model: Any) -> None:
    """Inside `unrecorded`, after a call that turns Calc's recording back on."""
    model.UndoManager.unlock()
    model.UndoManager.lock()


class Step(unohelper.Base, XUndoAction):
    def __init__(self, model: Any) -> None:
        self.Title = "xlforecast"
        self._model = model
        self._changes: list[tuple[Callable[[], None], Callable[[], None]]] = []

    def add(self, undo: Callable[[], None], redo: Callable[[], None]) -> None:
        self._changes.append((undo, redo))

    def record(self) -> None:
        if self._changes:
            self._model.UndoManager.addUndoAction(self)

    def undo(self) -> None:
        for undo, _redo in reversed(self._changes):
            with unrecorded(self._model):
                undo()

    def redo(self) -> None:
        for _undo, redo in self._changes:
            with unrecorded(self._model):
                redo()
