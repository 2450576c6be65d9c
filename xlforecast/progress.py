"""How long work tells whoever is watching how far it is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import TypeVar

Item = TypeVar("Item")
# Called with a task's name, the steps done and the steps in all. It may raise to cancel the work.
Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_SECONDS_BETWEEN = 0.1


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def announce(task: str, done: int = 0, total: int = 1) -> None:
    if watcher := _watcher.get():
        watcher(task, done, total)


def steps(task: str, items: Sequence[Item]) -> Iterator[Item]:
    told = -_SECONDS_BETWEEN
    for done, item in enumerate(items):
        if monotonic() - told >= _SECONDS_BETWEEN:
            announce(task, done, len(items))
            told = monotonic()
        yield item
    announce(task, len(items), len(items))
