"""A command as one step of Undo. Calc records none for a copied sheet, and thousands for a solver's trials."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import unohelper
from com.sun.star.beans import NamedValue
from com.sun.star.document import XUndoAction

_last_run = NamedValue()


@contextmanager
def unrecorded(model: Any) -> Iterator[None]:
    """Keep one change out of the Undo history.

    It serves for one change only, since many calls turn Calc's recording back on as they end.
    """
    model.UndoManager.lock()
    try:
        yield
    finally:
        model.UndoManager.unlock()


def lock_again(model: Any) -> None:
    """Turn the recording of Undo off again, before a further change inside `unrecorded`."""
    model.UndoManager.unlock()
    model.UndoManager.lock()


def put_unrecorded(cell: Any, value: float | str) -> None:
    """Write a value into a cell without a step of Undo.

    Numbers go through the charts' setData, which is never recorded. A lock does not stop setValue being recorded if a
    conditional format repaints.
    """
    if not isinstance(value, str):
        cell.setData(((value,),))
    elif value:
        cell.setString(value)
    else:
        cell.setData(((cell.getNotANumber(),),))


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
        self._run([undo for undo, _redo in reversed(self._changes)])

    def redo(self) -> None:
        self._run([redo for _undo, redo in self._changes])

    def _run(self, changes: list[Callable[[], None]]) -> None:
        # If Calc records a change after all, it drops this step in mid-call, and crashes unless UNO still holds it.
        _last_run.Value = self
        for change in changes:
            with unrecorded(self._model):
                change()
