"""Choosing among the columns that could tell the time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlforecast.files.layouts import words
from xlforecast.files.layouts.axis import clock, numeric, parts, weeks, written
from xlforecast.files.layouts.axis.model import Axis, Column, filled_down
from xlforecast.files.layouts.block import Block, per_line
from xlforecast.files.layouts.kinds import Kind
from xlforecast.i18n import _

# Time is written near the left, or else under a name that says so.
_LEADING_COLUMNS = 12
_FEWEST_MOMENTS = 2


def find_axis(block: Block, order: str | None) -> Axis | None:
    """The first axis of each kind that dates most of the lines with numbers; and of those, the finest."""
    has_dates = (block.kinds == Kind.DATE).any(axis=0)
    columns = [
        column
        for index in range(block.width)
        if (column := Column(index, block.columns[index], block.kinds[:, index], block.is_turned))
        and (index < _LEADING_COLUMNS or has_dates[index] or block.width <= 4 * _LEADING_COLUMNS)
    ]

    def first_good(axes: Iterator[Axis]) -> list[Axis]:
        whole = (_written_once(block, clock.with_time_of_day(axis, columns)) for axis in axes)
        return next(([axis] for axis in whole if _dates_the_records(block, axis)), [])

    found = [
        *first_good(weeks.axes(columns)),
        *first_good(parts.axes(columns)),
        *first_good(written.axes(columns, order)),
    ] or first_good(numeric.axes(columns))
    return max(found, key=lambda axis: len(axis.distinct), default=None)


def holds_measures(block: Block, axis: Axis) -> np.ndarray:
    """Which lines have a number besides their time."""
    return per_line(np.delete(block.numbers, axis.columns, axis=1))


def _dates_the_records(block: Block, axis: Axis) -> bool:
    """A table with no numbers can still be counted, if it has something besides dates."""
    records = holds_measures(block, axis)
    if not records.any() and not (block.kinds[:, axis.columns] == Kind.DATE).any():
        return False
    # Two dates among a column's numbers are a title's and a note's.
    if 2 * axis.is_dated.sum() < block.values[:, axis.columns[-1]].sum():
        return False
    return len(axis.distinct) >= _FEWEST_MOMENTS and 2 * (axis.is_dated & records).sum() >= records.sum()


def _written_once(block: Block, axis: Axis) -> Axis:
    """A date in a merged cell, or written once for a group of labelled lines, stands for them all."""
    last = filled_down(axis.is_dated)
    is_blank = ~block.filled[:, axis.columns].any(axis=1)
    next_column = min(max(axis.columns) + 1, block.width - 1)
    follows = is_blank & axis.is_dated[last] & block.texts[:, next_column] & holds_measures(block, axis)
    if 2 * follows.sum() < axis.is_dated.sum() or not block.texts[axis.is_dated, next_column].all():
        return axis
    for line in np.flatnonzero(follows):
        follows[line] = not words.is_bare_total(block.rows[line][next_column])
    whole = axis.at(np.where(follows, last, np.arange(block.height)))
    return replace(whole, note=_("A date that is written once was taken for the lines below it too."))
