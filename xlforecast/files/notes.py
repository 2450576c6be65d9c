"""What the reader tells the user about how it read the data."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from xlforecast.i18n import listed

Item = TypeVar("Item")
_MOST_LISTED = 8


class Notes(list[str]):
    """Everything that was done to the data. `warnings` are those notes whose matter could change the answer."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def note(self, *texts: str) -> None:
        self.extend(text for text in texts if text not in self)

    def warn(self, text: str) -> None:
        self.note(text)
        if text not in self.warnings:
            self.warnings.append(text)

    def take(self, other: "Notes") -> None:
        for text in other:
            (self.warn if text in other.warnings else self.note)(text)

    @property
    def routine(self) -> list[str]:
        return [text for text in self if text not in self.warnings]


def first_few(items: Sequence[Item], describe: Callable[[Item], str]) -> str:
    """The beginning of a list that may be long. Only what is shown is described."""
    return listed([describe(item) for item in items[: _MOST_LISTED + 1]], _MOST_LISTED)
