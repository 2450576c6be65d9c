"""Lookups and ranks in cells that themselves differ from trial to trial, such as the first week with no stock."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.ranges import Range
from xlforecast.calculation.scalars import Value
from xlforecast.simulation.arrays.operators import SAME_SHARE
from xlforecast.simulation.arrays.trials import FIRST_TEXT, NUMBER, Texts, TrialByTrial, Trials, numbers_of

# A line of more cells than this is searched trial by trial, since each cell would need a row of all the trials.
_LONGEST_LINE = 20_000


def _line(cells: Value) -> list[Value]:
    if type(cells) not in (Range, Array) or min(cells.height, cells.width) > 1 or cells.size > _LONGEST_LINE:
        raise TrialByTrial
    return list(cells.array().every_item())


def _places(texts: Texts, key: Value, cells: Value, order: Value) -> Any:
    """Return the key's place in each trial, counted from 0, or -1. `order` is as in MATCH."""
    wanted, items = texts.tagged(key), list(map(texts.tagged, _line(cells)))
    if type(order) not in (float, bool) or np.any((wanted.tags < NUMBER) | (wanted.tags >= FIRST_TEXT)):
        raise TrialByTrial
    table = np.array(np.broadcast_arrays(*(np.where(one.tags == wanted.tags, one.numbers, np.nan) for one in items)))
    table = table.reshape(len(items), -1)
    if order:
        sign = 1 if order > 0 else -1
        return _bisected(sign * table, sign * wanted.numbers, is_descending=order < 0)
    is_equal = np.abs(table - wanted.numbers) <= SAME_SHARE * np.abs(wanted.numbers)
    return np.where(is_equal.any(axis=0), is_equal.argmax(axis=0), -1)


def _bisected(table: Any, key: Any, is_descending: bool) -> Any:
    """Return the place that a binary search finds in each trial: the last item that is not past the key.

    Items of other types are skipped. A line that is not sorted is left to the ordinary engine.
    """
    is_known = ~np.isnan(table)
    if (table < np.fmax.accumulate(table)).any():
        raise TrialByTrial
    is_reached, is_equal = is_known & (table <= key), table == key
    last = np.where(is_reached.any(axis=0), len(table) - 1 - is_reached[::-1].argmax(axis=0), -1)
    # Of several equal items in a descending line, the first is found.
    return np.where(is_equal.any(axis=0), is_equal.argmax(axis=0), last) if is_descending else last


def _match(texts: Texts, key: Value, cells: Value, order: Value = 1.0) -> Trials:
    places = _places(texts, key, cells, order)
    return Trials(np.where(places < 0, np.nan, places + 1.0))


def _extended_match(texts: Texts, key: Value, cells: Value, *modes: Value) -> Trials:
    if modes not in ((), (0.0,)):
        raise TrialByTrial
    return _match(texts, key, cells, 0.0)


def _table_lookup(is_vertical: bool) -> Callable[..., Trials]:
    def look_up(texts: Texts, key: Value, table: Value, number: Value, is_sorted: Value = True) -> Trials:
        if type(table) not in (Range, Array) or type(number) is not float or type(is_sorted) not in (float, bool):
            raise TrialByTrial
        if not 1 <= number <= (table.width if is_vertical else table.height):
            raise TrialByTrial
        searched, results = (
            table.part(0, place, table.height, 1) if is_vertical else table.part(place, 0, 1, table.width)
            for place in (0, int(number) - 1)
        )
        return texts.picked(_line(results), _places(texts, key, searched, bool(is_sorted)))

    return look_up


def _vector_lookup(order: float) -> Callable[..., Trials]:
    def look_up(texts: Texts, key: Value, cells: Value, *rest: Value) -> Trials:
        if len(rest) != 1 or len(results := _line(rest[0])) != len(_line(cells)) or rest[0].width != cells.width:
            raise TrialByTrial
        return texts.picked(results, _places(texts, key, cells, order))

    return look_up


def _rank(shares_ties: bool) -> Callable[..., Trials]:
    def rank(texts: Texts, number: Value, cells: Value, is_ascending: Value = False) -> Trials:
        if type(cells) not in (Range, Array) or type(is_ascending) not in (float, bool):
            raise TrialByTrial
        wanted = numbers_of(number)
        ahead: Any = 0
        ties: Any = 0
        for item in map(texts.tagged, cells.array().filled()):
            other = np.where(item.tags == NUMBER, item.numbers, np.nan)
            ahead, ties = ahead + (other < wanted if is_ascending else other > wanted), ties + (other == wanted)
        return Trials(np.where(ties, ahead + 1.0 + shares_ties * (ties - 1) / 2, np.nan))

    return rank


SEARCHES: dict[str, Callable[..., Trials]] = {
    "MATCH": _match,
    "XMATCH": _extended_match,
    "VLOOKUP": _table_lookup(is_vertical=True),
    "HLOOKUP": _table_lookup(is_vertical=False),
    "LOOKUP": _vector_lookup(order=1.0),
    "XLOOKUP": _vector_lookup(order=0.0),
    "RANK": _rank(shares_ties=False),
    "RANK.EQ": _rank(shares_ties=False),
    "RANK.AVG": _rank(shares_ties=True),
}
