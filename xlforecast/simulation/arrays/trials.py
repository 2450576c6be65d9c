"""What a cell holds over a block of trials.

Its numbers are in one array, where NaN stands for any error. Truth values and text are told from numbers by tags. A
value that is the same in every trial stays an ordinary value of the formula engine.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.outcomes import VALUE, ErrorResult
from xlforecast.calculation.ranges import Range, RangeArray, Union
from xlforecast.calculation.scalars import Value, to_number
from xlforecast.calculation.typed_text import typed_number
from xlforecast.cells.values import CellError

# A tag from FIRST_TEXT on is a text's place in `Texts`.
BLANK, NUMBER, TRUTH, FIRST_TEXT = -1, 0, 1, 2
_MOST_TEXTS = 2_000


class TrialByTrial(Exception):
    """The formula cannot be calculated in arrays, so the ordinary engine must do it."""


class Trials:
    """A cell's values over a block of trials.

    `tags` is one tag for all the trials, or an array of them. The number of a text is NaN, and of a blank 0.
    """

    __slots__ = ("numbers", "tags")

    def __init__(self, numbers: Any, tags: Any = NUMBER) -> None:
        self.numbers, self.tags = numbers, tags

    @property
    def is_plain(self) -> bool:
        """Whether every trial has a number or an error."""
        return type(self.tags) is int and self.tags == NUMBER

    @property
    def is_error(self) -> Any:
        return np.isnan(self.numbers) & (self.tags < FIRST_TEXT)


def numbers_of(value: Value) -> Any:
    """Read a value as arithmetic does. Text that is no number gives an error."""
    if type(value) is Trials:
        return value.numbers
    try:
        return np.float64(to_number(value))
    except ErrorResult:
        return np.float64(np.nan)


def finite(numbers: Any) -> Trials:
    """Wrap numbers as `Trials`, with an error in place of each infinity, as in a spreadsheet."""
    return Trials(numbers if np.isfinite(numbers).all() else np.where(np.isfinite(numbers), numbers, np.nan))


def truths(condition: Any, is_error: Any) -> Trials:
    return Trials(np.where(is_error, np.nan, condition) if np.any(is_error) else condition.astype(float), TRUTH)


class Texts:
    """The texts that formulas have given, each with a tag of its own."""

    def __init__(self) -> None:
        self._tags: dict[str, int] = {}
        self.known: list[str] = []

    def tagged(self, value: Value) -> Trials:
        """Make one value, or `Trials`, ready to be mixed with others."""
        kind = type(value)
        if kind is Trials:
            return value
        if kind is str:
            return Trials(math.nan, self._tag(value))
        if kind is float or kind is bool:
            return Trials(float(value), TRUTH if kind is bool else NUMBER)
        if kind is CellError:
            return Trials(math.nan)
        if value is None:
            return Trials(0.0, BLANK)
        raise TrialByTrial

    def _tag(self, text: str) -> int:
        if text not in self._tags:
            # Arithmetic would read such a text as a number.
            if typed_number(text) is not None or len(self.known) >= _MOST_TEXTS:
                raise TrialByTrial
            self._tags[text] = FIRST_TEXT + len(self.known)
            self.known.append(text)
        return self._tags[text]

    def gathered(self, values: Sequence[Value]) -> Trials:
        """Put one value for each trial into arrays."""
        if all(type(value) is float for value in values):
            return Trials(np.array(values))
        each = list(map(self.tagged, values))
        return Trials(np.array([one.numbers for one in each]), simplest(np.array([one.tags for one in each])))

    def value_in(self, trials: Trials, index: int) -> Value:
        """Return one trial's value. Which error it had is not known."""
        tag, number = trials.tags if type(trials.tags) is int else trials.tags[index], float(trials.numbers[index])
        if tag >= FIRST_TEXT:
            return self.known[tag - FIRST_TEXT]
        if tag == BLANK:
            return None
        return VALUE if math.isnan(number) else bool(number) if tag == TRUTH else number

    def picked(self, options: Sequence[Value], places: Any) -> Trials:
        """Take in each trial the option at its place, counted from 0. Any other place is an error."""
        each = [*map(self.tagged, options), Trials(math.nan)]
        chosen = np.where((places >= 0) & (places < len(options)), places, len(options)).astype(int)
        if all(type(option) is not Trials for option in options):
            numbers, tags = (
                np.array([one.numbers for one in each])[chosen],
                np.array([one.tags for one in each])[chosen],
            )
            return Trials(numbers, simplest(tags))
        numbers, tags = np.empty(len(chosen)), np.zeros(len(chosen), int)
        for place in np.unique(chosen).tolist():
            one = each[place]
            np.copyto(numbers, one.numbers, where=chosen == place)
            np.copyto(tags, one.tags, where=chosen == place)
        return Trials(numbers, simplest(tags))


def is_uncertain(value: Value) -> bool:
    """Whether a value, or any item of an array or a range, differs from trial to trial."""
    kind = type(value)
    if kind is Range or kind is Array:
        return value.array().view(_holds_trials)
    if kind is Union or kind is RangeArray:
        return any(map(is_uncertain, value if kind is Union else value.items))
    return kind is Trials


def _holds_trials(array: Array) -> bool:
    return type(array.rest) is Trials or Trials in map(type, array.items)


def simplest(tags: Any) -> Any:
    return int(tags.flat[0]) if (tags == tags.flat[0]).all() else tags
